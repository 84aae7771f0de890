"""From a problem's forms to the kernel's arrays."""

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.engines.compiled.layout import BLOCK, DRAWS, Extras, Indices, Model, State
from windpm_core.engines.compiled.resources import Resources, by_owner, indices, is_plain, reach_by_period
from windpm_core.model.forms import LostPowerCurve, PeriodCurve
from windpm_core.model.groups import Groups
from windpm_core.model.problem import Problem

_KNOTS = 2048
_EXACT_CELLS = 500_000


def pack(problem: Problem) -> Model:
    """Lay the problem's forms out for the kernel. Black-box plugins are left out."""
    farm, allowed = problem.farm, problem.allowed
    jobs, periods = farm.shape
    linear = [k for k, goal in enumerate(problem.goals) if goal.start_values]
    values = np.empty((len(linear), jobs, periods))
    for slot, k in enumerate(linear):
        values[slot] = problem.signs[k] * problem.goals[k].unshared().by_start(farm)
    lost = next((form for form in problem.forms if isinstance(form, LostPowerCurve)), None)
    curved, curves, knots_per_mw = _lost_power_curves(problem, lost)
    longest = np.where(allowed, farm.duration, 1).max(axis=1)
    resources = Resources(problem, [form for _, form in _own_loads(problem)], int(longest.max()), 1 + len(linear))
    first_link, links = _links(problem, len(resources.ceilings))
    first_use, uses, peaks = resources.uses()
    return Model(
        ends=indices(np.where(allowed, farm.ends, 0)),
        spans=indices(np.column_stack([allowed.argmax(axis=1), periods - allowed[:, ::-1].argmax(axis=1), longest])),
        values=values,
        value_goals=indices(linear),
        power=np.zeros(farm.shape) if not lost or lost.while_active is None else lost.while_active.copy(order="C"),
        curves=curves,
        curve_goals=indices(curved),
        knots_per_mw=knots_per_mw,
        ceilings=np.concatenate([resources.ceilings, np.zeros(len(links) // 2)]),
        first_use=first_use,
        uses=uses,
        peaks=peaks,
        amounts=resources.amounts(),
        first_link=first_link,
        links=links,
        gumbels=np.random.default_rng(0).gumbel(size=DRAWS + periods),
        exponentials=np.random.default_rng(1).exponential(size=DRAWS),
        goals=len(problem.goals),
        extras=_extras(problem, lost, linear, resources) if has_extras(problem) else None,
    )


def has_extras(problem: Problem) -> bool:
    """Whether the problem's model has `Extras`, for which the kernel is compiled separately."""
    plain_limits = all(map(is_plain, problem.limits))
    return bool(problem.groups or problem.totals or _own_loads(problem) or _chains(problem) or not plain_limits)


def fresh_state(model: Model) -> State:
    """A state with no job placed."""
    jobs, periods = model.ends.shape
    return State(
        starts=np.full(jobs, -1, dtype=np.int32),
        lost=np.zeros(periods),
        curve_now=np.zeros(periods),
        totals=np.zeros(model.goals),
        excess=-model.ceilings,
        penalty_weights=np.ones(len(model.ceilings)),
        violated=np.array([(model.ceilings < 0).sum()], dtype=np.int64),
        random=np.ones(1, dtype=np.uint64),
        weights=np.ones(model.goals + 1),
        period_weights=np.ones(periods),
        curve=model.curves[0] if len(model.curves) == 1 else model.curves.sum(axis=0),
        start_costs=np.zeros((jobs, periods)),
        prefix_sums=np.zeros(periods + 1),
        costs=np.zeros(periods),
        touched=np.zeros(periods, dtype=np.int64),
        under_way=np.zeros((model.extras.shared.shape[1] if model.extras else 0, periods), dtype=np.int32),
        loads=np.zeros((len(model.extras.load_goals) if model.extras else 0, periods)),
        block=np.zeros((2 * BLOCK, 2), dtype=np.int64),
    )


def _extras(problem: Problem, lost: PeriodCurve | None, linear: list[int], resources: Resources) -> Extras:
    groups, own_loads = Groups.stacked([problem.groups, _chains(problem)]), _own_loads(problem)
    by_objective = [None if (own := problem.goals[k].while_any) is None else problem.signs[k] * own for k in linear]
    slots = [lost.while_any if lost else None, *by_objective, *resources.shared]
    shared = np.zeros((len(slots), len(groups), problem.farm.periods))
    for slot, amounts in enumerate(slots):
        shared[slot, : len(problem.groups)] = 0.0 if amounts is None else amounts
    first_member, members = by_owner(np.column_stack([groups.group, groups.job]), len(groups))
    return Extras(
        *resources.terms(),
        *_load_curves(problem, own_loads),
        load_goals=indices([k for k, _ in own_loads]),
        first_group=indices(groups.first),
        groups=indices(groups.group),
        first_member=first_member,
        members=members.ravel(),
        shared=shared,
        first_chain=len(problem.groups),
    )


def _own_loads(problem: Problem) -> list[tuple[int, PeriodCurve]]:
    """The curves that have a load of their own, with their objectives' positions."""
    return [(k, form) for k, goal in enumerate(problem.goals) for form in goal.curves if not _reads_power(form)]


def _reads_power(form: PeriodCurve) -> bool:
    return isinstance(form, LostPowerCurve)


def _lost_power_curves(problem: Problem, lost: PeriodCurve | None) -> tuple[list[int], Floats, Floats]:
    """The model's `curve_goals`, `curves` and `knots_per_mw`."""
    if lost is None:
        return [], np.zeros((0, problem.farm.periods, 2)), np.zeros(problem.farm.periods)
    forms = {k: own for k, goal in enumerate(problem.goals) if (own := [*filter(_reads_power, goal.curves)])}
    flat_from = np.max([form.flat_from for own in forms.values() for form in own], axis=0)
    knots, steps = _knots(lost, np.minimum(flat_from, reach_by_period(lost)[1]))
    loads = np.arange(knots + 2)[:, None] * steps
    curves = [problem.signs[k] * problem.goals[k].curve(loads, own).T for k, own in forms.items()]
    return list(forms), np.array(curves, order="C"), 1 / steps


def _load_curves(problem: Problem, forms: list[tuple[int, PeriodCurve]]) -> tuple[Floats, Floats]:
    """The `load_curves` and `load_axes` for the `_own_loads`."""
    tables, axes = [], np.zeros((len(forms), problem.farm.periods, 2))
    for row, (k, form) in enumerate(forms):
        least, most = np.broadcast_arrays(*reach_by_period(form), form.flat_from)[:2]
        knots, steps = _knots(form, np.minimum(form.flat_from, most) - least)
        # A curve need not be defined beyond the loads that can occur.
        loads = np.minimum(least + np.arange(knots + 2)[:, None] * steps, most)
        tables.append(problem.signs[k] * problem.goals[k].curve(loads, [form]).T)
        axes[row] = np.column_stack([least, 1 / steps])
    width = max((table.shape[1] for table in tables), default=2)
    padded = [np.pad(table, ((0, 0), (0, width - table.shape[1])), mode="edge") for table in tables]
    return np.array(padded, order="C").reshape(len(forms), problem.farm.periods, width), axes


def _knots(form: PeriodCurve, reach: Floats) -> tuple[int, Floats]:
    """How many evenly spaced knots cover a range of loads in each period, and their distance.

    If all amounts are multiples of one step, every possible load is a knot and the table is exact.
    """
    amounts = np.abs(np.concatenate([part.ravel() for part in form.amounts.values()]))
    reach = np.maximum(reach, amounts[amounts > 0].min(initial=1.0))
    thousandths = amounts * 1000
    if thousandths.max() < 1e15 and np.allclose(thousandths, np.round(thousandths), rtol=0, atol=1e-6):
        common = max(int(np.gcd.reduce(np.round(thousandths).astype(np.int64))), 1) / 1000
        if (needed := int(np.ceil(reach.max() / common))) <= max(_KNOTS, _EXACT_CELLS // len(reach)):
            return needed, np.full(reach.shape, common)
    return _KNOTS, reach / _KNOTS


def _links(problem: Problem, first_cell: int) -> tuple[Indices, Indices]:
    first, second, *lags = problem.links.T
    cells, yes = first_cell + np.arange(len(first)), np.ones_like(first)
    rows = [
        np.column_stack([first, cells, second, yes, *lags]),
        np.column_stack([second, cells, first, 0 * yes, *lags]),
    ]
    return by_owner(np.concatenate(rows), len(problem.farm.jobs))


def _chains(problem: Problem) -> Groups:
    """The connected components of the jobs that maximum lags tie together, found by label propagation."""
    first, second = problem.links[problem.links[:, 3] < problem.farm.periods, :2].T
    jobs: Ints = np.arange(len(problem.farm.jobs))
    label = jobs.copy()
    while (label[first] != label[second]).any():
        np.minimum.at(label, np.append(first, second), label[np.append(second, first)])
        label = label[label]
    components = Groups((len(jobs), len(jobs)), label, jobs)
    return components.only(components.sizes > 1)
