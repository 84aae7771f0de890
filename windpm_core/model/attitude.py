"""The interface of attitudes."""

from abc import ABC, abstractmethod

from windpm_core.arrays import Floats
from windpm_core.model.farm import Farm
from windpm_core.model.plugin import Plugin


class Attitude(Plugin, ABC):
    """How much a loss of reserve matters in each period."""

    kind = "attitude"

    @abstractmethod
    def exponents(self, farm: Farm) -> Floats:
        """Choose the paper's attainment exponents s[t].

        Args:
            farm: The farm's data.

        Returns:
            Shape (periods,): finite numbers, 0 or more. Above 1, a loss of reserve counts more than in proportion.
        """
