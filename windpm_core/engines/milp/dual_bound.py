"""What has been proven about the Pareto front. All values are scaled as in `Objectives`, so smaller is better."""

import itertools

import numpy as np

from windpm_core.arrays import Floats

TOLERANCE = 2e-7
"""Scaled values that differ by no more than this count as equal, since HiGHS cannot tell them apart."""


class DualBound:
    """A lower bound set for the front: inequalities that the point z of every feasible plan satisfies.

    Inequality k says: if z <= ceilings[k] in every objective, then weights[k] @ z >= bounds[k]. One whose ceilings are
    all infinite is a hyperplane that holds for every plan.

    Args:
        objectives: The number of objectives.
    """

    def __init__(self, objectives: int) -> None:
        # The scaling already makes every objective at least 0.
        self._weights, self._bounds = np.eye(objectives), np.full(objectives, -TOLERANCE / 100)
        self._ceilings = np.full((objectives, objectives), np.inf)

    def add(self, weights: Floats, bound: float, ceilings: Floats | None = None) -> None:
        """Record that weights @ z >= bound for every plan within `ceilings`, or for every plan if there are none."""
        self._weights, self._bounds = np.vstack([self._weights, weights]), np.append(self._bounds, bound)
        self._ceilings = np.vstack([self._ceilings, np.full(len(weights), np.inf) if ceilings is None else ceilings])

    @property
    def ideal(self) -> Floats:
        """A bound on the ideal point: the lower bound on each objective by itself."""
        free = np.full(self._weights.shape[1], np.inf)
        return np.array([self.lower_bound(goal, free) for goal in range(len(free))])

    def lower_bound(self, goal: int, ceilings: Floats) -> float:
        """The best known lower bound on objective `goal`, over the plans within `ceilings` in the other objectives."""
        others = np.arange(len(ceilings)) != goal
        free = others & np.isinf(ceilings)
        # An inequality applies if it covers these ceilings, involves `goal`, and involves no objective without one.
        applies = (ceilings <= self._ceilings + TOLERANCE / 100)[:, others].all(axis=1)
        applies &= (self._weights[:, goal] > 1e-6) & ~self._weights[:, free].any(axis=1)
        # Solve each for `goal`, with the other objectives at their ceilings.
        weights, capped = self._weights[applies], others & ~free
        implied = (self._bounds[applies] - weights[:, capped] @ ceilings[capped]) / weights[:, goal]
        # An inequality says nothing about plans above its own ceiling on `goal`.
        return float(np.minimum(implied, self._ceilings[applies, goal]).max(initial=-np.inf))

    def outline(self, front: Floats) -> Floats:
        """Points for drawing the bound beside a front.

        With two objectives, they are the vertices of the region that the hyperplanes leave open. With any other
        number, there is only the ideal point.
        """
        ideal = self.ideal
        if len(ideal) != 2:
            return ideal[None]
        planes = np.isinf(self._ceilings).all(axis=1) & (self._weights > 1e-6).all(axis=1)
        slopes = np.append(-self._weights[planes, 0] / self._weights[planes, 1], 0.0)
        intercepts = np.append(self._bounds[planes] / self._weights[planes, 1], ideal[1])
        x, y = _upper_envelope(slopes, intercepts, ideal)
        # A vertical and a horizontal segment extend the line as far as the front reaches.
        nadir = front.max(axis=0)
        above = [(x[0], nadir[1])] if nadir[1] > y[0] else []
        beside = [(nadir[0], y[-1])] if nadir[0] > x[-1] else []
        return np.array([*above, *zip(x, y, strict=True), *beside])


def _upper_envelope(slopes: Floats, intercepts: Floats, ideal: Floats) -> tuple[Floats, Floats]:
    """The vertices of y = max(intercepts + slopes * x), from x = ideal[0] until y has fallen to ideal[1]."""
    crossings = [
        (intercepts[a] - intercepts[b]) / (slopes[b] - slopes[a])
        for a, b in itertools.combinations(range(len(slopes)), 2)
        if abs(slopes[b] - slopes[a]) > 1e-9
    ]
    x = np.unique([ideal[0], *(crossing for crossing in crossings if crossing > ideal[0])])
    lines = intercepts + slopes * x[:, None]
    y = lines.max(axis=1)
    # A crossing is a vertex if two lines reach the maximum there.
    vertex = ((y[:, None] - lines <= 1e-9 * (1 + np.abs(intercepts))).sum(axis=1) > 1) | (x == x[0])
    last = int((y <= ideal[1] + 1e-9 * (1 + np.abs(intercepts).max())).argmax())
    vertex[last], vertex[last + 1 :], y[last] = True, False, ideal[1]
    return x[vertex], y[vertex]
