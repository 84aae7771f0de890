"""Where outages fall, as flat index arrays that forms are summed over."""

from typing import Self

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.farm import Farm
from windpm_core.model.plans import Plan, Schedules


@attrs.frozen(eq=False)
class Cells:
    """Pairs of turbine and period, each belonging to one row of the sums."""

    row: Ints
    turbine: Ints
    period: Ints


@attrs.frozen(eq=False)
class Footprint:
    """The first, last and active periods of some outages, cut off at the horizon."""

    shape: tuple[int, int]
    """Rows and periods."""
    first: Cells
    last: Cells
    active: Cells
    offset: Ints
    """How far into its outage each active cell is."""

    @classmethod
    def of_outages(cls, shape: tuple[int, int], row: Ints, turbine: Ints, start: Ints, end: Ints) -> Self:
        length = np.minimum(end, shape[1]) - start
        offset = np.arange(length.sum()) - np.repeat(np.cumsum(length) - length, length)
        active = Cells(np.repeat(row, length), np.repeat(turbine, length), np.repeat(start, length) + offset)
        return cls(shape, Cells(row, turbine, start), Cells(row, turbine, start + length - 1), active, offset)

    @classmethod
    def of_schedules(cls, schedules: Schedules) -> Self:
        """A row per schedule."""
        row, turbine = np.indices(schedules.starts.shape).reshape(2, -1)
        shape = len(schedules), schedules.periods
        return cls.of_outages(shape, row, turbine, schedules.starts.ravel(), schedules.ends.ravel())

    @classmethod
    def of_plan(cls, farm: Farm, plan: Plan) -> Self:
        """A row per turbine. Where two of its outages overlap, a turbine is down only once."""
        rows = [(farm.index(turbine), start - 1, min(end, farm.periods)) for turbine, start, end in plan]
        turbine, start, end = np.array(rows, dtype=np.int64).reshape(-1, 3).T
        whole = cls.of_outages(farm.shape, turbine, turbine, start, end)
        cells = whole.active
        once = np.unique(cells.turbine * farm.periods + cells.period, return_index=True)[1]
        active = Cells(cells.row[once], cells.turbine[once], cells.period[once])
        return attrs.evolve(whole, active=active, offset=whole.offset[once])

    def summed(self, cells: Cells, amounts: Floats) -> Floats:
        """The cells' amounts, added up by row and period."""
        rows, periods = self.shape
        sums = np.bincount(cells.row * periods + cells.period, amounts, minlength=rows * periods)
        return sums.astype(float, copy=False).reshape(self.shape)
