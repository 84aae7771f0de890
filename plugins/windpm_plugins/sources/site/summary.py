"""What the user is told about a derived farm: a summary of its figures, and advice on the manifest."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from windpm_core import Column, Farm
from windpm_core.arrays import Floats, Ints
from windpm_core.model.history import History
from windpm_core.wording import counted, year_ranges
from windpm_plugins.sources.site.settings import Settings


def summary_lines(site: Settings, history: History, chance: Floats, duration: Floats, closed: Floats) -> list[str]:
    """Describe the years used, the mean power, the workable weather and the length of a job."""
    unseen = [year for year in history.years if year not in history.planned_years]
    rows = np.searchsorted(history.years, history.planned_years)
    mean_mw = (history.energy_mwh[:, rows].mean(axis=(1, 2))[history.curve] * history.efficiency).mean() / 24
    return [
        f"planned on {year_ranges(history.planned_years)}; "
        + (f"kept back for replays: {year_ranges(unseen)}" if unseen else "no year is kept back for replays"),
        f"mean power: {mean_mw:.3f} MW a turbine",
        f"workable weather: {chance.sum():.1f} days a year, from {chance.min():.0%} of days in the worst season "
        f"to {chance.max():.0%} in the best",
        f"closed: {counted(int(closed.sum()), site.period)}",
        *_job_lengths(site, history, duration),
    ]


def _job_lengths(site: Settings, history: History, duration: Floats) -> Iterator[str]:
    derived, stated = duration[~history.fixed], duration[history.fixed]
    if len(derived):
        fitting = derived[np.arange(derived.shape[1]) + derived <= derived.shape[1]]
        yield f"a job takes {_span(history.work_days[~history.fixed], 'workable day')}, " + (
            f"which is {_span(fitting, site.period)} with the waiting" if fitting.size else "more than the year has"
        )
    if len(stated):
        yield f"stated durations, whatever the weather: {counted(len(stated), 'job')} of {_span(stated, site.period)}"


def advice(
    site: Settings,
    given: Farm,
    history: History,
    chance: Floats,
    by_period: Mapping[str, Floats],
    needs: Sequence[Column],
) -> Iterator[str]:
    """Yield a note if the periods are too long for the jobs, and one for each limit that no constraint enforces."""
    work_days = history.work_days[~history.fixed]
    if site.period == "week" and len(work_days) and np.median(work_days) <= 3.5 * chance.max():
        yield 'a team could do two jobs in a good week, and weekly periods allow one; try period = "day"'
    needed, turbines = {need.name for need in needs}, len(given.turbines)
    if "max_turbines" not in needed and by_period["max_turbines"].min() < turbines:
        key = "max_turbines" if given.job_table else "teams"
        yield f'{key} has no effect on the plan; add [[constraint]] with use = "period" to keep to it'
    if "max_turbines" in needed and given.job_table and not given.has("max_turbines"):
        yield "the constraint period has no effect: with jobs, teams always holds, and no max_turbines is given"
    if "closed" not in needed and np.any(by_period["closed"]):
        yield 'the plan may work in closed periods; add [[constraint]] with use = "weather" to keep out'


def _span(values: Floats | Ints, noun: str) -> str:
    """Describe a range of values, as in "3 days" or "3 to 5 days"."""
    return counted(values.max(), noun) if np.ptp(values) == 0 else f"{values.min():g} to {values.max():g} {noun}s"
