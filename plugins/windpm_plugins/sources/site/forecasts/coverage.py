"""Whether a forecast covers today's shift and the week, and what the user is told if it does not."""

import math
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta

import attrs
import numpy as np

from windpm_core import InputError
from windpm_core.arrays import Floats, Ints
from windpm_core.operations.forecasts import DAYS
from windpm_core.wording import counted, listed
from windpm_plugins.sources.site.forecasts.series import Series

# A file from today's midnight in UTC begins up to 12 hours before the site's own midnight.
_FRESH_HOURS = 12


@attrs.frozen
class Week:
    """The days to dispatch. Hours count from today's midnight.

    Args:
        today: The first day.
        span: The start and the end of today's shift, in hours.
    """

    today: date
    span: tuple[float, float]

    @property
    def shift(self) -> range:
        """The hours that today's shift touches."""
        return range(math.floor(self.span[0]), math.ceil(self.span[1]))

    def require_today(self, parts: Sequence[Series]) -> None:
        """Refuse the files of one quantity if they end before today's shift does, or begin after its start."""
        first, last = min(each.first for each in parts), max(each.last for each in parts)
        runs = f"{_places(parts)}: runs from {self._time(first)} to {self._time(last)}"
        if last < self.shift[-1]:
            before = f"today, {self.today}" if last < 0 else f"today's shift does, at {self._time(self.span[1])}"
            raise InputError(f"{runs}, and so ends before {before}; download a new forecast")
        if first > self.shift[0]:
            raise InputError(
                f"{runs}, and so begins after the start of today's shift, {self._time(self.span[0])}; "
                "check today's date and the time zone, or download a forecast that begins earlier"
            )

    def notes(self, parts: Sequence[Series], values: Floats) -> Iterator[str]:
        """Yield notes on an old or short forecast, and on its gaps. `values` has the shape (members, hours)."""
        place, what = _places(parts), parts[0].limits.quantity.noun
        if (first := max(each.first for each in parts)) < -_FRESH_HOURS:
            yield f"{place}: begins at {self._time(first)}, so it may be old; a forecast from today is more accurate"
        is_unknown = np.isnan(values)
        unknown = np.flatnonzero(is_unknown.any(axis=0))
        if len(in_shift := unknown[(unknown >= self.shift[0]) & (unknown <= self.shift[-1])]):
            yield (
                f"{place}: has no {what} for {self._hours(in_shift)}, in today's shift, "
                "so no crew is sent today; a missing hour is never taken as calm"
            )
        last = int(np.flatnonzero(~is_unknown.all(axis=0)).max(initial=self.shift[-1]))
        # A week in steps of six hours has its last row at 18:00.
        if last < 24 * (DAYS - 1) + min(self.shift[-1], 18):
            yield (
                f"{place}: ends at {self._time(last)}, short of {DAYS} days; "
                "later hours are estimated from the weather of past years"
            )
        if len(gaps := unknown[(unknown > self.shift[-1]) & (unknown < min(last, 24 * DAYS))]):
            yield f"{place}: has no {what} for {self._hours(gaps)}; it is estimated from nearby hours and past years"

    def _hours(self, hours: Ints) -> str:
        first, last = self._time(hours[0]), self._time(hours[-1])
        return first if len(hours) == 1 else f"{counted(len(hours), 'hour')} from {first} to {last}"

    def _time(self, hour: float) -> str:
        return f"{datetime.combine(self.today, time()) + timedelta(hours=float(hour)):%Y-%m-%d %H:%M}"


def _places(parts: Sequence[Series]) -> str:
    """Name the files of some series."""
    return listed([*dict.fromkeys(each.place for each in parts)])
