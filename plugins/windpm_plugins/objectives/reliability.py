"""Equation (7)."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import Farm, Floats, Objective, PeriodCurve, hookimpl, tolerance
from windpm_core.columns import DEMAND, POWER


@attrs.frozen
class Reliability(Objective):
    """The mean over the periods of (e[t] / E[t]) ** s[t]: net over gross reserve, raised to the attitude's exponent."""

    name = "reliability"
    takes_jobs = True
    maximise = True
    needs = (POWER, DEMAND)

    def forms(self, farm: Farm) -> Iterator[PeriodCurve]:
        gross, exponents = farm.gross_reserve(refuse_negative=True), farm.exponents
        rounding = tolerance(gross)

        def attainment(lost: Floats) -> Floats:
            # A small exponent would blow a rounding error up: 1e-16 ** 0.01 is 0.69.
            net = np.where(gross - lost > rounding, gross - lost, 0.0)
            ratio = np.divide(net, gross, out=(lost <= rounding).astype(float), where=gross > 0)
            return np.asarray(ratio**exponents / farm.periods)

        yield PeriodCurve(attainment, bend=np.sign(exponents - 1) * (exponents > 0), flat_from=gross)


@hookimpl
def windpm_register() -> list[type[Reliability]]:
    return [Reliability]
