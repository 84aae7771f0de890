"""A site's plan as a table with a row for each job and day."""

from datetime import timedelta

import numpy as np

from windpm_core import Result
from windpm_core.tables.writing import Sheet
from windpm_plugins.exporters.crews import Lane, crew_lanes, day_number, stints_of, units_by_day
from windpm_plugins.exporters.kinds import job_types

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def day_rows(result: Result) -> Sheet:
    """Return the first plan by date and then by crew. A job has no row on a day off, or while its fleet is away."""
    farm, site, plan = result.farm, result.site, result.plan(1)
    lanes = crew_lanes(farm, site, plan) if site else [Lane(stints=stints_of(farm, plan))]
    first_day, types, turbines = farm.days(1)[0], job_types(farm), [*farm.turbines, ""]
    may_work = np.ones((len(farm.jobs), day_number(farm, farm.days(farm.periods)[1]) + 1), dtype=bool)
    if site:
        may_work[:, [day_number(farm, day) for day in site.days_off]] = False
        may_work[list(site.any_weather)] = True
        for hire in site.fleet:
            may_work[list(hire.jobs)] &= units_by_day(farm, hire) > 0
    rows = []
    for lane in lanes:
        for first, stop, job, _ in lane.stints:
            # A job is never lost from the sheet, even if it was reported as done on a day off.
            days = (first + np.flatnonzero(may_work[job, first:stop])).tolist() or list(range(first, stop))
            about = [lane.name, farm.jobs[job], turbines[farm.work.turbine[job]], types[job]]
            for number, day in enumerate((first_day + timedelta(day) for day in days), 1):
                rows.append([day, _WEEKDAYS[day.weekday()], *about, f"{number} of {len(days)}"])
    return ["date", "weekday", "crew", "job", "turbine", "type", "day"], sorted(rows, key=lambda row: str(row[0]))
