"""The interface of constraints."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from windpm_core.arrays import Bools, Floats
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Limit, Order, Total
from windpm_core.model.plans import Breach, Plan, Schedules
from windpm_core.model.plugin import Plugin


class Constraint(Plugin, ABC):
    """A rule that every plan must keep."""

    kind = "constraint"

    @abstractmethod
    def forms(self, farm: Farm) -> Iterable[AllowedStarts | Limit | Total | Order]:
        """State the rule as `AllowedStarts`, `Limit`, `Total` and `Order` forms. This is called once for each problem.

        Args:
            farm: The farm's data, already checked against `needs`.

        Raises:
            InputError: The data or the parameters do not suit this rule.
        """

    def breaches(self, farm: Farm, plan: Plan) -> Iterable[Breach]:
        """List the faults in a user's plan that forms cannot see. Most constraints leave this as it is.

        Only the check of a plan calls this. A search does not, so it cannot be used to restrict one.

        Args:
            farm: The farm's data.
            plan: The outages. A job's outage may be missing, doubled, split or of the wrong length.
        """
        return ()


class BatchConstraint(Constraint):
    """A black-box rule: one that no form can state. Searches run it more slowly, and `highs` cannot."""

    def forms(self, farm: Farm) -> Iterable[AllowedStarts | Limit | Total | Order]:
        """No forms, by default. If a part of the rule fits a form, state it here: the search is then faster.

        Args:
            farm: The farm's data.
        """
        return ()

    @abstractmethod
    def violations(self, farm: Farm, schedules: Schedules) -> Floats:
        """Measure how far each schedule of a batch is from keeping the rule.

        Args:
            farm: The farm's data.
            schedules: The batch. Its arrays are shared with other plugins, so do not change them.

        Returns:
            Shape (schedules,): 0 where the rule is kept. Elsewhere a positive number in any unit, which should fall as
            the schedule comes closer to keeping the rule.
        """

    def culprits(self, farm: Farm, schedules: Schedules) -> Bools | None:
        """Say which jobs break the rule, and when. This is optional: it lets a breach name them.

        Args:
            farm: The farm's data.
            schedules: The batch. Blame nothing in a schedule that keeps the rule.

        Returns:
            Shape (schedules, jobs, periods): True where a job has a part in a violation in that period.
        """
        return None
