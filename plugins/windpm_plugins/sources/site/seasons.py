"""Finding and naming the seasons for which a weather record has no data."""

from collections.abc import Iterator

import numpy as np

from windpm_core.arrays import Bools
from windpm_core.wording import consecutive, listed, span
from windpm_plugins.sources.site.horizon import Horizon

_SHORTEST_DAYS = 7
_LONGER_WINTER_DAYS = 60


def without_waves(has_wind: Bools, known: Bools) -> Bools:
    """Mark the days in a season that has wind but no waves in most years, as under sea ice. Shape (years, days)."""
    usable = known.mean(axis=1) >= 0.5
    missing = has_wind & ~known & usable[:, None]
    marked: Bools = missing & long_spells(missing.sum(axis=0) * 2 > usable.sum())
    # In a hard winter the ice comes earlier and stays longer.
    for _ in range(_LONGER_WINTER_DAYS if marked.any() else 0):
        marked = missing & (marked | np.roll(marked, 1) | np.roll(marked, -1))
    return marked


def long_spells(days: Bools) -> Bools:
    """Keep the marked days of the year that lie in a spell of a week or more. A spell may pass New Year."""
    starts = np.all([np.roll(days, -shift) for shift in range(_SHORTEST_DAYS)], axis=0)
    return np.asarray(np.any([np.roll(starts, shift) for shift in range(_SHORTEST_DAYS)], axis=0))


def date_ranges(horizon: Horizon, days: Bools) -> str:
    """Name the marked days of the year, as in "1 February to 15 March"."""
    spells = consecutive(np.flatnonzero(days).tolist())
    if len(spells) > 1 and days[0] and days[-1]:
        spells = [*spells[1:-1], (spells[-1][0], spells[0][1])]
    return listed([span(*(f"{horizon.days[at].day} {horizon.days[at]:%B}" for at in spell)) for spell in spells])


def notes(horizon: Horizon, iced: Bools, never_known: Bools) -> Iterator[str]:
    """Yield a note for the seasons without waves, and one for those without any weather."""
    season = np.asarray(iced.any(axis=0))
    if season.any():
        when = "" if (iced == season).all() else " in some years"
        yield (
            f"the waves are unknown from {date_ranges(horizon, season)}{when}, as they are under sea ice; "
            "those days count as not workable"
        )
    if (blank := never_known & ~season).any():
        dates = date_ranges(horizon, blank)
        yield f"the weather is unknown from {dates} in every planned year; those days count as not workable"
