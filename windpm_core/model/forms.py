"""The six forms. A plugin states its rule once, as data, and every optimizer works from that.

A constraint states `AllowedStarts`, `Limit`, `Total` and `Order`. An objective states `StartValue` and `PeriodCurve`.
Forms are by job. On a farm without a jobs table, the jobs are the turbines.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.columns import POWER
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.plans import Plan
from windpm_core.model.uses import Form as Form
from windpm_core.model.uses import Timed, floats, in_order, optional_floats, padded, spread
from windpm_core.model.uses import Use as Use


@attrs.frozen(eq=False, slots=False)
class AllowedStarts(Timed):
    """When a job may be done. A start is allowed if it passes every mask that is given.

    A mask holds True and False. It has the shape (jobs, periods), or (jobs,), or (1, periods) to vary by period alone.

    Args:
        why: What is wrong with a forbidden outage, such as "ends after its deadline". It completes the message
            "TR3, down in periods 2 to 4, ...".
        while_active: True where the job may be under way. Every period of the job must pass.
        at_start: True where the job may have its first period.
        at_end: True where the job may have its last period.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    why: str

    def fitted(self, farm: Farm) -> Self:
        """Also refuse a mask that holds other numbers than 0 and 1."""
        form = super().fitted(farm)
        for name, mask in self.amounts.items():
            # A list of periods would otherwise pass for a mask.
            if not np.isin(mask, (0, 1)).all():
                raise ValueError(f"{name} must be a mask of True and False, and holds other numbers")
        return form

    @cached_property
    def fault(self) -> Use:
        """The size of a violation: the forbidden periods covered, plus the distance to an allowed start and end."""
        return Use(
            while_active=None if self.while_active is None else self.while_active == 0,
            at_start=None if self.at_start is None else _distance_to(self.at_start != 0),
            at_end=None if self.at_end is None else _distance_to(self.at_end != 0),
        )

    def allowed(self, farm: Farm) -> Bools:
        """Shape (jobs, periods): True where this form lets a job start."""
        return np.equal(self.fault.by_start(farm), 0)


def _distance_to(allowed: Bools) -> Floats:
    """Periods to the nearest allowed one in the same row; 1 where the row has none."""
    period = np.arange(allowed.shape[1], dtype=float)
    before = np.maximum.accumulate(np.where(allowed, period, -np.inf), axis=1)
    after = np.minimum.accumulate(np.where(allowed, period, np.inf)[:, ::-1], axis=1)[:, ::-1]
    distance: Floats = np.nan_to_num(np.minimum(period - before, after - period), posinf=1)
    return distance


@attrs.frozen(eq=False, slots=False)
class Bounded(Use):
    """A use with a ceiling, and perhaps a floor: the base of `Limit` and `Total`.

    Attributes:
        is_floor: Whether this form stands for another's floor, as `sides` gives it.
    """

    is_floor: ClassVar[bool] = False
    resource: str
    ceiling: Floats = attrs.field(converter=optional_floats)
    floor: Floats | None = attrs.field(default=None, converter=optional_floats)

    def with_bounds(self, farm: Farm, shape: tuple[int, ...]) -> Self:
        """The form with its ceiling and floor checked, and broadcast to a shape."""
        bounds: dict[str, Any] = {"ceiling": np.inf if self.ceiling is None else self.ceiling}
        bounds |= {} if self.floor is None else {"floor": self.floor}
        for name, values in bounds.items():
            bounds[name] = spread(name, in_order(name, values, farm, "period"), shape)
            if (bounds[name] == (-np.inf if name == "ceiling" else np.inf)).any():
                raise ValueError(f"{name} holds {'minus ' * (name == 'ceiling')}infinity")
        return attrs.evolve(self, **bounds)

    def sides(self) -> Iterator[Any]:
        """The fitted form as forms without a floor. A floor is a ceiling on the negated use."""
        if self.floor is None:
            yield self
            return
        yield attrs.evolve(self, floor=None)
        negated: dict[str, Any] = {name: -values for name, values in self.amounts.items()}
        kind = _LimitFloor if isinstance(self, Limit) else _TotalFloor
        yield kind(self.resource, -self.floor, groups=self.groups, plugin=self.plugin, **negated)

    def excess(self, load: Floats) -> Floats:
        """How far a load exceeds the ceiling; 0 within the tolerance."""
        over = load - self.ceiling
        return np.where(over > tolerance(self.ceiling), over, 0.0)


def _tails(lists: Any) -> Floats | None:
    return padded(lists, "after_end")


@attrs.frozen(eq=False, slots=False)
class Limit(Bounded):
    """A renewable resource: in every period, the jobs together use at most `ceiling`, and at least `floor`.

    An amount is in the resource's unit. It has the shape (jobs, periods), or (jobs,), or (1, periods) to vary by
    period alone, or is one number. The amounts of all timings that are given add up.

    Args:
        resource: The resource in the plural, such as "helicopters". It completes the message "period 14 needs 9 ...".
        ceiling: Shape (periods,), or one number: how much is available. Infinity means no limit.
        floor: Shape (periods,), or one number: the least that must be used.
        while_active: The amount used in every period of a job.
        at_start: The amount used in its first period.
        at_end: The amount used in its last period.
        profile: For each job, a list of the amounts used in its first, second and later periods, as in [[6, 4], [3]].
            The lists may differ in length, and a single list, as in [[6, 4]], serves every job. If the job is longer
            than its list, the last amount repeats. Amounts after the job's end do not count.
        after_end: For each job, a list of the amounts used in the first, second and later periods after its end, such
            as a vessel's way back. The lists are laid out as in `profile`, but nothing repeats.
        while_any: An amount that is used once in each period in which any job of a group is under way. It has a row
            for each group, where the other amounts have one for each job.
        groups: The groups of `while_any`: for each, a mask over the jobs, or a list of their positions. By default
            there is a group for each turbine, of the jobs that stop it.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    after_end: Floats | None = attrs.field(default=None, converter=_tails, kw_only=True)

    def fitted(self, farm: Farm) -> Self:
        """Check and broadcast the bounds and `after_end` too."""
        form = super(Limit, self.with_bounds(farm, (farm.periods,))).fitted(farm)
        if self.after_end is None:
            return form
        tail = self.after_end[:, : farm.periods]
        return attrs.evolve(form, after_end=spread("after_end", tail, (len(farm.jobs), tail.shape[1])))

    def load(self, footprint: Footprint) -> Floats:
        """What the jobs add up to, by the footprint's row and by period."""
        if self.after_end is None:
            return super().load(footprint)
        cells, step = footprint.following(self.after_end.shape[1])
        return super().load(footprint) + footprint.summed(cells, self.after_end[cells.job, step])

    def by_start(self, farm: Farm) -> Floats:
        """The same as for any use, with what follows the job inside the horizon."""
        if self.after_end is None:
            return super().by_start(farm)
        sums = np.pad(self.after_end.cumsum(axis=1), ((0, 0), (1, 0)))
        inside: Floats = np.take_along_axis(sums, (farm.periods - farm.ends).clip(0, sums.shape[1] - 1), axis=1)
        return super().by_start(farm) + inside


@attrs.frozen(eq=False, slots=False)
class Total(Bounded):
    """A non-renewable resource: over the whole horizon, the jobs use at most `ceiling`, and at least `floor`.

    Args:
        resource: The resource in the plural, such as "chartered weeks". It completes "the whole plan needs 9 ...".
        ceiling: One number: how much is available. Infinity means no limit.
        floor: One number: the least that must be used.
        objective: The name of one of the problem's objectives, whose value counts as a use. It must be linear.
        while_active: As in `Limit`.
        at_start: As in `Limit`.
        at_end: As in `Limit`.
        profile: As in `Limit`.
        while_any: As in `Limit`.
        groups: As in `Limit`.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    objective: str | None = attrs.field(default=None, kw_only=True)

    def fitted(self, farm: Farm) -> Self:
        """Check the bounds too. The problem adds the amounts of the `objective`."""
        if np.ndim(self.ceiling) or np.ndim(self.floor):  # type: ignore[arg-type]
            raise ValueError("the ceiling and the floor of a Total are single numbers; a Limit has one for each period")
        return (self if self.objective and not self.amounts else super().fitted(farm)).with_bounds(farm, ())


class _LimitFloor(Limit):
    is_floor = True


class _TotalFloor(Total):
    is_floor = True


def _pairs(pairs: Iterable[Iterable[Any]]) -> Ints:
    rows = [tuple(pair) if isinstance(pair, Iterable) else (pair,) for pair in pairs]
    for row in rows:
        if len(row) != 2 or not all(isinstance(index, Real) and index % 1 == 0 for index in row):
            raise ValueError(
                f"expected pairs of turbine indices or job indices, as job_index gives them, and found {row}"
            )
    return np.array(rows, dtype=np.int64).reshape(-1, 2)


def _lag(lag: Any) -> Any:
    if lag is not None and not (isinstance(lag, Real) and 0 <= float(lag) < np.inf and lag % 1 == 0):
        raise ValueError(f"a lag is a whole number of periods, 0 or more; found {lag!r}")
    return None if lag is None else int(float(lag))


@attrs.frozen(eq=False, slots=False)
class Order(Form):
    """Precedence: of each pair, the first job ends before the second begins.

    Args:
        pairs: Shape (pairs, 2): the positions of jobs, as `farm.job_index` gives them.
        min_lag: The fewest free periods between the two. With 0, the second may begin right after the first.
        max_lag: The most free periods between the two. By default there is no limit.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    pairs: Ints = attrs.field(converter=_pairs)
    min_lag: int = attrs.field(default=0, converter=_lag)
    max_lag: int | None = attrs.field(default=None, converter=_lag)

    def fitted(self, farm: Farm) -> Self:
        """Refuse a position that no job has, and lags that contradict each other."""
        if ((self.pairs < 0) | (self.pairs >= len(farm.jobs))).any():
            raise ValueError(f"pairs holds an index that is no {farm.noun}'s")
        if self.max_lag is not None and self.max_lag < self.min_lag:
            raise ValueError(f"max_lag is {self.max_lag}, which is less than the min_lag of {self.min_lag}")
        return self

    def links(self, periods: int) -> Ints:
        """A row for each pair: its jobs, and the fewest and the most free periods. A lag of `periods` never binds."""
        lags = min(self.min_lag, periods), periods if self.max_lag is None else min(self.max_lag, periods)
        return np.column_stack([self.pairs, np.tile(lags, (len(self.pairs), 1))])


@attrs.frozen(eq=False, slots=False)
class StartValue(Use):
    """A linear part of an objective: the sum of some amounts over all jobs and periods.

    An amount is in the objective's unit, and may be negative.

    Args:
        part: A name, such as "transport". The report breaks the objective down by these.
        while_active: As in `Limit`.
        at_start: As in `Limit`.
        at_end: As in `Limit`.
        profile: As in `Limit`.
        while_any: As in `Limit`: for instance a turbine's lost revenue, or a fee for each period of a charter.
        groups: As in `Limit`.
        prorated: Whether `at_start` is a correction to the other amounts for a job of the usual length. A shorter
            outage in a user's plan then gets only its share of it, in proportion to `while_active` and `while_any`.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    part: str = ""
    prorated: bool = attrs.field(default=False, kw_only=True)

    @staticmethod
    def constant(farm: Farm, part: str, amount: float) -> "StartValue":
        """A part that is the same for every plan, such as the hire of a fleet.

        Args:
            farm: The farm.
            part: Its name.
            amount: Its value for the whole plan.
        """
        return Constant(part, at_start=amount / len(farm.jobs))

    def for_plan(self, farm: Farm, plan: Plan) -> Self:
        """The fitted form, with a prorated `at_start` reduced for each of the plan's outages that is short."""
        if not self.prorated or self.at_start is None or (while_active := self.alone.while_active) is None:
            return self
        at_start = self.at_start.copy()
        for job, start, end in plan:
            i = farm.job_index(job)
            weights = np.abs(while_active[i, start - 1 : farm.ends[i, start - 1]])
            if end < min(farm.ends[i, start - 1], farm.periods) and weights.any():
                at_start[i, start - 1] = self.at_start[i, start - 1] * weights[: end - start + 1].sum() / weights.sum()
        return attrs.evolve(self, at_start=at_start)


class Constant(StartValue):
    """An amount that the jobs bear in equal parts, so that engines need no constant term."""

    def for_plan(self, farm: Farm, plan: Plan) -> Self:
        """The fitted form with the amount shared among the plan's outages, which may be more or fewer than the jobs."""
        assert self.at_start is not None
        return attrs.evolve(self, at_start=self.at_start * len(farm.jobs) / max(len({each[:2] for each in plan}), 1))


@attrs.frozen(eq=False, slots=False)
class PeriodCurve(Use):
    """A non-linear part of an objective: a function of each period's load, summed over the periods.

    With timings, the load is what they add up to. Without, it is the lost power in MW, and the objective must list
    `POWER` in its `needs`. `bend` and `flat_from` describe the curve's shape, so that the MILP can bound it. Without
    `bend`, bounds are only possible if all amounts are multiples of a common step.

    Args:
        curve: Takes loads of shape (..., periods), and returns the objective's values in the same shape. A period's
            value must depend only on that period's load.
        bend: Shape (periods,), or one number: 1 where the curve is convex, 0 where straight, -1 where concave.
        flat_from: Shape (periods,), or one number: `bend` holds up to this load, and beyond it the curve is constant.
        while_active: As in `Limit`.
        at_start: As in `Limit`.
        at_end: As in `Limit`.
        profile: As in `Limit`.
        while_any: As in `Limit`.
        groups: As in `Limit`.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    curve: Callable[[Floats], Floats]
    bend: Floats | None = attrs.field(default=None, converter=optional_floats, kw_only=True)
    flat_from: Floats = attrs.field(default=np.inf, converter=floats, kw_only=True)

    def fitted(self, farm: Farm) -> Any:
        """Broadcast `bend` and `flat_from` over the periods. A curve without timings becomes a `LostPowerCurve`."""
        bend = None if self.bend is None else spread("bend", self.bend, (farm.periods,))
        flat_from = spread("flat_from", self.flat_from, (farm.periods,))
        if self.amounts or self.groups is not None:
            return attrs.evolve(super().fitted(farm), bend=bend, flat_from=flat_from)
        power = farm.turbine_matrix(POWER.name)
        lost = LostPowerCurve(self.curve, bend=bend, flat_from=flat_from, while_any=power, plugin=self.plugin)
        return lost.fitted(farm)


class LostPowerCurve(PeriodCurve):
    """A curve whose load is the power of the turbines that are down. Engines keep one such load for all of them."""
