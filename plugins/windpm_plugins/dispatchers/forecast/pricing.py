"""The price of each job: what it is likely to cost if it is left for later."""

from typing import NamedTuple

import numpy as np

from windpm_core import Day, Season
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.operations.forecasts import DAYS
from windpm_core.operations.samples import Samples
from windpm_plugins.dispatchers.forecast.cost_to_go import CostToGo
from windpm_plugins.dispatchers.forecast.long_jobs import Starts, long_jobs
from windpm_plugins.dispatchers.forecast.workloads import Workload, due_days, workloads

# These were chosen by cross-validation. docs/dispatch.md has the method.
# The cost to go is fitted as if each day's loss were known that morning. A forecast finds the calm days less surely, so
# prices are marked up.
MARKUP = 1.1
# The days after today that the forecast decides, before the planning years take over.
_LOOKAHEAD_FOR_SHIFTS, _LOOKAHEAD_FOR_LONG_JOBS = 4, 5
# With this risk in `on_time`, or more, a late shift counts as a turbine's best day.
_USUAL_RISK = 0.1


class Prices(NamedTuple):
    """Figures by job, in money for the farm's mean turbine.

    Attributes:
        price: What waiting is likely to cost: for a shift with `restart`, and otherwise for the whole job.
        cost: The expected loss of that work if it begins today.
        source: The position of the workload that sets the price. It is -1 for a job that is overdue.
        is_safe: False if it keeps its turbine off, and might not be finished.
    """

    price: Floats
    cost: Floats
    source: Ints
    is_safe: Bools


class Pricing:
    """The costs to go of a season's workloads. A job's price is the highest that any of its workloads gives it.

    Attributes:
        due: By job: the day by which it should end.
        samples: The planning years.
        penalty: What a late shift counts as.
        values: The cost to go of each workload.
    """

    def __init__(self, season: Season) -> None:
        history, campaign = season.simulator.history, season.campaign
        self._season, self.due, self.samples = season, due_days(season), Samples.for_planning(history, moves=3)
        weights = np.bincount(history.curve, history.efficiency, len(history.energy_mwh)) / len(history.curve)
        self._revenue = np.tensordot(weights, self.samples.revenue, axes=1)
        # As for a newsvendor, the risk of falling short is about inverse to its penalty.
        self.penalty = (season.penalty or 1) * max(_USUAL_RISK / max(1 - campaign.on_time, _USUAL_RISK / 10), 1)
        self._long_jobs = list(long_jobs(season, self.samples, self._revenue))
        self._may_begin = np.ones((len(self.due), campaign.days), dtype=bool)
        for kind in self._long_jobs:
            self._may_begin[kind.jobs] = kind.usual_risk[: campaign.days] <= kind.most_risk
        self.values = [self._valued(load) for load in workloads(season, self.due)]

    def _valued(self, load: Workload) -> CostToGo:
        shifts, may_begin = (
            int(load.left(self._season.simulator.left).max()),
            np.asarray(self._may_begin[load.jobs].any(axis=0)),
        )
        return CostToGo(load, shifts, self.samples, self._revenue, may_begin, self.penalty)

    def prices(self, day: Day, wanted: Bools) -> Prices:
        """Today's figures. Only those of the `wanted` jobs mean anything."""
        campaign, weather_class = self._season.campaign, self._season.simulator.history.weather.weather_class
        cost = day.ensemble.in_shift(day.ensemble.revenue)[weather_class, 0]
        price, source, is_safe = np.full(len(cost), -np.inf), np.full(len(cost), -1), np.ones(len(cost), dtype=bool)

        def offer(jobs: Ints, prices: Floats | float, number: int) -> None:
            source[jobs[prices > price[jobs]]] = number
            price[jobs] = np.maximum(prices, price[jobs])

        active = [(number, each) for number, each in enumerate(self.values) if each.load.places[day.number]]
        for number, value in active:
            if value.load.length == 1 and wanted[value.load.jobs].any():
                offer(value.load.jobs, MARKUP * _shift_price(value, day), number)
        is_new = wanted & (day.left == campaign.shifts)
        for kind in (each for each in self._long_jobs if is_new[each.jobs].any()):
            starts, is_own = kind.starts(day), np.zeros(len(cost), dtype=bool)
            is_own[kind.jobs] = is_new[kind.jobs]
            cost[kind.jobs] = _if_possible(starts, starts.loss)
            is_safe[is_own] = starts.is_safe[0]
            for number, value in active:
                if value.load.length > 1 and len(jobs := value.load.jobs[is_own[value.load.jobs]]):
                    offer(jobs, MARKUP * _job_price(value, day, kind.shifts, starts), number)
        # Overdue work is done at the first chance. Once it is late anyway, it gives way to work that can be on time.
        is_overdue = (day.number > self.due) | np.isinf(price)
        penalty = self.penalty * np.where(campaign.restart, 1, campaign.shifts) / (1 + (day.number > campaign.deadline))
        price = np.where(is_overdue, cost + penalty, price)
        return Prices(price, cost, np.where(is_overdue, -1, source), is_safe)

    def outcomes(self, day: Day, load: Workload) -> tuple[Bools, Floats, Floats]:
        """By member and lead day, for one of a workload's jobs: whether it can begin, its loss and its last day."""
        for kind in self._long_jobs:
            if load.jobs[0] in kind.jobs:
                return kind.starts(day)[:3]
        today = day.number + np.arange(DAYS, dtype=float)
        return day.ensemble.workable[load.weather_class], day.ensemble.revenue[:, ::2], today


def _if_possible(starts: Starts, values: Floats) -> float:
    """The mean of some values by member and lead day, over the members in which the job can begin today."""
    weights = starts.is_possible[:, 0] + 1e-9
    return float(weights @ values[:, 0] / weights.sum())


def _shift_price(value: CostToGo, day: Day) -> Floats:
    """The rise in tomorrow's cost to go for each of today's places that stays empty.

    For a resource, the next days are worked back through the ensemble. So a stormy week ahead raises the price.
    """
    load = value.load
    left = load.left(day.left)
    done = np.maximum(np.minimum(left, load.places[day.number]), 1)
    if load.counted is None:
        return np.asarray((value.at(day.number + 1, left) - value.at(day.number + 1, left - done)) / done)
    ahead = load.places[day.number : load.last + 1][: _LOOKAHEAD_FOR_SHIFTS + 1]
    above = np.arange(min(ahead.sum(), left[0]) + 1)
    later = value.at(day.number + len(ahead), left[0] - above[-1] + above)
    workable, revenue = day.ensemble.workable[load.weather_class], day.ensemble.revenue
    for lead in range(len(ahead) - 1, 0, -1):
        step = np.minimum(above, ahead[lead])
        gain = later - later[above - step] - revenue[workable[:, lead], 2 * lead, None] * step
        later = later - np.maximum(gain, 0).sum(axis=0) / len(revenue)
    return np.asarray((later[-1] - later[np.maximum(above[-1] - done, 0)]) / done)


def _job_price(value: CostToGo, day: Day, shifts: int, starts: Starts) -> float:
    """For each long job that could begin today: the cost to go if none does, less that once they are over.

    The next days' starts are read from the ensemble, so a job waits if a better spell is in sight.
    """
    load = value.load
    left = shifts if load.counted is None else max(int(load.left(day.left)[0]), shifts)
    jobs = min(left / shifts, load.places[day.number])
    after = value.at(np.minimum(starts.end.round().astype(np.intp), len(load.places)) + 1, left - jobs * shifts)
    after += jobs * value.penalty * np.minimum(np.maximum(starts.end - load.last, 0), shifts)
    totals, depth = jobs * starts.loss + after, min(_LOOKAHEAD_FOR_LONG_JOBS, load.last - day.number)
    waiting = float(value.at(day.number + depth + 1, left))
    for lead in range(depth, 0, -1):
        waiting -= float(starts.is_possible[:, lead] @ np.maximum(waiting - totals[:, lead], 0)) / len(totals)
    return (waiting - _if_possible(starts, after)) / float(jobs)
