"""A family from general generator maintenance, beyond the paper."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import Constraint, Farm, Limit, hookimpl


@attrs.frozen
class Group:
    """Turbines that may not all be down together.

    Args:
        turbines: Their names.
        at_most: How many of them may be down at once.
    """

    turbines: tuple[str, ...]
    at_most: int = attrs.field(default=1, validator=attrs.validators.ge(0))


@attrs.frozen
class Exclusion(Constraint):
    """Only a few turbines of each group are down at once.

    Args:
        groups: The groups, each with its `turbines` and its own limit `at_most`.
    """

    name = "exclusion"
    takes_jobs = True
    groups: tuple[Group, ...] = ()

    def forms(self, farm: Farm) -> Iterator[Limit]:
        for number, group in enumerate(self.groups, 1):
            member = np.isin(np.arange(len(farm.turbines)), [farm.index(turbine) for turbine in group.turbines])
            yield Limit(f"turbines of group {number}", group.at_most, while_any=member)


@hookimpl
def windpm_register() -> list[type[Exclusion]]:
    return [Exclusion]
