"""The moves of single jobs: `relocate` with its ejection chain, and `swap`."""

# Under numba, NumPy's scalars and Python's are the same types.
# mypy: disable-error-code="arg-type, assignment, call-overload, no-any-return, return-value, type-var"

import math

import numpy as np

from windpm_core.engines.compiled.costs import added_penalty, cost_starts, swap_change, swap_penalty
from windpm_core.engines.compiled.layout import (
    DRAWS,
    Extras,
    Model,
    State,
)
from windpm_core.engines.compiled.sums import in_group, move
from windpm_core.jit import inlined, u

_WINDOW = 64
"""Starts that one move looks at, so that its time does not grow with the horizon."""


@inlined
def random_index(state: State, count: int) -> int:
    """A random integer from 0 to `count` - 1, by Marsaglia's xorshift generator."""
    bits = state.random[0]
    bits ^= bits << u(13)
    bits ^= bits >> u(7)
    bits ^= bits << u(17)
    state.random[0] = bits
    return np.int64(((bits >> u(32)) * u(count)) >> u(32))


@inlined
def start_window(model: Model, state: State, i: int, near: int) -> tuple[int, int]:
    """A range of at most `_WINDOW` starts of job `i`: sometimes around `near`, and otherwise anywhere."""
    low, high = np.int64(model.spans[u(i), 0]), np.int64(model.spans[u(i), 1])
    if high - low > _WINDOW:
        middle = near if random_index(state, 4) == 0 else low + random_index(state, high - low)
        low = min(max(middle - _WINDOW // 2, low), high - _WINDOW)
        high = low + _WINDOW
    return low, high


@inlined
def _overlapping(model: Model, state: State, i: int, start: int) -> int:
    """A random other job that is under way while job `i` would be at this start, or -1."""
    j = random_index(state, len(state.starts))
    for _ in range(min(len(state.starts), 2 * _WINDOW)):
        j = j + 1 if j + 1 < len(state.starts) else 0
        theirs = state.starts[u(j)]
        if j != i and theirs < model.ends[u(i), u(start)] and start < model.ends[u(j), u(theirs)]:
            return j
    return -1


@inlined
def random_group(extras: Extras, state: State, i: int) -> int:
    """A random one of the groups of job `i`, which must be in some."""
    first, stop = np.int64(extras.first_group[u(i)]), extras.first_group[u(i + 1)]
    return extras.groups[u(first + random_index(state, stop - first))]


@inlined
def _random_mate(extras: Extras | None, state: State, i: int) -> int:
    """A random job of one of the groups of job `i`, or that job if it is in none."""
    if extras is None:
        return i
    if not in_group(extras, i):
        return i
    group = random_group(extras, state, i)
    first = extras.first_member[u(group)]
    return extras.members[u(first + random_index(state, extras.first_member[u(group + 1)] - first))]


@inlined
def draw_start(
    model: Model, state: State, i: int, low: int, high: int, temperature: float, debt: float
) -> tuple[int, int]:
    """Heat-bath (Gibbs) sampling: draw job `i`'s start s with probability proportional to exp(-cost[s] / T).

    By the Gumbel-max trick, that is the s with the least cost[s] - T * g[s], for Gumbel draws g. The present start
    gives the first acceptance threshold, lowered by `debt`. The penalty is only computed for starts that pass without.

    Returns the new start, or -1 if the job stays; and where in `model.gumbels` the draws began.
    """
    old = np.int64(state.starts[u(i)])
    here = cost_starts(model, state, i, low, high)
    threshold = here - debt - temperature * model.gumbels[u(random_index(state, DRAWS))]
    state.costs[u(old)] = math.inf
    if state.violated[0]:
        threshold += added_penalty(model, state, i, old, math.inf)
    new, shift = -1, random_index(state, DRAWS)
    for start in range(low, high):
        cost = state.costs[u(start)] - temperature * model.gumbels[u(shift + start)]
        if cost < threshold:
            cost += added_penalty(model, state, i, start, threshold - cost)
            if cost < threshold:
                new, threshold = start, cost
    return new, shift


@inlined
def _ejection_start(model: Model, state: State, low: int, high: int, shift: int, ejection_noise: float) -> int:
    """Draw again from the costs that `draw_start` left, without the penalty. Returns -1 if there is no other start."""
    new, least = -1, math.inf
    for start in range(low, high):
        cost = state.costs[u(start)] - ejection_noise * model.gumbels[u(shift + start)]
        if cost < least:
            new, least = start, cost
    return new


@inlined
def relocate(model: Model, state: State, i: int, temperature: float, ejection_noise: float) -> bool:
    """Draw a new start for job `i`, and return whether the schedule changed.

    If the job stays and `ejection_noise` is not 0, an ejection chain of two moves follows. The job takes a
    cheap start although the limits may be full there, and a job that it overlaps is relocated. That second move
    must also repay the cost of the first, the `debt`. If it does not, the first is undone.
    """
    debt, ejector, near = 0.0, -1, np.int64(state.starts[u(_random_mate(model.extras, state, i))])
    while True:
        old = np.int64(state.starts[u(i)])
        low, high = start_window(model, state, i, near)
        new, shift = draw_start(model, state, i, low, high, temperature, debt)
        if new >= 0:
            move(model, state, i, new)
            return True
        if not ejection_noise or ejector >= 0:
            break
        new = _ejection_start(model, state, low, high, shift, ejection_noise)
        ejected = _overlapping(model, state, i, new) if new >= 0 else -1
        if ejected < 0:
            break
        debt += move(model, state, i, new)
        i, near, ejector = ejected, old, i
    if ejector >= 0:
        move(model, state, ejector, near)
    return False


@inlined
def swap(model: Model, state: State, i: int, temperature: float) -> bool:
    """Exchange the places of job `i` and a random other, aligned by their starts or by their ends.

    The Metropolis rule accepts with probability min(1, exp(-change / T)). That is the same as change < T * e for an
    exponential draw e. With this acceptance threshold drawn first, most swaps fail before any limit is read.
    """
    j = random_index(state, len(state.starts))
    if state.starts[u(j)] < state.starts[u(i)]:
        i, j = j, i
    old_i, old_j = np.int64(state.starts[u(i)]), np.int64(state.starts[u(j)])
    longer = (model.ends[u(i), u(old_i)] - old_i) - (model.ends[u(j), u(old_j)] - old_j)
    alignment = random_index(state, 4)
    new_i, new_j = old_j - longer * (alignment & 1), old_i + longer * (alignment >> 1)
    if new_i == old_i or min(new_i, new_j) < 0 or max(new_i, new_j) >= len(state.lost):
        return False
    change, touched = swap_change(model, state, i, new_i, j, new_j)
    if not touched:
        return False
    threshold = temperature * model.exponentials[u(random_index(state, DRAWS))]
    # In an infeasible schedule a costly swap may still lower the penalty, so some of them go on.
    if change >= threshold and not (state.violated[0] and random_index(state, 4) == 0):
        return False
    if change + swap_penalty(model, state, i, new_i, j, new_j, touched) >= threshold:
        return False
    # Only the move itself shows the exact change, with the orders and the terms.
    if move(model, state, i, new_i) + move(model, state, j, new_j) < threshold:
        return True
    move(model, state, j, old_j)
    move(model, state, i, old_i)
    return False
