"""A workload's cost to go: what its remaining shifts are likely to lose, by day and by the number that is left.

It is fitted backwards along whole past years, as in Longstaff and Schwartz's method for American options. Each day's
decision is taken on the mean over all years, but each year then carries its own outcome. So a bad autumn counts as the
long spell that it was, where independent days would average it away.
"""

import math

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.operations.samples import Samples
from windpm_plugins.dispatchers.forecast.workloads import Workload

_MOST_STATES = 500


def spans(workable: Bools, slots: Floats, shifts: int) -> tuple[Ints, Floats]:
    """By sample and day: when `shifts` workable days from that one on are over, and the sum of `slots` until then.

    If the horizon has too few, the end is the day after it, and the sum runs to its end.
    """
    days = workable.shape[1]
    last = workable.cumsum(axis=1) - workable + shifts - 1
    nth_workable = np.argsort(~workable, axis=1, kind="stable")
    ends = np.take_along_axis(nth_workable, last.clip(max=days - 1), axis=1)
    ends = np.where(last < workable.sum(axis=1, keepdims=True), ends, days)
    running = np.pad(slots.cumsum(axis=1), ((0, 0), (1, 0)))
    return ends, np.take_along_axis(running, (2 * ends + 1).clip(max=2 * days), axis=1) - running[:, :-1:2]


class CostToGo:
    """The cost to go of one workload, for the farm's mean turbine.

    Args:
        load: The workload.
        shifts: The most shifts that it can have left.
        samples: The planning years.
        revenue: Shape (samples, slots): what the mean turbine would earn in them.
        may_begin: By day: whether a job may be begun.
        penalty: What a shift costs that is not done in time, beyond a usual shift's loss.

    Attributes:
        usual_shift: The mean loss of a shift, on all the days when one can be worked.
        penalty: The whole cost of a shift that is not done in time.
    """

    def __init__(
        self, load: Workload, shifts: int, samples: Samples, revenue: Floats, may_begin: Bools, penalty: float
    ) -> None:
        self.load, self._days = load, len(load.places)
        self._jobs_in_state = math.ceil(shifts / load.length / _MOST_STATES)
        self._unit = load.length * self._jobs_in_state
        self._states = np.arange(math.ceil(shifts / self._unit) + 2)
        self._steps = np.where(load.places > 0, np.maximum(np.round(load.places / self._jobs_in_state), 1), 0).astype(
            int
        )
        workable = samples.workable[load.weather_class] & (load.places > 0)
        ends, costs = spans(workable, revenue, load.length)
        self._can_begin, self._ends = workable & may_begin & (ends <= load.last), ends
        self._costs = costs * self._jobs_in_state
        self.usual_shift = float(costs[self._can_begin].mean() / load.length) if self._can_begin.any() else 0.0
        self.penalty = penalty + self.usual_shift
        self._table = self._fitted()

    def _fitted(self) -> Floats:
        """Shape (days + 2, states): the mean cost from each day's morning on."""
        load, states, sample = self.load, self._states, np.arange(len(self._costs))
        table = np.tile(self.penalty * self._unit * states, (self._days + 2, 1))
        # Only the days that a job can reach are kept for each sample.
        kept = int((self._ends - np.arange(self._days))[self._can_begin].max(initial=0)) + 2
        values = np.tile(table[-1].astype(np.float32), (kept, len(sample), 1))
        first = int((load.places > 0).argmax())
        for day in range(load.last, first - 1, -1):
            today = values[(day + 1) % kept].copy()
            if len(rows := sample[self._can_begin[:, day]]):
                after, done = self._ends[rows, day] + 1, np.minimum(states, self._steps[day])
                cost = self._costs[rows, day, None] * done
                works = cost + table[after][:, states - done] < table[day + 1]
                today[rows] = np.where(works, cost + values[after % kept, rows][:, states - done], today[rows])
            values[day % kept], table[day] = today, today.mean(axis=0)
        table[:first] = table[first]
        return table

    def at(self, days: Ints | int, shifts: Floats | Ints | float) -> Floats:
        """The cost to go on the mornings of some days, with some shifts left. The two are broadcast."""
        state = np.maximum(shifts, 0) / self._unit
        below = np.minimum(state, len(self._states) - 2).astype(np.intp)
        lower = self._table[days, below]
        return np.asarray(lower + (state - below) * (self._table[days, below + 1] - lower))

    def finish(self, start: int, shifts: int, markup: float) -> Ints:
        """By sample: the last day of work at these prices times `markup`, or the number of days if work is left."""
        left, free = np.full(len(self._costs), math.ceil(shifts / self._unit)), np.full(len(self._costs), start)
        for day in (start + np.flatnonzero(self._steps[start:])).tolist():
            done, after = np.minimum(left, self._steps[day]), self._ends[:, day] + 1
            price = self._table[day + 1, left] - self._table[after, left - done]
            works = (self._costs[:, day] * done < markup * price) & self._can_begin[:, day] & (free <= day)
            left, free = left - done * works, np.where(works, after, free)
        return np.where(left > 0, self._days, free - 1)
