"""Equation (16)."""

from collections.abc import Iterator

import attrs

from windpm_core import Breach, Constraint, Farm, Plan, by_job, hookimpl


@attrs.frozen
class Duration(Constraint):
    """Each job takes exactly its duration, inside the horizon."""

    name = "duration"
    takes_jobs = True

    def forms(self, farm: Farm) -> tuple[()]:
        return ()

    def breaches(self, farm: Farm, plan: Plan) -> Iterator[Breach]:
        for (job, outages), lengths in zip(by_job(farm, plan).items(), farm.matrix("duration"), strict=True):
            first = outages[0].start if outages else None
            needed = int(lengths[first - 1] if first else lengths.min())
            down = len({t for _, start, end in outages for t in range(start, min(end, farm.periods) + 1)})
            late = max((outage.end for outage in outages), default=0) - farm.periods
            if down != needed or late > 0:
                state = "under way" if farm.job_table else "down"
                message = f"{job} is {state} for {farm.naming.count(down)} and needs {needed}"
                message += f"; it runs {farm.naming.count(late)} past the horizon" if late > 0 else ""
                yield Breach(self.name, message, abs(down - needed) or late, (job,), first)


@hookimpl
def windpm_register() -> list[type[Duration]]:
    return [Duration]
