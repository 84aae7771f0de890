"""The holes in a front: the part of the objective space in which a plan would be non-dominated."""

from collections.abc import Callable

import numpy as np

from windpm_core.arrays import Floats
from windpm_core.engines.milp.dual_bound import TOLERANCE

# A MILP has no strict inequalities, so z < corner is stated as z <= corner - _STEP.
_STEP = 5 * TOLERANCE
# A hole with a smaller share of the front's volume is not worth bisecting.
_SMALLEST_TO_BISECT = 1e-4


class SearchRegion:
    """The search region, described by its local upper bounds (Klamroth, Lacour and Vanderpooten).

    Each local upper bound is the corner of one hole. A point is new to the front if it is strictly below some corner
    in every objective. All values are scaled, so smaller is better.

    Args:
        goals: The number of objectives.
        main: The index of the objective that the subproblems minimise.
        resolution: Gives, for a point, the factor on the tolerance in each objective.
    """

    def __init__(self, goals: int, main: int, resolution: Callable[[Floats], Floats]) -> None:
        self._main, self._resolution = main, resolution
        self._corners = np.full((1, goals), np.inf)
        self._tried: set[bytes] = set()
        self._searched = np.zeros((0, goals))

    def mark_searched(self, best: float) -> None:
        """Record that the search under the last ceilings found nothing below `best` in the main objective."""
        self._searched[-1, self._main] = best

    def next_ceilings(self, points: Floats, ideal: Floats) -> Floats | None:
        """The ceilings of the next subproblem, or None if no hole is left.

        They bisect the largest hole, which spreads the plans evenly. On a later visit they cover all of that hole.

        Args:
            points: Shape (plans, objectives): the front so far.
            ideal: A lower bound on each objective.
        """
        self._split_at(points)
        corners = self._corners[~np.any((self._corners[:, None] <= self._searched).all(axis=2), axis=1)]
        resolutions = np.array([self._resolution(corner) for corner in corners]).reshape(corners.shape)
        # Where a finer scale applies, `ideal` is too coarse to close a hole.
        is_open = (corners > np.where(resolutions < 1, 0, ideal) + TOLERANCE * resolutions).all(axis=1)
        self._corners = corners = corners[is_open]
        if not len(corners):
            return None
        middle, volume = _boxes(corners, points)
        # A hole is measured on its own scale. Otherwise the plans with a prohibitive term would get all the work.
        volume /= resolutions[is_open].prod(axis=1)
        tried = np.array([corner.tobytes() in self._tried for corner in corners])
        hole = int((volume / (1 + tried)).argmax())
        self._tried.add(corners[hole].tobytes())
        corner, step = corners[hole], _STEP * resolutions[is_open][hole]
        if not tried[hole] and volume[hole] > _SMALLEST_TO_BISECT:
            corner = np.where(corner < np.inf, np.minimum(corner, middle[hole] + step), np.inf)
        is_main = np.arange(len(corner)) == self._main
        self._searched = np.vstack([self._searched, np.where(is_main, -np.inf, corner)])
        return np.where(is_main, np.inf, corner - step)

    def _split_at(self, points: Floats) -> None:
        """Update the corners for new points.

        A corner strictly above a point is replaced by one copy for each objective, lowered to the point in that
        objective. A copy whose hole lies inside another hole is redundant, and is dropped.
        """
        axes = np.eye(points.shape[1], dtype=bool)
        for point in points[np.any((points[:, None] < self._corners).all(axis=2), axis=1)]:
            above = (point < self._corners).all(axis=1)
            new = np.unique(np.where(axes, point, self._corners[above, None]).reshape(-1, len(point)), axis=0)
            corners = np.vstack([self._corners[~above], new])
            redundant = (new[:, None] <= corners).all(axis=2).sum(axis=1) > 1
            self._corners = np.vstack([self._corners[~above], new[~redundant]])


def _boxes(corners: Floats, points: Floats) -> tuple[Floats, Floats]:
    """For each hole, the middle and the relative volume of the box between its corner and the points that define it."""
    low, high = points.min(axis=0), points.max(axis=0)
    defining = np.asarray((points <= corners[:, None]).all(axis=2))
    top = np.minimum(corners, high)
    bottom = np.minimum(np.where(defining[..., None], points, np.inf).min(axis=1), top)
    return (top + bottom) / 2, ((top - bottom) / np.maximum(high - low, TOLERANCE) + 1e-6).prod(axis=1)
