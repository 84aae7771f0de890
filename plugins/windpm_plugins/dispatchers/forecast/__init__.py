"""The dispatcher that waits for calm days."""

import attrs

from windpm_core import Dispatcher, Season, hookimpl
from windpm_plugins.dispatchers.forecast.policy import ForecastPolicy


@attrs.frozen
class Forecast(Dispatcher):
    """Works a shift when its expected loss today is less than what leaving it for later is likely to cost.

    That cost comes from the planning years, given the work that is left, the deadlines and the fleet's remaining days.
    Jobs on one turbine share their shifts where that pays.

    Args:
        min_chance: No shift is ordered whose chance of being workable is less than this, from 0 to 1.
    """

    name = "forecast"
    takes_jobs = True
    min_chance: float = attrs.field(default=0.1, validator=[attrs.validators.ge(0), attrs.validators.le(1)])

    def policy(self, season: Season) -> ForecastPolicy:
        return ForecastPolicy(season, self.min_chance)


@hookimpl
def windpm_register() -> list[type[Forecast]]:
    return [Forecast]
