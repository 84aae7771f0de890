"""What the coming week and the rest of the season may bring."""

from collections.abc import Iterator

import numpy as np

from windpm_core.operations.forecasts import DAYS
from windpm_core.operations.orders.morning import Morning
from windpm_core.results.orders import Finish, OutlookDay


def usual_job(morning: Morning) -> int:
    """A job with the weather limits that most of the work left has."""
    season = morning.season
    weather_class = season.simulator.history.weather.weather_class
    shifts = morning.day.left if morning.day.left.any() else season.campaign.shifts
    return int((weather_class == np.bincount(weather_class, shifts).argmax()).argmax())


def week(morning: Morning) -> Iterator[OutlookDay]:
    """The days from today on, as far as a forecast and the horizon reach."""
    season, day, ensemble = morning.season, morning.day, morning.day.ensemble
    history = season.simulator.history
    weather = history.weather.weather_class[usual_job(morning)]
    hourly = np.pad(day.forecast.mean(axis=0), ((0, 24 * (DAYS + 1)), (0, 0)), constant_values=np.nan)
    energy, revenue = (ensemble.in_shift(each)[weather] for each in (ensemble.energy_mwh, ensemble.revenue))
    for lead in range(min(DAYS, season.campaign.days - day.number)):
        wind, wave = hourly[24 * lead + season.campaign.shift_hours].max(axis=0)
        yield OutlookDay(
            date=season.date(day.number + lead),
            wind_ms=_known(wind),
            wave_m=_known(wave),
            chance=float(ensemble.chance[weather, lead]),
            loss_mwh=float(energy[lead]),
            revenue=None if history.price is None else float(revenue[lead]),
            work_chance=_known(morning.work_chance[lead]),
        )


def finish(morning: Morning) -> Finish:
    """When the work that is left may end."""
    season, days = morning.season, morning.season.campaign.days
    last_days = np.quantile(morning.finish, [0.5, 0.9], method="inverted_cdf")
    p50, p90 = (season.date(day) if day < days else None for day in last_days)
    return Finish(p50=p50, p90=p90, unfinished_chance=float((morning.finish >= days).mean()))


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
