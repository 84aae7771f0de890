"""Moves of whole periods.

Under a large exponent a period is worth most when empty and has little more to lose once in use. No single move
pays for opening or emptying it, so some runs begin with that decided for them.
"""

import numpy as np

from windpm_core import Problem, Schedules
from windpm_core.arrays import Floats
from windpm_core.engines.compiled.layout import Indices, Model
from windpm_core.model.evaluation import lost_power
from windpm_core.model.footprint import Footprint


class Kicks:
    def __init__(self, problem: Problem, model: Model) -> None:
        self._farm, self._model = problem.farm, model
        self._length = problem.farm.duration[problem.allowed].mean()
        # The most that a period can have sunk in it, at up to three times an even share of the work.
        crowded = model.power.sum(axis=0) * min(3 * self._length / self._farm.periods, 1)
        self._most = self._sunk(np.linspace(0.1, 1, 10)[:, None] * crowded).max(axis=1)
        self._most[self._most < 1e-6 * np.ptp(model.curves, axis=2).max(axis=1, initial=0)[:, None]] = 0

    @property
    def useful(self) -> bool:
        return bool(self._most.any())

    def draw(self, starts: Indices, rng: np.random.Generator) -> Indices:
        """For each schedule a window to open, one to empty, or both; mostly where used and empty periods meet."""
        count = len(starts)
        lost = lost_power(self._farm, Footprint.of_schedules(Schedules.of(self._farm, starts.astype(np.int64))))
        top = np.maximum(self._most.max(axis=1), 1e-300)[:, None, None]
        most = (self._most[:, None] / top).sum(axis=0)
        sunk = np.minimum((self._sunk(lost) / top).sum(axis=0), most)
        left_out = rng.integers(3, size=count)
        windows = []
        for kind, stake in enumerate((most - sunk, sunk)):
            ripe = np.pad(stake > 0.5 * most, ((0, 0), (1, 1)))
            width = np.ceil(rng.random(count) * self._length).astype(int)
            forward = rng.random(count) < 0.5
            edge = np.where(forward[:, None], ~ripe[:, :-2], ~ripe[:, 2:]) & ripe[:, 1:-1]
            odds = (stake + 1e-3) * (1 + 2 * self._length * edge)
            period = (np.log(odds) + rng.gumbel(size=odds.shape)).argmax(axis=1)
            low = np.where(forward, period, period - width + 1)
            windows += [low, low + width * (left_out != kind)]
        return np.column_stack(windows).astype(np.int32)

    def _sunk(self, lost: Floats) -> Floats:
        """By curve, row and period: the loss that the present slope does not explain, and only emptying regains."""
        curves, period = self._model.curves, np.arange(self._farm.periods)
        knot = np.minimum(lost * self._model.knots_per_mw, curves.shape[2] - 2).astype(int)
        here = curves[:, period, knot]
        sunk: Floats = np.maximum(here - curves[:, None, :, 0] - knot * (curves[:, period, knot + 1] - here), 0)
        return sunk
