"""Equations (18) and (19)."""

from collections.abc import Iterator

import attrs

from windpm_core import Constraint, Farm, InputError, Order, hookimpl


@attrs.frozen
class Priority(Constraint):
    """Some turbines are serviced before others.

    Args:
        pairs: Pairs of turbine names. The first one's outage ends before the second one's begins.
    """

    name = "priority"
    pairs: tuple[tuple[str, str], ...] = ()

    def forms(self, farm: Farm) -> Iterator[Order]:
        if own := [first for first, second in self.pairs if first == second]:
            raise InputError(*(f"pairs puts {turbine} before itself" for turbine in own))
        yield Order([(farm.index(first), farm.index(second)) for first, second in self.pairs])


@hookimpl
def windpm_register() -> list[type[Priority]]:
    return [Priority]
