"""One plan as a CSV file."""

from pathlib import Path

import attrs

from windpm_core import Exporter, Result, hookimpl
from windpm_core.results.plan_rows import plan_rows
from windpm_core.tables import write_csv


@attrs.frozen
class PlanCsv(Exporter):
    """Writes one plan as a CSV file, with a row for each outage.

    The columns are `turbine`, `start` and `end`. With a jobs table, `job` comes first. If the periods have dates,
    `first_day` and `last_day` follow.
    """

    name = "csv"
    takes_jobs = True
    suffixes = (".csv",)

    def write(self, result: Result, path: Path) -> None:
        write_csv(path, *plan_rows(result.farm, result.plan(1)))


@hookimpl
def windpm_register() -> list[type[PlanCsv]]:
    return [PlanCsv]
