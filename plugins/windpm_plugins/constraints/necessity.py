"""Equation (13)."""

from collections.abc import Iterator

import attrs

from windpm_core import Breach, Constraint, Farm, Plan, by_job, hookimpl


@attrs.frozen
class Necessity(Constraint):
    """Each job begins exactly once."""

    name = "necessity"
    takes_jobs = True

    def forms(self, farm: Farm) -> tuple[()]:
        return ()

    def breaches(self, farm: Farm, plan: Plan) -> Iterator[Breach]:
        for job, outages in by_job(farm, plan).items():
            if not outages:
                yield Breach(self.name, f"{job} is never {'done' if farm.job_table else 'serviced'}", 1, (job,))
            elif len(outages) > 1:
                starts = (farm.naming.when(start, "first") if farm.by_date else str(start) for _, start, _ in outages)
                message = (
                    f"{job} begins {len(outages)} times, {'on' if farm.by_date else 'in periods'} {', '.join(starts)}"
                )
                yield Breach(self.name, message, len(outages) - 1, (job,), outages[1].start)


@hookimpl
def windpm_register() -> list[type[Necessity]]:
    return [Necessity]
