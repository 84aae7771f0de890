"""Small pieces of the sentences that users read."""

import difflib
import math
import re
from collections.abc import Iterable, Sequence
from datetime import date

# `strftime` would follow the locale, and the messages are in English.
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that is most like this one, if its similarity from 0 to 1 reaches `cutoff`."""
    folded = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """A message such as "unknown key 'sed'; did you mean 'seed'?"."""
    known = list(known)
    if match := nearest(name, known):
        return f"unknown {what} '{name}'; did you mean '{match}'?"
    return f"unknown {what} '{name}'; " + (f"expected one of {listed(known, 20)}" if known else "none is taken here")


def listed(names: Sequence[str], most: int = 12) -> str:
    """Names with commas between them. Beyond `most`, the rest are only counted."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(count: float, noun: str) -> str:
    """A number with its noun, for messages: "1 period" or "3 periods".

    Args:
        count: The number.
        noun: The singular. Its plural must end in a plain s.
    """
    return f"{figure(count)} {noun}{'' if count == 1 else 's'}"


def singular(resource: str) -> str:
    """The singular: "vessel journeys" and "turbines of group 2" lose an s, but "kg of greenhouse gas" does not."""
    head, of, rest = resource.partition(" of ")
    return re.sub(r"(?<=\w[^\Wsuai])(?<![sxhi]e)s\b", "", head, count=1) + of + rest


def figure(value: float) -> str:
    """A number with six significant digits, or with all the digits before the point if those are more."""
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value + 0.0:,.6g}"


def figures_apart(first: float, second: float) -> tuple[str, str]:
    """Two different numbers as `figure` gives them, or with more digits if they would look the same."""
    if figure(first) != figure(second):
        return figure(first), figure(second)
    return f"{first + 0.0:,.13g}", f"{second + 0.0:,.13g}"


def percent_at_most(share: float) -> str:
    """A percentage of two significant digits, rounded up so that the sentence stays true."""
    decimals = min(max(1 - math.floor(math.log10(100 * share)), 0), 3)
    return f"{math.ceil(100 * share * 10**decimals) / 10**decimals:,.{decimals}f}%"


def period_ranges(periods: Iterable[int], most: int = 12) -> str:
    """Periods, counted from 1, as in "periods 3, 20 to 22"."""
    numbers = {int(period) for period in periods}
    return f"period{'' if len(numbers) == 1 else 's'} {listed([span(*run) for run in consecutive(numbers)], most)}"


def day_range(first: date, last: date, year: int | None = None) -> str:
    """Days, as in "26 May", "20 to 22 May" or "26 May to 3 June 2027". The `year` goes without saying."""
    end = f"{last.day} {_MONTHS[last.month - 1]}" + ("" if first.year == last.year == year else f" {last.year}")
    if first.year != last.year:
        return f"{day_range(first, first)} to {end}"
    if first.month != last.month:
        return f"{day_range(first, first, first.year)} to {end}"
    return end if first == last else f"{first.day} to {end}"


def year_ranges(years: Iterable[int]) -> str:
    """Years, as in "1990 to 1994, 1996"."""
    return ", ".join(span(*run) for run in consecutive(years))


def consecutive(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and the last of each stretch of consecutive numbers, in rising order."""
    distinct = {int(number) for number in numbers}
    firsts, lasts = (sorted(number for number in distinct if number + step not in distinct) for step in (-1, 1))
    return list(zip(firsts, lasts, strict=True))


def span(first: object, last: object) -> str:
    """A range, as in "20 to 22"; or "20" if both ends are the same."""
    return str(first) if first == last else f"{first} to {last}"
