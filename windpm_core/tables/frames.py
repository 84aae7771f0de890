"""A pandas DataFrame as a table, so that one reader serves files and frames."""

import math
from datetime import date, datetime
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from windpm_core.tables.cells import WorkbookNumber, WorkbookText
from windpm_core.tables.headings import heading
from windpm_core.tables.table import Spelling, Table


def frame_table(frame: Any, place: str, *, times: bool = False) -> Table:
    """The frame's cells as a workbook would hold them, without its empty rows. Rows count from 1.

    A named index is a column too. `place` names the frame in messages. Timestamps become dates, unless `times`.
    """
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [_cells(column, times) for _, column in frame.items()]
    headings = [heading(str(name).strip()) for name in frame.columns]
    table = Table(Path(), place, headings, list(columns), range(1, len(frame) + 1), [], Spelling(), True)
    filled = np.fromiter(map(any, zip(*columns, strict=True)), dtype=bool)
    return table if len(frame) == filled.sum() else table.only(filled)


def _cells(column: Any, times: bool) -> list[str]:
    """Convert each distinct value once. A missing value has the code -1, and so gets the last text."""
    if column.dtype == np.float64:
        return ["" if math.isnan(value) else WorkbookNumber(f"{value:.15g}") for value in column.tolist()]
    if times and isinstance(column.dtype, np.dtypes.DateTime64DType):
        return [text.replace("NaT", "") for text in np.datetime_as_string(column.to_numpy(), "m").tolist()]
    try:
        codes, values = column.factorize()
    except TypeError:  # A cell holds a list, or the like.
        codes, values = column.astype(str).factorize()
    texts = [*(_cell(value, times) for value in values.tolist()), ""]
    return [texts[code] for code in codes.tolist()]


def _cell(value: Any, times: bool) -> str:
    if isinstance(value, str):
        return WorkbookText(value.strip())
    if times and isinstance(value, datetime):
        return value.isoformat(timespec="minutes")
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if isinstance(value, bool):
        return str(value)
    # pandas makes 7.0 of a job called 7 if another cell is empty.
    return WorkbookNumber(f"{float(value):.15g}") if isinstance(value, Real) else str(value)
