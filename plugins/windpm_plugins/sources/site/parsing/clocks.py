"""Finding the time zone of a file's times, and converting them to the site's."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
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
    "eet|eastern european": (2, "Europe/Helsinki"),
    "eest": (3, "Europe/Helsinki"),
    r"wet/west|wet(?=[)\]]|$)|gmt/bst|western european": (0, "Europe/London"),
    "bst|uk time|british summer time": (1, "Europe/London"),
    "est|(?<!australian )eastern (?:standard |prevailing )?time": (-5, "America/New_York"),
    "edt|ept": (-4, "America/New_York"),
    "pst|pacific (?:standard |prevailing )?time": (-8, "America/Los_Angeles"),
    "pdt": (-7, "America/Los_Angeles"),
    "jst|japan (?:standard )?time": (9, "Asia/Tokyo"),
    "kst|korean? (?:standard )?time": (9, "Asia/Seoul"),
    "hkt|sgt|awst|(?:china|beijing|taiwan|taipei) (?:standard )?time": (8, "Etc/GMT-8"),
    "aest(?!/aedt)|australian eastern standard time": (10, "Australia/Brisbane"),
    "aest/aedt|aedt": (11, "Australia/Sydney"),
    "nzst": (12, "Pacific/Auckland"),
    "nzdt": (13, "Pacific/Auckland"),
}
_OFFSET = r"(?P<sign>[+-]?) ?(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d)|[.,](?P<fraction>\d+))?(?![\d/-]|:\d\d/)"
_UTC = re.compile(
    r"(?<!ahead of )(?<!from )(?<!behind )\b(?:utc|gmt(?!/bst)|ut|universal time|greenwich(?: mean)? time"
    r"|zulu|(?:(?<=[(\[])|(?<=time )|(?<=zone: ))z(?=[)\]]|$))(?![a-z]| offset)"
    rf"(?: ?(?=[+-]){_OFFSET}|(?![+-]\d))"
)
_REGION = re.compile(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|Etc|US)/[\w/+-]+")
_ZONE_KEY = r"(?<!site )(?<!local )(?<!station )\b(?:time ?zone|tz|zeitzone|utc offset|offset from utc)"
_ZONE_AS_NUMBER = re.compile(
    rf"(?:{_ZONE_KEY}(?: \(?(?:h|hours)\)?)?[ :=]*|(?:^|time|date|times (?:are )?in)[ (\[]*(?=[+-]\d\d:?[03]0\b)){_OFFSET}"
)
# What looks like a zone, known or not: a short name, a long one, an offset, or whatever follows "time zone".
_SOME_ZONE = re.compile(
    r"(?:(?:^|[(\[])(?=\w+(?:[)\]/]|$))|(?i:times?|timestamps?|hours?|dates?)(?: are| is)?(?: given)?(?: in|:)? )"
    r"(?!LS?T|OCT|SEPT|LAST|UNIT|TEXT|SPOT)(?P<short>[A-Z]{1,3}T|MSK|WIB)\b"
    r"|(?<![A-Z])[ACIM][SD]T\b|\b[acim][sd]t(?=[)\]]|$)"
    r"|(?i:(?:[(\[]|\bin )(?!lo[ck]al|site|real|start|end|date|unix|epoch|iso|excel|clock|valid|delivery|the )"
    r"(?:[a-z]+ ){1,3}time(?=[)\].,;]|$)|\b(?!local)[a-z]+ (?:standard|daylight|summer) time"
    rf"|(?:utc|gmt)[+-]\d\S*|[(\[][+-]\d[\d:.]* ?h?[)\]]|{_ZONE_KEY}(?!\W*lo[ck]al).*)|{_REGION.pattern}"
)
_SPEAKS_OF_TIME = re.compile(
    r"(?i:time|tijd|zeit|hour|date|clock|\btz\b|utc|gmt|zulu)|\b(?:CES?T|MES?Z|[BCEJKP]ST)\b|/[A-Z]"
)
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
        if unknown := _unknown_zone(texts):
            return _site_zone_if_named(file, times, unknown, "of its times")
    if zone := _service_zone(about.titles):
        return zone
    lines = [_NOT_OF_THE_ROWS.sub("", line) for line in about.titles if _SPEAKS_OF_TIME.search(line)]
    zones = {zone for line in lines if (zone := _zone_in(line, times))}
    if len(zones) == 1:
        return zones.pop()
    if unknown := " or ".join(sorted(map(str, zones))) or _unknown_zone(lines):
        return _site_zone_if_named(file, times, unknown, "above its header", usual=_usual_zone(file))
    return _usual_zone(file)


def _usual_zone(file: DataFile) -> tzinfo | None:
    """Return the zone of the file's publisher. Note it if the file may as well be someone else's."""
    publisher = publisher_of(file.table)
    if not publisher.zone or any("local time" in words(line) for line in file.about().titles):
        return None
    if not file.matching(publisher.proof) and file.site.timezone not in (None, "", publisher.zone):
        heading = file.table.headings[file.matching(f"^(?:{publisher.headings[0]})")[0]].text
        _note(file, f"its times are assumed to be in {publisher.zone}, as is usual with the heading '{heading}'")
    return ZoneInfo(publisher.zone)


def _unknown_zone(texts: Sequence[str]) -> str:
    """Return the words that seem to state a zone, in texts that state no known one. Or an empty text."""
    found = next(filter(None, (_SOME_ZONE.search(text.replace("_", " ")) for text in texts)), None)
    return (found["short"] or found[0]).strip("([ ])") if found else ""


def _site_zone_if_named(
    file: DataFile, times: Times, name: str, where: str, usual: tzinfo | None = None
) -> tzinfo | None:
    """Return the site's zone if a name such as CST is its own. Otherwise note the name, and return `usual`."""
    if site := file.site.timezone:
        for season in (datetime(times.written[0].year, month, 1, tzinfo=ZoneInfo(site)) for month in (1, 7)):
            if str(season.tzname()) in re.findall(r"\w+", name.upper()):
                ahead = (season.utcoffset() or timedelta()) / timedelta(hours=1)
                return _named_zone(ahead, site, words(name), times.written)
    _note(file, f"the time zone {where} is unclear ('{name}'), and is taken to be {usual or 'that of the site'}")
    return usual


def _note(file: DataFile, doubt: str) -> None:
    file.table.notes.append(
        f"{file.name}: {doubt}; set the file's zone in [farm], "
        f'as {file.key} = {{ file = "{file.own.file}", timezone = "..." }}'
    )


def _cell_statements(file: DataFile, times: Times) -> Iterator[str]:
    """Yield what the rows say of their clock: after the time, or in a column of its own."""
    yield from re.findall(r"(?<![A-Z])[A-Z]{3,4}(?=\)?$)", file.table.columns[times.columns[-1]][0].upper())
    for column in file.matching(_ZONE_COLUMN):
        yield "time zone: " + "/".join(sorted(set(file.table.columns[column])))


def _service_zone(titles: Sequence[str]) -> tzinfo | None:
    """Return the zone that a weather service states above the header in a way of its own."""
    text = "\n".join(map(words, titles))
    # Open-Meteo names a region too, and keeps one offset all year.
    if (seconds := re.search(r"utc offset seconds:? (-?\d{1,5})\b", text)) and abs(int(seconds[1])) < 86_400:
        return timezone(timedelta(seconds=int(seconds[1])))
    # NASA POWER's local solar time is that of the nearest meridian of 15 degrees.
    if re.search(r"nasa(?s:.*)\bin lst\b", text) and (east := re.search(r"longitude (-?1?\d?\d(?:\.\d+)?)", text)):
        return timezone(timedelta(hours=round(float(east[1]) / 15)))
    return None


def _zone_in(text: str, times: Times) -> tzinfo | None:
    """Return the zone that a text states: as a region, as an offset from UTC, or by a name such as CET."""
    if region := _REGION.search(text):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(region[0])
    text = words(text).replace(" plus ", "+").replace(" minus ", "-")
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


def _named_zone(ahead: float, region: str, text: str, written: pd.DatetimeIndex) -> tzinfo:
    """Return the zone that a name such as CET means here. Markets mean the region's time, and loggers one offset.

    A record on one offset has the hour that the region skips in spring, and repeats none in autumn.
    """
    if re.search(r"t/[a-z]{1,2}[sd]t|mez/mesz|prevailing", text):
        return ZoneInfo(region)
    skipped = written.tz_localize(region, ambiguous=np.ones(len(written), dtype=bool), nonexistent="NaT").isna()
    is_fixed = "standard" in text or (skipped.any() and written.is_unique)
    return timezone(timedelta(hours=ahead)) if is_fixed else ZoneInfo(region)
