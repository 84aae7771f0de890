"""The constraints in a time-indexed formulation.

The paper's binary b[i, s] is 1 if turbine i starts in period s. It exists only where that start is allowed and
exceeds no limit by itself. That keeps a huge use out of the rows, where it would hide the others.

    one start per turbine i:      sum over s of b[i, s] = 1
    a `Limit` in period t:        sum over i and s of use[i, s, t] * b[i, s] <= ceiling[t]
    an `Order` of i before j:     see `_disaggregated_order` and `_aggregated_order`
"""

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.engines.milp.program import Entries, Program, joined
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import Limit, Use
from windpm_core.model.problem import Problem
from windpm_core.model.rules import Rules

LARGE_FROM = 6000
"""A model with more allowed starts than this is large: HiGHS is given only a subset of them at a time."""

# Disaggregated precedence rows give a far stronger LP bound, but their size grows with the square of the horizon.
_ORDER_ENTRIES = 1_000_000


class Model(Program):
    """The start columns b, and the rows of some rules. The start columns come first, sorted by turbine.

    Args:
        rules: The rules to state.
        within: Shape (turbines, periods). If given, only these starts get a column, which makes a restricted model.

    Attributes:
        has_column: Shape (turbines, periods): True for the starts that have a column.
        starts: The indices of the start columns.
        turbine: By start column, its turbine.
        start: By start column, the first period of the outage.
        end: By start column, the first period after the outage.
        footprint: The periods that the outages cover, with a row for each start column.
    """

    def __init__(self, rules: Rules, within: Bools | None = None) -> None:
        super().__init__()
        self.farm = farm = rules.farm
        self.has_column = rules.usable if within is None else rules.usable & within
        self.turbine, self.start = np.nonzero(self.has_column)
        self.end = farm.ends[self.has_column]
        self.starts = self.add_choices(len(farm.turbines), self.turbine, integer=True)
        shape = len(self.starts), farm.periods
        self.footprint = Footprint.of_outages(shape, self.starts, self.turbine, self.start, self.end)
        for limit in rules.limits:
            self.add_limit(limit)
        self.add_orders([pair for order in rules.orders for pair in order.pairs.tolist()])

    def use(self, use: Use) -> Entries:
        """The coefficients use[i, s, t]: what each start column uses in each period. The periods are the rows."""
        cells, offset = self.footprint.active, self.footprint.offset
        amount = np.zeros(len(offset))
        if use.while_active is not None:
            amount += use.while_active[cells.job, cells.period]
        after_last_cell = np.cumsum(self.end - self.start)
        if use.at_start is not None:
            amount[after_last_cell - (self.end - self.start)] += use.at_start[self.turbine, self.start]
        if use.at_end is not None:
            amount[after_last_cell - 1] += use.at_end[self.turbine, self.end - 1]
        if use.profile is not None:
            amount += use.profile[cells.job, np.minimum(offset, use.profile.shape[1] - 1)]
        return Entries(cells.period, cells.row, amount)

    def add_limit(self, limit: Limit, *slack: Entries) -> None:
        """Add a capacity row for each period. `slack` holds the coefficients of any slack columns in those rows."""
        self.add_rows(joined(self.use(limit), *slack), limit.ceiling + tolerance(limit.ceiling))

    def add_orders(self, pairs: list[list[int]], waivers: Ints | None = None) -> None:
        """Add precedence rows: in each pair of turbines, the first ends before the second starts.

        `waivers` holds a binary column for each pair, which switches its rows off through a big-M coefficient.
        """
        disaggregated = len(pairs) * self.farm.periods**2 <= _ORDER_ENTRIES
        columns_of = np.split(self.starts, np.searchsorted(self.turbine, np.arange(1, len(self.farm.turbines))))
        parts: list[Entries] = []
        rhs: list[float] = []
        for k, (first, second) in enumerate(pairs):
            before, after = columns_of[first], columns_of[second]
            if first == second:  # A turbine cannot precede itself, so it may take no start.
                entries, own_rhs, big_m = joined((0, before, 1)), [0.0], 1
            elif disaggregated:
                entries, own_rhs, big_m = self._disaggregated_order(before, after), [1.0] * len(after), 1
            else:
                entries, own_rhs, big_m = self._aggregated_order(before, after), [0.0], self.farm.periods
            parts.append(entries._replace(row=len(rhs) + entries.row))
            if waivers is not None:
                parts.append(joined((len(rhs) + np.arange(len(own_rhs)), waivers[k], -big_m)))
            rhs += own_rhs
        if pairs:
            self.add_rows(joined(*parts), np.array(rhs))

    def _disaggregated_order(self, before: Ints, after: Ints) -> Entries:
        """A row for each start t of the second turbine: [first is not finished by t] + [second starts by t] <= 1."""
        periods = self.start[after, None]
        unfinished, begun = (self.end[before] > periods).nonzero(), (self.start[after] <= periods).nonzero()
        return joined((unfinished[0], before[unfinished[1]], 1), (begun[0], after[begun[1]], 1))

    def _aggregated_order(self, before: Ints, after: Ints) -> Entries:
        """One row: (end of the first turbine) - (start of the second) <= 0."""
        return joined((0, before, self.end[before]), (0, after, -self.start[after]))

    def exclude(self, schedule: Ints) -> None:
        """Add a no-good cut, which rules out this one schedule: the sum of its b is at most turbines - 1."""
        self.add_rows(joined((0, self.starts, self.encode(schedule))), np.array([len(schedule) - 1.0]))

    def encode(self, schedule: Ints) -> Floats:
        """The values of the start columns for a schedule."""
        return np.equal(self.start, schedule[self.turbine]).astype(float)

    def decode(self, values: Floats) -> Ints:
        """The schedule in which each turbine takes its start column of greatest value."""
        starts: Ints = self.by_start(values, -np.inf).argmax(axis=1)
        return starts

    def by_start(self, values: Floats, missing: float) -> Floats:
        """Values by column as a table of shape (turbines, periods), with `missing` where a start has no column."""
        table = np.full(self.farm.shape, missing)
        table[self.has_column] = values[self.starts]
        return table

    def by_column(self, table: Floats) -> Floats:
        """A table of shape (turbines, periods) as values by column, with 0 for the columns that are not starts."""
        return np.pad(table[self.has_column], (0, len(self.upper) - len(self.starts)))


def with_schedule(starts: Bools, schedule: Ints | None) -> Bools:
    """A mask of shape (turbines, periods), with the schedule's own starts added."""
    return starts if schedule is None else starts | (np.arange(starts.shape[1]) == schedule[:, None])


def verdicts(problem: Problem, starts: Ints) -> Bools:
    """Whether each schedule satisfies the MILP's rows. Black-box rules have no rows, so they are not checked."""
    model = Model(problem)
    return np.array([not model.violations(model.encode(each)).any() for each in np.atleast_2d(starts)], dtype=bool)
