"""Small pieces of the sentences that users read."""

import difflib
from collections.abc import Iterable, Sequence
from itertools import groupby


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """`unknown key 'sed'; did you mean 'seed'?`"""
    known = list(known)
    if match := nearest(name, known):
        return f"unknown {what} '{name}'; did you mean '{match}'?"
    return f"unknown {what} '{name}'; " + (f"expected one of {listed(known, 20)}" if known else "none is taken here")


def listed(names: Sequence[str], most: int = 12) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(count: float, noun: str) -> str:
    return f"{figure(count)} {noun}{'' if count == 1 else 's'}"


def figure(value: float) -> str:
    """Six significant digits, but never fewer than the whole part has."""
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value + 0.0:,.6g}"


def period_ranges(periods: Iterable[int]) -> str:
    """`periods 3, 20 to 22`, from periods numbered as users see them."""
    numbers = sorted({int(period) for period in periods})
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    parts = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return f"period{'' if len(numbers) == 1 else 's'} {listed(parts)}"
