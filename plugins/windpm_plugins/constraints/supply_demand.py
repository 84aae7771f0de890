"""Equation (12)."""

from collections.abc import Iterator

import attrs

from windpm_core import Constraint, Farm, Limit, hookimpl
from windpm_core.columns import DEMAND, POWER


@attrs.frozen
class SupplyDemand(Constraint):
    """The turbines that run cover demand: e[t] >= margin * demand_mw[t].

    Args:
        margin: The reserve to keep beyond demand, as a share of demand. 0.1 means 10%.
    """

    name = "supply-demand"
    takes_jobs = True
    needs = (POWER, DEMAND)
    margin: float = attrs.field(default=0.0, validator=attrs.validators.ge(0))

    def forms(self, farm: Farm) -> Iterator[Limit]:
        spare = farm.gross_reserve(refuse_negative=True) - self.margin * farm.per_period("demand_mw")
        yield Limit("MW of reserve", spare, while_any=farm.turbine_matrix("power_mw"))


@hookimpl
def windpm_register() -> list[type[SupplyDemand]]:
    return [SupplyDemand]
