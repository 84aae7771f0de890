"""Equation (22)."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import Column, Constraint, Farm, InputError, Limit, counted, hookimpl
from windpm_core.columns import CREWS


@attrs.frozen
class Manpower(Constraint):
    """The jobs under way take at most crew[t] people.

    A job takes the sum of its three crews, or its crew_profile if it has one.
    """

    name = "manpower"
    takes_jobs = True
    needs = (
        Column("crew", "period", about="people available"),
        *CREWS,
        Column(
            "crew_profile", "turbine", "profile", about="people in each period of the job", optional=True, blanks=True
        ),
    )

    def forms(self, farm: Farm) -> Iterator[Limit]:
        crews = sum((farm.per_job(crew.name, default=0) for crew in CREWS), np.zeros(len(farm.jobs)))
        has_crews = any(farm.has(crew.name, "turbine") for crew in CREWS)
        if has_crews and not farm.has("crew_profile", "turbine"):
            yield Limit("crew", farm.per_period("crew"), while_active=crews)
            return
        table = farm.origins.get("turbine", "the turbines table")
        if not farm.has("crew_profile", "turbine"):
            raise InputError(f"{table} needs a column {', '.join(crew.name for crew in CREWS)} or crew_profile")
        profiles = farm.profiles("crew_profile")
        faults = []
        for i, (job, profile, lengths) in enumerate(zip(farm.jobs, profiles, farm.matrix("duration"), strict=True)):
            # Where the length depends on the start, no one profile can match it, and its last figure holds.
            mismatched = lengths.min() == lengths.max() != len(profile)
            if mismatched if len(profile) else not has_crews:
                has = counted(len(profile), "figure")
                faults.append(f"{farm.row_of(i)}: crew_profile of {job} has {has}, for a duration of {lengths[0]:.0f}")
        if faults:
            raise InputError(*faults)
        filled = [profile if len(profile) else [crew] for profile, crew in zip(profiles, crews, strict=True)]
        yield Limit("crew", farm.per_period("crew"), profile=filled)


@hookimpl
def windpm_register() -> list[type[Manpower]]:
    return [Manpower]
