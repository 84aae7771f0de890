"""A planner who minds a loss of reserve more than in proportion."""

import attrs
import numpy as np

from windpm_core import Attitude, Farm, Floats, hookimpl


@attrs.frozen
class Pessimistic(Attitude):
    """Exponents drawn uniformly from (1, 50), or one constant above 1.

    Args:
        seed: The seed of the draws. It is separate from the optimizer's seed.
        exponent: One exponent for every period, instead of the draws.
    """

    name = "pessimistic"
    takes_jobs = True
    seed: int = attrs.field(default=1, validator=attrs.validators.ge(0))
    exponent: float | None = attrs.field(default=None, validator=attrs.validators.optional(attrs.validators.gt(1)))

    def exponents(self, farm: Farm) -> Floats:
        if self.exponent is not None:
            return np.full(farm.periods, float(self.exponent))
        return np.random.default_rng(self.seed).uniform(np.nextafter(1, 2), 50, farm.periods)


@hookimpl
def windpm_register() -> list[type[Pessimistic]]:
    return [Pessimistic]
