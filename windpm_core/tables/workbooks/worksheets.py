"""Reading one sheet of a workbook: its cells, and what is merged, hidden or struck through."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

import attrs

from windpm_core.tables import limits
from windpm_core.tables.cells import UncalculatedFormula
from windpm_core.tables.limits import RowLimit, Rows, non_empty_rows
from windpm_core.tables.workbooks.merges import Merge, without_covered_cells
from windpm_core.tables.workbooks.number_formats import number_cell, text_cell
from windpm_core.wording import consecutive, listed, span

_LAST_ROW = 2**20
_Cell = dict[str, Any]


@attrs.define
class Sheet:
    """The content of a sheet. Rows count from 1, and columns from 0.

    Args:
        place: The file and the sheet's name, for messages.
        is_hidden: Whether the workbook hides the whole sheet.
        rows: The rows that are not empty. A merged range has its value only in its first cell.
        merges: The merged ranges.
        hidden_rows: The rows that are hidden, by hand or by a filter.
        hidden_columns: The ranges of columns that are hidden.
        struck_rows: The rows in which a cell is struck through.
    """

    place: str
    is_hidden: bool
    rows: Rows = attrs.field(factory=dict)
    merges: list[Merge] = attrs.field(factory=list)
    hidden_rows: set[int] = attrs.field(factory=set)
    hidden_columns: list[range] = attrs.field(factory=list)
    struck_rows: set[int] = attrs.field(factory=set)

    def notes(self, rows: Collection[int], header: Sequence[str]) -> Iterator[str]:
        """Yield a note on each part of a table that is read, although the user may think that it is left out."""
        if self.is_hidden:
            yield f"{self.place}: this sheet is hidden, and is read all the same"
        for numbers, state in (
            (self.hidden_rows, "hidden or filtered out"),
            (self.struck_rows, "struck through, wholly or in part"),
        ):
            if found := numbers.intersection(rows):
                yield self._still_read("row", len(found), [span(*run) for run in consecutive(found)], state)
        hidden = [
            f"'{name}'" for at, name in enumerate(header) if name and any(at in each for each in self.hidden_columns)
        ]
        if hidden:
            yield self._still_read("column", len(hidden), hidden, "hidden")

    def _still_read(self, noun: str, count: int, names: list[str], state: str) -> str:
        subject = f"{noun} {listed(names)} is" if count == 1 else f"{noun}s {listed(names)} are"
        return f"{self.place}: {subject} {state}, but still read; delete what should not count"


def read_sheet(worksheet: Any, place: str, most: RowLimit, *, awaits_calculation: bool) -> Sheet:
    """Read one of openpyxl's read-only worksheets. A formula gives the value that is stored with it."""
    sheet = Sheet(place, worksheet.sheet_state != "visible")
    with worksheet._get_source() as source:
        reader = _CellReader(worksheet, source, sheet)
        rows = non_empty_rows(reader.rows(), place, most)
    # Some libraries store 0 for every formula, and leave the calculation to the spreadsheet that opens the file.
    if awaits_calculation and not reader.has_results:
        for (number, column), formula in reader.zeros.items():
            rows[number][column] = formula
    parser = reader.parser
    ranges = parser.merged_cells.mergeCell if parser.merged_cells else ()
    sheet.merges = [Merge(each.min_row, each.max_row, each.min_col - 1, each.max_col - 1) for each in ranges]
    sheet.rows = without_covered_cells(rows, sheet.merges, place)
    sheet.hidden_rows = {int(number) for number, row in parser.row_dimensions.items() if _is_hidden(row, "ht")}
    columns = [each for each in parser.column_dimensions.values() if _is_hidden(each, "width")]
    sheet.hidden_columns = [range(int(each["min"]) - 1, int(each.get("max", each["min"]))) for each in columns]
    return sheet


def _is_hidden(dimension: dict[str, str], size: str) -> bool:
    return dimension.get("hidden") in ("1", "true") or float(dimension.get(size) or 1) == 0


class _CellReader:
    """Converts a sheet's cells to texts, in one pass.

    It uses openpyxl's parser directly. The public streaming reader drops merged ranges and hidden rows, and gives a
    formula or its value but not both. The other public reader holds an object for every cell of every sheet.
    """

    def __init__(self, worksheet: Any, source: Any, sheet: Sheet) -> None:
        from openpyxl.cell.read_only import ReadOnlyCell
        from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

        class Parser(WorkSheetParser):
            def parse_cell(self, element: Any) -> _Cell:
                cell: _Cell = super().parse_cell(element)
                cell["formula"] = element.find(FORMULA_TAG)
                return cell

        def style(number: int) -> tuple[str, bool]:
            cell = ReadOnlyCell(worksheet, 1, 1, None, style_id=number)
            try:
                return cell.number_format, bool(cell.font.strike)
            except IndexError:  # Some programs write no styles, or no fonts.
                return "General", False

        self.parser = Parser(source, worksheet._shared_strings, data_only=True)
        self.zeros: dict[tuple[int, int], str] = {}
        self.has_results = False
        self._sheet, self._epoch = sheet, worksheet.parent.epoch
        self._style: Callable[[int], tuple[str, bool]] = cache(style)

    def rows(self) -> Iterator[list[str]]:
        """Yield every row from the first on, without the empty cells at its end."""
        last, count = 0, 0
        for number, cells in self.parser.parse():
            limits.check_size(self._sheet.place, number, _LAST_ROW, "rows")
            if number <= last:
                raise ValueError(f"row {number} comes after row {last}")
            yield from [[]] * (number - last - 1)
            texts = {cell["column"]: text for cell in cells if (text := self._text(cell, number))}
            width = max(texts, default=0)
            last, count = number, count + max(width, len(cells))
            limits.check_size(self._sheet.place, count, limits.CELLS, "cells")
            yield [texts.get(column, "") for column in range(1, width + 1)]

    def _text(self, cell: _Cell, row: int) -> str:
        value = cell["value"]
        if cell["formula"] is not None:
            formula = UncalculatedFormula(f"={cell['formula'].text or ''}")
            if value is None and cell["data_type"] not in ("s", "str"):
                return formula
            self.has_results = self.has_results or value != 0
            if not self.has_results:
                self.zeros[row, cell["column"] - 1] = formula
        if value is None or value == "":
            return ""
        number_format, is_struck = self._style(cell["style_id"] or 0)
        if is_struck:
            self._sheet.struck_rows.add(row)
        return str(value) if cell["data_type"] == "e" else self._shown(value, number_format)

    def _shown(self, value: Any, number_format: str) -> str:
        match value:
            case bool():
                return str(value).upper()
            case int() | float():
                return number_cell(value, number_format, self._epoch) if math.isfinite(value) else "#NUM!"
            # A strict workbook stores dates and times as ISO texts.
            case date():
                since = datetime.fromisoformat(value.isoformat()) - self._epoch
                return number_cell(since / timedelta(1), "yyyy", self._epoch)
            case time():
                since = datetime.combine(self._epoch, value) - self._epoch
                return number_cell(since / timedelta(1), "h", self._epoch)
            case timedelta():
                return number_cell(value / timedelta(1), "[h]", self._epoch)
        return text_cell(value, number_format)
