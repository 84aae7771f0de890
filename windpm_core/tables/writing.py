"""Writing tables that are safe to open in a spreadsheet, and that `read_table` reads back unchanged."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from windpm_core.model.farm import Farm
from windpm_core.tables.cells import escaped
from windpm_core.tables.drafts import WINDOWS_DEVICE

Sheet = tuple[Sequence[object], Iterable[Iterable[object]]]


def write_csv(path: Path, header: Sequence[object], rows: Iterable[Iterable[object]]) -> None:
    """Write a table as a CSV file, in UTF-8 and with commas.

    Numbers keep every digit, and None and NaN become empty cells. A text that would be taken for a formula, an error
    or a comment gets a leading apostrophe, which `Table.texts` removes again.

    Args:
        path: The file to write or overwrite. Its folder must exist.
        header: The heading of each column.
        rows: The cells of each row: texts, Python or NumPy numbers, dates or None.

    Raises:
        OSError: If the file cannot be written.
    """
    with Path(path).open("w", encoding="utf-8", newline="") as stream:
        for row in chain([header], rows):
            stream.write(",".join(map(csv_cell, row)) + "\n")


def write_workbook(path: Path, sheets: Mapping[str, Sheet]) -> None:
    """Write tables as the sheets of an .xlsx workbook.

    Numbers keep every digit, and None and NaN become empty cells. A text is never stored as a formula.

    Args:
        path: The file to write or overwrite. Its folder must exist.
        sheets: For each sheet's name, a pair of the header and the rows, as `write_csv` takes them.

    Raises:
        OSError: If the file cannot be written.
    """
    workbook_of(sheets).save(path)


def workbook_of(sheets: Mapping[str, Sheet]) -> Any:
    """Return the openpyxl workbook that `write_workbook` would save."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for name, (header, rows) in sheets.items():
        _fill_sheet(book.create_sheet(name), chain([header], rows))
    return book


def write_farm(farm: Farm, folder: Path) -> dict[str, Any]:
    """Write a farm as CSV files in `folder`, and return the manifest's `[farm]` table that reads them."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    numbers = range(1, farm.periods + 1)
    periods: dict[str, Iterable[object]] = {"period": numbers}
    if farm.dates:
        periods |= {"date": farm.dates, "last_day": [farm.days(period)[1] for period in numbers]}
    turbines: dict[str, Iterable[object]] = {"turbine": farm.turbines}
    tables = {"turbines": (turbines, farm.turbine_columns), "periods": (periods, farm.period_columns)}
    by_job = farm.job_table.columns if farm.job_table else {}
    if by_job:
        tables["jobs"] = ({}, {name: values for name, values in by_job.items() if values.ndim == 1})
    files = {key: f"{key}.csv" for key in tables}
    for key, (keys, given) in tables.items():
        columns = keys | {name: values for name, values in given.items() if name not in keys}
        write_csv(folder / files[key], list(columns), zip(*columns.values(), strict=True))

    taken = set(files.values())
    job_matrices = {name: values for name, values in by_job.items() if values.ndim == 2}
    extras = {
        "matrices": _write_matrices(farm.matrices, "turbine", farm.turbines, folder, taken),
        "job_matrices": _write_matrices(job_matrices, "job", farm.jobs, folder, taken),
        "constants": {name: float(value) for name, value in farm.constants.items()},
        "currency": farm.currency,
    }
    return {"use": "tables", **files} | {key: value for key, value in extras.items() if value}


def _write_matrices(
    matrices: Mapping[str, Any], noun: str, labels: Sequence[str], folder: Path, taken: set[str]
) -> dict[str, str]:
    """Write each matrix to a file whose name is not yet in `taken`, and return the file names by matrix."""
    files: dict[str, str] = {}
    for name, matrix in matrices.items():
        stem = WINDOWS_DEVICE.sub(r"\1_", re.sub(r"[^\w-]", "_", name))
        while f"{stem}.csv".casefold() in taken:
            stem += "_"
        files[name] = f"{stem}.csv"
        taken.add(files[name].casefold())
        rows = ([label, *row] for label, row in zip(labels, matrix.tolist(), strict=True))
        write_csv(folder / files[name], [noun, *range(1, matrix.shape[1] + 1)], rows)
    return files


def _plain(value: object) -> object:
    """Convert a NumPy scalar to a Python value, NaN to None, and a float such as 3.0 to an int."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return None if math.isnan(value) else int(value) if value.is_integer() and abs(value) < 1e15 else value
    return value


def csv_cell(value: object) -> str:
    """Format one cell as `write_csv` writes it, with quotes where they are needed."""
    value = _plain(value)
    if not isinstance(value, str):
        return "" if value is None else str(value)
    # Quote every common delimiter: a spreadsheet set to semicolons would split `a;=1+1` and run the second half.
    return '"{}"'.format(escaped(value).replace('"', '""')) if re.search(r'[",;|\t\r\n]', value) else escaped(value)


def _fill_sheet(sheet: Any, rows: Iterable[Iterable[object]]) -> None:
    """Write the rows, fit the column widths to them, and keep the header and the first column in view."""
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    widths: dict[int, int] = {}
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(map(_plain, row), 1):
            if value is not None and value != "":
                _fill_cell(sheet.cell(number, column), value)
                shown = min(len(str(value)), 12 if isinstance(value, float) else 60)
                widths[column] = max(widths.get(column, 6), shown)
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = width + 3
        sheet.cell(1, column).font = Font(bold=True)
    sheet.freeze_panes = "B2"


def _fill_cell(cell: Any, value: object) -> None:
    if isinstance(value, float) and math.isfinite(value):
        # openpyxl rounds a float to 16 digits, so pass its text and mark the cell as a number.
        cell.value, cell.data_type = repr(value), "n"
    elif isinstance(value, int | date):
        cell.value = value
    else:
        cell.value = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", str(value))
        cell.data_type, cell.number_format = "s", "@"
