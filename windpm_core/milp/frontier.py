"""The best plans so far and the floor beneath them, and the one question that moves both."""

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.fronts import best_rows
from windpm_core.milp import solver
from windpm_core.milp.clock import Clock
from windpm_core.milp.floor import NOISE, Floor
from windpm_core.milp.model import Model
from windpm_core.milp.objectives import Objectives, add_ceilings
from windpm_core.milp.relaxation import Prices, Relaxation
from windpm_core.problem import Problem

_SMALL_UP_TO = 200
_FIRST_STARTS_PER_TURBINE = 4
_STARTS_REOPENED = 400
_SECONDS_PER_REPAIR = 0.3


class Frontier:
    def __init__(self, problem: Problem, rng: np.random.Generator, schedules: Ints | None = None) -> None:
        self._problem, self._rng = problem, rng
        model = Model(problem)
        self.small = len(model.starts) <= _SMALL_UP_TO
        """Whether exact answers are within reach, whatever the curves."""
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
        self._reopened = 6.0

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

    def minimise(self, goal: int, ceilings: Floats, clock: Clock, gap: float = 0.0) -> bool:
        """Seek the best plan in `goal` within the ceilings, and say whether it is proven to within `gap`."""
        prices = self.relax(goal, ceilings, clock.share(0.7))
        self._widen(
            goal, ceilings, prices, clock if self.small or not self.objectives.envelopes else clock.share(0.5), gap
        )
        while not (clock.over or self.settled(goal, ceilings, gap)):
            if self.best(goal, ceilings)[0] is None:
                self._widen(goal, ceilings, prices, clock, gap)
                break
            self._repair(goal, ceilings, prices, clock, gap)
        return self.settled(goal, ceilings, gap)

    def prove(self, goal: int, ceilings: Floats, clock: Clock) -> None:
        """Raise the floor under the best plan within the ceilings, by one MILP over the starts that could beat it."""
        prices = self.relax(goal, ceilings, clock)
        if not (clock.over or self.settled(goal, ceilings)):
            self._bounded(
                goal, ceilings, prices, self._problem.allowed, clock, mip_heuristic_effort=0.0, **_NO_HEURISTICS
            )

    def best(self, goal: int, ceilings: Floats) -> tuple[Ints | None, float]:
        within = np.flatnonzero((self.points <= ceilings + NOISE / 100).all(axis=1))
        if not len(within):
            return None, np.inf
        row = within[self.points[within, goal].argmin()]
        return self.starts[row], float(self.points[row, goal])

    def settled(self, goal: int, ceilings: Floats, gap: float = 0.0) -> bool:
        return self.floor.least(goal, ceilings) + gap + NOISE >= self.best(goal, ceilings)[1]

    def gain(self, goal: int, point: Floats) -> float:
        """The most that a plan no worse in the other objectives gains in `goal`, in that objective's own unit."""
        gain = point[goal] - self.floor.least(goal, point)
        return float(gain * self.objectives.units[goal]) if gain > NOISE else 0.0

    def gap(self, goal: int, point: Floats) -> float:
        """The gain as a share of the point's value. A value of 0 has no shares, and the gain then counts as all."""
        gain, size = self.gain(goal, point), abs(float(self.objectives.values(point)[goal]))
        return gain / size if size > NOISE * self.objectives.units[goal] else float(gain > 0)

    def _widen(self, goal: int, ceilings: Floats, prices: Prices, clock: Clock, gap: float) -> None:
        """Solve over the starts of least regret, then over more and more of them."""
        count = max(_FIRST_STARTS_PER_TURBINE * len(prices.regret), _SMALL_UP_TO)
        excluded: list[Ints] = []
        while not (clock.over or self.settled(goal, ceilings, gap)):
            within = prices.best_starts(count)
            outcome = self._bounded(goal, ceilings, prices, within, clock, gap, excluded)
            if not outcome.finished or (not outcome.schedules and (within == self._problem.allowed).all()):
                return
            count *= 3
            if outcome.schedules and not self.settled(goal, ceilings, gap):
                # The MILP's winner may owe its place to a loose envelope or to a tolerance. It is known now anyway.
                self.objectives.tighten(outcome.schedules[-1], split=self.small)
                excluded += outcome.schedules[-1:] * bool((within == self._problem.allowed).all())

    def _bounded(
        self,
        goal: int,
        ceilings: Floats,
        prices: Prices,
        within: Bools,
        clock: Clock,
        gap: float = 0.0,
        excluded: list[Ints] | None = None,
        **options: object,
    ) -> solver.Outcome:
        """A plan that beats the best so far is either within these starts, or pays the regret of another."""
        within = within & (prices.bound + prices.regret <= self.best(goal, ceilings)[1] + NOISE)
        outcome = self._solve(goal, ceilings, within, clock, gap, excluded, **options)
        beyond = prices.bound + prices.regret[~within].min(initial=np.inf)
        self.floor.add(np.eye(len(ceilings))[goal], min(outcome.bound, beyond, self.best(goal, ceilings)[1]), ceilings)
        return outcome

    def _repair(self, goal: int, ceilings: Floats, prices: Prices, clock: Clock, gap: float) -> None:
        """Let a few turbines of the best plan start afresh; more of them, as long as HiGHS copes."""
        schedule, rng = self.best(goal, ceilings)[0], self._rng
        assert schedule is not None
        turbines, periods = self._problem.farm.shape
        distance = np.abs(schedule[:, None] - rng.choice(schedule, 2)).min(axis=1)
        freed = np.argsort(distance + rng.random(turbines) * periods * rng.random() ** 2)[: round(self._reopened)]
        regret = prices.regret[freed]
        rank = np.argsort(np.argsort(regret, axis=1), axis=1)
        within = np.zeros((turbines, periods), dtype=bool)
        within[freed] = rank < _STARTS_REOPENED / len(freed)
        within[np.ix_(freed, schedule[freed])] = True
        self.objectives.tighten(schedule, split=False)
        outcome = self._solve(goal, ceilings, within, clock.at_most(_SECONDS_PER_REPAIR), gap / 10, **_NO_HEURISTICS)
        self._reopened = float(np.clip(self._reopened * (1.05 if outcome.finished else 0.8), 2, turbines))

    def _solve(
        self,
        goal: int,
        ceilings: Floats,
        within: Bools,
        clock: Clock,
        gap: float,
        excluded: list[Ints] | None = None,
        **options: object,
    ) -> solver.Outcome:
        start, within = self.best(goal, ceilings)[0], within.copy()
        if start is not None:
            within[np.arange(len(start)), start] = True
        model = Model(self._problem, within)
        costs = self.objectives.add_to(model, split=True)
        add_ceilings(model, costs, ceilings + NOISE / 50)
        for schedule in excluded or ():
            model.exclude(schedule)
        seed = int(self._rng.integers(2**31 - 1))
        outcome = solver.solve(model, costs[goal], clock, start=start, gap=gap, random_seed=seed, **options)
        self.solves += 1
        if outcome.schedules:
            self._keep(np.array(outcome.schedules))
        return outcome

    def _keep(self, schedules: Ints) -> None:
        evaluation = self._problem.evaluate(schedules)
        starts = np.vstack([self.starts, schedules[evaluation.feasible]])
        points = np.vstack([self.points, self.objectives.points(evaluation.values[evaluation.feasible])])
        rows = best_rows(self.objectives.values(points) * self._problem.signs)
        self.starts, self.points = starts[rows], points[rows]


_NO_HEURISTICS = {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
