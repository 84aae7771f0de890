"""An attitude written out by the user."""

import attrs
import numpy as np

from windpm_core import Attitude, Farm, Floats, InputError, hookimpl


@attrs.frozen
class Explicit(Attitude):
    """Exponents that you list yourself.

    Args:
        exponents: One number for each period, 0 or more.
    """

    name = "explicit"
    takes_jobs = True
    # attrs drops the underscore from the parameter, which shares its name with the method.
    _exponents: tuple[float, ...]

    def exponents(self, farm: Farm) -> Floats:
        if len(self._exponents) != farm.periods:
            raise InputError(f"exponents lists {len(self._exponents)} values, and the farm has {farm.periods} periods")
        for period, exponent in enumerate(self._exponents, 1):
            if not 0 <= exponent < np.inf:
                raise InputError(
                    f"exponents has {exponent} for {farm.naming.when(period)}; expected a finite number, 0 or more"
                )
        return np.array(self._exponents, dtype=float)


@hookimpl
def windpm_register() -> list[type[Explicit]]:
    return [Explicit]
