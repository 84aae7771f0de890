"""Annealing with black-box plugins, which the kernel cannot call.

The forms alone give a first front. Then several chains anneal side by side: the kernel proposes a move for each, the
plugins evaluate the whole batch, and the Metropolis rule decides on the full cost.
"""

import numpy as np

from windpm_core import Problem, Run, Schedules
from windpm_core.arrays import Floats, Ints
from windpm_core.engines.compiled import kernel
from windpm_core.engines.compiled.layout import Indices, Model, State
from windpm_core.engines.compiled.packing import fresh_state, pack
from windpm_core.model.evaluation import batch_violations
from windpm_plugins.optimizers.anneal import rounds
from windpm_plugins.optimizers.anneal.archive import Archive
from windpm_plugins.optimizers.anneal.steering import log_uniform, rough_spans, search_directions
from windpm_plugins.optimizers.anneal.workers import empty_archive, idle_task, set_weights, warm_up

_CHAINS = 32
_COOLINGS = 8
_LAST_TEMPERATURE = 0.01


def search(problem: Problem, run: Run, effort: float, capacity: int) -> Ints:
    """The front of a problem with black-box plugins, in at most `capacity` schedules."""
    if not (warm_up(_propose_nothing, problem, run) and rounds.prepare(problem, run)):
        return np.zeros((0, len(problem.allowed)), dtype=np.int64)
    model = pack(problem)
    seeds = rounds.Rounds(problem, model, run, 0.3 * effort, capacity).search()
    chains = _Chains(problem, model, run, capacity)
    if run.interrupted:
        return seeds
    seeds = seeds if run.initial is None else np.concatenate([run.initial, seeds])
    seeds = seeds[problem.allowed[np.arange(seeds.shape[1]), seeds].all(axis=1)]
    evaluation = problem.evaluate(seeds)
    points = evaluation.values * problem.signs
    archive, rough = chains.archive, rough_spans(problem, run.rng)
    archive.add(points[evaluation.feasible], seeds[evaluation.feasible].astype(np.int32))
    steps = int(effort * min(rounds.usual_steps(problem), 3e6) / 120 / _COOLINGS) + 30
    for cooling in range(_COOLINGS):
        # The first round spreads out from the forms' front, of which only a corner may be feasible.
        known, starts = (archive.points, archive.starts) if cooling and len(archive) else (points, seeds)
        order = np.argsort(known[:, 0], kind="stable")
        weights, rows = search_directions(known[order], rough, run.rng, _CHAINS)
        chains.cool(chains.starts if cooling and not len(archive) else starts[order[rows]], weights, steps)
        run.offer(chains.best())
        run.report("annealing with rules that have no form", (cooling + 1) / _COOLINGS)
        if run.should_stop():
            break
    return chains.best()


def _propose_nothing(problem: Problem) -> None:
    _Chains(problem, pack(problem), Run(), 1).begin(np.zeros((1, 1), np.int64), np.ones((1, 1)))


class _Chains:
    """Markov chains that step together, so that the plugins evaluate their moves as one batch."""

    def __init__(self, problem: Problem, model: Model, run: Run, capacity: int) -> None:
        self._problem, self._run, self._model = problem, run, model
        self.archive = Archive(self._model.goals, len(self._model.ends), capacity)
        self.starts: Indices = np.zeros((0, len(self._model.ends)), dtype=np.int32)
        self._task = idle_task(self._model)
        self._run_archive = empty_archive(self._model, self.archive.points, 1)

    def best(self) -> Ints:
        return (self.archive.starts if len(self.archive) else self.starts).astype(np.int64)

    def begin(self, starts: Ints | Indices, weights: Floats) -> None:
        states = [fresh_state(self._model) for _ in starts]
        for state, own in zip(states, weights, strict=True):
            set_weights(self._model, state, own)
            state.random[0] = self._run.rng.integers(1, 2**63)
        shared = len(self._model.curves) < 2
        fields = zip(State._fields, zip(*states, strict=True), strict=True)
        self._states = State(
            *(np.array(arrays[:1] if shared and name == "curve" else arrays) for name, arrays in fields)
        )
        self.starts, self._units = starts.astype(np.int32), np.zeros(len(starts))
        self._propose(np.zeros(len(starts)))

    def cool(self, starts: Ints | Indices, weights: Floats, steps: int) -> None:
        """Anneal a chain from each row of `starts`, under that row's weights of the objectives."""
        rng, count = self._run.rng, len(starts)
        self.begin(starts, weights)
        points, violation = self._evaluate()
        found = [(points[violation == 0], self.starts[violation == 0])]
        unit = np.maximum(self._units, 0.1 / starts.shape[1])
        first_temperature = log_uniform(rng, 0.02, 0.4, count)
        # The kernel cannot see a black-box objective, so it must then also propose moves that the forms dislike.
        hottest = 3.0 if any(goal.name in self._problem.black_boxes for goal in self._problem.goals) else 0.5
        penalty_weight, violation_unit = np.ones(count), 0.0
        for step in range(steps):
            if self._run.should_stop():
                break
            temperature = first_temperature * (_LAST_TEMPERATURE / first_temperature) ** (step / steps)
            self._states.penalty_weights[:] = (3 * penalty_weight * unit)[:, None]
            warming = (hottest * np.maximum(penalty_weight, 1) / temperature) ** rng.random(count)
            self._propose(unit * temperature * warming)
            new_points, new_violation = self._evaluate()
            found.append((new_points[new_violation == 0], self._states.starts[new_violation == 0]))
            violation_unit = _moving_average(violation_unit, new_violation - violation)
            penalty = penalty_weight * (new_violation - violation) / (violation_unit or 1)
            change = ((new_points - points) * weights).sum(axis=1) / unit + penalty
            taken = change < temperature * rng.exponential(size=count)
            self.starts[taken] = self._states.starts[taken]
            points[taken], violation[taken] = new_points[taken], new_violation[taken]
            penalty_weight = np.clip(penalty_weight * np.where(violation > 0, 1.05, 0.995), 0.1, 1e3)
            if len(found) > 100:
                self._keep(found)
        self._keep(found)

    def _keep(self, found: list[tuple[Floats, Indices]]) -> None:
        if found:
            points, starts = zip(*found, strict=True)
            self.archive.add(np.concatenate(points), np.concatenate(starts))
            found.clear()

    def _propose(self, temperatures: Floats) -> None:
        kernel.propose(self._model, self._states, self._run_archive, self._task, self.starts, temperatures, self._units)

    def _evaluate(self) -> tuple[Floats, Floats]:
        """The proposals' points and violations, from the kernel's sums and the plugins' batch methods."""
        problem, states = self._problem, self._states
        schedules = Schedules.of(problem.farm, states.starts.astype(np.int64))
        extra = np.column_stack([goal.batch_values(problem.farm, schedules) for goal in problem.goals])
        violation = np.maximum(states.excess, 0).sum(axis=1)
        for rule in problem.batch_rules:
            violation += batch_violations(rule, problem.farm, schedules)
        self._run.effort["batch_evaluations"] = self._run.effort.get("batch_evaluations", 0) + len(schedules)
        return states.totals + extra * problem.signs, violation


def _moving_average(average: float, changes: Floats) -> float:
    """An exponential moving average of the size of the changes that are not 0. It begins at the first of them."""
    if not changes.any():
        return average
    return float(average + (np.abs(changes[changes != 0]).mean() - average) * (0.05 if average else 1))
