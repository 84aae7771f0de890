"""The forms as flat arrays, and the local search on them that numba compiles."""

import numpy as np

from windpm_core.arrays import Bools, Ints
from windpm_core.engines.compiled import kernel
from windpm_core.engines.compiled.packing import fresh_state, pack
from windpm_core.model.problem import Problem


def verdicts(problem: Problem, starts: Ints) -> Bools:
    """Whether each schedule keeps the rules that have a form, according to the kernel's incremental sums."""
    model = pack(problem)
    state = fresh_state(model)
    return np.array(
        [kernel.move_to(model, state, row) for row in np.array(starts, dtype=np.int32, ndmin=2)], dtype=bool
    )
