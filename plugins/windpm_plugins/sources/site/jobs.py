"""How long a job takes and what it loses, by the day on which it starts."""

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_plugins.sources.site.horizon import Horizon


def durations(horizon: Horizon, chance: Floats, work_days: int) -> Ints:
    """By period: the time in which the days' chances of work add up to the job, to the nearest period.

    Rounding up would leave a team idle after most jobs, since the next never begins before its planned start.
    """
    expected = np.floor(_days_to(work_days, chance)[horizon.firsts] / horizon.period_days + 0.5)
    at_best = np.ceil(_days_to(work_days, np.ceil(chance))[horizon.firsts] / horizon.period_days)
    lengths: Ints = np.minimum(np.maximum(expected, at_best), len(horizon.firsts) + 1).astype(np.int64)
    return lengths


def _days_to(work: int, daily: Floats) -> Floats:
    """From each day, how long `daily` takes to add up to `work`, running on into a second year like the first."""
    days = np.arange(len(daily))
    twice = np.tile(daily, 2)
    after = twice.cumsum()
    goal = after[days] - daily + work
    last = np.searchsorted(after, goal - 1e-9)
    within = np.minimum(last, len(twice) - 1)
    spare = (after[within] - goal) / np.maximum(twice[within], 1e-12)
    return np.where(last < len(twice), np.round(last + 1 - spare - days, 6), np.inf)


def expected_losses(workable: Bools, daily: Floats, work_days: int) -> Floats:
    """By planned start: what `daily` adds up to from a job's first workable day to its last, averaged over the rows.

    A job that outlasts the year runs on into its beginning, so that a late start never looks cheap.
    """
    days, twice = workable.shape[1], np.tile(workable, 2)
    nth_workable = np.argsort(~twice, axis=1, kind="stable")
    first = workable.cumsum(axis=1) - workable
    last = first + work_days - 1
    ends = last < twice.sum(axis=1, keepdims=True)
    begin = np.where(ends, np.take_along_axis(nth_workable, first, axis=1), np.arange(days))
    end = np.where(ends, np.take_along_axis(nth_workable, np.where(ends, last, 0), axis=1) + 1, begin + days)
    running = np.pad(np.tile(daily, 2).cumsum(axis=1), ((0, 0), (1, 0)))
    losses: Floats = (np.take_along_axis(running, end, axis=1) - np.take_along_axis(running, begin, axis=1)).mean(
        axis=0
    )
    return losses
