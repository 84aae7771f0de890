"""The perfect-foresight bound: a score that no log of shifts can beat, even with the year's weather known.

The score is the energy lost, plus a turbine's best day for each shift that is late or undone. Three relaxations make
the jobs independent of each other:

1. Jobs that could share a stop each bear a share of the turbine's loss, and a day's shares add up to at most 1.
2. A job with an `after` waits only for the earliest day on which those jobs could end.
3. The fleet's places are priced instead of limited (Lagrangian relaxation).

Each job's cheapest shifts then follow by dynamic programming. Any shares and prices give a valid bound. Good ones are
the duals of a linear program on kinds of alike jobs, so its simplifications can only loosen the bound.
"""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.operations.samples import Samples
from windpm_core.operations.season import Season

# Jobs are merged ever more coarsely, until the program is small enough. The key is the days to within which their dates
# must agree. No clock limits the work, so the bound is the same on every machine.
_MOST_COLUMNS = {1: 2000, 7: 6000, 30: 6000, 90: 6000, 1000: 12_000}
# The primal simplex method is several times quicker on these flows.
_OPTIONS = {"output_flag": False, "presolve": "off", "simplex_strategy": 4, "simplex_iteration_limit": 20_000}


class _Jobs(NamedTuple):
    """Jobs, or kinds of jobs, in one year's weather. Each array has a row for each.

    Attributes:
        left: The shifts to work. For a kind, this is the mean.
        stays_off: True if its turbines are off between its shifts.
        begun: True if they are off already.
        stop: A number that is the same for those that share a turbine's loss, or -1.
        uses: By resource.
        deadline: The last day on which a shift is on time.
        allowed: By day: True where a shift can be worked.
        loss: By slot: what it loses if its turbines are off then.
    """

    left: Floats
    stays_off: Bools
    begun: Bools
    stop: Ints
    uses: Bools
    deadline: Ints
    allowed: Bools
    loss: Floats

    def costs(self, penalty: float, share: Floats) -> tuple[Floats, Floats, Floats]:
        """By day: what a shift adds to the score of doing nothing, and what more a first and a last shift add."""
        on_time = np.arange(self.allowed.shape[1]) <= self.deadline[:, None]
        shift = share * self.loss[:, ::2] * ~self.stays_off[:, None] - penalty * on_time
        from_then_on = (self.loss * self.stays_off[:, None])[:, ::-1].cumsum(axis=1)[:, ::-1]
        return shift, from_then_on[:, ::2] * ~self.begun[:, None], -from_then_on[:, 1::2]

    def kinds(self, step: int) -> tuple[Ints, Ints]:
        """By job: its kind, and that of its shared stop. Each stop of a kind has one job of each of the same kinds."""
        loss = self.loss.sum(axis=1)
        size = np.where(loss > 0, np.log(loss.clip(1e-9)) // (1e-6 if step == 1 else 0.4), -np.inf)
        dates = np.column_stack([self.allowed.argmax(axis=1), self.allowed.sum(axis=1), self.deadline]) // step
        left, free = self.left * (self.stays_off | (step == 1)), (self.loss == 0).sum(axis=1) * (step <= 7)
        own = _alike_rows(left, self.stays_off, self.begun, self.uses, size, free, dates).tolist()
        members: dict[int, list[int]] = {-1: []}
        place = np.zeros(len(own), dtype=np.int64)
        for job in sorted(np.flatnonzero(self.stop >= 0), key=own.__getitem__):
            place[job] = len(members.setdefault(self.stop[job], []))
            members[self.stop[job]].append(own[job])
        stop = _alike(tuple(members[each]) for each in self.stop)
        return _alike_rows(np.array(own), stop, place), np.where(self.stop < 0, -1, stop)

    def merged(self, kind: Ints, stop: Ints) -> "_Jobs":
        """A row for each kind, with the mean work and loss of its jobs, and their widest dates."""
        order, count = kind.argsort(kind="stable"), np.bincount(kind)
        edges = count.cumsum() - count
        first = order[edges]
        return _Jobs(
            left=np.bincount(kind, self.left) / count,
            stays_off=self.stays_off[first],
            begun=self.begun[first],
            stop=stop[first],
            uses=self.uses[first],
            deadline=np.maximum.reduceat(self.deadline[order], edges),
            allowed=np.logical_or.reduceat(self.allowed[order], edges),
            loss=np.add.reduceat(self.loss[order], edges) / count[:, None],
        )


class Foresight:
    """The bound of one season, for any year's weather.

    Attributes:
        penalty_mwh: What a late or undone shift adds to the score.
    """

    def __init__(self, season: Season) -> None:
        self._simulator, campaign, history = season.simulator, season.campaign, season.simulator.history
        self.penalty_mwh = float(history.energy_mwh.max())
        has_places = ~(campaign.uses @ (season.simulator.places.T == 0))
        self._may_work = campaign.may_work & has_places & (np.arange(campaign.days) >= season.start)

        # The appointments' loss is fixed, and other work is free during them.
        stops, off = season.farm.stops, np.zeros((len(history.curve), 2 * campaign.days), dtype=bool)
        self._late_appointments = 0
        for job in np.flatnonzero(campaign.appointment >= 0):
            days = campaign.appointment[job] + np.arange(campaign.shifts[job])
            off[stops.group[stops.job == job], 2 * days[0] : 2 * days[-1] + 1 : 1 + int(campaign.restart[job])] = True
            self._late_appointments += int((days[days >= season.start] > campaign.deadline[job]).sum())
        is_counted = history.efficiency[:, None] * (np.arange(2 * campaign.days) >= 2 * season.start)
        self._stopped, self._running = is_counted * off, is_counted * ~off
        self._bearers, self._stop = _bearers(season)

    def bound(self, year: Samples) -> float | None:
        """The bound in one sample of the weather, or None if the campaign has too many kinds of jobs."""
        energy, places = year.energy_mwh[self._simulator.history.curve, 0], self._simulator.places.T
        fixed = float((energy * self._stopped).sum() + self.penalty_mwh * self._late_appointments)
        if not self._simulator.left.any():
            return fixed
        jobs = self._jobs(year.workable[:, 0], energy * self._running)
        for step, most in _MOST_COLUMNS.items():
            kind, stop = jobs.kinds(step)
            kinds = jobs.merged(kind, stop)
            columns = kinds.allowed.sum(axis=1) @ np.where(kinds.stays_off, 2 * kinds.left, 1)
            if columns <= most and (duals := _duals(kinds, np.bincount(kind), places, self.penalty_mwh)):
                prices, shares = duals
                least = _least_score(jobs, prices, shares[kind], self.penalty_mwh) - float((prices * places).sum())
                return fixed + max(least, 0.0)
        return None

    def _jobs(self, workable: Bools, energy: Floats) -> _Jobs:
        simulator, campaign, left = self._simulator, self._simulator.campaign, self._simulator.left
        loss = np.zeros((len(left), energy.shape[1]))
        for job, turbine in self._bearers:
            loss[job] += energy[turbine]
        stays_off = ~campaign.restart & (campaign.shifts > 1) & (self._stop < 0) & loss.any(axis=1)
        allowed = self._in_order(self._may_work & workable[simulator.history.weather.weather_class])
        begun = stays_off & (left < campaign.shifts)
        arrays = left, stays_off, begun, self._stop, campaign.uses, campaign.deadline, allowed, loss
        return _Jobs._make(each[left > 0] for each in arrays)

    def _in_order(self, allowed: Bools) -> Bools:
        """`allowed`, without the days on which a job in `after` cannot have ended yet."""
        campaign, left = self._simulator.campaign, self._simulator.left
        booked = np.where(campaign.appointment < 0, -1, campaign.appointment + campaign.shifts - 1)
        earlier, later = self._simulator.farm.work.after.T
        waits, changed = np.full(len(left), -1), np.ones(len(left), dtype=bool)
        while (pairs := changed[earlier]).any():
            jobs, before = earlier[pairs], waits.copy()
            ends = (allowed[jobs].cumsum(axis=1) < left[jobs, None]).sum(axis=1)
            np.maximum.at(waits, later[pairs], np.where(left[jobs] > 0, ends, booked[jobs]))
            changed = waits > before
            allowed[changed] &= np.arange(campaign.days) > waits[changed, None]
        return allowed


def _bearers(season: Season) -> tuple[list[tuple[int, int]], Ints]:
    """Pairs of a job and a turbine whose loss it bears, and by job the turbine whose loss it shares, or -1.

    A turbine's longest stop bears its loss, and so do those that `after` keeps apart from that. If this is one job,
    which stops only that turbine and only in its shifts, it shares the loss with the turbine's other jobs.
    """
    campaign, left, stops = season.campaign, season.simulator.left, season.farm.stops
    in_shifts, is_local = campaign.restart | (campaign.shifts == 1), np.bincount(stops.job, minlength=len(left)) == 1
    hours = left * np.where(in_shifts, campaign.shift[1] - campaign.shift[0], 24.0)
    apart = {frozenset(pair) for pair in season.farm.work.after.tolist() if left[pair[1]] == campaign.shifts[pair[1]]}
    by_turbine: dict[int, list[int]] = {}
    for at in np.argsort(-hours[stops.job], kind="stable"):
        if left[stops.job[at]]:
            by_turbine.setdefault(int(stops.group[at]), []).append(int(stops.job[at]))
    pairs, shared = [], np.full(len(left), -1)
    for turbine, jobs in by_turbine.items():
        bearers: list[int] = []
        for job in jobs:
            bearers += [job] * all(frozenset((job, other)) in apart for other in bearers)
        if len(bearers) == 1 and in_shifts[jobs[0]] and is_local[jobs[0]] and is_local[jobs[1:]].any():
            bearers = [job for job in jobs if is_local[job]]
            shared[bearers] = turbine
        pairs += [(job, turbine) for job in bearers]
    return pairs, shared


def _alike(keys: Iterable[Hashable]) -> Ints:
    """Number some keys from 0, equal ones alike."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _alike_rows(*columns: np.ndarray) -> Ints:
    return _alike(row.tobytes() for row in np.column_stack(columns))


def _least_score(jobs: _Jobs, prices: Floats, shares: Floats, penalty: float) -> float:
    """The sum of each job's least score, if it pays for its places and bears its share of the loss."""
    shift, first, last = jobs.costs(penalty, shares)
    shift = np.where(jobs.allowed, shift + jobs.uses @ prices, np.inf)
    # `until` is the least cost of the shifts so far, by the day of the latest.
    best, rows, until, worked = np.zeros(len(shift)), np.arange(len(shift)), shift + first, 1
    while len(rows):
        is_done = jobs.left[rows] == worked
        best[rows] = np.minimum(best[rows], (until + last[rows] * is_done[:, None]).min(axis=1))
        rows, earlier = rows[~is_done], np.minimum.accumulate(until[~is_done, :-1], axis=1)
        until, worked = shift[rows] + np.pad(earlier, ((0, 0), (1, 0)), constant_values=np.inf), worked + 1
    return float((best + penalty * jobs.left + jobs.begun * jobs.loss.sum(axis=1)).sum())


def _duals(kinds: _Jobs, count: Ints, places: Ints, penalty: float) -> tuple[Floats, Floats] | None:
    """The price of a place by resource and day, and the share of its loss that a job bears by kind and day.

    A kind whose turbines stay off is a flow through the nodes (shifts worked, day), in which a job works or waits. Any
    other needs only the number of its jobs that work on each day. A shared stop must cover each of its kinds.
    The answer is None if the iterations run out.
    """
    import highspy  # Most commands do not need it.

    highs = highspy.Highs()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)

    def add_rows(most: np.ndarray) -> Ints:
        first: int = highs.getNumRow()
        highs.addRows(most.size, np.full(most.size, -np.inf), most.ravel().astype(float), 0, [], [], [])
        return first + np.arange(most.size).reshape(most.shape)

    def add_columns(cost: Floats, most: float, *entries: tuple[Ints, int]) -> None:
        """Each entry gives a row for each column, or -1 for none, and the coefficient there."""
        rows = np.column_stack([np.broadcast_to(row, cost.shape).ravel() for row, _ in entries])
        values, has = np.broadcast_to([float(value) for _, value in entries], rows.shape), rows >= 0
        starts, limits = has.sum(axis=1).cumsum() - has.sum(axis=1), (np.zeros(cost.size), np.full(cost.size, most))
        highs.addCols(cost.size, cost.ravel(), *limits, has.sum(), starts, rows[has], values[has])

    place, is_shared = add_rows(places), kinds.stop >= 0
    cover, is_covered = np.full(kinds.allowed.shape, -1), kinds.allowed & is_shared[:, None]
    cover[is_covered] = add_rows(np.zeros(is_covered.sum()))
    sharing = [np.flatnonzero(kinds.stop == stop) for stop in np.unique(kinds.stop[is_shared])]
    for own in sharing:
        days = np.flatnonzero(kinds.allowed[own].any(axis=0))
        add_columns(kinds.loss[own[0], 2 * days], np.inf, *((rows[days], -1) for rows in cover[own]))
    shares = np.ones(cover.shape) * ~is_shared[:, None]
    for kind, (shift, first, last) in enumerate(zip(*kinds.costs(penalty, shares), strict=True)):
        days, left = np.flatnonzero(kinds.allowed[kind]), kinds.left[kind]
        takes = [(rows[days], 1) for rows in (*place[kinds.uses[kind]], cover[kind])]
        if not kinds.stays_off[kind]:
            add_columns(shift[days], count[kind], (add_rows(np.array([count[kind] * left])), 1), *takes)
        elif len(days):
            cost, supply = np.tile(shift[days], (round(left), 1)), np.zeros((round(left), len(days)))
            cost[0] += first[days]
            cost[-1] += last[days]
            supply[0, 0] = count[kind]
            node = np.pad(add_rows(supply), (0, 1), constant_values=-1)
            add_columns(cost, count[kind], (node[:-1, :-1], 1), (node[1:, 1:], -1), *takes)
            add_columns(np.zeros_like(cost), count[kind], (node[:-1, :-1], 1), (node[:-1, 1:], -1))
    highs.run()
    if highs.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty):
        return None
    duals = (-np.array(highs.getSolution().row_dual)).clip(0)
    for own in sharing:
        weights = duals[cover[own]] * is_covered[own] + 1e-9
        shares[own] = weights / weights.sum(axis=0)
    return duals[place], shares
