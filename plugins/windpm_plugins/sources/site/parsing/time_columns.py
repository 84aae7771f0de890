"""Finding the columns that give the time of each row."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from windpm_core.tables.cells import WorkbookNumber1904, unescaped
from windpm_core.tables.dates import possible_days
from windpm_core.tables.headings import normalised
from windpm_plugins.sources.site.parsing import hours
from windpm_plugins.sources.site.parsing.data_files import DataFile
from windpm_plugins.sources.site.parsing.statements import words

NAMES = (
    *("time", "timestamp", "datetime", "valid_time", "date", "MTU", "Datum von", "MESS_DATUM", "HourUTC"),
    *("YYYYMMDD", "HHMM", "YY", "DD", "hh", "year", "hour", "hours"),
)
"""Usual headings, which help to find the header."""

_DATE = r"time|date|datum|zeit|^mtu|^hour|^start|^from|^von|^utc|^day$|^month$|yyyy|^dato|^fecha|deliver|liefer"
# When a price was agreed or a forecast was made, which is not when it holds.
_MADE = r"trad(e|ing)|auction|auktion|handel|transaction|quot(e|ation)|issue|asof|^(run|init|reference)"
_NOT_DATE = r"zone|update|created|publish"
_CLOCK = (
    r"time|zeit|hour|^(start|from|von|utc|mtu|hh?|hr|he|uur|tijd|stunde|heure|hora|ora|kl)(utc|mm|$)|period|interval"
)
_END = re.compile(r"\b(?:end|ending|ende|bis|to|until|he)\b|^end|(?<!cal)(?<!week)end(?:ing)?$")
_END_IN_TITLE = re.compile(r"time.* end of (?:the |each )?(?:time step|interval|hour)|hour[ -]ending")
_YEAR, _MONTH, _DAY = r"y{2,4}|yr|year|jahr|jaar", r"mm|mo|month|monat|maand", r"dd|dy|day|tag|dag"
_DAY_OF_YEAR, _HOUR, _MINUTE = r"doy|day_?of_?year|julian_?day", "hh|hr|hour|stunde", r"mm|mn|mi|min|minutes?"
_QUARTER = r"quarter(hour)?$|interval$|^qh$|viertelstunde"
_CLOCK_BEGINS = re.compile(r"(?:^|[Tt_]|,?\s+)(?=\d\d?:\d\d)|\s+(?=\d\d?(?:[.h]\d\d|\s*[AaPp][Mm])$)")
_BARE_HOUR = re.compile(r"(\d+[-/.]\w+[-/.]\d+)[ T](\d\d?Z?|\d\d?h?\s*-\s*\d\d?h?)")
_COMPACT = re.compile(r"(\d{8})[T:_ ]?(\d\d):?(\d\d)?(?::?\d\d)?(Z?)")
_SERIAL = re.compile(r"([2-7]\d{4})[.,](\d+)")
_INTERVAL = re.compile(r"(?<=[\d)Mm])\s+[-\N{EN DASH}]\s+(?=\d)|(?<=Z)/|(?<=:\d\d)/(?=\d{4})")
_HALF_DAY = re.compile(r"[ap]\.? ?m\.?", re.IGNORECASE)
_HOUR_HEADING = re.compile(
    r"(?:^|\b(?:hours?|hour ending|hr|he?|stunde|uur|hora|ora|heure|period|sp|qh?|price|preis) ?)\d\d?(?!\d)"
)
_SAMPLE = 100


class TimeColumns(NamedTuple):
    """The columns that give the time.

    Args:
        date: The column of the date, which may have the time of day too. Or the columns of the year, the month and
            the day, of the year and the month, or of the year and the day of the year.
        hour: The column of the time of day, the hour or the market period.
        minute: The column of the minute.
        quarter: The column that numbers the quarters of each hour from 1.
        half_day: The column that says AM or PM.
    """

    date: list[int]
    hour: int | None = None
    minute: int | None = None
    quarter: int | None = None
    half_day: int | None = None

    @property
    def all(self) -> list[int]:
        return [each for each in (self.half_day, *self.date, self.hour, self.minute, self.quarter) if each is not None]


def time_columns(file: DataFile) -> TimeColumns:
    """Find the date, and the time of day if it stands apart. `columns.time` may name either."""
    named = file.named("time")
    parts, of_prices = _date_parts(file), hour_columns(file)
    half_day = next((at for at, cells in enumerate(file.table.columns) if all(map(_HALF_DAY.fullmatch, cells))), None)
    if named is None and not parts and (dates := _date_columns(file)) and _has_times(file.table.columns[dates[0]]):
        return TimeColumns(dates[:1], half_day=half_day)
    clock_columns = [each for each in _clock_columns(file, named) if each not in (*parts, *of_prices)]
    dates = [named] if named is not None and named not in [*parts, *clock_columns] else _date_columns(file)
    if parts and not (dates and (dates[0] == named or len(parts) < 3 or not clock_columns)):
        date = parts
    else:
        date = dates[:1] or [file.choose("time", file.matching(_DATE, _NOT_DATE)[:1], "date and time")]
        if not clock_columns or _has_times(file.table.columns[date[0]]):
            return TimeColumns(date, half_day=half_day)
    if date[0] not in (made := file.matching(_MADE)):
        clock_columns.sort(key=lambda at: at in made and at != named)
    hour = next((each for each in clock_columns if each not in date), None)
    if hour is None or _counts_something_else(file, date, hour):
        return TimeColumns(date, half_day=half_day)
    quarters = [at for at in file.matching(_QUARTER) if set(file.table.columns[at]) == set("1234") and at != hour]
    return TimeColumns(date, hour, _part(file, _MINUTE, date), next(iter(quarters), None), half_day)


def hour_columns(file: DataFile) -> list[int]:
    """Return the columns of a table that has one for each hour or period of the day, such as `Hour 1` to `Hour 24`."""
    headings = {at: words(file.table.headings[at].text) for at in file.matching(r"\d", "volume|menge")}
    columns = [at for at, text in headings.items() if _HOUR_HEADING.search(text)]
    is_one_series = len({re.sub(r"[\d\W]|(?<=\d) ?(?:[ap]m|[abx])\b", "", headings[at]) for at in columns}) == 1
    return columns if is_one_series and len(columns) > 1 else []


def named_as_clocks(file: DataFile) -> list[int]:
    """Return the columns whose headings speak of a time of day, whatever they hold."""
    return file.matching(_CLOCK, rf"{_NOT_DATE}|wave|peak|mean|zero|per(hour|hr)|watt|speed|wind|price")


def is_end(file: DataFile, column: int) -> bool:
    """Return whether a heading or a title says that the column's times are the ends of intervals."""
    heading = words(file.table.headings[column].text)
    if any(_END_IN_TITLE.search(words(line)) for line in file.about().titles):
        heading += " end"
    return bool(_END.search(heading)) and not re.search("start|from|von|begin", heading)


def split_time(text: str) -> tuple[str, str]:
    """Split a timestamp into its day and its time of day. Of an interval, take the start."""
    as_day = WorkbookNumber1904 if isinstance(text, WorkbookNumber1904) else str
    text = _INTERVAL.split(unescaped(text).removeprefix("'"), maxsplit=1)[0]
    if compact := _COMPACT.fullmatch(text):
        return compact[1], f"{compact[2]}:{compact[3] or '00'}{compact[4]}"
    if serial := _SERIAL.fullmatch(text):  # A spreadsheet's serial number: days, and a fraction of a day.
        return as_day(serial[1]), hours.day_fraction(float(f"0.{serial[2]}"))
    day, *clock = bare.groups() if (bare := _BARE_HOUR.fullmatch(text)) else _CLOCK_BEGINS.split(text, maxsplit=1)
    return as_day(day), "".join(clock)


def _date_columns(file: DataFile) -> list[int]:
    """Return the columns that hold dates, the best first. One with an unusual heading serves if there is no other."""
    cells, names = file.table.columns, [normalised(each.text) for each in file.table.headings]
    usual = [at for at in file.matching(_DATE, _NOT_DATE) if any(map(_is_date, cells[at][:5]))]
    made = file.matching(_MADE)
    unusual = [
        at
        for at in (file.matching("", _NOT_DATE) if set(usual) <= set(made) else ())
        if any(_is_date(text) and (not names[at] or re.search(r"\d[-/.]\w+[-/.]\d", text)) for text in cells[at][:5])
    ]
    found = [at for at in usual if at not in made] or [at for at in unusual if at not in made] or usual or unusual
    if len(found) < 2:
        return found
    # UTC has no clock changes. But without the site's time zone, only its local twin gives the site's own time.
    twins = tuple(names[at].replace("utc", "") for at in found if "utc" in names[at] and names[at] != "utc")

    def rank(at: int) -> tuple[bool, ...]:
        is_twin = "utc" not in names[at] and names[at].startswith(twins) and _has_times(cells[at])
        is_constant = cells[at][0] == cells[at][-1]
        return is_constant, is_end(file, at), not (is_twin and not file.site.timezone), "utc" not in names[at]

    found.sort(key=rank)
    timed = [at for at in found if _has_times(cells[at]) and rank(at)[:2] == rank(found[0])[:2]]
    return timed or found


def _clock_columns(file: DataFile, named: int | None) -> list[int]:
    """Return the columns that hold times of day, the best first. One with an unusual heading must show a colon."""

    def holds_times(column: int) -> bool:
        texts = hours.clock_texts(file.table.columns[column][:_SAMPLE]).values()
        return sum(bool(hours.time_of_day(text) or re.fullmatch(r"\d\d?", text)) for text in texts) * 2 > len(texts)

    def rank(at: int) -> tuple[bool, bool, bool, bool]:
        name = normalised(file.table.headings[at].text)
        return at != named, bool(re.search(f"period|{_QUARTER}", name)), is_end(file, at), "utc" not in name

    columns = {at for at in (*named_as_clocks(file), named, _part(file, _HOUR, [])) if at is not None}
    unusual = [at for at in file.matching("", _NOT_DATE) if re.match(r"\d\d?:\d\d", file.table.columns[at][0])]
    return sorted([*filter(holds_times, columns)] or filter(holds_times, unusual), key=lambda at: (rank(at), at))


def _counts_something_else(file: DataFile, date: list[int], column: int) -> bool:
    """Return whether a column has plain numbers beside dates that never repeat, as the hours of each month do."""
    cells = file.table.columns
    days = set(zip(*(cells[at] for at in date), strict=True))
    return len(days) == len(file.table) > 2 and not any(":" in text for text in cells[column])


def _date_parts(file: DataFile) -> list[int]:
    """Find the columns of year, month and day, or of the year and one of the month and the day of the year."""
    if (year := _part(file, _YEAR, [])) is None:
        return []
    month, day = _part(file, _MONTH, []), _part(file, _DAY, [])
    if month is not None and day is not None:
        return [year, month, day]
    second = _part(file, _DAY_OF_YEAR, [])
    return [year, second] if second is not None else [] if month is None else [year, month]


def is_day_of_year(file: DataFile, column: int) -> bool:
    """Return whether a column counts the days of the year."""
    return column == _part(file, _DAY_OF_YEAR, [])


def _part(file: DataFile, pattern: str, taken: Sequence[int]) -> int | None:
    """Find the first column that matches and is still free. NDBC calls both the month and the minute `mm`."""
    headings = enumerate(file.table.headings)
    return next((at for at, each in headings if re.fullmatch(pattern, each.stem) and at not in taken), None)


def _is_date(text: str) -> bool:
    return bool(re.fullmatch(r"\d{9,13}", text) or possible_days(split_time(text)[0]))


def _has_times(cells: Sequence[str]) -> bool:
    """Return whether a column of dates has times of day other than midnight."""
    clocks = (hours.time_of_day(split_time(text)[1]) for text in cells[:_SAMPLE])
    return any(clock and clock[0] for clock in clocks) or bool(re.fullmatch(r"1\d{9}|1\d{12}", cells[0]))
