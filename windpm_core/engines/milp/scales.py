"""The scales on which an objective can be stated, and what a proof on each is worth.

HiGHS sees about seven digits. Beside one cost of 1e12, it cannot tell costs of 8,000 and 12,000 apart. But a plan that
costs 50,000 has no rival that pays the 1e12, so that term may be cut down, and the rest seen on a finer scale.
"""

import attrs
import numpy as np

from windpm_core.arrays import Floats
from windpm_core.engines.milp.dual_bound import TOLERANCE

NOISE = TOLERANCE / 50
"""By how much a scaled bound may be off."""

# A scale is too coarse for a value that its unit exceeds this many times.
_HEADROOM = 32
# A proof aims to close the gap to the first share of the value, and is withheld if the noise exceeds the second.
_AIM, _MOST_NOISE = 1e-9, 1e-6


@attrs.frozen(eq=False)
class Scale:
    """How one objective is scaled: as (sign * value - origin) / unit.

    A *term* is what one start or one period's curve adds to the least that its job or period can have.

    Attributes:
        terms: The positive terms, in ascending order and in the objective's own unit.
        origin: The sum of the least values of all jobs and periods. No plan is below it.
        bulk: The same sum without signs, to which the rounding error of a plan's value is proportional.
        grain: The least absolute value, other than 0, that a start has. It stands in for a plan's value of 0.
        window: The terms above this are *prohibitive*: they do not count towards the unit.
    """

    terms: Floats
    origin: float
    bulk: float
    grain: float
    window: float = np.inf

    @property
    def unit(self) -> float:
        """What a scaled difference of 1 is in the objective's own unit."""
        within = int(np.searchsorted(self.terms, self.window, side="right"))
        return max(float(self.terms[within - 1]) if within else 0.0, self._least_unit) or min(self.window, 1.0)

    def fitted_to(self, value: float) -> "Scale":
        """The scale for a plan of this signed value. Any plan with a prohibitive term is worse than that one."""
        # Most starts of an ordinary farm differ by about the unit, and then one scale serves every plan.
        usual = float(self.terms[len(self.terms) // 2]) if len(self.terms) else np.inf
        reach, scale = max(value - self.origin, min(usual, self._size(value))), self
        while scale.unit > max(_HEADROOM * reach, self._least_unit):
            scale = attrs.evolve(scale, window=scale.unit / _HEADROOM)
        return scale

    def slack(self, value: float) -> float:
        """The scaled gap that counts as closed, for a plan of this signed value."""
        return float(np.clip(_AIM * self._size(value) / self.unit, NOISE, TOLERANCE))

    def carries(self, value: float) -> bool:
        """Whether the noise is so small beside this signed value that a closed gap is a proof."""
        return NOISE * self.unit <= _MOST_NOISE * self._size(value)

    @property
    def _least_unit(self) -> float:
        """On a finer scale, the rounding error of a plan's value would exceed the noise."""
        return 1e-5 * self.bulk

    def _size(self, value: float) -> float:
        return abs(value) or min(self.grain, self.unit)
