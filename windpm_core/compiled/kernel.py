"""The compiled search. It is one file because numba's cache does not notice a change in any other."""

import math

import numpy as np

from windpm_core.arrays import Floats
from windpm_core.compiled.jit import entry, inlined, inner
from windpm_core.compiled.layout import Finds, Indices, Model, State

_NOISE = 4096
_WINDOW = 64
"""Starts that one move looks at, so that its cost does not grow with the horizon."""
u = np.uint64


@inlined
def _below(state: State, count: int) -> int:
    """A random index, by xorshift."""
    bits = state.random[0]
    bits ^= bits << u(13)
    bits ^= bits >> u(7)
    bits ^= bits << u(17)
    state.random[0] = bits
    return np.int64(((bits >> u(32)) * u(count)) >> u(32))


@inlined
def _curve(model: Model, curve: int, t: int, lost: float) -> float:
    position = min(max(lost * model.knots_per_mw[u(curve), u(t)], 0.0), model.curves.shape[2] - 2.0)
    knot = int(position)
    left = model.curves[u(curve), u(t), u(knot)]
    return left + (position - knot) * (model.curves[u(curve), u(t), u(knot + 1)] - left)


@inner
def _count_value(model: Model, state: State, i: int, start: int, sign: float) -> float:
    """Add an outage to the objectives, or take it away. Returns the change in their weighted sum."""
    change = 0.0
    end = model.ends[u(i), u(start)]
    for slot in range(len(model.value_goals)):
        goal = u(model.value_goals[slot])
        step = sign * model.values[u(i), slot, u(start)]
        state.totals[goal] += step
        change += state.weights[goal] * step
    for t in range(start, end):
        change += sign * state.toll[u(t)]
        if len(model.curve_goals):
            state.lost[u(t)] += sign * model.power[u(i), u(t)]
        for curve in range(len(model.curve_goals)):
            goal = u(model.curve_goals[curve])
            now = _curve(model, curve, t, state.lost[u(t)])
            step = now - state.curve_now[curve, u(t)]
            state.curve_now[curve, u(t)] = now
            state.totals[goal] += step
            change += state.weights[goal] * state.regard[u(t)] * step
    return change


@inlined
def _amount(model: Model, use: int, t: int, start: int, end: int) -> float:
    row, amounts = model.uses[u(use)], model.amounts
    amount = amounts[u(row[1] + row[2] * t)] + amounts[u(row[3] + row[4] * (t - start))]
    if t == start:
        amount += amounts[u(row[5] + row[6] * t)]
    if t == end - 1:
        amount += amounts[u(row[7] + row[8] * t)]
    return amount


@inlined
def _overlap(model: Model, state: State, link: int, start: int, end: int) -> float:
    """Periods by which an outage breaks an order, given the other turbine's."""
    other = u(model.links[u(link), 1])
    theirs = state.starts[other]
    if theirs < 0:
        return 0.0
    return max(end - theirs if model.links[u(link), 2] else model.ends[other, u(theirs)] - start, 0)


@inner
def _count_rules(model: Model, state: State, i: int, start: int, sign: float) -> float:
    """Add an outage to the limits and orders, or take it away. Returns the change in the penalty."""
    change, broken = 0.0, 0
    end = model.ends[u(i), u(start)]
    for use in range(model.first_use[u(i)], model.first_use[u(i + 1)]):
        for t in range(start, end):
            cell = u(model.uses[u(use), 0] + t)
            before = state.over[cell]
            after = before + sign * _amount(model, use, t, start, end)
            state.over[cell] = after
            if before > 0 or after > 0:
                broken += int(after > 0) - int(before > 0)
                change += state.prices[cell] * (max(after, 0.0) - max(before, 0.0))
    state.starts[u(i)] = start if sign > 0 else -1
    for link in range(model.first_link[u(i)], model.first_link[u(i + 1)]):
        cell = u(model.links[u(link), 0])
        after = _overlap(model, state, link, start, end)
        broken += int(after > 0) - int(state.over[cell] > 0)
        change += state.prices[cell] * (after * (sign > 0) - state.over[cell])
        broken -= int(after > 0 and sign < 0)
        state.over[cell] = after * (sign > 0)
    state.broken[0] += broken
    return change


@inner
def _count(model: Model, state: State, i: int, start: int, sign: float) -> float:
    return _count_value(model, state, i, start, sign) + _count_rules(model, state, i, start, sign)


@inner
def _penalty(model: Model, state: State, i: int, start: int, enough: float) -> float:
    """What a lifted turbine would add to the penalty at a start; the sum stops once it is past `enough`."""
    penalty = 0.0
    end = model.ends[u(i), u(start)]
    for link in range(model.first_link[u(i)], model.first_link[u(i + 1)]):
        penalty += state.prices[u(model.links[u(link), 0])] * _overlap(model, state, link, start, end)
    for use in range(model.first_use[u(i)], model.first_use[u(i + 1)]):
        if penalty > enough:
            break
        for t in range(start, end):
            cell = u(model.uses[u(use), 0] + t)
            before = state.over[cell]
            after = before + _amount(model, use, t, start, end)
            if before > 0 or after > 0:
                penalty += state.prices[cell] * (max(after, 0.0) - max(before, 0.0))
    return penalty


@inner
def _price_starts(model: Model, state: State, i: int, low: int, high: int) -> None:
    """What each start from `low` to before `high` would add to the weighted sum, for a lifted turbine."""
    ends, running, costs = model.ends[u(i)], state.running, state.costs
    last = low
    for start in range(low, high):
        last = max(last, ends[u(start)])
    for t in range(low, last):
        running[u(t + 1)] = state.toll[u(t)]
    for curve in range(len(model.curve_goals)):
        weight = state.weights[u(model.curve_goals[curve])]
        for t in range(low, last):
            step = _curve(model, curve, t, state.lost[u(t)] + model.power[u(i), u(t)]) - state.curve_now[curve, u(t)]
            running[u(t + 1)] += weight * state.regard[u(t)] * step
    total = running[u(low)] = 0.0
    for t in range(low, last):
        total += running[u(t + 1)]
        running[u(t + 1)] = total
    for start in range(low, high):
        costs[u(start)] = running[u(ends[u(start)])] - running[u(start)] if ends[u(start)] else math.inf
    for slot in range(len(model.value_goals)):
        weight = state.weights[u(model.value_goals[slot])]
        for start in range(low, high):
            costs[u(start)] += weight * model.values[u(i), slot, u(start)]


@inlined
def _window(model: Model, state: State, i: int, near: int) -> tuple[int, int]:
    low, high = model.spans[u(i), 0], model.spans[u(i), 1]
    if high - low > _WINDOW:
        middle = near if _below(state, 4) == 0 else low + _below(state, high - low)
        low = min(max(middle - _WINDOW // 2, low), high - _WINDOW)
        high = low + _WINDOW
    return low, high


@inner
def _best_start(model: Model, state: State, i: int, low: int, high: int, skip: int, heat: float, bar: float) -> int:
    """Of the priced starts, the one whose cost, penalty and noise come to least, if that is below `bar`; else -1."""
    best, shift = -1, _below(state, _NOISE)
    for start in range(low, high):
        cost = state.costs[u(start)] - heat * model.noise[u(shift + start)]
        if cost < bar and start != skip:
            cost += _penalty(model, state, i, start, bar - cost)
            if cost < bar:
                best, bar = start, cost
    return best


@inner
def _relocate(model: Model, state: State, i: int, heat: float) -> bool:
    """Draw a turbine's start afresh, by the Boltzmann weights of all its starts at once."""
    old = np.int64(state.starts[u(i)])
    low, high = _window(model, state, i, old)
    bar = -_count_value(model, state, i, old, -1.0) - heat * model.noise[u(_below(state, _NOISE))]
    _price_starts(model, state, i, low, high)
    bar -= _count_rules(model, state, i, old, -1.0)
    new = _best_start(model, state, i, low, high, old, heat, bar)
    _count(model, state, i, old if new < 0 else new, 1.0)
    return new >= 0


@inner
def _displace(model: Model, state: State, i: int, heat: float, greed: float) -> bool:
    """Right after `_relocate` left a turbine in place: move it anyway, and find room for one that is in its way."""
    old = np.int64(state.starts[u(i)])
    low, high = _window(model, state, i, old)
    change = _count_value(model, state, i, old, -1.0)
    _price_starts(model, state, i, low, high)
    new, least, shift = -1, math.inf, _below(state, _NOISE)
    for start in range(low, high):
        cost = state.costs[u(start)] - greed * model.noise[u(shift + start)]
        if cost < least and start != old:
            new, least = start, cost
    other = theirs = -1
    for _ in range(_WINDOW if new >= 0 else 0):
        j = _below(state, len(state.starts))
        theirs = np.int64(state.starts[u(j)])
        if j != i and theirs < model.ends[u(i), u(new)] and new < model.ends[u(j), u(theirs)]:
            other = j
            break
    if other < 0:
        _count_value(model, state, i, old, 1.0)
        return False
    change += _count_rules(model, state, i, old, -1.0) + _count(model, state, other, theirs, -1.0)
    change += _count(model, state, i, new, 1.0)
    low, high = _window(model, state, other, old)
    _price_starts(model, state, other, low, high)
    found = _best_start(
        model, state, other, low, high, -1, heat, -change - heat * model.noise[u(_below(state, _NOISE))]
    )
    if found < 0:
        _count(model, state, i, new, -1.0)
        _count(model, state, i, old, 1.0)
    _count(model, state, other, theirs if found < 0 else found, 1.0)
    return found >= 0


@inlined
def _guess(model: Model, state: State, i: int, old: int, new: int) -> float:
    change = 0.0
    for slot in range(len(model.value_goals)):
        step = model.values[u(i), slot, u(new)] - model.values[u(i), slot, u(old)]
        change += state.weights[u(model.value_goals[slot])] * step
    return change


@inner
def _swap(model: Model, state: State, heat: float) -> bool:
    """Two turbines change places, lined up by their starts or by their ends."""
    i, j = _below(state, len(state.starts)), _below(state, len(state.starts))
    old_i, old_j = np.int64(state.starts[u(i)]), np.int64(state.starts[u(j)])
    longer = (model.ends[u(i), u(old_i)] - old_i) - (model.ends[u(j), u(old_j)] - old_j)
    choice = _below(state, 4)
    new_i, new_j = old_j - longer * (choice & 1), old_i + longer * (choice >> 1)
    if new_i == old_i or min(new_i, new_j) < 0 or max(new_i, new_j) >= model.ends.shape[1]:
        return False
    if not (model.ends[u(i), u(new_i)] and model.ends[u(j), u(new_j)]):
        return False
    # Drawing the bar first settles most swaps before any limit is looked at.
    bar = heat * math.exp(-model.noise[u(_below(state, _NOISE))])
    change = _count_value(model, state, i, old_i, -1.0) + _count_value(model, state, j, old_j, -1.0)
    change += _count_value(model, state, i, new_i, 1.0) + _count_value(model, state, j, new_j, 1.0)
    if change < bar or state.broken[0]:
        change += _count_rules(model, state, i, old_i, -1.0) + _count_rules(model, state, j, old_j, -1.0)
        change += _count_rules(model, state, i, new_i, 1.0)
        if change < bar and change + _penalty(model, state, j, new_j, bar - change) < bar:
            _count_rules(model, state, j, new_j, 1.0)
            return True
        _count_rules(model, state, i, new_i, -1.0)
        _count_rules(model, state, i, old_i, 1.0)
        _count_rules(model, state, j, old_j, 1.0)
    _count_value(model, state, i, new_i, -1.0)
    _count_value(model, state, j, new_j, -1.0)
    _count_value(model, state, i, old_i, 1.0)
    _count_value(model, state, j, old_j, 1.0)
    return False


@inlined
def _no_worse(first: Floats, second: Floats) -> bool:
    for goal in range(len(first)):
        if first[goal] > second[goal] + 1e-11 * abs(second[goal]):
            return False
    return True


@inner
def _offer(state: State, finds: Finds) -> None:
    """Keep the schedule if it is feasible and nothing known dominates it."""
    if state.broken[0]:
        return
    point, known = state.totals, finds.known
    low, high = 0, len(known)
    while low < high:
        middle = (low + high) // 2
        if known[middle, 0] <= point[0] + 1e-11 * abs(point[0]):
            low = middle + 1
        else:
            high = middle
    # With two objectives, only the nearest point that is better in the first can dominate.
    for row in range(low - 1, max(low - 2, -1) if len(point) <= 2 else -1, -1):
        if _no_worse(known[row], point):
            return
    slot, worst, worst_sum = -1, 0, -math.inf
    for row in range(finds.count[0] - 1, -1, -1):
        if _no_worse(finds.points[row], point):
            return
        if _no_worse(point, finds.points[row]):
            slot = row
        weighted = 0.0
        for goal in range(len(point)):
            weighted += state.weights[goal] * finds.points[row, goal]
        if weighted > worst_sum:
            worst, worst_sum = row, weighted
    if slot < 0:
        slot = finds.count[0] if finds.count[0] < len(finds.points) else worst
        finds.count[0] = max(finds.count[0], slot + 1)
    for goal in range(len(point)):
        finds.points[slot, goal] = point[goal]
    for i in range(len(state.starts)):
        finds.starts[slot, i] = state.starts[i]


@inner
def _typical_step(model: Model, state: State) -> float:
    """The geometric mean of what moving a turbine changes: the scale of heat and prices."""
    logs, count = 0.0, 0
    for _ in range(24):
        i = _below(state, len(state.starts))
        old = np.int64(state.starts[i])
        low, high = _window(model, state, i, old)
        here = -_count_value(model, state, i, old, -1.0)
        _price_starts(model, state, i, low, high)
        _count_value(model, state, i, old, 1.0)
        for _ in range(8):
            step = abs(state.costs[low + _below(state, high - low)] - here)
            if 1e-9 < step < math.inf:
                logs += math.log(step)
                count += 1
    return math.exp(logs / count) if count else 1.0 / len(state.starts)


@inner
def _reset(model: Model, state: State, starts: Indices) -> None:
    """Count a schedule from nothing, so that no rounding error is carried over."""
    state.broken[0] = 0
    for cell in range(len(state.over)):
        state.over[cell] = -model.ceilings[cell]
        state.broken[0] += state.over[cell] > 0
    for goal in range(model.goals):
        state.totals[goal] = 0.0
    for t in range(len(state.lost)):
        state.lost[t], state.regard[t], state.toll[t] = 0.0, 1.0, 0.0
        for curve in range(len(model.curve_goals)):
            state.curve_now[curve, t] = model.curves[curve, t, 0]
            state.totals[model.curve_goals[curve]] += model.curves[curve, t, 0]
    for i in range(len(starts)):
        state.starts[i] = -1
    for i in range(len(starts)):
        _count(model, state, i, np.int64(starts[i]), 1.0)


@entry
def anneal(model: Model, state: State, finds: Finds, starts: Indices, task: Floats, stop: Indices) -> None:
    sweeps, first_heat, last_heat, price = int(task[0]), task[1], task[2], task[3]
    open_low, open_high, shut_low, shut_high, kick = task[4], task[5], task[6], task[7], task[8]
    swaps, displaces, greed, rise, decay = task[9], task[10], task[11], task[12], task[13]
    _reset(model, state, starts)
    _offer(state, finds)
    unit = _typical_step(model, state)
    for cell in range(len(state.prices)):
        state.prices[cell] = price * unit
    turbines = len(starts)
    for sweep in range(sweeps + 40):
        if stop[0] or (sweep >= sweeps and not state.broken[0]):
            break
        done = min((sweep + 1) / sweeps, 1.0)
        heat = unit * first_heat * (last_heat / first_heat) ** done
        kicking = sweep < kick * sweeps
        for t in range(len(state.lost)):
            state.regard[t] = 0.0 if kicking and open_low <= t < open_high else 1.0
            state.toll[t] = 30 * unit if kicking and shut_low <= t < shut_high else 0.0
        for step in range(max(turbines, 20)):
            i = step % turbines
            if _below(state, 1000) < 1000 * displaces:
                if _displace(model, state, i, heat, greed * unit):
                    _offer(state, finds)
            elif _relocate(model, state, i, heat):
                _offer(state, finds)
            for _ in range(int(swaps)):
                if _swap(model, state, heat):
                    _offer(state, finds)
        for cell in range(len(state.prices)):
            if state.over[cell] > 0:
                state.prices[cell] = min(state.prices[cell] * (rise if done < 0.9 else 2.0), 1e6 * unit)
            elif done < 0.9:
                state.prices[cell] = max(state.prices[cell] * decay, heat)


@entry
def move_to(model: Model, state: State, starts: Indices) -> bool:
    """Reach a schedule one move at a time, and say whether it is feasible."""
    for i in range(len(starts)):
        if not model.ends[i, starts[i]]:
            return False
    for i in range(len(starts)):
        if state.starts[i] >= 0:
            _count(model, state, i, np.int64(state.starts[i]), -1.0)
        _count(model, state, i, np.int64(starts[i]), 1.0)
    return state.broken[0] == 0
