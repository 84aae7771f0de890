"""Running the kernel in threads, so that the main thread stays free for the clock and for Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Self

import numpy as np
from numba.core import event

from windpm_core import Constraint, Farm, Objective, Problem, Run, Total
from windpm_core.arrays import Floats
from windpm_core.engines.compiled import kernel
from windpm_core.engines.compiled.layout import Indices, Model, RunArchive, State, Task
from windpm_core.engines.compiled.packing import fresh_state, has_extras
from windpm_core.engines.threads import thread_count

_ROOM_PER_RUN = 128


def empty_archive(model: Model, known: Floats, room: int = _ROOM_PER_RUN) -> RunArchive:
    starts = np.empty((room, len(model.ends)), dtype=np.int32)
    return RunArchive(known, np.empty((room, model.goals)), starts, np.zeros(1, dtype=np.int64))


def set_weights(model: Model, state: State, weights: Floats) -> None:
    state.weights[:-1] = weights
    if len(model.curves) == 1:
        state.weights[-1] = weights[model.curve_goals[0]]
    elif len(model.curves):
        state.curve[:] = np.einsum("k,ktx->tx", weights[model.curve_goals], model.curves)


def idle_task(model: Model) -> Task:
    return Task(model.spans[:, 0].copy(), np.ones(len(model.ceilings)), np.zeros(4, dtype=np.int32))


class _Nothing(Objective):
    def forms(self, farm: Farm) -> tuple[()]:
        return ()


class _Extra(Constraint):
    def forms(self, farm: Farm) -> list[Total]:
        return [Total("", 1, at_start=1)]


def warm_up(first_call: Callable[[Problem], object], problem: Problem, run: Run) -> bool:
    """Load or compile the code that a call needs for a problem, on a trivial one. False if Ctrl-C came first."""
    trivial = Problem(Farm(["only"], 1, constants={"duration": 1}), [_Nothing()], [_Extra()] * has_extras(problem))
    ready: Future[object] = Future()
    compiling = event.RecordingListener()

    def call() -> None:
        try:
            with event.install_listener("numba:compile", compiling):
                try:
                    ready.set_result(first_call(trivial))
                except OSError:  # the cache could not be written; the code is compiled all the same
                    ready.set_result(first_call(trivial))
        except BaseException as error:
            ready.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    told = False
    while wait([ready], 0.05).not_done:
        if compiling.buffer and not told:
            run.report("Compiling the search for this machine. This can take a minute, the first time only.")
            told = True
        if run.interrupted:
            return False
    ready.result()
    return True


class Workers:
    """Threads that anneal. Which of them takes a task has no bearing on its outcome."""

    def __init__(self, model: Model, run: Run) -> None:
        self._model, self._run = model, run
        self._stop = np.zeros(1, dtype=np.int32)
        self._own = threading.local()
        self._pool = ThreadPoolExecutor(thread_count())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop[0] = 1
        self._pool.shutdown(cancel_futures=True)

    def anneal(self, tasks: list[Task], weights: Floats, known: Floats) -> list[tuple[Floats, Indices, float, Indices]]:
        """For each task: the points and schedules that it found, and the violation and the schedule at its end."""
        seeds = self._run.rng.integers(1, 2**63, len(tasks)).tolist()
        futures = [self._pool.submit(self._one, *each, known) for each in zip(tasks, weights, seeds, strict=True)]
        while wait(futures, min(max(self._run.remaining, 0.005), 0.05)).not_done:
            self._stop[0] = self._run.should_stop()
        return [future.result() for future in futures]

    def _one(self, task: Task, weights: Floats, seed: int, known: Floats) -> tuple[Floats, Indices, float, Indices]:
        if not hasattr(self._own, "state"):
            self._own.state = fresh_state(self._model)
        state, archive = self._own.state, empty_archive(self._model, known)
        state.random[0] = seed
        set_weights(self._model, state, weights)
        kernel.anneal(self._model, state, archive, task, self._stop)
        count = archive.filled[0]
        return archive.points[:count], archive.starts[:count], np.maximum(state.excess, 0).sum(), state.starts.copy()
