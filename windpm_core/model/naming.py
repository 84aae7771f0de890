"""What messages call periods: "period 146", or on a farm that is planned by date, "26 May"."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Literal

import attrs
import numpy as np

from windpm_core.wording import consecutive, counted, day_range, listed, period_ranges

Edge = Literal["first", "last"]


@attrs.frozen
class Naming:
    """The words for a farm's periods, which count from 1. `Farm.naming` gives them.

    Args:
        dates: The first day of each period, and then the day after the last. If it is empty, periods go by number.
    """

    dates: tuple[date, ...] = ()

    @property
    def unit(self) -> str:
        """What one period is called: "period", "day" or "week"."""
        return {1: "day", 7: "week"}.get((self.dates[1] - self.dates[0]).days, "period") if self.dates else "period"

    def count(self, periods: float) -> str:
        """A length of time: "3 periods", "3 days" or "3 weeks"."""
        return counted(periods, self.unit)

    def when(self, periods: int | Iterable[int], edge: Edge | None = None, most: int = 12) -> str:
        """One period or several: "periods 3, 20 to 22", or "3 January, 20 to 22 January".

        Args:
            periods: Their numbers.
            edge: Name only the "first" or the "last" day of a long period, as after "from" and "until".
            most: Beyond this many stretches of time, the rest are only counted.
        """
        if not self.dates:
            return period_ranges(_numbers(periods), most)
        year = self.dates[0].year if self.dates[0].year == (self.dates[-1] - timedelta(1)).year else None
        return listed([day_range(first, last, year) for first, last in self._ranges(periods, edge)], most)

    def during(self, periods: int | Iterable[int], edge: Edge | None = None, most: int = 12) -> str:
        """`when`, after its preposition: "in period 3", "on 26 May" or "from 26 May to 3 June"."""
        periods = _numbers(periods)
        words = self.when(periods, edge, most)
        if not self.dates:
            return f"in {words}"
        ranges = self._ranges(periods, edge)
        return f"{'from' if len(ranges) == 1 and ranges[0][0] != ranges[0][1] else 'on'} {words}"

    def _ranges(self, periods: int | Iterable[int], edge: Edge | None) -> list[tuple[date, date]]:
        ranges = [(self._day(a), self._day(b + 1) - timedelta(1)) for a, b in consecutive(_numbers(periods))]
        return [(last if edge == "last" else first, first if edge == "first" else last) for first, last in ranges]

    def _day(self, period: int) -> date:
        """A period's first day. A deadline or an overrun may lie outside the horizon."""
        inside = min(max(period, 1), len(self.dates))
        day = self.dates[inside - 1].toordinal() + (period - inside) * (self.dates[1] - self.dates[0]).days
        return date.fromordinal(min(max(day, 2), date.max.toordinal()))


def _numbers(periods: int | Iterable[int]) -> list[int]:
    return [int(periods)] if isinstance(periods, int | np.integer) else [int(period) for period in periods]
