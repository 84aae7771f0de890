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
    """One turbine's time in maintenance.

    Args:
        turbine: Its name.
        start: The first period of the outage, counted from 1.
        end: The last period of the outage, counted from 1.
    """

    turbine: str
    start: int
    end: int


Plan = Sequence[Outage]


@attrs.frozen
class Breach:
    """One way in which a plan breaks a rule.

    Args:
        plugin: The name of the constraint.
        message: What is wrong, in a sentence for the planner.
        amount: By how much, as a positive number in the rule's own unit.
        turbines: The names of the turbines concerned.
        period: The first period concerned, counted from 1, if there is one.
    """

    plugin: str
    message: str
    amount: float = attrs.field(converter=float)
    turbines: tuple[str, ...] = ()
    period: int | None = None

    def __str__(self) -> str:
        return f"{self.plugin}: {self.message}"


@attrs.frozen(eq=False, slots=False)
class Schedules:
    """A batch of schedules, each with one outage per turbine. Periods count from 0.

    Args:
        starts: Shape (schedules, turbines): the first period of each outage.
        ends: Shape (schedules, turbines): the first period after each outage. It may lie beyond the horizon.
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
            starts: Shape (schedules, turbines), or (turbines,) for one schedule.
        """
        starts = np.array(starts, dtype=np.int64, ndmin=2)
        ends = farm.ends[np.arange(len(farm.turbines)), starts]
        starts.flags.writeable = ends.flags.writeable = False
        return cls(starts, ends, farm.periods)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def active(self) -> Bools:
        """Shape (schedules, turbines, periods): True while the turbine is down. This is the paper's x."""
        period = np.arange(self.periods)
        return (self.starts[..., None] <= period) & (period < self.ends[..., None])

    @cached_property
    def begins(self) -> Bools:
        """Shape (schedules, turbines, periods): True where the outage begins. This is the paper's b."""
        return np.equal(self.starts[..., None], np.arange(self.periods))


def plan_of(farm: Farm, starts: Ints) -> list[Outage]:
    """The plan that one schedule stands for."""
    ends = Schedules.of(farm, starts).ends[0]
    return [Outage(*row) for row in zip(farm.turbines, (np.asarray(starts) + 1).tolist(), ends.tolist(), strict=True)]


def nearest_allowed(allowed: Bools, starts: Ints) -> Ints:
    """Move each start to the nearest allowed one; of two equally near, the earlier.

    Args:
        allowed: Shape (turbines, periods): True where an outage may start.
        starts: Shape (schedules, turbines), counted from 0. The answer has the same shape.
    """
    period = np.arange(allowed.shape[1])
    nearest = [np.where(allowed, np.abs(period - row[:, None]), np.inf).argmin(axis=1) for row in starts]
    return np.array(nearest, dtype=np.int64).reshape(-1, len(allowed))


def by_turbine(farm: Farm, plan: Plan) -> dict[str, list[Outage]]:
    """Group a plan's outages by turbine, earliest first. A turbine without an outage gets an empty list.

    Args:
        farm: The farm. The answer has its turbines as keys, in its order.
        plan: (turbine, start, end) rows, with periods counted from 1.

    Raises:
        InputError: An outage names no turbine of the farm, starts outside the horizon, or ends before it starts.
    """
    outages: dict[str, list[Outage]] = {turbine: [] for turbine in farm.turbines}
    for outage in sorted(map(as_outage, plan)):
        farm.index(outage.turbine)
        if not 1 <= outage.start <= min(outage.end, farm.periods):
            raise InputError(
                f"{outage.turbine} runs from period {outage.start} to {outage.end}; "
                f"an outage starts in periods 1 to {farm.periods} and ends no sooner"
            )
        outages[outage.turbine].append(outage)
    return outages


def as_outage(row: Any) -> Outage:
    """A user's (turbine, start, end) row as an `Outage`, or an `InputError`."""
    try:
        turbine, start, end = row
        if start == int(start) and end == int(end):
            return Outage(str(turbine), int(start), int(end))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"expected an outage as a turbine and two whole periods, its start and end; found {row!r}")
