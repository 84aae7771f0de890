"""Primal and dual bounds on the Pareto front, and the epsilon-constraint subproblems that improve both."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.dual_bound import TOLERANCE, DualBound
from windpm_core.engines.milp.lagrangian import LpSolution
from windpm_core.engines.milp.linear_relaxation import relaxation_of
from windpm_core.engines.milp.model import LARGE_FROM, Model, with_schedule
from windpm_core.engines.milp.objectives import Objectives, add_ceilings
from windpm_core.engines.milp.scales import NOISE
from windpm_core.model.problem import Problem
from windpm_core.results.fronts import best_rows

SMALL_UP_TO = 200
"""A problem with at most this many starts is small: it can be solved exactly, whatever its curves."""


class Subproblem(NamedTuple):
    """An epsilon-constraint subproblem: minimise z[goal] subject to z <= ceilings, where z is a plan's point.

    Attributes:
        goal: The index of the objective to minimise.
        ceilings: By objective, the greatest scaled value allowed (the epsilon), or infinity.
    """

    goal: int
    ceilings: Floats


class Frontier:
    """The non-dominated plans found so far, and a dual bound on the true front.

    Args:
        problem: A problem without black-box objectives.
        rng: The source of HiGHS's random seeds.
        schedules: Shape (schedules, jobs): known schedules to begin with. Infeasible ones are ignored.
        windows: By objective, the `Scale.window`. By default, each has its widest scale.

    Attributes:
        small: Whether the problem has at most `SMALL_UP_TO` allowed starts.
        large: Whether it has more than `LARGE_FROM`.
        model: The unrestricted model.
        lp: Its LP relaxation.
        objectives: The objectives, and their scaling.
        dual_bound: What has been proven so far.
        starts: Shape (plans, jobs): the archive of feasible, non-dominated schedules.
        values: Shape (plans, objectives): their values, each in its own unit and sign.
        points: The same values, scaled.
        milp_solves: The number of MILPs solved so far.
    """

    def __init__(
        self, problem: Problem, rng: np.random.Generator, schedules: Ints | None = None, windows: Sequence[float] = ()
    ) -> None:
        self.problem, self.rng = problem, rng
        self.model = model = Model(problem)
        count = len(problem.goals)
        self.small, self.large = len(model.starts) <= SMALL_UP_TO, len(model.starts) > LARGE_FROM
        self.objectives = Objectives(problem, model, windows)
        self.dual_bound = DualBound(count)
        self.starts = np.zeros((0, len(problem.farm.jobs)), dtype=np.int64)
        self.values = self.points = np.zeros((0, count))
        self.milp_solves = 0
        self._costs = self.objectives.add_to(model, split=False)
        self._ceiling_rows = add_ceilings(model, self._costs, np.full(count, np.inf))
        if schedules is not None:
            self.archive(schedules)
        self.lp = relaxation_of(model, self.starts[:: len(self.starts) // 4 + 1])

    def archive(self, schedules: Ints) -> Floats:
        """Keep the feasible, non-dominated schedules. Returns the points of all, with infinity for infeasible ones."""
        evaluation = self.problem.evaluate(schedules)
        starts = np.vstack([self.starts, schedules[evaluation.feasible]])
        values = np.vstack([self.values, evaluation.values[evaluation.feasible]])
        rows = best_rows(values * self.problem.signs)
        self.starts, self.values, self.points = starts[rows], values[rows], self.objectives.scaled(values[rows])
        return np.where(evaluation.feasible[:, None], self.objectives.scaled(evaluation.values), np.inf)

    def incumbent(self, subproblem: Subproblem) -> Ints | None:
        """The best known schedule for a subproblem, if there is one."""
        row = self._incumbent_row(subproblem)
        return None if row is None else self.starts[row]

    def upper_bound(self, subproblem: Subproblem) -> float:
        """The incumbent's scaled value, or infinity if there is no incumbent."""
        row = self._incumbent_row(subproblem)
        return np.inf if row is None else float(self.points[row, subproblem.goal])

    def lower_bound(self, subproblem: Subproblem) -> float:
        """The dual bound on a subproblem's optimum. Infinity proves that it is infeasible."""
        return self.dual_bound.lower_bound(*subproblem)

    def is_solved(self, subproblem: Subproblem, gap: float = 0.0) -> bool:
        """Whether a subproblem is proven infeasible, or its incumbent optimal to within the absolute, scaled `gap`."""
        lower, upper = self.lower_bound(subproblem), self.upper_bound(subproblem)
        scale = self.objectives.scales[subproblem.goal]
        slack = scale.slack(scale.origin + upper * scale.unit)
        return lower == np.inf or (upper < np.inf and lower >= upper - gap - slack)

    def is_small(self, subproblem: Subproblem) -> bool:
        """Whether the ceilings leave so few starts that the subproblem can be solved exactly."""
        return bool(self.objectives.starts_within(subproblem.ceilings).sum() <= SMALL_UP_TO)

    def absolute_gap(self, goal: int, values: Floats) -> float:
        """The most that a plan no worse than `values` in the other objectives can gain in `goal`, in its own unit.

        It is 0 only where the scale carries that proof. Any other gap includes the noise.
        """
        scale, value = self.objectives.scales[goal], values[goal] * self.problem.signs[goal]
        point = self.objectives.scaled(values)
        gap = max(point[goal] - self.dual_bound.lower_bound(goal, point), 0.0)
        proven = gap <= scale.slack(value) and scale.carries(value)
        return 0.0 if proven else float((gap + NOISE) * scale.unit + 1e-15 * abs(value))

    def bound_by_lp(self, subproblem: Subproblem, budget: TimeBudget) -> LpSolution:
        """Solve a subproblem's LP relaxation, and add what it proves to the dual bound.

        The multipliers m >= 0 of the ceilings also give a hyperplane that holds for every plan, by Lagrangian duality:

            z[goal] + m @ z >= (the LP bound) + m @ ceilings
        """
        goal, ceilings = subproblem
        self.lp.set_rhs(self._ceiling_rows, ceilings + TOLERANCE / 100)
        lp = self.lp.minimise(self._costs[goal], budget)
        weights = np.eye(len(ceilings))[goal]
        self.dual_bound.add(weights, lp.bound, ceilings)
        if lp.bound < np.inf:
            multipliers = -lp.duals[self._ceiling_rows]
            normal, binding = weights + multipliers, multipliers > 0
            offset = lp.bound + multipliers[binding] @ ceilings[binding]
            self.dual_bound.add(normal / normal.sum(), offset / normal.sum())
        return lp

    def bound_by_milp(self, subproblem: Subproblem, budget: TimeBudget) -> None:
        """Improve a subproblem's dual bound by its LP, and then by one MILP if a gap remains."""
        if budget.expired:
            return
        lp = self.bound_by_lp(subproblem, budget)
        if budget.expired or self.is_solved(subproblem):
            return
        # Where an exact solve is out of reach, branch only on the envelopes' pieces.
        integer = self.is_small(subproblem) or not any(each.is_split for each in self.objectives.envelopes)
        self.solve_restricted(
            subproblem, lp, self.problem.allowed, budget, solver.NO_HEURISTICS, integer_starts=integer
        )

    def solve_restricted(
        self,
        subproblem: Subproblem,
        lp: LpSolution,
        within: Bools,
        budget: TimeBudget,
        options: solver.Options,
        *,
        gap: float = 0.0,
        excluded: Sequence[Ints] = (),
        integer_starts: bool = True,
    ) -> solver.Outcome:
        """Solve a subproblem over a subset of the starts, and derive a dual bound for the unrestricted subproblem.

        Reduced-cost fixing first drops every start for which (LP bound + reduced cost) exceeds the incumbent's value.

        Args:
            subproblem: What to minimise.
            lp: The solution of its LP relaxation.
            within: Shape (jobs, periods): the starts to use.
            budget: When to stop at the latest.
            options: Options of HiGHS.
            gap: The absolute, scaled gap at which to stop.
            excluded: Schedules to cut off. They must have been passed to `archive`, or the bound is not valid.
            integer_starts: If False, starts may be fractional, and only the choice of envelope pieces is integer.
        """
        goal, ceilings = subproblem
        possible = self.objectives.starts_within(ceilings)
        within = within & possible & (lp.bound + lp.reduced_costs <= self.upper_bound(subproblem) + TOLERANCE)
        model = self.restricted_model(subproblem, within)
        model.integer[model.starts] = integer_starts
        costs = self.objectives.add_to(model, split=True)
        outcome = self.solve_model(subproblem, model, costs, budget, options, gap=gap, excluded=excluded)
        # The optimum is in the restricted model, or uses a start that was left out, or is known already.
        left_out = lp.bound + lp.reduced_costs[possible & ~within].min(initial=np.inf)
        bound = min(outcome.bound, left_out, self.upper_bound(subproblem))
        self.dual_bound.add(np.eye(len(ceilings))[goal], bound, ceilings)
        return outcome

    def restricted_model(self, subproblem: Subproblem, within: Bools) -> Model:
        """The model over these starts and the incumbent's, which the warm start needs."""
        return Model(self.problem, with_schedule(within, self.incumbent(subproblem)))

    def solve_model(
        self,
        subproblem: Subproblem,
        model: Model,
        costs: Floats,
        budget: TimeBudget,
        options: solver.Options,
        *,
        gap: float = 0.0,
        excluded: Sequence[Ints] = (),
    ) -> solver.Outcome:
        """Add the ceilings to a restricted model, solve it from the incumbent, and archive the solutions.

        `costs` has the shape (objectives, columns). The other arguments are those of `solve_restricted`.
        """
        add_ceilings(model, costs, subproblem.ceilings + TOLERANCE / 50)
        for schedule in excluded:
            model.exclude(schedule)
        options = options | {"random_seed": int(self.rng.integers(2**31 - 1))}
        outcome = solver.solve(
            model, costs[subproblem.goal], budget, options, start=self.incumbent(subproblem), gap=gap
        )
        self.milp_solves += 1
        if outcome.schedules:
            self.archive(np.array(outcome.schedules))
        return outcome

    def _incumbent_row(self, subproblem: Subproblem) -> int | None:
        within = np.flatnonzero((self.points <= subproblem.ceilings + TOLERANCE / 100).all(axis=1))
        return int(within[self.points[within, subproblem.goal].argmin()]) if len(within) else None
