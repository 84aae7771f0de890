"""Kicks, as in iterated local search: perturbations that open or empty whole periods.

Under a large exponent, the first outage in a period takes nearly all of its value, and further outages cost little.
That acts like a fixed charge for using the period. No single move gains by opening or emptying such a period, so some
runs begin by ignoring the curve of a few periods, or by penalising all work in a few others.
"""

import numpy as np

from windpm_core import Problem, Schedules
from windpm_core.arrays import Floats
from windpm_core.engines.compiled.layout import Indices, Model
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import LostPowerCurve


class Kicks:
    """Draws the periods to open and to empty."""

    def __init__(self, problem: Problem, model: Model) -> None:
        self._farm, self._model = problem.farm, model
        self._curves = [form for form in problem.forms if isinstance(form, LostPowerCurve)]
        self._length = problem.farm.duration[problem.allowed].mean()
        # Each period's largest fixed charge, at up to three times an even share of the work.
        power = model.power.sum(axis=0) + (model.extras.shared[0].sum(axis=0) if model.extras else 0)
        crowded = power * min(3 * self._length / self._farm.periods, 1)
        self._most = self._fixed_charge(np.linspace(0.1, 1, 10)[:, None] * crowded).max(axis=1)
        self._most[self._most < 1e-6 * np.ptp(model.curves, axis=2).max(axis=1, initial=0)[:, None]] = 0

    @property
    def useful(self) -> bool:
        return bool(self._most.any())

    def draw(self, starts: Indices, rng: np.random.Generator) -> Indices:
        """For each schedule, a `Task.kick`: periods to open, to empty, or both.

        Periods are drawn in proportion to their unpaid or paid fixed charge, and more often where used and empty ones
        meet.
        """
        count = len(starts)
        lost = self._curves[0].load(Footprint.of_schedules(Schedules.of(self._farm, starts.astype(np.int64))))
        top = np.maximum(self._most.max(axis=1), 1e-300)[:, None, None]
        most = (self._most[:, None] / top).sum(axis=0)
        paid = np.minimum((self._fixed_charge(lost) / top).sum(axis=0), most)
        left_out = rng.integers(3, size=count)
        windows = []
        for kind, charge in enumerate((most - paid, paid)):
            high = np.pad(charge > 0.5 * most, ((0, 0), (1, 1)))
            width = np.ceil(rng.random(count) * self._length).astype(int)
            forward = rng.random(count) < 0.5
            edge = np.where(forward[:, None], ~high[:, :-2], ~high[:, 2:]) & high[:, 1:-1]
            odds = (charge + 1e-3) * (1 + 2 * self._length * edge)
            period = (np.log(odds) + rng.gumbel(size=odds.shape)).argmax(axis=1)
            low = np.where(forward, period, period - width + 1)
            windows += [low, low + width * (left_out != kind)]
        return np.column_stack(windows).astype(np.int32)

    def _fixed_charge(self, lost: Floats) -> Floats:
        """By curve, row and period: f(x) - f(0) - x f'(x) at the lost power x. Only emptying the period saves it."""
        curves, period = self._model.curves, np.arange(self._farm.periods)
        knot = np.minimum(lost * self._model.knots_per_mw, curves.shape[2] - 2).astype(int)
        here = curves[:, period, knot]
        charge: Floats = np.maximum(here - curves[:, None, :, 0] - knot * (curves[:, period, knot + 1] - here), 0)
        return charge
