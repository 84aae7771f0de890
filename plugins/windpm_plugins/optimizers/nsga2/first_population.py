"""Random schedules that keep every rule with a form, where such schedules can be found."""

import attrs
import numpy as np

from windpm_core import Problem, Run
from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.model.footprint import Footprint
from windpm_core.model.plans import nearest_allowed

_AT_ONCE = 25
_SWEEPS = 200
_PLACEMENTS = 20_000
_REPAIRED_COPIES = 5


def first_population(problem: Problem, allowed: Bools, size: int, run: Run) -> Ints:
    """`size` schedules of allowed starts: those of `run.initial`, repaired copies of them, and random ones."""
    rules = _Rules(problem, allowed, run)
    sweeps = int(np.clip(_PLACEMENTS // len(allowed), 10, _SWEEPS))
    rows = np.zeros((0, len(allowed)), dtype=np.int64)
    if run.initial is not None:
        rows = nearest_allowed(allowed, np.atleast_2d(run.initial)[:size])
        broken = rows[~problem.evaluate(rows).feasible]
        copies = np.repeat(broken, _REPAIRED_COPIES, axis=0)[: min(_AT_ONCE, size - len(rows))]
        rows = np.concatenate([rows, _Batch(rules, copies, placed=True).repaired(sweeps)[0]])
    while len(rows) < size:
        count = min(_AT_ONCE, size - len(rows))
        starts = np.column_stack([run.rng.choice(np.flatnonzero(own), count) for own in allowed])
        starts, feasible = _Batch(rules, starts, placed=False).repaired(sweeps)
        rows = np.concatenate([rows, starts])
        sweeps = sweeps if feasible.any() else 1  # Where a whole batch fails, leave the rest to evolution.
    return rows


class _Rules:
    """The problem's limits and orders, laid out for placing one turbine at a time."""

    def __init__(self, problem: Problem, allowed: Bools, run: Run) -> None:
        farm = problem.farm
        self.allowed, self.ends, self.run = allowed, farm.ends, run
        self.pairs = np.concatenate([np.zeros((0, 2), dtype=np.int64), *(order.pairs for order in problem.orders)])
        ceilings = np.array([limit.ceiling for limit in problem.limits]).reshape(-1, farm.periods)
        self.ceilings = ceilings + tolerance(ceilings) / 2
        self.uses = [_uses(problem, turbine, np.flatnonzero(own)) for turbine, own in enumerate(allowed)]
        largest = np.full(len(ceilings), 1e-9)
        for limits, use in self.uses:
            largest[limits] = np.maximum(largest[limits], np.abs(use).max(axis=(1, 2)))
        self.weights = 1 / largest
        bulk = [self.weights[limits] @ use.max(axis=2).sum(axis=1) for limits, use in self.uses]
        self.difficulty = np.array(bulk) / allowed.sum(axis=1)


def _uses(problem: Problem, turbine: int, starts: Ints) -> tuple[Ints, Floats]:
    """The limits that a turbine touches, and its use of them by limit, offset into the outage and period."""
    farm = problem.farm
    ends = np.minimum(farm.ends[turbine, starts], farm.periods)
    shape = int((ends - starts).max()), farm.periods
    whole = Footprint.of_outages(shape, np.zeros_like(starts), np.full_like(starts, turbine), starts, ends)
    # A period and how far into the outage it lies tell the start, so all starts fit in one small array.
    by_offset = attrs.evolve(
        whole, active=attrs.evolve(whole.active, row=whole.offset), last=attrs.evolve(whole.last, row=ends - starts - 1)
    )
    uses = np.array([limit.load(by_offset) for limit in problem.limits]).reshape(-1, *shape)
    limits = np.flatnonzero(uses.any(axis=(1, 2)))
    return limits, uses[limits]


class _Batch:
    """Schedules that are repaired side by side, by the min-conflicts heuristic with constraint weighting.

    A sweep moves each turbine, the hardest first, to a random one of the starts where it breaks the rules least.
    A rule that is still broken after a sweep weighs more in the next, which leads out of a local minimum.
    """

    def __init__(self, rules: _Rules, starts: Ints, *, placed: bool) -> None:
        self.rules, self.starts, self.stay_close = rules, starts.copy(), placed
        self.placed = np.full(starts.shape[1], placed)
        self.room = np.tile(rules.ceilings, (len(starts), 1, 1))
        self.limit_weights = np.ones(self.room.shape) * rules.weights[:, None]
        self.pair_weights = np.ones((len(starts), len(rules.pairs)))
        for turbine in np.flatnonzero(self.placed).tolist():
            self._book(np.arange(len(starts)), turbine, 1)

    def repaired(self, sweeps: int) -> tuple[Ints, Bools]:
        """The schedules, and which of them keep the rules."""
        rules = self.rules
        feasible: Bools = np.zeros(len(self.starts), dtype=bool)
        first, second = rules.pairs.T
        for _ in range(sweeps):
            rows = np.flatnonzero(~feasible)
            for turbine in np.argsort(-rules.difficulty * rules.run.rng.uniform(0.5, 1, len(self.placed))).tolist():
                if not len(rows) or rules.run.should_stop():
                    return self.starts, feasible
                self._move(rows, turbine)
            over, late = self.room < 0, rules.ends[first, self.starts[:, first]] > self.starts[:, second]
            feasible = np.logical_not(over.any(axis=(1, 2)) | late.any(axis=1))
            self.limit_weights += over * rules.weights[:, None]
            self.pair_weights += late
        return self.starts, feasible

    def _move(self, rows: Ints, turbine: int) -> None:
        if self.placed[turbine]:
            self._book(rows, turbine, -1)
        penalty = self._overuse(rows, turbine) + self._disorder(rows, turbine)
        penalty += self.rules.run.rng.uniform(0, 1e-9, penalty.shape)
        if self.stay_close:
            penalty[np.arange(len(rows)), self.starts[rows, turbine]] -= 2e-9
        self.starts[rows, turbine] = np.where(self.rules.allowed[turbine], penalty, np.inf).argmin(axis=1)
        self.placed[turbine] = True
        self._book(rows, turbine, 1)

    def _book(self, rows: Ints, turbine: int, sign: int) -> None:
        limits, use = self.rules.uses[turbine]
        period = self.starts[rows, turbine][:, None] + np.arange(use.shape[1])
        row, offset = np.nonzero(period < use.shape[2])
        self.room[rows[row], limits[:, None], period[row, offset]] -= sign * use[:, offset, period[row, offset]]

    def _overuse(self, rows: Ints, turbine: int) -> Floats:
        """By schedule and start: the weighted excess that the turbine's outage would add."""
        limits, use = self.rules.uses[turbine]
        room, weights = self.room[np.ix_(rows, limits)], self.limit_weights[np.ix_(rows, limits)]
        periods, already = use.shape[2], np.minimum(room, 0)
        penalty = np.zeros((len(rows), periods))
        for offset in range(use.shape[1]):
            added = np.maximum(use[:, offset] - room, 0) + already
            penalty[:, : periods - offset] += np.einsum("rlt,rlt->rt", added, weights)[:, offset:]
        return penalty

    def _disorder(self, rows: Ints, turbine: int) -> Floats:
        """By schedule and start: the weighted periods by which the turbine would be out of order with placed ones."""
        ends, pairs = self.rules.ends, self.rules.pairs
        penalty = np.zeros((len(rows), ends.shape[1]))
        for pair in np.flatnonzero((pairs == turbine).any(axis=1)).tolist():
            first, second = pairs[pair]
            if first == turbine and self.placed[second]:
                late = ends[turbine] - self.starts[rows, second][:, None]
            elif second == turbine and self.placed[first]:
                late = ends[first, self.starts[rows, first]][:, None] - np.arange(ends.shape[1])
            else:
                continue
            penalty += self.pair_weights[rows, pair][:, None] * np.maximum(late, 0)
        return penalty
