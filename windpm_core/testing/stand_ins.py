"""A plain plugin of every form, for checking one plugin without relying on any other."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core.arrays import Floats
from windpm_core.columns import POWER, Column
from windpm_core.interfaces import BatchConstraint, Constraint, Objective
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Limit, Order, PeriodCurve, StartValue, Total
from windpm_core.model.plans import Schedules
from windpm_core.model.plugin import Plugin

_ROOM = Column("room", "period", "length")


class _ByJob(Plugin):
    takes_jobs = True


@attrs.frozen
class Lateness(_ByJob, Objective):
    """The sum of the starts."""

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        yield StartValue(at_start=np.arange(farm.periods)[None])


@attrs.frozen
class MostGain(_ByJob, Objective):
    """A linear objective that is maximised."""

    maximise = True
    needs = (Column("gain", "both", "number"),)

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        yield StartValue(while_active=farm.matrix("gain"))


@attrs.frozen
class SquaredLoss(_ByJob, Objective):
    """A curved objective."""

    needs = (POWER,)

    def forms(self, farm: Farm) -> Iterator[PeriodCurve]:
        yield PeriodCurve(np.square, bend=1)


@attrs.frozen
class AtMostRoom(_ByJob, Constraint):
    """A limit on the turbines that are down."""

    needs = (_ROOM,)

    def forms(self, farm: Farm) -> Iterator[Limit]:
        yield Limit("turbines down", farm.per_period("room"), while_any=1)


@attrs.frozen
class NoBarredStart(_ByJob, Constraint):
    """A rule on starts."""

    needs = (Column("barred", "both", "flag"),)

    def forms(self, farm: Farm) -> Iterator[AllowedStarts]:
        yield AllowedStarts("starts in a barred period", at_start=farm.matrix("barred") == 0)


@attrs.frozen
class SecondBeforeFirst(_ByJob, Constraint):
    """An order."""

    def forms(self, farm: Farm) -> Iterator[Order]:
        yield Order([(1, 0)])


@attrs.frozen
class OddSumOfStarts(_ByJob, BatchConstraint):
    """A black-box rule."""

    def violations(self, farm: Farm, schedules: Schedules) -> Floats:
        return np.asarray(1.0 - schedules.starts.sum(axis=1) % 2)


@attrs.frozen
class Limited(_ByJob, Objective):
    """The objective that a `Total` names: the quantity of that name, summed over the periods of every job."""

    called: str

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.called

    @property
    def column(self) -> Column:
        return Column(self.called, "both")

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        yield StartValue(while_active=farm.matrix(self.called, default=0))


@attrs.frozen
class Downtime(_ByJob, Objective):
    """An amount of either sign, once for each turbine that is down."""

    needs = (Column("loss", "both", "number"),)

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        yield StartValue(while_any=farm.turbine_matrix("loss"))


@attrs.frozen
class Charter(_ByJob, Objective):
    """A fee for each period in which the first or the last job is under way."""

    needs = (Column("fee", "period", "number"),)

    def forms(self, farm: Farm) -> Iterator[StartValue]:
        yield StartValue(while_any=farm.per_period("fee")[None], groups=[[0, len(farm.jobs) - 1]])


@attrs.frozen
class SquaredCrew(_ByJob, Objective):
    """A curve on a load of its own."""

    needs = (Column("people", "turbine", "count"),)

    def forms(self, farm: Farm) -> Iterator[PeriodCurve]:
        yield PeriodCurve(np.square, bend=1, while_active=farm.per_job("people"), at_start=1)


@attrs.frozen
class BusyMidway(_ByJob, Constraint):
    """A floor."""

    def forms(self, farm: Farm) -> Iterator[Limit]:
        yield Limit("jobs", np.inf, floor=np.arange(farm.periods) == farm.periods // 2, while_active=1)


@attrs.frozen
class WayBack(_ByJob, Constraint):
    """A limit on what goes on after a job."""

    needs = (_ROOM,)

    def forms(self, farm: Farm) -> Iterator[Limit]:
        yield Limit("vessels", farm.per_period("room"), at_start=1, after_end=[[1]])


@attrs.frozen
class OnePeriodBetween(_ByJob, Constraint):
    """An order with both lags."""

    def forms(self, farm: Farm) -> Iterator[Order]:
        yield Order([(0, 1)], min_lag=1, max_lag=1)


@attrs.frozen
class FewBusyPeriods(_ByJob, Constraint):
    """A total of a shared amount, with a floor."""

    def forms(self, farm: Farm) -> Iterator[Total]:
        yield Total("busy periods", 3, floor=2, while_any=1, groups=[range(len(farm.jobs))])
