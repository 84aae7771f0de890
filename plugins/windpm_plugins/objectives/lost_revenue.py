"""What the turbines would have earned while they are down."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import Column, Farm, Floats, InputError, Objective, StartValue, hookimpl
from windpm_core.columns import POWER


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
        if farm.has("expected_loss"):
            revenue = revenue * _overlap_shares(farm, revenue)
            # As a correction, so that an outage which is longer than usual still loses more.
            usual = StartValue(while_any=revenue).fitted(farm).by_start(farm)
            yield StartValue(while_any=revenue, at_start=farm.matrix("expected_loss") - usual, prorated=True)
        else:
            yield StartValue(while_any=revenue)


def _overlap_shares(farm: Farm, revenue: Floats) -> Floats:
    """By turbine and period: the share of the revenue that is lost only once if jobs overlap.

    A job's expected loss is often less than the revenue of its periods. If an overlap saved that whole revenue, two
    jobs together could lose less than nothing. So the share is the least that any job in that period would lose.
    """
    form = StartValue(while_any=revenue).fitted(farm)
    if form.groups is None:
        return np.ones((1, 1))
    usual, lengths = form.by_start(farm), np.where(farm.ends <= farm.periods, farm.duration, 0)
    by_start = np.divide(farm.matrix("expected_loss"), usual, out=np.ones(usual.shape), where=usual * lengths > 0)
    by_period = np.ones(usual.shape)
    for step in range(lengths.max()):
        covering = np.where(lengths > step, by_start.clip(0, 1), 1)[:, : farm.periods - step]
        np.minimum(by_period[:, step:], covering, out=by_period[:, step:])
    alone = np.ones(farm.periods)
    return np.array([by_period[jobs].min(axis=0) if len(jobs) > 1 else alone for jobs in farm.stops.members])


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
