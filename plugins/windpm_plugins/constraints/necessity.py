"""Equation (13)."""

from collections.abc import Iterator

import attrs

from windpm_core import Breach, Constraint, Farm, Plan, by_turbine, hookimpl


@attrs.frozen
class Necessity(Constraint):
    """Each turbine begins maintenance exactly once."""

    name = "necessity"

    def forms(self, farm: Farm) -> tuple[()]:
        return ()

    def breaches(self, farm: Farm, plan: Plan) -> Iterator[Breach]:
        for turbine, outages in by_turbine(farm, plan).items():
            if not outages:
                yield Breach(self.name, f"{turbine} is never serviced", 1, (turbine,))
            elif len(outages) > 1:
                starts = ", ".join(str(outage.start) for outage in outages)
                message = f"{turbine} begins {len(outages)} times, in periods {starts}"
                yield Breach(self.name, message, len(outages) - 1, (turbine,), outages[1].start)


@hookimpl
def windpm_register() -> list[type[Necessity]]:
    return [Necessity]
