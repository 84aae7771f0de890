"""One period's curve as the MILP sees it: convex pieces that lie below it and can be drawn closer."""

from itertools import pairwise

import numpy as np

from windpm_core.arrays import Floats, Ints

_EDGES = 32
_TOUCHES_KEPT = 16


class Envelope:
    def __init__(self, goal: int, period: int, x: Floats, y: Floats) -> None:
        self.goal, self.period, self._x, self._y = goal, period, x, y
        self._splits = [0, len(x) - 1]
        self._touches: list[int] = []
        self._corners: dict[tuple[int, int], Floats] = {}

    def pieces(self, *, split: bool) -> list[Floats]:
        """The corners of each piece, as a row of levels and a row of values. Unsplit, it is the convex hull."""
        spans = list(pairwise(self._splits)) if split else [(0, len(self._x) - 1)]
        for first, last in spans:
            if (first, last) not in self._corners:
                hull = self._hull(first, last)
                near = np.searchsorted(hull, self._touches)
                self._corners[first, last] = _thinned(self._x[hull], self._y[hull], np.append(near, near - 1))
        return [self._corners[span] for span in spans]

    @property
    def is_split(self) -> bool:
        return len(self._splits) > 2

    def slope(self, lost: float, step: float) -> float:
        """Of the curve, from half a step below this level to half a step above."""
        ends = np.clip(np.array([0, step]) + max(lost - step / 2, self._x[0]), self._x[0], self._x[-1])
        return float(np.diff(np.interp(ends, self._x, self._y))[0] / max(np.diff(ends)[0], 1e-300))

    def split_where_loosest(self, slack: float) -> None:
        """One more piece, if a point lies more than `slack` above its piece."""
        above = self._above()
        if above.max() > slack:
            self._splits = sorted({*self._splits, int(above.argmax())})

    def tighten(self, lost: float, *, split: bool) -> None:
        """Meet the curve at this level; where it is not convex, that takes a split."""
        point = int(np.abs(self._x - lost).argmin())
        if split and self._above()[point] > 0:
            self._splits = sorted({*self._splits, point})
        if point not in self._touches:
            self._touches = [*self._touches, point][-_TOUCHES_KEPT:]
            self._corners.clear()

    def _above(self) -> Floats:
        corners = np.unique(np.concatenate([self._hull(*span) for span in pairwise(self._splits)]))
        above: Floats = self._y - np.interp(self._x, self._x[corners], self._y[corners])
        return above

    def _hull(self, first: int, last: int) -> Ints:
        """The points of the lower convex hull, found by dropping those that are not below their neighbours' chord."""
        kept = np.arange(first, last + 1)
        while len(dents := np.flatnonzero(np.diff(np.diff(self._y[kept]) / np.diff(self._x[kept])) <= 0)):
            kept = np.delete(kept, dents + 1)
        return kept


def _thinned(x: Floats, y: Floats, wanted: Ints) -> Floats:
    """The corners of a convex line below this one, made of a few of its edges, drawn out until they meet."""
    if len(x) <= _EDGES + 1:
        return np.array([x, y])
    slope = np.diff(y) / np.diff(x)
    evenly = np.searchsorted(x, np.linspace(x[0], x[-2], _EDGES))
    edges = np.unique(np.concatenate([evenly, wanted]).clip(0, len(slope) - 1))
    left, right = edges[:-1], edges[1:]
    width, rise = x[right] - x[left + 1], y[right] - y[left + 1]
    along = ((slope[right] * width - rise) / (slope[right] - slope[left])).clip(0, width)
    return np.array([[x[0], *(x[left + 1] + along), x[-1]], [y[0], *(y[left + 1] + slope[left] * along), y[-1]]])
