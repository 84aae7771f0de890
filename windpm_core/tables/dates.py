"""Parsing calendar dates in their common formats."""

import calendar
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, timedelta

from windpm_core.tables.cells import WorkbookNumber1904

_MONTH_NAMES = (
    "january januar janvier januari",
    "february februar février februari",
    "march märz mrz mars maart marts",
    "april avril",
    "may mai mei maj",
    "june juni juin",
    "july juli juillet",
    "august août augustus",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember décembre",
)
_WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\b\.?,?\s*")
_TIME = re.compile(r"(?:t|,?\s)\s*\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|gmt|[+-]\d\d:?\d*)?$")
# A spreadsheet's serial number of a date, which a formula's rounding may have moved a little.
_SERIAL = re.compile(r"[2-7]\d{4}(\.(0+|00000\d+|99999\d+))?")


def possible_days(text: str) -> dict[bool, date]:
    """Return the dates that `text` may mean: under True if the day comes first, under False if the month does.

    An order that gives no valid date is left out.
    """
    if len(text) > 60:
        return {}
    if _SERIAL.fullmatch(text.strip()):
        epoch = date(1904, 1, 1) if isinstance(text, WorkbookNumber1904) else date(1899, 12, 30)
        return dict.fromkeys((True, False), epoch + timedelta(round(float(text))))
    text = _TIME.sub("", _WEEKDAY.sub("", text.strip().casefold())).strip()
    found = {}
    for day_first in (True, False):
        with suppress(ValueError, OverflowError):
            if 1900 <= (parsed := _parsed(text, day_first)).year <= 2999:
                found[day_first] = parsed
    return found


def day(text: str, known_orders: Collection[bool] = ()) -> date | None:
    """Return the date that `text` means, or None if it is invalid or ambiguous.

    `known_orders` holds the orders that the table is known to use: True for day first, False for month first.
    """
    found = possible_days(text)
    if len(found) == 2 and found[True] == found[False]:
        return found[True]
    if known_orders:
        return found.get(next(iter(known_orders))) if len(known_orders) == 1 else None
    # With points between the numbers, as in 01.02.2027, the day comes first by convention.
    return next(iter(found.values())) if len(found) == 1 or (found and text.count(".") == 2) else None


def days_covered(text: str, first: date) -> int:
    """Return the number of days that a text stands for: 7 for `2027-W18`, 31 for `May 2027`, and 1 for a date."""
    text = text.strip().casefold()
    if re.fullmatch(r"\d{4}-?w\d\d", text):
        return 7
    is_month = re.fullmatch(r"\d{4}-\d\d|[^\W\d]+[\s./,-]*\d{4}|\d{4}[\s./,-]*[^\W\d]+\.?", text)
    return calendar.monthrange(first.year, first.month)[1] if is_month else 1


def day_orders(texts: Iterable[str]) -> set[bool]:
    """Return the orders that the unambiguous dates among `texts` use: True for day first, False for month first."""
    dated = {text for text in texts if any(text.count(mark) >= 2 for mark in "/-.")}
    return {order for fitting in map(possible_days, dated) if len(fitting) == 1 for order in fitting}


def _parsed(text: str, day_first: bool) -> date:
    """Parse a lower-case date that has no weekday and no time of day, or raise `ValueError`."""
    if re.fullmatch(r"\d{8}|\d{4}-?w\d\d(-?\d)?", text):
        return date.fromisoformat(text.upper())
    parts = re.findall(r"\d+|[^\W\d]+|[^\s./,-]", re.sub(r"(?<=\d)(st|nd|rd|th)\b( of\b)?", "", text))
    words, numbers = [part for part in parts if not part.isdecimal()], [part for part in parts if part.isdecimal()]
    match words, [len(number) for number in numbers]:
        case [], [4, 1 | 2, 1 | 2]:
            year, month, day = numbers
        case [], [4, 2] if "-" in text:
            year, month, day = *numbers, "1"
        # 27-01-04 is not accepted, because its year could be the first or the last number.
        case [], [1 | 2, 1 | 2, 2 | 4 as digits] if " " not in text.replace(". ", ".") and (
            digits == 4 or "-" not in text
        ):
            day, month, year = numbers if day_first else (numbers[1], numbers[0], numbers[2])
        case [word], [1 | 2, 2 | 4]:
            day, year, month = *numbers, _month(word)
        case [word], [4, 1 | 2]:
            year, day, month = *numbers, _month(word)
        case [word], [4]:
            year, month, day = numbers[0], _month(word), "1"
        case _:
            raise ValueError(text)
    return date(int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900), int(month), int(day))


def _month(word: str) -> str:
    """Return the number of the month whose name begins with `word`. Raise `ValueError` unless exactly one does."""
    (month,) = (
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    )
    return str(month)
