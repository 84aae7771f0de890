"""The attitude that the paper proposes."""

import attrs
import numpy as np

from windpm_core import Attitude, Farm, Floats, hookimpl


@attrs.frozen
class Rational(Attitude):
    """Three stages: exponents drawn from [0, 1), then exponents of 1, then exponents drawn from (1, 50).

    Args:
        seed: The seed of the draws. It is separate from the optimizer's seed.
        stages: The relative lengths of the three stages.
    """

    name = "rational"
    takes_jobs = True
    seed: int = attrs.field(default=1, validator=attrs.validators.ge(0))
    stages: tuple[float, float, float] = attrs.field(default=(18, 16, 18))

    @stages.validator
    def _check_stages(self, _: object, stages: tuple[float, ...]) -> None:
        if len(stages) != 3 or min(stages) < 0 or sum(stages) == 0:
            raise ValueError(f"'stages' must be three shares, none negative and not all 0: {list(stages)}")

    def exponents(self, farm: Farm) -> Floats:
        rng = np.random.default_rng(self.seed)
        borders = np.round(np.cumsum([0, *self.stages]) / sum(self.stages) * farm.periods).astype(int)
        early, middle, late = np.diff(borders)
        return np.concatenate([rng.random(early), np.ones(middle), rng.uniform(np.nextafter(1, 2), 50, late)])


@hookimpl
def windpm_register() -> list[type[Rational]]:
    return [Rational]
