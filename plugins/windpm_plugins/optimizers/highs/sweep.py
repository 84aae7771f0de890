"""The epsilon-constraint method: lexicographic ends, then the largest hole in the front, again and again."""

import itertools
import math

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.engines.milp.clock import Clock
from windpm_core.engines.milp.floor import NOISE
from windpm_core.engines.milp.frontier import Frontier
from windpm_core.interfaces.run import Run
from windpm_core.model.problem import Problem

_STEP = 5 * NOISE
_SLIVER = 1e-4
_FEWEST_POINTS, _USUAL_POINTS = 6, 40
_SHARE_OF_AN_END = 0.15
_REPAIRS_ALONE, _REPAIRS_AT_AN_END, _REPAIRS_BETWEEN = 2000, 100, 15
_STARTS_PER_SECOND = 10_000
_TINY_UP_TO_SCHEDULES = 1_000_000
_SECONDS_FOR_A_WHOLE_FRONT = 4.0


def sweep(problem: Problem, run: Run, clock: Clock, points: int | None, gap: float) -> Ints:
    """The front's schedules. `points` and `gap` are the parameters of `highs`."""
    search = _Sweep(problem, run, clock)
    search.ends()
    search.between(points, gap)
    search.certify()
    return search.frontier.starts


class _Sweep:
    def __init__(self, problem: Problem, run: Run, clock: Clock) -> None:
        self._run, self._clock, self._seconds = run, clock, max(clock.remaining, 1e-9)
        self.frontier = Frontier(problem, run.rng, run.initial)
        self._count, self._starts = len(problem.goals), int(problem.allowed.sum())
        tiny = math.prod(problem.allowed.sum(axis=1).tolist()) <= _TINY_UP_TO_SCHEDULES
        # A whole front may take minutes, which nobody expects of a small farm unless they have allowed for it.
        self._patience = clock if tiny or run.remaining < np.inf else clock.at_most(_SECONDS_FOR_A_WHOLE_FRONT)
        self._curved = [envelope.goal for envelope in self.frontier.objectives.envelopes]
        # An envelope does better as the objective than as a ceiling, where its slack lets wrong plans through.
        self._main = self._curved[0] if self._curved else 0

    def ends(self) -> None:
        """The best in each objective, linear ones first; of those, the best in the next."""
        frontier, clock = self.frontier, self._clock
        share, repairs = (0.9, _REPAIRS_ALONE) if self._count == 1 else (_SHARE_OF_AN_END, _REPAIRS_AT_AN_END)
        for first in sorted(range(self._count), key=self._curved.__contains__):
            if frontier.large and first in self._curved and len(frontier.starts):
                self._approach(first)
            ceilings = np.full(self._count, np.inf)
            for goal in dict.fromkeys([first, self._main, *range(self._count)]):
                settled = self._minimise(goal, ceilings, clock.share(share), 0.0, repairs)
                if not settled and not len(frontier.starts):
                    self._minimise(goal, ceilings, clock, np.inf, 0)
                ceilings[goal] = frontier.best(goal, ceilings)[1]
                if not settled or not len(frontier.starts):
                    break
        if self._count == 1 and len(frontier.starts):
            frontier.prove(0, np.full(1, np.inf), clock.share(0.25))

    def _approach(self, goal: int) -> None:
        """A curve alone leaves a large LP full of ties, so come to its end by wider and wider ceilings."""
        low, turbines = self.frontier.points.min(axis=0), self.frontier.starts.shape[1]
        for room in turbines / np.array([256, 64, 16, 4]):
            ceilings = np.where(np.arange(self._count) == goal, np.inf, low + room)
            self._minimise(goal, ceilings, self._clock.share(_SHARE_OF_AN_END), 0.0, 0)

    def between(self, points: int | None, gap: float) -> None:
        frontier, clock, holes = self.frontier, self._clock, _Holes(self._count, self._main)
        planned, whole = points or _USUAL_POINTS, frontier.small and not points
        for done in itertools.count() if whole else range(planned):
            if (
                clock.over
                or not len(frontier.starts)
                or (ceilings := holes.next_ceilings(frontier.points, frontier.floor.ideal)) is None
            ):
                return
            if whole and done >= _FEWEST_POINTS and self._patience.over:
                self._run.report("highs has left holes in the front. With a time limit, it goes on filling them.")
                return
            # The first holes are the largest, and on a large farm a few good plans beat many poor ones.
            seconds = max(2 * clock.remaining / max(planned - done, 2), min(self._starts / _STARTS_PER_SECOND, 3))
            allowance = clock.share(0.15) if frontier.small else clock.at_most(seconds)
            slack = 0.0 if frontier.small else gap * np.ptp(frontier.points[:, self._main])
            self._minimise(self._main, ceilings, allowance, slack, _REPAIRS_BETWEEN)
            holes.searched(ceilings, frontier.best(self._main, ceilings)[1])

    def certify(self) -> None:
        frontier = self.frontier
        for schedule, point in zip(frontier.starts, frontier.points, strict=True):
            if not frontier.objectives.unsure:
                self._run.certify(schedule, frontier.gap(self._main, point))
        self._run.effort["milp_solves"] = frontier.solves

    def _minimise(self, goal: int, ceilings: Floats, allowance: Clock, gap: float, repairs: int) -> bool:
        if allowance.over:
            return False
        self._run.report("solving with HiGHS", 1 - self._clock.remaining / self._seconds)
        repairs //= 5 if self.frontier.large and self._count > 1 else 1
        settled = self.frontier.minimise(goal, ceilings, allowance, gap, repairs)
        self._run.offer(self.frontier.starts)
        return settled


class _Holes:
    """The corners below which a plan would be new to the front (Klamroth, Lacour and Vanderpooten's upper bounds)."""

    def __init__(self, count: int, main: int) -> None:
        self._main = main
        self._corners = np.full((1, count), np.inf)
        self._halved: set[bytes] = set()
        self._searched = np.zeros((0, count))

    def searched(self, ceilings: Floats, best: float) -> None:
        self._searched = np.vstack([self._searched, ceilings + _STEP])
        self._searched[-1, self._main] = best

    def next_ceilings(self, points: Floats, ideal: Floats) -> Floats | None:
        """The middle of the largest hole; or its very edge, once the middle has been tried. None if no hole is left."""
        self._split_at(points)
        low, high = points.min(axis=0), points.max(axis=0)
        done = np.any((self._corners[:, None] <= self._searched + 1e-12).all(axis=2), axis=1)
        self._corners = corners = self._corners[~done & (self._corners > ideal + NOISE).all(axis=1)]
        if not len(corners):
            return None
        around = (points <= corners[:, None] + 1e-12).all(axis=2)
        top = np.minimum(corners, high)
        bottom = np.minimum(np.where(around[..., None], points, np.inf).min(axis=1), top)
        size = ((top - bottom) / np.maximum(high - low, NOISE) + 1e-6).prod(axis=1)
        again = np.array([corner.tobytes() in self._halved for corner in corners])
        hole = int((size / (1 + again)).argmax())
        self._halved.add(corners[hole].tobytes())
        ceilings: Floats = corners[hole] - _STEP
        if not again[hole] and size[hole] > _SLIVER:
            ceilings = np.where(ceilings < np.inf, np.minimum(ceilings, (top[hole] + bottom[hole]) / 2), np.inf)
        ceilings[self._main] = np.inf
        return ceilings

    def _split_at(self, points: Floats) -> None:
        axes = np.eye(points.shape[1], dtype=bool)
        for point in points[(points[:, None] < self._corners - 1e-12).all(axis=2).any(axis=1)]:
            hit = (point < self._corners - 1e-12).all(axis=1)
            new = np.unique(np.where(axes, point, self._corners[hit, None]).reshape(-1, len(point)), axis=0)
            corners = np.vstack([self._corners[~hit], new])
            inside = (new[:, None] <= corners).all(axis=2).sum(axis=1) > 1
            self._corners = np.vstack([self._corners[~hit], new[~inside]])
