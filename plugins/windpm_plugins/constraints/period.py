"""Equation (17)."""

from collections.abc import Iterator

import attrs

from windpm_core import Column, Constraint, Farm, Limit, hookimpl


@attrs.frozen
class Period(Constraint):
    """At most max_turbines[t] turbines are down at once."""

    name = "period"
    needs = (Column("max_turbines", "period", "count", about="turbines that may be down at once"),)

    def forms(self, farm: Farm) -> Iterator[Limit]:
        yield Limit("turbines down", farm.per_period("max_turbines"), while_active=1)


@hookimpl
def windpm_register() -> list[type[Period]]:
    return [Period]
