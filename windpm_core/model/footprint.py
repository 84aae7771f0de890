"""Where outages fall, as flat index arrays that forms are summed over."""

from typing import Self

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.farm import Farm
from windpm_core.model.groups import Groups
from windpm_core.model.plans import Plan, Schedules


@attrs.frozen(eq=False)
class Cells:
    """Pairs of a job (or a group of jobs) and a period. Each belongs to one row of the sums, such as one schedule."""

    row: Ints
    job: Ints
    period: Ints


@attrs.frozen(eq=False)
class Footprint:
    """The periods that some outages cover, cut off at the horizon. It is a sparse form of the paper's x and b.

    Attributes:
        shape: The numbers of rows and of periods in a sum.
        first: Each outage's first period.
        last: Each outage's last period.
        active: Every period of every outage.
        offset: For each active cell, how many periods of its outage come before it.
    """

    shape: tuple[int, int]
    first: Cells
    last: Cells
    active: Cells
    offset: Ints
    _of_groups: dict[Groups, Cells] = attrs.field(factory=dict, init=False)

    @classmethod
    def of_outages(cls, shape: tuple[int, int], row: Ints, job: Ints, start: Ints, end: Ints) -> Self:
        """From four arrays with an entry for each outage. `end` is the first period after it."""
        length = np.minimum(end, shape[1]) - start
        offset = np.arange(length.sum()) - np.repeat(np.cumsum(length) - length, length)
        active = Cells(np.repeat(row, length), np.repeat(job, length), np.repeat(start, length) + offset)
        return cls(shape, Cells(row, job, start), Cells(row, job, start + length - 1), active, offset)

    @classmethod
    def of_schedules(cls, schedules: Schedules) -> Self:
        """From a batch, with a row for each schedule."""
        row, job = np.indices(schedules.starts.shape).reshape(2, -1)
        shape = len(schedules), schedules.periods
        return cls.of_outages(shape, row, job, schedules.starts.ravel(), schedules.ends.ravel())

    @classmethod
    def of_plan(cls, farm: Farm, plan: Plan) -> Self:
        """From a plan, with a row for each job. Where two of its outages overlap, a job is under way only once."""
        rows = [(farm.job_index(job), start - 1, min(end, farm.periods)) for job, start, end in plan]
        job, start, end = np.array(rows, dtype=np.int64).reshape(-1, 3).T
        every = cls.of_outages(farm.shape, job, job, start, end)
        cells = every.active
        once = np.unique(cells.job * farm.periods + cells.period, return_index=True)[1]
        active = Cells(cells.row[once], cells.job[once], cells.period[once])
        return attrs.evolve(every, active=active, offset=every.offset[once])

    def together(self) -> Self:
        """The same outages in a single row, where the jobs of a group share their amount."""
        first, last, active = (
            Cells(0 * each.row, each.job, each.period) for each in (self.first, self.last, self.active)
        )
        return type(self)((1, self.shape[1]), first, last, active, self.offset)

    def of_groups(self, groups: Groups) -> Cells:
        """The periods in which any job of a group is under way, each once for each row."""
        if groups not in self._of_groups:
            cell, group = groups.of_each(self.active.job)
            shape = self.shape[0], len(groups), self.shape[1]
            keys = np.sort(np.ravel_multi_index((self.active.row[cell], group, self.active.period[cell]), shape))
            self._of_groups[groups] = Cells(*np.unravel_index(keys[np.diff(keys, prepend=-1) > 0], shape))
        return self._of_groups[groups]

    def following(self, count: int) -> tuple[Cells, Ints]:
        """The `count` periods after each outage, inside the horizon, and how many of those come before each."""
        outage, step = np.nonzero(self.last.period[:, None] + 1 + np.arange(count) < self.shape[1])
        return Cells(self.last.row[outage], self.last.job[outage], self.last.period[outage] + 1 + step), step

    def summed(self, cells: Cells, amounts: Floats) -> Floats:
        """The cells' amounts, added up by row and period."""
        rows, periods = self.shape
        sums = np.bincount(cells.row * periods + cells.period, amounts, minlength=rows * periods)
        return sums.astype(float, copy=False).reshape(self.shape)
