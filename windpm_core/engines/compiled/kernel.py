"""Simulated annealing on a problem's forms, compiled by numba.

A run minimises a weighted sum of the objectives plus a penalty, so it may pass through infeasible schedules:

    cost = sum_k weights[k] * objective[k] + sum_c penalty_weights[c] * max(excess[c], 0)

There are three moves: `_relocate`, its ejection chain, and `_swap`. Each is evaluated incrementally, from the periods
that it touches. `layout.py` describes the arrays.

This is one file because numba's cache does not notice a change in any other.
"""

# Under numba, NumPy's scalars and Python's are the same types.
# mypy: disable-error-code="arg-type, assignment, call-overload, no-any-return, return-value, type-var"

import math

import numpy as np

from windpm_core.arrays import Floats
from windpm_core.engines.compiled.jit import entry, inlined, inner
from windpm_core.engines.compiled.layout import Indices, Model, RunArchive, State, Task

DRAWS = 4096
"""How many random draws of each distribution are made in advance."""
SWAPS = 6
"""Swaps for each relocation, which takes about as long as they do together."""
_WINDOW = 64
"""Starts that one move looks at, so that its time does not grow with the horizon."""
_EJECT_ONE_IN = 10
"""One relocation in this many may begin an ejection chain."""
_EJECTION_NOISE = 0.3
"""The temperature at which an ejection chain draws its first start, in typical steps."""
_KICK_PENALTY = 30.0
"""The period penalty for work in a period that a kick empties, in typical steps."""
_RISE, _DECAY, _FINAL_RISE = 1.25, 0.98, 1.3
"""Factors on a penalty weight after a sweep: if its cell is violated, if not, and if violated late in the run."""
_REPAIR_SWEEPS = 30
"""Extra sweeps for a run that ends infeasible."""
# An unsigned index spares numba's check for a negative one.
u = np.uint64


@inlined
def _random_index(state: State, count: int) -> int:
    """A random integer from 0 to `count` - 1, by Marsaglia's xorshift generator."""
    bits = state.random[0]
    bits ^= bits << u(13)
    bits ^= bits >> u(7)
    bits ^= bits << u(17)
    state.random[0] = bits
    return np.int64(((bits >> u(32)) * u(count)) >> u(32))


@inlined
def _interpolate(model: Model, curve: Floats, t: int, lost: float) -> float:
    """A period's curve at some lost power, by linear interpolation between two knots."""
    position = min(max(lost * model.knots_per_mw[u(t)], 0.0), curve.shape[1] - 2.0)
    knot = int(position)
    left = curve[u(t), u(knot)]
    return left + (position - knot) * (curve[u(t), u(knot + 1)] - left)


@inlined
def _period_change(model: Model, state: State, t: int, power: float) -> float:
    """The change in cost if period `t` lost `power` MW more."""
    after = _interpolate(model, state.curve, t, state.lost[u(t)] + power)
    return state.period_weights[u(t)] * (after - state.curve_now[u(t)])


@inlined
def _amount(model: Model, use: int, t: int, start: int, end: int) -> float:
    """What an outage uses of one limit in period `t`. `use` is a row of `model.uses`."""
    row, amounts = model.uses[u(use)], model.amounts
    amount = amounts[u(row[1] + row[2] * t)] + amounts[u(row[3] + row[4] * (t - start))]
    if t == start:
        amount += amounts[u(row[5] + row[6] * t)]
    if t == end - 1:
        amount += amounts[u(row[7] + row[8] * t)]
    return amount


@inlined
def _overlap(model: Model, state: State, link: int, start: int, end: int) -> float:
    """Periods by which an outage breaks an order, given where the pair's other turbine is."""
    other = u(model.links[u(link), 1])
    theirs = state.starts[other]
    if theirs < 0:
        return 0.0
    return max(end - theirs if model.links[u(link), 2] else model.ends[other, u(theirs)] - start, 0)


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
def _move(model: Model, state: State, i: int, new: int) -> float:
    """Give turbine `i` a new start, update every sum, and return the change in cost."""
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
            state.lost[u(t)] = lost + sign * model.power[u(i), u(t)]
            state.curve_now[u(t)] = _interpolate(model, state.curve, t, state.lost[u(t)])
            change += state.period_weights[u(t)] * (state.curve_now[u(t)] - was)
            for slot in range(len(model.curve_goals)):
                step = _interpolate(model, model.curves[slot], t, state.lost[u(t)])
                state.totals[u(model.curve_goals[slot])] += step - _interpolate(model, model.curves[slot], t, lost)
        for use in range(model.first_use[u(i)], model.first_use[u(i + 1)]):
            for t in range(start, end):
                cell = model.uses[u(use), 0] + t
                change += _set_excess(state, cell, state.excess[u(cell)] + sign * _amount(model, use, t, start, end))
    state.starts[u(i)] = new
    for link in range(model.first_link[u(i)], model.first_link[u(i + 1)]):
        overlap = _overlap(model, state, link, new, model.ends[u(i), u(new)])
        change += _set_excess(state, np.int64(model.links[u(link), 0]), overlap)
    return change


@inlined
def _penalty(model: Model, state: State, i: int, start: int, enough: float) -> float:
    """The penalty that turbine `i` would add at a start. The sum stops early once it exceeds `enough`."""
    penalty, old = 0.0, np.int64(state.starts[u(i)])
    end, old_end = model.ends[u(i), u(start)], model.ends[u(i), u(old)]
    for link in range(model.first_link[u(i)], model.first_link[u(i + 1)]):
        penalty += state.penalty_weights[u(model.links[u(link), 0])] * _overlap(model, state, link, start, end)
    for use in range(model.first_use[u(i)], model.first_use[u(i + 1)]):
        if penalty > enough:
            break
        for t in range(start, end):
            cell = u(model.uses[u(use), 0] + t)
            if state.excess[cell] + model.peaks[u(use)] <= 0:
                continue
            before = state.excess[cell] - (_amount(model, use, t, old, old_end) if old <= t < old_end else 0.0)
            after = before + _amount(model, use, t, start, end)
            if before > 0 or after > 0:
                penalty += state.penalty_weights[cell] * (max(after, 0.0) - max(before, 0.0))
    return penalty


@inlined
def _cost_starts(model: Model, state: State, i: int, low: int, high: int) -> float:
    """Fill `state.costs[low:high]` with what turbine `i` would add to the weighted sum at each start.

    With prefix sums over the periods, each start takes one subtraction. Returns the figure for the present start.
    """
    old = np.int64(state.starts[u(i)])
    old_end, here = model.ends[u(i), u(old)], state.start_costs[u(i), u(old)]
    for t in range(old, old_end):
        state.costs[u(t)] = -_period_change(model, state, t, -model.power[u(i), u(t)])
        here += state.costs[u(t)]
    total = state.prefix_sums[u(low)] = 0.0
    for t in range(low, min(high + model.spans[u(i), 2] - 1, len(state.lost))):
        total += state.costs[u(t)] if old <= t < old_end else _period_change(model, state, t, model.power[u(i), u(t)])
        state.prefix_sums[u(t + 1)] = total
    for start in range(low, high):
        lost = state.prefix_sums[u(model.ends[u(i), u(start)])] - state.prefix_sums[u(start)]
        state.costs[u(start)] = state.start_costs[u(i), u(start)] + lost
    return here


@inlined
def _window(model: Model, state: State, i: int, near: int) -> tuple[int, int]:
    """A range of at most `_WINDOW` starts of turbine `i`: sometimes around `near`, and otherwise anywhere."""
    low, high = np.int64(model.spans[u(i), 0]), np.int64(model.spans[u(i), 1])
    if high - low > _WINDOW:
        middle = near if _random_index(state, 4) == 0 else low + _random_index(state, high - low)
        low = min(max(middle - _WINDOW // 2, low), high - _WINDOW)
        high = low + _WINDOW
    return low, high


@inlined
def _overlapping(model: Model, state: State, i: int, start: int) -> int:
    """A random other turbine that is down while turbine `i` would be at this start, or -1."""
    j = _random_index(state, len(state.starts))
    for _ in range(min(len(state.starts), 2 * _WINDOW)):
        j = j + 1 if j + 1 < len(state.starts) else 0
        theirs = state.starts[u(j)]
        if j != i and theirs < model.ends[u(i), u(start)] and start < model.ends[u(j), u(theirs)]:
            return j
    return -1


@inlined
def _draw_start(
    model: Model, state: State, i: int, low: int, high: int, temperature: float, debt: float
) -> tuple[int, int]:
    """Heat-bath (Gibbs) sampling: draw turbine `i`'s start s with probability proportional to exp(-cost[s] / T).

    By the Gumbel-max trick, that is the s with the least cost[s] - T * g[s], for Gumbel draws g. The present start
    gives the first acceptance threshold, lowered by `debt`. The penalty is only computed for starts that pass without.

    Returns the new start, or -1 if the turbine stays; and where in `model.gumbels` the draws began.
    """
    old = np.int64(state.starts[u(i)])
    here = _cost_starts(model, state, i, low, high)
    threshold = here - debt - temperature * model.gumbels[u(_random_index(state, DRAWS))]
    state.costs[u(old)] = math.inf
    if state.violated[0]:
        threshold += _penalty(model, state, i, old, math.inf)
    new, shift = -1, _random_index(state, DRAWS)
    for start in range(low, high):
        cost = state.costs[u(start)] - temperature * model.gumbels[u(shift + start)]
        if cost < threshold:
            cost += _penalty(model, state, i, start, threshold - cost)
            if cost < threshold:
                new, threshold = start, cost
    return new, shift


@inlined
def _ejection_start(model: Model, state: State, low: int, high: int, shift: int, ejection_noise: float) -> int:
    """Draw again from the costs that `_draw_start` left, without the penalty. Returns -1 if there is no other start."""
    new, least = -1, math.inf
    for start in range(low, high):
        cost = state.costs[u(start)] - ejection_noise * model.gumbels[u(shift + start)]
        if cost < least:
            new, least = start, cost
    return new


@inlined
def _relocate(model: Model, state: State, i: int, temperature: float, ejection_noise: float) -> bool:
    """Draw a new start for turbine `i`, and return whether the schedule changed.

    If the turbine stays and `ejection_noise` is not 0, an ejection chain of two moves follows. The turbine takes a
    cheap start although the limits may be full there, and a turbine that it overlaps is relocated. That second move
    must also repay the cost of the first, the `debt`. If it does not, the first is undone.
    """
    debt, ejector, near = 0.0, -1, np.int64(state.starts[u(i)])
    while True:
        old = np.int64(state.starts[u(i)])
        low, high = _window(model, state, i, near)
        new, shift = _draw_start(model, state, i, low, high, temperature, debt)
        if new >= 0:
            _move(model, state, i, new)
            return True
        if not ejection_noise or ejector >= 0:
            break
        new = _ejection_start(model, state, low, high, shift, ejection_noise)
        ejected = _overlapping(model, state, i, new) if new >= 0 else -1
        if ejected < 0:
            break
        debt += _move(model, state, i, new)
        i, near, ejector = ejected, old, i
    if ejector >= 0:
        _move(model, state, ejector, near)
    return False


@inlined
def _shifted_use(model: Model, state: State, use: int, i: int, new: int, t: int) -> float:
    """The change in one limit's use in period `t`, if turbine `i` moved to `new`."""
    old = np.int64(state.starts[u(i)])
    end, old_end = model.ends[u(i), u(new)], model.ends[u(i), u(old)]
    gained = _amount(model, use, t, new, end) if new <= t < end else 0.0
    return gained - (_amount(model, use, t, old, old_end) if old <= t < old_end else 0.0)


@inlined
def _swap_penalty(model: Model, state: State, i: int, new_i: int, j: int, new_j: int, touched: int) -> float:
    """The change in the limits' penalty if both turbines moved, over the first `touched` periods of `state.touched`."""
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
def _swap_change(model: Model, state: State, i: int, new_i: int, j: int, new_j: int) -> tuple[float, int]:
    """The change in the weighted sum if both turbines moved, where `i` is now the earlier one.

    Also returns how many periods that touches, and lists them in `state.touched`.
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
        change += _period_change(model, state, t, down_i * model.power[u(i), u(t)] + down_j * model.power[u(j), u(t)])
        t = max(t + 1, gap_to) if t + 1 == gap_from else t + 1
    return change, touched


@inlined
def _swap(model: Model, state: State, i: int, temperature: float) -> bool:
    """Exchange the places of turbine `i` and a random other, aligned by their starts or by their ends.

    The Metropolis rule accepts with probability min(1, exp(-change / T)). That is the same as change < T * e for an
    exponential draw e. With this acceptance threshold drawn first, most swaps fail before any limit is read.
    """
    j = _random_index(state, len(state.starts))
    if state.starts[u(j)] < state.starts[u(i)]:
        i, j = j, i
    old_i, old_j = np.int64(state.starts[u(i)]), np.int64(state.starts[u(j)])
    longer = (model.ends[u(i), u(old_i)] - old_i) - (model.ends[u(j), u(old_j)] - old_j)
    alignment = _random_index(state, 4)
    new_i, new_j = old_j - longer * (alignment & 1), old_i + longer * (alignment >> 1)
    if new_i == old_i or min(new_i, new_j) < 0 or max(new_i, new_j) >= len(state.lost):
        return False
    change, touched = _swap_change(model, state, i, new_i, j, new_j)
    if not touched:
        return False
    threshold = temperature * model.exponentials[u(_random_index(state, DRAWS))]
    # In an infeasible schedule a costly swap may still lower the penalty, so some of them go on.
    if change >= threshold and not (state.violated[0] and _random_index(state, 4) == 0):
        return False
    if change + _swap_penalty(model, state, i, new_i, j, new_j, touched) >= threshold:
        return False
    # Only the move itself shows the penalty of the orders.
    if _move(model, state, i, new_i) + _move(model, state, j, new_j) < threshold:
        return True
    _move(model, state, j, old_j)
    _move(model, state, i, old_i)
    return False


@inlined
def _no_worse(first: Floats, second: Floats) -> bool:
    """Weak Pareto dominance, up to rounding error."""
    for goal in range(len(first)):  # noqa: SIM110 (numba has no all() of a generator)
        if first[goal] > second[goal] + 1e-11 * abs(second[goal]):
            return False
    return True


@inlined
def _dominated(point: Floats, known: Floats) -> bool:
    """Whether a point of `known`, which is sorted by the first objective, is no worse than this one."""
    low, high = 0, len(known)
    while low < high:
        middle = (low + high) // 2
        if known[middle, 0] <= point[0] + 1e-11 * abs(point[0]):
            low = middle + 1
        else:
            high = middle
    # With two objectives, only the nearest point that is better in the first can dominate.
    for row in range(low - 1, max(low - 2, -1) if len(point) <= 2 else -1, -1):  # noqa: SIM110
        if _no_worse(known[row], point):
            return True
    return False


@inner
def _offer(state: State, archive: RunArchive) -> None:
    """Archive the schedule if it is feasible and not dominated. A full archive drops its worst weighted sum."""
    if state.violated[0] or _dominated(state.totals, archive.known):
        return
    point = state.totals
    slot, worst, worst_sum = -1, 0, -math.inf
    for row in range(archive.filled[0] - 1, -1, -1):
        if _no_worse(archive.points[row], point):
            return
        if _no_worse(point, archive.points[row]):
            slot = row
        weighted = 0.0
        for goal in range(len(point)):
            weighted += state.weights[goal] * archive.points[row, goal]
        if weighted > worst_sum:
            worst, worst_sum = row, weighted
    if slot < 0:
        slot = archive.filled[0] if archive.filled[0] < len(archive.points) else worst
        archive.filled[0] = max(archive.filled[0], slot + 1)
    for goal in range(len(point)):
        archive.points[slot, goal] = point[goal]
    for i in range(len(state.starts)):
        archive.starts[slot, i] = state.starts[i]


@inner
def _typical_step(model: Model, state: State) -> float:
    """The geometric mean of the change in cost over random moves: the unit of temperatures and penalty weights."""
    logs, count = 0.0, 0
    for _ in range(24):
        i = _random_index(state, len(state.starts))
        low, high = _window(model, state, i, np.int64(state.starts[i]))
        here = _cost_starts(model, state, i, low, high)
        for _ in range(8):
            step = abs(state.costs[low + _random_index(state, high - low)] - here)
            if 1e-9 < step < math.inf:
                logs += math.log(step)
                count += 1
    return math.exp(logs / count) if count else 1.0 / len(state.starts)


@inner
def _weigh(model: Model, state: State, kick: Indices, period_penalty: float) -> None:
    """Set the period weights and start costs from the objectives' weights. A `period_penalty` turns the kick on."""
    for t in range(len(state.lost)):
        state.period_weights[t] = 0.0 if period_penalty and kick[0] <= t < kick[1] else state.weights[-1]
    for i in range(len(state.starts)):
        for start in range(len(state.lost)):
            penalised = max(min(model.ends[i, start], kick[3]) - max(start, kick[2]), 0)
            state.start_costs[i, start] = period_penalty * penalised if model.ends[i, start] else math.inf
        for slot in range(len(model.value_goals)):
            weight = state.weights[model.value_goals[slot]]
            for start in range(len(state.lost)):
                state.start_costs[i, start] += weight * model.values[slot, i, start]


@inner
def _reset(model: Model, state: State, starts: Indices) -> None:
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
    for i in range(len(starts)):
        state.starts[i] = -1
    for i in range(len(starts)):
        _move(model, state, i, np.int64(starts[i]))


@inner
def _sweep(model: Model, state: State, archive: RunArchive, temperature: float, unit: float, just_one: bool) -> None:
    """Try a relocation and some swaps for every turbine. With `just_one`, stop at the first accepted move."""
    turbines = len(state.starts)
    i = _random_index(state, turbines)
    for _ in range(max(turbines, 20)):
        i = i + 1 if i + 1 < turbines else 0
        ejection_noise = _EJECTION_NOISE * unit if _random_index(state, _EJECT_ONE_IN) == 0 else 0.0
        for move in range(SWAPS + 1):
            if _swap(model, state, i, temperature) if move else _relocate(model, state, i, temperature, ejection_noise):
                if just_one:
                    return
                _offer(state, archive)


@inlined
def _update_penalty_weights(state: State, task: Task, temperature: float, unit: float, finishing: bool) -> None:
    """Adaptive penalties (strategic oscillation): w *= _RISE where a cell is violated, and w *= _DECAY elsewhere.

    This keeps the search near the edge of the feasible region, where the best schedules lie. When the run is
    `finishing`, weights only rise, so that it ends feasible; the task does not remember those.
    """
    for cell in range(len(state.penalty_weights)):
        if not finishing:
            factor = _RISE if state.excess[cell] > 0 else _DECAY
            state.penalty_weights[cell] = min(max(state.penalty_weights[cell] * factor, temperature), 1e4 * unit)
            task.penalty_weights[cell] = state.penalty_weights[cell] / unit
        elif state.excess[cell] > 0:
            state.penalty_weights[cell] = min(_FINAL_RISE * state.penalty_weights[cell], 1e9 * unit)


@entry
def anneal(model: Model, state: State, archive: RunArchive, task: Task, stop: Indices) -> None:
    """One run with geometric cooling: T = first * (last / first) ** (the share of the sweeps done).

    Every feasible schedule on the way is offered to `archive`. Another thread ends the run by setting `stop[0]`.
    """
    _weigh(model, state, task.kick, 0.0)
    _reset(model, state, task.starts)
    _offer(state, archive)
    unit = _typical_step(model, state)
    for cell in range(len(state.penalty_weights)):
        state.penalty_weights[cell] = max(task.penalty_weights[cell], task.min_penalty_weight) * unit
    if task.kick_sweeps:
        _weigh(model, state, task.kick, _KICK_PENALTY * unit)
    for sweep in range(task.sweeps + _REPAIR_SWEEPS):
        if stop[0] or (sweep >= task.sweeps and not state.violated[0]):
            break
        if sweep == task.kick_sweeps > 0:
            _weigh(model, state, task.kick, 0.0)
        done = min((sweep + 1) / task.sweeps, 1.0)
        temperature = unit * task.first_temperature * (task.last_temperature / task.first_temperature) ** done
        _sweep(model, state, archive, temperature, unit, False)
        _update_penalty_weights(state, task, temperature, unit, done > 0.9)


@entry
def propose(
    model: Model, states: State, archive: RunArchive, task: Task, starts: Indices, temperatures: Floats, units: Floats
) -> None:
    """Make one move in each of several chains, for black-box plugins to evaluate.

    Each array of `states` has a row per chain. A chain is first brought to its row of `starts`, which undoes a rejected
    move. A chain whose entry in `units` is 0 is only initialised, and that entry becomes its typical step.
    """
    for row in range(len(starts)):
        state = State(
            states.starts[row],
            states.lost[row],
            states.curve_now[row],
            states.totals[row],
            states.excess[row],
            states.penalty_weights[row],
            states.violated[row],
            states.random[row],
            states.weights[row],
            states.period_weights[row],
            states.curve[row if len(states.curve) > 1 else 0],
            states.start_costs[row],
            states.prefix_sums[row],
            states.costs[row],
            states.touched[row],
        )
        if not units[row]:
            _weigh(model, state, task.kick, 0.0)
            _reset(model, state, starts[row])
            units[row] = _typical_step(model, state)
            continue
        for i in range(starts.shape[1]):
            if state.starts[i] != starts[row, i]:
                _move(model, state, i, np.int64(starts[row, i]))
        _sweep(model, state, archive, temperatures[row], units[row], True)


@entry
def move_to(model: Model, state: State, starts: Indices) -> bool:
    """Reach a schedule one move at a time, and say whether it is feasible."""
    for i in range(len(starts)):
        if not model.ends[i, starts[i]]:
            return False
    for i in range(len(starts)):
        _move(model, state, i, np.int64(starts[i]))
    return state.violated[0] == 0
