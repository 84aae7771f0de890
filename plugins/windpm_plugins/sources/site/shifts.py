"""How many shifts each job takes."""

from collections.abc import Iterator

import numpy as np

from windpm_core import Farm, InputError
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.model.quantities import places, table_name
from windpm_core.model.usage import record
from windpm_core.wording import listed
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.inputs.job_columns import by_row, numbers
from windpm_plugins.sources.site.settings import Settings

_KM_PER_NAUTICAL_MILE = 1.852
_OWN_HOURS = ("hours", "service_hours")
_MOST_SHIFTS = 1000


def stated_durations(given: Farm) -> Floats:
    """Return the `duration` that the jobs table gives each job, in periods, or NaN if the weather decides it."""
    own = given.job_table.columns.get("duration") if given.job_table else None
    return np.full(len(given.jobs), np.nan) if own is None else own


def days_needed(site: Settings, given: Farm, horizon: Horizon, by_type: Floats, travels: Bools) -> Ints:
    """Return the shifts that each job takes, or its calendar days if it states its duration.

    Args:
        site: The site.
        given: The user's data.
        horizon: The horizon.
        by_type: By job: the hours of its type, or NaN.
        travels: By job: True if the trip from the port and back shortens its shifts.
    """
    days = stated_durations(given) * horizon.period_days
    if (derived := np.isnan(days)).any():
        hours = _hours(site, given, by_type, derived)
        days = np.where(derived, _shifts(site, given, hours, derived, travels), days)
    return np.asarray(days, dtype=np.int64)


def overridden_hours(given: Farm) -> Iterator[str]:
    """Yield a note on the jobs that state their work twice."""
    if not given.job_table:
        return
    stated = ~np.isnan(stated_durations(given))
    hours, service_hours = (~np.isnan(numbers(given, name)) for name in _OWN_HOURS)
    # The turbines' hours have no effect either, if no job takes them.
    inherited = ~np.isnan(given.per_job("service_hours", np.nan)) if stated.all() else service_hours
    for name, winner, twice in (
        ("service_hours", "duration", stated & inherited),
        ("hours", "duration", stated & hours),
        ("service_hours", "hours", ~stated & hours & service_hours),
    ):
        if both := np.flatnonzero(twice).tolist():
            names = listed([given.jobs[job] for job in both])
            yield f"{given.row_of(both[0])}: '{name}' has no effect for {names}, since '{winner}' is given too"


def unneeded_service_hours(site: Settings, given: Farm, by_type: Floats) -> Iterator[str]:
    """Yield a note on each `service_hours` of the farm or its turbines, if `hours` leave no job that takes it."""
    has_hours = ~np.isnan(by_type) | ~np.isnan(numbers(given, "hours"))
    needs_none = has_hours | ~np.isnan(stated_durations(given)) | ~np.isnan(numbers(given, "service_hours"))
    if has_hours.any() and needs_none.all() and "service_hours" not in site.ignore:
        stated = places(given, "service_hours", "turbine")
        for place in stated:
            record(place, "service_hours")
        for where in ["[farm]"] * bool(site.service_hours) + [table_name(given, place) for place in stated]:
            yield f"{where}: 'service_hours' has no effect, since every job has its own hours or those of its type"


def _hours(site: Settings, given: Farm, by_type: Floats, derived: Bools) -> Floats:
    """Return each job's hours: its own, or else those of its type, its turbine or the farm."""
    hours = by_type
    for own in (numbers(given, name) for name in reversed(_OWN_HOURS)):
        hours = np.where(np.isnan(own), hours, own)
    if not np.isnan(hours[derived]).any():
        return hours
    if site.service_hours is None and not given.has("service_hours", "turbine") and np.isnan(hours).all():
        table = given.origins["job" if given.job_table else "turbine"]
        where = "give each type its hours, or set it" if site.job_types else "set it"
        raise InputError(f"service_hours is missing: {where} in [farm], or as a column of {table}")
    usual = given.per_job("service_hours", site.service_hours or (np.nan if given.job_table else None))
    return np.where(np.isnan(hours), usual, hours)


def hours_on_site(site: Settings, given: Farm, travels: Bools) -> Floats:
    """Return each job's hours of work in a shift. A job that states its duration has the whole shift."""
    on_site = np.full(len(given.jobs), site.shift_span[1] - site.shift_span[0], dtype=float)
    if site.vessel_speed_kn and (derived := np.isnan(stated_durations(given))).any():
        if not given.has("distance_km", "turbine"):
            raise InputError("vessel_speed_kn needs a distance: set port in [farm], or give distance_km")
        way = 2 * given.per_job("distance_km") / (site.vessel_speed_kn * _KM_PER_NAUTICAL_MILE)
        on_site -= (travels & derived) * way
    return on_site


def _shifts(site: Settings, given: Farm, hours: Floats, derived: Bools, travels: Bools) -> Floats:
    """Return the shifts of the jobs in `derived`."""
    on_site = hours_on_site(site, given, travels)
    missing = (
        "neither the job nor a type gives hours" if site.job_types else "neither duration nor service_hours is given"
    )
    if faults := [
        f"{row}: {cause} for {listed([given.jobs[job] for job in jobs])}"
        for wrong, cause in (
            (np.isnan(hours), missing),
            (on_site <= 0, "the way from port and back takes the whole shift"),
            (hours == 0, "service_hours is 0"),
        )
        for row, jobs in by_row(given, np.flatnonzero(wrong & derived).tolist())
    ]:
        raise InputError(*faults)
    hours, on_site = np.where(derived, hours, 1), np.where(derived, on_site, 1)
    shifts: Floats = np.ceil(np.minimum(hours, _MOST_SHIFTS * on_site) / on_site - 1e-9).clip(1)
    return shifts
