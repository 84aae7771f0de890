"""The LP relaxation, solved by adding columns as they prove useful, so that it serves the largest farms too."""

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.milp import solver
from windpm_core.milp.clock import Clock
from windpm_core.milp.model import LARGE_FROM, Model
from windpm_core.milp.program import joined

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
        return (self.taken > 1e-6) | (self.regret <= np.partition(regret, count)[count])


class Relaxation:
    def __init__(self, model: Model, schedules: Ints | None = None) -> None:
        """`schedules` say which starts to try first."""
        self._model, self._highs = model, solver.with_rows(model, simplex_strategy=0)
        self._choosing = model.choice >= 0
        loose = np.setdiff1d(np.arange(len(model.ceiling)), model.choice)
        rows = np.append(loose, loose[model.equal[loose]])
        self._slacks = len(rows)
        slack = joined((rows, np.arange(len(rows)), np.where(np.arange(len(rows)) < len(loose), -1, 1)))
        solver.add_columns(self._highs, slack, np.full(len(rows), _PENALTY), np.full(len(rows), np.inf))
        self._taken = np.zeros(0, dtype=np.int64)
        wanted = np.ones(len(model.upper), dtype=bool)
        if len(model.starts) > LARGE_FROM:
            wanted[model.starts] = sum(map(model.taken, () if schedules is None else schedules))
        self._take(wanted, np.zeros(len(wanted)))

    def set_ceilings(self, rows: Ints, ceilings: Floats) -> None:
        self._model.ceiling[rows] = ceilings
        for row, ceiling in zip(rows.tolist(), ceilings.tolist(), strict=True):
            solver.checked(self._highs.changeRowBounds(row, -np.inf, ceiling))

    def minimise(self, cost: Floats, clock: Clock) -> Prices:
        model, highs = self._model, self._highs
        highs.changeColsCost(len(self._taken), self._slacks + np.arange(len(self._taken)), cost[self._taken])
        duals, values = np.zeros(len(model.ceiling)), np.zeros(len(cost))
        best = (*self._priced(cost, duals), duals)
        self._take(self._cheapest(best[1]), cost)
        while not clock.over and solver.run(highs, clock) and (solution := highs.getSolution()).dual_valid:
            values[self._taken] = np.array(solution.col_value)[self._slacks :]
            duals = np.nan_to_num(solution.row_dual) * np.isfinite(model.ceiling)
            duals = np.where(model.equal, duals, np.minimum(duals, 0))
            bound, reduced = self._priced(cost, duals)
            if bound >= best[0]:
                best = bound, reduced, duals
            reduced = reduced.copy()
            reduced[self._taken] = np.inf
            if not self._take(self._cheapest(reduced) & (reduced < -1e-6), cost):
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
        nudged = reduced + 1e-7 * np.random.default_rng(len(self._taken)).random(len(reduced))
        return self._choosing & (nudged == self._least(nudged)[self._model.choice])

    def _take(self, wanted: Bools, cost: Floats) -> bool:
        """Whether any of the columns was new."""
        wanted[self._taken] = False
        if len(new := np.flatnonzero(wanted)):
            row, column, value = self._model.entries
            own = wanted[column]
            entries = joined((row[own], np.searchsorted(new, column[own]), value[own]))
            # A choice's own row keeps its columns below 1, and then carries the whole dual.
            solver.add_columns(
                self._highs, entries, cost[new], np.where(self._choosing, np.inf, self._model.upper)[new]
            )
            self._taken = np.append(self._taken, new)
        return bool(len(new))
