"""The plain campaign that any plan should be compared with."""

from collections.abc import Iterable
from datetime import date
from itertools import product

import attrs
import numpy as np

from windpm_core import Dispatcher, InputError, Queue, Season, hookimpl
from windpm_core.wording import day_range, year_ranges

_WEEK = 7


@attrs.frozen
class BackToBack(Dispatcher):
    """From one day on, every crew begins its next job as soon as it is free.

    The jobs go by their due dates, or turbine by turbine if that does better in the planning years. A job without
    `restart` is not begun if its fleet may leave before it is finished.

    Args:
        start: The first day of work, such as 2027-05-01. By default it is the day that does best in the planning years.
    """

    name = "back-to-back"
    takes_jobs = True
    start: str | None = None

    def policy(self, season: Season) -> Queue:
        day, jobs = np.arange(season.campaign.days), np.arange(len(season.due))
        orders = {
            "": np.lexsort((jobs, season.due)),
            ", turbine by turbine": np.lexsort((jobs, season.farm.work.turbine)),
        }
        if len({order.tobytes() for order in orders.values()}) == 1:
            orders.popitem()

        def queue(first: int, order: str) -> Queue:
            when = day_range(season.date(first), season.date(first), season.date(first).year)
            why = "" if self.start else f", the best single start on {year_ranges(season.years)}"
            about = f"every team back to back from {when}{order}{why}"
            return Queue(orders[order], may_begin=(day >= first) & season.safe_to_begin, about=about)

        def best(choices: Iterable[tuple[int, str]], count: int) -> list[tuple[int, str]]:
            return sorted(sorted(choices), key=lambda choice: season.score(queue(*choice)))[:count]

        has_work = season.campaign.may_work[season.campaign.appointment < 0].any(axis=0)
        days = np.flatnonzero(has_work & (day >= season.start)).tolist()
        days = [_day_of(self.start, season)] if self.start else days or [season.start]
        weeks = best(product(days[::_WEEK], orders), 3)
        return queue(
            *best({(near, order) for first, order in weeks for near in days if abs(near - first) < _WEEK}, 1)[0]
        )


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
