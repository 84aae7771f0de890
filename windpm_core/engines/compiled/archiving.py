"""Keeping the feasible, non-dominated schedules that a run passes through."""

# Under numba, NumPy's scalars and Python's are the same types.
# mypy: disable-error-code="arg-type, assignment, call-overload, no-any-return, return-value, type-var"

import math

from windpm_core.arrays import Floats
from windpm_core.engines.compiled.layout import (
    RunArchive,
    State,
)
from windpm_core.jit import inlined, inner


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
def offer(state: State, archive: RunArchive) -> None:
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
