"""A site's periods table, which may list only the periods that differ from the rest."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core import Column
from windpm_core.arrays import Floats, Ints
from windpm_core.tables import Periods, Table, farm_columns
from windpm_core.tables.headings import DATE_NAMES, PERIOD_NAMES, unit_of
from windpm_core.tables.periods import LAST_DAY_NAMES, period_number
from windpm_core.wording import period_ranges

_FIRST_NAMES = (*DATE_NAMES, "from")
_LAST_NAMES = (*LAST_DAY_NAMES, "to", "until", "end")
KEY_NAMES = (*PERIOD_NAMES, *_FIRST_NAMES, *_LAST_NAMES)
# The weeks or the months of a year.
_COARSER_COUNTS = (12, 52, 53)


def period_columns(
    table: Table, periods: Periods, needs: Sequence[Column], constants: Mapping[str, float], currency: str
) -> tuple[dict[str, NDArray[Any]], set[str]]:
    """Read the table's columns, with a value for every period of the site.

    A period that is not listed counts as an empty cell. An empty cell takes the constant of the column's name.

    Returns:
        The columns by name, and the names of the constants that filled some of their cells.
    """
    firsts, lasts, keys = _listed_periods(table, periods)
    table.check()
    rows = _row_of_each_period(table, firsts, lasts, periods.count, min(keys))
    lenient = [attrs.evolve(need, blanks=True) if need.name in constants else need for need in needs]
    listed = farm_columns(table, "period", lenient, periods, skip=keys, currency=currency)
    table.check()

    columns, filled = {}, set()
    flags = {need.name for need in needs if need.kind == "flag" and not need.blanks}
    for name, values in listed.items():
        is_text = values.dtype.kind == "U"
        columns[name] = np.append(values, "" if is_text else np.nan)[rows]
        if not is_text and (empty := np.isnan(columns[name])).any() and (name in constants or name in flags):
            columns[name][empty] = constants.get(name, 0)
            filled.add(name)
    for fault in _unfilled(table.place, columns, needs):
        table.fault(fault)
    table.check()
    return columns, filled


def _listed_periods(table: Table, periods: Periods) -> tuple[Floats, Floats, set[int]]:
    """Return each row's first and last period, and the columns that give them."""
    numbers, days, ends = table.find(*PERIOD_NAMES), table.find(*_FIRST_NAMES), table.find(*_LAST_NAMES)
    key = next((column for column in (days, numbers) if column is not None), None)
    key = table.require("date") if key is None else key
    firsts = _inside(table, key, periods)
    _check_first_days(table, key, periods, firsts)
    if key == numbers:
        _check_numbering(table, key, periods, firsts)
    elif numbers is not None and not _names_longer_periods(table, numbers, periods):
        stated = np.array([period_number(text) for text in table.columns[numbers]], dtype=float)
        table.refuse(np.abs(stated - firsts) > 0, numbers, f"the number of the period in '{table.headings[key].text}'")
    lasts = firsts
    if ends is not None:
        lasts = _inside(table, ends, periods, blanks=True)
        table.refuse(lasts < firsts, ends, "an end no sooner than the start")
        lasts = np.where(np.isnan(lasts), firsts, lasts)
    elif len(firsts) >= min(_COARSER_COUNTS) and periods.hours == 24 and _is_weekly_or_monthly(firsts):
        table.notes.append(
            f"{table.file.name}: each row holds for one day only; for whole weeks or months, add the column last_day"
        )
    return firsts, lasts, {column for column in (numbers, days, ends) if column is not None}


def _inside(table: Table, column: int, periods: Periods, *, blanks: bool = False) -> Floats:
    found = periods.read(table, column, blanks=blanks)
    table.refuse(found > periods.count, column, f"a period up to {periods.count}, or a date up to {periods.last_day}")
    return found


def _check_first_days(table: Table, column: int, periods: Periods, found: Floats) -> None:
    """Refuse a date in the middle of a week, since the row would hold for other days than the user means."""
    for row in np.flatnonzero(found <= periods.count).tolist():
        text, first = table.columns[column][row], (periods.dates or ())[int(found[row]) - 1]
        if period_number(text) != found[row] and table.day(text) != first:
            table.refuse(row, column, f"the first day of one of the site's weeks, such as {first}")
            return


def _check_numbering(table: Table, column: int, periods: Periods, found: Floats) -> None:
    """Refuse numbers that count weeks or months where the site's periods are shorter, or days where they are weeks."""
    if not all(period_number(text) == number for text, number in zip(table.columns[column], found, strict=True)):
        return
    is_whole_year = len(found) in _COARSER_COUNTS and sorted(found) == list(range(1, len(found) + 1))
    if _names_longer_periods(table, column, periods) or (is_whole_year and len(found) < periods.count):
        unit = "days" if periods.hours == 24 else "weeks"
        table.fault(
            f"{table.place}: '{table.headings[column].text}' does not seem to count the site's {periods.count} {unit}; "
            "give the rows dates, in the columns first_day and last_day"
        )


def _names_longer_periods(table: Table, column: int, periods: Periods) -> bool:
    return periods.differs_from(unit_of(table.headings[column].stem.split("_")[0]))


def _is_weekly_or_monthly(days: Floats) -> bool:
    steps: Collection[float] = set(np.diff(np.sort(days)).tolist())
    return steps == {7} or all(28 <= step <= 31 for step in steps)


def _row_of_each_period(table: Table, firsts: Floats, lasts: Floats, count: int, column: int) -> Ints:
    """Return the row that lists each period, or -1 if none does."""
    rows = np.full(count, -1)
    for row, (first, last) in enumerate(zip(firsts.astype(int), lasts.astype(int), strict=True)):
        if (taken := np.flatnonzero(rows[first - 1 : last] >= 0) + first).size:
            before = table.row_numbers[rows[taken[0] - 1]]
            table.fault(f"{table.where(row, column)}: period {taken[0]} is already in row {before}")
        rows[first - 1 : last] = row
    return rows


def _unfilled(place: str, columns: Mapping[str, NDArray[Any]], needs: Sequence[Column]) -> Iterator[str]:
    for name in dict.fromkeys(need.name for need in needs if need.per != "turbine" and not need.blanks):
        if name in columns and columns[name].dtype.kind != "U" and (empty := np.isnan(columns[name])).any():
            yield (
                f"{place}: gives no '{name}' for {period_ranges(np.flatnonzero(empty) + 1)}; "
                f"list every period, or set the usual value as {name} = ... in [farm.constants]"
            )
