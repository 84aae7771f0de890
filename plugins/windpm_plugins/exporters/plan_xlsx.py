"""One plan as an Excel workbook."""

from pathlib import Path

import attrs

from windpm_core import Exporter, Result, hookimpl
from windpm_core.results.plan_rows import plan_rows
from windpm_core.tables import write_workbook
from windpm_core.tables.plans.edits import OBJECTIVES_SHEET, PICKED_HEADER, PICKED_SHEET
from windpm_core.tables.writing import Sheet


@attrs.frozen
class PlanXlsx(Exporter):
    """Writes one plan as an Excel workbook.

    The sheet `plan` has a row for each outage. The sheet `objectives` has the plan's value in each objective. If
    the periods have dates, the sheet `as picked` lets windpm tell later whether you edited the periods or the dates.
    """

    name = "xlsx"
    takes_jobs = True
    suffixes = (".xlsx",)

    def write(self, result: Result, path: Path) -> None:
        values = [[measure.name, result.values(1)[measure.name], measure.unit] for measure in result.objectives]
        sheets: dict[str, Sheet] = {
            "plan": plan_rows(result.farm, result.plan(1)),
            OBJECTIVES_SHEET: (["objective", "value", "unit"], values),
        }
        if result.farm.dates:
            sheets[PICKED_SHEET] = PICKED_HEADER, result.plan(1)
        write_workbook(path, sheets)


@hookimpl
def windpm_register() -> list[type[PlanXlsx]]:
    return [PlanXlsx]
