"""Telling the planner why a job is ordered or waits, and what is likely to follow."""

from collections.abc import Mapping

import numpy as np

from windpm_core import Day, Queue, Season
from windpm_core.arrays import Floats, Ints
from windpm_core.operations.dispatcher import Explanation
from windpm_core.operations.forecasts import DAYS
from windpm_core.operations.simulator import Simulator
from windpm_core.wording import counted, day_range
from windpm_plugins.dispatchers.forecast.bundling import Offers, standing
from windpm_plugins.dispatchers.forecast.pricing import MARKUP, Prices, Pricing


class Explainer:
    """One day's decision, in words and figures.

    Args:
        season: The season.
        pricing: Its costs to go.
        day: The day.
        prices: The prices of the ready jobs.
        offers: What they would gain.
    """

    def __init__(self, season: Season, pricing: Pricing, day: Day, prices: Prices, offers: Offers) -> None:
        self._season, self._pricing, self._day, self._prices, self._offers = season, pricing, day, prices, offers
        self._is_standing = standing(season, day)

    def explanation(self, orders: Mapping[int, bool], min_chance: float) -> Explanation:
        """The explanation of some orders, each of which says whether its turbines are off anyway."""
        reasons = {
            job: self._why_ordered(job, orders[job]) if job in orders else self._why_waiting(job, min_chance)
            for job in np.flatnonzero(self._day.ready).tolist()
        }
        return Explanation(reasons=reasons, will_work=self._will_work(), finish=self._finish())

    def _why_ordered(self, job: int, is_shared: bool) -> str:
        if self._is_standing[job]:
            return "it has begun, and so goes first"
        if (source := self._prices.source[job]) < 0:
            deadline = self._season.campaign.deadline[job]
            if self._day.number > deadline:
                return f"overdue since {self._date(deadline)}"
            return f"no time is left to wait, as it must end by {self._date(self._season.due[job])}"
        value = self._pricing.values[source]
        jobs = [job] if value.load.counted is None else value.load.counted
        shifts, last = self._day.left[jobs].sum(), self._season.due[jobs].max()
        subject = "it has" if len(jobs) == 1 else "its crews have"
        due = f"{subject} {counted(shifts, 'shift')} to work by {self._date(last)}"
        if self._season.campaign.deadline[job] < last:
            due = f"it is due on {self._date(self._season.campaign.deadline[job])}, and {due}"
        if is_shared:
            return due
        if self._prices.cost[job] > value.usual_shift * self._offers.commits[job]:
            return f"windier than usual, but {due}"
        return f"{'calm today' if self._offers.commits[job] == 1 else 'a calm spell begins'}; {due}"

    def _why_waiting(self, job: int, min_chance: float) -> str:
        offers, chance = self._offers, self._day.chance[job, 0]
        if np.isnan(self._day.wind_ms[self._season.campaign.shift_hours]).any():
            return "the forecast lacks a part of today's shift"
        if chance < min_chance or not chance:
            return f"the weather is unlikely to keep its limits ({chance:.0%} chance)"
        if not self._prices.is_safe[job]:
            return "it might not be finished before its fleet leaves, and its turbine would then stand"
        price = self._prices.price[job] * self._season.size[job]
        if offers.loss[job] >= price:
            unit = self._season.farm.currency if self._season.simulator.history.price is not None else "MWh"
            now, later = (f"{amount:,.0f} {unit}".strip() for amount in (offers.loss[job], price))
            work = "a shift" if offers.commits[job] == 1 else "the whole job, with its nights,"
            return f"a better day is likely: {work} would lose {now} from today, and about {later} later"
        other = offers.partner[job] if offers.host[job] == job else offers.host[job]
        if other >= 0 and self._day.left[other] >= self._day.left[job]:
            return f"it is kept for a shift that it can share with {self._season.farm.jobs[other]}"
        return "its crew or vessel is better used for other jobs"

    def _will_work(self) -> Floats:
        """For each job and lead day, the share of the members in which some workload would begin such a job."""
        day, campaign = self._day, self._season.campaign
        ahead = np.minimum(day.number + np.arange(DAYS), campaign.days - 1)
        will_work = np.where((self._is_standing | (day.number > self._pricing.due))[:, None], day.chance, 0)
        for value in self._pricing.values:
            load = value.load
            left = load.left(day.left).max()
            can_begin, loss, end = self._pricing.outcomes(day, load)
            jobs = np.minimum(left / load.length, load.places[ahead])
            after = value.at(end.round().astype(np.intp).clip(max=campaign.days) + 1, left - jobs * load.length)
            works = can_begin & (jobs > 0) & (jobs * loss < MARKUP * (value.at(ahead + 1, left) - after))
            will_work[load.jobs] = np.maximum(will_work[load.jobs], works.mean(axis=0))
        return np.minimum(will_work, day.chance)

    def _finish(self) -> Ints:
        """By sample of the planning years: the last day of work, if each resource's crews work by its prices."""
        season, day, campaign = self._season, self._day, self._season.campaign
        hurrying = Simulator(season.farm, campaign, day.number, day.left)
        soonest = hurrying.run_queue(Queue(season.due.argsort(kind="stable")), self._pricing.samples).last_days
        finish = soonest[:, day.left > 0].max(axis=1, initial=day.number)
        whole = {each.load.resource: each for each in self._pricing.values if each.load.counted is not None}
        alone = (each for each in self._pricing.values if not campaign.uses[each.load.jobs[0]].any())
        for value in (*whole.values(), *alone):
            load = value.load
            left = load.left(day.left).max()
            ends = value.finish(day.number, int(left), MARKUP)
            can_go_on = campaign.may_work[load.jobs, load.last + 1 :].any()
            finish = np.maximum(finish, np.minimum(ends, load.last + 1) if can_go_on else ends)
        return np.asarray(finish)

    def _date(self, day: int) -> str:
        return day_range(self._season.date(day), self._season.date(day), self._day.date.year)
