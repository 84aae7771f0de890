"""Stability, for planning again."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import Column, Farm, Objective, StartValue, hookimpl


@attrs.frozen
class Changes(Objective):
    """How many jobs start at another time than in an earlier plan."""

    name = "changes"
    takes_jobs = True
    unit = "jobs"
    needs = (
        Column(
            "planned_start",
            "turbine",
            "period",
            about="the earlier plan's start; `replan` and `solve --baseline` fill it in",
            blanks=True,
        ),
    )

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        planned = farm.per_job("planned_start", default=0)[:, None]
        yield StartValue(at_start=(planned > 0) & (np.arange(1, farm.periods + 1) != planned))


@hookimpl
def windpm_register() -> list[type[Changes]]:
    return [Changes]
