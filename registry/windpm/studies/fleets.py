"""A variant's crews and vessels: their cost, their dates in words, and warnings on those that a study varies."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import attrs

from windpm.assembly import Setup
from windpm.studies.design import RESOURCES, shown
from windpm_core import InputError
from windpm_core.operations.facts import site_facts
from windpm_core.results.sites import Hire, Spell
from windpm_core.wording import counted, day_range

_MOST_CHANGES = 3


@attrs.frozen
class Fleet:
    """The crews and vessels of one variant.

    Attributes:
        hires: Each resource, with its dates and its cost.
        currency: The unit of the costs.
        on_time: The chance with which the work should be finished, and each deadline met.
        overridden: The resources that the calendar gives other counts or dates than the manifest does.
    """

    hires: tuple[Hire, ...]
    currency: str
    on_time: float
    overridden: tuple[str, ...] = ()

    @property
    def cost(self) -> float:
        """The day rates and the mobilisation of all resources."""
        return sum(hire.cost for hire in self.hires)

    def words(self, only: Collection[str] | None = None) -> str:
        """Describe all resources or some, as in "4 teams and 2 ctvs, 1 May to 30 September 2027"."""
        by_dates: dict[str, list[str]] = {}
        for hire in (hire for hire in self.hires if only is None or hire.resource in only):
            units, dates = _presence(hire)
            by_dates.setdefault(dates, []).append(units)
        return "; ".join(", ".join(filter(None, [" and ".join(units), dates])) for dates, units in by_dates.items())


Variants = Sequence[tuple[Fleet | None, Mapping[str, Any]]]
"""Each variant's fleet, if its inputs could be read, and the manifest keys that the study changes for it."""


def fleet_of(setup: Setup, manifest: Path) -> Fleet:
    """Return a setup's fleet. Raise `InputError` if its farm cannot be replayed, or its losses have no price."""
    farm = setup.problem.farm
    if not (site := site_facts(farm)) or not farm.history:
        raise InputError(
            f'{manifest}: a dispatcher is replayed in past weather, and this farm has none; it needs use = "site"'
        )
    if farm.history.price is None:
        raise InputError(f"{manifest}: [farm] has no prices to weigh the fleet's cost against; set prices = 60")
    stated = setup.source.get("resources", {}) if setup.source.get("calendar") else {}
    horizon = farm.days(1)[0], farm.days(farm.periods)[1]
    overridden = (
        hire.resource
        for hire in site.fleet
        if hire.resource in stated and _differs(hire.spells, stated[hire.resource], *horizon)
    )
    return Fleet(site.fleet, farm.currency, site.on_time, tuple(overridden))


def _differs(spells: Sequence[Spell], stated: Mapping[str, Any], first: date, last: date) -> bool:
    """Whether a resource is there in other numbers, or on other days, than its entry in the manifest says."""
    if [spell.count for spell in spells] != [stated["count"]] * bool(stated["count"]):
        return True
    with suppress(ValueError):  # Only the source knows the other ways to write a date.
        first = max(first, date.fromisoformat(stated["from"] or str(first)))
        last = min(last, date.fromisoformat(stated["to"] or str(last)))
        return any((spell.first, spell.last) != (str(first), str(last)) for spell in spells)
    return False


def varied(variants: Variants) -> list[str]:
    """Return the resources that differ between some fleets, or in the manifest keys that were changed for each."""
    fleets = [{hire.resource: (hire.spells, hire.cost) for hire in fleet.hires} for fleet, _ in variants if fleet]

    def differs(name: str) -> bool:
        prefix = f"{RESOURCES}{name}."
        stated = {frozenset((key, shown(own[key])) for key in own if key.startswith(prefix)) for _, own in variants}
        return len(stated) > 1 or len({fleet.get(name) for fleet in fleets}) > 1

    return list(filter(differs, dict.fromkeys(name for fleet in fleets for name in fleet)))


def fleet_notes(variants: Variants) -> Iterator[str]:
    """Warn of each varied resource that is free, or that the calendar overrides."""
    fleets = [fleet for fleet, _ in variants if fleet]
    for name in varied(variants):
        hires = [hire for fleet in fleets for hire in fleet.hires if hire.resource == name and hire.spells]
        if hires and not any(hire.cost for hire in hires):
            yield (
                f"the study varies {name}, which costs nothing, so more of it will always look better than it is; "
                "give it a day_rate in [farm.resources]"
            )
        if count := sum(name in fleet.overridden for fleet in fleets):
            yield (
                f"in {counted(count, 'variant')}, the calendar overrides the count or the dates that the study gives "
                f"{name}; each fleet is described and charged as the calendar leaves it"
            )


def _presence(hire: Hire) -> tuple[str, str]:
    """Return a resource's usual units, and its dates with any days that differ: "4 teams", "1 to 31 May (2 on...)"."""
    if not hire.spells:
        return f"no {hire.resource}", ""
    spells = [(date.fromisoformat(each.first), date.fromisoformat(each.last), each.count) for each in hire.spells]
    usual = max(spells, key=lambda spell: sum((b - a).days + 1 for a, b, count in spells if count == spell[2]))[2]
    changes, before, year = [], None, spells[-1][1].year
    for first, last, count in spells:
        if before and (first - before).days > 1:
            changes.append(f"none {_during(before + date.resolution, first - date.resolution, year)}")
        if count != usual:
            changes.append(f"{count} {_during(first, last, year)}")
        before = last
    if len(changes) > _MOST_CHANGES:
        changes[_MOST_CHANGES - 1 :] = [counted(len(changes) - _MOST_CHANGES + 1, "more change")]
    units = f"{usual} {hire.resource}" if hire.resource.endswith("s") else counted(usual, hire.resource)
    return units, day_range(spells[0][0], spells[-1][1]) + f" ({', '.join(changes)})" * bool(changes)


def _during(first: date, last: date, year: int) -> str:
    return f"{'on' if first == last else 'from'} {day_range(first, last, year)}"
