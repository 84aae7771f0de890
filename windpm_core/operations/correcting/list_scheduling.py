"""Serial list scheduling: each job in turn takes the first start that fits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.jit import entry, inlined
from windpm_core.model.rules import Rules
from windpm_core.operations.kernel import Lists, lists


class _Arrays(NamedTuple):
    allowed: Bools
    ends: Ints
    use: NDArray[np.float32]
    waits_for: Lists
    links: Ints


class ListScheduler:
    """Builds schedules that keep the windows, the orders' least lags, and what limits count while a job is active.

    It does not know the other timings, totals or black-box rules, so the evaluator must check its schedules.
    """

    def __init__(self, rules: Rules) -> None:
        limits = [limit.alone for limit in rules.limits if not limit.is_floor and limit.alone.while_active is not None]
        jobs, periods = rules.farm.shape
        use = np.zeros((jobs, periods, len(limits)), dtype=np.float32)
        for number, limit in enumerate(limits):
            use[..., number] = limit.while_active
        ceilings = np.reshape([limit.ceiling for limit in limits], (-1, periods)).T
        self._room = np.ascontiguousarray(ceilings + 100 * tolerance(ceilings))
        self._is_pinned, self._links = rules.allowed.sum(axis=1) == 1, rules.links
        waits_for = lists(rules.links[:, 1], np.arange(len(rules.links)), jobs)
        self._arrays = _Arrays(np.array(rules.allowed), np.array(rules.farm.ends), use, waits_for, rules.links.copy())

    def schedule(self, wanted: Ints, rank: Floats | Ints, leader: Ints) -> Ints | None:
        """Each job's start, or None if a job fits nowhere.

        Args:
            wanted: By job: the start to try first. Later ones are tried next, and then earlier ones.
            rank: By job: the smaller, the sooner it is placed. Of equal ones, a leader goes first.
            leader: By job: another job whose start it wants instead, or itself.
        """
        jobs = np.arange(len(wanted))
        turn = np.empty(len(jobs), dtype=np.int64)
        turn[np.lexsort((leader != jobs, leader, rank[leader], ~self._is_pinned))] = jobs
        first, second = self._links[~self._is_pinned[self._links[:, 1]], :2].T
        while (turn[second] <= turn[first]).any():
            np.maximum.at(turn, second, turn[first] + 1)
        starts = np.full(len(jobs), -1)
        order, wanted = turn.argsort(kind="stable"), np.array(wanted, dtype=np.int64)
        return starts if _place_all(self._arrays, order, wanted, leader, self._room.copy(), starts) else None


@entry
def _place_all(arrays: _Arrays, order: Ints, wanted: Ints, leader: Ints, room: Floats, starts: Ints) -> bool:
    periods = len(room)
    for job in order:
        ready = 0
        for at in range(arrays.waits_for.first[job], arrays.waits_for.first[job + 1]):
            link = arrays.waits_for.items[at]
            earlier = arrays.links[link, 0]
            if starts[earlier] >= 0:
                ready = max(ready, arrays.ends[earlier, starts[earlier]] + arrays.links[link, 2])
        first = min(max(ready, starts[leader[job]] if starts[leader[job]] >= 0 else wanted[job]), periods)
        for step in range(periods - ready):
            start = first + step if first + step < periods else periods - 1 - step
            if arrays.allowed[job, start] and _fits(arrays, room, job, start):
                starts[job] = start
                break
        if starts[job] < 0:
            return False
        for period in range(starts[job], arrays.ends[job, starts[job]]):
            for limit in range(room.shape[1]):
                room[period, limit] -= arrays.use[job, period, limit]
    return True


@inlined
def _fits(arrays: _Arrays, room: Floats, job: int, start: int) -> bool:
    for period in range(start, arrays.ends[job, start]):
        for limit in range(room.shape[1]):
            if arrays.use[job, period, limit] > max(room[period, limit], 0):
                return False
    return True
