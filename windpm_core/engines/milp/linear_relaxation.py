"""The LP relaxation of a model. A large one is solved by column generation and row generation."""

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.first_order import FirstOrderRelaxation
from windpm_core.engines.milp.lagrangian import LagrangianRelaxation, LpSolution
from windpm_core.engines.milp.model import LARGE_FROM, Model
from windpm_core.engines.milp.program import Entries, joined

# The big-M cost of the artificial columns, which keep the restricted master problem feasible.
_ARTIFICIAL_COST = 1e3
# The rows that tie a group's jobs together make the simplex method stall beyond about this many columns e.
_MOST_EXTRAS = 1000


def relaxation_of(model: Model, schedules: Ints | None = None) -> LagrangianRelaxation:
    """The LP relaxation, by the method that suits the model. The arguments are those of `LinearRelaxation`."""
    return (FirstOrderRelaxation if len(model.extras) > _MOST_EXTRAS else LinearRelaxation)(model, schedules)


class LinearRelaxation(LagrangianRelaxation):
    """The LP relaxation, kept in HiGHS between solves so that each starts from the last basis.

    HiGHS holds the restricted master problem. For a large model, that begins with the equations and a few starts.
    Violated rows and columns of negative reduced cost are then added. A smaller model is loaded in full.

    Args:
        model: The model to relax.
        schedules: Shape (schedules, jobs). Their starts are the first columns of a large model.
    """

    def __init__(self, model: Model, schedules: Ints | None = None) -> None:
        super().__init__(model)
        self._highs = solver.new_highs({"simplex_strategy": 0})
        # The index in HiGHS of each of the model's rows and columns, or -1 until it is added.
        self._row_at, self._column_at = np.full(len(model.rhs), -1), np.full(len(model.upper), -1)
        rows, columns = np.ones(len(model.rhs), dtype=bool), np.ones(len(model.upper), dtype=bool)
        if len(model.starts) > LARGE_FROM:
            rows = model.equality.copy()
            columns[model.starts] = sum(map(model.encode, () if schedules is None else schedules))
        self._add_rows(rows)
        self._add_columns(columns, np.zeros(len(columns)))

    def set_rhs(self, rows: Ints, rhs: Floats) -> None:
        """Change the right-hand sides of some inequalities, in the model too."""
        super().set_rhs(rows, rhs)
        self._add_rows(np.isin(np.arange(len(self._row_at)), rows))
        for row, upper in zip(self._row_at[rows].tolist(), rhs.tolist(), strict=True):
            solver.check(self._highs.changeRowBounds(row, -np.inf, upper))

    def minimise(self, cost: Floats, budget: TimeBudget) -> LpSolution:
        """Solve the LP for these costs by column. The bound is valid even if the budget expires first."""
        model, highs = self._model, self._highs
        added = self._column_at >= 0
        highs.changeColsCost(int(added.sum()), self._column_at[added], cost[added])
        best, values = self._lagrangian(cost, np.zeros(len(model.rhs))), np.zeros(len(cost))
        self._add_columns(self._best_of_each_choice(best.reduced_costs), cost)
        while not budget.expired and solver.run(highs, budget) and (solution := highs.getSolution()).dual_valid:
            if highs.getModelStatus().name == "kOptimal":
                # The index -1, of a column that HiGHS does not hold, picks the appended 0.
                values = np.append(solution.col_value, 0.0)[self._column_at]
            latest = self._lagrangian(cost, self._valid_duals(solution.row_dual))
            if latest.bound >= best.bound:
                best = latest
            if self._add_rows(model.violations(values) > 1e-6):
                continue
            if not self._add_columns(self._entering_columns(latest.reduced_costs), cost):
                break
        return self._solution(cost, best, values)

    def _valid_duals(self, row_dual: list[float]) -> Floats:
        """HiGHS's duals by row of the model: never positive on an inequality, and 0 on an absent or unbounded row."""
        duals = np.nan_to_num(np.append(row_dual, 0.0))[self._row_at] * np.isfinite(self._model.rhs)
        return np.asarray(np.where(self._model.equality, duals, np.minimum(duals, 0)))

    def _entering_columns(self, reduced: Floats) -> Bools:
        """The pricing step: in each multiple-choice row, the best absent column, if its reduced cost is negative."""
        absent = np.where(self._column_at < 0, reduced, np.inf)
        return self._best_of_each_choice(absent) & (absent < -1e-6)

    def _best_of_each_choice(self, reduced: Floats) -> Bools:
        """A mask of the column of least reduced cost in each multiple-choice row."""
        # Ties are broken at random. Otherwise all jobs would get a column in the same period.
        perturbed = reduced + 1e-7 * np.random.default_rng(self._highs.getNumCol()).random(len(reduced))
        least = self._least_by_choice(perturbed)[self._model.choice_row]
        return np.asarray(np.logical_and(self._in_choice, perturbed == least))

    def _add_rows(self, wanted: Bools) -> bool:
        """Add the wanted rows that HiGHS does not hold yet, and return whether there were any."""
        model, highs = self._model, self._highs
        if not (new := wanted & (self._row_at < 0)).any():
            return False
        first, (row, column, value) = highs.getNumRow(), model.entries
        self._row_at[new] = first + np.arange(new.sum())
        own = new[row] & (self._column_at[column] >= 0)
        entries = Entries(self._row_at[row[own]] - first, self._column_at[column[own]], value[own])
        solver.add_rows(highs, entries, np.where(model.equality, model.rhs, -np.inf)[new], model.rhs[new])
        # Each row but the multiple-choice ones gets an artificial column, and an equation gets one of each sign.
        new[model.choice_row[self._in_choice]] = False
        for sign, rows in ((-1, self._row_at[new]), (1, self._row_at[new & model.equality])):
            artificial = joined((rows, np.arange(len(rows)), sign))
            solver.add_columns(highs, artificial, np.full(len(rows), _ARTIFICIAL_COST), np.full(len(rows), np.inf))
        return True

    def _add_columns(self, wanted: Bools, cost: Floats) -> bool:
        """Add the wanted columns that HiGHS does not hold yet, and return whether there were any."""
        if not (new := wanted & (self._column_at < 0)).any():
            return False
        first, (row, column, value) = self._highs.getNumCol(), self._model.entries
        self._column_at[new] = first + np.arange(new.sum())
        own = new[column] & (self._row_at[row] >= 0)
        entries = Entries(self._row_at[row[own]], self._column_at[column[own]] - first, value[own])
        # A multiple-choice row already implies x <= 1. An explicit bound would take a part of that row's dual value.
        upper = np.where(self._in_choice, np.inf, self._model.upper)
        solver.add_columns(self._highs, entries, cost[new], upper[new])
        return True
