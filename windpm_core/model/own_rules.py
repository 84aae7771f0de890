"""The rules that a farm's data states by itself, with no constraint."""

from collections.abc import Collection, Iterator

import numpy as np

from windpm_core.arrays import Bools, Ints
from windpm_core.columns import CAN_START, MAX_JOBS
from windpm_core.errors import InputError
from windpm_core.model.campaign import LONG_ABSENCE_DAYS, Campaign
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Form, Limit, Order

RESOURCES = "resources"


def own_rules(farm: Farm, listed: Collection[str]) -> list[Form]:
    """The fitted forms. One that has the name of a `listed` constraint is left to that constraint."""
    campaign = farm.history.campaign if farm.history and farm.job_table else None
    forms: list[Form] = [Order(farm.work.after, plugin="after")] if len(farm.work.after) else []
    if farm.job_table and farm.has(MAX_JOBS.name, "period"):
        counts = campaign.appointment < 0 if campaign else 1
        forms.append(Limit("jobs", farm.per_period(MAX_JOBS.name), while_active=counts, plugin=MAX_JOBS.name))
    if farm.has(CAN_START.name):
        if faults := list(farm.faults(CAN_START)):
            raise InputError(*faults)
        can_start = farm.matrix(CAN_START.name) + (campaign.appointment[:, None] >= 0 if campaign else 0)
        why = "starts when no job can start, as on a day off"
        forms.append(AllowedStarts(why, at_start=can_start > 0, plugin=CAN_START.name))
    if campaign:
        forms += [form for form in _dates(farm, campaign) if form.plugin not in listed]
        forms += _resources(farm, campaign)
    return [form.fitted(farm) for form in forms]


def first_days(farm: Farm) -> Ints:
    """Each period's first day, counted from 0, and then the number of days in the horizon."""
    first = farm.days(1)[0]
    return np.array([*((day - first).days for day in farm.dates or ()), (farm.days(farm.periods)[1] - first).days + 1])


def _dates(farm: Farm, campaign: Campaign) -> Iterator[AllowedStarts]:
    edges = first_days(farm)
    begins, ends = edges[:-1], edges[1:]
    if (campaign.release > 0).any():
        yield AllowedStarts("starts before its release", at_start=campaign.release[:, None] < ends, plugin="release")
    if (campaign.deadline < campaign.days - 1).any():
        yield AllowedStarts("ends after its deadline", at_end=begins <= campaign.deadline[:, None], plugin="deadline")
    if (campaign.appointment >= 0).any():
        day = campaign.appointment[:, None]
        is_kept = (day < 0) | ((begins <= day) & (day < ends))
        yield AllowedStarts("does not start on its appointed day", at_start=is_kept, plugin="start")


def _resources(farm: Farm, campaign: Campaign) -> Iterator[Form]:
    """A limit for each resource. A period of several days has the fewest places of the days on which it is there."""
    begins = first_days(farm)[:-1]
    pauses = _pauses(farm, campaign)
    if pauses.any():
        yield AllowedStarts("starts when its crew or vessel is away", at_start=~pauses, plugin=RESOURCES)
    for resource, places, uses in zip(campaign.resources, campaign.places, campaign.uses.T, strict=True):
        if resource.is_stated and uses.any():
            ceiling = np.nan_to_num(np.fmin.reduceat(np.where(places > 0, places, np.nan), begins))
            while_active = uses[:, None] & ~pauses if pauses.any() else uses
            yield Limit(f"{resource.name} places", ceiling, while_active=while_active, plugin=RESOURCES)


def _pauses(farm: Farm, campaign: Campaign) -> Bools:
    """Shape (jobs, periods): the absences of a job's fleet that the job may span, without taking a place.

    These are the short ones, such as weekends. A job spans a long one only if it fits nowhere else.
    """
    edges, stated = first_days(farm), np.array([each.is_stated for each in campaign.resources], dtype=bool)
    is_away = (campaign.uses & stated) @ (campaign.places == 0)
    away = np.logical_and.reduceat(is_away, edges[:-1], axis=1)
    left = np.maximum.accumulate(np.where(away, -np.inf, edges[1:]), axis=1)
    returns = np.minimum.accumulate(np.where(away, np.inf, edges[:-1])[:, ::-1], axis=1)[:, ::-1]
    short = away & (returns - left < LONG_ABSENCE_DAYS)

    ends = np.minimum(farm.ends, farm.periods)
    blocked = np.pad((away & ~short).cumsum(axis=1), ((0, 0), (1, 0)))
    fits = ~away & (np.take_along_axis(blocked, ends, axis=1) == blocked[:, :-1]) & (farm.ends <= farm.periods)
    fits &= (campaign.release[:, None] < edges[1:]) & (edges[ends - 1] <= campaign.deadline[:, None])
    return np.where(fits.any(axis=1, keepdims=True), short, away & np.isfinite(returns - left))
