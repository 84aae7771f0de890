"""The interface of dispatchers, and running one through past weather."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.model.history import History
from windpm_core.model.plugin import Plugin
from windpm_core.operations.forecasts import simulated_forecasts
from windpm_core.operations.queues import Queue
from windpm_core.operations.samples import Samples
from windpm_core.operations.season import Season
from windpm_core.operations.simulator import Outcome

if TYPE_CHECKING:
    from windpm_core.operations.kernel import State


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Day:
    """What a dispatcher knows in the morning.

    Attributes:
        number: The day, counted from 0 at the first day of the horizon.
        date: Its date.
        left: By job: the shifts that are still to work. An appointment has none, as nobody orders it.
        ready: By job: True if the rules allow a shift today, weather apart, should it be the only one.
        wind_ms: The forecast wind speed for each hour of seven days, from today's midnight. NaN is unknown.
        wave_m: The forecast wave height, likewise.
    """

    number: int
    date: date
    left: Ints
    ready: Bools
    wind_ms: Floats
    wave_m: Floats
    _season: Season
    _state: "State"

    def fitting(self, jobs: Iterable[int]) -> list[int]:
        """Those of some jobs that can all be worked today. Each takes its places, if those before it leave them.

        Args:
            jobs: The positions of the jobs, the most wanted first.
        """
        simulator = self._season.simulator
        wanted = simulator.checked(jobs)
        fitting: list[int] = wanted[simulator.book(_copy(self._state), self.number, wanted)].tolist()
        return fitting


Policy = Queue | Callable[[Day], Iterable[int]]


class Dispatcher(Plugin, ABC):
    """Chooses each day's jobs. The simulator carries out only what the rules and the weather allow."""

    kind = "dispatcher"

    @abstractmethod
    def policy(self, season: Season) -> Policy:
        """Prepare for a season. This is called once, however many years are then simulated.

        Args:
            season: The work, the fleet, the planning years' weather and any plan.

        Returns:
            A `Queue`, or a function that takes a `Day` and returns the positions of that day's jobs. The function must
            keep nothing from one call to the next, and is called only on days with a job that is ready.

        Raises:
            InputError: The season does not suit this dispatcher, as when it needs a plan and there is none.
        """


def simulate(
    policy: Policy, season: Season, history: History, years: Sequence[int], on_year: Callable[[float], None]
) -> Outcome:
    """Run a policy through some of the years of a history. `on_year` is told the share that is done."""
    simulator, samples, every_job = season.simulator, Samples.of_years(history, years), np.arange(len(season.due))
    if isinstance(policy, Queue):
        return simulator.run_queue(policy, samples)
    if not callable(policy):
        raise TypeError(f"policy() returned {policy!r}, which is neither a Queue nor a function")

    @lru_cache(maxsize=1)
    def forecasts(run: int) -> Floats:
        on_year(run / len(years))
        # A year's forecasts do not depend on which other years are replayed.
        hourly = history.weather.hourly[history.years.index(years[run])]
        return simulated_forecasts(hourly, np.random.default_rng(years[run]))

    def orders(run: int, number: int, state: "State") -> Iterable[int] | None:
        if not (ready := simulator.book(state, number, every_job, each_alone=True)).any():
            return None
        wind, waves = forecasts(run)[number].T.copy()
        own = _copy(state)
        day = Day(
            number=number,
            date=season.date(number),
            left=own.left.copy(),
            ready=ready,
            wind_ms=wind,
            wave_m=waves,
            season=season,
            state=own,
        )
        if (jobs := policy(day)) is None:
            raise TypeError("its policy returned None; return the positions of today's jobs, or an empty list")
        return jobs

    return simulator.run_daily(orders, samples)


def _copy(state: "State") -> "State":
    return type(state)(*(each.copy() for each in state))
