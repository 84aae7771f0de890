"""Proofs that no plan exists which take no search."""

import numpy as np

from windpm_core.problem import Problem


def quick_checks(problem: Problem) -> list[str]:
    """Each finding alone proves the problem infeasible."""
    return [f"{problem.farm.turbines[i]} has no allowed start" for i in np.flatnonzero(~problem.allowed.any(axis=1))]
