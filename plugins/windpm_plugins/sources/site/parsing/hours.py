"""Parsing times of day: clock times, ranges of hours, and numbered hours or market periods."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from windpm_core.arrays import Floats

HOUR, DAY = 3600, 86_400
_CLOCK = re.compile(
    r"(?:he? ?|hour )?(\d\d?)(?:[:.h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?)?\s*(?:([ap])\.?m\.?|uhr|[habx*])?\s*"
    r"(z|\(?utc\)?|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?\s*(?:\(?(?:[a-z]{2,3}t|mes?z|utc)\)?)?"
)
_RANGE = re.compile(
    r"(h?\d\d?(?:[:.h]\d\d){0,2}(?: ?(?:[ap]m|h|uhr)|[ab])?)\s*(?:[-\N{EN DASH}]|to|bis|à)\s*h?\d\d?(?:[:.h]\d\d){0,2}"
    r"[ a-z]*"
)
_NUMBERED = re.compile(r"(?:he? ?|hour )?(\d{1,6})(?:[.,]0)?[abx*]?", re.IGNORECASE)
# A spreadsheet may put its first day before a time of day. Its 24:00 then falls on the next.
_SPREADSHEET_DAY = re.compile(r"^(?:1899-12-3[01]|1900-01-01)[ T]")
_SPREADSHEET_24 = re.compile(r"(?:1900-01-01[ T]0|1 day, )0:00:00")


@lru_cache(maxsize=4096)
def time_of_day(text: str) -> tuple[int, int | None] | None:
    """Parse a time of day as seconds after midnight and, if stated, seconds ahead of UTC. None if it is invalid."""
    if not (match := _CLOCK.fullmatch(text.strip().casefold())):
        return None
    hour, minute, second, offset_hours, offset_minutes = (int(match[group] or 0) for group in (1, 2, 3, 7, 8))
    if hour > (12 if match[4] else 24) or minute > 59 or second > 60 or offset_hours > 14:
        return None
    hour = hour % 12 + 12 * (match[4] == "p") if match[4] else hour
    offset = (offset_hours * HOUR + offset_minutes * 60) * (-1 if match[6] == "-" else 1)
    return hour * HOUR + minute * 60 + second, offset if match[5] or match[6] else None


def range_starts(texts: Sequence[str]) -> dict[str, str]:
    """Return the start of each text that is a range, such as `00 - 01` or `00:00-00:15`.

    `13:00-05:00` may also be a time with its offset from UTC. An offset stays the same while the time changes.
    """
    starts = {text: match[1] for text in texts if (match := _RANGE.fullmatch(text.casefold()))}
    ends = {re.split(r"[-\N{EN DASH}]|to|bis", text)[-1] for text in starts}
    are_offsets = len(ends) <= 2 and not any(" " in text for text in starts) and all(map(time_of_day, starts))
    return {} if are_offsets else starts


def clock_texts(cells: Sequence[str]) -> dict[str, str]:
    """Rewrite each distinct cell of a column of times, such as `630`, `0.25` or `06 - 07`, for `time_of_day`."""
    texts = {
        cell: "24:00" if _SPREADSHEET_24.fullmatch(cell) else _SPREADSHEET_DAY.sub("", cell)
        for cell in dict.fromkeys(cells)
    }
    numbers = {cell: int(match[1]) for cell, text in texts.items() if (match := _NUMBERED.fullmatch(text))}
    if _are_hhmm(numbers):
        # A number such as 63000 has seconds too.
        minutes = {cell: n // 100 if max(numbers.values()) > 10_000 else n for cell, n in numbers.items()}
        return texts | {cell: f"{number // 100}:{number % 100:02}" for cell, number in minutes.items()}
    if all(re.fullmatch(r"0|1|0[.,]\d+", text) for text in texts) and len(numbers) < len(texts):
        return {cell: day_fraction(float(cell.replace(",", "."))) for cell in texts}
    return texts | {cell: str(number) for cell, number in numbers.items()} | range_starts(list(texts))


def day_fraction(fraction: float) -> str:
    """Write a fraction of a day as a time, to the nearest minute."""
    return "{}:{:02}".format(*divmod(round(fraction * 1440), 60))


def numbered_periods(cells: Sequence[str], midnights: Floats) -> Floats | None:
    """Return the start of each period in seconds after midnight, if the cells number a day's periods from 1.

    The periods are hours (1 to 24), half hours (1 to 48) or quarter hours (1 to 96). Other cells give None.
    """
    numbers = {cell: int(match[1]) if (match := _NUMBERED.fullmatch(cell)) else np.nan for cell in set(cells)}
    if 0 in numbers.values() or 1 not in numbers.values():
        return None
    number = np.array([numbers[cell] for cell in cells], dtype=float)
    days, day = np.unique(midnights, return_inverse=True)
    last = np.zeros(len(days))
    np.fmax.at(last, day, number)
    if not (counts := [count for count in (24, 48, 96) if count in last]):
        return None
    # A market may change from hours to quarter hours within a file.
    length = DAY / np.select([last <= count * 25 / 24 for count in counts], counts, counts[-1])
    # Where the numbers run on through a clock change, a day has 23 or 25 hours. Clocks change early on a Sunday.
    dates = pd.to_datetime(days, unit="s")
    is_short = (last * length == DAY - HOUR) & (dates.day_of_week == 6) & dates.month.isin([3, 4, 9, 10])
    is_long = last * length == DAY + HOUR
    starts = (number - 1) * length[day]
    starts += HOUR * (is_short[day] & (starts >= 2 * HOUR)) - HOUR * (is_long[day] & (starts >= 3 * HOUR))
    return np.where(starts < DAY, starts, np.nan)


def _are_hhmm(numbers: dict[str, int]) -> bool:
    """Return whether most numbers are too long to be hours or periods."""
    return sum(number > 100 or (len(cell) > 3 and cell.isdecimal()) for cell, number in numbers.items()) * 2 > len(
        numbers
    )
