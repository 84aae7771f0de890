"""Reading the sheets of an .xlsx workbook as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from windpm_core.errors import InputError
from windpm_core.tables import limits
from windpm_core.tables.cells import UncalculatedFormula, WorkbookNumber, WorkbookText
from windpm_core.tables.limits import RowLimit, Rows, non_empty_rows

_LAST_ROW = 2**20


def is_workbook(data: bytes, path: Path) -> bool:
    """Return whether the data is a zip archive, as .xlsx files are. Raise an `InputError` for an .xls file."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old .xls workbook or one with a password; save it as .xlsx, without one")
    return data.startswith(b"PK\x03\x04")


def sheet_names(data: bytes, path: Path) -> dict[str, bool]:
    """Return the name of each sheet, and whether it is visible."""
    with _opened(data, path, values=False) as book:
        return {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}


def read_sheet(data: bytes, path: Path, name: str, most: RowLimit) -> Rows:
    """Return the non-empty rows of a sheet. A formula gives the value that is stored with it."""
    place = f"{path}#{name}"
    with _opened(data, path, values=False) as book:
        rows = non_empty_rows(map(_texts, _rows(book[name], place)), place, most)
    _insert_formula_values(rows, data, path, name)
    return {number: row for number, row in rows.items() if any(row)}


def _insert_formula_values(rows: Rows, data: bytes, path: Path, name: str) -> None:
    """Replace the formulas in `rows` by their stored values. openpyxl must open the workbook again to read those."""
    formulas = {
        number: columns
        for number, row in rows.items()
        if (columns := [column for column, text in enumerate(row) if isinstance(text, UncalculatedFormula)])
    }
    if not formulas:
        return
    with _opened(data, path, values=True) as book:
        stored = {
            (number, column): row[column]
            for number, row in enumerate(_rows(book[name], f"{path}#{name}"), 1)
            for column in formulas.get(number, ())
        }
    # Some libraries store 0 for every formula, and leave the calculation to the spreadsheet that opens the file.
    if any(cell.value != 0 for cell in stored.values()) or not _awaits_calculation(data):
        for (number, column), cell in stored.items():
            if cell.value is not None or cell.data_type in ("s", "str"):
                rows[number][column] = _text(cell)


@contextmanager
def _opened(data: bytes, path: Path, *, values: bool) -> Iterator[Any]:
    """Open a workbook for reading. With `values`, formula cells hold their stored values instead of formulas."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than a member's stated size.
            size = sum(member.file_size for member in archive.infolist())
        limits.check_size(path, size, limits.UNPACKED_BYTES, "bytes unpacked")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
            with closing(book):
                yield book
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails anywhere in the zip, XML and openpyxl layers.
        raise InputError(f"{path}: is not a readable .xlsx workbook ({type(error).__name__}: {error})") from None


def _rows(sheet: Any, place: str) -> Iterator[tuple[Any, ...]]:
    # A sheet's stated extent can be far too large, or too small.
    sheet.reset_dimensions()
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        limits.check_size(place, number, _LAST_ROW, "rows")
        limits.check_size(place, cells, limits.CELLS, "cells")
        yield row


def _texts(row: tuple[Any, ...]) -> list[str]:
    """Convert a row to texts, without the empty cells at its end."""
    end = len(row)
    while end and row[end - 1].value is None:
        end -= 1
    return [_text(cell) for cell in row[:end]]


def _awaits_calculation(data: bytes) -> bool:
    """Return whether the workbook asks to be recalculated when it is opened."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    return bool(re.search(rb'fullCalcOnLoad="(1|true)"', book))


def _text(cell: Any) -> str:
    """Convert a cell to text. The text's class records whether the cell held a number, a text or a formula."""
    match value := cell.value:
        case None:
            return ""
        case _ if cell.data_type == "f":
            return UncalculatedFormula(value if isinstance(value, str) else getattr(value, "text", None) or "=")
        case bool():
            return str(value).upper()
        case int() | float():
            text = str(int(value)) if abs(value) < 1e15 and value == int(value) else repr(value)
            # Keep the leading zeros that the sheet shows: with the format 000, 7 is 007.
            return WorkbookNumber(text.zfill(len(cell.number_format)) if set(cell.number_format) == {"0"} else text)
        case datetime():
            return value.isoformat(" ", "seconds")
        case date() | time():
            return value.isoformat()
        case str() if cell.data_type != "e":
            return WorkbookText(value.replace("_x000D_", "").replace("\u200b", "").strip())
    return str(value)
