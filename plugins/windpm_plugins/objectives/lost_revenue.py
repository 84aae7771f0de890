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
        Column("overlap_share", "both", about="the share of revenue that overlapping jobs lose once", optional=True),
    )

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        revenue = farm.turbine_matrix("power_mw") * _hours(farm) * farm.turbine_matrix("price")
        if farm.has("expected_loss"):
            revenue = revenue * farm.turbine_matrix("overlap_share", 1)
            # As a correction, so that an outage which is longer than usual still loses more.
            usual = StartValue(while_any=revenue).fitted(farm).by_start(farm)
            yield StartValue(while_any=revenue, at_start=farm.matrix("expected_loss") - usual, prorated=True)
        else:
            yield StartValue(while_any=revenue)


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
