"""The base of the forms: amounts by job and period, and how the jobs of a plan add them up."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self, TypeVar

import attrs
import numpy as np

from windpm_core.arrays import Floats
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.groups import Groups
from windpm_core.model.labelled import Aligner, Axis, is_labelled
from windpm_core.wording import listed

TIMINGS = ("while_active", "at_start", "at_end")
F = TypeVar("F", bound="Form")


def floats(values: Any) -> Floats:
    """Any numbers as an array."""
    return np.asarray(values, dtype=float)


def optional_floats(values: Any) -> Any:
    """Floats, unless the values are absent or have labels, which `in_order` matches once the farm is known."""
    return values if values is None or is_labelled(values) else floats(values)


def in_order(name: str, values: Any, farm: Farm, *axes: Axis, rows: Sequence[str] | None = None) -> Floats:
    """The values in the order of the farm's periods and jobs, or of other `rows`."""
    aligner = Aligner(farm.jobs if rows is None else rows, farm.periods, farm.dates)
    return floats(aligner.aligned(name, values, axes[: np.ndim(values)]))


def padded(lists: Any, name: str = "profile") -> Floats | None:
    """Lists of any lengths as one array. In a profile the last figure repeats, and in any other list 0 follows."""
    if lists is None:
        return None
    rows = [floats(row) for row in lists] if isinstance(lists, Iterable) else []
    if not rows or isinstance(lists, Mapping) or any(row.ndim != 1 for row in rows):
        raise ValueError(f"{name} must hold a list of amounts for each turbine, or one for all, such as [[3, 2]]")
    rows = [row if len(row) else np.zeros(1) for row in rows]
    width = max(map(len, rows))
    return np.array([np.pad(row, (0, width - len(row)), "edge" if name == "profile" else "constant") for row in rows])


def spread(name: str, values: Floats, shape: tuple[int, ...]) -> Floats:
    """The values, checked and broadcast to a shape. Values in one dimension are taken as a column."""
    if np.isnan(values).any() or (name not in ("ceiling", "floor", "flat_from") and np.isinf(values).any()):
        raise ValueError(f"{name} holds NaN or infinity")
    try:
        return np.broadcast_to(values[:, None] if values.ndim == 1 and len(shape) == 2 else values, shape)
    except ValueError:
        by_period = name in (*TIMINGS, "while_any") and values.shape == shape[1:]
        hint = "; an array by period needs [None]" if by_period else ""
        if not hint and len(shape) == 2 and values.ndim and len(values) != shape[0]:
            hint = f"; it needs a row for each {'group, or by default each turbine' if name == 'while_any' else 'job'}"
        raise ValueError(f"{name} has the shape {values.shape}, which does not fit {shape}{hint}") from None


def _plus(first: Floats | None, second: Floats | None) -> Floats | None:
    return second if first is None else first if second is None else first + second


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
class Timed(Form):
    """A form with values for each job's first period, its last, or all of its periods."""

    while_active: Floats | None = attrs.field(default=None, converter=optional_floats, kw_only=True)
    at_start: Floats | None = attrs.field(default=None, converter=optional_floats, kw_only=True)
    at_end: Floats | None = attrs.field(default=None, converter=optional_floats, kw_only=True)

    @property
    def amounts(self) -> dict[str, Floats]:
        """The timings that are given, by name."""
        names = (*TIMINGS, "profile", "while_any", "after_end")
        return {name: values for name in names if (values := getattr(self, name, None)) is not None}

    def fitted(self, farm: Farm) -> Self:
        """Broadcast the timings that are given, and refuse a form that has none."""
        if not self.amounts:
            raise ValueError(f"its {type(self).__name__} would do nothing: give a timing, such as while_active")
        changes: dict[str, Any] = {
            name: spread(name, in_order(name, values, farm, "turbine", "period"), farm.shape)
            for name, values in self.amounts.items()
            if name in TIMINGS
        }
        return attrs.evolve(self, **changes)


@attrs.frozen(eq=False, slots=False)
class Use(Timed):
    """What the jobs take in each period. `Limit` describes the timings.

    Once it is fitted, `groups` is a `Groups` or None, and each of those groups has several jobs. The amount of a group
    with one job has moved into that job's `while_active`. So where no jobs share anything, engines see no groups.
    """

    profile: Floats | None = attrs.field(default=None, converter=padded, kw_only=True)
    while_any: Floats | None = attrs.field(default=None, converter=optional_floats, kw_only=True)
    groups: Any = attrs.field(default=None, kw_only=True)

    def fitted(self, farm: Farm) -> Self:
        """Check and broadcast the profile and the shared amounts too."""
        form = super().fitted(farm)
        if self.profile is not None:
            form = attrs.evolve(form, profile=spread("profile", self.profile, (len(farm.jobs), self.profile.shape[1])))
        if self.while_any is None:
            if self.groups is not None:
                raise ValueError("groups would do nothing: give while_any, the amount that each group shares")
            return form
        groups = farm.stops if self.groups is None else self.groups
        groups = groups if isinstance(groups, Groups) else Groups.of_members(groups, len(farm.jobs))
        rows = farm.turbines if self.groups is None else [str(number) for number in range(len(groups))]
        amounts = in_order("while_any", self.while_any, farm, "turbine", "period", rows=rows)
        amounts = spread("while_any", amounts, (len(groups), farm.periods))
        single, several = groups.sizes == 1, groups.sizes > 1
        if single.any() or not several.any():
            own = groups.only(single).by_job(_rows(amounts, single))
            form = attrs.evolve(form, while_active=_plus(form.while_active, own))
        if not several.any():
            return attrs.evolve(form, while_any=None, groups=None)
        return attrs.evolve(form, while_any=_rows(amounts, several), groups=groups.only(several))

    def notes(self, farm: Farm) -> Iterator[str]:
        """Name the jobs whose profile goes on after their longest outage, unless that is only padding."""
        if self.profile is None:
            return
        longest, width = farm.duration.max(axis=1, keepdims=True), self.profile.shape[1]
        unused = (np.arange(width) >= longest) & (self.profile != 0)
        new = unused & (self.profile != np.take_along_axis(self.profile, np.minimum(longest, width) - 1, axis=1))
        # A repeat of the last figure is padding if some other row needs that width.
        if (rows := (new if new.any() or width <= longest.max() else unused).any(axis=1)).any():
            yield (
                f"the profile of {listed([farm.jobs[i] for i in np.flatnonzero(rows)])} has more figures than the "
                "outage has periods, and those after its end are not counted; shorten the profile or raise the duration"
            )

    def unshared(self, amounts: Floats | None = None) -> Self:
        """The fitted form without `while_any`, and with `amounts` by job and period added to `while_active`."""
        return attrs.evolve(self, while_active=_plus(self.while_active, amounts), while_any=None, groups=None)

    @property
    def alone(self) -> Self:
        """What each job takes if no other job of its groups is under way, as a form without groups."""
        return self if self.while_any is None else self.unshared(self.groups.by_job(self.while_any))

    def at_least(self, farm: Farm) -> Self:
        """A form without groups whose load is never above this one's.

        Only the longest job of a group bears its positive amounts, and every job bears the negative ones.
        """
        return self._estimate(farm, np.greater)

    def at_most(self, farm: Farm) -> Self:
        """A form without groups whose load is never below this one's: the other way round."""
        return self._estimate(farm, np.less)

    def _estimate(self, farm: Farm, is_led: np.ufunc) -> Self:
        if self.while_any is None:
            return self
        leaders, led = self.groups.leaders(farm.duration.mean(axis=1)), self.while_any * is_led(self.while_any, 0)
        return self.unshared(leaders.by_job(led) + self.groups.by_job(self.while_any - led))

    def load(self, footprint: Footprint) -> Floats:
        """What the jobs add up to, by the footprint's row and by period."""
        total = np.zeros(footprint.shape)
        for name, cells in zip(TIMINGS, (footprint.active, footprint.first, footprint.last), strict=True):
            if (amounts := getattr(self, name)) is not None:
                total += footprint.summed(cells, amounts[cells.job, cells.period])
        if self.profile is not None:
            step = np.minimum(footprint.offset, self.profile.shape[1] - 1)
            total += footprint.summed(footprint.active, self.profile[footprint.active.job, step])
        if self.while_any is not None:
            cells = footprint.of_groups(self.groups)
            total += footprint.summed(cells, self.while_any[cells.job, cells.period])
        return total

    def by_start(self, farm: Farm) -> Floats:
        """Shape (jobs, periods): the sum over one whole job that starts there, if it shares nothing with another."""
        total, job, period = np.zeros(farm.shape), np.arange(len(farm.jobs))[:, None], np.arange(farm.periods)
        end = np.minimum(farm.ends, farm.periods)
        if (while_active := self.alone.while_active) is not None:
            # Each outage is summed by itself. In a running sum, one huge amount would swallow the later ones.
            edges = np.stack(np.broadcast_arrays(period, end), axis=2) + farm.periods * job[..., None]
            total += np.add.reduceat(np.append(while_active, 0.0), edges.ravel())[::2].reshape(farm.shape)
        if self.at_start is not None:
            total += self.at_start
        if self.at_end is not None:
            total += self.at_end[job, end - 1]
        if self.profile is not None:
            steps = self.profile[:, np.minimum(period, self.profile.shape[1] - 1)]
            total += steps.cumsum(axis=1)[job, end - period - 1]
        return total

    def plus(self, other: "Use") -> Self:
        """This form with another's amounts added. Both are fitted."""
        changes: dict[str, Any] = {name: _plus(getattr(self, name), getattr(other, name)) for name in TIMINGS}
        if profiles := [form.profile for form in (self, other) if form.profile is not None]:
            steps = np.arange(max(profile.shape[1] for profile in profiles))
            changes["profile"] = sum(profile[:, np.minimum(steps, profile.shape[1] - 1)] for profile in profiles)
        both: list[Use] = [self, other]
        first, second = on_common_groups(both)
        changes |= {"while_any": _plus(first.while_any, second.while_any), "groups": first.groups or second.groups}
        return attrs.evolve(self, **changes)


def _rows(amounts: Floats, kept: Any) -> Floats:
    """Some rows of a broadcast array, without copying what is the same in every period."""
    if kept.all():
        return amounts
    return np.broadcast_to((amounts if amounts.strides[1] else amounts[:, :1])[kept], (kept.sum(), amounts.shape[1]))


def on_common_groups(forms: Sequence[F]) -> list[F]:
    """Fitted forms, with one `Groups` for all that have any. A form's amount is 0 in the groups of the others."""
    distinct = {form.groups.key: form.groups for form in forms if isinstance(form, Use) and form.groups}
    if not distinct:
        return list(forms)
    common = Groups.stacked(list(distinct.values()))
    first_rows = dict(zip(distinct, np.cumsum([0, *map(len, distinct.values())]).tolist(), strict=False))

    def moved(form: Any) -> Any:
        above = first_rows[form.groups.key]
        rows = (above, len(common) - len(form.groups) - above)
        amounts = np.pad(form.while_any, (rows, (0, 0))) if any(rows) else form.while_any
        return attrs.evolve(form, while_any=amounts, groups=common)

    return [moved(form) if isinstance(form, Use) and form.groups else form for form in forms]
