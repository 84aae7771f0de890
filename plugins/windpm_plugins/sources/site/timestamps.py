"""Parsing the timestamps of a time series, and finding their time zone."""

import re
from collections.abc import Sequence
from datetime import UTC, date, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

import attrs
import numpy as np
import pandas as pd

from windpm_core.arrays import Floats
from windpm_core.tables import Table
from windpm_core.tables.cells import unescaped
from windpm_core.tables.headings import normalised
from windpm_plugins.sources.site.files import choose_column, matching_columns

NAMES = ("time", "timestamp", "datetime", "valid_time", "date", "MTU", "Datum von", "YY", "DD", "hh", "year", "hour")
_TIME_COLUMN = r"time|date|datum|zeit|^mtu|^hour|^start|^from|^von|^utc|^day$|^month$"
_END_COLUMN = r"bis$|(?<!cal)end|to$|until|zone|update"
_PARTS = (r"y{2,4}|yr|year|jahr", r"mm|mo|month|monat", r"dd|dy|day|tag", r"hh|hr|hour|stunde", r"mm|mn|min|minute")
_ISO_LINES = re.compile(r"(?:(?:19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?\n)*+")
_CLOCK_BEGINS = re.compile(r"(?:^|[Tt_]|,?\s+)(?=\d\d?:\d\d)|\s+(?=\d\d?(?:\.\d\d|\s*[AaPp][Mm])$)")
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.](\d\d)(?::(\d\d)(?:[.,]\d+)?)?)?\s*(?:([ap])\.?m\.?|uhr|h)?\s*"
    r"(z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?\s*(?:\(?(cet|cest)\)?)?"
)
_COMPACT = re.compile(r"(\d{8})[T:_ ]?(\d\d)(\d\d)?(?:\d\d)?(Z?)")
_SERIAL = re.compile(r"([2-7]\d{4})[.,](\d+)")
_INTERVAL = re.compile(r"(?<=[\d)Mm])\s+[-\N{EN DASH}]\s+(?=\d)|(?<=Z)/")
_EPOCH = date(1970, 1, 1)


@attrs.frozen(eq=False)
class Times:
    """The time of each row of a series.

    Args:
        written: The times as the file gives them. For an interval, this is its start.
        zone: The time zone that the header states, or that the file's publisher is known to use.
        offsets: Each row's offset from UTC in seconds, if the rows state one.
    """

    written: pd.DatetimeIndex
    zone: tzinfo | None = None
    offsets: Floats | None = None

    @property
    def is_utc(self) -> bool:
        return self.zone == UTC if self.offsets is None else not self.offsets.any()

    def local(self, site: str | None) -> pd.DatetimeIndex:
        """Convert the times to the time zone `site`, if both it and their own zone are known.

        A time that a change to or from daylight saving time skips or repeats in their own zone becomes NaT.
        """
        if site and self.offsets is not None:
            stated = (self.written - pd.to_timedelta(self.offsets, unit="s")).tz_localize(UTC)
        elif site and self.zone:
            stated = self.written.tz_localize(self.zone, ambiguous="NaT", nonexistent="NaT")
        else:
            return self.written
        return stated.tz_convert(site).tz_localize(None)


def read_times(table: Table, named: str | None) -> Times:
    """Read the time of each row, from the column `named` if the table has it.

    The time may be in one column, in a date and a time column, or in columns for year, month, day, hour and minute.
    """
    chosen = table.find(named) if named else None
    texts: Sequence[str]
    if chosen is None and (parts := _part_columns(table)):
        columns, texts = parts, _joined(table, parts)
    else:
        columns, texts = _date_and_time_columns(table, chosen)
    return attrs.evolve(_parsed(table, columns[0], texts), zone=_stated_zone(table, columns))


def _date_and_time_columns(table: Table, chosen: int | None) -> tuple[list[int], Sequence[str]]:
    """Find the date column and any separate column for the time of day. Return them, and each row's time as text."""
    found = matching_columns(table, _TIME_COLUMN, _END_COLUMN) if chosen is None else [chosen]
    # Prefer a UTC column to a local one, because UTC has no daylight saving time.
    found = sorted(found, key=lambda each: "utc" not in normalised(table.headings[each].text))
    if not found and not table.headings[0].text:
        found = [0]
    clocks = [each for each in found if _is_time_of_day(table.columns[each][0])]
    column = choose_column(table, "time", None, [each for each in found if each not in clocks][:1], "date and time")
    texts = table.columns[column]
    if clocks and not any(":" in text and "00:00" not in text for text in texts):
        texts = [f"{_split(day)[0]} {clock}" for day, clock in zip(texts, table.columns[clocks[0]], strict=True)]
    return [column, *clocks[:1]], texts


def refuse_repeats(table: Table, times: Times, column: int, values: Floats) -> None:
    """Record a fault where one time has two different values.

    One hour at night may repeat in each year, because clocks go back when daylight saving time ends.
    """
    offsets = 0 if times.offsets is None else times.offsets
    rows = pd.DataFrame({"time": times.written, "offset": offsets, "value": values}).dropna().drop_duplicates()
    repeats = rows[rows.duplicated(["time", "offset"])]
    hours = repeats["time"].dt.floor("h")
    at_night = hours.dt.hour.isin([23, 0, 1, 2, 3])
    first_of_year = hours[at_night].groupby(hours.dt.year).transform("first").reindex(hours.index)
    for row in repeats.index[hours != first_of_year][:5]:
        table.fault(
            f"{table.where(row, column)}: a second, different value for {times.written[row]:%Y-%m-%d %H:%M}; "
            "expected one place's record, with a time of day in each row"
        )


def _is_time_of_day(text: str) -> bool:
    return bool(_time_of_day(_INTERVAL.split(text)[0]))


def _part_columns(table: Table) -> list[int]:
    """Find the columns of year, month, day, hour and (optionally) minute. Return [] if there are none.

    NDBC calls both the month and the minute `mm`, so each part takes the first matching column that is still free.
    """
    found: list[int] = []
    for pattern in _PARTS:
        named = (i for i, each in enumerate(table.headings) if re.fullmatch(pattern, each.stem) and i not in found)
        if (column := next(named, None)) is None:
            break
        found.append(column)
    return found if len(found) >= 4 else []


def _joined(table: Table, parts: list[int]) -> list[str]:
    """Join the columns of year, month, day, hour and minute into one text for each row."""
    padded = [[text.removesuffix(".0").zfill(2) for text in table.columns[column]] for column in parts]
    minutes = padded[4] if len(parts) == 5 else ["00"] * len(table)
    # NDBC wrote years with two digits until 1998.
    return [
        f"{('19' if year >= '70' else '20') * (len(year) == 2)}{year}-{month}-{day} {hour}:{minute}"
        for year, month, day, hour, minute in zip(*padded[:4], minutes, strict=True)
    ]


def _parsed(table: Table, column: int, texts: Sequence[str]) -> Times:
    """Parse ISO times and Unix times in bulk, and any other format as a day and a time of day."""
    if _ISO_LINES.fullmatch("\n".join(texts) + "\n"):
        try:
            return Times(pd.DatetimeIndex(np.array(texts, dtype="datetime64[s]")))
        except ValueError:
            pass  # The slower parser below reports the bad row.
    if all(re.fullmatch(r"\d{9,10}", text) and int(text) % 60 == 0 for text in texts):
        return Times(pd.to_datetime([int(text) for text in texts], unit="s"), offsets=np.zeros(len(texts)))

    days, clocks = zip(*map(_split, texts), strict=True)
    seconds = _midnights(table, column, days)
    read = [_time_of_day(clock) if clock else (0, None) for clock in clocks]
    table.refuse(np.array([each is None for each in read]), column, "a date and time such as 2020-01-31 13:00")
    table.check()
    after_midnight, offsets = np.array(read, dtype=float).T
    if not np.isnan(offsets).all():
        table.refuse(np.isnan(offsets), column, "an offset from UTC, as the other rows have")
        table.check()
    written = pd.DatetimeIndex((seconds + after_midnight).astype("datetime64[s]"))
    return Times(written, offsets=None if np.isnan(offsets[0]) else offsets)


def _split(text: str) -> tuple[str, str]:
    """Split a timestamp into its day and its time of day."""
    text = _INTERVAL.split(unescaped(text).removeprefix("'"), maxsplit=1)[0]
    if compact := _COMPACT.fullmatch(text):
        return compact[1], f"{compact[2]}:{compact[3] or '00'}{compact[4]}"
    if serial := _SERIAL.fullmatch(text):  # A spreadsheet's serial number: days, and a fraction of a day.
        return serial[1], "{}:{:02}".format(*divmod(round(float(f"0.{serial[2]}") * 1440), 60))
    day, *clock = _CLOCK_BEGINS.split(text, maxsplit=1)
    return day, "".join(clock)


def _midnights(table: Table, column: int, days: Sequence[str]) -> Floats:
    """Return the start of each day in seconds since 1970. For speed, each distinct day is parsed only once."""
    first_rows = {day: row for row, day in reversed(list(enumerate(days)))}
    distinct = sorted(first_rows, key=first_rows.__getitem__)
    rows = [table.row_numbers[first_rows[day]] for day in distinct]
    days_table = attrs.evolve(table, headings=[table.headings[column]], columns=[distinct], row_numbers=rows)
    dates = days_table.dates(0)
    days_table.refuse(np.array([bool(day and day.year > 2200) for day in dates]), 0, "a date before the year 2201")
    seconds = {text: (day - _EPOCH).total_seconds() if day else 0 for text, day in zip(distinct, dates, strict=True)}
    return np.array([seconds[day] for day in days])


@lru_cache(maxsize=4096)
def _time_of_day(text: str) -> tuple[int, int | None] | None:
    """Parse a time of day as seconds after midnight and, if stated, seconds ahead of UTC. None if it is invalid."""
    if not (match := _CLOCK.fullmatch(text.strip().casefold())):
        return None
    hour, minute, second, offset_hours, offset_minutes = (int(match[group] or 0) for group in (1, 2, 3, 7, 8))
    if hour > (12 if match[4] else 24) or minute > 59 or second > 60 or offset_hours > 14:
        return None
    hour = hour % 12 + 12 * (match[4] == "p") if match[4] else hour
    offset = (offset_hours * 3600 + offset_minutes * 60) * (-1 if match[6] == "-" else 1)
    return hour * 3600 + minute * 60 + second, offset if match[5] or match[6] else None


def _stated_zone(table: Table, columns: list[int]) -> tzinfo | None:
    """Return the time zone that the headings or titles state, or UTC for the headings of NDBC and ERA5."""
    text = " ".join(table.headings[column].text for column in columns).casefold()
    if stated := re.search(r"(?:utc|gmt)(?:\s*([+-])(\d\d?):?(\d\d)?)?", text):
        ahead = timedelta(hours=min(int(stated[2] or 0), 14), minutes=int(stated[3] or 0))
        return timezone(-ahead if stated[1] == "-" else ahead)
    if "cet/cest" in text:
        return ZoneInfo("Europe/Brussels")
    # Open-Meteo puts a table of one row above its header.
    for names, values in zip(table.titles, table.titles[1:], strict=False):
        offset = dict(zip(map(normalised, names), values, strict=False)).get("utcoffsetseconds", "")
        if (seconds := table.number(offset, columns[0])) is not None and abs(seconds) < 86_400:
            return timezone(timedelta(seconds=seconds))
    is_ndbc_or_era5 = matching_columns(table, r"^(wspd|wvht|validtime|swh|[uv]10)")
    return UTC if is_ndbc_or_era5 else None
