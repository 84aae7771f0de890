"""Equation (17)."""

from collections.abc import Iterator

import attrs

from windpm_core import Constraint, Farm, Limit, hookimpl
from windpm_core.columns import MAX_TURBINES


@attrs.frozen
class Period(Constraint):
    """At most max_turbines[t] turbines are down at once."""

    name = "period"
    takes_jobs = True
    needs = (MAX_TURBINES,)

    def forms(self, farm: Farm) -> Iterator[Limit]:
        yield Limit("turbines down", farm.per_period("max_turbines"), while_any=1)


@hookimpl
def windpm_register() -> list[type[Period]]:
    return [Period]
