"""The price of each job: what it is likely to cost if it is left for later."""

from typing import NamedTuple

import attrs
import numpy as np

from windpm_core import Day, Season
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.operations.forecasts import DAYS
from windpm_core.operations.samples import Samples
from windpm_plugins.dispatchers.forecast.cost_to_go import CostToGo, spans, T
from windpm_plugins.dispatchers.forecast.workloads import Workload, due_days, workloads


class Prices(NamedTuple):
    """Figures by job, in money for the farm's mean turbine.

    Attributes:
        price: What waiting is likely to cost: for a shift with `restart`, and otherwise for the whole job.
        cost: The expected loss of that work if it begins today.
        source: The position of the workload that sets the price, or -1.
        is_safe: False if it keeps its turbine off, and might not be finished.
    """

    price: Floats
    cost: Floats
    source: Ints
    is_safe: Bools


@attrs.frozen(eq=False)
class _LongJob:
    """Jobs that keep their turbine off for several shifts, and are alike in shifts, weather and fleet.

    Attributes:
        jobs: Their positions.
        weather_class: Their class.
        available: By day, for a week past the horizon too: whether their fleet is there and the day is not off.
        tails: Shape (3, shifts + 1, days + 1): for some shifts from a day on, the mean loss, the mean last day, and the
            chance of not finishing.
    """

    jobs: Ints
    weather_class: int
    available: Bools
    tails: Floats

    def outcomes(self, day: Day) -> tuple[Bools, Floats, Floats, Floats]:
        """By member and lead day: whether it can begin, and if it does, the loss, last day and chance of not finishing."""
        workable = day.ensemble.workable[self.weather_class] & self.available[day.number :][:DAYS]
        done, lead = workable.cumsum(axis=1), np.arange(DAYS)
        goal = done + self.tails.shape[1] - 2
        last = np.maximum((done[:, None] < goal[..., None]).sum(axis=2), lead)
        running = np.pad(day.ensemble.revenue.cumsum(axis=1), ((0, 0), (1, 0)))
        loss = np.take_along_axis(running, (2 * last + 1).clip(max=2 * DAYS), axis=1) - running[:, :-1:2]
        more, end, fails = self.tails[:, (goal - done[:, -1:]).clip(0), min(day.number + DAYS, self.tails.shape[2] - 1)]
        return workable, loss + more, np.where(last < DAYS, day.number + last, end), fails


class Pricing:
    """The costs to go of a season's workloads.

    Attributes:
        due: By job: the day by which it should end.
        values: The cost to go of each workload.
        penalty: What a late shift counts as.
    """

    def __init__(self, season: Season) -> None:
        history, self._season, self.due = season.simulator.history, season, due_days(season)
        self._samples = Samples.for_planning(history, moves=T['moves'])
        weights = np.bincount(history.curve, history.efficiency, len(history.energy_mwh)) / len(history.curve)
        self._revenue = np.tensordot(weights, self._samples.revenue, axes=1)
        self.penalty = T['pen'] * season.penalty
        self._is_long = ~season.campaign.restart & (season.campaign.shifts > 1)
        self.values = [self._valued(load) for load in workloads(season, self.due)]
        self._long_jobs = self._kinds_of_long_jobs()

    def _valued(self, load: Workload) -> CostToGo:
        season, left = self._season, self._season.simulator.left
        shifts = int(left[load.jobs].max() if load.counted is None else left[load.counted].sum())
        may_begin = season.safe_to_begin[load.jobs].any(axis=0)
        return CostToGo(load, shifts, self._samples, self._revenue, may_begin, self.penalty)

    def _kinds_of_long_jobs(self) -> list[_LongJob]:
        campaign, weather_class = self._season.campaign, self._season.simulator.history.weather.weather_class
        long = np.flatnonzero(self._is_long & (campaign.appointment < 0))
        rows = np.column_stack([campaign.shifts, weather_class, campaign.uses])[long]
        _, kind = np.unique(rows, axis=0, return_inverse=True)
        kinds, may_work = [], campaign.may_work
        for jobs in (long[kind.ravel() == number] for number in range(kind.max(initial=-1) + 1)):
            available, shifts = may_work[jobs].any(axis=0), campaign.shifts[jobs[0]]
            workable = self._samples.workable[weather_class[jobs[0]]] & available
            tails = np.zeros((3, shifts + 1, campaign.days + 1))
            tails[1:, 1:, -1] = [[campaign.days], [1]]
            for count in range(1, shifts):
                ends, losses = spans(workable, self._revenue, count)
                tails[:, count, :-1] = np.mean([losses, ends, ends == campaign.days], axis=1)
            kinds.append(_LongJob(jobs, int(weather_class[jobs[0]]), np.pad(available, (0, DAYS)), tails))
        return kinds

    def prices(self, day: Day, wanted: Bools) -> Prices:
        """Today's figures, for the `wanted` jobs."""
        campaign, weather_class = self._season.campaign, self._season.simulator.history.weather.weather_class
        cost = day.ensemble.in_shift(day.ensemble.revenue)[weather_class, 0]
        price, source, is_safe = np.full(len(cost), -np.inf), np.full(len(cost), -1), np.ones(len(cost), dtype=bool)

        def offer(jobs: Ints, prices: Floats | float, number: int) -> None:
            source[jobs] = np.where(prices > price[jobs], number, source[jobs])
            price[jobs] = np.maximum(prices, price[jobs])

        active = [(number, each) for number, each in enumerate(self.values) if each.load.places[day.number]]
        for number, value in active:
            if value.load.length == 1 and wanted[value.load.jobs].any():
                offer(value.load.jobs, _shift_price(value, day), number)
        is_new = wanted & (day.left == campaign.shifts)
        for kind in (each for each in self._long_jobs if is_new[each.jobs].any()):
            can_begin, loss, end, fails = outcomes = kind.outcomes(day)
            weights = can_begin[:, 0] + 1e-9
            cost[kind.jobs] = np.average(loss[:, 0], weights=weights)
            is_sure = np.average(fails[:, 0], weights=weights) <= 1 - campaign.on_time
            is_safe[kind.jobs] = is_sure | self._season.safe_to_begin[kind.jobs, day.number]
            for number, value in active:
                if value.load.length > 1 and len(jobs := np.intersect1d(value.load.jobs, kind.jobs[is_new[kind.jobs]])):
                    offer(jobs, _job_price(value, day, int(campaign.shifts[jobs[0]]), outcomes), number)
        # Overdue work is done at the first chance, but does not push other work past its own date.
        is_overdue = day.number > self.due
        units = np.where(self._is_long, campaign.shifts, 1)
        price = np.where(is_overdue | np.isinf(price), cost + self.penalty * units / 2, price)
        return Prices(price, cost, np.where(is_overdue, -1, source), is_safe)


def _left(value: CostToGo, day: Day) -> Ints:
    """The workload's shifts, or those of each job where each is a workload."""
    load = value.load
    return day.left[load.jobs] if load.counted is None else day.left[load.counted].sum(keepdims=True)


def _shift_price(value: CostToGo, day: Day) -> Floats:
    """The rise in tomorrow's cost to go for each of today's places that stays empty."""
    left, places = _left(value, day), value.load.places
    done = np.minimum(left, places[day.number]).clip(1)
    depth = min(T['depth1'], value.load.last - day.number) if value.load.counted is not None else 0
    if not depth:
        return np.asarray((value.at(day.number + 1, left) - value.at(day.number + 1, left - done)) / done)
    ahead = places[day.number:][: depth + 1]
    states = np.arange(max(left[0] - ahead.sum(), 0), left[0] + 1)
    later = value.at(day.number + depth + 1, states)
    workable, revenue = day.ensemble.workable[value.load.weather_class], day.ensemble.revenue[:, ::2]
    usual = day.ensemble.in_shift(day.ensemble.revenue)[value.load.weather_class]
    costs = usual + T['k1'] * (revenue - usual)
    for lead in range(depth, 0, -1):
        step = np.minimum(states - states[0], ahead[lead])
        gain = later - later[states - states[0] - step] - costs[workable[:, lead], lead, None] * step
        later = later - gain.clip(0).sum(axis=0) / len(costs)
    return np.asarray((later[-1] - later[(len(later) - 1 - done).clip(0)]) / done)


def _job_price(value: CostToGo, day: Day, shifts: int, outcomes: tuple[Bools, Floats, Floats, Floats]) -> float:
    """For each job that could begin today: the cost to go if none does, less that once they are over.

    The next days' chances to begin are read from the ensemble, so a job waits if a better spell is in sight.
    """
    load, (can_begin, loss, end, _) = value.load, outcomes
    left = shifts if load.counted is None else max(int(_left(value, day)[0]), shifts)
    jobs = min(left / shifts, load.places[day.number])
    after = value.at(np.round(end).astype(np.intp).clip(max=len(load.places)) + 1, left - jobs * shifts)
    after += jobs * value.penalty * (end - load.last).clip(0, shifts)
    weights = can_begin + 1e-9
    totals = jobs * loss + after
    usual = np.average(totals, axis=0, weights=weights)
    totals = usual + T['klook'] * (totals - usual)
    depth = min(T['depth'], load.last - day.number)
    waiting = float(value.at(day.number + depth + 1, left))
    for lead in range(depth, 0, -1):
        waiting -= float((can_begin[:, lead] * (waiting - totals[:, lead]).clip(0)).mean())
    return float(waiting - np.average(after[:, 0], weights=weights[:, 0])) / jobs
