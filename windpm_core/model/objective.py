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
    """Something to minimise or maximise. Its value is the sum of its forms.

    Attributes:
        maximise: True if larger values are better.
        unit: Shown beside its values. "money" stands for the farm's currency.
    """

    kind = "objective"
    maximise: ClassVar[bool] = False
    unit: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "maximize" in vars(cls) and "maximise" not in vars(cls):
            raise TypeError(f"{cls.__name__} sets 'maximize', and would be minimised; spell it 'maximise'")

    @abstractmethod
    def forms(self, farm: Farm) -> Iterable[StartValue | PeriodCurve]:
        """State the objective as `StartValue` and `PeriodCurve` forms. This is called once for each problem.

        Args:
            farm: The farm's data, already checked against `needs`. `farm.exponents` holds the attitude's exponents.

        Raises:
            InputError: The data does not suit this objective.
        """


class BatchObjective(Objective):
    """A black-box objective: one that no form can state. Searches run it more slowly, and `highs` cannot."""

    def forms(self, farm: Farm) -> Iterable[StartValue | PeriodCurve]:
        """No forms, by default. If a part of the objective fits a form, state it here: it is added to `values`.

        Args:
            farm: The farm's data.
        """
        return ()

    @abstractmethod
    def values(self, farm: Farm, schedules: Schedules) -> Floats:
        """Score a batch of schedules.

        Args:
            farm: The farm's data.
            schedules: The batch. Its arrays are shared with other plugins, so do not change them.

        Returns:
            Shape (schedules,): a finite value for each, in the objective's unit.
        """
