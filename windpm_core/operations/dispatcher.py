"""The interface of dispatchers, and running one through past weather."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Self

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.model.history import History
from windpm_core.model.plugin import Plugin
from windpm_core.operations.ensembles import Ensemble
from windpm_core.operations.forecasts import simulated_forecasts
from windpm_core.operations.queues import Queue
from windpm_core.operations.samples import Samples
from windpm_core.operations.season import Season
from windpm_core.operations.simulator import Outcome

if TYPE_CHECKING:
    from windpm_core.operations.kernel import State


@attrs.frozen(eq=False, slots=False, repr=False)
class Day:
    """What a dispatcher knows in the morning. Lead days count from 0, which is today.

    Attributes:
        number: The day, counted from 0 at the first day of the horizon.
        forecast: Shape (members, hours, 2): the wind speed and the wave height for each hour of seven days, from
            today's midnight. NaN is unknown. There is one member, unless the user gives an ensemble.
    """

    number: int
    forecast: Floats
    _season: Season
    _state: "State"

    @classmethod
    def of(cls, season: Season, number: int, forecast: Floats, left: Ints) -> Self:
        """A morning at sea, with the shifts that each job has left."""
        return cls(number, forecast, season, season.simulator.state(number, left))

    @property
    def date(self) -> date:
        """The day's date."""
        return self._season.date(self.number)

    @cached_property
    def left(self) -> Ints:
        """By job: the shifts that are still to work. An appointment has none, as nobody orders it."""
        return self._state.left.copy()

    @cached_property
    def ready(self) -> Bools:
        """By job: True if the rules allow a shift today, weather apart, should it be the only one."""
        return self._season.simulator.book(self._state, self.number, np.arange(len(self.left)), each_alone=True)

    @cached_property
    def wind_ms(self) -> Floats:
        """By hour: the forecast wind speed, or its mean over an ensemble."""
        return np.asarray(self.forecast[..., 0].mean(axis=0))

    @cached_property
    def wave_m(self) -> Floats:
        """By hour: the forecast wave height, likewise."""
        return np.asarray(self.forecast[..., 1].mean(axis=0))

    @cached_property
    def ensemble(self) -> Ensemble:
        """Equally likely courses of the week's weather, given the forecast."""
        return self._season.forecaster.ensemble(self.number, self.forecast)

    @cached_property
    def chance(self) -> Floats:
        """Shape (jobs, lead days): the chance that the weather allows a shift. Today's is 0 if an hour is unknown."""
        return np.asarray(self.ensemble.chance[self._season.simulator.history.weather.weather_class])

    @cached_property
    def loss_mwh(self) -> Floats:
        """Shape (jobs, lead days): the energy that the job's turbines would generate in a shift that can be worked."""
        mean = self.ensemble.in_shift(self.ensemble.energy_mwh)[self._season.simulator.history.weather.weather_class]
        return np.asarray(mean * self._season.size[:, None])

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


@attrs.frozen(eq=False, kw_only=True)
class Explanation:
    """What a policy with a method `explain(day)` can tell the planner about its orders.

    Attributes:
        reasons: By the position of each ready job: why it is ordered, or why it waits, as a clause.
        will_work: Shape (jobs, lead days): the chance that the day is workable, and good enough for such a job.
        finish: The last day of work in equally likely courses of the season. It is the number of days in the horizon
            where work is left undone.
    """

    reasons: dict[int, str]
    will_work: Floats
    finish: Ints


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
    policy: Policy,
    season: Season,
    history: History,
    years: Sequence[int],
    on_year: Callable[[float], None],
    error_factor: float = 1.0,
) -> Outcome:
    """Run a policy through some of the years of a history. `on_year` is told the share that is done.

    The forecasts' errors are `error_factor` times as large as the site states, and the policy is not told so.
    """
    simulator, samples = season.simulator, Samples.of_years(history, years)
    if isinstance(policy, Queue):
        return simulator.run_queue(policy, samples)
    if not callable(policy):
        raise TypeError(f"policy() returned {policy!r}, which is neither a Queue nor a function")

    @lru_cache(maxsize=1)
    def forecasts(run: int) -> Floats:
        on_year(run / len(years))
        # A year's forecasts do not depend on which other years are replayed.
        hourly = history.weather.hourly[history.years.index(years[run])]
        return simulated_forecasts(
            hourly, np.random.default_rng(years[run]), history.weather.forecast_error * error_factor
        )

    def orders(run: int, number: int, state: "State") -> Iterable[int] | None:
        if not state.left[simulator.rules.may_work[number]].any():
            return None
        if not (day := Day(number, forecasts(run)[number, None].copy(), season, _copy(state))).ready.any():
            return None
        if (jobs := policy(day)) is None:
            raise TypeError("its policy returned None; return the positions of today's jobs, or an empty list")
        return jobs

    return simulator.run_daily(orders, samples)


def _copy(state: "State") -> "State":
    return type(state)(*(each.copy() for each in state))
