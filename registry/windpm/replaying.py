"""Running a plan through a site's past weather."""

import re
from collections.abc import Mapping
from typing import Any

from windpm.assembly import PathLike, as_plan
from windpm.solving import Subject, as_setup
from windpm_core import InputError
from windpm_core.history import History, Replay
from windpm_core.plans import Plan
from windpm_core.replaying import replay_plan, year_ranges

Years = tuple[int, int] | range | int | str


def replay(
    subject: Subject,
    plan: Plan | PathLike,
    *,
    years: Years | None = None,
    overrides: Mapping[str, Any] | None = None,
    allow_local_plugins: bool = False,
) -> Replay:
    """What a plan, given as a file or as (turbine, start, end) rows, would have lost in past years.

    `years` is (first, last), a range, one year, "2010-2020" or "all". Without it, the years that were not planned on
    are replayed, or all if there are no others.
    """
    problem = as_setup(subject, None, overrides, plan, allow_local_plugins).problem
    history = problem.farm.history
    chosen = None if years is None or history is None else _chosen(years, history)
    return replay_plan(problem, as_plan(plan, problem.farm), chosen)


def _chosen(years: Years, history: History) -> list[int]:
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
