"""Splitting each job's price, so that jobs on one turbine share a shift where that pays.

A turbine needs as many stops as its longest job, the *host*, has shifts. Its other jobs are *riders*, which can be done
in those stops. So a job's price has two parts: one for its crew's place, which every shift earns, and one for the
stop, which is earned only when the turbine then needs one stop less.
"""

from typing import NamedTuple

import numpy as np

from windpm_core import Day, Season
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.operations.correcting.strings import along_layout
from windpm_plugins.dispatchers.forecast.pricing import Prices, Pricing

# A place is always worth this share of a price, so that a free crew joins a stop.
_LEAST_SHARE = 0.05
# Riders are planned for this many times the days that they need, as the days to come are not known.
_HASTE = 2.0


class Offers(NamedTuple):
    """What each job would gain today, in money. All fields are by job.

    Attributes:
        for_place: The part of its price that any shift earns.
        for_stop: The part that a host earns, unless its `partner` has as many shifts left and is not worked too.
        loss: Its expected loss, if its turbines would otherwise run.
        commits: The shifts for which that keeps its turbines off.
        partner: For a host its longest rider, and otherwise -1.
        host: The job whose stops it can share, or itself.
    """

    for_place: Floats
    for_stop: Floats
    loss: Floats
    commits: Ints
    partner: Ints
    host: Ints


class Bundler:
    """Turns the jobs' prices into offers, and ranks the jobs whose offers are equal."""

    def __init__(self, season: Season, pricing: Pricing) -> None:
        self._season, self._pricing, self._campaign = season, pricing, season.campaign
        stops, self._jobs = season.farm.stops, np.arange(len(season.due))
        self._turbine = np.where(np.diff(stops.first) == 1, stops.group[stops.first[:-1]], -1 - self._jobs)
        self._along = np.argsort(along_layout(season.farm))[stops.group[stops.first[:-1]]]
        self._pools = [each for each in pricing.values if each.load.counted is not None]
        self._usual_loss = np.zeros(len(self._jobs))
        for each in pricing.values:
            self._usual_loss[each.load.jobs] = each.usual_shift * each.load.length

    def offers(self, day: Day, prices: Prices) -> Offers:
        """Today's offers."""
        size, is_standing = self._season.size, standing(self._season, day)
        host, partner = self._bundles(day, self._season.simulator.places[day.number])
        share = self._share_for_place(day, host)
        # A workload's price is for a day on which the last place goes to a rider, so a host alone is worth less.
        calm = np.minimum(prices.price, self._usual_loss)
        price = prices.price - calm * (1 - 1 / (1 + (share - _LEAST_SHARE) / 2))
        # Beyond a usual day's loss, a price is the fear of being late, and that is for the place too.
        for_place = np.maximum(share * price, price - self._usual_loss)
        for_stop = (price - for_place) * ((host == self._jobs) & ~is_standing)
        # A turbine that stands loses a whole day for each day that its job waits, so nothing is more urgent.
        for_place[is_standing] = prices.price.max() + self._pricing.penalty
        commits = np.where(self._campaign.restart | is_standing, 1, day.left).clip(1)
        return Offers(for_place * size, for_stop * size, prices.cost * size, commits, partner, host)

    def _bundles(self, day: Day, places: Ints) -> tuple[Ints, Ints]:
        """By job: its host, and for a host its longest rider or -1. A job rides only if the fleet can do both."""
        campaign, ready = self._campaign, np.flatnonzero(day.ready)
        ready = ready[
            np.lexsort((-campaign.shifts[ready], campaign.restart[ready], -day.left[ready], self._turbine[ready]))
        ]
        is_first = np.diff(self._turbine[ready], prepend=-len(self._jobs) - 1) != 0
        host, partner = self._jobs.copy(), np.full(len(self._jobs), -1)
        longest = ready[is_first][is_first.cumsum() - 1]
        rides = ~is_first & ((campaign.uses[ready] * 1 + campaign.uses[longest]) <= places).all(axis=1)
        host[ready[rides]] = longest[rides]
        partner[longest[rides][::-1]] = ready[rides][::-1]
        return host, partner

    def _share_for_place(self, day: Day, host: Ints) -> Floats:
        """By job: the share of its price that is for the crew's place.

        Riders take places that hosts could use, so they should ride on the dearest days that are worked, and leave the
        calmest to hosts. If they need a share f of those days, and losses are spread evenly, a place is worth f / 2 of
        the price.
        """
        share = np.full(len(host), _LEAST_SHARE)
        is_rider = host != self._jobs
        for pool in (each.load for each in self._pools if each.load.places[day.number] > 1):
            assert pool.counted is not None
            uses = self._campaign.uses[:, pool.resource]
            riders = day.left[pool.counted] @ (is_rider & uses[host])[pool.counted]
            if riders:
                whole = [each.load for each in self._pools if each.load.resource == pool.resource][-1]
                chance = self._season.simulator.history.weather.chance[whole.weather_class, day.number :]
                in_time = chance @ pool.places[day.number :] / (chance @ whole.places[day.number :] + 1e-9)
                places = pool.places[day.number]
                rides = day.left[whole.counted].sum() * in_time * (places // 2) / places
                share[uses] = np.maximum(share[uses], min(_HASTE * riders / max(rides, 1e-9) / 2, 0.5))
        return share

    def ranks(self, day: Day) -> Ints:
        """By job: its turn among jobs that gain the same.

        Turbines that will be stopped for other work go last. Begun jobs go first, and then the crews follow the
        strings. Near the end the longest jobs go first, so that every crew has work until the last day.
        """
        campaign, stops = self._campaign, self._season.farm.stops
        to_come = ((day.left > 0) & ~day.ready) | (campaign.appointment > day.number)
        turbine_waits = np.bincount(stops.group, to_come[stops.job], len(stops)) > 0
        waits = np.bincount(stops.job, turbine_waits[stops.group]) > 0
        is_ending = np.zeros(len(waits), dtype=bool)
        for pool in (each.load for each in self._pools):
            left = day.left[pool.counted]
            is_ending[pool.jobs] = left.sum() <= 2 * pool.places[day.number] * left.max()
        turn = np.where(is_ending, -day.left, day.left - campaign.shifts)
        return np.argsort(np.lexsort((self._along, turn, self._pricing.due, waits)))


def standing(season: Season, day: Day) -> Bools:
    """By job: whether it has begun, and keeps its turbines off."""
    return np.asarray(~season.campaign.restart & (day.left > 0) & (day.left < season.campaign.shifts))
