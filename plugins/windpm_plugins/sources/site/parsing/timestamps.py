"""Parsing the time of each row of a series."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import attrs
import numpy as np
import pandas as pd

from windpm_core.arrays import Floats
from windpm_core.tables import Table
from windpm_core.tables.cells import described
from windpm_core.tables.dates import possible_days
from windpm_core.wording import listed
from windpm_plugins.sources.site.parsing import hours
from windpm_plugins.sources.site.parsing.data_files import DataFile
from windpm_plugins.sources.site.parsing.hours import DAY, HOUR
from windpm_plugins.sources.site.parsing.time_columns import (
    TimeColumns,
    is_day_of_year,
    is_end,
    split_time,
    time_columns,
)

_ISO_LINES = re.compile(r"(?:(?:19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?\n)*+")
_EPOCH = date(1970, 1, 1)
_LAST_YEAR = 2200


@attrs.frozen(eq=False)
class Times:
    """The time of each row of a series.

    Args:
        columns: The columns that give the times.
        written: The times on the file's own clock. For an interval, this is its start.
        offsets: Each row's offset from UTC in seconds, if the rows state one.
        from_ends: Whether the file gives the end or the number of each interval.
    """

    columns: list[int]
    written: pd.DatetimeIndex
    offsets: Floats | None = None
    from_ends: bool = False


def read_times(file: DataFile) -> Times:
    """Read the time of each row, in whichever columns the file gives it."""
    columns = time_columns(file)
    times = _in_bulk(file.table, columns) or _by_day_and_hour(file, columns)
    if not times.from_ends and is_end(file, columns.date[0] if columns.hour is None else columns.hour):
        return _moved_to_starts(times)
    return times


def _in_bulk(table: Table, columns: TimeColumns) -> Times | None:
    """Parse one column of ISO times or Unix times at once. Return None for any other layout."""
    if len(columns.all) > 1:
        return None
    texts = table.columns[columns.date[0]]
    if _ISO_LINES.fullmatch("\n".join(texts) + "\n"):
        try:
            return Times(columns.all, pd.DatetimeIndex(np.array(texts, dtype="datetime64[s]")))
        except ValueError:
            return None  # The slower parser reports the bad row.
    for digits, per_second in ((r"\d{9,10}", 1), (r"\d{9,10}000", 1000)):
        if all(re.fullmatch(digits, text) and int(text) % (60 * per_second) == 0 for text in texts):
            seconds = [int(text) // per_second for text in texts]
            return Times(columns.all, pd.to_datetime(seconds, unit="s"), np.zeros(len(texts)))
    return None


def _by_day_and_hour(file: DataFile, columns: TimeColumns) -> Times:
    """Parse the days and the times of day apart, since each has few distinct texts."""
    table, clocks = file.table, ("",) * len(file.table)
    if len(columns.date) > 1:
        midnights = _joined_midnights(file, columns.date)
    else:
        days, clocks = zip(*map(split_time, table.columns[columns.date[0]]), strict=True)
        midnights = _midnights(table, columns.date[0], days)
    if columns.hour is None:
        starts = {"": "0"} | hours.range_starts(list(set(clocks)))
        seconds, offsets = _clock_times(table, columns.date[0], [starts.get(text, text) for text in clocks])
        numbered = None
    elif (numbered := hours.numbered_periods(table.columns[columns.hour], midnights)) is not None:
        table.refuse(np.isnan(numbered), columns.hour, "the number of an hour or period of the day")
        seconds, offsets = numbered, None
    else:
        texts = hours.clock_texts(table.columns[columns.hour])
        seconds, offsets = _clock_times(table, columns.hour, [texts[cell] for cell in table.columns[columns.hour]])
    if columns.half_day is not None and seconds.max() < 13 * HOUR:
        is_pm = np.array([text[0] in "Pp" for text in table.columns[columns.half_day]])
        seconds = seconds % (12 * HOUR) + 12 * HOUR * is_pm
    if not (seconds % HOUR).any():
        seconds = seconds + _seconds_past_hour(table, columns)
    table.check()
    written = pd.DatetimeIndex((midnights + seconds).astype("datetime64[s]"))
    times = Times(columns.all, written, offsets, from_ends=numbered is not None)
    # A price at 24:00 is that of the day's last interval, while the weather at 24:00 is a reading at midnight.
    return _moved_to_starts(times) if file.key == "prices" and seconds.min() > 0 and seconds.max() == DAY else times


def _moved_to_starts(times: Times) -> Times:
    """Move the ends of intervals to their starts. Times that are over an hour apart stay as they are."""
    steps = np.diff(np.unique(times.written.to_numpy())) / np.timedelta64(1, "s")
    if not len(steps) or (step := np.median(steps)) > HOUR:
        return times
    return attrs.evolve(times, written=times.written - pd.Timedelta(seconds=int(step)), from_ends=True)


def _clock_times(table: Table, column: int, texts: Sequence[str]) -> tuple[Floats, Floats | None]:
    """Return the seconds after midnight, and the offsets from UTC if the rows state them."""
    read = [hours.time_of_day(text) for text in texts]
    table.refuse(np.array([each is None for each in read]), column, "a time of day such as 13:00")
    table.check()
    seconds, offsets = np.array(read, dtype=float).T
    if np.isnan(offsets).all():
        return seconds, None
    table.refuse(np.isnan(offsets), column, "an offset from UTC, as the other rows have")
    return seconds, offsets


def _seconds_past_hour(table: Table, columns: TimeColumns) -> Floats | float:
    if columns.minute is not None:
        minutes = table.numbers(columns.minute)
        table.refuse((minutes < 0) | (minutes > 59), columns.minute, "a minute from 0 to 59")
        return 60 * minutes
    return 0.0 if columns.quarter is None else 900 * (table.numbers(columns.quarter) - 1)


def _midnights(table: Table, column: int, days: Sequence[str]) -> Floats:
    """Return the start of each day in seconds since 1970. `days` holds the part of each cell that names the day."""
    first_rows = _first_rows(days)
    numbers = [table.row_numbers[row] for row in first_rows.values()]
    distinct = attrs.evolve(table, headings=[table.headings[column]], columns=[[*first_rows]], row_numbers=numbers)
    seconds = dict.fromkeys(first_rows, 0.0)
    for at, (text, row) in enumerate(first_rows.items()):
        if (day := distinct.day(text)) and day.year <= _LAST_YEAR:
            seconds[text] = (day - _EPOCH).total_seconds()
        elif day:
            table.refuse(row, column, f"a date before the year {_LAST_YEAR + 1}")
        elif len(set(possible_days(text).values())) == 2:
            distinct.refuse_day(at, 0, "a date")
        else:
            table.refuse_day(row, column, "a date such as 2027-01-31")
    return np.array([seconds[text] for text in days])


def _joined_midnights(file: DataFile, columns: Sequence[int]) -> Floats:
    """Return the start of each day in seconds since 1970, from a column each for the year and the rest of the date."""
    table = file.table
    days = ["\n".join(cells) for cells in zip(*(table.columns[column] for column in columns), strict=True)]
    seconds, counts_days = {}, is_day_of_year(file, columns[1])
    for text, row in _first_rows(days).items():
        cells = [table.columns[column][row] for column in columns]
        day = _joined_day([cell.removesuffix(".0") for cell in cells], counts_days=counts_days)
        seconds[text] = (day - _EPOCH).total_seconds() if day else 0.0
        if not day:
            headings = listed([f"'{table.headings[column].text}'" for column in columns])
            table.fault(
                f"{table.place}, row {table.row_numbers[row]}, columns {headings}: "
                f"found {listed([described(cell) for cell in cells])}; expected a date"
            )
    return np.array([seconds[text] for text in days])


def _joined_day(parts: Sequence[str], *, counts_days: bool) -> date | None:
    year, *rest = parts
    if len(year) <= 2:  # NDBC wrote years with two digits until 1998.
        year = ("19" if year.zfill(2) >= "70" else "20") + year.zfill(2)
    month, day_of_month = ("1", "1") if counts_days else (*rest, "1")[:2]
    day = possible_days(f"{year}-{month}-{day_of_month}").get(True) if all(parts) and len(year) == 4 else None
    if day and counts_days:
        day += timedelta(int(rest[0]) - 1 if re.fullmatch(r"\d{1,3}", rest[0]) else -1)
    return day if day and str(day.year) == year and day.year <= _LAST_YEAR else None


def _first_rows(texts: Sequence[str]) -> dict[str, int]:
    """Return the first row of each distinct text, in the order of the rows."""
    first: dict[str, int] = {}
    for row, text in enumerate(texts):
        first.setdefault(text, row)
    return first
