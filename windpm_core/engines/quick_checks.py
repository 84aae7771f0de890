"""Proofs of infeasibility that need no search and no solver."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from windpm_core.arrays import Bools, tolerance
from windpm_core.model.farm import Farm
from windpm_core.model.forms import Limit, Total
from windpm_core.model.rules import Rules, above_least, amounts, fits_alone
from windpm_core.results.diagnosis import during, when
from windpm_core.wording import counted, figure, figures_apart, listed


def quick_checks(rules: Rules) -> list[str]:
    """Test some necessary conditions. Returns a sentence for each that fails; any one proves that no plan exists."""
    if not rules.allowed.any(axis=1).all():
        return list(_without_a_start(rules))
    workable = _workable_periods(rules.farm, rules.allowed)
    findings = list(_impossible_orders(rules))
    for limit in rules.limits:
        found = next(_overloads(rules.farm, rules.allowed, workable, limit), None)
        findings += [f"{limit.plugin}: {found}"] if found else []
    findings += [f"{total.plugin}: {found}" for total in rules.totals if (found := _beyond_total(rules, total))]
    return findings


def _without_a_start(rules: Rules) -> Iterator[str]:
    """Name the jobs that have no allowed start, and the rules that cause it."""
    farm = rules.farm
    stuck = ~rules.allowed.any(axis=1)
    fits = (farm.ends <= farm.periods)[stuck]
    masks = np.array([fits, *(window.allowed(farm)[stuck] for window in rules.windows)])
    # A deletion filter for each job: a rule is not needed as a cause if the others still leave no start.
    needed = np.ones(masks.shape[:2], dtype=bool)
    for rule in range(1, len(masks)):
        needed[rule] = False
        needed[rule] = np.any((masks | ~needed[..., None]).all(axis=0), axis=1)
    causes: dict[str, list[str]] = {}
    for i, own in zip(np.flatnonzero(stuck), needed[1:].T, strict=True):
        whys = [f"{form.why} ({form.plugin})" for form, counts in zip(rules.windows, own, strict=True) if counts]
        cause = f"wherever it fits in the horizon, it {' or '.join(whys)}"
        too_long = f"the job is too long for the horizon of {farm.naming.count(farm.periods)}"
        causes.setdefault(cause if whys else too_long, []).append(_with_row(farm, i))
    for cause, jobs in causes.items():
        yield f"{_each_of(jobs)} has no allowed start: {cause}"


def _impossible_orders(rules: Rules) -> Iterator[str]:
    """Find a cycle in the precedence graph, or a chain of jobs that cannot fit."""
    predecessors: dict[int, dict[int, int]] = {}  # With the fewest free periods after each.
    for first, second, lag, _ in rules.links.tolist():
        lags = predecessors.setdefault(second, {})
        lags[first] = max(lag, lags.get(first, 0))
    try:
        in_order = list(TopologicalSorter(predecessors).static_order())
    except CycleError as error:
        cycle = " before ".join(rules.farm.jobs[i] for i in error.args[1])
        yield f"{_ordering(rules, error.args[1])}: the order runs in a circle: {cycle}"
        return
    if chain := _chain_too_long(rules, in_order, predecessors):
        yield chain


def _chain_too_long(rules: Rules, in_order: list[int], predecessors: dict[int, dict[int, int]]) -> str | None:
    """The forward pass of the critical path method: describe the first chain whose last job has no start left."""
    farm = rules.farm
    earliest_end: dict[int, int] = {}
    waits_for: dict[int, int] = {}
    for i in in_order:
        ready_after = {first: earliest_end[first] + lag for first, lag in predecessors.get(i, {}).items()}
        if ready_after:
            waits_for[i] = max(ready_after, key=ready_after.__getitem__)
        ready = max(ready_after.values(), default=0)
        ends = farm.ends[i, ready:][rules.allowed[i, ready:]]
        if not len(ends):
            chain = [i]
            while chain[-1] in waits_for:
                chain.append(waits_for[chain[-1]])
            names = [farm.jobs[link] for link in reversed(chain)]
            shown = names if len(names) <= 8 else [*names[:3], f"{len(names) - 6} more", *names[-3:]]
            end = earliest_end[waits_for[i]]
            lag = f" and the {counted(ready - end, f'free {farm.naming.unit}')} between them" if ready > end else ""
            return (
                f"{_ordering(rules, chain[::-1])}: the chain {', '.join(shown)} does not fit: "
                f"{names[-2]} ends {during(farm, [end], 'last')} at the soonest, "
                f"and {_with_row(farm, i)} has no allowed start after that{lag}"
            )
        earliest_end[i] = int(ends.min())
    return None


def _ordering(rules: Rules, chain: list[int]) -> str:
    """The plugins that put each of these jobs before the next."""
    links = set(pairwise(chain))
    stating = (order.plugin for order in rules.orders if not links.isdisjoint(map(tuple, order.pairs.tolist())))
    return ", ".join(dict.fromkeys(stating))


def _workable_periods(farm: Farm, allowed: Bools) -> Bools:
    """By period: whether any allowed outage covers it."""
    reach = np.maximum.accumulate(np.where(allowed, farm.ends, 0).max(axis=0))
    return np.greater(reach, np.arange(farm.periods))


def _overloads(farm: Farm, allowed: Bools, workable: Bools, limit: Limit) -> Iterator[str]:
    """Find a ceiling below 0, a job that exceeds the ceiling by itself, or more total use than total capacity."""
    room = limit.ceiling + 2 * tolerance(limit.ceiling)
    parts = amounts(limit.alone)
    # Where a use is negative, one job can make room for another.
    non_negative = all(part.min() >= 0 for part in amounts(limit))
    open_to_use = workable if limit.after_end is None else np.maximum.accumulate(workable)
    if len(short := np.flatnonzero((room < 0) & (non_negative | ~open_to_use))):
        worst, periods = f"{figure(-limit.ceiling[short].min())} {limit.resource}", when(farm, short + 1)
        if limit.is_floor:
            yield f"{periods} must use up to {worst}, and no job can use any then"
        else:
            yield f"with no turbine down, {periods} would still lack up to {worst}"
    if non_negative and sum(part.max() for part in parts) > room[workable].min():
        too_large = np.flatnonzero(~(allowed & fits_alone(farm, limit)).any(axis=1))
        if len(too_large) and not limit.is_floor:
            jobs = _each_of([_with_row(farm, i) for i in too_large])
            yield f"{jobs} alone needs more {limit.resource} than there is room for, wherever it starts"
    needed = np.where(allowed, limit.at_least(farm).by_start(farm), np.inf).min(axis=1).sum()
    rounding = 1e-12 * farm.duration.size * sum(max(part.max(), -part.min()) for part in parts)
    if needed > room[open_to_use].sum() + rounding:
        beyond = _beyond(limit, needed, limit.ceiling[open_to_use].sum())
        yield f"summed over the {farm.naming.count(open_to_use.sum())} open to work, {beyond}"


def _beyond_total(rules: Rules, total: Total) -> str | None:
    """Say so if the jobs exceed a total even when each takes the start at which it uses least."""
    least = total.at_least(rules.farm)
    room, ceiling = above_least(least, rules)[1], float(total.ceiling)
    cancelled = 1e-12 * np.abs(np.where(rules.allowed, least.by_start(rules.farm), np.inf).min(axis=1)).sum()
    if room < -2 * tolerance(total.ceiling) - cancelled:
        return f"wherever they start, {_beyond(total, ceiling - room, ceiling)}"
    return None


def _beyond(form: Limit | Total, needed: float, ceiling: float) -> str:
    if form.is_floor:
        most, floor = figures_apart(-needed, -ceiling)
        return f"the jobs use at most {most} {form.resource}, and must use {floor}"
    least, room = figures_apart(needed, ceiling)
    return f"the jobs need at least {least} {form.resource}, and there is room for {room}"


def _with_row(farm: Farm, job: int | np.integer) -> str:
    return f"{farm.jobs[job]} ({farm.row_of(int(job))})" if farm.job_table else farm.jobs[job]


def _each_of(jobs: list[str]) -> str:
    return jobs[0] if len(jobs) == 1 else f"each of {listed(jobs)}"
