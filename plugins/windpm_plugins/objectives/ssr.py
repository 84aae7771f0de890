"""Equations (28) and (29)."""

from collections.abc import Iterator

import attrs

from windpm_core import Farm, InputError, Objective, PeriodCurve, hookimpl
from windpm_core.columns import DEMAND, POWER


@attrs.frozen
class SSR(Objective):
    """The sum of squared net reserves e[t]. Minimising it levels the reserve over the periods.

    Args:
        normalise: Divide by the sum of squared gross reserves E[t]. Without that, the unit is MW squared.
    """

    name = "ssr"
    takes_jobs = True
    needs = (POWER, DEMAND)
    normalise: bool = True

    def forms(self, farm: Farm) -> Iterator[PeriodCurve]:
        gross = farm.gross_reserve()
        scale = (gross**2).sum() if self.normalise else 1.0
        if scale == 0:
            raise InputError("the gross reserve is 0 in every period, so it cannot normalise; set normalise = false")
        yield PeriodCurve(lambda lost: (gross - lost) ** 2 / scale, bend=1)


@hookimpl
def windpm_register() -> list[type[SSR]]:
    return [SSR]
