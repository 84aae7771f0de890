"""Finding the time zone of a file's times, and converting them to the site's."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_plugins.sources.site.parsing.data_files import DataFile
from windpm_plugins.sources.site.parsing.publishers import publisher_of
from windpm_plugins.sources.site.parsing.statements import words
from windpm_plugins.sources.site.parsing.timestamps import Times

# For each name of a clock: its hours ahead of UTC, and a region that uses it for a part of the year.
_NAMED_CLOCKS = {
    "cet|mez|central european": (1, "Europe/Brussels"),
    "cest|mesz": (2, "Europe/Brussels"),
    "eet": (2, "Europe/Helsinki"),
    "eest": (3, "Europe/Helsinki"),
    "wet/west|gmt/bst": (0, "Europe/London"),
    "bst|uk time": (1, "Europe/London"),
    "est|eastern (?:standard |prevailing )?time": (-5, "America/New_York"),
    "edt|ept": (-4, "America/New_York"),
    "pst|pacific (?:standard |prevailing )?time": (-8, "America/Los_Angeles"),
    "pdt": (-7, "America/Los_Angeles"),
    "jst": (9, "Asia/Tokyo"),
    "aest": (10, "Australia/Brisbane"),
}
_OFFSET = r"(?P<sign>[+-]?) ?(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d)|[.,](?P<fraction>\d+))?(?![\d/-])"
_UTC = re.compile(
    r"(?<!ahead of )(?<!from )(?<!behind )\b(?:utc|gmt(?!/bst)|ut|universal time)(?![a-z]| offset)"
    rf"(?: ?(?=[+-]){_OFFSET})?"
)
_ZONE_KEY = r"(?<!site )(?<!local )(?<!station )\b(?:time ?zone|tz|zeitzone|utc offset|offset from utc)"
_ZONE_AS_NUMBER = re.compile(rf"{_ZONE_KEY}(?: \(?(?:h|hours)\)?)?[ :=]*{_OFFSET}")
_REGION = re.compile(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|Etc|US)/[\w/+-]+")
_SPEAKS_OF_TIME = re.compile(r"(?i:time|tijd|zeit|hour|date|clock|\btz\b|utc|gmt)|\b(?:CES?T|MES?Z|[BEJP]ST)\b|/[A-Z]")
# A title may also give the time of the export, or the zone of the site.
_NOT_OF_THE_ROWS = re.compile(
    r"(?:creat|generat|download|export|updat|request|retriev|print|issu|access|erstellt)\D{0,25}\d[^;|]*?\d:\d\d\S*"
    r"(?: [AP]M)?(?: \(?(?-i:[A-Z]{2,4})\b\S*)?"
    r"|(?:site|local|station)[ _]?time(?:[ _]?zone[\s:=]*\S+| in \w+/\S+)|\bnot (?:in )?\w+|(?-i:\b[Ee]st\b)",
    re.IGNORECASE,
)
_LOCAL = re.compile(r"\blo[ck]al|ortszeit")
_ZONE_COLUMN = r"^(timezone|tz|zeitzone|utcoffset)$"


def on_site_clock(file: DataFile, times: Times) -> tuple[pd.DatetimeIndex, str]:
    """Convert a file's times to the site's time zone, if both it and their own are known.

    Also return the name of their own zone, or an empty text. A time that a clock change skips becomes NaT.
    """
    site = file.site.timezone
    if file.own.timezone and not site:
        raise InputError(f"{file.table.place}: its timezone needs timezone in [farm], the site's own")
    if times.offsets is not None:
        name = "the rows' offsets" if times.offsets.any() else "UTC"
        stated = (times.written - pd.to_timedelta(times.offsets, unit="s")).tz_localize(UTC)
        if file.own.timezone:
            file.table.notes.append(f"{file.name}: its timezone has no effect, since its rows state their offsets")
    elif zone := _zone(file, times):
        name = str(zone)
        # Of an hour that a clock change repeats, the first is in summer time.
        stated = times.written.tz_localize(zone, ambiguous=~times.written.duplicated(), nonexistent="NaT")
    else:
        return times.written, ""
    return stated.tz_convert(site).tz_localize(None) if site else times.written, name


def _zone(file: DataFile, times: Times) -> tzinfo | None:
    """Return the zone that the user sets, or else the one that the file states, or else that of its publisher."""
    if given := file.own.timezone or (file.key != "prices" and file.site.weather_timezone):
        return ZoneInfo(given)
    about = file.about(*times.columns)
    if any(_LOCAL.search(words(text)) and not _zone_in(text, times) for text in about.labels):
        return None
    for texts in (about.labels, [*_cell_statements(file, times)], about.legends):
        if zone := next(filter(None, (_zone_in(text, times) for text in texts)), None):
            return zone
    if zone := _title_zone(file, times, about.titles):
        return zone
    usual = publisher_of(file.table).zone
    return ZoneInfo(usual) if usual and not any(re.search("local time", words(t)) for t in about.titles) else None


def _cell_statements(file: DataFile, times: Times) -> Iterator[str]:
    """Yield what the rows say of their clock: after the time, or in a column of its own."""
    yield from re.findall(r"[A-Z]{3,4}(?=\)?$)", file.table.columns[times.columns[-1]][0])
    for column in file.matching(_ZONE_COLUMN):
        yield "time zone: " + "/".join(sorted(set(file.table.columns[column])))


def _title_zone(file: DataFile, times: Times, titles: Sequence[str]) -> tzinfo | None:
    """Return the zone that the lines above the header state. Note it if they are not understood."""
    text = "\n".join(map(words, titles))
    # Open-Meteo names a region too, and keeps one offset all year.
    if (seconds := re.search(r"utc offset seconds:? (-?\d{1,5})\b", text)) and abs(int(seconds[1])) < 86_400:
        return timezone(timedelta(seconds=int(seconds[1])))
    # NASA POWER's local solar time is that of the nearest meridian of 15 degrees.
    if re.search(r"nasa(?s:.*)\bin lst\b", text) and (east := re.search(r"longitude (-?1?\d?\d(?:\.\d+)?)", text)):
        return timezone(timedelta(hours=round(float(east[1]) / 15)))
    lines = (_NOT_OF_THE_ROWS.sub("", line) for line in titles if _SPEAKS_OF_TIME.search(line))
    zones = {zone for line in lines if (zone := _zone_in(line, times))}
    if len(zones) == 1:
        return zones.pop()
    if zones or re.search(rf"{_ZONE_KEY}(?!\W*lo[ck]al)", text):
        file.table.notes.append(
            f"{file.name}: the time zone above its header is unclear; set it in [farm], "
            f'as {file.key} = {{ file = "{file.own.file}", timezone = "UTC" }}'
        )
    return None


def _zone_in(text: str, times: Times) -> tzinfo | None:
    """Return the zone that a text states: as a region, as an offset from UTC, or by a name such as CET."""
    if region := _REGION.search(text):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(region[0])
    text = words(text)
    if offset := _ZONE_AS_NUMBER.search(text):
        return _fixed_zone(offset)
    named = {
        match.start(): clock for name, clock in _NAMED_CLOCKS.items() if (match := re.search(rf"\b(?:{name})\b", text))
    }
    if (offset := _UTC.search(text)) and offset.start() < min(named, default=len(text)):
        return _fixed_zone(offset)
    return _named_zone(*named[min(named)], text, times.written) if named else None


def _fixed_zone(offset: "re.Match[str]") -> tzinfo | None:
    ahead = float(f"{offset['hours'] or 0}.{offset['fraction'] or 0}") + int(offset["minutes"] or 0) / 60
    return timezone(timedelta(hours=-ahead if offset["sign"] == "-" else ahead)) if ahead <= 14 else None


def _named_zone(ahead: int, region: str, text: str, written: pd.DatetimeIndex) -> tzinfo:
    """Return the zone that a name such as CET means here. Markets mean the region's time, and loggers one offset.

    A record on one offset has the hour that the region skips in spring, and repeats none in autumn.
    """
    if re.search(r"t/[a-z]{1,2}[sd]t|mez/mesz|prevailing", text):
        return ZoneInfo(region)
    skipped = written.tz_localize(region, ambiguous=np.ones(len(written), dtype=bool), nonexistent="NaT").isna()
    is_fixed = "standard" in text or (skipped.any() and written.is_unique)
    return timezone(timedelta(hours=ahead)) if is_fixed else ZoneInfo(region)
