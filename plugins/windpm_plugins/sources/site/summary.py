"""What the user is told about a derived farm: a summary of its figures, and advice on the manifest."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

import numpy as np

from windpm_core import Column, Farm
from windpm_core.arrays import Floats, Ints
from windpm_core.model.campaign import Campaign, Resource
from windpm_core.model.history import History
from windpm_core.wording import counted, figure, listed, span, year_ranges
from windpm_plugins.sources.site.horizon import Horizon, horizon_of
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


def campaign_lines(campaign: Campaign, types: Sequence[str], horizon: Horizon, currency: str) -> Iterator[str]:
    """Describe the jobs by type, their dates, and the fleet with its dates and its cost."""
    kinds = np.array(types)
    for name in dict.fromkeys(types) if any(types) else ():
        own = kinds == name
        used = [each.name for each in compress(campaign.resources, campaign.uses[own].any(axis=0))]
        restarts = "restarted between shifts" if campaign.restart[own].all() else "off throughout"
        yield (
            f"{f'type {name}' if name else 'no type'}: {counted(own.sum(), 'job')} of "
            f"{_span(campaign.shifts[own], 'shift')}, {f'with {listed(used)}' if used else 'with no resource'}; "
            + ("some restarted between shifts" if np.ptp(campaign.restart[own] * 1) else restarts)
        )
    dated = {
        "release": campaign.release > 0,
        "deadline": campaign.deadline < campaign.days - 1,
        "appointment": campaign.appointment >= 0,
    }
    if counts := [counted(jobs.sum(), name) for name, jobs in dated.items() if jobs.any()]:
        yield f"dates that always hold: {', '.join(counts)}"
    fleet = [each for each in campaign.resources if each.is_stated]
    yield from (f"resource {each.name}: {_presence(each, horizon)}{_terms(each, currency)}" for each in fleet)
    if cost := sum(each.cost_by_day.sum() for each in fleet):
        yield f"the fleet costs {_money(cost, currency)}, used or idle"


def _presence(resource: Resource, horizon: Horizon) -> str:
    """Describe a resource's units, as in "2 from 2027-04-01 to 2027-06-30, 1 on 2027-07-01"."""
    firsts = np.flatnonzero(np.diff(resource.units, prepend=-1))
    spells = [
        f"{resource.units[first]} {'on' if first == last else 'from'} {span(horizon.days[first], horizon.days[last])}"
        for first, last in zip(firsts, np.append(firsts[1:], len(horizon.days)) - 1, strict=True)
        if resource.units[first]
    ]
    return listed(spells, 4) or "never there"


def _terms(resource: Resource, currency: str) -> str:
    cost = resource.cost_by_day.sum()
    return f"; each serves {resource.serves} jobs" * (resource.serves > 1) + f"; {_money(cost, currency)}" * bool(cost)


def _money(amount: float, currency: str) -> str:
    return f"{figure(amount)} {currency}".strip()


def _job_lengths(site: Settings, history: History, duration: Floats) -> Iterator[str]:
    derived, stated = duration[~history.fixed], duration[history.fixed]
    if len(derived):
        fits = np.arange(derived.shape[1]) + derived <= derived.shape[1]
        if site.resources:  # Nobody starts a job months before its vessel comes.
            fits &= history.campaign.has_fleet[~history.fixed][:, horizon_of(site).first_days]
        fitting = derived[fits]
        yield f"a job takes {_span(history.work_days[~history.fixed], 'workable day')}, " + (
            f"which is {_span(fitting, site.period)} with the waiting" if fitting.size else "more than the year has"
        )
    if len(stated):
        what = "appointments and stated durations" if (history.campaign.appointment >= 0).any() else "stated durations"
        yield f"{what}, whatever the weather: {counted(len(stated), 'job')} of {_span(stated, site.period)}"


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
    if site.period == "week" and len(work_days) and np.quantile(work_days, 0.25) <= 3.5 * chance.max():
        yield 'a team could do two jobs in a good week, and weekly periods allow one; try period = "day"'
    needed, turbines = {need.name for need in needs}, len(given.turbines)
    if "max_turbines" not in needed and by_period["max_turbines"].min() < turbines:
        key = "max_turbines" if given.job_table else "teams"
        yield f'{key} has no effect on the plan; add [[constraint]] with use = "period" to keep to it'
    if "max_turbines" in needed and given.job_table and not given.has("max_turbines"):
        holds = "the resources always hold" if site.resources else "teams always holds"
        yield f"the constraint period has no effect: with jobs, {holds}, and no max_turbines is given"
    if any(each.day_rate for each in history.campaign.resources):
        for key, name in (("vessel_day_rate", "vessel_trip_cost"), ("technician_day_rate", "wage_vessel")):
            if name in needed and name in by_period and key not in site.ignore:
                yield f"[farm]: '{key}' is paid on top of the resources' day_rate; leave it out if that covers it"
    if "closed" not in needed and np.any(
        horizon_of(site).by_day(by_period["closed"]) * history.campaign.may_work[~history.fixed]
    ):
        yield 'the plan may work in closed periods; add [[constraint]] with use = "weather" to keep out'


def _span(values: Floats | Ints, noun: str) -> str:
    """Describe a range of values, as in "3 days" or "3 to 5 days"."""
    return counted(values.max(), noun) if np.ptp(values) == 0 else f"{values.min():g} to {values.max():g} {noun}s"
