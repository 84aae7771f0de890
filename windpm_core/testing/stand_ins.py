"""A plain plugin of every form, for checking one plugin without relying on any other."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core.arrays import Floats
from windpm_core.columns import POWER, Column
from windpm_core.interfaces import BatchConstraint, Constraint, Objective
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Limit, Order, PeriodCurve, StartValue
from windpm_core.model.plans import Schedules


@attrs.frozen
class Lateness(Objective):
    """The sum of the starts."""

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        yield StartValue(at_start=np.arange(farm.periods)[None])


@attrs.frozen
class MostGain(Objective):
    """A linear objective that is maximised."""

    maximise = True
    needs = (Column("gain", "both", "number"),)

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        yield StartValue(while_active=farm.matrix("gain"))


@attrs.frozen
class SquaredLoss(Objective):
    """A curved objective."""

    needs = (POWER,)

    def forms(self, farm: Farm) -> Iterator[PeriodCurve]:
        yield PeriodCurve(np.square, bend=1)


@attrs.frozen
class AtMostRoom(Constraint):
    """A limit on the turbines that are down."""

    needs = (Column("room", "period", "length"),)

    def forms(self, farm: Farm) -> Iterator[Limit]:
        yield Limit("turbines down", farm.per_period("room"), while_active=1)


@attrs.frozen
class NoBarredStart(Constraint):
    """A rule on starts."""

    needs = (Column("barred", "both", "flag"),)

    def forms(self, farm: Farm) -> Iterator[AllowedStarts]:
        yield AllowedStarts("starts in a barred period", at_start=farm.matrix("barred") == 0)


@attrs.frozen
class SecondBeforeFirst(Constraint):
    """An order."""

    def forms(self, farm: Farm) -> Iterator[Order]:
        yield Order([(1, 0)])


@attrs.frozen
class OddSumOfStarts(BatchConstraint):
    """A black-box rule."""

    def violations(self, farm: Farm, schedules: Schedules) -> Floats:
        return np.asarray(1.0 - schedules.starts.sum(axis=1) % 2)
