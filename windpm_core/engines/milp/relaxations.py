"""The changes to the rules that would make a given schedule feasible, in a planner's words."""

import math
from collections.abc import Iterator

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.model.campaign import Resource
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import AllowedStarts, Limit, Order, Total
from windpm_core.model.naming import Edge
from windpm_core.model.own_rules import RESOURCES
from windpm_core.model.plans import plan_of
from windpm_core.model.problem import Problem
from windpm_core.results.diagnosis import Relaxation, during
from windpm_core.wording import counted, figure, listed, singular

_AMOUNTS_PER_RESOURCE = 4


def relaxations_for(problem: Problem, schedule: Ints) -> tuple[Relaxation, ...]:
    """The changes that together make the schedule keep every rule that has a form."""
    farm = problem.farm
    footprint = Footprint.of_plan(farm, plan_of(farm, schedule))
    return (
        *(each for window in problem.windows for each in _wider_window(farm, window, footprint)),
        *(each for limit in problem.limits for each in _higher_ceiling(problem, limit, footprint)),
        *(each for total in problem.totals for each in _higher_total(total, footprint)),
        *(each for order in problem.orders for each in _dropped_pairs(farm, order, footprint)),
    )


def longer_horizon(problem: Problem, possible: Bools) -> Relaxation:
    """The extra periods needed by the jobs that have no start in `possible`, of shape (jobs, periods)."""
    farm, stuck = problem.farm, ~possible.any(axis=1)
    first_start = problem.past.now - 1 if problem.past else 0
    ends = (np.arange(farm.periods) + farm.matrix("duration"))[stuck, first_start:]
    amount, jobs = float(ends.min(axis=1).max() - farm.periods), _names(farm, np.flatnonzero(stuck))
    message = f"add at least {farm.naming.count(amount)} to the horizon, or shorten the work on {listed(jobs)}"
    if farm.by_date:  # A site's horizon is always a year.
        message = f"shorten the work on {listed(jobs)}, which overruns the horizon by up to {farm.naming.count(amount)}"
    return Relaxation("horizon", message, amount, turbines=jobs)


def _wider_window(farm: Farm, window: AllowedStarts, footprint: Footprint) -> Iterator[Relaxation]:
    """Open the closed periods that the plan works in, and allow the periods that it starts and ends in."""
    if window.while_active is not None:
        cells = footprint.active
        if (closed := window.while_active[cells.job, cells.period] == 0).any():
            periods, jobs = _numbers(cells.period[closed]), _names(farm, cells.job[closed])
            message = f"allow work {during(farm, periods)} on {listed(jobs)}"
            yield Relaxation(window.plugin, message, float(len(periods)), periods=periods, turbines=jobs)
    edges = (
        ("start", window.at_start, window.fault.at_start, footprint.first),
        ("end", window.at_end, window.fault.at_end, footprint.last),
    )
    for verb, mask, distance, cells in edges:
        if mask is None or distance is None:
            continue
        off = distance[cells.job, cells.period].astype(np.int64)
        is_late = (cells.period >= off) & (mask[cells.job, cells.period - off] != 0)
        # By date, the jobs that miss the same release or deadline share one relaxation.
        missed = np.where(is_late, cells.period - off, -1 - cells.period - off)
        keys = missed if farm.by_date else cells.period
        for key in np.unique(keys[off > 0]).tolist():
            own = (off > 0) & (keys == key)
            periods, jobs = _numbers(cells.period[own]), _names(farm, cells.job[own])
            edge: Edge = "first" if verb == "start" else "last"
            when = during(farm, periods, edge)
            if len(periods) > 1:
                side, furthest = ("late", periods[-1]) if is_late[own].all() else ("early", periods[0])
                when = f"as {side} as {farm.naming.when(furthest, edge)}"
            message = f"let {listed(jobs) if farm.by_date else ', '.join(jobs)} {verb} {when}"
            yield Relaxation(window.plugin, message, float(off[own].max()), periods=periods, turbines=jobs)


def _higher_ceiling(problem: Problem, limit: Limit, footprint: Footprint) -> Iterator[Relaxation]:
    """Raise the ceiling wherever the plan exceeds it, or lower the floor."""
    farm, excess = problem.farm, limit.excess(limit.load(footprint.together())[0])
    over = np.flatnonzero(excess)
    fleet = farm.history.campaign.resources if farm.history and limit.plugin == RESOURCES else ()
    if resource := next((each for each in fleet if limit.resource == f"{each.name} places"), None):
        yield from _larger_fleet(problem, limit, resource, excess)
        return
    amounts = np.array([_rounded_up(amount) for amount in (excess - tolerance(limit.ceiling) / 2)[over]])
    for amount, periods in _few_groups(amounts, over):
        message = f"{_moved_bound(limit, amount)} {during(farm, periods)}"
        yield Relaxation(limit.plugin, message, amount, limit.resource, periods)


def _larger_fleet(problem: Problem, limit: Limit, resource: Resource, excess: Floats) -> Iterator[Relaxation]:
    """Hire whole units for what is left of the resource's season, and for the days on which it is needed but away."""
    farm = problem.farm
    in_season = (limit.ceiling > 0) & (np.arange(1, farm.periods + 1) >= (problem.past.now if problem.past else 1))
    for days in (in_season, ~in_season & (excess > 0)):
        if units := math.ceil(excess[days].max(initial=0) / resource.serves):
            periods = _numbers(np.flatnonzero(days))
            when = during(farm, range(periods[0], periods[-1] + 1) if days is in_season else periods)
            message = f"raise the count of {resource.name} by {units} {when}"
            yield Relaxation(limit.plugin, message, float(units), resource.name, periods)


def _higher_total(total: Total, footprint: Footprint) -> Iterator[Relaxation]:
    """The same for a total."""
    if excess := float(total.excess(total.load(footprint.together()).sum())):
        amount = _rounded_up(excess - float(tolerance(total.ceiling)) / 2)
        yield Relaxation(total.plugin, f"{_moved_bound(total, amount)} in all", amount, total.resource)


def _moved_bound(form: Limit | Total, amount: float) -> str:
    resource = singular(form.resource) if amount == 1 else form.resource
    return f"lower the floor by {figure(amount)} {resource}" if form.is_floor else f"{figure(amount)} more {resource}"


def _few_groups(amounts: Floats, periods: Ints) -> Iterator[tuple[float, tuple[int, ...]]]:
    """The periods grouped by amount, largest first. If there are many amounts, close ones share their maximum."""
    levels = np.unique(amounts)[::-1]
    for band in np.array_split(levels, min(len(levels), _AMOUNTS_PER_RESOURCE)) if len(levels) else ():
        yield float(band[0]), _numbers(periods[np.isin(amounts, band)])


def _dropped_pairs(farm: Farm, order: Order, footprint: Footprint) -> Iterator[Relaxation]:
    """Drop the precedence pairs that the plan breaks, or change their lag if that is enough."""
    for first, second in dict.fromkeys(map(tuple, order.pairs.tolist())):
        free = int(footprint.first.period[second] - footprint.last.period[first]) - 1
        pair = farm.jobs[first], farm.jobs[second]
        if free < 0:
            message = f"drop the rule that {pair[0]} ends before {pair[1]} begins"
            yield Relaxation(order.plugin, message, 1.0, turbines=pair)
        elif off := max(order.min_lag - free, 0 if order.max_lag is None else free - order.max_lag, 0):
            message = f"allow {counted(free, f'free {farm.naming.unit}')} between {pair[0]} and {pair[1]}"
            yield Relaxation(order.plugin, message, float(off), turbines=pair)


def _rounded_up(amount: float) -> float:
    """Round up to three significant digits or to an integer, so that the printed figure is enough."""
    scale = 10 ** max(2 - math.floor(math.log10(amount)), 0)
    return float(math.ceil(amount * scale) / scale)


def _numbers(periods: Ints) -> tuple[int, ...]:
    """The distinct periods, counted from 1."""
    return tuple((np.unique(periods) + 1).tolist())


def _names(farm: Farm, jobs: Ints) -> tuple[str, ...]:
    return tuple(farm.jobs[i] for i in np.unique(jobs))
