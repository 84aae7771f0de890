"""Equations (14) and (15)."""

from collections.abc import Iterator

import attrs

from windpm_core import Breach, Constraint, Farm, Plan, by_job, hookimpl


@attrs.frozen
class Continuity(Constraint):
    """An outage runs in one piece: it neither pauses, nor begins anew while under way."""

    name = "continuity"
    takes_jobs = True

    def forms(self, farm: Farm) -> tuple[()]:
        return ()

    def breaches(self, farm: Farm, plan: Plan) -> Iterator[Breach]:
        for i, (job, outages) in enumerate(by_job(farm, plan).items()):
            down: set[int] = set()
            for _, start, end in outages:
                if start - 1 in down:
                    message = f"{job} begins anew {farm.naming.during(start, 'first')}, while already down"
                    yield Breach(self.name, message, 1, (job,), start)
                elif down and start not in down and len(down) < farm.duration[i, min(down) - 1]:
                    pause, resumption = farm.naming.when(max(down), "last"), farm.naming.during(start, "first")
                    message = f"{job} pauses after {pause} and resumes {resumption}"
                    yield Breach(self.name, message, start - 1 - max(down), (job,), start)
                down.update(range(start, min(end, farm.periods) + 1))


@hookimpl
def windpm_register() -> list[type[Continuity]]:
    return [Continuity]
