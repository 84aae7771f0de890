"""How large an input may be. Each limit is checked before the memory it guards is taken."""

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
"""Products and squares of such numbers stay finite."""
HEADER_WITHIN = 100

Rows = dict[int, list[str]]
"""Cells by the row's number, as a spreadsheet shows it."""


def check_size(place: object, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{place}: has more than the limit of {limit:,} {what}")


class Most(NamedTuple):
    """How many rows of data a table may have, and what they are."""

    rows: int = ROWS
    what: str = "rows"


def filled_rows(rows: Iterable[list[str]], place: object, most: Most) -> Rows:
    """The rows that hold anything. Reading stops at the first row that passes a limit."""
    kept: Rows = {}
    width, room = 0, 0
    for number, row in enumerate(rows, 1):
        if "".join(row).strip():
            kept[number] = row
            if len(row) > width or len(kept) > room:
                width = max(width, len(row))
                check_size(place, width, COLUMNS, "columns")
                check_size(place, len(kept) - HEADER_WITHIN, most.rows, most.what)
                check_size(place, len(kept) * width, CELLS, "cells")
                room = min(most.rows + HEADER_WITHIN, CELLS // width)
    return kept


def check_farm_size(place: object, turbines: int, periods: int) -> None:
    check_size(place, turbines, TURBINES, "turbines")
    check_size(place, periods, PERIODS, "periods")
    check_size(place, turbines * periods, TURBINE_PERIODS, f"turbines times periods: {turbines:,} x {periods:,}")
