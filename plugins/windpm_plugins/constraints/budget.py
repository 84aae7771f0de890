"""A limit on the whole cost, beyond the paper."""

from collections.abc import Iterator

import attrs

from windpm_core import Constraint, Farm, Total, hookimpl


@attrs.frozen
class Budget(Constraint):
    """The objective `cost` is at most `limit`.

    Args:
        limit: The most that a plan may cost, in the farm's currency.
    """

    name = "budget"
    takes_jobs = True
    limit: float = attrs.field(validator=attrs.validators.gt(float("-inf")))

    def forms(self, farm: Farm) -> Iterator[Total]:
        yield Total(f"{farm.currency or 'units'} of cost", self.limit, objective="cost")


@hookimpl
def windpm_register() -> list[type[Budget]]:
    return [Budget]
