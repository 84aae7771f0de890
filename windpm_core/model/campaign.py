"""A site's work in shifts, and the crews and vessels that do it."""

import math
from typing import Any

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints

LONG_ABSENCE_DAYS = 7
"""A fleet that is away for fewer days, as over a weekend, only pauses its jobs. For this many, it has left."""


@attrs.frozen(eq=False, kw_only=True)
class Resource:
    """A kind of crew or vessel.

    Attributes:
        name: Its name in the manifest, such as "ctv".
        units: Shape (days,): how many are there.
        serves: The jobs that one unit serves at once.
        day_rate: The cost of one unit for each day that it is there, used or idle.
        mobilisation: The cost of bringing one unit, which is paid once.
        is_stated: False for the resource that stands for a site's key `teams`.
    """

    name: str
    units: Ints
    serves: int = 1
    day_rate: float = 0.0
    mobilisation: float = 0.0
    is_stated: bool = True

    @property
    def cost_by_day(self) -> Floats:
        """Shape (days,): the day rates, and each unit's mobilisation on the day that it first comes."""
        arrivals = np.diff(np.maximum.accumulate(self.units), prepend=0)
        return np.asarray(self.day_rate * self.units + self.mobilisation * arrivals, dtype=float)


def _for_each_job(value: Any) -> Any:
    return attrs.Factory(lambda self: np.full((len(self.shifts), *np.shape(value)), value), takes_self=True)


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Campaign:
    """The jobs and the fleet, day by day. Days count from 0, at the first day of the horizon.

    Attributes:
        shifts: By job: the shifts that it takes.
        is_open: By day: False on a day off, and on a day that the user closes.
        resources: The fleet.
        uses: Shape (jobs, resources): True where a shift of the job takes a place of the resource.
        shift: The start and the end of the daily shift, in hours after midnight. A night shift ends after hour 24.
        hours_on_site: By job: the hours of work in one shift, which is its length less the way there and back.
        limits: Shape (jobs, 2): the highest wind speed in m/s and wave height in m for a shift. Infinity is no limit.
        any_weather: By job: True if it is worked whatever the weather, and on days off too. That holds for an
            appointment, and for a job that states its `duration`.
        restart: By job: True if its turbines run between its shifts.
        release: By job: the first day on which it may be worked.
        deadline: By job: the last day on which it is on time. Without a deadline, that is the horizon's last day.
        appointment: By job: the first of its consecutive days if it is someone else's appointment, and otherwise -1.
        on_time: The chance with which a plan should meet each deadline.
    """

    shifts: Ints
    is_open: Bools
    resources: tuple[Resource, ...]
    uses: Bools
    shift: tuple[float, float] = (0.0, 24.0)
    hours_on_site: Floats = attrs.Factory(
        lambda self: np.full(len(self.shifts), self.shift[1] - self.shift[0]), takes_self=True
    )
    limits: Floats = attrs.field(default=_for_each_job([np.inf, np.inf]))
    any_weather: Bools = attrs.field(default=_for_each_job(False))
    restart: Bools = attrs.field(default=_for_each_job(False))
    release: Ints = attrs.field(default=_for_each_job(0))
    deadline: Ints = attrs.Factory(lambda self: np.full(len(self.shifts), self.days - 1), takes_self=True)
    appointment: Ints = attrs.field(default=_for_each_job(-1))
    on_time: float = 0.9

    @property
    def days(self) -> int:
        """The number of days in the horizon."""
        return len(self.is_open)

    @property
    def shift_hours(self) -> Ints:
        """The hours that the shift touches, counted from the midnight before it. Their weather decides the shift."""
        return np.arange(math.floor(self.shift[0]), math.ceil(self.shift[1]))

    @property
    def places(self) -> Ints:
        """Shape (resources, days): the jobs that each resource can serve."""
        return np.array([each.units * each.serves for each in self.resources], dtype=np.int64).reshape(-1, self.days)

    @property
    def has_fleet(self) -> Bools:
        """Shape (jobs, days): True where every resource that the job uses is there."""
        patterns, pattern = np.unique(self.uses, axis=0, return_inverse=True)
        return np.asarray(~(patterns @ (self.places == 0))[pattern.ravel()])

    @property
    def last_day(self) -> Ints:
        """By job: its deadline, or the last day on which its fleet is there if that comes first."""
        return np.asarray(np.minimum(self.deadline, self.days - 1 - self.has_fleet[:, ::-1].argmax(axis=1)))

    @property
    def may_work(self) -> Bools:
        """Shape (jobs, days): True where the job is released, its fleet is there, and the day is not off."""
        released = np.arange(self.days) >= self.release[:, None]
        return np.asarray(released & self.has_fleet & (self.is_open | self.any_weather[:, None]))
