"""What a move would cost, read from the running sums without changing them."""

# Under numba, NumPy's scalars and Python's are the same types.
# mypy: disable-error-code="arg-type, assignment, call-overload, no-any-return, return-value, type-var"

import math

import numpy as np

from windpm_core.engines.compiled.layout import (
    KIND,
    LIMIT,
    PEAK,
    TAIL_LENGTH,
    TOTAL,
    Extras,
    Model,
    State,
)
from windpm_core.engines.compiled.sums import (
    has_terms,
    interpolate,
    load_step,
    marginal,
    order_violation,
    own_amount,
    term_amount,
)
from windpm_core.jit import inlined, inner, u


@inlined
def _period_change(model: Model, state: State, t: int, power: float) -> float:
    """The change in cost if period `t` lost `power` MW more."""
    after = interpolate(model, state.curve, t, state.lost[u(t)] + power)
    return state.period_weights[u(t)] * (after - state.curve_now[u(t)])


@inner
def _terms_cost(model: Model, extras: Extras | None, state: State, i: int, start: int, part: int) -> float:
    """What job `i` would add at a start through its terms: `part` 0 can only add penalties, and 1 is the rest."""
    if extras is None:
        return 0.0
    cost, old = 0.0, np.int64(state.starts[u(i)])
    end, old_end = model.ends[u(i), u(start)], model.ends[u(i), u(old)]
    for term in range(extras.first_term[u(2 * i + part)], extras.first_term[u(2 * i + part + 1)]):
        row = extras.terms[u(term)]
        k = row[KIND]
        if k == TOTAL:
            before, added = state.excess[u(row[0])], 0.0
            for t in range(old, old_end):
                before -= term_amount(model, extras, state, i, row, t, old, True)
            for t in range(start, end):
                added += term_amount(model, extras, state, i, row, t, start, old <= t < old_end)
            cost += state.penalty_weights[u(row[0])] * (max(before + added, 0.0) - max(before, 0.0))
            continue
        for t in range(start, min(end + row[TAIL_LENGTH], len(state.lost))):
            before = state.excess[u(row[0] + t)] if k == LIMIT else state.loads[u(k), u(t)]
            if k == LIMIT and before + model.amounts[u(row[PEAK])] <= 0:
                continue
            before -= term_amount(model, extras, state, i, row, t, old, True)
            after = before + term_amount(model, extras, state, i, row, t, start, old <= t < old_end)
            if k == LIMIT:
                cost += state.penalty_weights[u(row[0] + t)] * (max(after, 0.0) - max(before, 0.0))
            else:
                cost += state.weights[u(extras.load_goals[u(k)])] * load_step(extras, k, t, before, after)
    return cost


@inlined
def added_penalty(model: Model, state: State, i: int, start: int, enough: float) -> float:
    """The penalty that job `i` would add at a start. The sum stops early once it exceeds `enough`."""
    penalty, old = 0.0, np.int64(state.starts[u(i)])
    end, old_end = model.ends[u(i), u(start)], model.ends[u(i), u(old)]
    for link in range(model.first_link[u(i)], model.first_link[u(i + 1)]):
        penalty += state.penalty_weights[u(model.links[u(link), 0])] * order_violation(model, state, link, start, end)
    for use in range(model.first_use[u(i)], model.first_use[u(i + 1)]):
        if penalty > enough:
            break
        row = model.uses[u(use)]
        for t in range(start, end):
            cell = u(row[0] + t)
            if state.excess[cell] + model.peaks[u(use)] <= 0:
                continue
            before = state.excess[cell] - (own_amount(model, row, t, old, old_end) if old <= t < old_end else 0.0)
            after = before + own_amount(model, row, t, start, end)
            if before > 0 or after > 0:
                penalty += state.penalty_weights[cell] * (max(after, 0.0) - max(before, 0.0))
    if penalty <= enough and has_terms(model.extras, i, 0):
        penalty += _terms_cost(model, model.extras, state, i, start, 0)
    return penalty


@inlined
def cost_starts(model: Model, state: State, i: int, low: int, high: int) -> float:
    """Fill `state.costs[low:high]` with what job `i` would add to the weighted sum at each start.

    With prefix sums over the periods, each start takes one subtraction. The terms that may lower the cost are
    included, such as a floor's penalty, since no start could be ruled out without them. Returns the figure for the
    present start.
    """
    old = np.int64(state.starts[u(i)])
    old_end, here = model.ends[u(i), u(old)], state.start_costs[u(i), u(old)]
    for t in range(old, old_end):
        power, value = marginal(model, model.extras, state, i, t, True)
        state.costs[u(t)] = value - _period_change(model, state, t, -power)
        here += state.costs[u(t)]
    total = state.prefix_sums[u(low)] = 0.0
    for t in range(low, min(high + model.spans[u(i), 2] - 1, len(state.lost))):
        if old <= t < old_end:
            total += state.costs[u(t)]
        else:
            power, value = marginal(model, model.extras, state, i, t, False)
            total += value + _period_change(model, state, t, power)
        state.prefix_sums[u(t + 1)] = total
    for start in range(low, high):
        lost = state.prefix_sums[u(model.ends[u(i), u(start)])] - state.prefix_sums[u(start)]
        state.costs[u(start)] = state.start_costs[u(i), u(start)] + lost
    if has_terms(model.extras, i, 1):
        here += _terms_cost(model, model.extras, state, i, old, 1)
        for start in range(low, high):
            state.costs[u(start)] += (
                _terms_cost(model, model.extras, state, i, start, 1) if model.ends[u(i), u(start)] else 0.0
            )
    return here


@inlined
def _shifted_use(model: Model, state: State, use: int, i: int, new: int, t: int) -> float:
    """The change in one limit's use in period `t`, if job `i` moved to `new`."""
    old = np.int64(state.starts[u(i)])
    end, old_end = model.ends[u(i), u(new)], model.ends[u(i), u(old)]
    gained = own_amount(model, model.uses[u(use)], t, new, end) if new <= t < end else 0.0
    return gained - (own_amount(model, model.uses[u(use)], t, old, old_end) if old <= t < old_end else 0.0)


@inlined
def swap_penalty(model: Model, state: State, i: int, new_i: int, j: int, new_j: int, touched: int) -> float:
    """The change in the limits' penalty if both jobs moved, over the first `touched` periods of `state.touched`."""
    change, nowhere = 0.0, len(state.excess)
    use_i, use_j = np.int64(model.first_use[u(i)]), np.int64(model.first_use[u(j)])
    while True:
        limit_i = model.uses[u(use_i), 0] if use_i < model.first_use[u(i + 1)] else nowhere
        limit_j = model.uses[u(use_j), 0] if use_j < model.first_use[u(j + 1)] else nowhere
        limit = min(limit_i, limit_j)
        if limit == nowhere:
            return change
        has_i, has_j = limit_i == limit, limit_j == limit
        reach = max(model.peaks[u(use_i)] if has_i else 0.0, model.peaks[u(use_j)] if has_j else 0.0)
        for k in range(touched):
            t = state.touched[u(k)]
            before = after = state.excess[u(limit + t)]
            if before + reach > 0:
                after += _shifted_use(model, state, use_i, i, new_i, t) if has_i else 0.0
                after += _shifted_use(model, state, use_j, j, new_j, t) if has_j else 0.0
                change += state.penalty_weights[u(limit + t)] * (max(after, 0.0) - max(before, 0.0))
        use_i, use_j = use_i + has_i, use_j + has_j


@inlined
def swap_change(model: Model, state: State, i: int, new_i: int, j: int, new_j: int) -> tuple[float, int]:
    """The change in the weighted sum if both jobs moved, where `i` is now the earlier one.

    Also returns how many periods that touches, and lists them in `state.touched`. The figure is an estimate if the
    jobs have terms or share a group.
    """
    change = state.start_costs[u(i), u(new_i)] + state.start_costs[u(j), u(new_j)]
    if change == math.inf:
        return change, 0
    old_i, old_j = np.int64(state.starts[u(i)]), np.int64(state.starts[u(j)])
    change -= state.start_costs[u(i), u(old_i)] + state.start_costs[u(j), u(old_j)]
    old_end_i, old_end_j = model.ends[u(i), u(old_i)], model.ends[u(j), u(old_j)]
    end_i, end_j = model.ends[u(i), u(new_i)], model.ends[u(j), u(new_j)]
    # Nothing changes in the gap between the two places, so the loop jumps over it.
    t: int = min(old_i, new_j, new_i)
    gap_from: int = max(old_end_i, end_j)
    gap_to: int = min(old_j, new_i)
    touched = 0
    while t < max(gap_from, old_end_j, end_i):
        state.touched[u(touched)] = t
        touched += 1
        down_i = int(new_i <= t < end_i) - int(old_i <= t < old_end_i)
        down_j = int(new_j <= t < end_j) - int(old_j <= t < old_end_j)
        power_i, value_i = marginal(model, model.extras, state, i, t, down_i < 0)
        power_j, value_j = marginal(model, model.extras, state, j, t, down_j < 0)
        change += _period_change(model, state, t, down_i * power_i + down_j * power_j)
        change += down_i * value_i + down_j * value_j
        t = max(t + 1, gap_to) if t + 1 == gap_from else t + 1
    return change, touched
