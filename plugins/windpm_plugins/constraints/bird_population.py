"""Equation (26)."""

from collections.abc import Iterator

import attrs

from windpm_core import Column, Constraint, Farm, Limit, hookimpl
from windpm_core.columns import HELICOPTERS


@attrs.frozen
class BirdPopulation(Constraint):
    """At most moving_helicopters[t] helicopters travel: out in a job's first period, and back in its last."""

    name = "bird-population"
    takes_jobs = True
    needs = (HELICOPTERS, Column("moving_helicopters", "period", about="helicopter journeys allowed"))

    def forms(self, farm: Farm) -> Iterator[Limit]:
        helicopters = farm.per_job("helicopters")
        yield Limit(
            "helicopter journeys", farm.per_period("moving_helicopters"), at_start=helicopters, at_end=helicopters
        )


@hookimpl
def windpm_register() -> list[type[BirdPopulation]]:
    return [BirdPopulation]
