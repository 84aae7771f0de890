"""The model in which some rules may be broken, at a price."""

from collections.abc import Collection

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp.model import Model
from windpm_core.engines.milp.program import joined
from windpm_core.model.forms import AllowedStarts, Limit
from windpm_core.model.problem import Problem
from windpm_core.model.rules import without

# Prices, where room for one more ordinary job in one period costs 1, as does moving a first or last period by one.
_OPENED_PERIOD = 10.0
_DROPPED_PAIR = 2.0
_TIE_BREAK = 0.05


def elastic(problem: Problem, soft: Collection[str], within: Bools | None = None) -> tuple[Model, Floats]:
    """The model and its costs, by column. The plugins `soft` may be broken."""
    model = Model(without(problem, soft), within)
    prices: list[tuple[Ints, Floats | float]] = []
    for window in problem.windows:
        prices += _soft_window(model, window) if window.plugin in soft else []
    for limit in problem.limits:
        prices += _soft_limit(model, limit) if limit.plugin in soft else []
    pairs = [pair for order in problem.orders if order.plugin in soft for pair in order.pairs.tolist()]
    waivers = model.add_columns(len(pairs), whole=True)
    model.add_orders(pairs, waivers)
    cost = np.zeros(len(model.upper))
    for columns, price in [*prices, (waivers, _DROPPED_PAIR)]:
        cost[columns] += price
    return model, cost


def _soft_window(model: Model, window: AllowedStarts) -> list[tuple[Ints, Floats | float]]:
    fault = window.fault.by_start(model.farm)[model.open]
    if window.while_active is None:
        return [(model.starts, fault)]
    # Opening a period is one decision, however many turbines then use it.
    cells = model.footprint.active
    closed = window.while_active[cells.turbine, cells.period] == 0
    opened = model.add_columns(model.farm.periods, whole=True)
    keys, row = np.unique(cells.turbine[closed] * len(opened) + cells.period[closed], return_inverse=True)
    entries = joined((row, cells.row[closed], 1), (np.arange(len(keys)), opened[keys % len(opened)], -1))
    model.add_rows(entries, np.zeros(len(keys)))
    inside = np.bincount(cells.row, closed, minlength=len(fault))
    return [(model.starts, fault - (1 - _TIE_BREAK) * inside), (opened, _OPENED_PERIOD)]


def _soft_limit(model: Model, limit: Limit) -> list[tuple[Ints, Floats | float]]:
    parts = [part for part in (limit.while_active, limit.at_start, limit.at_end, limit.profile) if part is not None]
    ordinary = sum(float(np.abs(part[part != 0]).mean()) for part in parts if part.any()) or 1.0
    most = len(model.farm.turbines) * sum(max(part.max(), 0) for part in parts) - min(limit.ceiling.min(), 0)
    # Whole units make a far easier MILP, where uses and ceilings are whole too.
    whole = ordinary < 1000 and all((part == np.round(part)).all() for part in (*parts, limit.ceiling))
    unit, period = 1.0 if whole else ordinary, np.arange(model.farm.periods)
    extra, peak = (model.add_columns(count, upper=np.ceil(most / unit), whole=whole) for count in (len(period), 1))
    model.add_limit(limit, joined((period, extra, -unit)))
    model.add_rows(joined((period, extra, 1), (period, peak, -1)), np.zeros(len(period)))
    # A ceiling that is the same all year may be a single figure, and then only its greatest rise counts.
    each, greatest = (0.25, 0.125 * len(period) + 0.75) if (limit.ceiling == limit.ceiling[0]).all() else (0.75, 0.25)
    return [(extra, each * unit / ordinary), (peak, greatest * unit / ordinary)]
