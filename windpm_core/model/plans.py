"""Plans as users see them, and batches of schedules as searches see them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import attrs
import numpy as np

from windpm_core.arrays import Bools, Ints
from windpm_core.errors import InputError
from windpm_core.model.farm import Farm


class Outage(NamedTuple):
    """One job's time in maintenance.

    Args:
        turbine: The job's name, which `job` gives too. Without a jobs table, a job has the name of its turbine.
        start: The first period of the outage, counted from 1.
        end: The last period of the outage, counted from 1.
    """

    turbine: str
    start: int
    end: int

    @property
    def job(self) -> str:
        """The job's name."""
        return self.turbine


Plan = Sequence[Outage]


@attrs.frozen
class Breach:
    """One way in which a plan breaks a rule.

    Args:
        plugin: The name of the constraint.
        message: What is wrong, in a sentence for the planner.
        amount: By how much, as a positive number in the rule's own unit.
        turbines: The names of the jobs concerned, which `jobs` gives too.
        period: The first period concerned, counted from 1, if there is one.
    """

    plugin: str
    message: str
    amount: float = attrs.field(converter=float)
    turbines: tuple[str, ...] = ()
    period: int | None = None

    @property
    def jobs(self) -> tuple[str, ...]:
        """The names of the jobs concerned."""
        return self.turbines

    def __str__(self) -> str:
        return f"{self.plugin}: {self.message}"


@attrs.frozen(eq=False, slots=False)
class Schedules:
    """A batch of schedules, each with one outage per job. Periods count from 0.

    Args:
        starts: Shape (schedules, jobs): the first period of each outage.
        ends: Shape (schedules, jobs): the first period after each outage. It may lie beyond the horizon.
        periods: The number of periods in the horizon.
    """

    starts: Ints
    ends: Ints
    periods: int

    @classmethod
    def of(cls, farm: Farm, starts: Ints) -> Self:
        """Make a batch from starts alone.

        Args:
            farm: The farm whose durations give the ends.
            starts: Shape (schedules, jobs), or (jobs,) for one schedule.
        """
        starts = np.array(starts, dtype=np.int64, ndmin=2)
        ends = farm.ends[np.arange(len(farm.jobs)), starts]
        starts.flags.writeable = ends.flags.writeable = False
        return cls(starts, ends, farm.periods)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def active(self) -> Bools:
        """Shape (schedules, jobs, periods): True while the job is under way. This is the paper's x."""
        period = np.arange(self.periods)
        return (self.starts[..., None] <= period) & (period < self.ends[..., None])

    @cached_property
    def begins(self) -> Bools:
        """Shape (schedules, jobs, periods): True where the outage begins. This is the paper's b."""
        return np.equal(self.starts[..., None], np.arange(self.periods))

    def down(self, farm: Farm) -> Bools:
        """Shape (schedules, turbines, periods): True while any job that stops the turbine is under way.

        Args:
            farm: The farm that the schedules are for.
        """
        return np.stack([self.active[:, jobs].any(axis=1) for jobs in farm.stops.members], axis=1)


def plan_of(farm: Farm, starts: Ints) -> list[Outage]:
    """The plan that one schedule stands for."""
    ends = Schedules.of(farm, starts).ends[0]
    return [Outage(*row) for row in zip(farm.jobs, (np.asarray(starts) + 1).tolist(), ends.tolist(), strict=True)]


def nearest_allowed(allowed: Bools, starts: Ints) -> Ints:
    """Move each start to the nearest allowed one; of two equally near, the earlier.

    Args:
        allowed: Shape (jobs, periods): True where an outage may start.
        starts: Shape (schedules, jobs), counted from 0. The answer has the same shape.
    """
    period = np.arange(allowed.shape[1])
    nearest = [np.where(allowed, np.abs(period - row[:, None]), np.inf).argmin(axis=1) for row in starts]
    return np.array(nearest, dtype=np.int64).reshape(-1, len(allowed))


def by_job(farm: Farm, plan: Plan) -> dict[str, list[Outage]]:
    """Group a plan's outages by job, earliest first. A job without an outage gets an empty list.

    Args:
        farm: The farm. The answer has its jobs as keys, in its order.
        plan: (job, start, end) rows, with periods counted from 1.

    Raises:
        InputError: An outage names no job of the farm, starts outside the horizon, or ends before it starts.
    """
    outages: dict[str, list[Outage]] = {job: [] for job in farm.jobs}
    named = (Outage(farm.jobs[farm.job_index(job)], start, end) for job, start, end in map(as_outage, plan))
    for outage in sorted(named):
        if not 1 <= outage.start <= min(outage.end, farm.periods):
            naming, horizon = farm.naming, f"periods 1 to {farm.periods}"
            end: object = outage.end
            if farm.by_date:
                end, horizon = (
                    naming.when(outage.end, "last"),
                    f"the horizon, {naming.when(range(1, farm.periods + 1))},",
                )
            raise InputError(
                f"{outage.job} runs from {naming.when(outage.start, 'first')} to {end}; "
                f"an outage starts in {horizon} and ends no sooner"
            )
        outages[outage.job].append(outage)
    return outages


def by_turbine(farm: Farm, plan: Plan) -> dict[str, list[Outage]]:
    """For each turbine, the outages of the jobs that stop it, earliest first. Faults are raised as in `by_job`.

    Args:
        farm: The farm. The answer has its turbines as keys, in its order.
        plan: (job, start, end) rows, with periods counted from 1.
    """
    outages = list(by_job(farm, plan).values())
    return {
        turbine: sorted((outage for job in jobs for outage in outages[job]), key=lambda outage: outage[1:])
        for turbine, jobs in zip(farm.turbines, farm.stops.members, strict=True)
    }


def as_outage(row: Any) -> Outage:
    """A user's (turbine, start, end) row as an `Outage`, or an `InputError`."""
    try:
        turbine, start, end = row
        if start == int(start) and end == int(end):
            return Outage(str(turbine), int(start), int(end))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"expected an outage as a turbine and two whole periods, its start and end; found {row!r}")
