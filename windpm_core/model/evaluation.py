"""The vectorised evaluator: the reference that every optimizer's plans are judged by."""

from collections.abc import Sequence

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.errors import InputError, blamed_on
from windpm_core.model.constraint import BatchConstraint
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import PeriodCurve, StartValue
from windpm_core.model.objective import BatchObjective, Objective
from windpm_core.model.plans import Schedules
from windpm_core.model.rules import Rules

# Batches are cut so that a plugin which asks for x by schedule, job and period gets at most this many cells.
_CELLS_AT_ONCE = 4_000_000


@attrs.frozen(eq=False)
class Evaluation:
    """The scores of a batch of schedules.

    Attributes:
        values: Shape (schedules, objectives), each objective in its own unit and sign.
        violation: Shape (schedules,): 0 where a schedule keeps every rule, and otherwise the sum of its violations.
    """

    values: Floats
    violation: Floats

    @property
    def feasible(self) -> Bools:
        """Shape (schedules,): True where a schedule keeps every rule."""
        return np.equal(self.violation, 0)


@attrs.frozen(eq=False)
class Goal:
    """An objective with its forms."""

    objective: Objective
    start_values: tuple[StartValue, ...]
    curves: tuple[PeriodCurve, ...]

    @property
    def name(self) -> str:
        """The objective's name."""
        return self.objective.name

    def by_start(self, farm: Farm) -> Floats:
        """The sum of its `StartValue` forms by job and start, for a job that shares nothing with another."""
        return sum((form.by_start(farm) for form in self.start_values), np.zeros(farm.shape))

    def unshared(self) -> "Goal":
        """The goal without the shared amounts of its `StartValue` forms."""
        return attrs.evolve(self, start_values=tuple(form.unshared() for form in self.start_values))

    @property
    def while_any(self) -> Floats | None:
        """The sum of those shared amounts, by group and period."""
        shared = [form.while_any for form in self.start_values if form.while_any is not None]
        return np.sum(shared, axis=0) if shared else None

    def curve(self, load: Floats, only: Sequence[PeriodCurve] | None = None) -> Floats:
        """The sum of its curves, or of `only` some of them, for loads whose last axis is the periods."""
        with blamed_on(self.name):
            values = (_finite(form.curve(load.copy()), load.shape) for form in (self.curves if only is None else only))
            return sum(values, np.zeros(load.shape))

    def by_period(self, footprint: Footprint) -> Floats:
        """The sum of all its forms, by the footprint's row and by period."""
        linear = sum((form.load(footprint) for form in self.start_values), np.zeros(footprint.shape))
        return linear + sum(self.curve(form.load(footprint), [form]) for form in self.curves)

    def batch_values(self, farm: Farm, schedules: Schedules) -> Floats:
        """The black-box part of the objective, by schedule. For most objectives it is 0."""
        if not isinstance(self.objective, BatchObjective):
            return np.zeros(len(schedules))
        with blamed_on(self.name):
            return _finite(self.objective.values(farm, schedules), (len(schedules),))


def _finite(values: Floats, shape: tuple[int, ...]) -> Floats:
    values = np.asarray(values, dtype=float)
    if values.shape != shape:
        raise ValueError(f"it returned the shape {values.shape}, not {shape}")
    if not np.isfinite(values).all():
        raise ValueError("it returned NaN or infinity")
    return values


def batch_violations(rule: BatchConstraint, farm: Farm, schedules: Schedules) -> Floats:
    """A black-box rule's violations by schedule, checked, and with rounding error set to 0."""
    with blamed_on(rule.name):
        violations = _finite(rule.violations(farm, schedules), (len(schedules),))
        if (violations < 0).any():
            raise ValueError("it returned a negative violation; a rule that is kept is 0")
    return np.where(violations > 1e-9, violations, 0.0)


def lag_violations(links: Ints, starts: Ints, ends: Ints) -> Ints:
    """By schedule and row of `Rules.links`: the periods by which the pair is too close or too far apart."""
    first, second, least, most = links.T
    free = starts[:, second] - ends[:, first]
    return np.asarray(np.maximum(np.maximum(least - free, free - most), 0))


def evaluate(rules: Rules, goals: Sequence[Goal], batch_rules: Sequence[BatchConstraint], starts: Ints) -> Evaluation:
    """The work of `Problem.evaluate`, which describes it."""
    farm, starts = rules.farm, np.atleast_2d(starts)
    valid = starts.dtype.kind in "iuf" and ((starts >= 0) & (starts < farm.periods) & (starts % 1 == 0)).all()
    if starts.ndim != 2 or starts.shape[1] != len(farm.jobs) or not valid:
        raise InputError(f"expected rows of {len(farm.jobs)} whole starts from 0 to {farm.periods - 1}")
    values, violation = np.empty((len(starts), len(goals))), np.empty(len(starts))
    step = max(_CELLS_AT_ONCE // (max(len(farm.jobs), len(rules.groups.job)) * farm.periods), 1)
    for rows in (slice(first, first + step) for first in range(0, len(starts), step)):
        schedules = Schedules.of(farm, starts[rows])
        footprint = Footprint.of_schedules(schedules)
        values[rows] = _values(farm, goals, schedules, footprint)
        violation[rows] = _violation(rules, batch_rules, schedules, footprint)
    return Evaluation(values, violation)


def _values(farm: Farm, goals: Sequence[Goal], schedules: Schedules, footprint: Footprint) -> Floats:
    columns = []
    for goal in goals:
        columns.append(goal.by_period(footprint).sum(axis=1) + goal.batch_values(farm, schedules))
        with blamed_on(goal.name):
            _finite(columns[-1], (len(schedules),))
    return np.column_stack(columns)


def _violation(
    rules: Rules, batch_rules: Sequence[BatchConstraint], schedules: Schedules, footprint: Footprint
) -> Floats:
    total: Floats = np.maximum(schedules.ends - schedules.periods, 0).sum(axis=1).astype(float)
    if not rules.allowed[np.arange(schedules.starts.shape[1]), schedules.starts].all():
        for window in rules.windows:
            total += window.fault.load(footprint).sum(axis=1)
    for limit in rules.limits:
        total += limit.excess(limit.load(footprint)).sum(axis=1)
    for budget in rules.totals:
        total += budget.excess(budget.load(footprint).sum(axis=1))
    total += lag_violations(rules.links, schedules.starts, schedules.ends).sum(axis=1)
    for rule in batch_rules:
        total += batch_violations(rule, rules.farm, schedules)
    return total
