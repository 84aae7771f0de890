"""The move of several jobs that belong together, such as those that share a stop of one turbine."""

# Under numba, NumPy's scalars and Python's are the same types.
# mypy: disable-error-code="arg-type, assignment, call-overload, no-any-return, return-value, type-var"

import math

import numpy as np

from windpm_core.engines.compiled.layout import (
    BLOCK,
    DRAWS,
    Extras,
    Model,
    State,
)
from windpm_core.engines.compiled.moves import draw_start, random_group, random_index, start_window
from windpm_core.engines.compiled.sums import in_group, move
from windpm_core.jit import inner, u


@inner
def _gather(model: Model, extras: Extras, state: State, i: int, first: int) -> int:
    """List job `i` in `state.block` from row `first`, with the jobs that make one stop with it in one of its groups.

    The longest job comes first, and no job is listed twice. Returns the first free row.
    """
    low = np.int64(state.starts[u(i)])
    high, stop = np.int64(model.ends[u(i), u(low)]), first + 1
    state.block[first, 0], state.block[first, 1] = i, low
    if not in_group(extras, i):
        return stop
    group, listed = random_group(extras, state, i), 0
    while listed < stop:
        listed = stop
        for member in range(extras.first_member[u(group)], extras.first_member[u(group + 1)]):
            j = extras.members[u(member)]
            start = state.starts[u(j)]
            end = model.ends[u(j), u(start)]
            joins = stop - first < BLOCK and (group >= extras.first_chain or (start <= high and low <= end))
            for row in range(stop if joins else 0):
                joins &= state.block[row, 0] != j
            if joins:
                leader, its_start = state.block[first, 0], state.block[first, 1]
                row = first if end - start > model.ends[u(leader), u(its_start)] - its_start else stop
                state.block[stop, 0], state.block[stop, 1] = leader, its_start
                state.block[row, 0], state.block[row, 1] = j, start
                low, high, stop = min(low, start), max(high, end), stop + 1
    return stop


@inner
def _shift(model: Model, state: State, first: int, stop: int, periods: int) -> float:
    """Place some rows of `state.block` this many periods after their old starts, or at those where that is barred."""
    change = 0.0
    for row in range(first, stop):
        j, old = state.block[row, 0], state.block[row, 1]
        new = old + periods if 0 <= old + periods < len(state.lost) and model.ends[u(j), u(old + periods)] else old
        change += move(model, state, j, new) if new != state.starts[u(j)] else 0.0
    return change


@inner
def move_block(model: Model, extras: Extras | None, state: State, i: int, temperature: float) -> bool:
    """Move the jobs that share a stop with job `i` as one block, since none of them gains by leaving alone.

    Either the block goes where its longest job would go by itself, or it changes places with another block. The
    Metropolis rule then decides on the whole change.
    """
    if extras is None:
        return False
    stop = _gather(model, extras, state, i, 0)
    if stop == 1:
        return False
    leader, old, change, last = state.block[0, 0], state.block[0, 1], 0.0, stop
    if random_index(state, 2):
        for row in range(1, stop):
            change += move(model, state, state.block[row, 0], np.int64(-1))
        low, high = start_window(model, state, leader, old)
        new = draw_start(model, state, leader, low, high, temperature, -math.inf)[0]
    else:
        other = random_index(state, len(state.starts))
        for row in range(stop):
            if state.block[row, 0] == other:
                return False
        last = _gather(model, extras, state, other, stop)
        new = state.block[stop, 1]
        change += _shift(model, state, stop, last, old - new)
    change += _shift(model, state, 0, stop, new - old if new >= 0 else 0)
    if change < temperature * model.exponentials[u(random_index(state, DRAWS))]:
        return True
    _shift(model, state, 0, last, 0)
    return False
