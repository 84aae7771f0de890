"""A planner who minds a loss of reserve less than in proportion."""

import attrs
import numpy as np

from windpm_core import Attitude, Farm, Floats, hookimpl


@attrs.frozen
class Optimistic(Attitude):
    """Exponents drawn uniformly from [0, 1).

    Args:
        seed: The seed of the draws. It is separate from the optimizer's seed.
    """

    name = "optimistic"
    takes_jobs = True
    seed: int = attrs.field(default=1, validator=attrs.validators.ge(0))

    def exponents(self, farm: Farm) -> Floats:
        return np.random.default_rng(self.seed).random(farm.periods)


@hookimpl
def windpm_register() -> list[type[Optimistic]]:
    return [Optimistic]
