"""What a job loses that keeps its turbine off for several shifts, if it begins on one of the next days."""

from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from windpm_core import Day, Season
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.operations.estimates import chance_to_finish
from windpm_core.operations.forecasts import DAYS
from windpm_core.operations.samples import Samples
from windpm_plugins.dispatchers.forecast.cost_to_go import spans

# A turbine that is left standing costs far more than a late job, so only this share of the risk in `on_time` is taken.
_RISK_OF_STANDING = 0.3
# A few dozen members cannot show a small risk, so the planning years have this weight in it.
_DISTRUST = 0.25


class Starts(NamedTuple):
    """A start on each lead day, in each member of the ensemble. The shape is (members, lead days).

    Attributes:
        is_possible: Whether the weather and the fleet allow it, and it is safe.
        loss: What the mean turbine then loses, in money.
        end: The day of the last shift.
        is_safe: By lead day alone: whether the job is then nearly sure to be finished.
    """

    is_possible: Bools
    loss: Floats
    end: Floats
    is_safe: Bools


@attrs.frozen(eq=False)
class LongJobs:
    """Jobs without `restart` that are alike in shifts, weather class and fleet.

    Attributes:
        jobs: Their positions.
        shifts: The shifts of each.
        weather_class: Their class.
        available: By day, for a week past the horizon too: whether their fleet is there and the day is not off.
        tails: Shape (3, shifts, days + 1): for some shifts from a day on, the planning years' mean loss, mean last day
            and chance of not finishing. They take over where the forecast ends.
        usual_risk: By day, as `available`: the planning years' chance that a job which begins then is not finished.
        most_risk: The highest such chance that is accepted.
    """

    jobs: Ints
    shifts: int
    weather_class: int
    available: Bools
    tails: Floats
    usual_risk: Floats
    most_risk: float

    def starts(self, day: Day) -> Starts:
        """What the ensemble says about a start on each of the next days."""
        workable = day.ensemble.workable[self.weather_class] & self.available[day.number :][:DAYS]
        done = workable.cumsum(axis=1)
        goal = done + self.shifts - 1
        last = np.maximum((done[:, None] < goal[..., None]).sum(axis=2), np.arange(DAYS))
        running = np.zeros((len(done), 2 * DAYS + 1))
        day.ensemble.revenue.cumsum(axis=1, out=running[:, 1:])
        loss = running[np.arange(len(done))[:, None], np.minimum(2 * last + 1, 2 * DAYS)] - running[:, :-1:2]
        beyond = min(day.number + DAYS, self.tails.shape[2] - 1)
        more, end, fails = self.tails[:, np.maximum(goal - done[:, -1:], 0), beyond]
        weights = workable + 1e-9
        risk = (weights * fails).sum(axis=0) / weights.sum(axis=0)
        is_safe = risk + _DISTRUST * (self.usual_risk[day.number :][:DAYS] - risk) <= self.most_risk
        return Starts(workable & is_safe, loss + more, np.where(last < DAYS, day.number + last, end), is_safe)


def long_jobs(season: Season, samples: Samples, revenue: Floats) -> Iterator[LongJobs]:
    """Each kind of such jobs. `revenue` is the mean turbine's, by sample and slot."""
    campaign, weather_class = season.campaign, season.simulator.history.weather.weather_class
    long, may_work = np.flatnonzero(~campaign.restart & (campaign.shifts > 1)), campaign.may_work
    chance = chance_to_finish(season.simulator.history, campaign)
    _, kind = np.unique(
        np.column_stack([campaign.shifts, weather_class, campaign.uses])[long], axis=0, return_inverse=True
    )
    for jobs in (long[kind.ravel() == number] for number in range(kind.max(initial=-1) + 1)):
        available, shifts, own_class = may_work[jobs].any(axis=0), int(campaign.shifts[jobs[0]]), weather_class[jobs[0]]
        tails = np.zeros((3, shifts, campaign.days + 1))
        tails[1:, 1:, -1] = [[campaign.days], [1]]
        for count in range(1, shifts):
            ends, losses = spans(samples.workable[own_class] & available, revenue, count)
            tails[:, count, :-1] = np.mean([losses, ends, ends == campaign.days], axis=1)
        best = (chance[jobs[0]] * available)[season.start :].max()
        most_risk = 1 - best * (1 - _RISK_OF_STANDING * (1 - campaign.on_time)) + 1e-9
        days = np.pad(available, (0, DAYS))
        yield LongJobs(jobs, shifts, int(own_class), days, tails, np.pad(1 - chance[jobs[0]], (0, DAYS)), most_risk)
