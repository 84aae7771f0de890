"""When each row of a series was measured, and on which clock."""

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
from windpm_plugins.sources.site.files import matching, the_column

NAMES = ("time", "timestamp", "datetime", "valid_time", "date", "MTU", "Datum von", "YY", "DD", "hh", "year", "hour")
_TIME_COLUMN = r"time|date|datum|zeit|^mtu|^hour|^start|^from|^von|^utc|^day$|^month$"
_END_COLUMN = r"bis$|(?<!cal)end|to$|until|zone|update"
_PARTS = (r"y{2,4}|yr|year|jahr", r"mm|mo|month|monat", r"dd|dy|day|tag", r"hh|hr|hour|stunde", r"mm|mn|min|minute")
_PLAIN = re.compile(r"(?:(?:19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?\n)*+")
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
    written: pd.DatetimeIndex
    """As the file has them. An interval counts from its start."""
    zone: tzinfo | None = None
    """The clock that the header, or the publisher, states."""
    offsets: Floats | None = None
    """Seconds ahead of UTC, where each row states them."""

    @property
    def is_utc(self) -> bool:
        return self.zone == UTC if self.offsets is None else not self.offsets.any()

    def local(self, site: str | None) -> pd.DatetimeIndex:
        """On the site's clock, if that is known. NaT for an hour that a clock change doubles or skips."""
        if site and self.offsets is not None:
            stated = (self.written - pd.to_timedelta(self.offsets, unit="s")).tz_localize(UTC)
        elif site and self.zone:
            stated = self.written.tz_localize(self.zone, ambiguous="NaT", nonexistent="NaT")
        else:
            return self.written
        return stated.tz_convert(site).tz_localize(None)


def read_times(table: Table, named: str | None) -> Times:
    """From one column, a date and a time column, or a column each for the year, month, day, hour and minute."""
    chosen = table.find(named) if named else None
    if chosen is None and (parts := _part_columns(table)):
        times, used = _parsed(table, parts[0], _joined(table, parts)), parts
    else:
        found = matching(table, _TIME_COLUMN, _END_COLUMN) if chosen is None else [chosen]
        # Of a local and a UTC column, UTC is the one without clock changes.
        found = sorted(found, key=lambda each: "utc" not in normalised(table.headings[each].text))
        if not found and not table.headings[0].text:
            found = [0]
        clocks = [each for each in found if _is_clock(table.columns[each][0])]
        column = the_column(table, "time", None, [each for each in found if each not in clocks][:1], "date and time")
        texts = table.columns[column]
        if clocks and not any(":" in text and "00:00" not in text for text in texts):
            texts = [f"{_split(day)[0]} {clock}" for day, clock in zip(texts, table.columns[clocks[0]], strict=True)]
        times, used = _parsed(table, column, texts), [column, *clocks[:1]]
    return attrs.evolve(times, zone=_stated_zone(table, used))


def refuse_repeats(table: Table, times: Times, column: int, values: Floats) -> None:
    """Two different values for one time are a fault, except in the one night of a year when clocks go back."""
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


def _is_clock(text: str) -> bool:
    return bool(_clock(_INTERVAL.split(text)[0]))


def _part_columns(table: Table) -> list[int]:
    """NDBC calls both the month and the minute `mm`, so each part takes the first column that is left."""
    found: list[int] = []
    for pattern in _PARTS:
        named = (i for i, each in enumerate(table.headings) if re.fullmatch(pattern, each.stem) and i not in found)
        if (column := next(named, None)) is None:
            break
        found.append(column)
    return found if len(found) >= 4 else []


def _joined(table: Table, parts: list[int]) -> list[str]:
    padded = [[text.removesuffix(".0").zfill(2) for text in table.columns[column]] for column in parts]
    minutes = padded[4] if len(parts) == 5 else ["00"] * len(table)
    # NDBC wrote years with two digits until 1998.
    return [
        f"{('19' if year >= '70' else '20') * (len(year) == 2)}{year}-{month}-{day} {hour}:{minute}"
        for year, month, day, hour, minute in zip(*padded[:4], minutes, strict=True)
    ]


def _parsed(table: Table, column: int, texts: Sequence[str]) -> Times:
    if _PLAIN.fullmatch("\n".join(texts) + "\n"):
        try:
            return Times(pd.DatetimeIndex(np.array(texts, dtype="datetime64[s]")))
        except ValueError:
            pass  # The slow way names the row.
    if all(re.fullmatch(r"\d{9,10}", text) and int(text) % 60 == 0 for text in texts):
        return Times(pd.to_datetime([int(text) for text in texts], unit="s"), offsets=np.zeros(len(texts)))

    days, clocks = zip(*map(_split, texts), strict=True)
    seconds = _midnights(table, column, days)
    read = [_clock(clock) if clock else (0, None) for clock in clocks]
    table.refuse(np.array([each is None for each in read]), column, "a date and time such as 2020-01-31 13:00")
    table.check()
    after_midnight, offsets = np.array(read, dtype=float).T
    if not np.isnan(offsets).all():
        table.refuse(np.isnan(offsets), column, "an offset from UTC, as the other rows have")
        table.check()
    written = pd.DatetimeIndex((seconds + after_midnight).astype("datetime64[s]"))
    return Times(written, offsets=None if np.isnan(offsets[0]) else offsets)


def _split(text: str) -> tuple[str, str]:
    """The day and the time of day."""
    text = _INTERVAL.split(unescaped(text).removeprefix("'"), maxsplit=1)[0]
    if compact := _COMPACT.fullmatch(text):
        return compact[1], f"{compact[2]}:{compact[3] or '00'}{compact[4]}"
    if serial := _SERIAL.fullmatch(text):  # A spreadsheet's time that lost its format.
        return serial[1], "{}:{:02}".format(*divmod(round(float(f"0.{serial[2]}") * 1440), 60))
    day, *clock = _CLOCK_BEGINS.split(text, maxsplit=1)
    return day, "".join(clock)


def _midnights(table: Table, column: int, days: Sequence[str]) -> Floats:
    """In seconds since 1970. Each distinct day is read once, as a table of its own."""
    first_rows = {day: row for row, day in reversed(list(enumerate(days)))}
    distinct = sorted(first_rows, key=first_rows.__getitem__)
    rows = [table.row_numbers[first_rows[day]] for day in distinct]
    short = attrs.evolve(table, headings=[table.headings[column]], columns=[distinct], row_numbers=rows)
    dates = short.dates(0)
    short.refuse(np.array([bool(day and day.year > 2200) for day in dates]), 0, "a date before the year 2201")
    seconds = {text: (day - _EPOCH).total_seconds() if day else 0 for text, day in zip(distinct, dates, strict=True)}
    return np.array([seconds[day] for day in days])


@lru_cache(maxsize=4096)
def _clock(text: str) -> tuple[int, int | None] | None:
    """Seconds after midnight, and ahead of UTC where that is stated."""
    if not (match := _CLOCK.fullmatch(text.strip().casefold())):
        return None
    hour, minute, second, offset_hours, offset_minutes = (int(match[group] or 0) for group in (1, 2, 3, 7, 8))
    if hour > (12 if match[4] else 24) or minute > 59 or second > 60 or offset_hours > 14:
        return None
    hour = hour % 12 + 12 * (match[4] == "p") if match[4] else hour
    offset = (offset_hours * 3600 + offset_minutes * 60) * (-1 if match[6] == "-" else 1)
    return hour * 3600 + minute * 60 + second, offset if match[5] or match[6] else None


def _stated_zone(table: Table, columns: list[int]) -> tzinfo | None:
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
    is_ndbc_or_era5 = matching(table, r"^(wspd|wvht|validtime|swh|[uv]10)")
    return UTC if is_ndbc_or_era5 else None
