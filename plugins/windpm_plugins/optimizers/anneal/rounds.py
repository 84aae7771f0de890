"""Rounds of short annealing runs, each from a schedule of the archive towards its own weighting of the objectives."""

import math

import numpy as np

from windpm_core import Problem, Run
from windpm_core.arrays import Floats, Ints
from windpm_core.engines.compiled import kernel
from windpm_core.engines.compiled.layout import Indices, Model, Task
from windpm_core.engines.compiled.packing import fresh_state, pack
from windpm_core.results.fronts import score
from windpm_plugins.optimizers.anneal.archive import Archive
from windpm_plugins.optimizers.anneal.kicks import Kicks
from windpm_plugins.optimizers.anneal.steering import log_uniform, random_schedules, rough_spans, search_directions
from windpm_plugins.optimizers.anneal.workers import Workers, empty_archive, idle_task, warm_up

_TASKS = 16
"""Annealing runs in a round, whatever the number of cores."""
_WORTHWHILE_GAIN = 0.002
"""The search goes on while half the usual work adds this share to the hypervolume."""
_MOST_WORK = 4
"""It ends at this many times the usual work."""
_STEPS_WITH_GROUPS = 7.5e5


def usual_steps(problem: Problem) -> float:
    """The work that a problem of this size gets. A step is one relocation and its swaps."""
    options = problem.allowed.sum(axis=1)
    size = max((options > 1).sum(), 1) / 50
    if len(problem.goals) == 1:
        size = max(size, 1)  # With one objective, users expect the very optimum of a small problem.
    steps = 1.3e6 * min(size, size**0.75) * max(problem.farm.periods / 52, 1) ** 0.3
    # A step takes longer the more periods an outage covers.
    steps /= max(problem.farm.duration[problem.allowed].mean() / 3, 1) ** 0.8
    # With block moves and shared amounts it takes about twice as long, and a large farm would keep its user waiting.
    grouped = np.count_nonzero(np.diff(problem.groups.first)) / len(options)
    steps = max(steps / (1 + 11 * grouped), min(steps / (1 + grouped), _STEPS_WITH_GROUPS))
    root_of_all_schedules = math.exp(min(np.log(options).sum() / 2, 30))
    return float(min(steps, 1e4 + 30 * root_of_all_schedules))


def search(problem: Problem, run: Run, effort: float, capacity: int) -> Ints:
    """The front of a problem that has only forms, in at most `capacity` schedules."""
    if not prepare(problem, run):
        return np.zeros((0, len(problem.allowed)), dtype=np.int64)
    return Rounds(problem, pack(problem), run, effort, capacity).search()


def prepare(problem: Problem, run: Run) -> bool:
    """Load the kernel, and then start the clock. False if Ctrl-C came first."""
    ready = warm_up(_anneal_nothing, problem, run)
    if ready and "moves" not in run.effort:  # A second search in one run gets no second time limit.
        run.restart_clock()
    return ready


def _anneal_nothing(problem: Problem) -> None:
    model = pack(problem)
    archive, stop = empty_archive(model, np.zeros((0, model.goals))), np.ones(1, dtype=np.int32)
    kernel.anneal(model, fresh_state(model), archive, idle_task(model), stop)


class Rounds:
    """The search on the forms. Each round anneals a fixed number of tasks, and merges what they find."""

    def __init__(self, problem: Problem, model: Model, run: Run, effort: float, capacity: int) -> None:
        self._run, self._usual, self._model = run, effort * usual_steps(problem), model
        jobs = len(problem.allowed)
        self._archive = Archive(self._model.goals, jobs, capacity)
        self._kicks = Kicks(problem, self._model)
        self._rough = rough_spans(problem, run.rng)
        self._penalty_weights = np.ones((_TASKS, len(self._model.ceilings)))
        # Where runs begin until one is feasible: the user's schedules, and then wherever the last ones ended.
        self._restarts: Indices = random_schedules(problem, run.rng, _TASKS).astype(np.int32)
        if run.initial is not None:
            given = run.initial[np.arange(_TASKS) % len(run.initial)]
            np.copyto(self._restarts, given, "unsafe", problem.allowed[np.arange(jobs), given])
        self._least_violating = math.inf, self._restarts[0].copy()
        self._steps, self._steps_per_sweep = 0, max(jobs, 20)

    def search(self) -> Ints:
        """Do the usual work, and then more for as long as the front still improves."""
        with Workers(self._model, self._run) as workers:
            self._work_until(workers, self._usual / 2)
            for halves in range(2, 2 * _MOST_WORK + 1):
                earlier = self._archive.points
                self._work_until(workers, self._usual * halves / 2)
                if self._gain(earlier) <= _WORTHWHILE_GAIN:
                    break
        self._run.effort["moves"] = self._run.effort.get("moves", 0) + self._steps * (1 + kernel.SWAPS)
        return (self._archive.starts if len(self._archive) else self._least_violating[1][None]).astype(np.int64)

    def _gain(self, earlier: Floats) -> float:
        """How much better the archive has become, as a share of its hypervolume or of a single objective's range."""
        if not len(earlier):
            return len(self._archive)
        if self._model.goals == 1:
            # Late gains in one objective are small and rare, so they count tenfold.
            return float(10 * (earlier[0, 0] - self._archive.points[0, 0]) / self._rough[0])
        return 1 - score(earlier, self._archive.points)

    def _work_until(self, workers: Workers, steps: float) -> None:
        run, archive = self._run, self._archive
        while self._steps < steps and not run.should_stop():
            weights, rows = search_directions(archive.points, self._rough, run.rng, _TASKS)
            tasks = self._tasks(archive.starts[rows] if len(archive) else self._restarts)
            points, found, violations, finals = zip(*workers.anneal(tasks, weights, archive.points), strict=True)
            archive.add(np.concatenate(points), np.concatenate(found))
            self._restarts = np.array(finals)
            self._least_violating = min(
                self._least_violating, *zip(violations, finals, strict=True), key=lambda pair: pair[0]
            )
            self._steps += sum(task.sweeps for task in tasks) * self._steps_per_sweep
            if len(archive):
                run.offer(archive.starts.astype(np.int64))
            doing = "annealing on, while the front still gains" if steps > self._usual else "annealing"
            run.report(doing, min(self._steps / max(steps, self._usual), 1.0))

    def _tasks(self, starts: Indices) -> list[Task]:
        """Runs grow longer as the work goes on, so that there is a front early and a polished one late."""
        rng, single = self._run.rng, self._model.goals == 1
        longest = min(400 if single else 120, self._usual / self._steps_per_sweep / _TASKS / 8)
        sweeps = 8 + longest * min(self._steps / self._usual, 2) ** 0.7
        # A front gives varied starting points. With one objective there is one, so hotter runs must diversify.
        temperatures = log_uniform(rng, *((0.03, 1.5) if single else (0.012, 0.4)), _TASKS)
        if not len(self._archive) and (self._run.initial is None or self._steps):
            temperatures[:] = 1.0
        kicked = (rng.random(_TASKS) < 0.5) & (self._kicks.useful and len(self._archive) > 0)
        kicks = self._kicks.draw(starts, rng) if kicked.any() else np.zeros((_TASKS, 4), dtype=np.int32)
        lengths = np.where(kicked, max(0.4 * sweeps, 6), sweeps).astype(int).tolist()
        first_temperatures = np.where(kicked, temperatures / 2, temperatures).tolist()
        min_penalty_weights = log_uniform(rng, 0.1, 1.0, _TASKS).tolist()
        self._penalty_weights **= 0.5  # Learnt weights decay, or they would only rise and block every move.
        return [
            Task(
                starts[k],
                self._penalty_weights[k].copy() if kicked[k] else self._penalty_weights[k],
                kicks[k],
                kick_sweeps=int(0.3 * lengths[k] * kicked[k]),
                sweeps=lengths[k],
                first_temperature=first_temperatures[k],
                last_temperature=min(0.02, first_temperatures[k] / 10),
                min_penalty_weight=min_penalty_weights[k],
            )
            for k in range(_TASKS)
        ]
