"""The Pareto archive: the best schedules so far."""

from typing import TYPE_CHECKING

import numpy as np

from windpm_core import Problem
from windpm_core.arrays import Floats, Ints
from windpm_core.results.fronts import best_rows, scaled

if TYPE_CHECKING:  # Importing it loads numba, which an enumeration does not need.
    from windpm_core.engines.compiled.layout import Indices


class Archive:
    """Non-dominated points, sorted by the first objective, and their schedules."""

    def __init__(self, goals: int, jobs: int, capacity: int) -> None:
        self.points: Floats = np.zeros((0, goals))
        self.starts: Indices = np.zeros((0, jobs), dtype=np.int32)
        self._capacity = capacity

    def __len__(self) -> int:
        return len(self.points)

    def add(self, points: Floats, starts: "Indices") -> None:
        if not len(points):
            return
        points = np.concatenate([self.points, points])
        rows = best_rows(points)
        if len(rows) > self._capacity:
            rows = rows[_thinned(points[rows], self._capacity)]
        self.points, self.starts = points[rows], np.concatenate([self.starts, starts.astype(np.int32)])[rows]


def best_of(problem: Problem, schedules: Ints, capacity: int) -> Ints:
    """The front among some schedules, thinned to `capacity`; or all of them if none is feasible."""
    evaluation, archive = problem.evaluate(schedules), Archive(len(problem.goals), schedules.shape[1], capacity)
    feasible = evaluation.feasible
    archive.add(evaluation.values[feasible] * problem.signs, schedules[feasible].astype(np.int32))
    return archive.starts.astype(np.int64) if len(archive) else schedules


def _thinned(points: Floats, capacity: int) -> Ints:
    """Adaptive grid archiving: keep each objective's best row, and one row in each box of a grid.

    The grid is made coarser until at most `capacity` rows are left.
    """
    unit = scaled(points, points)
    by_sum = np.argsort(unit.sum(axis=1), kind="stable")
    ends = [np.lexsort((unit.sum(axis=1), column))[0] for column in unit.T]
    boxes = float(capacity)
    while True:
        box = np.floor(unit[by_sum] * boxes) @ (np.ceil(boxes) + 1.0) ** np.arange(unit.shape[1])
        rows = np.union1d(by_sum[np.unique(box, return_index=True)[1]], ends)
        if len(rows) <= capacity or boxes < 1:
            return rows
        boxes *= min(0.95, (capacity / len(rows)) ** 0.7)
