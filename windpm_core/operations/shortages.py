"""Saying in a planner's words that the fleet is too small, or that a deadline is at risk."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.farm import Farm
from windpm_core.model.own_rules import RESOURCES
from windpm_core.operations.capacity import Workload, workloads
from windpm_core.operations.samples import Samples
from windpm_core.operations.season import Season
from windpm_core.results.diagnosis import Diagnosis, Relaxation
from windpm_core.wording import counted, day_range, listed

_MOST_NOTES = 5


def shortage(season: Season) -> Diagnosis | None:
    """Why the work cannot be done in time in any sample of the planning years, if counting shifts shows that."""
    history = attrs.evolve(season.simulator.history, campaign=season.campaign)
    every = workloads(history, Samples.for_planning(history), season.simulator.left, season.start)
    worst: dict[object, Workload] = {}
    for each in sorted(
        (each for each in every if len(each.possible) and each.possible.max() < each.needed), key=_share_possible
    ):
        worst.setdefault(each.resource or each, each)
    if not worst:
        return None
    short = list(worst.values())[:_MOST_NOTES]
    return Diagnosis(
        proven=True,
        findings=tuple(_finding(season, each) for each in short),
        conflict=(RESOURCES,) if any(each.resource for each in short) else (),
        cures=tuple(cure for each in short for cure in _more_units(season, each)),
    )


def missed_deadlines(season: Season, chance_late: Floats) -> Iterator[str]:
    """A note on each deadline that is met less often than `on_time` asks, with each job's chance of being late."""
    campaign, last_day = season.campaign, season.campaign.last_day
    at_risk = (chance_late > 1 - campaign.on_time + 1e-9) & (season.simulator.left > 0) & (last_day >= season.start)
    for day in np.unique(last_day[at_risk])[:_MOST_NOTES]:
        jobs = np.flatnonzero((last_day == day) & (season.simulator.left > 0))
        yield (
            f"{_work(season.farm, jobs)} cannot be finished by {_date(season, day)} with a chance of "
            f"{campaign.on_time:.0%} (on_time): the best plan found does it in {1 - chance_late[jobs].max():.0%} "
            "of the planning years"
        )


def _share_possible(workload: Workload) -> float:
    return float(workload.possible.mean()) / workload.needed


def _finding(season: Season, load: Workload) -> str:
    work, last = _work(season.farm, load.jobs), _date(season, load.last)
    fault = f"{work} cannot be finished by {last}"
    if load.resource:
        fault = f"{_units(_usual_units(load), load.resource.name)} cannot finish {work} by {last}"
    subject = "each" if load.resource is None and len(load.jobs) > 1 else "that"
    usual = f"a usual year's weather allows {load.possible.mean():,.0f}"
    room = f"there is room for only {load.at_most:,}" if load.at_most < load.needed else ""
    room = room or f"even the best planning year allows only {load.possible.max():,.0f}"
    needed, first = counted(load.needed, "shift"), _date(season, load.first)
    return f"{fault}: {subject} takes {needed}; from {first} {room}, and {usual}"


def _more_units(season: Season, load: Workload) -> Iterator[Relaxation]:
    """The units that the work takes in a bad year, if so many could all be kept busy."""
    on_time = season.campaign.on_time
    if load.resource and (possible := np.quantile(load.possible, 1 - on_time, method="lower")):
        present = _usual_units(load)
        if (units := math.ceil(present * load.needed / possible)) * load.resource.serves <= len(load.jobs):
            message = f"at least {_units(units, load.resource.name)}, to finish with a chance of {on_time:.0%}"
            yield Relaxation(RESOURCES, message, units - present, load.resource.name)


def _usual_units(load: Workload) -> int:
    assert load.resource
    units = load.resource.units[load.first : load.last + 1]
    return int(np.bincount(units[units > 0]).argmax())


def _units(count: int, name: str) -> str:
    return f"one {name}" if count == 1 else f"{count:,} {_plural(name)}"


def _work(farm: Farm, jobs: Ints) -> str:
    """Some jobs by their names, or if they are many, as "50 services" or "177 jobs"."""
    if len(jobs) <= 3:
        return listed([farm.jobs[job] for job in jobs])
    types = farm.job_table.columns.get("type") if farm.job_table else np.full(len(farm.jobs), "service")
    kind, *others = {"job"} if types is None else set(map(str, types[jobs]))
    return f"{len(jobs):,} {_plural('job' if others or not kind else kind)}"


def _plural(noun: str) -> str:
    return noun if noun.endswith("s") else f"{noun}s"


def _date(season: Season, day: int) -> str:
    return day_range(season.date(day), season.date(day), season.date(0).year)
