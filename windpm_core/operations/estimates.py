"""What each job takes and loses by itself, for each start. The season's plan is made from these estimates."""

from collections.abc import Iterator

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.model.campaign import LONG_ABSENCE_DAYS, Campaign
from windpm_core.model.groups import Groups
from windpm_core.model.history import History
from windpm_core.operations.capacity import room
from windpm_core.operations.samples import Samples

# A good year is the mean of this share of the samples, those with the most workable days so far.
_GOOD_SHARE = 0.1
# A fleet has little time to spare if a year gives it less than this many times the shifts that it needs.
_AMPLE = 1.25


def durations(history: History, edges: Ints, shifts: Ints | None = None, *, hurried: bool = True) -> Ints:
    """Shape (jobs, periods): how many periods a job is planned to last, if it starts there.

    A job ends when the days' chances of being workable add up to its shifts. That time is rounded to the nearest
    period, but is never less than in the best possible weather.

    A job never begins before its planned start, so a crew that is ahead of the plan waits. A fleet with little time to
    spare in a bad year cannot afford that. Its jobs are planned at the pace of a good year instead, and rounded down.
    If it has little to spare even then, they are planned for the best possible weather.

    Args:
        history: The site's campaign and past weather.
        edges: Each period's first day, and then the number of days in the horizon.
        shifts: By job: the shifts to plan, if they are not the campaign's.
        hurried: Whether a fleet with little time to spare gets the pace of a good year.
    """
    campaign, weather = history.campaign, history.weather
    shifts = campaign.shifts if shifts is None else shifts
    samples, period_days, periods = Samples.for_planning(history), edges[1] - edges[0], len(edges) - 1
    is_tight, is_very_tight = (room(history, samples, shifts) < _AMPLE) & hurried
    opens = np.where(is_tight, campaign.may_work.argmax(axis=1), -1)
    lengths = np.empty((len(shifts), periods))
    for job, alike, available in _kinds(history, campaign, shifts, opens, is_very_tight):
        pace = weather.chance[weather.weather_class[job]] * available
        at_best = np.ceil(_days_to(shifts[job], np.ceil(pace))[edges[:-1]] / period_days)
        if is_very_tight[job]:
            pace = np.ceil(pace)
        elif is_tight[job]:
            pace = np.maximum(pace, _good_year(samples.workable[weather.weather_class[job]] & available, opens[job]))
        expected = _days_to(shifts[job], pace)[edges[:-1]] / period_days
        lengths[alike] = np.maximum(np.floor(expected + (0 if is_tight[job] else 0.5)), at_best)
    appointed = campaign.appointment >= 0
    first, last = np.searchsorted(edges, [campaign.appointment, campaign.appointment + shifts - 1], side="right")
    lengths[appointed] = (last - first + 1)[appointed, None]
    return np.asarray(lengths.clip(1, periods + 1), dtype=np.int64)


def expected_losses(history: History, stops: Groups, edges: Ints) -> Floats:
    """Shape (jobs, periods): the mean revenue that a job loses on all the turbines that it stops, for each start.

    A job that passes the end of the year goes on at its beginning, so that a late start does not look cheap. One that
    never finishes loses a whole year.
    """
    campaign, samples = history.campaign, Samples.for_planning(history)
    efficiency = np.zeros((len(campaign.shifts), len(samples.revenue)))
    np.add.at(efficiency, (stops.job, history.curve[stops.group]), history.efficiency[stops.group])
    expected = np.zeros((len(campaign.shifts), len(edges) - 1))
    for job, alike, available in _kinds(history, campaign, campaign.shifts, campaign.restart):
        workable = samples.workable[history.weather.weather_class[job]] & available
        first, last, finishes = _first_and_last_shift(workable, campaign.shifts[job])
        begin = np.where(finishes, 2 * first, 2 * np.arange(campaign.days))
        end = np.where(finishes, 2 * last + 1, begin + 2 * campaign.days)
        for curve in np.flatnonzero(efficiency[alike].any(axis=0)):
            slots = samples.revenue[curve].copy()
            if campaign.restart[job]:
                slots[:, ::2], slots[:, 1::2] = slots[:, ::2] * workable, 0
            running = np.pad(np.tile(slots, 2).cumsum(axis=1), ((0, 0), (1, 0)))
            lost = (np.take_along_axis(running, end, axis=1) - np.take_along_axis(running, begin, axis=1)).mean(axis=0)
            starts = np.where(campaign.appointment[alike, None] < 0, edges[:-1], _appointed(campaign, alike, edges))
            expected[alike] += efficiency[alike, curve, None] * lost[starts]
    return expected


def chance_to_finish(history: History, campaign: Campaign) -> Floats:
    """Shape (jobs, days): the chance that a job whose first shift is on that day ends before its fleet leaves.

    An absence of less than a week is not leaving, and nor is the end of the horizon.
    """
    samples, day = Samples.for_planning(history, moves=3), np.arange(campaign.days)
    has_fleet, chance = campaign.has_fleet, np.ones((len(campaign.shifts), campaign.days))
    for job, alike, available in _kinds(history, campaign, campaign.shifts):
        there = np.append(0, np.pad(has_fleet[job], (0, LONG_ABSENCE_DAYS)).cumsum())
        is_gone = there[day + LONG_ABSENCE_DAYS] == there[day]
        leaves = np.minimum.accumulate(np.where(is_gone, day, campaign.days)[::-1])[::-1]
        done = np.pad(
            (samples.workable[history.weather.weather_class[job]] & available).cumsum(axis=1), ((0, 0), (1, 0))
        )
        finishes = done[:, leaves] - done[:, day + 1] >= campaign.shifts[job] - 1
        chance[alike] = np.where(leaves < campaign.days, finishes.sum(axis=0) / max(len(samples), 1), 1)
    return chance


def _kinds(history: History, campaign: Campaign, *keys: Ints | Bools) -> Iterator[tuple[int, Ints, Bools]]:
    """Group the jobs by weather class, resources and `keys`. Yield one job of each group, all, and their days."""
    rows = np.column_stack([history.weather.weather_class, campaign.any_weather, campaign.uses, *keys])
    _, kind = np.unique(rows, axis=0, return_inverse=True)
    has_fleet = campaign.has_fleet
    for alike in Groups.of_pairs((kind.max() + 1, len(rows)), kind.ravel(), np.arange(len(rows))).members:
        yield alike[0], alike, has_fleet[alike[0]] & (campaign.is_open | campaign.any_weather[alike[0]])


def _appointed(campaign: Campaign, jobs: Ints, edges: Ints) -> Ints:
    """By job and period: the period's first day, or in the period of the job's appointment, that day."""
    day = campaign.appointment[jobs, None]
    return np.where((edges[:-1] <= day) & (day < edges[1:]), day, edges[:-1])


def _good_year(workable: Bools, first_day: int) -> Floats:
    """By day: the workable share that takes a good year's count of workable days from `first_day` to that day."""
    so_far = np.sort((workable & (np.arange(workable.shape[1]) >= first_day)).cumsum(axis=1), axis=0)
    return np.asarray(np.diff(so_far[-max(round(_GOOD_SHARE * len(so_far)), 1) :].mean(axis=0), prepend=0))


def _days_to(work: int, daily: Floats) -> Floats:
    """For each start day, return the days until `daily` adds up to `work`, with a fraction for the last day.

    The year is repeated once. The result is infinite if that is not enough.
    """
    days = np.arange(len(daily))
    two_years = np.tile(daily, 2)
    done = two_years.cumsum()
    goal = done[days] - daily + work
    last = np.searchsorted(done, goal - 1e-9)
    within = np.minimum(last, len(two_years) - 1)
    unused_share = (done[within] - goal) / np.maximum(two_years[within], 1e-12)
    return np.where(last < len(two_years), np.round(last + 1 - unused_share - days, 6), np.inf)


def _first_and_last_shift(workable: Bools, shifts: int) -> tuple[Ints, Ints, Bools]:
    """By sample and start day: the days of a job's first and last shift in two such years, and whether it finishes."""
    two_years = np.tile(workable, 2)
    nth_workable = np.argsort(~two_years, axis=1, kind="stable")
    first = workable.cumsum(axis=1) - workable
    finishes = first + shifts <= two_years.sum(axis=1, keepdims=True)
    last = np.where(finishes, first + shifts - 1, 0)
    return np.take_along_axis(nth_workable, first, axis=1), np.take_along_axis(nth_workable, last, axis=1), finishes
