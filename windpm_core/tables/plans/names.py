"""Finding the job that a row of a plan or an event of a calendar stands for."""

import re

from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.tables import cells
from windpm_core.tables.farms import TurbineIndex
from windpm_core.wording import listed, unknown

# Beside a column of jobs, these headings more likely mean a work order than a turbine.
VAGUE_NAMES = ("id", "name", "unit")
_END_OF_NAME = re.compile(r"[\s:;,(]|$")
_LONGEST_NAME = 300


class JobIndex:
    """Looks up a farm's jobs by their own names, by their turbines', or by both."""

    def __init__(self, farm: Farm) -> None:
        self._farm, self._jobs, self._turbines = farm, TurbineIndex(farm.jobs), TurbineIndex(farm.turbines)

    def position(self, job: str, turbine: str) -> int:
        """Return the position of the job with these names, of which one may be empty. Raises an `InputError`."""
        farm, named, site = self._farm, self._jobs.position(job), self._turbines.position(turbine)
        if turbine and site is None:
            if job or (named := self._jobs.position(turbine)) is None:
                raise InputError(unknown("turbine", cells.shortened(turbine), farm.turbines))
            return named
        if site is not None:
            if not job:
                return self._only_job_of(site)
            if (agreeing := self._on_turbine(job, site)) is not None:
                return agreeing
            if named is not None:
                stopped = listed([farm.turbines[i] for i in farm.stops.of_job(named)])
                raise InputError(
                    f"{farm.jobs[named]} is a job on {stopped}, not on {turbine}; correct one of the names"
                )
        if named is not None:
            return named
        if site is None and self._on_turbine(job, 0) is not None:
            raise InputError(f"each turbine has a job {job}; give the turbine too, or write {job}-{farm.turbines[0]}")
        raise InputError(unknown("job", cells.shortened(job), farm.jobs))

    def of_event(self, location: str, summary: str) -> int:
        """Return the position of the job that is an event's location, or else whose name begins its summary."""
        if (named := self._jobs.position(location)) is not None:
            return named
        site = self._turbines.position(location)
        for end in reversed([found.start() for found in _END_OF_NAME.finditer(summary[:_LONGEST_NAME])]):
            job = summary[:end]
            if self._jobs.position(job) is not None or (site is not None and self._on_turbine(job, site) is not None):
                # Beside a job's name, the location may be any place, such as a port.
                return self.position(job, "" if site is None else location)
        if site is None:
            cause = unknown("job", cells.shortened(location), self._farm.jobs) if location else "names no job"
            raise InputError(f"{cause}; give a job's name as the location, or at the start of the title")
        return self._only_job_of(site)

    def _on_turbine(self, job: str, turbine: int) -> int | None:
        """Return the job called JOB or JOB-TURBINE that stops a turbine."""
        found = (self._jobs.position(name) for name in (job, f"{job}-{self._farm.turbines[turbine]}"))
        return next((i for i in found if i is not None and turbine in self._farm.stops.of_job(i)), None)

    def _only_job_of(self, turbine: int) -> int:
        farm = self._farm
        own = [job for job in farm.stops.members[turbine].tolist() if farm.work.turbine[job] == turbine]
        if len(own) != 1:
            has = f"several jobs; name one of {listed([farm.jobs[i] for i in own])}" if own else "no job of its own"
            raise InputError(f"the turbine {farm.turbines[turbine]} has {has}")
        return int(own[0])
