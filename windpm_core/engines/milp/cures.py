"""The changes to the rules under which a given schedule keeps them, in a planner's words."""

import math
import re
from collections.abc import Iterator

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import AllowedStarts, Limit, Order
from windpm_core.model.plans import plan_of
from windpm_core.model.problem import Problem
from windpm_core.results.diagnosis import Cure, when
from windpm_core.wording import counted, figure, listed

_AMOUNTS_PER_RESOURCE = 4


def cures_for(problem: Problem, schedule: Ints) -> tuple[Cure, ...]:
    farm = problem.farm
    footprint = Footprint.of_plan(farm, plan_of(farm, schedule))
    return (
        *(cure for window in problem.windows for cure in _wider(farm, window, footprint)),
        *(cure for limit in problem.limits for cure in _higher(farm, limit, footprint)),
        *(cure for order in problem.orders for cure in _dropped(farm, order, footprint)),
    )


def longer_horizon(farm: Farm, stuck: Bools, first_start: int) -> Cure:
    """For turbines that fit nowhere from `first_start` on."""
    ends = (np.arange(farm.periods) + farm.matrix("duration"))[stuck, first_start:]
    amount, turbines = float(ends.min(axis=1).max() - farm.periods), _names(farm, np.flatnonzero(stuck))
    message = f"add at least {counted(amount, 'period')} to the horizon, or shorten the work on {listed(turbines)}"
    return Cure("horizon", message, amount, turbines=turbines)


def _wider(farm: Farm, window: AllowedStarts, footprint: Footprint) -> Iterator[Cure]:
    if window.while_active is not None:
        cells = footprint.active
        if (closed := window.while_active[cells.turbine, cells.period] == 0).any():
            periods, turbines = _numbers(cells.period[closed]), _names(farm, cells.turbine[closed])
            message = f"allow work in {when(farm, periods)} on {listed(turbines)}"
            yield Cure(window.plugin, message, float(len(periods)), periods=periods, turbines=turbines)
    edges = ("start", window.fault.at_start, footprint.first), ("end", window.fault.at_end, footprint.last)
    for verb, distance, cells in edges:
        if distance is None:
            continue
        off = distance[cells.turbine, cells.period]
        for period in np.unique(cells.period[off > 0]).tolist():
            own = (off > 0) & (cells.period == period)
            turbines = _names(farm, cells.turbine[own])
            message = f"let {', '.join(turbines)} {verb} in {when(farm, [period + 1])}"
            yield Cure(window.plugin, message, float(off[own].max()), periods=(period + 1,), turbines=turbines)


def _higher(farm: Farm, limit: Limit, footprint: Footprint) -> Iterator[Cure]:
    excess = limit.excess(limit.load(footprint).sum(axis=0))
    over = np.flatnonzero(excess)
    amounts = np.array([_rounded_up(amount) for amount in (excess - tolerance(limit.ceiling) / 2)[over]])
    for amount, periods in _few_groups(amounts, over):
        resource = _singular(limit.resource) if amount == 1 else limit.resource
        message = f"{figure(amount)} more {resource} in {when(farm, periods)}"
        yield Cure(limit.plugin, message, amount, limit.resource, periods)


def _few_groups(amounts: Floats, periods: Ints) -> Iterator[tuple[float, tuple[int, ...]]]:
    """The periods by amount, the largest first. Where amounts are many, close ones are raised to their largest."""
    levels = np.unique(amounts)[::-1]
    for band in np.array_split(levels, min(len(levels), _AMOUNTS_PER_RESOURCE)) if len(levels) else ():
        yield float(band[0]), _numbers(periods[np.isin(amounts, band)])


def _dropped(farm: Farm, order: Order, footprint: Footprint) -> Iterator[Cure]:
    for first, second in dict.fromkeys(map(tuple, order.pairs.tolist())):
        if footprint.last.period[first] >= footprint.first.period[second]:
            pair = farm.turbines[first], farm.turbines[second]
            yield Cure(order.plugin, f"drop the rule that {pair[0]} ends before {pair[1]} begins", 1.0, turbines=pair)


def _rounded_up(amount: float) -> float:
    """To three digits or a whole number, so that the figure as printed is enough."""
    scale = 10 ** max(2 - math.floor(math.log10(amount)), 0)
    return float(math.ceil(amount * scale) / scale)


def _singular(resource: str) -> str:
    """`vessel journeys` and `turbines of group 2` lose an s; `kg of greenhouse gas` does not."""
    head, of, rest = resource.partition(" of ")
    return re.sub(r"(?<=\w[^\Wsuai])(?<![sxhi]e)s\b", "", head, count=1) + of + rest


def _numbers(periods: Ints) -> tuple[int, ...]:
    return tuple((np.unique(periods) + 1).tolist())


def _names(farm: Farm, turbines: Ints) -> tuple[str, ...]:
    return tuple(farm.turbines[i] for i in np.unique(turbines))
