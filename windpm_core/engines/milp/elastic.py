"""Elastic programming: some rules may be broken at a penalty, and the MILP minimises the total penalty.

The unit of penalty is room for one more typical job in one period. Starting or ending one period outside the allowed
range also costs 1.
"""

from collections.abc import Collection
from functools import partial

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.feasibility import solve_at_any_size, tractable
from windpm_core.engines.milp.model import Model
from windpm_core.engines.milp.program import joined
from windpm_core.engines.quick_checks import quick_checks
from windpm_core.model.forms import AllowedStarts, Limit, Total, Use
from windpm_core.model.problem import Problem
from windpm_core.model.rules import Rules, amounts, without

_PENALTY_PER_OPENED_PERIOD = 10.0
_PENALTY_PER_JOB_IN_OPENED_PERIOD = 0.05
_PENALTY_PER_DROPPED_PAIR = 2.0
_PATIENCE_SECONDS = 3.0

_Penalties = list[tuple[Ints, Floats | float]]
"""Pairs of columns and their costs."""


def least_violation(
    problem: Problem, soft: Collection[str], budget: TimeBudget, start: Ints | None = None
) -> solver.Outcome | None:
    """Find the schedule that breaks the plugins `soft` least and keeps the others. None if none is found."""
    if budget.expired or quick_checks(without(problem, soft)):
        return None
    build, options = (
        partial(_elastic_model, tractable(problem, Use.at_most), soft),
        solver.LIGHT_SETUP | {"mip_rel_gap": 0.02},
    )
    outcome = solve_at_any_size(build, budget, options, start=start, patience=_PATIENCE_SECONDS)
    return outcome if outcome.schedules else None


def _elastic_model(rules: Rules, soft: Collection[str], within: Bools | None) -> tuple[Model, Floats]:
    """The model in which the plugins `soft` may be broken, and the penalty of each column."""
    model = Model(without(rules, soft), within)
    penalties: _Penalties = []
    for window in rules.windows:
        penalties += _soft_window(model, window) if window.plugin in soft else []
    for limit in rules.limits:
        penalties += _soft_limit(model, limit) if limit.plugin in soft else []
    for total in rules.totals:
        penalties += _soft_total(model, total) if total.plugin in soft else []
    pairs = Rules(rules.farm, (order for order in rules.orders if order.plugin in soft)).links
    waivers = model.add_columns(len(pairs), integer=True)
    model.add_orders(pairs, waivers)
    cost = np.zeros(len(model.upper))
    for columns, penalty in [*penalties, (waivers, _PENALTY_PER_DROPPED_PAIR)]:
        cost[columns] += penalty
    return model, cost


def _soft_window(model: Model, window: AllowedStarts) -> _Penalties:
    """Penalise the starts that a window forbids.

    Opening a closed period is a fixed charge, since it is one decision however many jobs use it. For each job
    and closed period: (sum of b over the starts that cover the period) <= opened[period].
    """
    fault = window.fault.by_start(model.farm)[model.has_column]
    if window.while_active is None:
        return [(model.starts, fault)]
    cells = model.footprint.active
    closed = window.while_active[cells.job, cells.period] == 0
    opened = model.add_columns(model.farm.periods, integer=True)
    keys, row = np.unique(cells.job[closed] * len(opened) + cells.period[closed], return_inverse=True)
    entries = joined((row, cells.row[closed], 1), (np.arange(len(keys)), opened[keys % len(opened)], -1))
    model.add_rows(entries, np.zeros(len(keys)))
    # `fault` counts 1 for each closed period. The fixed charge replaces that, except for a small part that breaks ties.
    replaced = (1 - _PENALTY_PER_JOB_IN_OPENED_PERIOD) * np.bincount(cells.row, closed, minlength=len(fault))
    return [(model.starts, fault - replaced), (opened, _PENALTY_PER_OPENED_PERIOD)]


def _soft_limit(model: Model, limit: Limit) -> _Penalties:
    """Add a limit with slack, and penalise both the sum and the peak of the slack.

    In each period t: use[t] - unit * slack[t] <= ceiling[t], and slack[t] <= peak.
    """
    parts = amounts(limit)
    typical = sum(float(np.abs(part[part != 0]).mean()) for part in parts if part.any()) or 1.0
    most = max(map(len, parts)) * sum(max(part.max(), 0) for part in parts) - min(limit.ceiling.min(), 0)
    # Where the uses and ceilings are integers, integer slack makes the MILP far easier.
    integer = typical < 1000 and all((part == np.round(part)).all() for part in (*parts, limit.ceiling))
    unit, period = 1.0 if integer else typical, np.arange(model.farm.periods)
    slack, peak = (model.add_columns(count, upper=np.ceil(most / unit), integer=integer) for count in (len(period), 1))
    model.add_limit(limit, joined((period, slack, -unit)))
    model.add_rows(joined((period, slack, 1), (period, peak, -1)), np.zeros(len(period)))
    # A constant ceiling may be one figure in the user's data. They must then raise it by the peak, so that weighs more.
    constant = (limit.ceiling == limit.ceiling[0]).all()
    sum_weight, peak_weight = (0.25, 0.125 * len(period) + 0.75) if constant else (0.75, 0.25)
    return [(slack, sum_weight * unit / typical), (peak, peak_weight * unit / typical)]


def _soft_total(model: Model, total: Total) -> _Penalties:
    """Add a total with slack. Its unit is what a typical job uses in one period."""
    uses = np.abs(model.use(total).value)
    unit = float(np.median(uses[uses > 0])) if uses.any() else 1.0
    most = uses.sum() + abs(min(float(total.ceiling), 0))
    slack = model.add_columns(1, upper=np.ceil(most / unit))
    model.add_total(total, joined((0, slack, -unit)))
    return [(slack, 1.0)]
