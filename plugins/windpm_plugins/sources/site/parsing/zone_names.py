"""Finding the time zone that a text names."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from windpm_plugins.sources.site.parsing.statements import words
from windpm_plugins.sources.site.parsing.timestamps import Times

# For each name of a clock: its hours ahead of UTC, and a region that uses it for a part of the year.
_NAMED_CLOCKS = {
    "cet|mez|central european": (1, "Europe/Brussels"),
    "cest|mesz": (2, "Europe/Brussels"),
    "eet|eastern european": (2, "Europe/Helsinki"),
    "eest": (3, "Europe/Helsinki"),
    r"wet/west|wet(?=[)\]]|$)|gmt/bst|western european": (0, "Europe/London"),
    r"(?<=time \()west(?=\))": (1, "Europe/Lisbon"),
    "msk": (3, "Europe/Moscow"),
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
    r"|zulu|(?:^|(?:time|timestamp|date|hour|(?:time)?zone)s?[ :(\[]+)z(?=[)\]]|$))(?![a-z]| offset)"
    rf"(?: ?(?=[+-]){_OFFSET}|(?![+-]\d))"
)
TWO_OFFSETS = re.compile(r"(?:utc|gmt) ?[+-]\d[\d:]*\D{1,30}?[+-]\d")
"""A pattern for a clock with one offset in winter and another in summer. It does not say on which days they change."""

_REGION = re.compile(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|Etc|US)/[\w/+-]+")
_ZONE_KEY = r"(?<!site )(?<!local )(?<!station )\b(?:time ?zone|tz|zeitzone|utc offset|offset from utc)"
_ZONE_AS_NUMBER = re.compile(
    rf"(?:{_ZONE_KEY}(?: \(?(?:h|hours)\)?)?[ :=]*"
    rf"|(?:^|times?|date)(?: are)?(?: in)?[ (\[]*(?=[+-]\d\d:?(?:00|30|45)\b)){_OFFSET}"
)
# What looks like a zone, known or not: a short name, a long one, an offset, or whatever follows "time zone".
_SHORT_NAME = (
    r"(?:(?:^|[(\[])(?=\w+(?:[)\]/]|$))|(?i:time|timestamp|hour|date)[sS]?(?: are| is)?(?: given)?(?: in|:)? )"
    r"(?!LS?T|DT|OCT|SEPT|LAST|UNIT|TEXT|SPOT)(?P<short>[A-Z]{1,3}T|WIB)\b"
    r"|(?<![A-Z])[ACIM][SD]T\b|\b[acim][sd]t(?=[)\]]|$)"
)
_LONG_NAME = (
    r"(?:[(\[]|\bin )(?!lo[ck]al|site|real|start|end|date|unix|epoch|iso|excel|clock|valid|delivery|the |\w+ging )"
    r"(?:[a-z]+ ){1,3}time(?=[)\].,;]|$)|\b(?!local)[a-z]+ (?:standard|daylight|summer) time"
)
_SOME_OFFSET = r"(?:utc|gmt)[+-]\d\S*|[(\[][+-]\d\d?(?::\d\d)? ?h?[)\]]"
_SOME_ZONE = re.compile(
    rf"{_SHORT_NAME}|{_REGION.pattern}|(?i:{_LONG_NAME}|{_SOME_OFFSET}|{_ZONE_KEY}(?!\W*lo[ck]al).*)"
)


def zone_in(text: str, times: Times) -> tzinfo | None:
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
        return None if TWO_OFFSETS.match(text, offset.start()) else _fixed_zone(offset)
    return _named_zone(*named[min(named)], text, times.written) if named else None


def unknown_zone(texts: Sequence[str]) -> str:
    """Return the words that seem to state a zone, in texts that state no known one. Or an empty text."""
    found = next(filter(None, (_SOME_ZONE.search(text.replace("_", " ")) for text in texts)), None)
    return (found["short"] or found[0]).strip("([ ])") if found else ""


def as_name_of(region: str, name: str, times: Times) -> tzinfo | None:
    """Return the zone that a name such as CST means in a region, or None if the region does not use that name."""
    for month in (1, 7):
        season = datetime(times.written[0].year, month, 1, tzinfo=ZoneInfo(region))
        if season.tzname() in re.findall(r"\w+", name.upper()):
            ahead = (season.utcoffset() or timedelta()) / timedelta(hours=1)
            return _named_zone(ahead, region, words(name), times.written)
    return None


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
