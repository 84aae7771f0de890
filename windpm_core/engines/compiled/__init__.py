"""The forms as flat arrays, and the local search on them that numba compiles.

`layout` describes the arrays, which `packing` and `resources` fill. `kernel` anneals: it draws `moves` of single jobs
and of `blocks`, which read their `costs` from the running `sums`, and `archiving` keeps the best schedules.
"""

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
