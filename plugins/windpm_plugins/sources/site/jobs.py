"""How long a job takes and how much revenue it loses, depending on when it starts."""

from collections.abc import Iterator

import numpy as np

from windpm_core import Farm, InputError
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.wording import listed
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.settings import Settings

_KM_PER_NAUTICAL_MILE = 1.852


def stated_durations(given: Farm) -> Floats:
    """Return the `duration` that the jobs table gives each job, in periods, or NaN if the weather decides it."""
    own = given.job_table.columns.get("duration") if given.job_table else None
    return np.full(len(given.jobs), np.nan) if own is None else own


def days_needed(site: Settings, given: Farm, horizon: Horizon) -> Ints:
    """Return the shifts that each job takes, or its calendar days if it states its duration."""
    stated = stated_durations(given)
    derived = np.isnan(stated)
    days = np.where(derived, _shifts_needed(site, given, derived) if derived.any() else 0, stated * horizon.period_days)
    return days.astype(np.int64)


def overridden_hours(given: Farm) -> Iterator[str]:
    """Yield a note on the jobs that state both their hours and their duration."""
    if not given.job_table:
        return
    stated = ~np.isnan(stated_durations(given))
    own = given.job_table.columns.get("service_hours", np.nan)
    # The turbines' hours have no effect either, if no job takes them.
    hours = given.per_job("service_hours", np.nan) if stated.all() else own
    if both := np.flatnonzero(stated & ~np.isnan(hours)).tolist():
        names = listed([given.jobs[job] for job in both])
        yield f"{given.row_of(both[0])}: 'service_hours' has no effect for {names}, since 'duration' is given too"


def _shifts_needed(site: Settings, given: Farm, derived: Bools) -> Floats:
    """Return the shifts of the jobs in `derived`. The trip from the port and back shortens each shift."""
    if site.service_hours is None and not given.has("service_hours", "turbine"):
        table = given.origins["job" if given.job_table else "turbine"]
        raise InputError(f"service_hours is missing: set it in [farm], or as a column of {table}")
    hours = given.per_job("service_hours", site.service_hours or (np.nan if given.job_table else None))
    on_site = np.full(len(hours), site.shift_span[1] - site.shift_span[0])
    if site.vessel_speed_kn:
        if not given.has("distance_km", "turbine"):
            raise InputError("vessel_speed_kn needs a distance: set port in [farm], or give distance_km")
        on_site -= 2 * given.per_job("distance_km") / (site.vessel_speed_kn * _KM_PER_NAUTICAL_MILE)
    for wrong, cause in (
        (np.isnan(hours), "neither duration nor service_hours is given"),
        (on_site <= 0, "the way from port and back takes the whole shift"),
        (hours == 0, "service_hours is 0"),
    ):
        by_row: dict[str, list[str]] = {}
        for job in np.flatnonzero(wrong & derived).tolist():
            by_row.setdefault(given.row_of(job), []).append(given.jobs[job])
        if by_row:
            raise InputError(*(f"{row}: {cause} for {listed(names)}" for row, names in by_row.items()))
    hours, on_site = np.where(derived, hours, 1), np.where(derived, on_site, 1)
    shifts: Floats = np.ceil(np.minimum(hours, 1000 * on_site) / on_site - 1e-9).clip(1)
    return shifts


def durations(horizon: Horizon, chance: Floats, work_days: int) -> Ints:
    """Return a job's expected duration in periods, for each start period.

    The job ends when the days' chances of being workable add up to `work_days`. That time is rounded to the nearest
    period, but is never less than in the best possible weather. Rounding up would leave a team idle after most jobs,
    because the next job never begins before its planned start.
    """
    expected = np.floor(_days_to(work_days, chance)[horizon.first_days] / horizon.period_days + 0.5)
    at_best = np.ceil(_days_to(work_days, np.ceil(chance))[horizon.first_days] / horizon.period_days)
    lengths: Ints = np.minimum(np.maximum(expected, at_best), len(horizon.first_days) + 1).astype(np.int64)
    return lengths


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


def expected_losses(workable: Bools, daily: Floats, work_days: int) -> Floats:
    """Return a job's mean loss for each planned start day, over samples of the weather.

    The turbine is down from the job's first workable day to its last. A job that passes the end of the year continues
    at its beginning, so that a late start does not look cheap. One that never finishes loses a whole year.

    Args:
        workable: Shape (samples, days), True where a team can work.
        daily: Shape (samples, days), the revenue that the turbine loses if it is down on that day.
        work_days: The workable days that the job needs.
    """
    days, two_years = workable.shape[1], np.tile(workable, 2)
    nth_workable = np.argsort(~two_years, axis=1, kind="stable")
    first = workable.cumsum(axis=1) - workable
    last = first + work_days - 1
    finishes = last < two_years.sum(axis=1, keepdims=True)
    begin = np.where(finishes, np.take_along_axis(nth_workable, first, axis=1), np.arange(days))
    end = np.where(finishes, np.take_along_axis(nth_workable, np.where(finishes, last, 0), axis=1) + 1, begin + days)
    cumulative = np.pad(np.tile(daily, 2).cumsum(axis=1), ((0, 0), (1, 0)))
    by_sample = np.take_along_axis(cumulative, end, axis=1) - np.take_along_axis(cumulative, begin, axis=1)
    losses: Floats = by_sample.mean(axis=0)
    return losses
