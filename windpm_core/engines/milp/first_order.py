"""The LP relaxation by a first-order method, for models on which the simplex method stalls.

It is the primal-dual hybrid gradient method (PDHG) with diagonal preconditioning, reflected Halpern steps and restarts.
HiGHS has one too, but that cannot go on from an earlier solve, or keep each multiple-choice row exact.
"""

from typing import NamedTuple

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.lagrangian import LagrangianRelaxation, LpSolution
from windpm_core.engines.milp.model import Model

_TRACE = 0.03
_FIRST_RESTART, _MOST_STEPS = 20, 3000
# A solve ends when a whole cycle between two restarts moves the bound by less than this share of all that it gained.
_WORTHWHILE_GAIN = 0.004


class _Iterate(NamedTuple):
    """Values by column, multipliers by row (the negated duals), and the ratio of their step sizes."""

    x: Floats
    y: Floats
    weight: float


class FirstOrderRelaxation(LagrangianRelaxation):
    """The whole LP, solved roughly. A solve goes on from the last one that had the same costs.

    Args:
        model: The model to relax.
        schedules: Shape (schedules, jobs). The first solve begins at their mean.
    """

    is_slow = True

    def __init__(self, model: Model, schedules: Ints | None = None) -> None:
        from scipy.sparse import csr_array

        super().__init__(model)
        row, column, value = model.entries
        self._priced = ~np.isin(np.arange(len(model.rhs)), model.choice_row)
        self._matrix = csr_array((value * self._priced[row], (row, column)), (len(model.rhs), len(model.upper)))
        self._transposed = self._matrix.T.tocsr()
        self._choices = np.flatnonzero(self._in_choice)
        self._firsts = np.flatnonzero(np.diff(model.choice_row[self._choices], prepend=-1))
        self._sizes, self._shifts = np.diff(self._firsts, append=len(self._choices)), np.zeros(len(self._firsts))
        known = [] if schedules is None else [model.completed(model.encode(each)) for each in schedules]
        self._first = _Iterate(np.mean(known or [0 * model.upper], axis=0), np.zeros(len(model.rhs)), 3.0)
        self._last: dict[bytes, _Iterate] = {}

    def minimise(self, cost: Floats, budget: TimeBudget) -> LpSolution:
        """Solve the LP for these costs by column. The bound is valid even if the budget expires first."""
        bounded = self._priced & np.isfinite(self._model.rhs)
        sizes = abs(self._matrix)
        primal_steps = 1 / np.maximum(bounded @ sizes, 1e-3)
        dual_steps = bounded / np.maximum(sizes.sum(axis=1), 1e-3)
        point = self._last.get(cost.tobytes(), self._first)
        point, steps = point._replace(y=point.y * bounded), 0
        best = self._lagrangian(cost, 0 * point.y)
        trivial = previous = best.bound
        while steps < _MOST_STEPS and not budget.expired:
            length = max(_FIRST_RESTART, steps // 2)
            point, steps = self._cycle(point, cost, primal_steps, dual_steps, length, budget), steps + length
            latest = self._lagrangian(cost, -point.y)
            best = max(best, latest, key=lambda each: each.bound)
            if steps > 5 * _FIRST_RESTART and abs(latest.bound - previous) <= _WORTHWHILE_GAIN * (best.bound - trivial):
                break
            previous = latest.bound
        self._last[cost.tobytes()] = point
        # Unlike a vertex, the solution has a trace of almost every start.
        return self._solution(cost, best, point.x * (point.x > _TRACE))

    def _cycle(
        self, anchor: _Iterate, cost: Floats, primal_steps: Floats, dual_steps: Floats, length: int, budget: TimeBudget
    ) -> _Iterate:
        """Take some steps, each drawn back towards the `anchor`. Then balance the step sizes by the distances moved."""
        model, (x, y, weight) = self._model, anchor
        rhs, least = np.where(dual_steps > 0, model.rhs, 0), np.where(model.equality, -np.inf, 0)
        tau, sigma = primal_steps * weight, dual_steps / weight
        for step in range(1, length + 1):
            new_x = self._projected(x - tau * (cost + self._transposed @ y), tau, 8 if step == 1 else 2)
            reflected = 2 * new_x - x
            new_y = np.maximum(y + sigma * (self._matrix @ reflected - rhs), least)
            x = reflected + (anchor.x - reflected) / (step + 1)
            y = (step * (2 * new_y - y) + anchor.y) / (step + 1)
            if budget.expired:
                break
        primal = ((new_x - anchor.x) ** 2 / primal_steps).sum()
        dual = ((new_y - anchor.y) ** 2 / np.where(dual_steps > 0, dual_steps, 1)).sum()
        balanced = np.sqrt(weight * np.sqrt(primal / dual)) if primal and dual else weight
        return _Iterate(new_x, new_y, float(np.clip(balanced, max(weight / 3, 1e-4), min(weight * 3, 1e4))))

    def _projected(self, x: Floats, steps: Floats, rounds: int) -> Floats:
        """The nearest values within the bounds that sum to 1 in each multiple-choice row.

        Newton's method finds each row's shift. It begins at the last one, so a few `rounds` are enough.
        """
        own, scale, firsts = x[self._choices], steps[self._choices], self._firsts
        shifts = np.minimum(self._shifts, np.maximum.reduceat((own - 1e-9) / scale, firsts))
        for _ in range(rounds):
            above = (own - scale * shifts.repeat(self._sizes)).clip(0)
            shifts += (np.add.reduceat(above, firsts) - 1) / np.add.reduceat(scale * (above > 0), firsts).clip(1e-12)
        self._shifts, x = shifts, x.clip(0, self._model.upper)
        x[self._choices] = (own - scale * shifts.repeat(self._sizes)).clip(0)
        return x
