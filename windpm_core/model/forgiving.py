"""Forgiving the past under a black-box rule, which gives one number for a whole schedule and names no culprit.

The past's share of that number is found by trial. First the work that is still to plan is taken away, or placed
where it offends least. Then the same is done to the work that has begun. What the second step removes is forgiven.
"""

from functools import cached_property

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.errors import WindpmError
from windpm_core.model.constraint import BatchConstraint
from windpm_core.model.evaluation import batch_violations
from windpm_core.model.farm import Farm
from windpm_core.model.past import Past
from windpm_core.model.plans import Schedules

_STARTS_TRIED = 16
_SWEEPS = 6


@attrs.frozen(eq=False, slots=False)
class _Ahead(Schedules):
    """Schedules in which no turbine is down or begins before the period `first`, counted from 0."""

    first: int

    @cached_property
    def active(self) -> Bools:
        return Schedules(self.starts, self.ends, self.periods).active & (np.arange(self.periods) >= self.first)

    @cached_property
    def begins(self) -> Bools:
        return Schedules(self.starts, self.ends, self.periods).begins & (np.arange(self.periods) >= self.first)


@attrs.frozen
class Forgiving(BatchConstraint):
    """A black-box rule, less what the work that has begun breaks by itself.

    Attributes:
        rule: The rule.
        first: The first period to plan, counted from 0.
        forgiven: The violation that the past causes.
        forgiven_ahead: The violation that remains if the periods before `first` are left out.
    """

    rule: BatchConstraint
    first: int
    forgiven: float
    forgiven_ahead: float

    @property
    def name(self) -> str:  # type: ignore[override]
        """The rule's own name."""
        return self.rule.name

    def violations(self, farm: Farm, schedules: Schedules) -> Floats:
        """The rule's violations beyond those forgiven."""
        whole = batch_violations(self.rule, farm, schedules) - self.forgiven * (1 + 1e-12)
        # If the rule reports only its worst period, an old breach would hide a new one.
        ahead = _tried(self.rule, farm, _Ahead(schedules.starts, schedules.ends, schedules.periods, self.first))
        return np.maximum(np.maximum(whole, np.where(np.isinf(ahead), 0, ahead) - self.forgiven_ahead), 0)

    def culprits(self, farm: Farm, schedules: Schedules) -> Bools | None:
        """The rule's own culprits."""
        return self.rule.culprits(farm, schedules)


def forgiving(rule: BatchConstraint, farm: Farm, past: Past) -> BatchConstraint:
    """The rule as it holds after `past`. `farm` has the real lengths of the outages that have begun."""
    if not past.held:
        return rule
    first, begun = past.now - 1, np.array([farm.job_index(outage.job) for outage in past.held])
    rest = np.setdiff1d(np.arange(len(farm.jobs)), begun)
    starts = np.empty(len(farm.jobs), dtype=np.int64)
    starts[begun] = [outage.start - 1 for outage in past.held]
    starts[rest] = np.linspace(first, farm.periods - 1, len(rest))
    with_past, best = _least_offending(rule, farm, np.stack([starts, Schedules.of(farm, starts).ends[0]]), rest, first)
    without_past = _least_offending(rule, farm, best, begun, 0)[0]
    if not without_past < with_past < np.inf:
        return rule
    ahead = _tried(rule, farm, _Ahead(best[:1], best[1:], farm.periods, first))[0]
    return Forgiving(rule, first, with_past - without_past, float(ahead))


def _least_offending(rule: BatchConstraint, farm: Farm, schedule: Ints, free: Ints, first: int) -> tuple[float, Ints]:
    """Take the `free` turbines away, or move them to starts from `first` on. Return the least violation and schedule.

    A schedule has the shape (2, turbines): the starts and the ends.
    """

    def best_of(*batches: Ints) -> tuple[float, Ints]:
        # The rule may fail on one batch and not on another. The first wins a tie.
        found = np.concatenate(
            [_tried(rule, farm, Schedules(each[:, 0], each[:, 1], farm.periods)) for each in batches]
        )
        return float(found.min()), np.concatenate(batches)[found.argmin()]

    def placed(turbine: int, starts: Ints, ends: Ints) -> Ints:
        trials = np.tile(schedule, (len(starts), 1, 1))
        trials[:, 0, turbine], trials[:, 1, turbine] = starts, ends
        return trials

    # To take outages away, put them far apart beyond the horizon. If the rule fails on that, give them no length.
    away, rng = schedule.copy(), np.random.default_rng(0)
    away[:, free] = (free + 2) * farm.periods + np.array([[0], [1]])
    if stays_inside := best_of(away[None])[0] == np.inf:
        away[:, free] = schedule[0, free]
    least, schedule = best_of(away[None], schedule[None])
    for _ in range(_SWEEPS):
        before = least
        for i in free if least else ():
            starts = np.append(first, rng.permutation(np.arange(first, farm.periods))[:_STARTS_TRIED])
            absent = placed(i, starts, starts) if stays_inside else placed(i, away[:1, i], away[1:, i])
            least, schedule = best_of(absent, schedule[None], placed(i, starts, farm.ends[i, starts]))
        if least == before:
            break
    return least, schedule


def _tried(rule: BatchConstraint, farm: Farm, schedules: Schedules) -> Floats:
    """The violations of schedules that no real plan has, or infinity if the rule cannot judge them."""
    try:
        with np.errstate(all="ignore"):
            return batch_violations(rule, farm, schedules)
    except WindpmError:
        return np.full(len(schedules), np.inf)
