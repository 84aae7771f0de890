"""The five forms. A plugin states its rule once, as data, and every optimizer works from that.

A constraint states `AllowedStarts`, `Limit` and `Order`. An objective states `StartValue` and `PeriodCurve`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from numbers import Real
from typing import Any, Self

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.labelled import Aligner, Axis, is_labelled
from windpm_core.model.plans import Plan
from windpm_core.wording import listed

_TIMINGS = ("while_active", "at_start", "at_end")


def _floats(values: Any) -> Floats:
    return np.asarray(values, dtype=float)


def _amounts(values: Any) -> Any:
    """Floats, unless the values are absent or have labels, which `_in_order` matches once the farm is known."""
    return values if values is None or is_labelled(values) else _floats(values)


def _in_order(name: str, values: Any, farm: Farm, *axes: Axis) -> Floats:
    aligner = Aligner(farm.turbines, farm.periods, farm.dates)
    return _floats(aligner.aligned(name, values, axes[: np.ndim(values)]))


def _padded(profiles: Any) -> Floats | None:
    """Profiles of any lengths as one array. The last figure of each holds for as long as the outage goes on."""
    if profiles is None:
        return None
    rows = [_floats(row) for row in profiles] if isinstance(profiles, Iterable) else []
    if not rows or isinstance(profiles, Mapping) or any(row.ndim != 1 for row in rows):
        raise ValueError("profile must hold a list of amounts for each turbine, or one for all, such as [[3, 2]]")
    rows = [row if len(row) else np.zeros(1) for row in rows]
    width = max(map(len, rows))
    return np.array([np.pad(row, (0, width - len(row)), mode="edge") for row in rows])


def _pairs(pairs: Iterable[Iterable[Any]]) -> Ints:
    rows = [tuple(pair) if isinstance(pair, Iterable) else (pair,) for pair in pairs]
    for row in rows:
        if len(row) != 2 or not all(isinstance(index, Real) and index % 1 == 0 for index in row):
            raise ValueError(f"expected pairs of turbine indices, as farm.index gives them, and found {row}")
    return np.array(rows, dtype=np.int64).reshape(-1, 2)


def _spread(name: str, values: Floats, shape: tuple[int, ...]) -> Floats:
    if np.isnan(values).any() or (name not in ("ceiling", "flat_from") and np.isinf(values).any()):
        raise ValueError(f"{name} holds NaN or infinity")
    try:
        return np.broadcast_to(values[:, None] if values.ndim == 1 and len(shape) == 2 else values, shape)
    except ValueError:
        hint = "; an array by period needs [None]" if name in _TIMINGS and values.shape == shape[1:] else ""
        raise ValueError(f"{name} has the shape {values.shape}, which does not fit {shape}{hint}") from None


@attrs.frozen(eq=False, slots=False)
class Form:
    """The base of the forms.

    Args:
        plugin: The name of the plugin that stated it. The problem fills this in.
    """

    plugin: str = attrs.field(default="", kw_only=True)

    def fitted(self, farm: Farm) -> Self:
        """The same form, with its arrays checked and broadcast to the farm's shape."""
        return self

    def notes(self, farm: Farm) -> Iterator[str]:
        """Sentences for the user about figures of a fitted form that can have no effect on this farm."""
        yield from ()


@attrs.frozen(eq=False, slots=False)
class _Timed(Form):
    while_active: Floats | None = attrs.field(default=None, converter=_amounts, kw_only=True)
    at_start: Floats | None = attrs.field(default=None, converter=_amounts, kw_only=True)
    at_end: Floats | None = attrs.field(default=None, converter=_amounts, kw_only=True)

    def fitted(self, farm: Farm) -> Self:
        """Broadcast the timings that are given, and refuse a form that has none."""
        given = {name: values for name in _TIMINGS if (values := getattr(self, name)) is not None}
        if not given and getattr(self, "profile", None) is None:
            raise ValueError(f"its {type(self).__name__} would do nothing: give while_active, at_start or at_end")
        spread: dict[str, Any] = {
            name: _spread(name, _in_order(name, values, farm, "turbine", "period"), farm.shape)
            for name, values in given.items()
        }
        return attrs.evolve(self, **spread)


@attrs.frozen(eq=False, slots=False)
class Use(_Timed):
    """What an outage takes in each period. The base of `Limit` and `StartValue`, which describe the timings."""

    profile: Floats | None = attrs.field(default=None, converter=_padded, kw_only=True)

    def fitted(self, farm: Farm) -> Self:
        """Check and broadcast the profile too."""
        form = super().fitted(farm)
        if self.profile is None:
            return form
        return attrs.evolve(form, profile=_spread("profile", self.profile, (len(farm.turbines), self.profile.shape[1])))

    def notes(self, farm: Farm) -> Iterator[str]:
        """Name the turbines whose profile goes on after their longest outage, unless that is only padding."""
        if self.profile is None:
            return
        longest, width = farm.duration.max(axis=1, keepdims=True), self.profile.shape[1]
        unused = (np.arange(width) >= longest) & (self.profile != 0)
        new = unused & (self.profile != np.take_along_axis(self.profile, np.minimum(longest, width) - 1, axis=1))
        # A repeat of the last figure is padding if some other row needs that width.
        if (rows := (new if new.any() or width <= longest.max() else unused).any(axis=1)).any():
            yield (
                f"the profile of {listed([farm.turbines[i] for i in np.flatnonzero(rows)])} has more figures than the "
                "outage has periods, and those after its end are not counted; shorten the profile or raise the duration"
            )

    def load(self, footprint: Footprint) -> Floats:
        """What the outages add up to, by the footprint's row and by period."""
        total = np.zeros(footprint.shape)
        for name, cells in zip(_TIMINGS, (footprint.active, footprint.first, footprint.last), strict=True):
            if (amounts := getattr(self, name)) is not None:
                total += footprint.summed(cells, amounts[cells.turbine, cells.period])
        if self.profile is not None:
            step = np.minimum(footprint.offset, self.profile.shape[1] - 1)
            total += footprint.summed(footprint.active, self.profile[footprint.active.turbine, step])
        return total

    def by_start(self, farm: Farm) -> Floats:
        """Shape (turbines, periods): the sum over one whole outage that starts there."""
        total, turbine, period = np.zeros(farm.shape), np.arange(len(farm.turbines))[:, None], np.arange(farm.periods)
        end = np.minimum(farm.ends, farm.periods)
        if self.while_active is not None:
            # Each outage is summed by itself. In a running sum, one huge amount would swallow the later ones.
            edges = np.stack(np.broadcast_arrays(period, end), axis=2) + farm.periods * turbine[..., None]
            total += np.add.reduceat(np.append(self.while_active, 0.0), edges.ravel())[::2].reshape(farm.shape)
        if self.at_start is not None:
            total += self.at_start
        if self.at_end is not None:
            total += self.at_end[turbine, end - 1]
        if self.profile is not None:
            steps = self.profile[:, np.minimum(period, self.profile.shape[1] - 1)]
            total += steps.cumsum(axis=1)[turbine, end - period - 1]
        return total


@attrs.frozen(eq=False, slots=False)
class AllowedStarts(_Timed):
    """When a turbine may be down. A start is allowed if it passes every mask that is given.

    A mask holds True and False. It has the shape (turbines, periods), or (turbines,), or (1, periods) to vary by
    period alone.

    Args:
        why: What is wrong with a forbidden outage, such as "ends after its deadline". It completes the message
            "TR3, down in periods 2 to 4, ...".
        while_active: True where the turbine may be down. Every period of the outage must pass.
        at_start: True where the outage may have its first period.
        at_end: True where the outage may have its last period.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    why: str

    def fitted(self, farm: Farm) -> Self:
        """Also refuse a mask that holds other numbers than 0 and 1."""
        form = super().fitted(farm)
        for name in _TIMINGS:
            # A list of periods would otherwise pass for a mask.
            if (mask := getattr(self, name)) is not None and not np.isin(mask, (0, 1)).all():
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
        """Shape (turbines, periods): True where this form lets an outage start."""
        return np.equal(self.fault.by_start(farm), 0)


def _distance_to(allowed: Bools) -> Floats:
    """Periods to the nearest allowed one in the same row; 1 where the row has none."""
    period = np.arange(allowed.shape[1], dtype=float)
    before = np.maximum.accumulate(np.where(allowed, period, -np.inf), axis=1)
    after = np.minimum.accumulate(np.where(allowed, period, np.inf)[:, ::-1], axis=1)[:, ::-1]
    distance: Floats = np.nan_to_num(np.minimum(period - before, after - period), posinf=1)
    return distance


@attrs.frozen(eq=False, slots=False)
class Limit(Use):
    """A renewable resource: in every period, the outages together use at most `ceiling`.

    An amount is in the resource's unit. It has the shape (turbines, periods), or (turbines,), or (1, periods) to vary
    by period alone, or is one number. The amounts of all timings that are given add up.

    Args:
        resource: The resource in the plural, such as "helicopters". It completes the message "period 14 needs 9 ...".
        ceiling: Shape (periods,), or one number: how much is available. Infinity means no limit.
        while_active: The amount used in every period of an outage.
        at_start: The amount used in its first period.
        at_end: The amount used in its last period.
        profile: For each turbine, a list of the amounts used in the first, second and later periods of its outage.
            The lists may differ in length, and a single list serves every turbine. If the outage is longer than its
            list, the last amount repeats. Amounts after the outage's end do not count.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    resource: str
    ceiling: Floats = attrs.field(converter=_amounts)

    def fitted(self, farm: Farm) -> Self:
        """Check and broadcast the ceiling too."""
        ceiling = _in_order("ceiling", self.ceiling, farm, "period")
        if np.isneginf(ceiling).any():
            raise ValueError("ceiling holds minus infinity")
        return attrs.evolve(super().fitted(farm), ceiling=_spread("ceiling", ceiling, (farm.periods,)))

    def excess(self, load: Floats) -> Floats:
        """How far a load exceeds the ceiling in each period; 0 within the tolerance."""
        over = load - self.ceiling
        return np.where(over > tolerance(self.ceiling), over, 0.0)


@attrs.frozen(eq=False, slots=False)
class Order(Form):
    """Precedence: of each pair, the first turbine's outage ends before the second's begins.

    Args:
        pairs: Shape (pairs, 2): the positions of turbines, as `farm.index` gives them.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    pairs: Ints = attrs.field(converter=_pairs)

    def fitted(self, farm: Farm) -> Self:
        """Refuse a position that no turbine has."""
        if ((self.pairs < 0) | (self.pairs >= len(farm.turbines))).any():
            raise ValueError("pairs holds an index that is no turbine's")
        return self


@attrs.frozen(eq=False, slots=False)
class StartValue(Use):
    """A linear part of an objective: each outage has a value that depends only on its own start.

    An amount is in the objective's unit. It has the shape (turbines, periods), or (turbines,), or (1, periods) to vary
    by period alone, or is one number. The amounts of all timings that are given add up.

    Args:
        part: A name, such as "transport". The report breaks the objective down by these.
        while_active: The amount for every period of an outage.
        at_start: The amount for its first period.
        at_end: The amount for its last period.
        profile: For each turbine, a list of the amounts for the first, second and later periods of its outage.
            The lists may differ in length, and a single list serves every turbine. If the outage is longer than its
            list, the last amount repeats. Amounts after the outage's end do not count.
        prorated: Whether `at_start` is a correction to `while_active` for an outage of the usual length. A shorter
            outage in a user's plan then gets only its share of it, in proportion to `while_active`.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    part: str = ""
    prorated: bool = attrs.field(default=False, kw_only=True)

    def for_plan(self, farm: Farm, plan: Plan) -> Self:
        """The fitted form, with a prorated `at_start` reduced for each of the plan's outages that is short."""
        if not self.prorated or self.at_start is None or self.while_active is None:
            return self
        at_start = self.at_start.copy()
        for turbine, start, end in plan:
            i = farm.index(turbine)
            weights = np.abs(self.while_active[i, start - 1 : farm.ends[i, start - 1]])
            if end < min(farm.ends[i, start - 1], farm.periods) and weights.any():
                at_start[i, start - 1] = self.at_start[i, start - 1] * weights[: end - start + 1].sum() / weights.sum()
        return attrs.evolve(self, at_start=at_start)


@attrs.frozen(eq=False, slots=False)
class PeriodCurve(Form):
    """A non-linear part of an objective: a function of each period's lost power, summed over the periods.

    The objective must list `POWER` in its `needs`. `bend` and `flat_from` describe the curve's shape, so that the MILP
    can bound it. Without `bend`, bounds are only possible if all powers are multiples of a common step.

    Args:
        curve: Takes lost power in MW, of shape (..., periods), and returns the objective's values in the same shape.
            A period's value must depend only on that period's lost power.
        bend: Shape (periods,), or one number: 1 where the curve is convex, 0 where straight, -1 where concave.
        flat_from: Shape (periods,), or one number, in MW. `bend` holds up to here, and beyond it the curve is constant.
        plugin: Leave this out. The problem fills in the name of the plugin.
    """

    curve: Callable[[Floats], Floats]
    bend: Floats | None = attrs.field(default=None, converter=_amounts, kw_only=True)
    flat_from: Floats = attrs.field(default=np.inf, converter=_floats, kw_only=True)

    def fitted(self, farm: Farm) -> Self:
        """Broadcast `bend` and `flat_from` over the periods."""
        bend = None if self.bend is None else _spread("bend", self.bend, (farm.periods,))
        return attrs.evolve(self, bend=bend, flat_from=_spread("flat_from", self.flat_from, (farm.periods,)))
