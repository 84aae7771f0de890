"""A piecewise-convex underestimator of one period's curve, which can be refined."""

from itertools import pairwise

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.forms import PeriodCurve

_EDGES = 32
_TANGENTS_KEPT = 16


class Envelope:
    """The convex envelope (lower convex hull) of a curve, or of each interval once its range has been split.

    It is never above the curve, so a MILP that minimises it gives a valid bound. Each split brings it closer to a
    non-convex curve, and costs the MILP one binary column.

    Args:
        goal: The index of the objective that the curve belongs to.
        form: The curve, which says what its load is.
        period: The period that the curve belongs to.
        x: The levels of the load, in ascending order.
        y: The curve's scaled values at those levels.
    """

    def __init__(self, goal: int, form: PeriodCurve, period: int, x: Floats, y: Floats) -> None:
        self.goal, self.form, self.period, self._x, self._y = goal, form, period, x, y
        # Indices into x: the ends of the intervals, and the points at which `_thinned` must keep the hull exact.
        self._splits = [0, len(x) - 1]
        self._tangents: list[int] = []
        self._vertices: dict[tuple[int, int], Floats] = {}

    def pieces(self, *, split: bool) -> list[Floats]:
        """The vertices of each convex piece, as a row of x and a row of y. Without `split`, there is one piece."""
        intervals = list(pairwise(self._splits)) if split else [(0, len(self._x) - 1)]
        for first, last in intervals:
            if (first, last) not in self._vertices:
                hull = self._hull(first, last)
                near = np.searchsorted(hull, self._tangents)
                self._vertices[first, last] = _thinned(self._x[hull], self._y[hull], np.append(near, near - 1))
        return [self._vertices[interval] for interval in intervals]

    @property
    def is_split(self) -> bool:
        """Whether there is more than one piece."""
        return len(self._splits) > 2

    def slope(self, load: float, step: float) -> float:
        """The slope of the curve itself at a load, by a central difference over `step`."""
        ends = np.clip(np.array([0, step]) + max(load - step / 2, self._x[0]), self._x[0], self._x[-1])
        return float(np.diff(np.interp(ends, self._x, self._y))[0] / max(np.diff(ends)[0], 1e-300))

    def split_at_largest_error(self, allowed_error: float) -> None:
        """Split where the curve is furthest above the envelope, if that distance exceeds `allowed_error`."""
        errors = self._errors()
        if errors.max() > allowed_error:
            self._splits = sorted({*self._splits, int(errors.argmax())})

    def refine(self, load: float, *, split: bool) -> None:
        """Make the envelope exact at a load. Where the curve is not convex, this works only with `split`."""
        point = int(np.abs(self._x - load).argmin())
        if split and self._errors()[point] > 0:
            self._splits = sorted({*self._splits, point})
        if point not in self._tangents:
            self._tangents = [*self._tangents, point][-_TANGENTS_KEPT:]
            self._vertices.clear()

    def _errors(self) -> Floats:
        """By level: how far the curve is above the hull of its interval."""
        vertices = np.unique(np.concatenate([self._hull(*interval) for interval in pairwise(self._splits)]))
        errors: Floats = self._y - np.interp(self._x, self._x[vertices], self._y[vertices])
        return errors

    def _hull(self, first: int, last: int) -> Ints:
        """The indices of an interval's lower convex hull, found by dropping points where the slope does not rise."""
        kept = np.arange(first, last + 1)
        while len(concave := np.flatnonzero(np.diff(np.diff(self._y[kept]) / np.diff(self._x[kept])) <= 0)):
            kept = np.delete(kept, concave + 1)
        return kept


def _thinned(x: Floats, y: Floats, wanted: Ints) -> Floats:
    """An outer approximation of a convex polyline, with fewer vertices.

    It keeps the `wanted` edges and some evenly spaced ones, and extends them until they meet. Dropping vertices would
    be simpler, but would put the line above the curve.
    """
    if len(x) <= _EDGES + 1:
        return np.array([x, y])
    slope = np.diff(y) / np.diff(x)
    evenly = np.searchsorted(x, np.linspace(x[0], x[-2], _EDGES))
    edges = np.unique(np.concatenate([evenly, wanted]).clip(0, len(slope) - 1))
    left, right = edges[:-1], edges[1:]
    width, rise = x[right] - x[left + 1], y[right] - y[left + 1]
    along = ((slope[right] * width - rise) / (slope[right] - slope[left])).clip(0, width)
    return np.array([[x[0], *(x[left + 1] + along), x[-1]], [y[0], *(y[left + 1] + slope[left] * along), y[-1]]])
