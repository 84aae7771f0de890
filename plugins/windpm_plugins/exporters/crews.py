"""A site's plan by crew. A plan says only when each job runs, so the report and the workbook derive who does it."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

import attrs
import numpy as np

from windpm_core import Farm, Outage, Plan
from windpm_core.arrays import Ints
from windpm_core.results.sites import Hire, SiteFacts

APPOINTMENTS, NO_CREW = "appointments", "no crew"


class Stint(NamedTuple):
    """An outage in days, which count from 0 at the start of the horizon. It ends before the day `stop`."""

    first: int
    stop: int
    job: int
    outage: Outage


@attrs.define
class Lane:
    """One crew's jobs, or jobs that have no crew. The stints of a lane do not overlap.

    Args:
        name: What the crew is called, such as "team 2".
        stints: Its work, earliest first.
        away: The ranges of days (first, stop) on which the crew is not there.
    """

    name: str = ""
    stints: list[Stint] = attrs.field(factory=list)
    away: list[tuple[int, int]] = attrs.field(factory=list)


def day_number(farm: Farm, day: date | str) -> int:
    """Return a day's position in the horizon, from 0."""
    return ((date.fromisoformat(day) if isinstance(day, str) else day) - farm.days(1)[0]).days


def stints_of(farm: Farm, plan: Plan) -> list[Stint]:
    """Return a plan's outages in days, earliest first. What lies beyond the horizon is cut off."""
    stints = []
    for job, start, end in plan:
        first, last = farm.days(start)[0], farm.days(min(end, farm.periods))[1]
        days = day_number(farm, first), day_number(farm, last) + 1
        stints.append(Stint(*days, farm.job_index(job), Outage(job, start, end)))
    return sorted(stints)


def units_by_day(farm: Farm, hire: Hire) -> Ints:
    """Shape (days,): how many units of a resource are there."""
    units = np.zeros(day_number(farm, farm.days(farm.periods)[1]) + 1, dtype=np.int64)
    for spell in hire.spells:
        units[day_number(farm, spell.first) : day_number(farm, spell.last) + 1] = spell.count
    return units


def runs(mask: Iterable[object]) -> list[tuple[int, int]]:
    """Return (first, stop) for each run of true values."""
    edges = np.flatnonzero(np.diff(np.array(mask, dtype=bool), prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def crew_resources(farm: Farm, site: SiteFacts) -> dict[int, Hire]:
    """Return each job's crew: of its resources that serve one job at a time, the one that is busiest."""

    def utilisation(hire: Hire) -> float:
        return sum(site.shifts[job] for job in hire.jobs) / max(int(units_by_day(farm, hire).sum()), 1)

    busiest_first = sorted((hire for hire in site.fleet if hire.serves == 1), key=utilisation, reverse=True)
    return {job: hire for hire in reversed(busiest_first) for job in hire.jobs}


def crew_lanes(farm: Farm, site: SiteFacts, plan: Plan) -> list[Lane]:
    """Return a lane for each crew that has work, in the fleet's order, and then those of the jobs without a crew."""
    stints, crew_of, appointments = stints_of(farm, plan), crew_resources(farm, site), set(site.appointments)
    strings = farm.labels("string").tolist() if "string" in farm.turbine_columns else [""] * len(farm.jobs)
    places = [farm.work.turbine.tolist(), strings]
    lanes = []
    for hire in site.fleet:
        if own := [stint for stint in stints if crew_of.get(stint.job) is hire]:
            lanes += _crews(hire.resource, units_by_day(farm, hire), own, places)
    rest = [stint for stint in stints if stint.job not in crew_of]
    lanes += _stacked(NO_CREW, [stint for stint in rest if stint.job not in appointments])
    return lanes + _stacked(APPOINTMENTS, [stint for stint in rest if stint.job in appointments])


def _crews(name: str, units: Ints, stints: Sequence[Stint], places: Sequence[Sequence[object]]) -> list[Lane]:
    """Share the stints among a resource's units by interval partitioning.

    The units are alike, so an absence is one more interval, and goes to a unit that is free. Then the units suffice
    whenever no day has more jobs than units. A day with no unit at all only pauses the jobs.

    Args:
        name: The resource.
        units: By day, how many are there.
        stints: Its work, earliest first.
        places: Each job's turbine, and each job's string. A crew stays where it is if it can.
    """
    lanes = [Lane() for _ in range(min(int(units.max()), len(stints)))]
    present = np.where(units > 0, units, len(lanes))
    absences = [(*days, None) for unit in range(len(lanes)) for days in runs(present <= unit)]
    free_from, left_over = [0] * len(lanes), []
    intervals = sorted([*absences, *((each.first, each.stop, each) for each in stints)], key=lambda each: each[0])
    for day, beginning in groupby(intervals, key=lambda each: each[0]):
        waiting = []
        for _, stop, stint in beginning:
            if stint:
                waiting.append(stint)
                continue
            unit = min(reversed(range(len(lanes))), key=lambda unit: max(free_from[unit], day))
            lanes[unit].away.append((day, stop))
            free_from[unit] = max(free_from[unit], stop)
        free = [unit for unit in range(len(lanes)) if free_from[unit] <= day]
        for unit, stint in _matched({unit: lanes[unit] for unit in free}, waiting, places):
            lanes[unit].stints.append(stint)
            free_from[unit] = stint.stop
        left_over += waiting
    working = sorted((lane for lane in lanes if lane.stints), key=lambda lane: sum(b - a for a, b in lane.away))
    for number, lane in enumerate(working, 1):
        lane.name = f"{name} {number}" if units.max() > 1 else name
        gone = units == 0
        for first, stop in lane.away:
            gone[first:stop] = True
        lane.away = runs(gone)
    return working + _stacked(f"no {name} free", left_over)


def _matched(
    free: dict[int, Lane], waiting: list[Stint], places: Sequence[Sequence[object]]
) -> list[tuple[int, Stint]]:
    """Pair free crews with stints, and take both from their collections. Those at the same place go first."""
    pairs = []
    for place in places:
        crews_at: dict[object, list[int]] = {}
        for unit, lane in free.items():
            if lane.stints:
                crews_at.setdefault(place[lane.stints[-1].job], []).append(unit)
        for stint in list(waiting):
            if crews := crews_at.get(place[stint.job]):
                pairs.append((crews[0], stint))
                del free[crews.pop(0)]
                waiting.remove(stint)
    pairs += (rest := list(zip(free, waiting, strict=False)))
    del waiting[: len(rest)]
    return pairs


def _stacked(name: str, stints: Sequence[Stint]) -> list[Lane]:
    """Return as few lanes of one name as hold the stints."""
    lanes: list[Lane] = []
    for stint in stints:
        if not (free := next((lane for lane in lanes if lane.stints[-1].stop <= stint.first), None)):
            lanes.append(free := Lane(name))
        free.stints.append(stint)
    return lanes
