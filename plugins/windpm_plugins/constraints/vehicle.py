"""Equation (23)."""

from collections.abc import Iterator

import attrs

from windpm_core import Column, Constraint, Farm, Limit, hookimpl
from windpm_core.columns import HELICOPTERS, VESSELS


@attrs.frozen
class Vehicle(Constraint):
    """The jobs under way take at most vessels[t] vessels and helicopters[t] helicopters. One kind may be left out."""

    name = "vehicle"
    takes_jobs = True
    needs = (
        attrs.evolve(VESSELS, optional=True),
        attrs.evolve(HELICOPTERS, optional=True),
        Column("vessels", "period", about="vessels available", optional=True),
        Column("helicopters", "period", about="helicopters available", optional=True),
    )

    def forms(self, farm: Farm) -> Iterator[Limit]:
        for kind in [kind for kind in ("vessels", "helicopters") if farm.has(kind)] or ["vessels"]:
            yield Limit(kind, farm.per_period(kind), while_active=farm.per_job(kind))


@hookimpl
def windpm_register() -> list[type[Vehicle]]:
    return [Vehicle]
