"""What the turbines would have earned while they are down."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import Column, Farm, Floats, InputError, Objective, StartValue, hookimpl
from windpm_core.columns import POWER

_MOST_LAYERS = 5


@attrs.frozen
class LostRevenue(Objective):
    """The sum of power_mw[i,t] * hours[t] * price[i,t] over the periods in which turbine i is down.

    A site also knows that work falls on calm days and overruns in rough ones. It gives `expected_loss`, which then
    stands for an outage of the usual length.
    """

    name = "lost-revenue"
    takes_jobs = True
    unit = "money"
    needs = (
        POWER,
        Column("price", "both", "number", about="per MWh"),
        Column("hours", "period", about="the length of a period, where periods have no dates", optional=True),
        Column("expected_loss", "both", "number", about="revenue that an outage loses, by start", optional=True),
    )

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        revenue = farm.turbine_matrix("power_mw") * _hours(farm) * farm.turbine_matrix("price")
        if not farm.has("expected_loss"):
            yield StartValue(while_any=revenue)
            return
        lost = StartValue(while_any=revenue).fitted(farm)
        if lost.groups is not None:
            lost = _largest_loss(farm, revenue, _shares(farm, lost.by_start(farm))).fitted(farm)
        # As a correction, so that an outage which is longer than usual still loses more.
        yield attrs.evolve(lost, at_start=farm.matrix("expected_loss") - lost.by_start(farm), prorated=True)


def _shares(farm: Farm, whole: Floats) -> Floats:
    """By job and period: the least share of the revenue that the job loses there, if it would lose `whole` by start.

    A job's expected loss is often less than the revenue of its periods, since it may fill only a part of them.
    """
    lengths = np.where(farm.ends <= farm.periods, farm.duration, 0)
    by_start = np.divide(farm.matrix("expected_loss"), whole, out=np.ones(whole.shape), where=whole * lengths > 0)
    by_period = np.ones(whole.shape)
    for step in range(lengths.max()):
        covering = np.where(lengths > step, by_start.clip(0, 1), 1)[:, : farm.periods - step]
        np.minimum(by_period[:, step:], covering, out=by_period[:, step:])
    return by_period


def _largest_loss(farm: Farm, revenue: Floats, shares: Floats) -> StartValue:
    """In each period, a turbine loses the largest share of its revenue that any job under way would lose by itself.

    A maximum is a sum of layers: all jobs bear the least share, all but that job bear the rise to the next, and so on.
    """
    groups, amounts = [], []
    for own, jobs in zip(revenue, farm.stops.members, strict=True):
        jobs = jobs[shares[jobs].mean(axis=1).argsort(kind="stable")]
        layers = np.unique(np.linspace(0, len(jobs) - 1, min(len(jobs), _MOST_LAYERS)).astype(int))
        rising = np.minimum.accumulate(shares[jobs[::-1]])[::-1][layers]
        groups += [jobs[first:] for first in layers]
        amounts += list(np.diff(rising, axis=0, prepend=0) * own)
    return StartValue(while_any=amounts, groups=groups)


def _hours(farm: Farm) -> Floats:
    if farm.has("hours", "period"):
        return farm.per_period("hours")
    if farm.dates is None:
        raise InputError(
            "the length of a period is unknown: give the periods dates, or hours = 168 in [farm.constants]"
        )
    return np.array([24.0 * ((last - first).days + 1) for first, last in map(farm.days, range(1, farm.periods + 1))])


@hookimpl
def windpm_register() -> list[type[LostRevenue]]:
    return [LostRevenue]
