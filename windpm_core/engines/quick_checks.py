"""Proofs of infeasibility that need no search and no solver."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

import numpy as np

from windpm_core.arrays import Bools, tolerance
from windpm_core.model.farm import Farm
from windpm_core.model.forms import Limit
from windpm_core.model.rules import Rules, amounts, fits_alone
from windpm_core.results.diagnosis import when
from windpm_core.wording import counted, figure, listed


def quick_checks(rules: Rules) -> list[str]:
    """Test some necessary conditions. Returns a sentence for each that fails; any one proves that no plan exists."""
    if not rules.allowed.any(axis=1).all():
        return list(_without_a_start(rules))
    workable = _workable_periods(rules.farm, rules.allowed)
    findings = list(_impossible_orders(rules))
    for limit in rules.limits:
        found = next(_overloads(rules.farm, rules.allowed, workable, limit), None)
        findings += [f"{limit.plugin}: {found}"] if found else []
    return findings


def _without_a_start(rules: Rules) -> Iterator[str]:
    """Name the turbines that have no allowed start, and the rules that cause it."""
    farm = rules.farm
    stuck = ~rules.allowed.any(axis=1)
    fits = (farm.ends <= farm.periods)[stuck]
    masks = np.array([fits, *(window.allowed(farm)[stuck] for window in rules.windows)])
    # A deletion filter for each turbine: a rule is not needed as a cause if the others still leave no start.
    needed = np.ones(masks.shape[:2], dtype=bool)
    for rule in range(1, len(masks)):
        needed[rule] = False
        needed[rule] = np.any((masks | ~needed[..., None]).all(axis=0), axis=1)
    causes: dict[str, list[str]] = {}
    for i, own in zip(np.flatnonzero(stuck), needed[1:].T, strict=True):
        whys = [f"{form.why} ({form.plugin})" for form, counts in zip(rules.windows, own, strict=True) if counts]
        cause = f"wherever it fits in the horizon, it {' or '.join(whys)}"
        too_long = f"the job is too long for the horizon of {counted(farm.periods, 'period')}"
        causes.setdefault(cause if whys else too_long, []).append(farm.turbines[i])
    for cause, turbines in causes.items():
        yield f"{_each_of(turbines)} has no allowed start: {cause}"


def _impossible_orders(rules: Rules) -> Iterator[str]:
    """Find a cycle in the precedence graph, or a chain of jobs that cannot fit."""
    plugins = ", ".join(dict.fromkeys(order.plugin for order in rules.orders))
    predecessors: dict[int, list[int]] = {}
    for first, second in (pair for order in rules.orders for pair in order.pairs.tolist()):
        predecessors.setdefault(second, []).append(first)
    try:
        in_order = list(TopologicalSorter(predecessors).static_order())
    except CycleError as error:
        cycle = " before ".join(rules.farm.turbines[i] for i in error.args[1])
        yield f"{plugins}: the order runs in a circle: {cycle}"
        return
    if chain := _chain_too_long(rules, in_order, predecessors):
        yield f"{plugins}: {chain}"


def _chain_too_long(rules: Rules, in_order: list[int], predecessors: dict[int, list[int]]) -> str | None:
    """The forward pass of the critical path method: describe the first chain whose last job has no start left."""
    farm = rules.farm
    earliest_end: dict[int, int] = {}
    waits_for: dict[int, int] = {}
    for i in in_order:
        if i in predecessors:
            waits_for[i] = max(predecessors[i], key=earliest_end.__getitem__)
        ready = earliest_end[waits_for[i]] if i in predecessors else 0
        ends = farm.ends[i, ready:][rules.allowed[i, ready:]]
        if not len(ends):
            chain = [i]
            while chain[-1] in waits_for:
                chain.append(waits_for[chain[-1]])
            names = [farm.turbines[link] for link in reversed(chain)]
            shown = names if len(names) <= 8 else [*names[:3], f"{len(names) - 6} more", *names[-3:]]
            return (
                f"the chain {', '.join(shown)} does not fit: {names[-2]} ends in {when(farm, [ready])} "
                f"at the soonest, and {names[-1]} has no allowed start after that"
            )
        earliest_end[i] = int(ends.min())
    return None


def _workable_periods(farm: Farm, allowed: Bools) -> Bools:
    """By period: whether any allowed outage covers it."""
    reach = np.maximum.accumulate(np.where(allowed, farm.ends, 0).max(axis=0))
    return np.greater(reach, np.arange(farm.periods))


def _overloads(farm: Farm, allowed: Bools, workable: Bools, limit: Limit) -> Iterator[str]:
    """Find a ceiling below 0, a job that exceeds the ceiling by itself, or more total use than total capacity."""
    room = limit.ceiling + 2 * tolerance(limit.ceiling)
    parts = amounts(limit)
    # Where a use is negative, one job can make room for another.
    non_negative = all(part.min() >= 0 for part in parts)
    if len(short := np.flatnonzero((room < 0) & (non_negative | ~workable))):
        worst = figure(-limit.ceiling[short].min())
        yield f"with no turbine down, {when(farm, short + 1)} would still lack up to {worst} {limit.resource}"
    if non_negative and sum(part.max() for part in parts) > room[workable].min():
        too_large = np.flatnonzero(~(allowed & fits_alone(farm, limit)).any(axis=1))
        if len(too_large):
            turbines = _each_of([farm.turbines[i] for i in too_large])
            yield f"{turbines} alone needs more {limit.resource} than there is room for, wherever it starts"
    needed, available = np.where(allowed, limit.by_start(farm), np.inf).min(axis=1).sum(), room[workable].sum()
    rounding = 1e-12 * farm.duration.size * sum(max(part.max(), -part.min()) for part in parts)
    if needed > available + rounding:
        yield (
            f"summed over the {counted(workable.sum(), 'period')} open to work, the jobs need at least "
            f"{figure(needed)} {limit.resource}, and there is room for {figure(limit.ceiling[workable].sum())}"
        )


def _each_of(turbines: list[str]) -> str:
    return turbines[0] if len(turbines) == 1 else f"each of {listed(turbines)}"
