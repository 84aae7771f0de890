"""What any dual values of a model's LP relaxation prove. No bound rests on a solver's word."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.model import Model


@attrs.frozen(eq=False)
class LpSolution:
    """The primal and dual solution of the LP relaxation, as far as it was solved.

    Attributes:
        bound: The Lagrangian bound of `duals`: no solution costs less. Infinity proves that there is no solution.
        duals: The dual value of each row.
        reduced_costs: Shape (jobs, periods). A solution that takes this start costs at least `bound` plus this.
            Each job's least is 0, and a start without a column has infinity.
        fractions: Shape (jobs, periods): the values of the start columns b.
    """

    bound: float
    duals: Floats
    reduced_costs: Floats
    fractions: Floats

    def best_starts(self, count: int) -> Bools:
        """A mask of the starts that the LP uses, and of about `count` starts of least reduced cost."""
        finite = self.reduced_costs[np.isfinite(self.reduced_costs)]
        if count >= len(finite):
            return np.isfinite(self.reduced_costs)
        threshold = np.partition(finite, count)[count]
        return np.asarray(np.logical_or(self.fractions > 1e-6, self.reduced_costs <= threshold))


class _Lagrangian(NamedTuple):
    """Some duals by row, the bound that they prove, and the reduced costs by column."""

    duals: Floats
    bound: float
    reduced_costs: Floats


class LagrangianRelaxation(ABC):
    """The base of the methods that solve the LP relaxation.

    Args:
        model: The model to relax.

    Attributes:
        is_slow: Whether each solve takes seconds, so that only a few can be afforded.
    """

    is_slow: ClassVar[bool] = False

    def __init__(self, model: Model) -> None:
        self._model, self._in_choice = model, model.choice_row >= 0

    def set_rhs(self, rows: Ints, rhs: Floats) -> None:
        """Change the right-hand sides of some inequalities, in the model too."""
        self._model.rhs[rows] = rhs

    @abstractmethod
    def minimise(self, cost: Floats, budget: TimeBudget) -> LpSolution:
        """Solve the LP for these costs by column. The bound is valid even if the budget expires first."""

    def _solution(self, cost: Floats, best: _Lagrangian, values: Floats) -> LpSolution:
        model = self._model
        # A lower bound above the greatest possible cost proves that the model is infeasible.
        greatest_cost = -self._lagrangian(-cost, np.zeros(len(model.rhs))).bound
        bound = np.inf if best.bound > greatest_cost + 1e-4 else best.bound
        reduced_costs = model.by_start(best.reduced_costs, np.inf)
        reduced_costs -= reduced_costs.min(axis=1, keepdims=True)
        return LpSolution(bound, best.duals, reduced_costs, model.by_start(values, 0))

    def _lagrangian(self, cost: Floats, duals: Floats) -> _Lagrangian:
        """The Lagrangian bound, which holds for any valid duals y, whether they are optimal or not.

        With the reduced costs d = cost - y @ A, it is

            y @ rhs + sum(least d of each multiple-choice row) + sum(min(d, 0) * upper of each other column)

        less a margin for rounding errors.
        """
        model = self._model
        row, column, value = model.entries
        reduced = cost - np.bincount(column, value * duals[row], minlength=len(cost))
        least = self._least_by_choice(reduced)
        at_upper = ~self._in_choice & (reduced < 0)
        terms = np.concatenate(
            [
                duals[duals != 0] * model.rhs[duals != 0],
                least[least < np.inf],
                reduced[at_upper] * model.upper[at_upper],
            ]
        )
        return _Lagrangian(duals, float(terms.sum() - 1e-13 * np.abs(terms).sum()), reduced)

    def _least_by_choice(self, reduced: Floats) -> Floats:
        """By row: the least reduced cost among its columns if it is a multiple-choice row, and otherwise infinity."""
        least = np.full(len(self._model.rhs), np.inf)
        np.minimum.at(least, self._model.choice_row[self._in_choice], reduced[self._in_choice])
        return least
