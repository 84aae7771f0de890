"""Equation (24)."""

from collections.abc import Iterator

import attrs

from windpm_core import Column, Constraint, Farm, Floats, Limit, hookimpl
from windpm_core.columns import CREW_HELICOPTER, CREW_VESSEL


@attrs.frozen
class GreenhouseGas(Constraint):
    """The round trips of the jobs that begin in a period emit at most `limit_kg`.

    Args:
        limit_kg: The emissions allowed in each period, in kg.
        vessel_rate: What a vessel emits, in kg for each kg carried and km travelled.
        helicopter_rate: The same for a helicopter.
        person_kg: The weight of one member of a crew, in kg.
    """

    name = "greenhouse-gas"
    takes_jobs = True
    needs = (
        Column("distance_km", "turbine", about="from port, one way"),
        CREW_VESSEL,
        CREW_HELICOPTER,
        Column("equipment_vessel_kg", "turbine", about="equipment that goes by vessel", optional=True),
        Column("equipment_helicopter_kg", "turbine", about="equipment that goes by helicopter", optional=True),
    )
    limit_kg: float = attrs.field(validator=attrs.validators.ge(0))
    vessel_rate: float = attrs.field(validator=attrs.validators.ge(0))
    helicopter_rate: float = attrs.field(validator=attrs.validators.ge(0))
    person_kg: float = attrs.field(validator=attrs.validators.ge(0))

    def forms(self, farm: Farm) -> Iterator[Limit]:
        def carried_kg(by: str) -> Floats:
            return self.person_kg * farm.per_job(f"crew_{by}", 0) + farm.per_job(f"equipment_{by}_kg", 0)

        per_km = self.vessel_rate * carried_kg("vessel") + self.helicopter_rate * carried_kg("helicopter")
        yield Limit("kg of greenhouse gas", self.limit_kg, at_start=2 * farm.per_job("distance_km") * per_km)

    def notes(self, farm: Farm) -> Iterator[str]:
        if absent := [column.name for column in self.needs if not farm.has(column.name, "turbine")]:
            yield f"counted as zero, for want of a column: {', '.join(absent)}"


@hookimpl
def windpm_register() -> list[type[GreenhouseGas]]:
    return [GreenhouseGas]
