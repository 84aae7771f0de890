"""Prohibitive starts: those to which a user has given a value such as 1e12, to keep plans away from them.

Such a value would set the scale of a heuristic's temperatures, weights and crowding distances. So a heuristic first
searches without these starts. It then searches with them, since a plan that takes one may be the only feasible plan,
or the best in another objective.
"""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import AllowedStarts, Constraint, Farm, Problem
from windpm_core.arrays import Bools, Floats

# Sorted by what they add to an objective, the prohibitive starts follow the others after a jump by this factor.
_JUMP = 100


@attrs.frozen(eq=False)
class _Only(Constraint):
    takes_jobs = True
    starts: Bools

    def forms(self, farm: Farm) -> Iterator[AllowedStarts]:
        yield AllowedStarts("takes a prohibitive start", at_start=self.starts)


def without_prohibitive_starts(problem: Problem) -> Problem | None:
    """The problem without its prohibitive starts, or None if it has none or a job has no others."""
    kept = problem.allowed.copy()
    for goal, sign in zip(problem.goals, problem.signs, strict=True):
        kept &= _ordinary(sign * goal.by_start(problem.farm), problem.allowed)
    if (kept == problem.allowed).all() or not kept.any(axis=1).all():
        return None
    return problem.replace(constraints=[*problem.constraints, _Only(kept)])


def _ordinary(values: Floats, allowed: Bools) -> Bools:
    """A mask of the starts below the first jump in what a start adds to its job's least value."""
    least = np.where(allowed, values, values.max()).min(axis=1, keepdims=True)
    extra = values - least
    # Near ties also make jumps. So rounding error is passed over, and so is one of the least for each job.
    rising = np.sort(extra[allowed & (extra > 1e-12 * np.abs(least))])[len(values) :]
    jumps = np.flatnonzero(rising[1:] > _JUMP * rising[:-1])
    return np.asarray(extra <= (rising[jumps[0]] if len(jumps) else np.inf))
