"""Equations (8) to (11)."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import Column, Farm, InputError, Objective, StartValue, hookimpl
from windpm_core.columns import CREWS, HELICOPTERS, VESSELS

_WAYS = ("vessel", "helicopter")
_WAGES = tuple(f"wage_{place}" for place in (*_WAYS, "onshore"))
_TRIPS = tuple(f"{way}_trip_cost" for way in _WAYS)
_PLAIN = ("equipment", "infrastructure", "monitoring", "adjustment", "crm")


@attrs.frozen
class Cost(Objective):
    """What the outages cost: `cost` given whole, or the sum of seven components. Any `fleet_cost` is added.

    Args:
        vessel_fixed: Paid once for each vessel of each outage, whatever its length, in the farm's currency.
        helicopter_fixed: The same for each helicopter.
    """

    name = "cost"
    takes_jobs = True
    unit = "money"
    needs = (
        Column("cost", "both", "number", about="the whole cost of a period in maintenance", optional=True),
        *(Column(wage, "both", about="per person and period", optional=True) for wage in _WAGES),
        *(Column(trip, "both", about="per vehicle and period", optional=True) for trip in _TRIPS),
        *(
            Column(f"{part}_cost", "both", "number", about="per period in maintenance", optional=True)
            for part in _PLAIN
        ),
        Column("fleet_cost", "period", about="the hire of crews and vessels, used or idle", optional=True),
        *(attrs.evolve(column, optional=True) for column in (*CREWS, VESSELS, HELICOPTERS)),
    )
    vessel_fixed: float = attrs.field(default=0.0, validator=attrs.validators.ge(0))
    helicopter_fixed: float = attrs.field(default=0.0, validator=attrs.validators.ge(0))

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        inputs = self._inputs(farm)
        given = [name for names in inputs.values() for name in names]
        if is_hired := farm.has("fleet_cost", "period"):
            yield StartValue.constant(farm, "fleet", farm.per_period("fleet_cost").sum())
        if farm.has("cost"):
            if given:
                raise InputError(f"'cost' is given whole and also by its components ({', '.join(given)}); keep one")
            yield StartValue(while_active=farm.matrix("cost"))
            return
        if not (given or is_hired):
            raise InputError("'cost' is missing: give it as a matrix, column or constant, or give its components")
        if inputs["manpower"]:
            wages = (
                farm.matrix(wage) * farm.per_job(wage.replace("wage", "crew"))[:, None] for wage in inputs["manpower"]
            )
            yield StartValue("manpower", while_active=sum(wages))
        if inputs["transport"]:
            yield self._transport(farm)
        yield from (StartValue(part, while_active=farm.matrix(f"{part}_cost")) for part in _PLAIN if inputs[part])

    def notes(self, farm: Farm) -> Iterator[str]:
        inputs = self._inputs(farm)
        if any(inputs.values()) and (zero := [part for part, names in inputs.items() if not names]):
            yield f"these components have no input and are zero: {', '.join(zero)}"

    def _inputs(self, farm: Farm) -> dict[str, list[str]]:
        """For each component, the prices that are given."""
        prices = {"manpower": _WAGES, "transport": _TRIPS} | {part: (f"{part}_cost",) for part in _PLAIN}
        inputs = {part: [name for name in names if farm.has(name)] for part, names in prices.items()}
        inputs["transport"] += [f"{way}_fixed" for way in _WAYS if getattr(self, f"{way}_fixed")]
        return inputs

    def _transport(self, farm: Farm) -> StartValue:
        fixed, trips = np.zeros(farm.shape), np.zeros(farm.shape)
        for way, price in zip(_WAYS, (self.vessel_fixed, self.helicopter_fixed), strict=True):
            if price or farm.has(f"{way}_trip_cost"):
                vehicles = farm.per_job(f"{way}s")[:, None]
                fixed += price * vehicles
                trips += farm.matrix(f"{way}_trip_cost", default=0) * vehicles
        # Equation (9) spreads the fixed part over LP[i]. That would overcharge an overrun, and undercharge a short job.
        return StartValue("transport", at_start=fixed, while_active=trips)


@hookimpl
def windpm_register() -> list[type[Cost]]:
    return [Cost]
