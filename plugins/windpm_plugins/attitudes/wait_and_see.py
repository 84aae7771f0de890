"""The default attitude."""

import attrs
import numpy as np

from windpm_core import Attitude, Farm, Floats, hookimpl


@attrs.frozen
class WaitAndSee(Attitude):
    """Every exponent is 1, which makes reliability the classical reserve ratio."""

    name = "wait-and-see"
    takes_jobs = True

    def exponents(self, farm: Farm) -> Floats:
        return np.ones(farm.periods)


@hookimpl
def windpm_register() -> list[type[WaitAndSee]]:
    return [WaitAndSee]
