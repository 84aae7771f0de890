"""Which years a replay runs through."""

import re

from windpm_core.errors import InputError
from windpm_core.model.history import History
from windpm_core.wording import year_ranges

Years = tuple[int, int] | range | int | str


def chosen_years(history: History, years: Years | None) -> list[int]:
    """The years that `years` names. Without it: those not planned on, or all if there are no others."""
    if years is None:
        return [year for year in history.years if year not in history.planned_years] or list(history.years)
    if years == "all":
        return list(history.years)
    wanted = years if isinstance(years, range) else _span(years)
    chosen = [year for year in history.years if year in wanted]
    if not chosen or min(wanted) < history.years[0] or max(wanted) > history.years[-1]:
        asked = year_ranges(sorted(wanted)) if wanted else "no year at all"
        raise InputError(f"cannot replay {asked}: the weather covers {year_ranges(history.years)}")
    return chosen


def _span(years: tuple[int, int] | int | str) -> range:
    text = "-".join(map(str, years)) if isinstance(years, tuple | list) else str(years)
    match = re.fullmatch(r"\s*(\d{4})(?:\s*(?:[-:,\N{EN DASH}]|to|\.\.)\s*(\d{4}))?\s*", text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise InputError(f"years is '{text}'; expected the first and the last, as in 2010-2020, one year, or all")
    return range(int(match[1]), int(match[2] or match[1]) + 1)
