"""The interface of objectives."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from windpm_core.arrays import Floats
from windpm_core.model.farm import Farm
from windpm_core.model.forms import PeriodCurve, StartValue
from windpm_core.model.plans import Schedules
from windpm_core.model.plugin import Plugin


class Objective(Plugin, ABC):
    """Something to minimise or maximise: the sum of its forms."""

    kind = "objective"
    maximise: ClassVar[bool] = False
    unit: ClassVar[str] = ""
    """Shown beside its values. "money" stands for the farm's currency."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "maximize" in vars(cls) and "maximise" not in vars(cls):
            raise TypeError(f"{cls.__name__} sets 'maximize', and would be minimised; spell it 'maximise'")

    @abstractmethod
    def forms(self, farm: Farm) -> Iterable[StartValue | PeriodCurve]: ...


class BatchObjective(Objective):
    """An objective that fits no form. Searches run it more slowly, and the MILP cannot."""

    def forms(self, farm: Farm) -> Iterable[StartValue | PeriodCurve]:
        return ()

    @abstractmethod
    def values(self, farm: Farm, schedules: Schedules) -> Floats:
        """One finite value per schedule."""
