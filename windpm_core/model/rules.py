"""The rules that have a form, sorted by form."""

import math
from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Bounded, Form, Limit, Order, Total, Use
from windpm_core.model.groups import Groups


class Rules:
    """The forms of some constraints on a farm. This is all that a question about feasibility needs.

    Args:
        farm: The farm that the forms were fitted to.
        forms: Fitted forms, on common groups. Those of objectives are passed over.
        groups: Those groups. By default they are taken from the forms.

    Attributes:
        limits: The `Limit` forms. A floor is a form of its own here: a ceiling on the negated use.
        totals: The `Total` forms, likewise.
        links: A row for each pair of the `Order` forms: its two jobs, and the fewest and the most free periods.
    """

    def __init__(self, farm: Farm, forms: Iterable[Form], groups: Groups | None = None) -> None:
        self.farm, self.forms = farm, list(forms)
        sides = [side for form in self.forms if isinstance(form, Bounded) for side in form.sides()]
        self.windows = tuple(form for form in self.forms if isinstance(form, AllowedStarts))
        self.limits = tuple(form for form in sides if isinstance(form, Limit))
        self.totals = tuple(form for form in sides if isinstance(form, Total))
        self.orders = tuple(form for form in self.forms if isinstance(form, Order))
        self.links = np.concatenate([np.zeros((0, 4), np.int64), *(order.links(farm.periods) for order in self.orders)])
        shared = (form.groups for form in self.forms if isinstance(form, Use) and form.groups)
        self.groups: Groups = groups or next(shared, Groups.of_members([], len(farm.jobs)))

    @cached_property
    def leaders(self) -> Groups:
        """The groups, each with only its longest job."""
        return self.groups.leaders(self.farm.duration.mean(axis=1))

    @cached_property
    def leader_of(self) -> Ints:
        """By group: its longest job."""
        return self.leaders.job[np.argsort(self.leaders.group)]

    @cached_property
    def allowed(self) -> Bools:
        """Shape (jobs, periods): True where a job may start.

        Such a job ends inside the horizon, and no `AllowedStarts` forbids it.
        """
        allowed: Bools = self.farm.ends <= self.farm.periods
        for window in self.windows:
            allowed &= window.allowed(self.farm)
        return allowed

    @cached_property
    def usable(self) -> Bools:
        """The allowed starts that exceed no limit or total by themselves. A job with none keeps its allowed ones."""
        fits = np.logical_and.reduce([self.allowed, *(fits_alone(self.farm, limit) for limit in self.limits)])
        for total in self.totals:
            extra, room = above_least(total.at_least(self.farm), self)
            fits &= extra <= room + 1e-9 * abs(room) + 2 * tolerance(total.ceiling)
        return np.where(fits.any(axis=1, keepdims=True), fits, self.allowed)


def amounts(use: Use) -> list[Floats]:
    """The amounts of all timings that a form gives."""
    return list(use.amounts.values())


def above_least(total: Total, rules: Rules) -> tuple[Floats, float]:
    """For a total without groups: what each start adds to its job's least use, and the room left for all that."""
    uses = total.by_start(rules.farm)
    least = np.where(rules.allowed.any(axis=1), np.where(rules.allowed, uses, np.inf).min(axis=1), 0.0)
    return np.where(rules.allowed, uses - least[:, None], 0.0), float(total.ceiling - math.fsum(least))


def room_for_one(limit: Limit) -> Floats:
    """By period: an amount above this exceeds the limit, whatever the other jobs do."""
    # Where a use is negative, one job can make room for another.
    freed = sum(-part.min(axis=1).clip(max=0).sum() for part in amounts(limit))
    return np.asarray(limit.ceiling + 2 * tolerance(limit.ceiling) + freed * (1 + 1e-12))


def fits_alone(farm: Farm, limit: Limit) -> Bools:
    """Shape (jobs, periods): True for the starts where no single amount exceeds `room_for_one`."""
    room, limit = room_for_one(limit), limit.alone
    if sum(part.max() for part in amounts(limit)) <= room.min():
        return np.ones(farm.shape, dtype=bool)
    parts = (limit.while_active, limit.at_start, limit.at_end)
    active, first, last = (None if part is None else part > room for part in parts)
    fits: Bools = Use(while_active=active, at_start=first, at_end=last).by_start(farm) == 0
    if limit.profile is not None:
        for step, uses in enumerate(limit.profile.T[: farm.periods]):
            starts = slice(farm.periods - step)
            fits[:, starts] &= (uses[:, None] <= room[step:]) | (farm.duration[:, starts] <= step)
    return fits


def without(rules: Rules, plugins: Collection[str]) -> Rules:
    """The same rules, less those that the named plugins stated."""
    return Rules(rules.farm, (form for form in rules.forms if form.plugin not in plugins), rules.groups)
