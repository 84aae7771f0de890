"""Array types, the one tolerance that every optimizer shares, and ranges without a loop."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def tolerance(ceiling: Floats) -> Floats:
    """How far a use may exceed its ceiling and still count as within it, so that 0.1 + 0.2 fits under 0.3.

    Args:
        ceiling: An array of any shape. The answer has the same shape and unit.
    """
    return 1e-9 + 1e-12 * np.abs(np.where(np.isfinite(ceiling), ceiling, 0.0))


def ranges(counts: Ints) -> tuple[Ints, Ints]:
    """Every pair of a position in `counts` and a number below the count there, as two arrays."""
    position = np.repeat(np.arange(len(counts)), counts)
    return position, np.arange(len(position)) - np.repeat(counts.cumsum() - counts, counts)
