"""The running sums of a schedule, and `move`, which keeps them up to date."""

# Under numba, NumPy's scalars and Python's are the same types.
# mypy: disable-error-code="arg-type, assignment, call-overload, no-any-return, return-value, type-var"

import numpy as np

from windpm_core.arrays import Floats
from windpm_core.engines.compiled.layout import (
    KIND,
    LIMIT,
    SLOT,
    TAIL,
    TAIL_LENGTH,
    Extras,
    Indices,
    Model,
    State,
)
from windpm_core.jit import inlined, inner, u


@inlined
def _at_knot(curve: Floats, t: int, position: float) -> float:
    """A period's curve at a fractional knot, by linear interpolation."""
    position = min(max(position, 0.0), curve.shape[1] - 2.0)
    knot = int(position)
    left = curve[u(t), u(knot)]
    return left + (position - knot) * (curve[u(t), u(knot + 1)] - left)


@inlined
def interpolate(model: Model, curve: Floats, t: int, lost: float) -> float:
    """A period's curve at some lost power."""
    return _at_knot(curve, t, lost * model.knots_per_mw[u(t)])


@inlined
def load_step(extras: Extras, k: int, t: int, before: float, after: float) -> float:
    """The change in row `k` of `extras.load_curves` in period `t`, between two loads."""
    curve, origin, density = extras.load_curves[u(k)], extras.load_axes[u(k), u(t), 0], extras.load_axes[u(k), u(t), 1]
    return _at_knot(curve, t, (after - origin) * density) - _at_knot(curve, t, (before - origin) * density)


@inlined
def has_terms(extras: Extras | None, i: int, part: int) -> bool:
    """Whether job `i` has terms that can only add penalties (`part` 0), or others (`part` 1)."""
    return False if extras is None else extras.first_term[u(2 * i + part)] < extras.first_term[u(2 * i + part + 1)]


@inlined
def in_group(extras: Extras | None, i: int) -> bool:
    """Whether job `i` is in any group."""
    return False if extras is None else extras.first_group[u(i)] < extras.first_group[u(i + 1)]


@inlined
def marginal(model: Model, extras: Extras | None, state: State, i: int, t: int, own: bool) -> tuple[float, float]:
    """The power that job `i` takes off in period `t`, and the weighted shared values that it adds there.

    A group's amounts count only if no other of its jobs is under way. `own` says whether this one is.
    """
    power, value = model.power[u(i), u(t)], 0.0
    if extras is None:
        return power, value
    for membership in range(extras.first_group[u(i)], extras.first_group[u(i + 1)]):
        group = u(extras.groups[u(membership)])
        if state.under_way[group, u(t)] == own:
            power += extras.shared[0, group, u(t)]
            for slot in range(len(model.value_goals)):
                value += state.weights[u(model.value_goals[slot])] * extras.shared[u(slot + 1), group, u(t)]
    return power, value


@inlined
def _shared(extras: Extras, state: State, i: int, slot: int, t: int, own: bool) -> float:
    """Like `marginal`, for one slot of `extras.shared`."""
    amount = 0.0
    for membership in range(extras.first_group[u(i)], extras.first_group[u(i + 1)]):
        group = u(extras.groups[u(membership)])
        if state.under_way[group, u(t)] == own:
            amount += extras.shared[u(slot), group, u(t)]
    return amount


@inlined
def own_amount(model: Model, row: Indices, t: int, start: int, end: int) -> float:
    """What a job takes by itself in one of its periods `t`, by a row of `model.uses` or `extras.terms`."""
    amounts = model.amounts
    amount = amounts[u(row[1] + row[2] * t)] + amounts[u(row[3] + row[4] * (t - start))]
    if t == start:
        amount += amounts[u(row[5] + row[6] * t)]
    if t == end - 1:
        amount += amounts[u(row[7] + row[8] * t)]
    return amount


@inlined
def term_amount(
    model: Model, extras: Extras, state: State, i: int, row: Indices, t: int, start: int, own: bool
) -> float:
    """What job `i` at a start adds to a term's sum in any period `t`. `own` is as in `marginal`."""
    end = model.ends[u(i), u(start)]
    if not start <= t < end:
        return model.amounts[u(row[TAIL] + t - end)] if end <= t < end + row[TAIL_LENGTH] else 0.0
    return own_amount(model, row, t, start, end) + (_shared(extras, state, i, row[SLOT], t, own) if row[SLOT] else 0.0)


@inlined
def order_violation(model: Model, state: State, link: int, start: int, end: int) -> float:
    """Periods by which a job breaks an order, given where the pair's other job is."""
    row = model.links[u(link)]
    theirs = state.starts[u(row[1])]
    if theirs < 0:
        return 0.0
    free = theirs - end if row[2] else start - model.ends[u(row[1]), u(theirs)]
    return max(row[3] - free, free - row[4], 0)


@inlined
def _set_excess(state: State, cell: int, after: float) -> float:
    """Set a cell's excess, and return the change in the penalty."""
    before = state.excess[u(cell)]
    state.excess[u(cell)] = after
    if before <= 0 and after <= 0:
        return 0.0
    state.violated[0] += int(after > 0) - int(before > 0)
    return state.penalty_weights[u(cell)] * (max(after, 0.0) - max(before, 0.0))


@inner
def _book_terms(model: Model, extras: Extras | None, state: State, i: int, start: int, sign: float) -> float:
    """Add job `i` to its terms and groups, or with a negative `sign` take it out. Returns the terms' change in cost."""
    if extras is None:
        return 0.0
    change, end = 0.0, model.ends[u(i), u(start)]
    for term in range(extras.first_term[u(2 * i)], extras.first_term[u(2 * i + 2)]):
        row = extras.terms[u(term)]
        k = row[KIND]
        for t in range(start, min(end + row[TAIL_LENGTH], len(state.lost))):
            amount = sign * term_amount(model, extras, state, i, row, t, start, sign < 0)
            if k < 0:
                cell = row[0] + t * (k == LIMIT)
                change += _set_excess(state, cell, state.excess[u(cell)] + amount)
            else:
                step = load_step(extras, k, t, state.loads[u(k), u(t)], state.loads[u(k), u(t)] + amount)
                state.loads[u(k), u(t)] += amount
                state.totals[u(extras.load_goals[u(k)])] += step
                change += state.weights[u(extras.load_goals[u(k)])] * step
    for t in range(start, end):
        for slot in range(len(model.value_goals)):
            state.totals[u(model.value_goals[slot])] += sign * _shared(extras, state, i, slot + 1, t, sign < 0)
        for membership in range(extras.first_group[u(i)], extras.first_group[u(i + 1)]):
            state.under_way[u(extras.groups[u(membership)]), u(t)] += int(sign)
    return change


@inner
def move(model: Model, state: State, i: int, new: int) -> float:
    """Give job `i` a new start, or -1 to take it out. Update every sum, and return the change in cost."""
    change = 0.0
    for sign in (-1.0, 1.0):
        start = np.int64(state.starts[u(i)]) if sign < 0 else new
        if start < 0:
            continue
        end = model.ends[u(i), u(start)]
        change += sign * state.start_costs[u(i), u(start)]
        for slot in range(len(model.value_goals)):
            state.totals[u(model.value_goals[slot])] += sign * model.values[slot, u(i), u(start)]
        for t in range(start, end):
            lost, was = state.lost[u(t)], state.curve_now[u(t)]
            power, value = marginal(model, model.extras, state, i, t, sign < 0)
            state.lost[u(t)] = lost + sign * power
            state.curve_now[u(t)] = interpolate(model, state.curve, t, state.lost[u(t)])
            change += state.period_weights[u(t)] * (state.curve_now[u(t)] - was) + sign * value
            for slot in range(len(model.curve_goals)):
                step = interpolate(model, model.curves[slot], t, state.lost[u(t)])
                state.totals[u(model.curve_goals[slot])] += step - interpolate(model, model.curves[slot], t, lost)
        for use in range(model.first_use[u(i)], model.first_use[u(i + 1)]):
            for t in range(start, end):
                cell, amount = model.uses[u(use), 0] + t, own_amount(model, model.uses[u(use)], t, start, end)
                change += _set_excess(state, cell, state.excess[u(cell)] + sign * amount)
        if in_group(model.extras, i) or has_terms(model.extras, i, 0) or has_terms(model.extras, i, 1):
            change += _book_terms(model, model.extras, state, i, start, sign)
    state.starts[u(i)] = new
    for link in range(model.first_link[u(i)], model.first_link[u(i + 1)]):
        overlap = order_violation(model, state, link, new, model.ends[u(i), u(new)]) if new >= 0 else 0.0
        change += _set_excess(state, np.int64(model.links[u(link), 0]), overlap)
    return change


@inlined
def _reset_extras(extras: Extras | None, state: State) -> None:
    if extras is None:
        return
    for t in range(len(state.lost)):
        for k in range(len(extras.load_goals)):
            state.loads[k, t], axis = 0.0, extras.load_axes[k, t]
            state.totals[extras.load_goals[k]] += _at_knot(extras.load_curves[k], t, -axis[0] * axis[1])
        for group in range(len(state.under_way)):
            state.under_way[group, t] = 0


@inner
def reset(model: Model, state: State, starts: Indices) -> None:
    """Compute every sum afresh for a schedule, so that no rounding error is carried over."""
    state.violated[0] = 0
    for cell in range(len(state.excess)):
        state.excess[cell] = -model.ceilings[cell]
        state.violated[0] += state.excess[cell] > 0
    for goal in range(len(state.totals)):
        state.totals[goal] = 0.0
    for t in range(len(state.lost)):
        state.lost[t], state.curve_now[t] = 0.0, state.curve[t, 0]
        for slot in range(len(model.curve_goals)):
            state.totals[model.curve_goals[slot]] += model.curves[slot, t, 0]
    _reset_extras(model.extras, state)
    for i in range(len(starts)):
        state.starts[i] = -1
    for i in range(len(starts)):
        move(model, state, i, np.int64(starts[i]))
