"""What a result keeps of a site."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import groupby

import numpy as np

from windpm_core.arrays import Ints
from windpm_core.model.farm import Farm
from windpm_core.results.sites import Hire, SiteFacts, Spell


def site_facts(farm: Farm) -> SiteFacts | None:
    """The facts of a site's farm. Any other farm has none."""
    if farm.history is None:
        return None
    campaign = farm.history.campaign
    fleet = (
        Hire(
            resource=each.name,
            serves=each.serves,
            spells=tuple(_spells(farm, each.units)),
            cost=float(each.cost_by_day.sum()),
            jobs=tuple(np.flatnonzero(uses).tolist()),
        )
        for each, uses in zip(campaign.resources, campaign.uses.T, strict=True)
    )
    return SiteFacts(
        name=farm.history.name,
        planned_years=farm.history.planned_years,
        on_time=campaign.on_time,
        fleet=tuple(fleet),
        shifts=tuple(campaign.shifts.tolist()),
        appointments=tuple(np.flatnonzero(campaign.appointment >= 0).tolist()),
        restarts=tuple(np.flatnonzero(campaign.restart).tolist()),
        days_off=tuple(
            (farm.days(1)[0] + timedelta(day)).isoformat() for day in np.flatnonzero(~campaign.is_open).tolist()
        ),
        any_weather=tuple(np.flatnonzero(campaign.any_weather).tolist()),
    )


def _spells(farm: Farm, units: Ints) -> Iterator[Spell]:
    first = farm.days(1)[0]
    for count, days in groupby(units.tolist()):
        after = first + timedelta(len(list(days)))
        if count:
            yield Spell(first.isoformat(), (after - timedelta(1)).isoformat(), count)
        first = after
