"""The rules as rows over the paper's b: a binary for each turbine and allowed start."""

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.engines.milp.program import Entries, Program, joined
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import Limit, Use
from windpm_core.model.problem import Problem
from windpm_core.model.rules import Rules

LARGE_FROM = 6000
"""With more allowed starts than this, HiGHS is only given a part of them at a time."""

# A row per pair and period bounds far better than one per pair, but grows with the square of the horizon.
_ORDER_ENTRIES = 1_000_000


class Model(Program):
    """Its first columns are the starts, by turbine. `within` narrows them further."""

    def __init__(self, rules: Rules, within: Bools | None = None) -> None:
        super().__init__()
        self.farm = farm = rules.farm
        self.open = rules.allowed if within is None else rules.allowed & within
        self.turbine, self.start = np.nonzero(self.open)
        self.end = farm.ends[self.open]
        self.starts = self.add_choices(len(farm.turbines), self.turbine, whole=True)
        shape = len(self.starts), farm.periods
        self.footprint = Footprint.of_outages(shape, self.starts, self.turbine, self.start, self.end)
        for limit in rules.limits:
            self.add_limit(limit)
        self.add_orders([pair for order in rules.orders for pair in order.pairs.tolist()])

    def use(self, use: Use) -> Entries:
        """What each start uses in each period of its outage, with the periods as rows."""
        cells, offset = self.footprint.active, self.footprint.offset
        amount = np.zeros(len(offset))
        if use.while_active is not None:
            amount += use.while_active[cells.turbine, cells.period]
        after = np.cumsum(self.end - self.start)
        if use.at_start is not None:
            amount[after - (self.end - self.start)] += use.at_start[self.turbine, self.start]
        if use.at_end is not None:
            amount[after - 1] += use.at_end[self.turbine, self.end - 1]
        if use.profile is not None:
            amount += use.profile[cells.turbine, np.minimum(offset, use.profile.shape[1] - 1)]
        return Entries(cells.period, cells.row, amount)

    def add_limit(self, limit: Limit, *relief: Entries) -> None:
        self.add_rows(joined(self.use(limit), *relief), limit.ceiling + tolerance(limit.ceiling))

    def add_orders(self, pairs: list[list[int]], waivers: Ints | None = None) -> None:
        """`waivers` holds a column for each pair, which lifts its rule."""
        by_period = len(pairs) * self.farm.periods**2 <= _ORDER_ENTRIES
        own = np.split(self.starts, np.searchsorted(self.turbine, np.arange(1, len(self.farm.turbines))))
        parts: list[Entries] = []
        ceilings: list[float] = []
        for k, (first, second) in enumerate(pairs):
            before, after, row = own[first], own[second], len(ceilings)
            if first == second:
                entries, ceiling, lift = joined((row, before, 1)), [0.0], 1
            elif by_period:
                # In no period has the second begun while the first has yet to end.
                periods = self.start[after, None]
                unfinished, begun = (self.end[before] > periods).nonzero(), (self.start[after] <= periods).nonzero()
                entries = joined((row + unfinished[0], before[unfinished[1]], 1), (row + begun[0], after[begun[1]], 1))
                ceiling, lift = [1.0] * len(periods), 1
            else:
                entries = joined((row, before, self.end[before]), (row, after, -self.start[after]))
                ceiling, lift = [0.0], self.farm.periods
            parts += (
                [entries] if waivers is None else [entries, joined((row + np.arange(len(ceiling)), waivers[k], -lift))]
            )
            ceilings += ceiling
        if pairs:
            self.add_rows(joined(*parts), np.array(ceilings))

    def exclude(self, schedule: Ints) -> None:
        """Rule out this one schedule."""
        self.add_rows(joined((0, self.starts, self.taken(schedule))), np.array([len(schedule) - 1.0]))

    def taken(self, schedule: Ints) -> Floats:
        """By start column: 1 where the schedule takes it."""
        return np.equal(self.start, schedule[self.turbine]).astype(float)

    def schedule(self, values: Floats) -> Ints:
        """Each turbine's start of greatest value."""
        starts: Ints = self.by_start(values, -np.inf).argmax(axis=1)
        return starts

    def by_start(self, values: Floats, closed: float) -> Floats:
        """Values by column as a table by turbine and start."""
        table = np.full(self.farm.shape, closed)
        table[self.open] = values[self.starts]
        return table


def with_schedule(starts: Bools, schedule: Ints | None) -> Bools:
    """A mask by turbine and start, and the schedule's own starts too."""
    return starts if schedule is None else starts | (np.arange(starts.shape[1]) == schedule[:, None])


def verdicts(problem: Problem, starts: Ints) -> Bools:
    """Whether the MILP's rows accept each schedule. Rules without a form have no rows."""
    model = Model(problem)
    return np.array([not model.excess(model.taken(schedule)).any() for schedule in np.atleast_2d(starts)], dtype=bool)
