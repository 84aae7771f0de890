"""Calendar dates as people spell them."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, timedelta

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
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def readings(text: str) -> dict[bool, date]:
    """The day that a text names if the day comes first (True) and if the month does (False), where that fits."""
    if len(text) > 60:
        return {}
    text = _TIME.sub("", _WEEKDAY.sub("", text.strip().casefold())).strip()
    found = {}
    for day_first in (True, False):
        with suppress(ValueError, OverflowError):
            if 1900 <= (parsed := _parsed(text, day_first)).year <= 2999:
                found[day_first] = parsed
    return found


def day(text: str, proven: Collection[bool] = ()) -> date | None:
    """The day that a text names, given the orders of day and month that are known to be in use."""
    found = readings(text)
    if len(found) == 2 and found[True] == found[False]:
        return found[True]
    if proven:
        return found.get(next(iter(proven))) if len(proven) == 1 else None
    # Where points part the numbers, as in 01.02.2027, the day comes first by convention.
    return next(iter(found.values())) if len(found) == 1 or (found and text.count(".") == 2) else None


def day_orders(texts: Iterable[str]) -> set[bool]:
    """The orders of day and month that these cells prove to be in use."""
    dated = {text for text in texts if any(text.count(mark) >= 2 for mark in "/-.")}
    return {order for fitting in map(readings, dated) if len(fitting) == 1 for order in fitting}


def _parsed(text: str, day_first: bool) -> date:
    if re.fullmatch(r"\d{8}|\d{4}-?w\d\d(-?\d)?", text):
        return date.fromisoformat(text.upper())
    if re.fullmatch(r"[2-7]\d{4}(\.0+)?", text):  # A spreadsheet's date that lost its format.
        return _SPREADSHEET_EPOCH + timedelta(int(text[:5]))
    parts = re.findall(r"\d+|[^\W\d]+|[^\s./,-]", re.sub(r"(?<=\d)(st|nd|rd|th)\b( of\b)?", "", text))
    words, numbers = [part for part in parts if not part.isdecimal()], [part for part in parts if part.isdecimal()]
    match words, [len(number) for number in numbers]:
        case [], [4, 1 | 2, 1 | 2]:
            year, month, day = numbers
        case [], [4, 2] if "-" in text:
            year, month, day = *numbers, "1"
        # 27-01-04 is as likely to begin with its year as to end with it.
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
    (month,) = (
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    )
    return str(month)
