"""The best plans so far and the floor beneath them, and the one question that moves both."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.clock import Clock
from windpm_core.engines.milp.floor import NOISE, Floor
from windpm_core.engines.milp.model import LARGE_FROM, Model, with_schedule
from windpm_core.engines.milp.objectives import Objectives, add_ceilings
from windpm_core.engines.milp.relaxation import Prices, Relaxation
from windpm_core.engines.milp.repair import repaired
from windpm_core.model.problem import Problem
from windpm_core.results.fronts import best_rows

_SMALL_UP_TO = 200
_FIRST_STARTS_PER_TURBINE = 4
_STARTS_PER_TURBINE_FOR_A_PATTERN = 10
_NODES = 200
_IDLE_STEPS_BEFORE_KICKS = 30
_LEEWAY = 0.03


class Frontier:
    def __init__(self, problem: Problem, rng: np.random.Generator, schedules: Ints | None = None) -> None:
        self._problem, self._rng = problem, rng
        model = Model(problem)
        self.small = len(model.starts) <= _SMALL_UP_TO
        """Whether exact answers are within reach, whatever the curves."""
        self.large = len(model.starts) > LARGE_FROM
        self.objectives = Objectives(problem, model)
        count = len(problem.goals)
        self.floor = Floor(count)
        self.starts, self.points = np.zeros((0, len(problem.farm.turbines)), dtype=np.int64), np.zeros((0, count))
        self.solves = 0
        self._costs = self.objectives.add_to(model, split=False)
        self._ceiling_rows = add_ceilings(model, self._costs, np.full(count, np.inf))
        if schedules is not None:
            self._keep(schedules)
        self._relaxation = Relaxation(model, self.starts[:: len(self.starts) // 4 + 1])

    def relax(self, goal: int, ceilings: Floats, clock: Clock) -> Prices:
        """Raise the floor by the LP. The prices of the ceilings make it a plane that holds for all plans."""
        weights = np.eye(len(ceilings))[goal]
        self._relaxation.set_ceilings(self._ceiling_rows, ceilings + NOISE / 100)
        prices = self._relaxation.minimise(self._costs[goal], clock)
        self.floor.add(weights, prices.bound, ceilings)
        if prices.bound < np.inf:
            tilt = -prices.duals[self._ceiling_rows]
            total = (weights + tilt).sum()
            self.floor.add((weights + tilt) / total, (prices.bound + tilt[tilt > 0] @ ceilings[tilt > 0]) / total)
        return prices

    def minimise(self, goal: int, ceilings: Floats, clock: Clock, gap: float, repairs: int) -> bool:
        """Seek the best plan in `goal` within the ceilings, and say whether it is proven to within `gap`."""
        prices = self.relax(goal, ceilings, clock.share(0.7))
        curved = any(each.goal == goal or ceilings[each.goal] < np.inf for each in self.objectives.envelopes)
        if self._is_small(ceilings) or not curved:
            self._widen(goal, ceilings, prices, clock.share(0.8), gap)
        elif not self.settled(goal, ceilings, gap):
            self._follow_pattern(goal, ceilings, prices, clock.share(0.8), gap)
        if self.best(goal, ceilings)[0] is None:
            self._widen(goal, ceilings, prices, clock, np.inf)
        self._walk(goal, ceilings, prices, clock, gap, repairs)
        return self.settled(goal, ceilings, gap)

    def prove(self, goal: int, ceilings: Floats, clock: Clock) -> None:
        """Raise the floor under the best plan within the ceilings, by one MILP over the starts that could beat it."""
        if clock.over:
            return
        prices = self.relax(goal, ceilings, clock)
        if not (clock.over or self.settled(goal, ceilings)):
            loose = not self._is_small(ceilings) and any(each.is_split for each in self.objectives.envelopes)
            self._bounded(goal, ceilings, prices, self._problem.allowed, clock, 0.0, loose=loose, **solver.BARE)

    def best(self, goal: int, ceilings: Floats) -> tuple[Ints | None, float]:
        within = np.flatnonzero((self.points <= ceilings + NOISE / 100).all(axis=1))
        if not len(within):
            return None, np.inf
        row = within[self.points[within, goal].argmin()]
        return self.starts[row], float(self.points[row, goal])

    def settled(self, goal: int, ceilings: Floats, gap: float = 0.0) -> bool:
        least, best = self.floor.least(goal, ceilings), self.best(goal, ceilings)[1]
        return least == np.inf or (best < np.inf and least >= best - gap - NOISE)

    def gain(self, goal: int, point: Floats) -> float:
        """The most that a plan no worse in the other objectives gains in `goal`, in that objective's own unit."""
        gain = point[goal] - self.floor.least(goal, point)
        return float(gain * self.objectives.units[goal]) if gain > NOISE else 0.0

    def gap(self, goal: int, point: Floats) -> float:
        """The gain as a share of the point's value. A value of 0 has no shares, and the gain then counts as all."""
        gain, size = self.gain(goal, point), abs(float(self.objectives.values(point)[goal]))
        return gain / size if size > NOISE * self.objectives.units[goal] else float(gain > 0)

    def _is_small(self, ceilings: Floats) -> bool:
        return bool(self.objectives.affordable(ceilings).sum() <= _SMALL_UP_TO)

    def _widen(self, goal: int, ceilings: Floats, prices: Prices, clock: Clock, gap: float) -> None:
        """Solve over the starts of least regret, then over more and more of them."""
        count = max(_FIRST_STARTS_PER_TURBINE * len(prices.regret), _SMALL_UP_TO)
        excluded: list[Ints] = []
        small, affordable = self._is_small(ceilings), self.objectives.affordable(ceilings)
        options = solver.BARE if small else solver.LEAN
        while not (clock.over or self.settled(goal, ceilings, gap)):
            within = affordable if small else affordable & prices.best_starts(count)
            everything = bool((within == affordable).all())
            outcome = self._bounded(goal, ceilings, prices, within, clock, gap, excluded, **options)[1]
            if not outcome.finished or (everything and not outcome.schedules):
                return
            count *= 3
            if outcome.schedules and not self.settled(goal, ceilings, gap):
                # The MILP's winner may owe its place to a loose envelope or to a tolerance. It is known now anyway.
                self.objectives.tighten(outcome.schedules[-1], split=small)
                excluded += outcome.schedules[-1:] if everything else []

    def _follow_pattern(self, goal: int, ceilings: Floats, prices: Prices, clock: Clock, gap: float) -> None:
        """Settle how much each period should lose while starts may still be parts, then find whole ones to match."""
        turbines, taken = len(prices.regret), prices.taken
        if not self.large and any(each.is_split and each.goal == goal for each in self.objectives.envelopes):
            within = prices.best_starts(_STARTS_PER_TURBINE_FOR_A_PATTERN * turbines)
            options = solver.BARE | {"mip_max_nodes": _NODES}
            model, outcome = self._bounded(goal, ceilings, prices, within, clock.share(0.6), gap, loose=True, **options)
            taken = taken if outcome.values is None else model.by_start(outcome.values, 0)
        undecided = taken.max(axis=1, keepdims=True) < 0.99
        within = (taken > 1e-6) | (
            prices.best_starts(_FIRST_STARTS_PER_TURBINE * turbines) & (undecided | (not self.large))
        )
        self._solve(
            goal, ceilings, within, clock, gap, around=self.objectives.lost(taken), mip_max_nodes=1, **solver.LEAN
        )

    def _walk(self, goal: int, ceilings: Floats, prices: Prices, clock: Clock, gap: float, steps: int) -> None:
        """Repair the best plan again and again. Once that stalls, take steps back too, smaller as time goes."""
        schedule = self.best(goal, ceilings)[0]
        if schedule is None:
            return
        point, idle = self._keep(schedule[None])[0], 0
        for step in range(steps):
            if clock.over or self.settled(goal, ceilings, gap):
                return
            kick = idle >= _IDLE_STEPS_BEFORE_KICKS and bool(self._rng.integers(2))
            args = self._problem, self.objectives, schedule, goal, ceilings - point, prices.regret, clock, self._rng
            moved = repaired(*args, kick=kick)
            reached, best = self._keep(moved[None])[0], self.best(goal, ceilings)[1]
            self.solves += 1
            idle += reached[goal] >= point[goal]
            leeway = _LEEWAY * (best - self.floor.least(goal, ceilings)) * (1 - step / steps)
            if reached[goal] <= point[goal] + leeway * self._rng.exponential():
                schedule, point = moved, reached

    def _bounded(
        self, goal: int, ceilings: Floats, prices: Prices, within: Bools, *args: Any, **options: Any
    ) -> tuple[Model, solver.Outcome]:
        """`_solve`, and the floor that follows: a better plan is within these starts, or pays another's regret."""
        affordable = self.objectives.affordable(ceilings)
        within = within & affordable & (prices.bound + prices.regret <= self.best(goal, ceilings)[1] + NOISE)
        model, outcome = self._solve(goal, ceilings, within, *args, **options)
        beyond = prices.bound + prices.regret[affordable & ~within].min(initial=np.inf)
        self.floor.add(np.eye(len(ceilings))[goal], min(outcome.bound, beyond, self.best(goal, ceilings)[1]), ceilings)
        return model, outcome

    def _solve(
        self,
        goal: int,
        ceilings: Floats,
        within: Bools,
        clock: Clock,
        gap: float,
        excluded: Sequence[Ints] = (),
        *,
        loose: bool = False,
        around: Floats | None = None,
        **options: Any,
    ) -> tuple[Model, solver.Outcome]:
        """One MILP. `loose` lets it take parts of starts, so that only the pieces of the envelopes are chosen whole."""
        start = self.best(goal, ceilings)[0]
        model = Model(self._problem, with_schedule(within, start))
        costs = self.objectives.add_to(model, split=True, around=around)
        add_ceilings(model, costs, ceilings + NOISE / 50)
        for schedule in excluded:
            model.exclude(schedule)
        model.whole[model.starts] = not loose
        seed = int(self._rng.integers(2**31 - 1))
        outcome = solver.solve(model, costs[goal], clock, start=start, gap=gap, random_seed=seed, **options)
        self.solves += 1
        if outcome.schedules:
            self._keep(np.array(outcome.schedules))
        return model, outcome

    def _keep(self, schedules: Ints) -> Floats:
        """Returns their points, which are infinite for those that break a rule."""
        evaluation = self._problem.evaluate(schedules)
        new = self.objectives.points(evaluation.values)
        starts = np.vstack([self.starts, schedules[evaluation.feasible]])
        points = np.vstack([self.points, new[evaluation.feasible]])
        rows = best_rows(self.objectives.values(points) * self._problem.signs)
        self.starts, self.points = starts[rows], points[rows]
        return np.where(evaluation.feasible[:, None], new, np.inf)
