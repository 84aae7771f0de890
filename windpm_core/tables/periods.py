"""The horizon: its periods, their dates, and cells that name one of them."""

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
from windpm_core.tables import cells, dates, limits
from windpm_core.tables.headings import DATE_NAMES, PERIOD_NAMES, unit_of
from windpm_core.tables.table import Table
from windpm_core.wording import period_ranges

LAST_DAY_NAMES = ("last_day", "end_date")
_NONE = ("", "-", "\u2013", "none")
_WEEK = re.compile(r"(?:(?P<calendar>kw|cw)|week|wk|w)[\s._-]*\d+", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:(?:period|week|wk|w|kw|cw|day|d|month|m|p|t)[\s._-]*)?(\d{1,9})", re.IGNORECASE)


@attrs.frozen
class Periods:
    count: int
    dates: tuple[date, ...] | None = None
    """The first day of each."""
    last_day: date | None = None
    hours: float | None = None
    """How long one is, where that is known."""

    @classmethod
    def of(cls, farm: Farm) -> Self:
        return cls.dated(farm.dates, farm.last_day) if farm.dates else cls(farm.periods)

    @classmethod
    def dated(cls, days: Sequence[date], last_day: date | None = None) -> Self:
        step = _usual_step(days)
        hours = 730.5 if _monthly(days) else step * 24.0 if len(days) > 1 else None
        return cls(len(days), tuple(days), last_day or days[-1] + timedelta(_last_step(days) - 1), hours)

    def holding(self, day: date) -> int | None:
        """The period that holds a day, counting on past the horizon's end."""
        if not self.dates or not self.last_day or day < self.dates[0]:
            return None
        if day <= self.last_day:
            return bisect.bisect_right(self.dates, day)
        return self.count + 1 + ((day - self.last_day).days - 1) // _usual_step(self.dates)

    def named(self, text: str, table: Table) -> int | None:
        """The period that a cell names, by its number or by one of its days."""
        number = period_number(text)
        if number is not None and number <= limits.PERIODS:
            return number or None
        if self.dates and (day := table.day(text)):
            return self.holding(day)
        return None if dates.readings(text) else number

    def expected(self, text: str) -> str:
        """What to say of a cell that names no period."""
        if self.dates:
            return f"a period number, 1 or more, or a date from {self.dates[0]}"
        hint = " (a date needs a 'date' column in the periods table)" if dates.readings(text) else ""
        return f"a period number, 1 or more{hint}"

    def read(self, table: Table, column: int, *, blanks: bool = False) -> Floats:
        """A column of periods, with NaN for an empty or a bad cell."""
        found = table.columns[column]
        known = {text: self.named(text, table) for text in set(found)}
        unit = unit_of(table.headings[column].unit)
        other_unit = unit and unit.measures == "time" and self.hours not in (None, unit.size)
        for row, text in enumerate(found):
            if other_unit and period_number(text) and not dates.readings(text):
                table.refuse(row, column, "a date, since the heading's unit is not the length of a period")
            elif self.is_another_week(text):
                table.refuse(row, column, f"a period's number or a date, since {self.week_hint(text)}")
            elif known[text] is None and not (blanks and text.casefold() in _NONE):
                if self.dates and table.day(text) is None:
                    table.refuse_day(row, column, self.expected(text))
                else:
                    table.refuse(row, column, self.expected(text))
        return np.array([known[text] for text in found], dtype=float)

    def is_another_week(self, text: str) -> bool:
        """`W21` is not the 21st of daily periods, and `KW 21` is not the 21st week from April."""
        if not (self.dates and self.hours and (week := _WEEK.fullmatch(text))):
            return False
        if self.hours != 7 * 24:
            return True
        return bool(week["calendar"]) and (self.dates[0] + timedelta(3)).isocalendar().week != 1

    def week_hint(self, text: str) -> str:
        year, number = self.dates[0].year if self.dates else "YYYY", period_number(text)
        return f"that week is not period {number}; write a calendar week as {year}-W{number:02}"

    def surprises(self, table: Table, column: int, found: Floats) -> Iterator[str]:
        """The first cell of each kind that may not mean what its writer thinks."""
        texts = table.columns[column]
        for row in np.flatnonzero(found > self.count).tolist():
            if not dates.readings(texts[row]):
                yield f"{table.where(row, column)}: '{texts[row]}' is past the last period, {self.count}"
                break
        if self.dates and self.last_day:
            lasts = [*(day - timedelta(1) for day in self.dates[1:]), self.last_day]
            for row in np.flatnonzero(found <= min(self.count, len(self.dates))).tolist():
                period = int(found[row])
                first, last = self.dates[period - 1], lasts[period - 1]
                if (day := table.day(texts[row])) and first < day < last:
                    yield f"{table.where(row, column)}: {day} stands for all of period {period}, {first} to {last}"
                    break


def period_number(text: str) -> int | None:
    """`7`, `7.0`, `W07` or `Week 7`."""
    if match := _NUMBERED.fullmatch(text):
        return int(match[1])
    values = set(cells.readings(text).values())
    return next((int(value) for value in values if len(values) == 1 and 0 <= value < 1e9 and value.is_integer()), None)


def read_periods(table: Table) -> tuple[Periods, list[int], set[int]]:
    """The periods of a table with a row each, the rows in their order, and the columns that said so."""
    limits.check_farm_size(table.place, 1, len(table))
    if not len(table):
        raise InputError(f"{table.place}: has no periods under its header")
    key, dated, last = table.find(*PERIOD_NAMES), table.find(*DATE_NAMES), table.find(*LAST_DAY_NAMES)
    if key is None and dated is None:
        table.require(*PERIOD_NAMES)
    if key is not None and dates.readings(table.columns[key][0]):
        key, dated = None, key if dated is None else dated
    used = {column for column in (key, dated, last) if column is not None}
    rows = {} if key is None else _numbered_rows(table, key)
    # With a faulty row, the highest number is the best guess, and spares the matrices a fault of their own.
    count = max(rows, default=len(table))
    order = [rows[number] for number in sorted(rows)]
    days = [] if dated is None else [day for day in table.dates(dated) if day]
    if dated is None or len(days) < len(table):
        unit = None if key is None else unit_of(table.headings[key].stem.split("_")[0])
        return Periods(count, hours=unit.size if unit and unit.measures == "time" else None), order, used

    order = order or sorted(range(len(table)), key=days.__getitem__)
    days = [days[row] for row in order]
    longest = 31 if _monthly(days) else _usual_step(days)
    for row, (before, day) in zip(order[1:], pairwise(days), strict=True):
        if day <= before:
            table.refuse(row, dated, f"a date after {before}, when the period before begins")
        elif (length := (day - before).days) > longest and key is None:
            table.fault(f"{table.where(row, dated)}: there is a gap in the periods, from {before} to {day}")
        elif length > longest + 1:
            table.notes.append(f"{table.where(row, dated)}: the period before lasts {length} days, and most {longest}")
    last_day = None if last is None else table.dates(last, blanks=True)[order[-1]]
    if last is not None and last_day and last_day < days[-1]:
        table.refuse(order[-1], last, f"{days[-1]} or later")
    return attrs.evolve(Periods.dated(days, last_day), count=count), order, used


def _numbered_rows(table: Table, key: int) -> dict[int, int]:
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
    steps = sorted((day - before).days for before, day in pairwise(days))
    return max(steps[(len(steps) - 1) // 2], 1) if steps else 1


def _last_step(days: Sequence[date]) -> int:
    if _monthly(days):
        first = days[-1].replace(day=1)
        return ((first + timedelta(31)).replace(day=1) - first).days
    return max((days[-1] - days[-2]).days, 1) if len(days) > 1 else 1
