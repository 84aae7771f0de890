"""Finding the time zone of a file's times, and converting them to the site's."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import pandas as pd

from windpm_core import InputError
from windpm_plugins.sources.site.parsing.data_files import DataFile
from windpm_plugins.sources.site.parsing.publishers import publisher_of
from windpm_plugins.sources.site.parsing.statements import outcome, words
from windpm_plugins.sources.site.parsing.timestamps import Times
from windpm_plugins.sources.site.parsing.zone_names import TWO_OFFSETS, as_name_of, unknown_zone, zone_in

_SPEAKS_OF_TIME = re.compile(
    r"(?i:time|tijd|zeit|hour|date|clock|\btz\b|utc|gmt|zulu)|\b(?:CES?T|MES?Z|[A-Z]{1,2}ST(?<!LST))\b|/[A-Z]"
)
# A title may also give the time of the export, or the zone of the site.
_NOT_OF_THE_ROWS = re.compile(
    r"(?:\b(?!record|measur|start|sampl|observ|speed)[a-z]{3,}ed\b|creat|generat|download|export|updat|request|retriev"
    r"|issu|access|as of|version|erstellt)\D{0,25}\d[^;|]*?\d:\d\d\S*(?: [AP]M)?(?: \(?(?-i:[A-Z]{2,4})\b\S*)?"
    r"|(?:site|local|station)[ _]?time(?:[ _]?zone[\s:=]*\S+| in \w+/\S+)|\bnot (?:in )?\w+|(?-i:\b[Ee]st\b)",
    re.IGNORECASE,
)
_LOCAL = re.compile(r"\blo[ck]al|ortszeit")
_SITE_TIME = re.compile(r"\b(?:local|site)(?:'s)? (?:time|clock)")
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
    if any(_LOCAL.search(words(text)) and not zone_in(text, times) for text in about.labels):
        return None
    for texts in (about.labels, [*_cell_statements(file, times)], about.legends):
        if zone := next(filter(None, (zone_in(text, times) for text in texts)), None):
            return zone
        if unknown := unknown_zone(texts):
            return _unclear_zone(file, times, unknown, "of its times")
    return _title_zone(file, times, about.titles)


def _title_zone(file: DataFile, times: Times, titles: Sequence[str]) -> tzinfo | None:
    """Return the zone that the lines above the header state, or else that of the file's publisher."""
    for result in map(outcome, titles):
        if _SITE_TIME.match(words(result)) or zone_in(result.partition(" ")[0], times):
            return zone_in(result, times)
    if zone := service_zone(titles):
        return zone
    lines = [_NOT_OF_THE_ROWS.sub("", line) for line in titles if _SPEAKS_OF_TIME.search(line)]
    zones = {zone for line in lines if (zone := zone_in(line, times))}
    if len(zones) == 1:
        return zones.pop()
    if any(_SITE_TIME.search(line) and TWO_OFFSETS.search(line) for line in map(words, titles)):
        return None
    if unknown := " or ".join(sorted(map(str, zones))) or unknown_zone(lines):
        return _unclear_zone(file, times, unknown, "above its header") or _usual_zone(file, titles)
    return _usual_zone(file, titles)


def _usual_zone(file: DataFile, titles: Sequence[str]) -> tzinfo | None:
    """Return the zone of the file's publisher. Note it if the file may as well be someone else's."""
    publisher = publisher_of(file.table)
    if not publisher.zone or any("local time" in words(line) for line in titles):
        return None
    if not file.matching(publisher.proof) and file.site.timezone not in (None, "", publisher.zone):
        heading = file.table.headings[file.matching(f"^(?:{publisher.headings[0]})")[0]].text
        _note(file, f"its times are assumed to be in {publisher.zone}, as is usual with the heading '{heading}'")
    return ZoneInfo(publisher.zone)


def _unclear_zone(file: DataFile, times: Times, name: str, where: str) -> tzinfo | None:
    """Return the site's zone if a name such as CST is its own. Otherwise note the name."""
    if file.site.timezone and (zone := as_name_of(file.site.timezone, name, times)):
        return zone
    _note(file, f"the time zone {where} is unclear ('{name}'), so it is not applied")
    return None


def _note(file: DataFile, doubt: str) -> None:
    file.table.notes.append(f"{file.name}: {doubt}; {file.zone_advice()}")


def _cell_statements(file: DataFile, times: Times) -> Iterator[str]:
    """Yield what the rows say of their clock: after the time, or in a column of its own."""
    yield from re.findall(r"(?<![A-Z])[A-Z]{3,4}(?=\)?$)", file.table.columns[times.columns[-1]][0].upper())
    for column in file.matching(_ZONE_COLUMN):
        yield "time zone: " + "/".join(sorted(set(file.table.columns[column])))


def service_zone(titles: Sequence[str]) -> tzinfo | None:
    """Return the zone that a weather service states above the header in a way of its own."""
    text = "\n".join(map(words, titles))
    # Open-Meteo names a region too, and keeps one offset all year.
    if (seconds := re.search(r"utc offset seconds:? (-?\d{1,5})\b", text)) and abs(int(seconds[1])) < 86_400:
        return timezone(timedelta(seconds=int(seconds[1])))
    # NASA POWER's local solar time is that of the nearest meridian of 15 degrees.
    if re.search(r"nasa(?s:.*)\bin lst\b", text) and (east := re.search(r"longitude (-?1?\d?\d(?:\.\d+)?)", text)):
        return timezone(timedelta(hours=round(float(east[1]) / 15)))
    return None
