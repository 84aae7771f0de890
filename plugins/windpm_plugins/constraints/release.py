"""A family from general generator maintenance, beyond the paper."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import AllowedStarts, Column, Constraint, Farm, hookimpl

_ALIASES = ("release_date", "earliest", "earliest_start", "earliest_start_date", "not_before", "available_from")


@attrs.frozen
class Release(Constraint):
    """No outage starts before period release[i]."""

    name = "release"
    takes_jobs = True
    needs = (
        Column(
            "release", "turbine", "period", about="the earliest start; empty for none", blanks=True, aliases=_ALIASES
        ),
    )

    def forms(self, farm: Farm) -> Iterator[AllowedStarts]:
        release = farm.per_job("release", default=1)
        yield AllowedStarts("starts before its release", at_start=np.arange(1, farm.periods + 1) >= release[:, None])


@hookimpl
def windpm_register() -> list[type[Release]]:
    return [Release]
