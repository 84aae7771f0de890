"""The planning horizon: reading its periods from a table, and parsing cells that refer to a period."""

import bisect
import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Self

import attrs
import numpy as np

from windpm_core.arrays import Floats
from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.model.naming import Naming
from windpm_core.tables import cells, dates, limits
from windpm_core.tables.headings import DATE_NAMES, PERIOD_NAMES, Unit, unit_of
from windpm_core.tables.table import Table
from windpm_core.wording import period_ranges

LAST_DAY_NAMES = ("last_day", "end_date")
_NONE = ("", "-", "\u2013", "none")
_WEEK = re.compile(r"(?:(?P<calendar>kw|cw)|week|wk|w)[\s._-]*\d+", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:(?:period|week|wk|w|kw|cw|day|d|month|m|p|t)[\s._-]*)?(\d{1,9})", re.IGNORECASE)


@attrs.frozen
class Periods:
    """The periods of the horizon, which are numbered from 1.

    Args:
        count: The number of periods.
        dates: The first day of each period, if the periods have dates.
        last_day: The last day of the last period.
        hours: The usual length of a period in hours, if it is known.
        by_date: Whether messages give dates in place of numbers, as for `Farm`.
    """

    count: int
    dates: tuple[date, ...] | None = None
    last_day: date | None = None
    hours: float | None = None
    by_date: bool = False

    @classmethod
    def of(cls, farm: Farm) -> Self:
        """Return the periods of a farm."""
        return cls.dated(farm.dates, farm.last_day, by_date=farm.by_date) if farm.dates else cls(farm.periods)

    @classmethod
    def dated(cls, days: Sequence[date], last_day: date | None = None, *, by_date: bool = False) -> Self:
        """Return the periods that begin on `days`. Without `last_day`, the last is as long as the one before."""
        step = _usual_step(days)
        hours = 730.5 if _monthly(days) else step * 24.0 if len(days) > 1 else None
        return cls(len(days), tuple(days), last_day or days[-1] + timedelta(_last_step(days) - 1), hours, by_date)

    @property
    def naming(self) -> Naming:
        """What messages call these periods."""
        return Naming(
            (*self.dates, self.last_day + timedelta(1)) if self.by_date and self.dates and self.last_day else ()
        )

    def holding(self, day: date) -> int | None:
        """Return the period that contains `day`, or None if there is none. Numbers continue past the horizon."""
        if not self.dates or not self.last_day or day < self.dates[0]:
            return None
        if day <= self.last_day:
            return bisect.bisect_right(self.dates, day)
        return self.count + 1 + ((day - self.last_day).days - 1) // _usual_step(self.dates)

    def named(self, text: str, table: Table, *, last: bool = False) -> int | None:
        """Return the period that a cell gives as a number or a date, or None if it gives none.

        A week or a month that is longer than a period stands for its first period, or with `last`, for its last.
        """
        number = period_number(text)
        if number is not None and number <= limits.PERIODS:
            return number or None
        if self.dates and (day := table.day(text)):
            days = dates.days_covered(text, day)
            is_long = last and days * 24 > 1.1 * (self.hours or 24)
            return self.holding(day + timedelta(days - 1) if is_long else day)
        return None if dates.possible_days(text) else number

    def expected(self, text: str) -> str:
        """Say what was expected instead of `text`, for an error message."""
        if self.dates:
            return f"a period number, 1 or more, or a date from {self.dates[0]}"
        hint = " (a date needs a 'date' column in the periods table)" if dates.possible_days(text) else ""
        return f"a period number, 1 or more{hint}"

    def read(self, table: Table, column: int, *, blanks: bool = False, last: bool = False) -> Floats:
        """Read a column of periods as `named` does. A cell that gives no period becomes NaN."""
        found = table.columns[column]
        known = {text: self.named(text, table, last=last) for text in set(found)}
        other_unit = self.differs_from(unit_of(table.headings[column].unit))
        for row, text in enumerate(found):
            if other_unit and period_number(text) and not dates.possible_days(text):
                table.refuse(row, column, "a date, since the heading's unit is not the length of a period")
            elif self.is_another_week(text):
                table.refuse(row, column, f"a period's number or a date, since {self.week_hint(text)}")
            elif known[text] is None and not (blanks and text.casefold() in _NONE):
                if self.dates and table.day(text) is None:
                    table.refuse_day(row, column, self.expected(text))
                else:
                    table.refuse(row, column, self.expected(text))
        return np.array([known[text] for text in found], dtype=float)

    def differs_from(self, unit: Unit | None) -> bool:
        """Return whether `unit` is a unit of time that is known to differ from the length of a period."""
        return unit is not None and unit.measures == "time" and self.hours not in (None, unit.size)

    def is_another_week(self, text: str) -> bool:
        """Return whether `text` is a week's number that differs from the number of its period.

        `W21` is not period 21 if periods are days. Calendar week `KW 21` is not period 21 if weeks start in April.
        """
        if not (self.dates and self.hours and (week := _WEEK.fullmatch(text))):
            return False
        if self.hours != 7 * 24:
            return True
        return bool(week["calendar"]) and (self.dates[0] + timedelta(3)).isocalendar().week != 1

    def week_hint(self, text: str) -> str:
        """Explain how to write a calendar week, for an error message."""
        year, number = self.dates[0].year if self.dates else "YYYY", period_number(text)
        return f"that week is not period {number}; write a calendar week as {year}-W{number:02}"

    def surprises(self, table: Table, column: int, found: Floats) -> Iterator[str]:
        """Yield a note on the first number past the horizon, and one on the first date in the middle of a period."""
        texts = table.columns[column]
        for row in np.flatnonzero(found > self.count).tolist():
            if not dates.possible_days(texts[row]):
                yield f"{table.where(row, column)}: '{texts[row]}' is past the last period, {self.count}"
                break
        if self.dates and self.last_day:
            lasts = [*(day - timedelta(1) for day in self.dates[1:]), self.last_day]
            for row in np.flatnonzero(found <= min(self.count, len(self.dates))).tolist():
                period = int(found[row])
                first, last = self.dates[period - 1], lasts[period - 1]
                if (day := table.day(texts[row])) and first < day < last:
                    whole = f"its {self.naming.unit}" if self.by_date else f"period {period}"
                    yield f"{table.where(row, column)}: {day} stands for all of {whole}, {first} to {last}"
                    break


def period_number(text: str) -> int | None:
    """Parse a period's number such as `7`, `7.0`, `W07` or `Week 7`. Return None for any other text."""
    if match := _NUMBERED.fullmatch(text):
        return int(match[1])
    values = set(cells.possible_numbers(text).values())
    return next((int(value) for value in values if len(values) == 1 and 0 <= value < 1e9 and value.is_integer()), None)


def read_periods(table: Table) -> tuple[Periods, list[int], set[int]]:
    """Read the horizon from a table with a row per period, and record bad numbers and dates as its faults.

    Returns:
        The periods; the table's rows, sorted by period; and the columns that hold the periods' numbers and dates.
    """
    limits.check_farm_size(table.place, 1, len(table))
    if not len(table):
        raise InputError(f"{table.place}: has no periods under its header")
    number_column, date_column, last_day_column = key_columns = _key_columns(table)
    used = {column for column in key_columns if column is not None}
    rows = {} if number_column is None else _numbered_rows(table, number_column)
    # If a row is faulty, the highest number is the best guess. It avoids follow-on faults in the matrices.
    count = max(rows, default=len(table))
    order = [rows[number] for number in sorted(rows)]
    days = [] if date_column is None else [day for day in table.dates(date_column) if day]
    if date_column is None or len(days) < len(table):
        return Periods(count, hours=_hours_from_heading(table, number_column)), order, used

    order = order or sorted(range(len(table)), key=days.__getitem__)
    days = [days[row] for row in order]
    _check_steps(table, date_column, order, days, numbered=number_column is not None)
    last_day = None if last_day_column is None else _last_day(table, last_day_column, order[-1], days[-1])
    return attrs.evolve(Periods.dated(days, last_day), count=count), order, used


def _key_columns(table: Table) -> tuple[int | None, int | None, int | None]:
    """Find the columns of the periods' numbers, first days and last days. One of the first two must exist."""
    numbers, first_days, last_days = table.find(*PERIOD_NAMES), table.find(*DATE_NAMES), table.find(*LAST_DAY_NAMES)
    if numbers is None and first_days is None:
        table.require(*PERIOD_NAMES)
    # A column with a heading such as `week` may hold dates instead of numbers.
    if numbers is not None and dates.possible_days(table.columns[numbers][0]):
        return None, numbers if first_days is None else first_days, last_days
    return numbers, first_days, last_days


def _hours_from_heading(table: Table, column: int | None) -> float | None:
    """Return the length of a period in hours, if the column's heading is a unit of time such as `week`."""
    unit = None if column is None else unit_of(table.headings[column].stem.split("_")[0])
    return unit.size if unit and unit.measures == "time" else None


def _check_steps(table: Table, column: int, rows: Sequence[int], days: Sequence[date], *, numbered: bool) -> None:
    """Check that the periods' first days increase. A long step is a gap, unless the periods are also numbered."""
    longest = 31 if _monthly(days) else _usual_step(days)
    for row, (before, day) in zip(rows[1:], pairwise(days), strict=True):
        if day <= before:
            table.refuse(row, column, f"a date after {before}, when the period before begins")
        elif (length := (day - before).days) > longest and not numbered:
            table.fault(f"{table.where(row, column)}: there is a gap in the periods, from {before} to {day}")
        elif length > longest + 1:
            table.notes.append(f"{table.where(row, column)}: the period before lasts {length} days, and most {longest}")


def _last_day(table: Table, column: int, row: int, first_day: date) -> date | None:
    """Read the last day of the period in `row`, which must not be before its first day."""
    last_day = table.dates(column, blanks=True)[row]
    if last_day and last_day < first_day:
        table.refuse(row, column, f"{first_day} or later")
    return last_day


def _numbered_rows(table: Table, key: int) -> dict[int, int]:
    """Return the row of each period number, and record a fault for bad, repeated and missing numbers."""
    rows: dict[int, int] = {}
    for row, text in enumerate(table.columns[key]):
        number = period_number(text)
        if not number or number > limits.PERIODS:
            table.refuse(row, key, f"a period number from 1 to {len(table)}")
        elif rows.setdefault(number, row) != row:
            table.fault(f"{table.where(row, key)}: period {number} is already in row {table.row_numbers[rows[number]]}")
    if gap := set(range(1, max(rows, default=0))) - set(rows):
        hint = "; for calendar weeks, give a 'date' column in their place" if gap >= {1, 2} else ""
        table.fault(
            f"{table.place}: there is a gap: no row is for {period_ranges(gap)}; periods are numbered from 1{hint}"
        )
    return rows


def _monthly(days: Sequence[date]) -> bool:
    return len(days) > 1 and len({day.day for day in days}) == 1 and _usual_step(days) <= 31


def _usual_step(days: Sequence[date]) -> int:
    """Return the median number of days from one date to the next."""
    steps = sorted((day - before).days for before, day in pairwise(days))
    return max(steps[(len(steps) - 1) // 2], 1) if steps else 1


def _last_step(days: Sequence[date]) -> int:
    """Return the assumed length of the last period in days: its month, or the length of the period before."""
    if _monthly(days):
        first = days[-1].replace(day=1)
        return ((first + timedelta(31)).replace(day=1) - first).days
    return max((days[-1] - days[-2]).days, 1) if len(days) > 1 else 1
