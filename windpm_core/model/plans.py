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
    """One turbine's time in maintenance: periods from 1, the end included."""

    turbine: str
    start: int
    end: int


Plan = Sequence[Outage]


@attrs.frozen
class Breach:
    """One way in which a plan breaks a rule."""

    plugin: str
    message: str
    amount: float = attrs.field(converter=float)
    turbines: tuple[str, ...] = ()
    period: int | None = None

    def __str__(self) -> str:
        return f"{self.plugin}: {self.message}"


@attrs.frozen(eq=False, slots=False)
class Schedules:
    """A batch of schedules, a row each, with one outage per turbine. Periods count from 0."""

    starts: Ints
    ends: Ints
    """The first period after each outage."""
    periods: int

    @classmethod
    def of(cls, farm: Farm, starts: Ints) -> Self:
        starts = np.array(starts, dtype=np.int64, ndmin=2)
        ends = farm.ends[np.arange(len(farm.turbines)), starts]
        starts.flags.writeable = ends.flags.writeable = False
        return cls(starts, ends, farm.periods)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def active(self) -> Bools:
        """The paper's x, by schedule, turbine and period."""
        period = np.arange(self.periods)
        return (self.starts[..., None] <= period) & (period < self.ends[..., None])

    @cached_property
    def begins(self) -> Bools:
        """The paper's b, by schedule, turbine and period."""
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
    """Every turbine's outages, earliest first. Refuses an outage that cannot be placed at all."""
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
    try:
        turbine, start, end = row
        if start == int(start) and end == int(end):
            return Outage(str(turbine), int(start), int(end))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"expected an outage as a turbine and two whole periods, its start and end; found {row!r}")
