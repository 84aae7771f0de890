"""The paper's two ranges of random exponents."""

import numpy as np

from windpm_core.arrays import Floats


def optimistic(rng: np.random.Generator, count: int) -> Floats:
    """Uniform in [0, 1)."""
    return rng.random(count)


def pessimistic(rng: np.random.Generator, count: int) -> Floats:
    """Uniform in (1, 50)."""
    return rng.uniform(np.nextafter(1, 2), 50, count)
