"""Rounds of short annealing runs, each from a schedule of the archive towards its own weighting of the objectives."""

import math

import numpy as np

from windpm_core import Problem, Run
from windpm_core.arrays import Floats, Ints
from windpm_core.compiled import kernel
from windpm_core.compiled.layout import Indices, Model, Task
from windpm_core.compiled.packing import fresh_state, pack
from windpm_core.fronts import score
from windpm_plugins.optimizers.anneal.archive import Archive
from windpm_plugins.optimizers.anneal.kicks import Kicks
from windpm_plugins.optimizers.anneal.steering import P, aims, log_uniform, random_schedules, rough_spans
from windpm_plugins.optimizers.anneal.workers import Workers, no_finds, warm_up

_TASKS = 16
"""Per round, whatever the number of cores."""


def usual_steps(problem: Problem) -> float:
    """The work that a problem of this size gets. A step is one relocation and its swaps."""
    turbines, periods = problem.farm.shape
    options = problem.allowed.sum(axis=1)
    size = max((options > 1).sum(), 1) / 50
    steps = 2e6 * min(size ** (0.8 if size > 1 else 1.0), 6 * size**0.5) * max(periods / 52, 1) ** 0.3
    return float(P["work"] * min(steps, 1e4 + 30 * math.exp(min(np.log(options).sum(), 60) / 2)))


def idle_task(model: Model, starts: Ints) -> Task:
    return Task(starts.astype(np.int32), np.ones(len(model.ceilings)), np.zeros(4, dtype=np.int32))


def search(problem: Problem, run: Run, effort: float, capacity: int) -> Ints:
    model = pack(problem)
    nothing = np.zeros((0, model.goals))
    task, stop = idle_task(model, problem.allowed.argmax(axis=1)), np.ones(1, dtype=np.int32)
    if not warm_up(lambda: kernel.anneal(model, fresh_state(model), no_finds(model, nothing), task, stop), run):
        return task.starts[None].astype(np.int64)
    run.restart_clock()
    return Rounds(problem, model, run, capacity).search(effort * usual_steps(problem))


class Rounds:
    def __init__(self, problem: Problem, model: Model, run: Run, capacity: int) -> None:
        self._problem, self._model, self._run = problem, model, run
        self._archive = Archive(model.goals, len(model.ends), capacity)
        self._kicks = Kicks(problem, model)
        self._rough = rough_spans(problem, run.rng)
        self._prices = np.ones((_TASKS, len(model.ceilings)))
        # Where runs begin until one is feasible: the user's schedules, and later the least violating ones.
        self._nearest = random_schedules(problem, run.rng, _TASKS).astype(np.int32)
        if run.initial is not None:
            given = run.initial[np.arange(_TASKS) % len(run.initial)]
            np.copyto(self._nearest, given, "unsafe", problem.allowed[np.arange(len(model.ends)), given])
        self._least = math.inf, self._nearest[0].copy()
        self._steps = 0

    def search(self, usual: float) -> Ints:
        """Do the usual work, and then more for as long as the last stretch of it paid."""
        with Workers(self._model, self._run) as workers:
            self._until(workers, 0.5 * usual, usual)
            for stretch in range(2, 2 * P["more"] + 1):
                earlier = self._archive.points
                self._until(workers, 0.5 * stretch * usual, usual)
                if not self._worth_more(earlier, stretch):
                    break
        self._run.effort["moves"] = self._steps * (1 + P["swaps"])
        return (self._archive.starts if len(self._archive) else self._least[1][None]).astype(np.int64)

    def _worth_more(self, earlier: Floats, stretch: int) -> bool:
        if not len(self._archive):
            return False
        # One objective gives no gradual sign of progress: its last gains come rarely and at once.
        return self._model.goals == 1 or 1 - score(earlier, self._archive.points) > P["gain"]

    def _until(self, workers: Workers, steps: float, usual: float) -> None:
        run, archive = self._run, self._archive
        while self._steps < steps and not run.should_stop():
            weights, rows = aims(archive.points, self._rough, run.rng, _TASKS)
            tasks = self._tasks(archive.starts[rows] if len(archive) else self._nearest, self._steps / usual, usual)
            points, found, excess, finals = zip(*workers.anneal(tasks, weights, archive.points), strict=True)
            archive.add(np.concatenate(points), np.concatenate(found))
            self._nearest = np.array(finals)
            self._least = min(self._least, *zip(excess, finals, strict=True), key=lambda pair: pair[0])
            self._steps += sum(task.sweeps for task in tasks) * max(len(self._model.ends), 20)
            if len(archive):
                run.offer(archive.starts)
            run.report("annealing", min(self._steps / max(steps, usual), 1.0))

    def _tasks(self, starts: Indices, done: float, usual: float) -> list[Task]:
        """Runs grow longer as the work goes on, so that there is a front early and a polished one late."""
        rng = self._run.rng
        longest = min(P["s1"], usual / max(len(self._model.ends), 20) / _TASKS / 8)
        sweeps = P["s0"] + longest * min(done, 2) ** 0.7
        heats = log_uniform(rng, P["h0"], P["hs"] if self._model.goals == 1 else P["h1"], _TASKS)
        if not len(self._archive):
            heats[:] = 1.0 if self._run.initial is None or self._steps else heats
        kicked = (rng.random(_TASKS) < P["kick"]) & (self._kicks.useful and len(self._archive) > 0)
        kicks = self._kicks.draw(starts, rng) if kicked.any() else np.zeros((_TASKS, 4), dtype=np.int32)
        lengths = np.where(kicked, max(sweeps * P["kicksweeps"], 6), sweeps).astype(int).tolist()
        heats = np.where(kicked, P["kh"] * heats, heats).tolist()
        floors = log_uniform(rng, P["p0"], P["p1"], _TASKS).tolist()
        self._prices **= P["keep"]
        return [
            Task(
                starts[k],
                self._prices[k].copy() if kicked[k] else self._prices[k],
                kicks[k],
                kick_sweeps=int(P["kicklen"] * lengths[k] * kicked[k]),
                sweeps=lengths[k],
                first_heat=heats[k],
                last_heat=min(P["last"], heats[k]),
                least_price=floors[k],
                swaps=P["swaps"],
                push_share=float(P["pushes"]),
                whim=float(P["whim"]),
                toll=float(P["toll"]),
                rise=P["rise"],
                decay=P["decay"],
                mend=float(P["mend"]),
            )
            for k in range(_TASKS)
        ]
