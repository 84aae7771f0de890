"""Between a library's genes and the problem's schedules."""

import math

import numpy as np

from windpm_core import Problem, Run
from windpm_core.arrays import Floats, Ints
from windpm_core.results.fronts import best_rows

_REMEMBERED = 200_000
_REDRAWS = 10


class GenePool:
    """Decodes and scores genes, and keeps the best schedules of all generations.

    A job with k usable starts has a real gene from 0 to k, whose integer part picks one. Genes are never rounded:
    small mutations can then add up, no start is favoured, and a pinned job has a range like any other.
    """

    def __init__(self, problem: Problem, run: Run, avoid_repeats: bool) -> None:
        self.problem, self.rng, self._run, self._avoid_repeats = problem, run.rng, run, avoid_repeats
        # A job with no allowed start may take any, so that there is a least bad schedule to return.
        self.allowed = problem.usable | ~problem.usable.any(axis=1, keepdims=True)
        self.choices: Ints = self.allowed.sum(axis=1)
        self._starts = np.argsort(~self.allowed, axis=1, kind="stable")
        self._jobs = np.arange(len(self.choices))
        self._schedules = math.prod(self.choices.tolist())
        self._seen: set[int] = set()
        self.best: Ints = np.zeros((0, len(self.choices)), dtype=np.int64)
        """The feasible, non-dominated schedules so far; while there is none, the least violating."""
        self._points, self._violation = np.zeros((0, len(problem.goals))), np.zeros(0)

    @property
    def exhausted(self) -> bool:
        """Whether every schedule there is has been tried."""
        return len(self._seen) >= self._schedules

    def encoded(self, starts: Ints) -> Floats:
        """Genes for allowed starts."""
        genes: Floats = self.allowed.cumsum(axis=1)[self._jobs, starts] - self.rng.uniform(0.01, 0.99, starts.shape)
        return genes

    def decoded(self, genes: Floats) -> Ints:
        return self._starts[self._jobs, np.minimum(genes.astype(np.int64), self.choices - 1)]

    def renewed(self, genes: Floats) -> Floats:
        """The genes, with one drawn afresh wherever a row repeats a schedule that has been tried."""
        if not self._avoid_repeats:
            return genes
        if len(self._seen) > _REMEMBERED:
            self._seen.clear()
        genes, free = genes.copy(), np.flatnonzero(self.choices > 1)
        rows = self._repeats(genes, np.arange(len(genes)))
        for _ in range(_REDRAWS):
            if not len(rows) or self.exhausted:
                break
            jobs = self.rng.choice(free, len(rows))
            genes[rows, jobs] = self.rng.uniform(0, self.choices[jobs])
            rows = self._repeats(genes, rows)
        return genes

    def scored(self, genes: Floats) -> tuple[Floats, Floats]:
        """Each row's objectives, with smaller as better, and its violation."""
        starts = self.decoded(genes)
        evaluation = self.problem.evaluate(starts)
        points = evaluation.values * self.problem.signs
        self._run.effort["evaluations"] = self._run.effort.get("evaluations", 0) + len(starts)
        self._keep(starts, points, evaluation.violation)
        return points, evaluation.violation

    def _repeats(self, genes: Floats, rows: Ints) -> Ints:
        """Those of the rows that have been seen. The others now are."""
        repeats = []
        for row, starts in zip(rows.tolist(), self.decoded(genes[rows]).tolist(), strict=True):
            # Unlike that of bytes, the hash of integers is the same in every process.
            key = hash(tuple(starts))
            if key in self._seen:
                repeats.append(row)
            self._seen.add(key)
        return np.array(repeats, dtype=np.int64)

    def _keep(self, starts: Ints, points: Floats, violation: Floats) -> None:
        starts, points = np.concatenate([self.best, starts]), np.concatenate([self._points, points])
        violation = np.concatenate([self._violation, violation])
        rows = np.flatnonzero(violation == violation.min())
        rows = rows[best_rows(points[rows])]
        self.best, self._points, self._violation = starts[rows], points[rows], violation[rows]
