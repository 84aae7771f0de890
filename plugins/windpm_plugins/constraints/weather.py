"""Equation (21)."""

from collections.abc import Iterator

import attrs

from windpm_core import AllowedStarts, Column, Constraint, Farm, hookimpl


@attrs.frozen
class Weather(Constraint):
    """No job is under way in a closed period."""

    name = "weather"
    takes_jobs = True
    needs = (Column("closed", "both", "flag", about="no work can be done"),)

    def forms(self, farm: Farm) -> Iterator[AllowedStarts]:
        yield AllowedStarts("is worked on while the site is closed", while_active=farm.matrix("closed") == 0)


@hookimpl
def windpm_register() -> list[type[Weather]]:
    return [Weather]
