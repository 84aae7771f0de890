"""Serial list scheduling: each job in turn takes the first start that fits, or that breaks the soft rules least.

This module imports numba, so code that runs while a farm is loaded must import it only when it is needed.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.jit import entry, inlined
from windpm_core.model.rules import Rules, without

# The unit of penalty is one period outside a window, or one in which a ceiling of 0 is exceeded.
_PENALTY_PER_RAISED_CEILING = 30.0


class _Arrays(NamedTuple):
    fault: Floats  # By job and start: the penalty of the soft windows, or infinity if a hard one forbids it.
    ends: Ints
    use: NDArray[np.float32]  # By job, period and limit.
    is_open: Bools  # By period and limit.
    is_soft: Bools  # By limit.
    links: Ints  # Sorted by their second job.
    first_link: Ints  # By job, and once more at the end.


class ListScheduler:
    """Builds schedules that keep the windows, the orders' least lags, and what limits count while a job is active.

    It does not know the other timings, totals or black-box rules, so the caller must check its schedules.

    Args:
        rules: The rules to keep.
        soft: The plugins whose windows and limits may be broken, at a penalty. A soft ceiling is raised in all its
            open periods at once, and the jobs that follow use that room at no penalty.
    """

    def __init__(self, rules: Rules, soft: Collection[str] = ()) -> None:
        limits = [limit.alone for limit in rules.limits if not limit.is_floor and limit.alone.while_active is not None]
        farm, self._allowed = rules.farm, (without(rules, soft) if soft else rules).allowed
        use = np.zeros((*farm.shape, len(limits)), dtype=np.float32)
        for number, limit in enumerate(limits):
            use[..., number] = limit.while_active
        ceilings = np.ascontiguousarray(np.reshape([limit.ceiling for limit in limits], (-1, farm.periods)).T)
        self._room, self._is_pinned = ceilings + 100 * tolerance(ceilings), self._allowed.sum(axis=1) == 1
        faults = (form.fault.by_start(farm) for form in rules.windows if form.plugin in soft)
        fault = sum(faults, np.where(self._allowed, 0, np.inf))
        is_soft = np.array([limit.plugin in soft for limit in limits], dtype=bool)
        links = rules.links[rules.links[:, 1].argsort()]
        first_link = links[:, 1].searchsorted(np.arange(len(farm.jobs) + 1))
        self._arrays = _Arrays(fault, np.array(farm.ends), use, ceilings > 0, is_soft, links, first_link)

    def schedule(self, wanted: Ints, rank: Floats | Ints, leader: Ints) -> Ints | None:
        """Each job's start, or None if a job fits nowhere.

        Args:
            wanted: By job: the start to try first. Later ones are tried next, and then earlier ones.
            rank: By job: the smaller, the sooner it is placed. Of equal ones, a leader goes first.
            leader: By job: another job whose start it wants instead, or itself.
        """
        penalty, starts = self._placed(self._arrays, wanted, rank, leader)
        return starts if penalty < np.inf else None

    def by_urgency(self, on_time: Bools) -> tuple[float, Ints]:
        """The penalty and the starts by the latest start time rule, with each job where it ends soonest.

        `on_time` marks each job's starts that would be in time. A job that fits nowhere gets -1, at infinite penalty.
        """
        fault, ends = self._arrays.fault, self._arrays.ends
        fault = np.where(np.arange(ends.shape[1]) <= self._latest_starts(self._allowed)[:, None], fault, np.inf)
        # A start is dominated by the next if that ends as soon: the job would only hold its resources for longer.
        fault[:, :-1][(ends[:, 1:] <= ends[:, :-1]) & (fault[:, 1:] <= fault[:, :-1])] = np.inf
        jobs = np.arange(len(ends))
        return self._placed(self._arrays._replace(fault=fault), 0 * jobs, self._latest_starts(on_time), jobs)

    def _latest_starts(self, starts: Bools) -> Ints:
        """The critical path method's backward pass: each job's last start that leaves its followers time, or -1."""
        first, second, lag, _ = self._arrays.links.T
        period = np.where(starts, np.arange(starts.shape[1]), -1)
        latest: Ints = period.max(axis=1)
        for _ in first:
            in_time = self._arrays.ends[first] <= (latest[second] - lag)[:, None]
            if not ((room := np.where(in_time, period[first], -1).max(axis=1)) < latest[first]).any():
                break
            np.minimum.at(latest, first, room)
        return latest

    def _placed(self, arrays: _Arrays, wanted: Ints, rank: Floats | Ints, leader: Ints) -> tuple[float, Ints]:
        jobs = np.arange(len(wanted))
        turn = np.empty(len(jobs), dtype=np.int64)
        turn[np.lexsort((leader != jobs, leader, rank[leader], ~self._is_pinned))] = jobs
        first, second = arrays.links[~self._is_pinned[arrays.links[:, 1]], :2].T
        for _ in first:  # Orders may form a cycle, so the rounds are limited.
            if (turn[second] > turn[first]).all():
                break
            np.maximum.at(turn, second, turn[first] + 1)
        order, wanted, starts = turn.argsort(kind="stable"), np.array(wanted, dtype=np.int64), np.full(len(jobs), -1)
        return _place_all(arrays, order, wanted, leader, self._room.copy(), starts), starts


@entry
def _place_all(arrays: _Arrays, order: Ints, wanted: Ints, leader: Ints, room: Floats, starts: Ints) -> float:
    periods, total = len(room), 0.0
    for job in order:
        ready, least = 0, np.inf
        for link in range(arrays.first_link[job], arrays.first_link[job + 1]):
            earlier = arrays.links[link, 0]
            if starts[earlier] >= 0:
                ready = max(ready, arrays.ends[earlier, starts[earlier]] + arrays.links[link, 2])
        first = min(max(ready, starts[leader[job]] if starts[leader[job]] >= 0 else wanted[job]), periods)
        for step in range(periods - ready):
            start = first + step if first + step < periods else periods - 1 - step
            if arrays.fault[job, start] >= least:
                continue
            penalty = _penalty(arrays, room, job, start)
            if penalty < least:
                starts[job], least = start, penalty
            if least == 0:
                break
        total += least
        if starts[job] >= 0:
            _take(arrays, room, job, starts[job])
    return total


@inlined
def _penalty(arrays: _Arrays, room: Floats, job: int, start: int) -> float:
    penalty: float = arrays.fault[job, start]
    for limit in range(room.shape[1]):
        is_raised = False
        for period in range(start, arrays.ends[job, start]):
            if arrays.use[job, period, limit] > max(room[period, limit], 0):
                if not arrays.is_soft[limit]:
                    return np.inf
                is_raised |= arrays.is_open[period, limit]
                penalty += not arrays.is_open[period, limit]
        penalty += _PENALTY_PER_RAISED_CEILING * is_raised
    return penalty


@inlined
def _take(arrays: _Arrays, room: Floats, job: int, start: int) -> None:
    for limit in range(room.shape[1]):
        lack = 0.0
        for period in range(start, arrays.ends[job, start]):
            room[period, limit] -= arrays.use[job, period, limit]
            if arrays.is_soft[limit] and arrays.is_open[period, limit]:
                lack = max(lack, -room[period, limit])
        if lack > 0:
            for period in range(len(room)):
                room[period, limit] += lack * arrays.is_open[period, limit]
