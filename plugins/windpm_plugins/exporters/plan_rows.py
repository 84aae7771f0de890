"""The table of a plan, which the `csv` and `xlsx` exporters share."""

from datetime import date

from windpm_core import Result


def plan_rows(result: Result) -> tuple[list[str], list[list[str | int | date]]]:
    """Return the header and a row for each outage of the result's first plan."""
    farm, plan = result.farm, result.plan(1)
    if farm.dates is None:
        return ["turbine", "start", "end"], [list(outage) for outage in plan]
    return ["turbine", "start", "end", "first_day", "last_day"], [
        [turbine, start, end, farm.days(start)[0], farm.days(end)[1]] for turbine, start, end in plan
    ]
