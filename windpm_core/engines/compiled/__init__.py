"""The forms as flat arrays, and the numba code that moves outages about on them."""

import numpy as np

from windpm_core.arrays import Bools, Ints
from windpm_core.engines.compiled import kernel
from windpm_core.engines.compiled.packing import fresh_state, pack
from windpm_core.model.problem import Problem


def verdicts(problem: Problem, starts: Ints) -> Bools:
    """Whether each schedule keeps the rules that have a form, by the search's own bookkeeping, move by move."""
    model = pack(problem)
    state = fresh_state(model)
    return np.array(
        [kernel.move_to(model, state, row) for row in np.array(starts, dtype=np.int32, ndmin=2)], dtype=bool
    )
