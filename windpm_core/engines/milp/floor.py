"""What has been proven about the front, in the points of `Objectives`."""

import numpy as np

from windpm_core.arrays import Floats

NOISE = 2e-7
"""Differences up to this are the solver's own tolerances."""


class Floor:
    """Facts of one kind: every plan within some ceilings has a weighted sum of at least some bound."""

    def __init__(self, objectives: int) -> None:
        # Points are measured from the best that each start and each period could do alone.
        self.weights, self.bounds = np.eye(objectives), np.full(objectives, -NOISE / 100)
        self.ceilings = np.full((objectives, objectives), np.inf)

    def add(self, weights: Floats, bound: float, ceilings: Floats | None = None) -> None:
        self.weights, self.bounds = np.vstack([self.weights, weights]), np.append(self.bounds, bound)
        self.ceilings = np.vstack([self.ceilings, np.full(len(weights), np.inf) if ceilings is None else ceilings])

    @property
    def ideal(self) -> Floats:
        """The floor under each objective alone."""
        free = np.full(self.weights.shape[1], np.inf)
        return np.array([self.least(goal, free) for goal in range(len(free))])

    def least(self, goal: int, ceilings: Floats) -> float:
        """No plan within the ceilings is below this in `goal`."""
        others = np.arange(len(ceilings)) != goal
        free = others & np.isinf(ceilings)
        holds = (ceilings <= self.ceilings + NOISE / 100)[:, others].all(axis=1)
        holds &= (self.weights[:, goal] > 1e-6) & ~self.weights[:, free].any(axis=1)
        weights, capped = self.weights[holds], others & ~free
        least = (self.bounds[holds] - weights[:, capped] @ ceilings[capped]) / weights[:, goal]
        return float(np.minimum(least, self.ceilings[holds, goal]).max(initial=-np.inf))
