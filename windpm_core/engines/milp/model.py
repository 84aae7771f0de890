"""The constraints in a time-indexed formulation.

The paper's binary b[i, s] is 1 if job i starts in period s. It exists only where that start is allowed and
exceeds no limit by itself. That keeps a huge use out of the rows, where it would hide the others.

    one start per job i:          sum over s of b[i, s] = 1
    a `Limit` in period t:        sum over i and s of use[i, s, t] * b[i, s] <= ceiling[t]
    a `Total`:                    the same, summed over t
    an `Order` of i before j:     see `_order`

A group of jobs is under way in period t if its *leader*, its longest job, is; or else if the column e[g, t] is 1. So
the leader's starts bear the group's amounts, and the LP has a useful bound before it holds any row of `_tie_extras`.
"""

from typing import TypeVar

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, ranges, tolerance
from windpm_core.engines.milp.program import Entries, Program, joined
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import Limit, Total, Use
from windpm_core.model.problem import Problem
from windpm_core.model.rules import Rules, above_least

LARGE_FROM = 6000
"""A model with more allowed starts than this is large: HiGHS is given only a subset of them at a time."""

# Disaggregated precedence rows give a far stronger LP bound, but their size grows with the square of the horizon.
_ORDER_ENTRIES = 1_000_000
U = TypeVar("U", bound=Use)


class Model(Program):
    """The start columns b, and the rows of some rules. The start columns come first, sorted by job, and e follows.

    Args:
        rules: The rules to state.
        within: Shape (jobs, periods). If given, only these starts get a column, which makes a restricted model.

    Attributes:
        has_column: Shape (jobs, periods): True for the starts that have a column.
        starts: The indices of the start columns.
        job: By start column, its job.
        start: By start column, the first period of the outage.
        end: By start column, the first period after the outage.
        footprint: The periods that the outages cover, with a row for each start column.
        has_extra: Shape (groups, periods): True where a job other than the leader can be under way.
        extras: The indices of the columns e, which exist only there.
    """

    def __init__(self, rules: Rules, within: Bools | None = None) -> None:
        super().__init__()
        self._rules = rules
        self.farm = farm = rules.farm
        self.has_column = rules.usable if within is None else rules.usable & within
        self.job, self.start = np.nonzero(self.has_column)
        self.end = farm.ends[self.has_column]
        self.starts = self.add_choices(len(farm.jobs), self.job, integer=True)
        shape = len(self.starts), farm.periods
        self.footprint = Footprint.of_outages(shape, self.starts, self.job, self.start, self.end)
        self._tie_extras()
        for limit in rules.limits:
            self.add_limit(limit)
        for total in rules.totals:
            self.add_total(total)
        self.add_orders(rules.links)

    def _tie_extras(self) -> None:
        """Add the columns e and their rows.

        With x[i, t] for the sum of b over the starts of job i that cover t:

            x[i, t] <= x[leader, t] + e[g, t] <= 1    for each other job i of the group
            e[g, t] <= the sum of those x[i, t]

        The last is needed where a shared amount is negative, or where a floor or a curve rewards it.
        """
        groups, cells, periods = self._rules.groups, self.footprint.active, self.farm.periods
        cell, group = groups.of_each(cells.job)
        column, job, place = cells.row[cell], cells.job[cell], group * periods + cells.period[cell]
        follows = job != self._rules.leader_of[group]
        self.has_extra = np.bincount(place[follows], minlength=len(groups) * periods).reshape(-1, periods) > 0
        self.extras = self.add_columns(int(self.has_extra.sum()))
        if not len(self.extras):
            return
        extra, every = self.has_extra.cumsum()[place] - 1, np.arange(len(self.extras))
        leads = ~follows & self.has_extra.ravel()[place]
        under_way = joined((extra[leads], column[leads], 1), (every, self.extras, 1))
        pairs, pair = np.unique(extra[follows] * len(self.farm.jobs) + job[follows], return_inverse=True)
        covered = joined((pair, column[follows], 1), _repeated(under_way, pairs // len(self.farm.jobs), -1))
        self.add_rows(covered, np.zeros(len(pairs)))
        self.add_rows(under_way, np.ones(len(every)))
        self.add_rows(joined((every, self.extras, 1), (extra[follows], column[follows], -1)), np.zeros(len(every)))

    def led(self, use: U) -> U:
        """A form without groups, in which each group's leader bears its amounts."""
        return use if use.while_any is None else use.unshared(self._rules.leaders.by_job(use.while_any))

    def use(self, use: Use) -> Entries:
        """The coefficients use[i, s, t], and those of e: what each column uses in each period. Periods are the rows."""
        cells = self.footprint.active
        parts = [Entries(cells.period, cells.row, self.own_amounts(self.led(use)))]
        if use.while_any is not None:
            parts.append(Entries(self.has_extra.nonzero()[1], self.extras, use.while_any[self.has_extra]))
        if isinstance(use, Limit) and use.after_end is not None:
            cells, step = self.footprint.following(use.after_end.shape[1])
            parts.append(Entries(cells.period, cells.row, use.after_end[cells.job, step]))
        return joined(*parts) if len(parts) > 1 else parts[0]

    def priced(self, use: Use, prices: Floats) -> Floats:
        """By column: what it uses, at a price for each period."""
        period, column, amount = self.use(use)
        return np.bincount(column, amount * prices[period], len(self.upper)).astype(float)

    def own_amounts(self, use: Use) -> Floats:
        """By active cell of the footprint: what the job takes there, apart from shared amounts."""
        cells, offset = self.footprint.active, self.footprint.offset
        amount = np.zeros(len(offset))
        if use.while_active is not None:
            amount += use.while_active[cells.job, cells.period]
        after_last_cell = np.cumsum(self.end - self.start)
        if use.at_start is not None:
            amount[after_last_cell - (self.end - self.start)] += use.at_start[self.job, self.start]
        if use.at_end is not None:
            amount[after_last_cell - 1] += use.at_end[self.job, self.end - 1]
        if use.profile is not None:
            amount += use.profile[cells.job, np.minimum(offset, use.profile.shape[1] - 1)]
        return amount

    def add_limit(self, limit: Limit, *slack: Entries) -> None:
        """Add a capacity row for each period. `slack` holds the coefficients of any slack columns in those rows."""
        self.add_rows(joined(self.use(limit), *slack), limit.ceiling + tolerance(limit.ceiling))

    def add_total(self, total: Total, *slack: Entries) -> None:
        """Add the row of a total, from which each job's least use is taken out. `slack` is as in `add_limit`."""
        extra, room = above_least(self.led(total), self._rules)
        uses = self.by_column(extra, total.while_any)
        self.add_rows(joined((0, np.arange(len(uses)), uses), *slack), np.array([room + tolerance(total.ceiling)]))

    def add_orders(self, links: Ints, waivers: Ints | None = None) -> None:
        """Add precedence rows, for pairs as in `Rules.links`.

        `waivers` holds a binary column for each pair, which switches its rows off through a big-M coefficient.
        """
        disaggregated = len(links) * self.farm.periods**2 <= _ORDER_ENTRIES
        columns_of = np.split(self.starts, np.searchsorted(self.job, np.arange(1, len(self.farm.jobs))))
        parts: list[Entries] = []
        rhs: list[float] = []
        for k, (first, second, least, most) in enumerate(links.tolist()):
            before, after = columns_of[first], columns_of[second]
            if first == second:  # A job cannot precede itself, so it may take no start.
                blocks = [(joined((0, before, 1)), [0.0], 1)]
            else:
                blocks = [_order(before, self.end[before] + least, after, self.start[after], disaggregated)]
            if first != second and most < self.farm.periods:
                blocks.append(_order(after, self.start[after], before, self.end[before] + most, disaggregated))
            for entries, own_rhs, big_m in blocks:
                parts.append(entries._replace(row=len(rhs) + entries.row))
                if waivers is not None:
                    parts.append(joined((len(rhs) + np.arange(len(own_rhs)), waivers[k], -big_m)))
                rhs += own_rhs
        if parts:
            self.add_rows(joined(*parts), np.array(rhs))

    def exclude(self, schedule: Ints) -> None:
        """Add a no-good cut, which rules out this one schedule: the sum of its b is at most jobs - 1."""
        self.add_rows(joined((0, self.starts, self.encode(schedule))), np.array([len(schedule) - 1.0]))

    def encode(self, schedule: Ints) -> Floats:
        """The values of the start columns for a schedule."""
        return np.equal(self.start, schedule[self.job]).astype(float)

    def decode(self, values: Floats) -> Ints:
        """The schedule in which each job takes its start column of greatest value."""
        starts: Ints = self.by_start(values, -np.inf).argmax(axis=1)
        return starts

    def by_start(self, values: Floats, missing: float) -> Floats:
        """Values by column as a table of shape (jobs, periods), with `missing` where a start has no column."""
        table = np.full(self.farm.shape, missing)
        table[self.has_column] = values[self.starts]
        return table

    def by_column(self, table: Floats, shared: Floats | None = None) -> Floats:
        """Values by column, from a table of shape (jobs, periods) and one for e. Any other column gets 0."""
        values = np.zeros(len(self.upper))
        values[self.starts] = table[self.has_column]
        values[self.extras] = 0.0 if shared is None else shared[self.has_extra]
        return values

    def completed(self, starts: Floats) -> Floats:
        """The values of all columns for those of the start columns, which may be fractions. Each e is at its least."""
        cells, groups, (jobs, periods) = self.footprint.active, self._rules.groups, self.farm.shape
        x = np.bincount(cells.job * periods + cells.period, starts[cells.row], jobs * periods).reshape(jobs, periods)
        under_way = np.zeros(self.has_extra.shape)
        np.maximum.at(under_way, groups.group, x[groups.job])
        return self.by_column(self.by_start(starts, 0), under_way - x[self._rules.leader_of])


def _order(
    before: Ints, earlier: Ints, after: Ints, later: Ints, disaggregated: bool
) -> tuple[Entries, list[float], int]:
    """Rows that keep a time of one job at or before a time of another. Each job's columns come with their times.

    Aggregated, there is one row: (the earlier time) - (the later time) <= 0. Disaggregated, there is one for each time
    t that the later may have: [the earlier is after t] + [the later is at or before t] <= 1.

    Returns:
        The coefficients, the right-hand sides, and the most by which a row can be violated.
    """
    if not disaggregated:
        return joined((0, before, earlier), (0, after, -later)), [0.0], int(earlier.max(initial=1))
    unfinished, begun = (earlier > later[:, None]).nonzero(), (later <= later[:, None]).nonzero()
    return joined((unfinished[0], before[unfinished[1]], 1), (begun[0], after[begun[1]], 1)), [1.0] * len(after), 1


def _repeated(entries: Entries, rows: Ints, factor: float) -> Entries:
    """The matrix whose rows are these rows of another, times a factor."""
    order = np.argsort(entries.row, kind="stable")
    first, stop = (np.searchsorted(entries.row[order], rows, side) for side in ("left", "right"))
    row, number = ranges(stop - first)
    taken = order[first[row] + number]
    return Entries(row, entries.column[taken], factor * entries.value[taken])


def with_schedule(starts: Bools, schedule: Ints | None) -> Bools:
    """A mask of shape (jobs, periods), with the schedule's own starts added."""
    return starts if schedule is None else starts | (np.arange(starts.shape[1]) == schedule[:, None])


def verdicts(problem: Problem, starts: Ints) -> Bools:
    """Whether each schedule satisfies the MILP's rows. Black-box rules have no rows, so they are not checked."""
    model = Model(problem)
    columns = (model.completed(model.encode(each)) for each in np.atleast_2d(starts))
    return np.array([not model.violations(values).any() for values in columns], dtype=bool)
