"""The planned year as days and as periods, and averages by date over past years."""

from datetime import date, timedelta
from functools import cached_property

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints


@attrs.frozen(slots=False)
class Horizon:
    """The calendar year to plan.

    Args:
        year: The year.
        period_days: The length of a period in days, 1 or 7. Weeks start on 1 January, and the 52nd has 8 or 9 days.
    """

    year: int
    period_days: int

    @cached_property
    def days(self) -> list[date]:
        first = date(self.year, 1, 1)
        return [first + timedelta(day) for day in range((date(self.year + 1, 1, 1) - first).days)]

    @cached_property
    def first_days(self) -> Ints:
        """Each period's first day, counted from 0."""
        return np.arange(len(self.days) // self.period_days) * self.period_days

    @cached_property
    def lengths(self) -> Ints:
        """The number of days in each period."""
        return np.diff(self.first_days, append=len(self.days))

    def same_days(self, year: int) -> Ints:
        """For each planned day, return the day of `year` with the same date, counted from 0.

        If `year` has no 29 February, its 28 February is used twice.
        """
        days, extra = np.arange(len(self.days)), len(Horizon(year, 1).days) - len(self.days)
        return days + extra * (days >= 59)

    def sums(self, daily: Floats) -> Floats:
        """Sum daily values over each period, along the last axis."""
        return np.add.reduceat(daily, self.first_days, axis=-1)

    def means(self, daily: Floats) -> Floats:
        """Average daily values over each period, along the last axis."""
        return self.sums(daily) / self.lengths

    def by_day(self, by_period: Floats) -> Floats:
        """Repeat each period's value for each of its days."""
        return np.repeat(by_period, self.lengths)


def shifted_copies(daily: Floats, max_shift: int) -> Floats:
    """Stack copies of an array of shape (years, days), each rotated by -`max_shift` to `max_shift` days.

    This gives more samples of the weather, since a date's weather could as well have come a few days earlier or later.
    """
    return np.concatenate([np.roll(daily, shift, axis=1) for shift in range(-max_shift, max_shift + 1)])


def seasonal_mean(daily: Floats, max_shift: int) -> Floats:
    """Average an array of shape (years, days) over all years and over `max_shift` days on each side of a date.

    NaN values are skipped. A date with no known value in its window is NaN.
    """
    sums, counts = (
        shifted_copies(each.sum(axis=0)[None], max_shift).sum(axis=0)
        for each in (np.nan_to_num(daily), ~np.isnan(daily))
    )
    return ratio(sums, counts)


def ratio(sums: Floats, counts: Floats) -> Floats:
    """Divide sums by counts, with NaN where the count is 0."""
    return np.asarray(np.divide(sums, counts, out=np.full(sums.shape, np.nan), where=counts > 0))
