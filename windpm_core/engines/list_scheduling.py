"""List scheduling: place the jobs one by one, the most urgent first, each where it ends soonest.

A campaign has many alike jobs on a long horizon, where HiGHS needs minutes for what this finds at once.
"""

from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.plans import plan_of
from windpm_core.model.rules import Rules, without

# The unit of penalty is one period outside a window, or one in which a ceiling of 0 is exceeded.
_PENALTY_PER_RAISED_CEILING = 30.0


def is_campaign(farm: Farm) -> bool:
    """Whether the farm is a site with jobs."""
    return bool(farm.history and farm.job_table)


def list_schedule(rules: Rules, soft: Collection[str] = ()) -> tuple[float, Ints] | None:
    """A penalty, and a schedule that breaks only the windows and limits of the plugins `soft`. None proves nothing.

    A soft ceiling is raised in all its open periods at once, and the jobs that follow use that room at no penalty.
    """
    farm, hard = rules.farm, without(rules, soft)
    if (urgency := _urgency(rules, hard)) is None:
        return None
    order, allowed = urgency
    limits = [each for limit in rules.limits if (each := limit.at_most(farm)).while_active is not None]
    is_soft = np.array([limit.plugin in soft for limit in limits], dtype=bool)
    room = np.array([limit.ceiling + tolerance(limit.ceiling) for limit in limits]).reshape(-1, farm.periods)
    is_open = np.array([limit.ceiling > 0 for limit in limits], dtype=bool).reshape(room.shape)
    faults = sum((form.fault.by_start(farm) for form in rules.windows if form.plugin in soft), np.zeros(farm.shape))
    period, starts, penalty = np.arange(farm.periods), np.zeros(len(farm.jobs), dtype=np.int64), 0.0
    for job in order:
        ends = np.minimum(farm.ends[job], farm.periods)
        first, _, lag, _ = rules.links[rules.links[:, 1] == job].T
        ready = (farm.ends[first, starts[first]] + lag).max(initial=0)
        uses = np.array([limit.while_active[job] for limit in limits]).reshape(room.shape)  # type: ignore[index]
        is_over = (uses > 0) & (uses > room)
        full, closed = _covered(is_over & is_open, ends), _covered(is_over & ~is_open, ends)
        cost = faults[job] + (_PENALTY_PER_RAISED_CEILING * (full > 0) + closed).sum(axis=0)
        fits = np.flatnonzero(allowed[job] & (period >= ready) & ~(full + closed)[~is_soft].any(axis=0))
        if not len(fits):
            return None
        starts[job] = start = fits[np.lexsort((-fits, ends[fits], cost[fits]))[0]]
        penalty += cost[start]
        room[:, start : ends[start]] -= uses[:, start : ends[start]]
        room -= (is_open & is_soft[:, None]) * np.where(is_open, room, 0).min(axis=1, keepdims=True).clip(max=0)
    return (penalty, starts) if _keeps_the_rest(hard, starts) else None


def _urgency(rules: Rules, hard: Rules) -> tuple[list[int], Bools] | None:
    """The backward pass of the critical path method: the jobs by latest start, and the starts that leave time."""
    farm, allowed = rules.farm, hard.allowed.copy()
    followers: dict[int, dict[int, int]] = {}  # With the fewest free periods before each.
    for first, second, lag, _ in rules.links.tolist():
        lags = followers.setdefault(first, {})
        lags[second] = max(lag, lags.get(second, 0))
    try:
        last_first = list(TopologicalSorter(followers).static_order())
    except CycleError:
        return None
    # A job is as urgent as all rules make it, also those that may be broken.
    latest = _last(np.where(rules.allowed.any(axis=1, keepdims=True), rules.usable, allowed))
    for job in last_first:
        for second, lag in followers.get(job, {}).items():
            allowed[job] &= farm.ends[job] + lag <= _last(allowed[second])
            latest[job] = min(latest[job], latest[second] - lag - farm.duration[job].min())
    return np.argsort(latest, kind="stable").tolist(), allowed


def _last(mask: Bools) -> Ints:
    """The position of the last True along the last axis, or -1."""
    return np.asarray(np.where(mask, np.arange(mask.shape[-1]), -1).max(axis=-1))


def _covered(mask: Bools, ends: Ints) -> Floats:
    """For each row and start: how many True periods a job covers that has these ends."""
    before = np.pad(mask.cumsum(axis=1), ((0, 0), (1, 0)))
    return np.asarray(before[:, ends] - before[:, :-1], dtype=float)


def _keeps_the_rest(rules: Rules, starts: Ints) -> bool:
    """Check what the placing does not look at, such as totals, floors, uses at a job's start, and maximum lags."""
    together = Footprint.of_plan(rules.farm, plan_of(rules.farm, starts)).together()
    first, second, _, most = rules.links.T
    return not (
        (starts[second] - rules.farm.ends[first, starts[first]] > most).any()
        or any(limit.excess(limit.load(together)[0]).any() for limit in rules.limits)
        or any(total.excess(total.load(together).sum()) for total in rules.totals)
    )
