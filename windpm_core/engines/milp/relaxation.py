"""The LP relaxation, which takes in rows and columns as they prove useful, and so serves the largest farms too."""

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.clock import Clock
from windpm_core.engines.milp.model import LARGE_FROM, Model
from windpm_core.engines.milp.program import Entries, joined

# Any row can be broken at this price, so that the columns taken so far always have a solution.
_PENALTY = 1e3


@attrs.frozen(eq=False)
class Prices:
    """A Lagrangian bound. It is worked out here from the duals, so it holds whatever state HiGHS stopped in."""

    bound: float
    """Infinity is a proof that there is no solution."""
    duals: Floats
    regret: Floats
    """By turbine and start: a solution that takes it costs at least this much more than `bound`."""
    taken: Floats
    """By turbine and start: the part of it that the relaxation takes."""

    def best_starts(self, count: int) -> Bools:
        """The starts that the relaxation uses, and about `count` of least regret."""
        regret = self.regret[np.isfinite(self.regret)]
        if count >= len(regret):
            return np.isfinite(self.regret)
        return np.asarray(np.logical_or(self.taken > 1e-6, self.regret <= np.partition(regret, count)[count]))


class Relaxation:
    def __init__(self, model: Model, schedules: Ints | None = None) -> None:
        """`schedules` say which starts to try first."""
        self._model, self._highs = model, solver.created(simplex_strategy=0)
        self._choosing = model.choice >= 0
        # Where HiGHS holds each of the model's rows and columns; -1 until it does.
        self._row_at, self._column_at = np.full(len(model.ceiling), -1), np.full(len(model.upper), -1)
        rows, columns = np.ones(len(model.ceiling), dtype=bool), np.ones(len(model.upper), dtype=bool)
        if len(model.starts) > LARGE_FROM:
            rows = model.equal.copy()
            columns[model.starts] = sum(map(model.taken, () if schedules is None else schedules))
        self._take_rows(rows)
        self._take_columns(columns, np.zeros(len(columns)))

    def set_ceilings(self, rows: Ints, ceilings: Floats) -> None:
        self._model.ceiling[rows] = ceilings
        self._take_rows(np.isin(np.arange(len(self._row_at)), rows))
        for row, ceiling in zip(self._row_at[rows].tolist(), ceilings.tolist(), strict=True):
            solver.checked(self._highs.changeRowBounds(row, -np.inf, ceiling))

    def minimise(self, cost: Floats, clock: Clock) -> Prices:
        model, highs = self._model, self._highs
        held = self._column_at >= 0
        highs.changeColsCost(int(held.sum()), self._column_at[held], cost[held])
        duals, values = np.zeros(len(model.ceiling)), np.zeros(len(cost))
        best = (*self._priced(cost, duals), duals)
        self._take_columns(self._cheapest(best[1]), cost)
        while not clock.over and solver.run(highs, clock) and (solution := highs.getSolution()).dual_valid:
            if highs.getModelStatus().name == "kOptimal":
                values = np.append(solution.col_value, 0.0)[self._column_at]
            duals = np.nan_to_num(np.append(solution.row_dual, 0.0))[self._row_at] * np.isfinite(model.ceiling)
            duals = np.where(model.equal, duals, np.minimum(duals, 0))
            bound, reduced = self._priced(cost, duals)
            if bound >= best[0]:
                best = bound, reduced, duals
            if self._take_rows(model.excess(values) > 1e-6):
                continue
            reduced = np.where(self._column_at < 0, reduced, np.inf)
            if not self._take_columns(self._cheapest(reduced) & (reduced < -1e-6), cost):
                break
        bound, reduced, duals = best
        dearest = -self._priced(-cost, np.zeros(len(duals)))[0]
        regret = model.by_start(reduced, np.inf)
        regret -= regret.min(axis=1, keepdims=True)
        return Prices(np.inf if bound > dearest + 1e-4 else bound, duals, regret, model.by_start(values, 0))

    def _priced(self, cost: Floats, duals: Floats) -> tuple[float, Floats]:
        """The bound that these duals prove, less what rounding can have added, and the reduced costs."""
        model = self._model
        row, column, value = model.entries
        reduced = cost - np.bincount(column, value * duals[row], minlength=len(cost))
        least = self._least(reduced)
        free = ~self._choosing & (reduced < 0)
        terms = np.concatenate(
            [duals[duals != 0] * model.ceiling[duals != 0], least[least < np.inf], reduced[free] * model.upper[free]]
        )
        return float(terms.sum() - 1e-13 * np.abs(terms).sum()), reduced

    def _least(self, reduced: Floats) -> Floats:
        """By row of a choice."""
        least = np.full(len(self._model.ceiling), np.inf)
        np.minimum.at(least, self._model.choice[self._choosing], reduced[self._choosing])
        return least

    def _cheapest(self, reduced: Floats) -> Bools:
        """One column of each choice. Ties go a different way for each, or all turbines would ask for one period."""
        nudged = reduced + 1e-7 * np.random.default_rng(self._highs.getNumCol()).random(len(reduced))
        return np.asarray(np.logical_and(self._choosing, nudged == self._least(nudged)[self._model.choice]))

    def _take_rows(self, wanted: Bools) -> bool:
        """Whether any of them was new."""
        model, highs = self._model, self._highs
        if not (wanted := wanted & (self._row_at < 0)).any():
            return False
        first, (row, column, value) = highs.getNumRow(), model.entries
        self._row_at[wanted] = first + np.arange(wanted.sum())
        own = wanted[row] & (self._column_at[column] >= 0)
        entries = Entries(self._row_at[row[own]] - first, self._column_at[column[own]], value[own])
        solver.add_rows(highs, entries, model.ceiling[wanted], model.equal[wanted])
        wanted[model.choice[self._choosing]] = False
        for sign, rows in ((-1, self._row_at[wanted]), (1, self._row_at[wanted & model.equal])):
            slack = joined((rows, np.arange(len(rows)), sign))
            solver.add_columns(highs, slack, np.full(len(rows), _PENALTY), np.full(len(rows), np.inf))
        return True

    def _take_columns(self, wanted: Bools, cost: Floats) -> bool:
        """Whether any of them was new."""
        if not (wanted := wanted & (self._column_at < 0)).any():
            return False
        first, (row, column, value) = self._highs.getNumCol(), self._model.entries
        self._column_at[wanted] = first + np.arange(wanted.sum())
        own = wanted[column] & (self._row_at[row] >= 0)
        entries = Entries(self._row_at[row[own]], self._column_at[column[own]] - first, value[own])
        # A choice's own row keeps its columns below 1, and then carries the whole dual.
        upper = np.where(self._choosing, np.inf, self._model.upper)
        solver.add_columns(self._highs, entries, cost[wanted], upper[wanted])
        return True
