"""The plain campaign that any plan should be compared with."""

from datetime import date

import attrs
import numpy as np

from windpm_core import Dispatcher, InputError, Queue, Season, hookimpl
from windpm_core.wording import day_range, year_ranges

_WEEK = 7


@attrs.frozen
class BackToBack(Dispatcher):
    """From one day on, every crew begins its next job as soon as it is free. The job that is due first goes first.

    A job without `restart` is not begun if its fleet may leave before it is finished.

    Args:
        start: The first day of work, such as 2027-05-01. By default it is the day that does best in the planning years.
    """

    name = "back-to-back"
    takes_jobs = True
    start: str | None = None

    def policy(self, season: Season) -> Queue:
        order, day = np.argsort(season.due, kind="stable"), np.arange(season.campaign.days)

        def queue(first: int, why: str = "") -> Queue:
            first_day = season.date(first)
            about = f"every team back to back from {day_range(first_day, first_day, first_day.year)}{why}"
            return Queue(order, may_begin=(day >= first) & season.safe_to_begin, about=about)

        if self.start is not None:
            return queue(_day_of(self.start, season))
        days = [first for first in np.flatnonzero(season.campaign.may_work.any(axis=0)) if first >= season.start]
        weeks = sorted(range(0, len(days), _WEEK), key=lambda at: season.score(queue(days[at])))
        near = {first for at in weeks[:3] for first in days[max(at - _WEEK + 1, 0) : at + _WEEK]}
        best = min(sorted(near), key=lambda first: season.score(queue(first)), default=season.start)
        return queue(best, f", the best single start on {year_ranges(season.years)}")


def _day_of(text: str, season: Season) -> int:
    first, last = season.date(0), season.date(season.campaign.days - 1)
    try:
        if first <= (day := date.fromisoformat(text)) <= last:
            return (day - first).days
    except ValueError:
        pass
    raise InputError(f"start is '{text}'; expected a date from {first} to {last}")


@hookimpl
def windpm_register() -> list[type[BackToBack]]:
    return [BackToBack]
