"""Equations (18) and (19)."""

from collections.abc import Iterator
from itertools import product

import attrs

from windpm_core import Constraint, Farm, InputError, Order, hookimpl


@attrs.frozen
class Priority(Constraint):
    """Some jobs are done before others.

    Args:
        pairs: Pairs of names. The first job ends before the second begins. A turbine's name stands for its own jobs,
            and not for those that reach it through `stops`. The name of an `each` row stands for its jobs; two such
            names are paired turbine by turbine.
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
            raise InputError(*(f"pairs names the turbine {name}, which has no job of its own" for name in idle))
        pairs: list[tuple[int, int]] = []
        for names in self.pairs:
            firsts, seconds = map(farm.jobs_of, names)
            last = farm.turbines[-1]
            each = [farm.jobs[firsts[-1]], farm.jobs[seconds[-1]]] == [f"{name}-{last}" for name in names]
            pairs += zip(firsts, seconds, strict=False) if each else product(firsts, seconds)
        if own := [farm.jobs[first] for first, second in pairs if first == second]:
            raise InputError(*(f"pairs puts {job} before itself" for job in own))
        yield Order(pairs, self.min_lag, self.max_lag)

    def notes(self, farm: Farm) -> Iterator[str]:
        if not self.pairs and (self.min_lag or self.max_lag is not None):
            yield "the lags have no effect, since they hold only for `pairs`, and not for a jobs table's `after`"


@hookimpl
def windpm_register() -> list[type[Priority]]:
    return [Priority]
