"""The table of a plan, which files, the report and the terminal share."""

from collections.abc import Sequence
from datetime import date

from windpm_core.model.farm import Farm
from windpm_core.model.plans import Plan


def name_columns(farm: Farm) -> dict[str, Sequence[str]]:
    """Return the columns that name each job: `turbine`, with `job` before it if the farm has a jobs table."""
    turbines = ["" if own < 0 else farm.turbines[own] for own in farm.work.turbine.tolist()]
    return {"job": farm.jobs, "turbine": turbines} if farm.job_table else {"turbine": turbines}


def plan_rows(farm: Farm, plan: Plan, *, dated: bool = True) -> tuple[list[str], list[list[str | int | date]]]:
    """Return the header and a row for each outage. With `dated`, the days follow if the periods have dates."""
    names, dated = name_columns(farm), dated and farm.dates is not None
    rows: list[list[str | int | date]] = []
    for job, start, end in plan:
        days = (farm.days(start)[0], farm.days(end)[1]) if dated else ()
        i = farm.job_index(job)
        rows.append([*(column[i] for column in names.values()), start, end, *days])
    return [*names, "start", "end", *(("first_day", "last_day") if dated else ())], rows
