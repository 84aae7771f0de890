"""One plan as an Excel workbook."""

from pathlib import Path

import attrs

from windpm_core import Exporter, Result, hookimpl
from windpm_core.results.plan_rows import plan_rows
from windpm_core.tables.plans.edits import BY_DATE_SHEET, OBJECTIVES_SHEET, PICKED_HEADER, PICKED_SHEET
from windpm_core.tables.writing import Sheet, workbook_of
from windpm_plugins.exporters.plan_days import day_rows


@attrs.frozen
class PlanXlsx(Exporter):
    """Writes one plan as an Excel workbook.

    The sheet `plan` has a row for each outage. The sheet `objectives` has the plan's value in each objective. If
    the periods have dates, the sheet `as picked` lets windpm tell later whether you edited the periods or the dates.
    A site's plan also has the sheet `by date`, with a row for each job and day.
    """

    name = "xlsx"
    takes_jobs = True
    suffixes = (".xlsx",)

    def write(self, result: Result, path: Path) -> None:
        values = [[measure.name, result.values(1)[measure.name], measure.unit] for measure in result.objectives]
        sheets: dict[str, Sheet] = {"plan": plan_rows(result.farm, result.plan(1))}
        if result.farm.by_date:
            sheets[BY_DATE_SHEET] = day_rows(result)
        sheets[OBJECTIVES_SHEET] = ["objective", "value", "unit"], values
        if result.farm.dates:
            sheets[PICKED_SHEET] = PICKED_HEADER, result.plan(1)
        book = workbook_of(sheets)
        if BY_DATE_SHEET in sheets:
            sheet = book[BY_DATE_SHEET]
            sheet.auto_filter.ref, sheet.print_title_rows = sheet.dimensions, "1:1"
            sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
        book.save(path)


@hookimpl
def windpm_register() -> list[type[PlanXlsx]]:
    return [PlanXlsx]
