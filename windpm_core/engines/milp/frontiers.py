"""A frontier for each scale that the plans call for. Most problems need only one."""

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.engines.milp.dual_bound import TOLERANCE
from windpm_core.engines.milp.frontier import Frontier, Subproblem
from windpm_core.engines.milp.scales import Scale
from windpm_core.model.problem import Problem


class Frontiers:
    """Frontiers of one problem on different scales. Each one's dual bound holds for all plans.

    The points and subproblems that the methods take are on the widest scale, where no term is prohibitive.

    Args:
        problem: A problem without black-box objectives.
        rng: The source of HiGHS's random seeds.
        schedules: Shape (schedules, jobs): known schedules to begin with.

    Attributes:
        widest: The frontier on the widest scale. The others begin with its plans.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator, schedules: Ints | None = None) -> None:
        self.widest = Frontier(problem, rng, schedules)
        self._by_windows = {(np.inf,) * len(problem.goals): self.widest}

    def at(self, point: Floats) -> Frontier:
        """The frontier whose scales suit a point. An infinite coordinate gets the widest scale."""
        widest, windows = self.widest, tuple(scale.window for scale in self._scales(point))
        if windows not in self._by_windows:
            self._by_windows[windows] = Frontier(widest.problem, widest.rng, widest.starts, windows)
        return self._by_windows[windows]

    def fitted(self, subproblem: Subproblem) -> tuple[Frontier, Subproblem]:
        """The frontier whose scales suit a subproblem's ceilings and incumbent, and the subproblem on those scales."""
        goal, ceilings = subproblem
        frontier = self.at(np.where(np.arange(len(ceilings)) == goal, self.upper_bound(subproblem), ceilings))
        return frontier, Subproblem(goal, ceilings * (self.widest.objectives.units / frontier.objectives.units))

    def resolution(self, point: Floats) -> Floats:
        """By objective: the unit of the scale that suits a point, as a share of the widest unit."""
        return np.asarray([scale.unit for scale in self._scales(point)] / self.widest.objectives.units)

    def upper_bound(self, subproblem: Subproblem) -> float:
        """The best known value of a subproblem, or infinity if no plan is known."""
        points, (goal, ceilings) = self.widest.points, subproblem
        within = (points <= ceilings + TOLERANCE / 100 * self.resolution(ceilings)).all(axis=1)
        return float(points[within, goal].min(initial=np.inf))

    def absolute_gap(self, goal: int, values: Floats) -> float:
        """The least `Frontier.absolute_gap` that any scale proves for a plan with these objective values."""
        return min(frontier.absolute_gap(goal, values) for frontier in self._by_windows.values())

    def relative_gap(self, goal: int, values: Floats) -> float:
        """The absolute gap divided by the objective's value. Where that value is 0, any gap counts as 1."""
        gap, size = self.absolute_gap(goal, values), abs(float(values[goal]))
        return gap / size if size else float(gap > 0)

    def doubts(self, front: Floats) -> list[str]:
        """A sentence for each objective in which no scale can carry a proof for some plan of the front."""
        problem = self.widest.problem
        return [
            f"{goal.name} adds up figures far larger than a plan's total, so its gaps include the solver's rounding "
            "error and may not reach 0; look for a huge or a negative figure in its data"
            for goal, scale, values in zip(
                problem.goals, self.widest.objectives.scales, (front * problem.signs).T, strict=True
            )
            if not all(scale.fitted_to(value).carries(value) for value in values.tolist())
        ]

    @property
    def milp_solves(self) -> int:
        """The number of MILPs solved on all scales."""
        return sum(frontier.milp_solves for frontier in self._by_windows.values())

    def _scales(self, point: Floats) -> list[Scale]:
        pairs = zip(self.widest.objectives.scales, point.tolist(), strict=True)
        return [scale.fitted_to(scale.origin + z * scale.unit) for scale, z in pairs]
