"""Simulated annealing on a problem's forms, compiled by numba.

A run minimises a weighted sum of the objectives plus a penalty, so it may pass through infeasible schedules:

    cost = sum_k weights[k] * objective[k] + sum_c penalty_weights[c] * max(excess[c], 0)

Each move is evaluated incrementally, from the periods that it touches.
"""

# Under numba, NumPy's scalars and Python's are the same types.
# mypy: disable-error-code="arg-type, assignment, call-overload, no-any-return, return-value, type-var"

import math

import numpy as np

from windpm_core.arrays import Floats
from windpm_core.engines.compiled.archiving import offer
from windpm_core.engines.compiled.blocks import move_block
from windpm_core.engines.compiled.costs import cost_starts
from windpm_core.engines.compiled.layout import (
    Indices,
    Model,
    RunArchive,
    State,
    Task,
)
from windpm_core.engines.compiled.moves import random_index, relocate, start_window, swap
from windpm_core.engines.compiled.sums import in_group, move, reset
from windpm_core.jit import entry, inlined, inner

SWAPS = 6
"""Swaps for each relocation, which takes about as long as they do together."""
_EJECT_ONE_IN = 10
"""One relocation in this many may begin an ejection chain."""
_EJECTION_NOISE = 0.3
"""The temperature at which an ejection chain draws its first start, in typical steps."""
_BLOCK_ONE_IN = 3
"""A job that is in a group tries a block move in one visit of this many."""
_KICK_PENALTY = 30.0
"""The period penalty for work in a period that a kick empties, in typical steps."""
_RISE, _DECAY, _FINAL_RISE = 1.25, 0.98, 1.3
"""Factors on a penalty weight after a sweep: if its cell is violated, if not, and if violated late in the run."""
_REPAIR_SWEEPS = 30
"""Extra sweeps for a run that ends infeasible."""


@inner
def _typical_step(model: Model, state: State) -> float:
    """The geometric mean of the change in cost over random moves: the unit of temperatures and penalty weights."""
    logs, count = 0.0, 0
    for cell in range(len(state.penalty_weights)):
        state.penalty_weights[cell] = 0.0
    for _ in range(24):
        i = random_index(state, len(state.starts))
        low, high = start_window(model, state, i, np.int64(state.starts[i]))
        here = cost_starts(model, state, i, low, high)
        for _ in range(8):
            step = abs(state.costs[low + random_index(state, high - low)] - here)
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
def _sweep(model: Model, state: State, archive: RunArchive, temperature: float, unit: float, just_one: bool) -> None:
    """Try a relocation and some swaps for every job. With `just_one`, stop at the first accepted move."""
    jobs = len(state.starts)
    i = random_index(state, jobs)
    for _ in range(max(jobs, 20)):
        i = i + 1 if i + 1 < jobs else 0
        ejection_noise = _EJECTION_NOISE * unit if random_index(state, _EJECT_ONE_IN) == 0 else 0.0
        for attempt in range(SWAPS + 1):
            if (
                swap(model, state, i, temperature)
                if attempt
                else relocate(model, state, i, temperature, ejection_noise)
            ):
                if just_one:
                    return
                offer(state, archive)
        tries_block = in_group(model.extras, i) and random_index(state, _BLOCK_ONE_IN) == 0
        if tries_block and move_block(model, model.extras, state, i, temperature):
            if just_one:
                return
            offer(state, archive)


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
    reset(model, state, task.starts)
    offer(state, archive)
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
            states.under_way[row],
            states.loads[row],
            states.block[row],
        )
        if not units[row]:
            _weigh(model, state, task.kick, 0.0)
            reset(model, state, starts[row])
            units[row] = _typical_step(model, state)
            continue
        for i in range(starts.shape[1]):
            if state.starts[i] != starts[row, i]:
                move(model, state, i, np.int64(starts[row, i]))
        _sweep(model, state, archive, temperatures[row], units[row], True)


@entry
def move_to(model: Model, state: State, starts: Indices) -> bool:
    """Reach a schedule one move at a time, and say whether it is feasible."""
    for i in range(len(starts)):
        if not model.ends[i, starts[i]]:
            return False
    for i in range(len(starts)):
        move(model, state, i, np.int64(starts[i]))
    return state.violated[0] == 0
