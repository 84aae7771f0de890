"""Equation (20)."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import AllowedStarts, Column, Constraint, Farm, hookimpl

_ALIASES = ("due", "due_date", "due_by", "deadline_date", "latest_end", "latest_finish", "finish_by", "complete_by")


@attrs.frozen
class Deadline(Constraint):
    """Each outage has ended by the end of period deadline[i]."""

    name = "deadline"
    takes_jobs = True
    needs = (
        Column(
            "deadline",
            "turbine",
            "period",
            about="the last period of work; empty for none",
            blanks=True,
            aliases=_ALIASES,
        ),
    )

    def forms(self, farm: Farm) -> Iterator[AllowedStarts]:
        deadline = farm.per_job("deadline", default=farm.periods)
        yield AllowedStarts("ends after its deadline", at_end=np.arange(1, farm.periods + 1) <= deadline[:, None])


@hookimpl
def windpm_register() -> list[type[Deadline]]:
    return [Deadline]
