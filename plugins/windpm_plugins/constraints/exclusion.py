"""A family from general generator maintenance, beyond the paper."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import Constraint, Farm, Limit, hookimpl


@attrs.frozen
class Group:
    turbines: tuple[str, ...]
    at_most: int = attrs.field(default=1, validator=attrs.validators.ge(0))


@attrs.frozen
class Exclusion(Constraint):
    """Of each of `groups`, at most `at_most` of its `turbines` are down at once."""

    name = "exclusion"
    groups: tuple[Group, ...] = ()

    def forms(self, farm: Farm) -> Iterator[Limit]:
        for number, group in enumerate(self.groups, 1):
            member = np.isin(np.arange(len(farm.turbines)), [farm.index(turbine) for turbine in group.turbines])
            yield Limit(f"turbines of group {number}", group.at_most, while_active=member)


@hookimpl
def windpm_register() -> list[type[Exclusion]]:
    return [Exclusion]
