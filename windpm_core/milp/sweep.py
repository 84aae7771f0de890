"""The epsilon-constraint method: lexicographic ends, then the largest hole in the front, again and again."""

import itertools

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.milp.clock import Clock
from windpm_core.milp.floor import NOISE
from windpm_core.milp.frontier import Frontier
from windpm_core.problem import Problem
from windpm_core.run import Run

_STEP = 5 * NOISE
_USUAL_POINTS = 40
_SHARE_OF_AN_END = 0.15
_SECONDS_PER_START = 1e-4


def sweep(problem: Problem, run: Run, clock: Clock, points: int | None, gap: float) -> Ints:
    frontier = Frontier(problem, run.rng, run.initial)
    count = len(problem.goals)
    # An envelope does better as the objective than as a ceiling, where its slack lets wrong plans through.
    curved = [envelope.goal for envelope in frontier.objectives.envelopes]
    main, total = curved[0] if curved else 0, clock.remaining

    def minimise(goal: int, ceilings: Floats, allowance: Clock, gap: float = 0.0) -> bool:
        run.report("solving with HiGHS", 1 - clock.remaining / total)
        settled = frontier.minimise(goal, ceilings, allowance, gap)
        run.offer(frontier.starts)
        return settled

    free = np.full(count, np.inf)
    for goal in sorted(range(count), key=curved.__contains__):
        ceilings = free.copy()
        for turn in dict.fromkeys([goal, main, *range(count)]):
            settled = minimise(turn, ceilings, clock if frontier.small or count == 1 else clock.share(_SHARE_OF_AN_END))
            if not len(frontier.starts):
                settled = minimise(turn, ceilings, clock.share(0.5))
            ceilings[turn] = frontier.best(turn, ceilings)[1]
            if not settled or not len(frontier.starts):
                break

    holes = _Holes(count, main)
    planned = points or _USUAL_POINTS
    for done in itertools.count() if frontier.small and not points else range(planned):
        if clock.over or not len(frontier.starts) or (ceilings := holes.next_ceilings(frontier.points)) is None:
            break
        seconds = max(clock.remaining / max(planned - done, 4), min(_SECONDS_PER_START * problem.allowed.sum(), 2.0))
        slack = 0.0 if frontier.small else gap * np.ptp(frontier.points[:, main])
        minimise(main, ceilings, clock.at_most(seconds), slack)
        holes.searched(ceilings, frontier.best(main, ceilings)[1])

    for schedule, point in zip(frontier.starts, frontier.points, strict=True):
        if not frontier.objectives.unsure and (share := frontier.gap(main, point)) < np.inf:
            run.certify(schedule, share)
    run.effort["milp_solves"] = frontier.solves
    return frontier.starts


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

    def next_ceilings(self, points: Floats) -> Floats | None:
        """The middle of the largest hole; or its very edge, once the middle has been tried. None if no hole is left."""
        self._split_at(points)
        low, high = points.min(axis=0), points.max(axis=0)
        done = (self._corners[:, None] <= self._searched + 1e-12).all(axis=2).any(axis=1)
        self._corners = corners = self._corners[~done & (self._corners > low + 1e-12).all(axis=1)]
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
        if not again[hole]:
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
