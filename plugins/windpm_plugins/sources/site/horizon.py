"""The planned year, as days and as periods."""

from datetime import date, timedelta
from functools import cached_property

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints


@attrs.frozen(slots=False)
class Horizon:
    """A calendar year. Weeks run from 1 January, and the 52nd takes the one or two days left over."""

    year: int
    period_days: int

    @cached_property
    def days(self) -> list[date]:
        first = date(self.year, 1, 1)
        return [first + timedelta(day) for day in range((date(self.year + 1, 1, 1) - first).days)]

    @cached_property
    def firsts(self) -> Ints:
        """Each period's first day, counted from 0."""
        return np.arange(len(self.days) // self.period_days) * self.period_days

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.firsts, append=len(self.days))

    def same_days(self, year: int) -> Ints:
        """Which day of another year, from 0, stands for each of these. Where 29 February is lacking, the 28th does."""
        days, extra = np.arange(len(self.days)), len(Horizon(year, 1).days) - len(self.days)
        return days + extra * (days >= 59)

    def sums(self, daily: Floats) -> Floats:
        """From days to periods, along the last axis."""
        return np.add.reduceat(daily, self.firsts, axis=-1)

    def means(self, daily: Floats) -> Floats:
        return self.sums(daily) / self.lengths

    def by_day(self, by_period: Floats) -> Floats:
        return np.repeat(by_period, self.lengths)


def nearby(daily: Floats, reach: int) -> Floats:
    """Each row once for every shift of up to `reach` days: in May, last year's weather of a week later is as likely."""
    return np.concatenate([np.roll(daily, shift, axis=1) for shift in range(-reach, reach + 1)])


def usual(daily: Floats, reach: int) -> Floats:
    """For each day, the mean of what is known within `reach` days of it in any year; NaN where nothing is."""
    sums, counts = (
        nearby(each.sum(axis=0)[None], reach).sum(axis=0) for each in (np.nan_to_num(daily), ~np.isnan(daily))
    )
    return ratio(sums, counts)


def ratio(sums: Floats, counts: Floats) -> Floats:
    """NaN where the count is 0."""
    return np.asarray(np.divide(sums, counts, out=np.full(sums.shape, np.nan), where=counts > 0))
