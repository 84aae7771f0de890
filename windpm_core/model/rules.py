"""The rules that have a form, sorted by form."""

from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np

from windpm_core.arrays import Bools, Floats, tolerance
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Form, Limit, Order, Use


class Rules:
    """The forms of some constraints on a farm. This is all that a question about feasibility needs.

    Args:
        farm: The farm that the forms were fitted to.
        forms: Fitted forms. Those of objectives are passed over.
    """

    def __init__(self, farm: Farm, forms: Iterable[Form]) -> None:
        self.farm, self.forms = farm, list(forms)
        self.windows = tuple(form for form in self.forms if isinstance(form, AllowedStarts))
        self.limits = tuple(form for form in self.forms if isinstance(form, Limit))
        self.orders = tuple(form for form in self.forms if isinstance(form, Order))

    @cached_property
    def allowed(self) -> Bools:
        """Shape (turbines, periods): True where an outage may start.

        Such an outage ends inside the horizon, and no `AllowedStarts` forbids it.
        """
        allowed: Bools = self.farm.ends <= self.farm.periods
        for window in self.windows:
            allowed &= window.allowed(self.farm)
        return allowed

    @cached_property
    def usable(self) -> Bools:
        """The allowed starts that exceed no limit by themselves. A turbine that has none keeps its allowed starts."""
        fits = np.logical_and.reduce([self.allowed, *(fits_alone(self.farm, limit) for limit in self.limits)])
        return np.where(fits.any(axis=1, keepdims=True), fits, self.allowed)


def amounts(use: Use) -> list[Floats]:
    """The timings and the profile that a form gives."""
    return [part for part in (use.while_active, use.at_start, use.at_end, use.profile) if part is not None]


def room_for_one(limit: Limit) -> Floats:
    """By period: an amount above this exceeds the limit, whatever the other turbines do."""
    # Where a use is negative, one job can make room for another.
    freed = sum(-part.min(axis=1).clip(max=0).sum() for part in amounts(limit))
    return np.asarray(limit.ceiling + 2 * tolerance(limit.ceiling) + freed * (1 + 1e-12))


def fits_alone(farm: Farm, limit: Limit) -> Bools:
    """Shape (turbines, periods): True for the starts where no single amount exceeds `room_for_one`."""
    room = room_for_one(limit)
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
    return Rules(rules.farm, (form for form in rules.forms if form.plugin not in plugins))
