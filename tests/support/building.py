"""Small farms and problems, written in a line."""

import attrs
import numpy as np

from windpm.discovery import installed
from windpm.parameters import configured
from windpm_core import BatchConstraint, BatchObjective, Constraint, Farm, Problem


def named(name, **parameters):
    return configured(installed().find(name).plugin, parameters, name)


def small_farm(turbines, periods, *, turbine=None, period=None, matrix=None, **constants):
    """Turbines A, B, C and so on. Without a duration, each outage takes one period."""
    tables = {"turbine_columns": turbine or {}, "period_columns": period or {}, "matrices": matrix or {}}
    if not any("duration" in table for table in tables.values()):
        constants.setdefault("duration", 1)
    return Farm([chr(ord("A") + i) for i in range(turbines)], periods, constants=constants, **tables)


def small_problem(farm, objectives=("cost",), constraints=(), attitude=None, **options):
    """Plugins are given as objects, or by name where they take no parameter."""

    def made(plugin):
        return named(plugin) if isinstance(plugin, str) else plugin

    return Problem(farm, map(made, objectives), map(made, constraints), made(attitude), **options)


@attrs.frozen
class Held(Constraint):
    """A rule that states the given forms."""

    takes_jobs = True
    given: tuple

    def forms(self, farm):
        return self.given


@attrs.frozen
class Span(BatchObjective):
    """From the first start to the last end, which no form can say."""

    name = "span"

    def values(self, farm, schedules):
        return schedules.ends.max(axis=1) - schedules.starts.min(axis=1)


@attrs.frozen
class EvenSum(BatchConstraint):
    """The starts, counted from 0, add up to an even number, which no form can say."""

    name = "even-sum"

    def violations(self, farm, schedules):
        return np.sum(schedules.starts, axis=1) % 2
