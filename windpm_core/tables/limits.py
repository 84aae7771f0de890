"""How large an input may be. Each limit is checked before the memory it guards is taken."""

from windpm_core.errors import InputError

FILE_BYTES = 128 * 2**20
UNPACKED_BYTES = 256 * 2**20
CELLS = 20_000_000
ROWS = 6_000_000
COLUMNS = 25_000
TURBINES = 20_000
PERIODS = 20_000
TURBINE_PERIODS = 5_000_000


def check_size(place: object, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{place}: has more than the limit of {limit:,} {what}")


def check_table_size(place: object, rows: int, columns: int) -> None:
    check_size(place, rows, ROWS, "rows")
    check_size(place, columns, COLUMNS, "columns")
    check_size(place, rows * columns, CELLS, "cells")


def check_farm_size(place: object, turbines: int, periods: int) -> None:
    check_size(place, turbines, TURBINES, "turbines")
    check_size(place, periods, PERIODS, "periods")
    check_size(place, turbines * periods, TURBINE_PERIODS, f"turbines times periods: {turbines:,} x {periods:,}")
