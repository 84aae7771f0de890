"""The compiled search. It is one file because numba's cache does not notice a change in any other."""

# Under numba, NumPy's scalars and Python's are the same types.
# mypy: disable-error-code="arg-type, assignment, call-overload, no-any-return, return-value, type-var"

import math

import numpy as np

from windpm_core.arrays import Floats
from windpm_core.engines.compiled.jit import entry, inlined, inner
from windpm_core.engines.compiled.layout import Finds, Indices, Model, State, Task

NOISE = 4096
SWAPS = 6
"""Swaps for each relocation, which costs about as much as they do together."""
_WINDOW = 64
"""Starts that one move looks at, so that its cost does not grow with the horizon."""
_PUSH_ONE_IN = 10
_WHIM, _TOLL = 0.3, 30.0
"""In typical steps: the noise in where a turbine is pushed, and the cost of a period that a kick empties."""
_RISE, _DECAY, _FINAL_RISE = 1.25, 0.98, 1.3
"""What a sweep does to a price: where the rule is broken, where it is not, and in a run's last tenth."""
_SWEEPS_TO_MEND = 30
# An unsigned index spares numba's check for a negative one.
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
def _look_up(model: Model, curve: Floats, t: int, lost: float) -> float:
    position = min(max(lost * model.knots_per_mw[u(t)], 0.0), curve.shape[1] - 2.0)
    knot = int(position)
    left = curve[u(t), u(knot)]
    return left + (position - knot) * (curve[u(t), u(knot + 1)] - left)


@inlined
def _period_change(model: Model, state: State, t: int, power: float) -> float:
    """What more lost power in a period would do to the weighted sum."""
    after = _look_up(model, state.curve, t, state.lost[u(t)] + power)
    return state.regard[u(t)] * (after - state.curve_now[u(t)])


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


@inlined
def _set_over(state: State, cell: int, after: float) -> float:
    before = state.over[u(cell)]
    state.over[u(cell)] = after
    if before <= 0 and after <= 0:
        return 0.0
    state.broken[0] += int(after > 0) - int(before > 0)
    return state.prices[u(cell)] * (max(after, 0.0) - max(before, 0.0))


@inner
def _move(model: Model, state: State, i: int, new: int) -> float:
    """Give a turbine a start, and return the change in the weighted sum and the penalty together."""
    change = 0.0
    for sign in (-1.0, 1.0):
        start = np.int64(state.starts[u(i)]) if sign < 0 else new
        if start < 0:
            continue
        end = model.ends[u(i), u(start)]
        change += sign * state.values[u(i), u(start)]
        for slot in range(len(model.value_goals)):
            state.totals[u(model.value_goals[slot])] += sign * model.values[slot, u(i), u(start)]
        for t in range(start, end):
            lost, was = state.lost[u(t)], state.curve_now[u(t)]
            state.lost[u(t)] = lost + sign * model.power[u(i), u(t)]
            state.curve_now[u(t)] = _look_up(model, state.curve, t, state.lost[u(t)])
            change += state.regard[u(t)] * (state.curve_now[u(t)] - was)
            for slot in range(len(model.curve_goals)):
                step = _look_up(model, model.curves[slot], t, state.lost[u(t)])
                state.totals[u(model.curve_goals[slot])] += step - _look_up(model, model.curves[slot], t, lost)
        for use in range(model.first_use[u(i)], model.first_use[u(i + 1)]):
            for t in range(start, end):
                cell = model.uses[u(use), 0] + t
                change += _set_over(state, cell, state.over[u(cell)] + sign * _amount(model, use, t, start, end))
    state.starts[u(i)] = new
    for link in range(model.first_link[u(i)], model.first_link[u(i + 1)]):
        overlap = _overlap(model, state, link, new, model.ends[u(i), u(new)])
        change += _set_over(state, np.int64(model.links[u(link), 0]), overlap)
    return change


@inlined
def _penalty(model: Model, state: State, i: int, start: int, enough: float) -> float:
    """What a turbine would add to the others' penalty at a start. The sum stops once it is past `enough`."""
    penalty, old = 0.0, np.int64(state.starts[u(i)])
    end, old_end = model.ends[u(i), u(start)], model.ends[u(i), u(old)]
    for link in range(model.first_link[u(i)], model.first_link[u(i + 1)]):
        penalty += state.prices[u(model.links[u(link), 0])] * _overlap(model, state, link, start, end)
    for use in range(model.first_use[u(i)], model.first_use[u(i + 1)]):
        if penalty > enough:
            break
        for t in range(start, end):
            cell = u(model.uses[u(use), 0] + t)
            if state.over[cell] + model.peaks[u(use)] <= 0:
                continue
            before = state.over[cell] - (_amount(model, use, t, old, old_end) if old <= t < old_end else 0.0)
            after = before + _amount(model, use, t, start, end)
            if before > 0 or after > 0:
                penalty += state.prices[cell] * (max(after, 0.0) - max(before, 0.0))
    return penalty


@inlined
def _price_starts(model: Model, state: State, i: int, low: int, high: int) -> float:
    """Fill in what a turbine adds to the weighted sum at each start from `low` to before `high`.

    Returns what it adds where it is.
    """
    old = np.int64(state.starts[u(i)])
    old_end, here = model.ends[u(i), u(old)], state.values[u(i), u(old)]
    for t in range(old, old_end):
        state.costs[u(t)] = -_period_change(model, state, t, -model.power[u(i), u(t)])
        here += state.costs[u(t)]
    total = state.running[u(low)] = 0.0
    for t in range(low, min(high + model.spans[u(i), 2] - 1, len(state.lost))):
        total += state.costs[u(t)] if old <= t < old_end else _period_change(model, state, t, model.power[u(i), u(t)])
        state.running[u(t + 1)] = total
    for start in range(low, high):
        lost = state.running[u(model.ends[u(i), u(start)])] - state.running[u(start)]
        state.costs[u(start)] = state.values[u(i), u(start)] + lost
    return here


@inlined
def _window(model: Model, state: State, i: int, near: int) -> tuple[int, int]:
    low, high = np.int64(model.spans[u(i), 0]), np.int64(model.spans[u(i), 1])
    if high - low > _WINDOW:
        middle = near if _below(state, 4) == 0 else low + _below(state, high - low)
        low = min(max(middle - _WINDOW // 2, low), high - _WINDOW)
        high = low + _WINDOW
    return low, high


@inlined
def _in_the_way(model: Model, state: State, i: int, start: int) -> int:
    """Another turbine that is down while this one would be, or -1."""
    j = _below(state, len(state.starts))
    for _ in range(min(len(state.starts), 2 * _WINDOW)):
        j = j + 1 if j + 1 < len(state.starts) else 0
        theirs = state.starts[u(j)]
        if j != i and theirs < model.ends[u(i), u(start)] and start < model.ends[u(j), u(theirs)]:
            return j
    return -1


@inlined
def _relocate(model: Model, state: State, i: int, heat: float, whim: float) -> bool:
    """Draw a turbine's start afresh, by the Boltzmann weights of all its starts at once.

    With a `whim`, one that stays is pushed to a cheap start anyway, if a turbine in its way can then make that good.
    """
    debt, pushed, near = 0.0, -1, np.int64(state.starts[u(i)])
    while True:
        old = np.int64(state.starts[u(i)])
        low, high = _window(model, state, i, near)
        bar = _price_starts(model, state, i, low, high) - debt - heat * model.noise[u(_below(state, NOISE))]
        state.costs[u(old)] = math.inf
        if state.broken[0]:
            bar += _penalty(model, state, i, old, math.inf)
        new, shift = -1, _below(state, NOISE)
        for start in range(low, high):
            cost = state.costs[u(start)] - heat * model.noise[u(shift + start)]
            if cost < bar:
                cost += _penalty(model, state, i, start, bar - cost)
                if cost < bar:
                    new, bar = start, cost
        if new >= 0:
            _move(model, state, i, new)
            return True
        least = math.inf
        for start in range(low, high if whim and pushed < 0 else low):
            cost = state.costs[u(start)] - whim * model.noise[u(shift + start)]
            if cost < least:
                new, least = start, cost
        other = _in_the_way(model, state, i, new) if new >= 0 else -1
        if other < 0:
            break
        debt += _move(model, state, i, new)
        i, near, pushed = other, old, i
    if pushed >= 0:
        _move(model, state, pushed, near)
    return False


@inlined
def _shifted_use(model: Model, state: State, use: int, i: int, new: int, t: int) -> float:
    """What a turbine's move would do to its use in one period."""
    old = np.int64(state.starts[u(i)])
    end, old_end = model.ends[u(i), u(new)], model.ends[u(i), u(old)]
    gained = _amount(model, use, t, new, end) if new <= t < end else 0.0
    return gained - (_amount(model, use, t, old, old_end) if old <= t < old_end else 0.0)


@inlined
def _swap_penalty(model: Model, state: State, i: int, new_i: int, j: int, new_j: int, touched: int) -> float:
    """What two moves together would do to the limits' penalty, in the first `touched` of `state.periods`."""
    change, nowhere = 0.0, len(state.over)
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
            t = state.periods[u(k)]
            before = after = state.over[u(limit + t)]
            if before + reach > 0:
                after += _shifted_use(model, state, use_i, i, new_i, t) if has_i else 0.0
                after += _shifted_use(model, state, use_j, j, new_j, t) if has_j else 0.0
                change += state.prices[u(limit + t)] * (max(after, 0.0) - max(before, 0.0))
        use_i, use_j = use_i + has_i, use_j + has_j


@inlined
def _swap(model: Model, state: State, i: int, heat: float) -> bool:
    """Two turbines change places, lined up by their starts or by their ends."""
    j = _below(state, len(state.starts))
    if state.starts[u(j)] < state.starts[u(i)]:
        i, j = j, i
    old_i, old_j = np.int64(state.starts[u(i)]), np.int64(state.starts[u(j)])
    old_end_i, old_end_j = model.ends[u(i), u(old_i)], model.ends[u(j), u(old_j)]
    longer, choice = (old_end_i - old_i) - (old_end_j - old_j), _below(state, 4)
    new_i, new_j = old_j - longer * (choice & 1), old_i + longer * (choice >> 1)
    if new_i == old_i or min(new_i, new_j) < 0 or max(new_i, new_j) >= len(state.lost):
        return False
    change = state.values[u(i), u(new_i)] + state.values[u(j), u(new_j)]
    if change == math.inf:
        return False
    change -= state.values[u(i), u(old_i)] + state.values[u(j), u(old_j)]
    end_i, end_j = model.ends[u(i), u(new_i)], model.ends[u(j), u(new_j)]
    t, gap_from, gap_to = min(old_i, new_j, new_i), max(old_end_i, end_j), min(old_j, new_i)
    touched = 0
    while t < max(gap_from, old_end_j, end_i):
        state.periods[u(touched)] = t
        touched += 1
        down_i = int(new_i <= t < end_i) - int(old_i <= t < old_end_i)
        down_j = int(new_j <= t < end_j) - int(old_j <= t < old_end_j)
        change += _period_change(model, state, t, down_i * model.power[u(i), u(t)] + down_j * model.power[u(j), u(t)])
        t = max(t + 1, gap_to) if t + 1 == gap_from else t + 1
    # Drawing the bar first settles most swaps before any limit is looked at.
    bar = heat * model.bars[u(_below(state, NOISE))]
    if change >= bar and not (state.broken[0] and _below(state, 4) == 0):
        return False
    if change + _swap_penalty(model, state, i, new_i, j, new_j, touched) >= bar:
        return False
    if _move(model, state, i, new_i) + _move(model, state, j, new_j) < bar:
        return True
    _move(model, state, j, old_j)
    _move(model, state, i, old_i)
    return False


@inlined
def _no_worse(first: Floats, second: Floats) -> bool:
    for goal in range(len(first)):  # noqa: SIM110 (numba has no all() of a generator)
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
    for row in range(finds.filled[0] - 1, -1, -1):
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
        slot = finds.filled[0] if finds.filled[0] < len(finds.points) else worst
        finds.filled[0] = max(finds.filled[0], slot + 1)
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
        low, high = _window(model, state, i, np.int64(state.starts[i]))
        here = _price_starts(model, state, i, low, high)
        for _ in range(8):
            step = abs(state.costs[low + _below(state, high - low)] - here)
            if 1e-9 < step < math.inf:
                logs += math.log(step)
                count += 1
    return math.exp(logs / count) if count else 1.0 / len(state.starts)


@inner
def _weigh(model: Model, state: State, kick: Indices, toll: float) -> None:
    """Weight the objectives. A kick ignores the curves in one window of periods, and puts a toll on another."""
    for t in range(len(state.lost)):
        state.regard[t] = 0.0 if toll and kick[0] <= t < kick[1] else state.weights[-1]
    for i in range(len(state.starts)):
        for start in range(len(state.lost)):
            shut = max(min(model.ends[i, start], kick[3]) - max(start, kick[2]), 0)
            state.values[i, start] = toll * shut if model.ends[i, start] else math.inf
        for slot in range(len(model.value_goals)):
            weight = state.weights[model.value_goals[slot]]
            for start in range(len(state.lost)):
                state.values[i, start] += weight * model.values[slot, i, start]


@inner
def _reset(model: Model, state: State, starts: Indices) -> None:
    """Count a schedule from nothing, so that no rounding error is carried over."""
    state.broken[0] = 0
    for cell in range(len(state.over)):
        state.over[cell] = -model.ceilings[cell]
        state.broken[0] += state.over[cell] > 0
    for goal in range(len(state.totals)):
        state.totals[goal] = 0.0
    for t in range(len(state.lost)):
        state.lost[t], state.curve_now[t] = 0.0, state.curve[t, 0]
        for slot in range(len(model.curve_goals)):
            state.totals[model.curve_goals[slot]] += model.curves[slot, t, 0]
    for i in range(len(starts)):
        state.starts[i] = -1
    for i in range(len(starts)):
        _move(model, state, i, np.int64(starts[i]))


@inner
def _sweep(model: Model, state: State, finds: Finds, heat: float, unit: float, just_one: bool) -> None:
    """A relocation and some swaps for every turbine; with `just_one`, only until a move is taken."""
    turbines = len(state.starts)
    i = _below(state, turbines)
    for _ in range(max(turbines, 20)):
        i = i + 1 if i + 1 < turbines else 0
        whim = _WHIM * unit if _below(state, _PUSH_ONE_IN) == 0 else 0.0
        for move in range(SWAPS + 1):
            if _swap(model, state, i, heat) if move else _relocate(model, state, i, heat, whim):
                if just_one:
                    return
                _offer(state, finds)


@entry
def anneal(model: Model, state: State, finds: Finds, task: Task, stop: Indices) -> None:
    """Cool one schedule down. Rules may be broken on the way, at prices that rise wherever they are."""
    _weigh(model, state, task.kick, 0.0)
    _reset(model, state, task.starts)
    _offer(state, finds)
    unit = _typical_step(model, state)
    for cell in range(len(state.prices)):
        state.prices[cell] = max(task.prices[cell], task.least_price) * unit
    if task.kick_sweeps:
        _weigh(model, state, task.kick, _TOLL * unit)
    for sweep in range(task.sweeps + _SWEEPS_TO_MEND):
        if stop[0] or (sweep >= task.sweeps and not state.broken[0]):
            break
        if sweep == task.kick_sweeps > 0:
            _weigh(model, state, task.kick, 0.0)
        done = min((sweep + 1) / task.sweeps, 1.0)
        heat = unit * task.first_heat * (task.last_heat / task.first_heat) ** done
        _sweep(model, state, finds, heat, unit, False)
        for cell in range(len(state.prices)):
            if done <= 0.9:
                factor = _RISE if state.over[cell] > 0 else _DECAY
                state.prices[cell] = min(max(state.prices[cell] * factor, heat), 1e4 * unit)
                task.prices[cell] = state.prices[cell] / unit
            elif state.over[cell] > 0:
                state.prices[cell] = min(_FINAL_RISE * state.prices[cell], 1e9 * unit)


@entry
def propose(
    model: Model, states: State, finds: Finds, task: Task, starts: Indices, heats: Floats, units: Floats
) -> None:
    """Bring each of a stack of states to its row of `starts`, and take one move from there.

    A state whose unit is 0 is set up afresh, and gets its typical step as the unit.
    """
    for row in range(len(starts)):
        state = State(
            states.starts[row],
            states.lost[row],
            states.curve_now[row],
            states.totals[row],
            states.over[row],
            states.prices[row],
            states.broken[row],
            states.random[row],
            states.weights[row],
            states.regard[row],
            states.curve[row if len(states.curve) > 1 else 0],
            states.values[row],
            states.running[row],
            states.costs[row],
            states.periods[row],
        )
        if not units[row]:
            _weigh(model, state, task.kick, 0.0)
            _reset(model, state, starts[row])
            units[row] = _typical_step(model, state)
            continue
        for i in range(starts.shape[1]):
            if state.starts[i] != starts[row, i]:
                _move(model, state, i, np.int64(starts[row, i]))
        _sweep(model, state, finds, heats[row], units[row], True)


@entry
def move_to(model: Model, state: State, starts: Indices) -> bool:
    """Reach a schedule one move at a time, and say whether it is feasible."""
    for i in range(len(starts)):
        if not model.ends[i, starts[i]]:
            return False
    for i in range(len(starts)):
        _move(model, state, i, np.int64(starts[i]))
    return state.broken[0] == 0
