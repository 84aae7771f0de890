"""The interface of constraints."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from windpm_core.arrays import Floats
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Limit, Order
from windpm_core.model.plans import Breach, Plan, Schedules
from windpm_core.model.plugin import Plugin


class Constraint(Plugin, ABC):
    """A rule that every plan must keep."""

    kind = "constraint"

    @abstractmethod
    def forms(self, farm: Farm) -> Iterable[AllowedStarts | Limit | Order]: ...

    def breaches(self, farm: Farm, plan: Plan) -> Iterable[Breach]:
        """Faults that forms cannot see, in a plan with missing, doubled, split or wrong-length outages."""
        return ()


class BatchConstraint(Constraint):
    """A rule that fits no form. Searches run it more slowly, and the MILP cannot."""

    def forms(self, farm: Farm) -> Iterable[AllowedStarts | Limit | Order]:
        return ()

    @abstractmethod
    def violations(self, farm: Farm, schedules: Schedules) -> Floats:
        """For each schedule: 0 if it keeps the rule, else more the further off it is."""
