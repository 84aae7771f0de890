"""Equations (18) and (19)."""

from collections.abc import Iterator
from itertools import product

import attrs

from windpm_core import Constraint, Farm, InputError, Order, hookimpl


@attrs.frozen
class Priority(Constraint):
    """Some jobs are done before others.

    Args:
        pairs: Pairs of names. The first job ends before the second begins. A turbine's name stands for all its jobs.
        min_lag: The fewest free periods between the two jobs of each pair.
        max_lag: The most free periods between them. By default there is no limit.
    """

    name = "priority"
    takes_jobs = True
    pairs: tuple[tuple[str, str], ...] = ()
    min_lag: int = attrs.field(default=0, validator=attrs.validators.ge(0))
    max_lag: int | None = attrs.field(default=None, validator=attrs.validators.optional(attrs.validators.ge(0)))

    def forms(self, farm: Farm) -> Iterator[Order]:
        if self.max_lag is not None and self.max_lag < self.min_lag:
            raise InputError(f"max_lag is {self.max_lag}, which is less than the min_lag of {self.min_lag}")
        if idle := [name for pair in self.pairs for name in pair if not farm.jobs_of(name)]:
            raise InputError(*(f"pairs names the turbine {name}, which has no job" for name in idle))
        pairs = [pair for names in self.pairs for pair in product(*map(farm.jobs_of, names))]
        if own := [farm.jobs[first] for first, second in pairs if first == second]:
            raise InputError(*(f"pairs puts {job} before itself" for job in own))
        yield Order(pairs, self.min_lag, self.max_lag)


@hookimpl
def windpm_register() -> list[type[Priority]]:
    return [Priority]
