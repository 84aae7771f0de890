"""Choosing today's jobs from their prices, where jobs on one turbine can share a shift.

A turbine needs as many stops as its longest job, the *host*, has shifts. Its other jobs are *riders*, which can be done
in those stops. So a job's price has two parts: one for its crew's place, which every shift earns, and one for the
stop, which is earned only when the turbine then needs one stop less.
"""

import heapq
from typing import NamedTuple

import numpy as np

from windpm_core import Day, Season
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.operations.correcting.strings import along_layout
from windpm_plugins.dispatchers.forecast.pricing import Prices, Pricing
from windpm_plugins.dispatchers.forecast.cost_to_go import T

_FREE_PLACE = 0.001


class Choice(NamedTuple):
    """Today's jobs.

    Attributes:
        jobs: The jobs to order, the most worthwhile first.
        is_shared: By job: whether its turbines are off anyway, for another job.
        host: By job: the job whose stops it can share, or itself.
    """

    jobs: list[int]
    is_shared: Bools
    host: Ints


class Bundler:
    """A greedy knapsack: single jobs and pairs of a host and a rider are taken by their gain for each scarce place."""

    def __init__(self, season: Season, pricing: Pricing) -> None:
        self._season, self._pricing, self._campaign = season, pricing, season.campaign
        stops, self._jobs = season.farm.stops, np.arange(len(season.due))
        self._turbine = np.where(np.diff(stops.first) == 1, stops.group[stops.first[:-1]], -1 - self._jobs)
        self._stops = [stops.of_job(job).tolist() for job in self._jobs]
        self._uses = [np.flatnonzero(own).tolist() for own in self._campaign.uses]
        self._along = np.argsort(along_layout(season.farm))[stops.group[stops.first[:-1]]]
        self._pools = [each for each in pricing.values if each.load.counted is not None]
        self._usual_shift = np.zeros(len(self._jobs))
        for each in pricing.values:
            self._usual_shift[each.load.jobs] = each.usual_shift * each.load.length

    def choose(self, day: Day, wanted: Bools, prices: Prices) -> Choice:
        """Choose among the `wanted` jobs, which are ready and likely enough to be workable."""
        campaign, size, chance = self._campaign, self._season.size, day.chance[:, 0]
        free = self._season.simulator.places[day.number].tolist()
        is_standing = ~campaign.restart & (day.left > 0) & (day.left < campaign.shifts)
        off_for = self._stopped(day, is_standing)
        host, partner = self._bundles(day, np.array(free))
        for_place = self._for_place(day, prices, host, partner) * size
        for_stop = np.where(host == self._jobs, prices.price * size - for_place, 0)
        # A turbine that stands loses a whole day for each day that its job waits.
        for_place[is_standing] = 4 * self._pricing.penalty * size[is_standing]
        for_stop[is_standing] = 0
        commits = np.where(campaign.restart | is_standing, 1, day.left)
        scarce = ((wanted @ campaign.uses.astype(float)) / np.maximum(free, 0.5)).argmax() if free else None
        weight = commits * (np.where(campaign.uses[:, scarce], 1, _FREE_PLACE) if free else 1)
        is_tied = (partner >= 0) & (day.left[partner] >= day.left) & campaign.restart
        rank, is_taken, is_shared = self._ranks(day), np.zeros(len(host), dtype=bool), np.zeros(len(host), dtype=bool)

        def loss(job: int) -> float:
            if is_standing[job]:
                return 0.0
            off = sum(min(off_for[turbine] / commits[job], 1) for turbine in self._stops[job]) / len(self._stops[job])
            return float(prices.cost[job] * size[job] * (1 - off))

        def option(job: int, rider: int = -1) -> tuple[float, int, int, int]:
            earns_stop = not is_tied[job] or rider >= 0 or is_taken[partner[job]]
            gain = chance[job] * (for_place[job] + for_stop[job] * earns_stop - loss(job))
            places = weight[job]
            if rider >= 0:
                gain, places = gain + chance[rider] * for_place[rider], places + weight[rider]
            return -float(f"{gain / places:.6g}"), rank[job], job, rider

        is_off = np.array([off_for[own[0]] > 0 or len(own) > 1 for own in self._stops])
        most = for_place + for_stop + np.where(partner >= 0, for_place[partner], 0)
        hopeful = np.flatnonzero(wanted & (is_off | (most > prices.cost * size))).tolist()
        heap = [option(job) for job in hopeful]
        heap += [option(job, partner[job]) for job in hopeful if partner[job] >= 0 and wanted[partner[job]]]
        heapq.heapify(heap)
        chosen: list[int] = []
        while heap and (best := heapq.heappop(heap))[0] < 0:
            jobs = [job for job in best[2:] if job >= 0]
            needed = [resource for job in jobs for resource in self._uses[job]]
            if any(is_taken[job] for job in jobs) or any(needed.count(each) > free[each] for each in needed):
                continue
            for resource in needed:
                free[resource] -= 1
            for job in jobs:
                is_taken[job] = True
                is_shared[job] = not is_standing[job] and all(off_for[turbine] for turbine in self._stops[job])
                for turbine in self._stops[job]:
                    off_for[turbine] = max(off_for[turbine], commits[job])
            chosen += jobs
            others = {int(other) for turbine in self._stops[jobs[0]] for other in self._season.farm.stops.members[turbine]}
            for other in (each for each in others if wanted[each] and not is_taken[each]):
                heapq.heappush(heap, option(other))
        return Choice([int(job) for job in chosen], is_shared, host)

    def _stopped(self, day: Day, is_standing: Bools) -> list[int]:
        """By turbine: for how many shifts from today it is off, for an appointment or for a job that has begun."""
        campaign, stops = self._campaign, self._season.farm.stops
        is_held = (campaign.appointment >= 0) & (campaign.appointment <= day.number)
        shifts = np.where(is_held, campaign.appointment + campaign.shifts - day.number, day.left * is_standing)
        off_for = np.zeros(len(stops), dtype=np.int64)
        np.maximum.at(off_for, stops.group, shifts[stops.job])
        return list(off_for.tolist())

    def _bundles(self, day: Day, places: Ints) -> tuple[Ints, Ints]:
        """By job: its host, and for a host its longest rider or -1. A job is its own host unless the fleet can do both."""
        campaign, ready = self._campaign, np.flatnonzero(day.ready)
        ready = ready[np.lexsort((-campaign.shifts[ready], campaign.restart[ready], -day.left[ready], self._turbine[ready]))]
        is_first = np.diff(self._turbine[ready], prepend=-len(self._jobs) - 1) != 0
        host, partner = self._jobs.copy(), np.full(len(self._jobs), -1)
        longest = ready[is_first][is_first.cumsum() - 1]
        rides = ~is_first & ((campaign.uses[ready] * 1 + campaign.uses[longest]) <= places).all(axis=1)
        host[ready[rides]] = longest[rides]
        partner[longest[rides][::-1]] = ready[rides][::-1]
        return host, partner

    def _for_place(self, day: Day, prices: Prices, host: Ints, partner: Ints) -> Floats:
        """By job: the part of its price that is for the crew's place.

        Riders take places that hosts could use, so they should ride on the dearest days that are worked, and leave the
        calmest to hosts. If they need a share f of those days, and losses are spread evenly, a place is worth f / 2 of
        the price. Beyond a usual day's loss, a price is the fear of being late, and that is for the place too.
        """
        share = np.full(len(host), T['minshare'])
        is_rider = host != self._jobs
        for pool in (each.load for each in self._pools if each.load.places[day.number] > 1):
            assert pool.counted is not None
            uses = self._campaign.uses[:, pool.resource]
            riders = day.left[pool.counted] @ (is_rider & uses[host])[pool.counted]
            if riders:
                whole = [each.load for each in self._pools if each.load.resource == pool.resource][-1]
                chance = self._season.simulator.history.weather.chance[whole.weather_class, day.number :]
                in_time = chance @ pool.places[day.number :] / max(chance @ whole.places[day.number :], 1e-9)
                places = pool.places[day.number]
                rides = day.left[whole.counted].sum() * in_time * (places // 2) / places
                share[uses] = np.maximum(share[uses], min(T['a'] * riders / max(rides, 1e-9) / 2, T.get('cap', 0.5)))
        return np.maximum(share * prices.price, prices.price - self._usual_shift)

    def _ranks(self, day: Day) -> list[int]:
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
        ranks: list[int] = np.argsort(np.lexsort((self._along, turn, self._pricing.due, waits))).tolist()
        return ranks
