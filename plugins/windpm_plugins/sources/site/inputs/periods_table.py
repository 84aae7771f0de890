"""A site's periods table, which may list only the periods that differ from the rest."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core import Column
from windpm_core.arrays import Floats
from windpm_core.tables import Periods, Table, farm_columns
from windpm_core.tables.headings import DATE_NAMES, PERIOD_NAMES, unit_of
from windpm_core.tables.periods import LAST_DAY_NAMES, period_number

FIRST_NAMES = (*DATE_NAMES, "from", "date_from", "from_date")
LAST_NAMES = (*LAST_DAY_NAMES, "to", "date_to", "to_date", "until", "end")
KEY_NAMES = (*PERIOD_NAMES, *FIRST_NAMES, *LAST_NAMES)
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
    lenient = [attrs.evolve(need, blanks=True) if need.name in constants else need for need in needs]
    listed = farm_columns(table, "period", lenient, periods, skip=keys, currency=currency)
    table.check()

    if all(values.dtype.kind == "U" for values in listed.values()) and not listed.keys() & {n.name for n in needs}:
        table.notes.append(f"{table.file.name}: has no effect, as it has no column such as closed, teams or price")

    flags = {need.name: need for need in needs if need.kind == "flag" and need.name in listed}
    for name in flags:  # An empty cell must not contradict another row, as a "no" would.
        if (column := table.find(name)) is not None:
            listed[name] = np.where(np.array(table.columns[column]) == "", np.nan, listed[name])
    columns = {name: _by_period(table, name, listed[name], firsts, lasts, periods.count) for name in listed}
    filled = set()
    for name, values in columns.items():
        has_default = name in constants or (name in flags and not flags[name].blanks)
        if has_default and values.dtype.kind != "U" and np.isnan(values).any():
            values[np.isnan(values)] = constants.get(name, 0)
            filled.add(name)
    for fault in _unfilled(table.place, periods, columns, needs):
        table.fault(fault)
    table.check()
    return columns, filled


def _listed_periods(table: Table, periods: Periods) -> tuple[Floats, Floats, set[int]]:
    """Return each row's first and last period, and the columns that give them."""
    numbers, days, ends = table.find(*PERIOD_NAMES), table.find(*FIRST_NAMES), table.find(*LAST_NAMES)
    key = next((column for column in (days, numbers) if column is not None), None)
    key = table.require("date") if key is None else key
    if ends is not None:
        _cut_to_horizon(table, key, ends, periods)
    firsts = periods.read(table, key)
    table.refuse(firsts > periods.count, key, f"a period up to {periods.count}, or a date up to {periods.last_day}")
    _check_first_days(table, key, periods, firsts)
    if key == numbers:
        _check_numbering(table, key, periods, firsts)
    elif numbers is not None and not _names_longer_periods(table, numbers, periods):
        stated = np.array([period_number(text) for text in table.columns[numbers]], dtype=float)
        table.refuse(np.abs(stated - firsts) > 0, numbers, f"the number of the period in '{table.headings[key].text}'")
    lasts = _last_periods(table, key, ends, periods, firsts)
    if (
        ends is None
        and len(firsts) >= min(_COARSER_COUNTS)
        and (lasts == firsts).all()
        and _is_coarser(firsts, periods)
    ):
        table.notes.append(
            f"{table.file.name}: each row holds for one day only; for whole weeks or months, add the column last_day"
        )
    return firsts, lasts, {column for column in (numbers, days, ends) if column is not None}


def _cut_to_horizon(table: Table, first: int, last: int, periods: Periods) -> None:
    """Cut each range that begins before the horizon and ends in it."""
    first_day = (periods.dates or ())[0]
    table.columns[first] = [
        str(first_day) if (table.day(begin) or first_day) < first_day <= (table.day(end) or date.min) else begin
        for begin, end in zip(table.columns[first], table.columns[last], strict=True)
    ]


def _last_periods(table: Table, key: int, ends: int | None, periods: Periods, firsts: Floats) -> Floats:
    """Return each row's last period. Without an end, that is the end of the day, week or month that it names."""
    lasts = np.array([periods.named(text, table, last=True) for text in table.columns[key]], dtype=float)
    if periods.hours == 24 and table.headings[key].stem.startswith("week"):
        lasts = firsts + 6
    if ends is not None:
        stated = periods.read(table, ends, blanks=True, last=True)
        table.refuse(stated < firsts, ends, "an end no sooner than the start")
        lasts = np.where(np.isnan(stated), lasts, stated)
    return np.asarray(np.minimum(lasts, periods.count))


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
    if (first_day := (periods.dates or ())[0]) != date(first_day.year, 1, 1):
        table.notes.append(
            f"{table.place}: '{table.headings[column].text}' counts from first_day, {first_day}, "
            "and not from New Year; to be sure, give the rows dates"
        )
    is_whole_year = len(found) in _COARSER_COUNTS and sorted(found) == list(range(1, len(found) + 1))
    has_months = table.find("month") not in (None, column) and len(found) < periods.count
    if has_months or _names_longer_periods(table, column, periods) or (is_whole_year and len(found) < periods.count):
        unit = "days" if periods.hours == 24 else "weeks"
        table.fault(
            f"{table.place}: '{table.headings[column].text}' does not seem to count the site's {periods.count} {unit}; "
            "give the rows dates, in the columns first_day and last_day"
        )


def _names_longer_periods(table: Table, column: int, periods: Periods) -> bool:
    return periods.differs_from(unit_of(table.headings[column].stem.split("_")[0]))


def _is_coarser(days: Floats, periods: Periods) -> bool:
    """Return whether the rows of a table of days lie a week or a month apart."""
    steps: Collection[float] = set(np.diff(np.sort(days)).tolist())
    return periods.hours == 24 and (steps == {7} or all(28 <= step <= 31 for step in steps))


def _by_period(
    table: Table, name: str, values: NDArray[Any], firsts: Floats, lasts: Floats, count: int
) -> NDArray[Any]:
    """Spread a column over the periods. Rows may overlap, unless they give different numbers."""
    is_text = values.dtype.kind == "U"
    rows = np.full(count, -1)
    for row in np.flatnonzero(values != "" if is_text else ~np.isnan(values)).tolist():
        own = rows[int(firsts[row]) - 1 : int(lasts[row])]
        if not is_text and (other := own[(own >= 0) & (values[own] != values[row])]).size:
            table.fault(
                f"{table.place}, row {table.row_numbers[row]}: gives another '{name}' than row "
                f"{table.row_numbers[other[0]]} for some of the same periods"
            )
        own[:] = row
    return np.asarray(np.append(values, "" if is_text else np.nan)[rows])


def _unfilled(
    place: str, periods: Periods, columns: Mapping[str, NDArray[Any]], needs: Sequence[Column]
) -> Iterator[str]:
    for name in dict.fromkeys(need.name for need in needs if need.per != "turbine" and not need.blanks):
        if name in columns and columns[name].dtype.kind != "U" and (empty := np.isnan(columns[name])).any():
            yield (
                f"{place}: gives no '{name}' for {periods.naming.when(np.flatnonzero(empty) + 1)}; "
                f"list every period, or set the usual value as {name} = ... in [farm.constants]"
            )
