"""The planned twelve months as days and as periods, and averages by date over past years."""

from calendar import isleap
from datetime import date, timedelta
from functools import cached_property

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.tables import Periods
from windpm_plugins.sources.site.settings import Settings


def _as_day(start: date | int) -> date:
    return date(start, 1, 1) if isinstance(start, int) else start


@attrs.frozen(slots=False)
class Horizon:
    """The twelve months to plan.

    Args:
        first_day: Their first day, or a calendar year.
        period_days: The length of a period in days, 1 or 7. Weeks start on the first day, and the 52nd has 8 or 9 days.
    """

    first_day: date = attrs.field(converter=_as_day)
    period_days: int

    @cached_property
    def days(self) -> list[date]:
        first = self.first_day
        # Counted from the first of the month, as the next year has no 29 February.
        length = (date(first.year + 1, first.month, 1) - first.replace(day=1)).days
        return [first + timedelta(day) for day in range(length)]

    @cached_property
    def first_days(self) -> Ints:
        """Each period's first day, counted from 0."""
        return np.arange(len(self.days) // self.period_days) * self.period_days

    @cached_property
    def lengths(self) -> Ints:
        """The number of days in each period."""
        return np.diff(self.first_days, append=len(self.days))

    @cached_property
    def periods(self) -> Periods:
        """The periods, as tables refer to them."""
        return Periods.dated([self.days[day] for day in self.first_days], self.days[-1], by_date=True)

    def same_days(self, year: int) -> Ints:
        """For each planned day, return the day with the same date in the season that begins in `year`.

        Days count from 0 at 1 January of `year`, and go on into the next year. If that season has no 29 February, its
        28 February is used twice. If only that season has one, it is skipped.
        """
        new_year, earlier = date(year, 1, 1), self.first_day.year - year
        return np.array([(_in_year(day, day.year - earlier) - new_year).days for day in self.days])

    def sums(self, daily: Floats) -> Floats:
        """Sum daily values over each period, along the last axis."""
        return np.add.reduceat(daily, self.first_days, axis=-1)

    def means(self, daily: Floats) -> Floats:
        """Average daily values over each period, along the last axis."""
        return self.sums(daily) / self.lengths

    def by_day(self, by_period: Floats) -> Floats:
        """Repeat each period's value for each of its days."""
        return np.repeat(by_period, self.lengths)


def horizon_of(site: Settings) -> Horizon:
    """Return the twelve months that a site plans."""
    return Horizon(site.begins, 7 if site.period == "week" else 1)


def _in_year(day: date, year: int) -> date:
    return date(year, day.month, 28 if (day.month, day.day) == (2, 29) and not isleap(year) else day.day)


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
