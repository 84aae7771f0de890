"""A greedy knapsack: single jobs, and pairs of a host and its rider, are taken by their gain for each scarce place."""

from collections.abc import Callable

import numpy as np

from windpm_core import Day, Season
from windpm_core.arrays import Bools, Floats, Ints
from windpm_plugins.dispatchers.forecast.bundling import Offers, standing

# The weight of a place that is not of today's scarcest resource.
_AMPLE = 0.001
_ROUNDING = 1e-9


def chosen(season: Season, day: Day, offers: Offers, wanted: Bools, ranks: Callable[[Day], Ints]) -> dict[int, bool]:
    """The jobs to order, the most worthwhile first, and for each whether its turbines are off anyway.

    Args:
        season: The season.
        day: The day.
        offers: What each job would gain.
        wanted: By job: whether it may be ordered.
        ranks: Gives each job's turn among those that gain the same.
    """
    uses, stops, chance = season.campaign.uses.astype(np.int8), season.farm.stops, day.chance[:, 0]
    free, off_for, partner = season.simulator.places[day.number].copy(), _stopped(season, day), offers.partner
    is_scarce = uses[:, (uses[wanted].sum(axis=0) / np.maximum(free, 0.5)).argmax()] if len(free) else 1
    weight = offers.commits * np.where(is_scarce, 1, _AMPLE)
    pair_uses, pair_weight = uses + uses[partner], weight + weight[partner]
    is_tied = (partner >= 0) & (day.left[partner] >= day.left) & season.campaign.restart
    for_rider, turbines = (chance * offers.for_place)[partner], np.diff(stops.first)
    is_open, has_partner, rank = wanted.copy(), (partner >= 0) & wanted[partner], None
    orders: dict[int, bool] = {}
    while True:
        shared = np.bincount(stops.job, np.minimum(off_for[stops.group] / offers.commits[stops.job], 1)) / turbines
        gain = chance * (offers.for_place + offers.for_stop - offers.loss * (1 - shared))
        alone = np.where(is_open, (gain - is_tied * chance * offers.for_stop) / weight, 0)
        together = np.where(is_open & has_partner, (gain + for_rider) / pair_weight, 0)
        ratio = np.maximum(alone, together)
        if (best := ratio.max()) <= 0:
            return orders
        rank = ranks(day) if rank is None else rank
        job = int(np.where(ratio >= best * (1 - _ROUNDING), rank, len(rank)).argmin())
        for each in [job] if alone[job] >= together[job] else [job, int(partner[job])]:
            own = stops.of_job(each)
            orders[each] = bool(off_for[own].all())
            off_for[own] = np.maximum(off_for[own], offers.commits[each])
            free -= uses[each]
            is_open[each] = False
            is_tied &= partner != each
        is_open &= (uses <= free).all(axis=1)
        has_partner &= is_open[partner] & (pair_uses <= free).all(axis=1)


def _stopped(season: Season, day: Day) -> Floats:
    """By turbine: for how many shifts from today it is off, for an appointment or for a job that has begun."""
    campaign, stops = season.campaign, season.farm.stops
    is_held = (campaign.appointment >= 0) & (campaign.appointment <= day.number)
    shifts = np.where(is_held, campaign.appointment + campaign.shifts - day.number, day.left * standing(season, day))
    off_for = np.zeros(len(stops))
    np.maximum.at(off_for, stops.group, shifts[stops.job].astype(float))
    return off_for
