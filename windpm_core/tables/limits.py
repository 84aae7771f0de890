"""Limits on the size of an input. Each is checked before the memory for that input is allocated."""

from collections.abc import Iterable
from typing import NamedTuple

from windpm_core.errors import InputError

FILE_BYTES = 128 * 2**20
UNPACKED_BYTES = 256 * 2**20
CELLS = 20_000_000
ROWS = 6_000_000
COLUMNS = 25_000
TURBINES = 20_000
PERIODS = 20_000
TURBINE_PERIODS = 5_000_000
NUMBER = 1e50
"""The largest value in a farm's tables. Products and squares of such values stay finite."""
HEADER_WITHIN = 100
"""The header must be among this many non-empty rows at the top of a table."""

Rows = dict[int, list[str]]
"""The cells of each row. The key is the row's number, counted from 1 as in a spreadsheet."""


def check_size(place: object, size: int, limit: int, what: str) -> None:
    """Raise an `InputError` that names `place` if `size` is above `limit`."""
    if size > limit:
        raise InputError(f"{place}: has more than the limit of {limit:,} {what}")


class RowLimit(NamedTuple):
    """The most data rows that a table may have.

    Args:
        rows: The limit.
        what: What the error message calls the rows, such as "turbines".
    """

    rows: int = ROWS
    what: str = "rows"


def non_empty_rows(rows: Iterable[list[str]], place: object, most: RowLimit) -> Rows:
    """Collect the rows that are not empty. Raise an `InputError` as soon as the table exceeds a size limit."""
    kept: Rows = {}
    width, rows_allowed = 0, 0
    for number, row in enumerate(rows, 1):
        if "".join(row).strip():
            kept[number] = row
            if len(row) > width or len(kept) > rows_allowed:
                width = max(width, len(row))
                check_size(place, width, COLUMNS, "columns")
                check_size(place, len(kept) - HEADER_WITHIN, most.rows, most.what)
                check_size(place, len(kept) * width, CELLS, "cells")
                rows_allowed = min(most.rows + HEADER_WITHIN, CELLS // width)
    return kept


def check_farm_size(place: object, turbines: int, periods: int) -> None:
    """Raise an `InputError` that names `place` if a farm has too many turbines or periods."""
    check_size(place, turbines, TURBINES, "turbines")
    check_size(place, periods, PERIODS, "periods")
    check_size(place, turbines * periods, TURBINE_PERIODS, f"turbines times periods: {turbines:,} x {periods:,}")
