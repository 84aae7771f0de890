"""A site's campaign: its jobs in shifts, with their types, their dates and their fleet."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs
import numpy as np

from windpm_core import Farm, InputError
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.errors import RuledOutError
from windpm_core.model.campaign import Campaign, Resource
from windpm_core.wording import listed, unknown
from windpm_plugins.sources.site.campaign_settings import JobType, matching
from windpm_plugins.sources.site.conflicts import conflicts
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.inputs.fleet import read_fleet
from windpm_plugins.sources.site.inputs.job_columns import by_row, days_by_job, numbers, texts
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.settings import Settings
from windpm_plugins.sources.site.shifts import (
    days_needed,
    hours_on_site,
    overridden_hours,
    stated_durations,
    unneeded_service_hours,
)
from windpm_plugins.sources.site.summary import campaign_lines

_Uses = tuple[str, ...] | None


def farm_name(site: Settings, folder: Path) -> str:
    """Return the farm's name for the report: the key `name`, or else that of the manifest's folder."""
    return site.farm_name.strip() or folder.resolve().name


def campaign_of(
    site: Settings, reader: Reader, given: Farm, horizon: Horizon, teams: Ints | None, is_open: Bools
) -> Campaign:
    """Return the campaign of any site, and add its notes and its summary to the reader's.

    Args:
        site: The site.
        reader: Reads the calendar.
        given: The user's data, from `read_given`.
        horizon: The horizon.
        teams: By day: the number of teams. None if neither the key nor the periods table states it.
        is_open: By day: True on a working day that the user has not closed.
    """
    faults: list[str] = []
    names = _type_names(site, given, faults)
    types = [site.job_types.get(name, JobType()) for name in names]
    needs = _uses(site, given, types, faults)
    try:
        fleet = read_fleet(site, reader, horizon)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(*faults)

    dates = _dates(reader, given, horizon)
    is_own = dates["appointment"] < 0
    any_weather = ~is_own | ~np.isnan(stated_durations(given))
    uses = np.array([[each.name in (own or ()) for each in fleet] for own in needs], dtype=bool)
    if teams is not None:
        fleet.append(Resource(name=_name_for_teams(site), units=teams, is_stated=False))
        uses = np.column_stack([uses, is_own])
    by_type = np.array([each.hours for each in types], dtype=float)
    restart = numbers(given, "restart")
    campaign = Campaign(
        shifts=days_needed(site, given, horizon, by_type, travels=is_own),
        is_open=is_open,
        resources=tuple(fleet),
        uses=uses,
        shift=site.shift_span,
        hours_on_site=hours_on_site(site, given, is_own),
        limits=np.where(any_weather[:, None], np.inf, _limits(site, given, types)),
        any_weather=any_weather,
        restart=np.where(np.isnan(restart), [each.restart for each in types], restart == 1),
        release=dates["release"],
        deadline=dates["deadline"],
        appointment=dates["appointment"],
    )
    if not given.job_table:
        return campaign
    if faults := list(conflicts(campaign, given, horizon)):
        raise RuledOutError(*faults)
    if teams is None:
        reader.notes += _unlimited(site, given, [job for job, own in enumerate(needs) if own is None and is_own[job]])
    reader.notes += (*overridden_hours(given), *unneeded_service_hours(site, given, by_type))
    reader.notes += _idle(site, given, campaign, names)
    reader.summary += campaign_lines(campaign, names, horizon, given.currency)
    return attrs.evolve(campaign, on_time=site.on_time)


def _type_names(site: Settings, given: Farm, faults: list[str]) -> list[str]:
    """Return each job's type, or "" if it has none."""
    if not site.job_types:
        return [""] * len(given.jobs)
    if given.job_table and "type" not in given.job_table.columns:
        faults.append(f"{given.origins['job']}: has no column 'type', to give each job one of [farm.job_types]")
    cells = texts(given, "type")
    for row, jobs in by_row(given, [job for job, cell in enumerate(cells) if cell and cell not in site.job_types]):
        faults.append(f"{row}: {unknown('type', cells[jobs[0]], site.job_types)}")
    return cells


def _uses(site: Settings, given: Farm, types: Sequence[JobType], faults: list[str]) -> list[_Uses]:
    """Return the resources that each job or its type names, or None if neither says what it uses."""
    cells = texts(given, "uses")
    named = {cell: _split(cell, site) for cell in set(cells)}
    for row, jobs in by_row(given, [job for job, cell in enumerate(cells) if cell]):
        strange = [name for name in named[cells[jobs[0]]] if not matching(name, site.resources)]
        faults += (f"{row}: 'uses' names the {site.unknown_resource(name)}" for name in strange)
    stated = [named[cell] if cell else each.uses for cell, each in zip(cells, types, strict=True)]
    spelt = {own: own and tuple(matching(name, site.resources) or name for name in own) for own in set(stated)}
    return [spelt[own] for own in stated]


def _split(cell: str, site: Settings) -> tuple[str, ...]:
    """Return the names in a cell, with semicolons, commas or spaces between them. A name may itself hold those."""
    if matching(cell, site.resources):
        return (cell,)
    if cell.casefold() == "none":
        return ()
    names: list[str] = []
    for part in (each.strip(" '\"") for each in re.split(r"[;,|+\n]", cell.strip("[]"))):
        words = part.split()
        is_one = matching(part, site.resources) or not any(matching(word, site.resources) for word in words)
        names += [part] if part and is_one else words
    return tuple(names)


def _dates(reader: Reader, given: Farm, horizon: Horizon) -> dict[str, Ints]:
    """Return the days of each job's release, deadline and appointment. Only a site with jobs has its own."""
    dates = {}
    for name, column, default in (
        ("release", "release", 0),
        ("deadline", "deadline", len(horizon.days) - 1),
        ("appointment", "start", -1),
    ):
        days = days_by_job(reader, given, column, horizon) if given.job_table else np.full(len(given.jobs), np.nan)
        dates[name] = np.nan_to_num(days, nan=default).astype(np.int64)
    return dates


def _limits(site: Settings, given: Farm, types: Sequence[JobType]) -> Floats:
    """Return each job's highest wind speed and wave height: its own, or else its type's, or else the farm's."""
    limits = []
    for key in ("max_wind_ms", "max_wave_m"):
        own = numbers(given, key)
        own = np.where(np.isnan(own), np.array([getattr(each, key) for each in types], dtype=float), own)
        limits.append(np.where(np.isnan(own), getattr(site, key) or np.inf, own) if np.isnan(own).any() else own)
    return np.column_stack(limits)


def _name_for_teams(site: Settings) -> str:
    return "job slot" if matching("team", site.resources) else "team"


def _unlimited(site: Settings, given: Farm, jobs: Sequence[int]) -> Iterator[str]:
    """Yield a note on the jobs that take no crew. Refuse them if the site states no crew at all."""
    if not jobs:
        return
    if not site.resources:
        raise InputError("[farm]: the key 'teams' is missing; set it, or state the crews in [farm.resources]")
    yield (
        f"{given.row_of(jobs[0])}: no crew or vessel limits {listed([given.jobs[job] for job in jobs])}; "
        "name some in 'uses', or if none is needed, write uses = [] for the type or 'none' in the column"
    )


def _idle(site: Settings, given: Farm, campaign: Campaign, types: Sequence[str]) -> Iterator[str]:
    """Yield a note on the types and the resources that no job has, and on limits that cannot apply."""
    for key in ("max_wind_ms", "max_wave_m"):
        if jobs := np.flatnonzero(campaign.any_weather & ~np.isnan(numbers(given, key))).tolist():
            names = listed([given.jobs[job] for job in jobs])
            cause = "a start or a duration holds in any weather"
            yield f"{given.row_of(jobs[0])}: '{key}' has no effect for {names}, since {cause}"
    if idle := [name for name in site.job_types if name not in {*types, *site.ignore}]:
        yield f"[farm.job_types]: no job has the type {listed(idle)}"
    for each, uses in zip(campaign.resources, campaign.uses.T, strict=True):
        if each.is_stated and not uses.any() and each.name not in site.ignore:
            yield f"[farm.resources]: no job uses {each.name}" + ", but it is paid for" * bool(each.cost_by_day.any())
