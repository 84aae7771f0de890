"""From a problem's forms to the kernel's arrays."""

import numpy as np

from windpm_core.arrays import Floats, tolerance
from windpm_core.engines.compiled.kernel import DRAWS
from windpm_core.engines.compiled.layout import Indices, Model, State
from windpm_core.model.evaluation import Goal
from windpm_core.model.forms import Limit
from windpm_core.model.problem import Problem
from windpm_core.model.rules import room_for_one

_KNOTS = 2048
_EXACT_CELLS = 500_000


def pack(problem: Problem) -> Model:
    """Lay the problem's forms out for the kernel. Black-box plugins are left out."""
    farm, allowed = problem.farm, problem.allowed
    turbines, periods = farm.shape
    linear = [k for k, goal in enumerate(problem.goals) if goal.start_values]
    curved = [k for k, goal in enumerate(problem.goals) if goal.curves]
    values = np.empty((len(linear), turbines, periods))
    for slot, k in enumerate(linear):
        values[slot] = problem.signs[k] * problem.goals[k].by_start(farm)
    power = np.array(farm.matrix("power_mw"), order="C") if curved else np.zeros(farm.shape)
    curves, knots_per_mw = _tabulated([problem.goals[k] for k in curved], power, periods)
    longest = np.where(allowed, farm.duration, 1).max(axis=1)
    ceilings, first_use, uses, peaks, amounts = _uses(problem, int(longest.max()))
    first_link, links = _links(problem, len(ceilings))
    return Model(
        ends=_indices(np.where(allowed, farm.ends, 0)),
        spans=_indices(np.column_stack([allowed.argmax(axis=1), periods - allowed[:, ::-1].argmax(axis=1), longest])),
        values=values,
        value_goals=_indices(linear),
        power=power,
        curves=curves * problem.signs[curved, None, None],
        curve_goals=_indices(curved),
        knots_per_mw=knots_per_mw,
        ceilings=np.concatenate([ceilings, np.zeros(len(links) // 2)]),
        first_use=first_use,
        uses=uses,
        peaks=peaks,
        amounts=amounts,
        first_link=first_link,
        links=links,
        gumbels=np.random.default_rng(0).gumbel(size=DRAWS + periods),
        exponentials=np.random.default_rng(1).exponential(size=DRAWS),
        goals=len(problem.goals),
    )


def fresh_state(model: Model) -> State:
    """A state with no turbine placed."""
    turbines, periods = model.ends.shape
    return State(
        starts=np.full(turbines, -1, dtype=np.int32),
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
        start_costs=np.zeros((turbines, periods)),
        prefix_sums=np.zeros(periods + 1),
        costs=np.zeros(periods),
        touched=np.zeros(periods, dtype=np.int64),
    )


def _indices(values: object) -> Indices:
    return np.array(values, dtype=np.int32, order="C")


def _tabulated(goals: list[Goal], power: Floats, periods: int) -> tuple[Floats, Floats]:
    """Each curve at evenly spaced knots, and the knots per MW.

    If all powers are multiples of one step, every possible loss is a knot and the table is exact.
    """
    if not goals:
        return np.zeros((0, periods, 2)), np.zeros(periods)
    flat_from = np.max([form.flat_from for goal in goals for form in goal.curves], axis=0)
    smallest = power[power > 0].min(initial=1.0)
    reach = np.maximum(np.minimum(flat_from, power.sum(axis=0)), smallest)
    knots, steps = _KNOTS, reach / _KNOTS
    thousandths = power * 1000
    if thousandths.max() < 1e15 and np.allclose(thousandths, np.round(thousandths), rtol=0, atol=1e-6):
        common = max(int(np.gcd.reduce(np.round(thousandths).astype(np.int64), axis=None)), 1) / 1000
        if (needed := int(np.ceil(reach.max() / common))) <= max(_KNOTS, _EXACT_CELLS // periods):
            knots, steps = needed, np.full(reach.shape, common)
    lost = np.arange(knots + 2)[:, None] * steps
    return np.array([goal.curve(lost).T for goal in goals], order="C"), 1 / steps


def _uses(problem: Problem, longest: int) -> tuple[Floats, Indices, Indices, Floats, Floats]:
    """The model's `ceilings`, `first_use`, `uses`, `peaks` and `amounts`. A limit that cannot bind is left out."""
    turbines, periods = problem.farm.shape
    ceilings, rows, pool = [np.zeros(0)], [np.zeros((0, 10), dtype=np.int64)], [np.zeros(1)]
    peaks, size = [np.zeros(0)], 1
    for limit in problem.limits:
        parts = _parts(limit, longest)
        peak = sum((np.abs(part).max(axis=1) for part in parts if part is not None), np.zeros(turbines))
        if (peak.sum() <= limit.ceiling).all():
            continue
        users = np.flatnonzero(peak)
        # In units of a typical job's use, so that one scale of penalty weights suits every limit.
        unit = peak[users].mean() if len(users) else 1.0
        columns = [users, np.full(len(users), (len(ceilings) - 1) * periods)]
        for part in parts:
            amounts = np.zeros((len(users), 0)) if part is None else part[users] / unit
            width = amounts.shape[1]
            columns += [(size + width * np.arange(len(users))) * (width > 0), np.full(len(users), int(width > 1))]
            pool.append(amounts.ravel())
            size += amounts.size
        # Running sums drift by more than the tolerance where the uses are huge and the ceiling is not.
        slack = np.maximum(tolerance(limit.ceiling), 1e-12 * unit)
        ceilings.append(np.minimum(limit.ceiling + slack, 2 * peak.sum() + 1) / unit)
        rows.append(np.column_stack(columns))
        peaks.append(peak[users] / unit)
    uses = np.concatenate(rows)
    sorted_peaks = np.concatenate(peaks)[np.argsort(uses[:, 0], kind="stable")]
    return np.concatenate(ceilings), *_by_turbine(uses, turbines), sorted_peaks, np.concatenate(pool)


def _parts(limit: Limit, longest: int) -> list[Floats | None]:
    """A limit's amounts in the kernel's order, each cut to one column if all its columns are equal."""
    profile = limit.profile
    if profile is not None:
        profile = profile[:, np.minimum(np.arange(longest), profile.shape[1] - 1)]
    parts = [
        part if part is None or (part.strides[1] and (part != part[:, :1]).any()) else part[:, :1]
        for part in (limit.while_active, profile, limit.at_start, limit.at_end)
    ]
    # A huge amount would set the unit, and hide the others. Twice the most room breaks the limit just as surely.
    enough = 2 * room_for_one(limit)[np.isfinite(limit.ceiling)].max(initial=1e-9)
    return [part if part is None else np.minimum(part, enough) for part in parts]


def _links(problem: Problem, first_cell: int) -> tuple[Indices, Indices]:
    first, second = np.concatenate([np.zeros((0, 2), dtype=np.int64), *(order.pairs for order in problem.orders)]).T
    cells, yes = first_cell + np.arange(len(first)), np.ones_like(first)
    rows = np.concatenate(
        [np.column_stack([first, cells, second, yes]), np.column_stack([second, cells, first, 0 * yes])]
    )
    return _by_turbine(rows, len(problem.farm.turbines))


def _by_turbine(rows: np.ndarray, turbines: int) -> tuple[Indices, Indices]:
    """Group rows by the turbine in their first column. Returns each turbine's first row, and the other columns."""
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return _indices(np.searchsorted(rows[:, 0], np.arange(turbines + 1))), _indices(rows[:, 1:])
