"""Where outages fall, as flat index arrays that forms are summed over."""

from typing import Self

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.farm import Farm
from windpm_core.model.plans import Plan, Schedules


@attrs.frozen(eq=False)
class Cells:
    """Pairs of turbine and period. Each belongs to one row of the sums, such as one schedule of a batch."""

    row: Ints
    turbine: Ints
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

    @classmethod
    def of_outages(cls, shape: tuple[int, int], row: Ints, turbine: Ints, start: Ints, end: Ints) -> Self:
        """From four arrays with an entry for each outage. `end` is the first period after it."""
        length = np.minimum(end, shape[1]) - start
        offset = np.arange(length.sum()) - np.repeat(np.cumsum(length) - length, length)
        active = Cells(np.repeat(row, length), np.repeat(turbine, length), np.repeat(start, length) + offset)
        return cls(shape, Cells(row, turbine, start), Cells(row, turbine, start + length - 1), active, offset)

    @classmethod
    def of_schedules(cls, schedules: Schedules) -> Self:
        """From a batch, with a row for each schedule."""
        row, turbine = np.indices(schedules.starts.shape).reshape(2, -1)
        shape = len(schedules), schedules.periods
        return cls.of_outages(shape, row, turbine, schedules.starts.ravel(), schedules.ends.ravel())

    @classmethod
    def of_plan(cls, farm: Farm, plan: Plan) -> Self:
        """From a plan, with a row for each turbine. Where two of its outages overlap, a turbine is down only once."""
        rows = [(farm.index(turbine), start - 1, min(end, farm.periods)) for turbine, start, end in plan]
        turbine, start, end = np.array(rows, dtype=np.int64).reshape(-1, 3).T
        every = cls.of_outages(farm.shape, turbine, turbine, start, end)
        cells = every.active
        once = np.unique(cells.turbine * farm.periods + cells.period, return_index=True)[1]
        active = Cells(cells.row[once], cells.turbine[once], cells.period[once])
        return attrs.evolve(every, active=active, offset=every.offset[once])

    def summed(self, cells: Cells, amounts: Floats) -> Floats:
        """The cells' amounts, added up by row and period."""
        rows, periods = self.shape
        sums = np.bincount(cells.row * periods + cells.period, amounts, minlength=rows * periods)
        return sums.astype(float, copy=False).reshape(self.shape)
