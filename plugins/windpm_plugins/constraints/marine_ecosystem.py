"""Equation (25)."""

from collections.abc import Iterator

import attrs

from windpm_core import Column, Constraint, Farm, Limit, hookimpl
from windpm_core.columns import VESSELS


@attrs.frozen
class MarineEcosystem(Constraint):
    """At most moving_vessels[t] vessels travel: out in a job's first period, and back in its last."""

    name = "marine-ecosystem"
    takes_jobs = True
    needs = (VESSELS, Column("moving_vessels", "period", about="vessel journeys allowed"))

    def forms(self, farm: Farm) -> Iterator[Limit]:
        vessels = farm.per_job("vessels")
        yield Limit("vessel journeys", farm.per_period("moving_vessels"), at_start=vessels, at_end=vessels)


@hookimpl
def windpm_register() -> list[type[MarineEcosystem]]:
    return [MarineEcosystem]
