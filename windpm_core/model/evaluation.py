"""The vectorised evaluator: the reference that every optimizer's plans are judged by."""

from collections.abc import Sequence

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.errors import InputError, blamed_on
from windpm_core.model.constraint import BatchConstraint
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import PeriodCurve, StartValue, Use
from windpm_core.model.objective import BatchObjective, Objective
from windpm_core.model.plans import Schedules
from windpm_core.model.rules import Rules

# Batches are cut so that a plugin which asks for x by schedule, turbine and period gets at most this many cells.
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
        """The sum of its `StartValue` forms, by turbine and start."""
        return sum((form.by_start(farm) for form in self.start_values), np.zeros(farm.shape))

    def curve(self, lost: Floats) -> Floats:
        """The sum of its `PeriodCurve` forms, for lost power in MW whose last axis is the periods."""
        with blamed_on(self.name):
            return sum((_finite(form.curve(lost.copy()), lost.shape) for form in self.curves), np.zeros(lost.shape))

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


def lost_power(farm: Farm, footprint: Footprint) -> Floats:
    """The power of the turbines that are down, in MW, by the footprint's row and by period."""
    return Use(while_active=farm.matrix("power_mw")).load(footprint)


def evaluate(rules: Rules, goals: Sequence[Goal], batch_rules: Sequence[BatchConstraint], starts: Ints) -> Evaluation:
    """The work of `Problem.evaluate`, which describes it."""
    farm, starts = rules.farm, np.atleast_2d(starts)
    valid = starts.dtype.kind in "iuf" and ((starts >= 0) & (starts < farm.periods) & (starts % 1 == 0)).all()
    if starts.ndim != 2 or starts.shape[1] != len(farm.turbines) or not valid:
        raise InputError(f"expected rows of {len(farm.turbines)} whole starts from 0 to {farm.periods - 1}")
    values, violation = np.empty((len(starts), len(goals))), np.empty(len(starts))
    step = max(_CELLS_AT_ONCE // farm.duration.size, 1)
    for rows in (slice(first, first + step) for first in range(0, len(starts), step)):
        schedules = Schedules.of(farm, starts[rows])
        footprint = Footprint.of_schedules(schedules)
        values[rows] = _values(farm, goals, schedules, footprint)
        violation[rows] = _violation(rules, batch_rules, schedules, footprint)
    return Evaluation(values, violation)


def _values(farm: Farm, goals: Sequence[Goal], schedules: Schedules, footprint: Footprint) -> Floats:
    lost = lost_power(farm, footprint) if any(goal.curves for goal in goals) else np.zeros(0)
    columns = []
    for goal in goals:
        by_period = sum((form.load(footprint) for form in goal.start_values), np.zeros(footprint.shape))
        if goal.curves:
            by_period += goal.curve(lost)
        columns.append(by_period.sum(axis=1) + goal.batch_values(farm, schedules))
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
    for order in rules.orders:
        first, second = order.pairs.T
        total += np.maximum(schedules.ends[:, first] - schedules.starts[:, second], 0).sum(axis=1)
    for rule in batch_rules:
        total += batch_violations(rule, rules.farm, schedules)
    return total
