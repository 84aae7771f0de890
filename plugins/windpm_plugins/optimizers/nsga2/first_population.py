"""Random schedules that keep the allowed starts, the limits and the orders, where such schedules can be found."""

import attrs
import numpy as np

from windpm_core import Problem, Run
from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.model.evaluation import lag_violations
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import Use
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
    """The problem's limits and orders, laid out for placing one job at a time."""

    def __init__(self, problem: Problem, allowed: Bools, run: Run) -> None:
        farm = problem.farm
        self.allowed, self.ends, self.run = allowed, farm.ends, run
        self.links, self.groups = problem.links, problem.groups
        none = np.zeros((len(self.groups), farm.periods))
        shared = [none if limit.while_any is None else limit.while_any for limit in problem.limits]
        self.shared = np.array(shared).reshape(len(shared), *none.shape)
        ceilings = np.array([limit.ceiling for limit in problem.limits]).reshape(-1, farm.periods)
        self.ceilings = ceilings + tolerance(ceilings) / 2
        self.uses = [_uses(problem, job, np.flatnonzero(own)) for job, own in enumerate(allowed)]
        largest = np.abs(self.shared).max(axis=(1, 2), initial=1e-9)
        for limits, use, _ in self.uses:
            largest[limits] = np.maximum(largest[limits], np.abs(use).max(axis=(1, 2)))
        self.weights = 1 / largest
        bulk = [self.weights[limits] @ use.max(axis=2).sum(axis=1) for limits, use, _ in self.uses]
        self.difficulty = np.array(bulk) / allowed.sum(axis=1)


def _uses(problem: Problem, job: int, starts: Ints) -> tuple[Ints, Floats, Floats]:
    """The limits that a job touches; its own use of them by limit, offset and period; and where it is under way."""
    farm, groups = problem.farm, problem.groups.of_job(job)
    ends = np.minimum(farm.ends[job, starts], farm.periods)
    tail = max((limit.after_end.shape[1] for limit in problem.limits if limit.after_end is not None), default=0)
    shape = min(int((ends - starts).max()) + tail, farm.periods), farm.periods
    whole = Footprint.of_outages(shape, np.zeros_like(starts), np.full_like(starts, job), starts, ends)
    # A period and how far from the start it lies tell the start, so all starts fit in one small array.
    by_offset = attrs.evolve(
        whole, active=attrs.evolve(whole.active, row=whole.offset), last=attrs.evolve(whole.last, row=ends - starts - 1)
    )
    uses, shares = np.zeros((len(problem.limits), *shape)), np.zeros(len(problem.limits), dtype=bool)
    for k, limit in enumerate(problem.limits):
        uses[k] = Use.load(limit if limit.while_any is None else limit.unshared(), by_offset)
        if limit.after_end is not None:
            cells, step = by_offset.following(limit.after_end.shape[1])
            uses[k, cells.row + 1 + step, cells.period] += limit.after_end[job, step]
        shares[k] = limit.while_any is not None and limit.while_any[groups].any()
    limits = np.flatnonzero(uses.any(axis=(1, 2)) | shares)
    return limits, uses[limits], by_offset.summed(by_offset.active, np.ones(len(whole.offset)))


class _Batch:
    """Schedules that are repaired side by side, by the min-conflicts heuristic with constraint weighting.

    A sweep moves each job, the hardest first, to a random one of the starts where it breaks the rules least.
    A rule that is still broken after a sweep weighs more in the next, which leads out of a local minimum.
    """

    def __init__(self, rules: _Rules, starts: Ints, *, placed: bool) -> None:
        self.rules, self.starts, self.stay_close = rules, starts.copy(), placed
        self.placed = np.full(starts.shape[1], placed)
        self.room = np.tile(rules.ceilings, (len(starts), 1, 1))
        self.limit_weights = np.ones(self.room.shape) * rules.weights[:, None]
        self.pair_weights = np.ones((len(starts), len(rules.links)))
        self.under_way = np.zeros((len(starts), *rules.shared.shape[1:]), dtype=np.int32)
        for job in np.flatnonzero(self.placed).tolist():
            self._book(np.arange(len(starts)), job, 1)

    def repaired(self, sweeps: int) -> tuple[Ints, Bools]:
        """The schedules, and which of them keep the rules."""
        rules = self.rules
        feasible: Bools = np.zeros(len(self.starts), dtype=bool)
        for _ in range(sweeps):
            rows = np.flatnonzero(~feasible)
            for job in np.argsort(-rules.difficulty * rules.run.rng.uniform(0.5, 1, len(self.placed))).tolist():
                if not len(rows) or rules.run.should_stop():
                    return self.starts, feasible
                self._move(rows, job)
            ends = rules.ends[np.arange(len(self.placed)), self.starts]
            over, late = self.room < 0, lag_violations(rules.links, self.starts, ends) > 0
            feasible = np.logical_not(over.any(axis=(1, 2)) | late.any(axis=1))
            self.limit_weights += over * rules.weights[:, None]
            self.pair_weights += late
        return self.starts, feasible

    def _move(self, rows: Ints, job: int) -> None:
        if self.placed[job]:
            self._book(rows, job, -1)
        penalty = self._overuse(rows, job) + self._disorder(rows, job)
        penalty += self.rules.run.rng.uniform(0, 1e-9, penalty.shape)
        if self.stay_close:
            penalty[np.arange(len(rows)), self.starts[rows, job]] -= 2e-9
        self.starts[rows, job] = np.where(self.rules.allowed[job], penalty, np.inf).argmin(axis=1)
        self.placed[job] = True
        self._book(rows, job, 1)

    def _book(self, rows: Ints, job: int, sign: int) -> None:
        limits, use, active = self.rules.uses[job]
        period = self.starts[rows, job][:, None] + np.arange(use.shape[1])
        row, offset = np.nonzero(period < use.shape[2])
        row, period = rows[row], period[row, offset]
        self.room[row, limits[:, None], period] -= sign * use[:, offset, period]
        for group in self.rules.groups.of_job(job).tolist():
            before = self.under_way[row, group, period]
            self.under_way[row, group, period] = after = before + sign * active[offset, period]
            self.room[row, limits[:, None], period] -= (np.sign(after) - np.sign(before)) * (
                self.rules.shared[limits[:, None], group, period]
            )

    def _overuse(self, rows: Ints, job: int) -> Floats:
        """By schedule and start: the weighted excess that the job would add."""
        (limits, use, active), groups = self.rules.uses[job], self.rules.groups.of_job(job)
        room, weights = self.room[np.ix_(rows, limits)], self.limit_weights[np.ix_(rows, limits)]
        periods, already = use.shape[2], np.minimum(room, 0)
        idle = self.under_way[np.ix_(rows, groups)] == 0
        shared = np.einsum("rgt,lgt->rlt", idle, self.rules.shared[np.ix_(limits, groups)]) if len(groups) else 0.0
        penalty = np.zeros((len(rows), periods))
        for offset in range(use.shape[1]):
            added = np.maximum(use[:, offset] + shared * active[offset] - room, 0) + already
            penalty[:, : periods - offset] += np.einsum("rlt,rlt->rt", added, weights)[:, offset:]
        return penalty

    def _disorder(self, rows: Ints, job: int) -> Floats:
        """By schedule and start: the weighted periods by which the job would be out of order with placed ones."""
        ends, links = self.rules.ends, self.rules.links
        penalty = np.zeros((len(rows), ends.shape[1]))
        for pair in np.flatnonzero((links[:, :2] == job).any(axis=1)).tolist():
            first, second, least, most = links[pair]
            if first == job and self.placed[second]:
                free = self.starts[rows, second][:, None] - ends[job]
            elif second == job and self.placed[first]:
                free = np.arange(ends.shape[1]) - ends[first, self.starts[rows, first]][:, None]
            else:
                continue
            penalty += self.pair_weights[rows, pair][:, None] * np.maximum(least - free, free - most).clip(0)
        return penalty
