"""The epsilon-constraint method: find the lexicographic optima, then fill the largest hole in the front repeatedly."""

import itertools
import math

import numpy as np

from windpm_core.arrays import Ints
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.frontier import Subproblem
from windpm_core.engines.milp.frontiers import Frontiers
from windpm_core.interfaces.run import Run
from windpm_core.model.problem import Problem
from windpm_plugins.optimizers.highs.primal_search import minimise
from windpm_plugins.optimizers.highs.search_region import SearchRegion
from windpm_plugins.optimizers.nsga2.first_population import first_population

_FEWEST_POINTS, _DEFAULT_POINTS = 6, 40
_FIRST_PLANS = 10
_TIME_SHARE_OF_AN_END = 0.15
# Steps of large neighbourhood search (LNS) for one subproblem.
_LNS_STEPS_SINGLE_OBJECTIVE, _LNS_STEPS_AT_AN_END, _LNS_STEPS_BETWEEN = 2000, 100, 15
_STARTS_PER_SECOND = 10_000
_TINY_UP_TO_SCHEDULES = 1_000_000
_SECONDS_FOR_A_COMPLETE_FRONT = 4.0


def sweep(problem: Problem, run: Run, budget: TimeBudget, points: int | None, gap: float) -> Ints:
    """The schedules of the front. `points` and `gap` are the parameters of `Highs`."""
    search = _Sweep(problem, run, budget)
    search.find_ends()
    search.fill_holes(points, gap)
    search.certify()
    return search.frontier.starts


class _Sweep:
    """Chooses the subproblems, and divides the time among them. Its points are on the widest scale."""

    def __init__(self, problem: Problem, run: Run, budget: TimeBudget) -> None:
        self._run, self._budget, self._seconds = run, budget, max(budget.remaining, 1e-9)
        self._frontiers = Frontiers(problem, run.rng, run.initial)
        self.frontier = self._frontiers.widest
        if self.frontier.lp.is_slow:  # HiGHS would then spend most of the time on finding any plan.
            self.frontier.archive(first_population(problem, problem.usable, _FIRST_PLANS, run))
        self._goals, self._allowed_starts = len(problem.goals), int(problem.allowed.sum())
        tiny = math.prod(problem.allowed.sum(axis=1).tolist()) <= _TINY_UP_TO_SCHEDULES
        # A complete front can take minutes. Users do not expect that of a small farm, unless they set a time limit.
        may_take_long = tiny or run.remaining < np.inf
        self._complete_front_budget = budget if may_take_long else budget.at_most(_SECONDS_FOR_A_COMPLETE_FRONT)
        self._nonlinear = [envelope.goal for envelope in self.frontier.objectives.envelopes]
        # The main objective is minimised under ceilings on the others. A nonlinear one is the best choice: its
        # envelope underestimates it, so a ceiling on it would admit plans that exceed the ceiling.
        self._main = self._nonlinear[0] if self._nonlinear else 0

    def find_ends(self) -> None:
        """Find a lexicographic optimum for each objective. The linear objectives go first."""
        frontier = self.frontier
        for first in sorted(range(self._goals), key=lambda goal: goal in self._nonlinear):
            if frontier.large and first in self._nonlinear and len(frontier.starts):
                self._approach_end(first)
            self._lexicographic_optimum(first)
        if self._goals == 1 and len(frontier.starts):
            fitted, subproblem = self._frontiers.fitted(Subproblem(0, np.full(1, np.inf)))
            fitted.bound_by_milp(subproblem, self._budget.share(0.25))
            frontier.archive(fitted.starts)

    def _lexicographic_optimum(self, first: int) -> None:
        """Minimise objective `first`. While each optimum is proven, fix its value and minimise the next objective."""
        frontier, budget = self.frontier, self._budget
        single = self._goals == 1
        share, steps = (0.9, _LNS_STEPS_SINGLE_OBJECTIVE) if single else (_TIME_SHARE_OF_AN_END, _LNS_STEPS_AT_AN_END)
        ceilings = np.full(self._goals, np.inf)
        for goal in dict.fromkeys([first, self._main, *range(self._goals)]):
            subproblem = Subproblem(goal, ceilings.copy())
            solved = self._minimise(subproblem, budget.share(share), gap=0.0, lns_steps=steps)
            if not solved and not len(frontier.starts):  # Spend all the remaining time on finding any plan.
                self._minimise(subproblem, budget, gap=np.inf, lns_steps=0)
            if not solved or not len(frontier.starts):
                return
            ceilings[goal] = self._frontiers.upper_bound(subproblem)

    def _approach_end(self, goal: int) -> None:
        """Move towards the optimum of a nonlinear objective by loosening the ceilings on the others in steps.

        Without any ceiling, the LP of a large farm is highly degenerate.
        """
        best, jobs = self.frontier.points.min(axis=0), self.frontier.starts.shape[1]
        for room in jobs / np.array([256, 64, 16, 4]):
            subproblem = Subproblem(goal, np.where(np.arange(self._goals) == goal, np.inf, best + room))
            self._minimise(subproblem, self._budget.share(_TIME_SHARE_OF_AN_END), gap=0.0, lns_steps=0)

    def fill_holes(self, points: int | None, gap: float) -> None:
        """Solve a subproblem in the largest hole of the front, `points` times or until no hole is left."""
        frontier, region = self.frontier, SearchRegion(self._goals, self._main, self._frontiers.resolution)
        planned, complete = points or _DEFAULT_POINTS, frontier.small and not points
        for done in itertools.count() if complete else range(planned):
            if self._budget.expired or not len(frontier.starts):
                return
            ceilings = region.next_ceilings(frontier.points, frontier.dual_bound.ideal)
            if ceilings is None:
                return
            if complete and done >= _FEWEST_POINTS and self._complete_front_budget.expired:
                self._run.report("highs has left holes in the front. With a time limit, it goes on filling them.")
                return
            subproblem = Subproblem(self._main, ceilings)
            absolute_gap = 0.0 if frontier.small else gap * np.ptp(frontier.points[:, self._main])
            self._minimise(subproblem, self._hole_budget(planned - done), absolute_gap, _LNS_STEPS_BETWEEN)
            region.mark_searched(self._frontiers.upper_bound(subproblem))

    def _hole_budget(self, holes_left: int) -> TimeBudget:
        """The time for the next hole."""
        if self.frontier.small:
            return self._budget.share(0.15)
        # Each gets twice its even share, because the first holes are the largest. On a large farm it gets at least a
        # few seconds, because a few good plans are worth more than many poor ones.
        least = min(self._allowed_starts / _STARTS_PER_SECOND, 3)
        return self._budget.at_most(max(2 * self._budget.remaining / max(holes_left, 2), least))

    def certify(self) -> None:
        """Tell the run each plan's gap in the main objective, and the number of MILPs solved."""
        frontier, frontiers = self.frontier, self._frontiers
        if not frontier.objectives.without_valid_bound:
            for schedule, values in zip(frontier.starts, frontier.values, strict=True):
                self._run.certify(schedule, frontiers.relative_gap(self._main, values))
            for doubt in frontiers.doubts(frontier.values):
                self._run.report(doubt)
        self._run.effort["milp_solves"] = frontiers.milp_solves

    def _minimise(self, subproblem: Subproblem, budget: TimeBudget, gap: float, lns_steps: int) -> bool:
        """Work on one subproblem, report the progress, and return whether it is solved."""
        if budget.expired:
            return False
        self._run.report("solving with HiGHS", 1 - self._budget.remaining / self._seconds)
        if self.frontier.large and self._goals > 1:
            lns_steps //= 5
        solved, used = False, []
        # A better plan may call for a finer scale, on which there can be a better plan still.
        while (fitted := self._frontiers.fitted(subproblem))[0] not in used:
            frontier, rescaled = fitted
            used.append(frontier)
            frontier.archive(self.frontier.starts)
            finer = self.frontier.objectives.units / frontier.objectives.units
            solved = minimise(frontier, rescaled, budget, gap * finer[subproblem.goal], lns_steps)
            self.frontier.archive(frontier.starts)
        self._run.offer(self.frontier.starts)
        return solved
