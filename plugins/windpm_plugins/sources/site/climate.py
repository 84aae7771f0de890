"""Reducing hourly weather to days: whether a team could work, and how much energy a turbine generated."""

import math
from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.wording import counted, listed, year_ranges
from windpm_plugins.sources.site import seasons
from windpm_plugins.sources.site.horizon import Horizon, ratio, seasonal_mean
from windpm_plugins.sources.site.inputs.power_curves import PowerCurve
from windpm_plugins.sources.site.inputs.weather import Weather
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.settings import Settings

_MIN_COVERAGE = 0.9
_FEW_YEARS = 5


@attrs.frozen(eq=False)
class Climate:
    """Past weather for each day of the horizon.

    Args:
        years: The years that have enough data.
        planned_years: Those of the years that the plan is based on.
        workable: Shape (years, days). 1 if the weather allows the shift, 0 if not, and NaN if it is unknown.
            A season without data is not workable.
        energy_mwh: Shape (curves, years, days), in MWh before losses. A day without wind data has its seasonal mean.
        never_known: Shape (days,), True in a season whose weather no planned year gives.
    """

    years: list[int]
    planned_years: list[int]
    workable: Floats
    energy_mwh: Floats
    never_known: Bools

    @property
    def planned(self) -> list[int]:
        """The positions of the planned years in `years`."""
        return [self.years.index(year) for year in self.planned_years]


def climate_of(
    site: Settings, reader: Reader, horizon: Horizon, weather: Weather, curves: Sequence[PowerCurve]
) -> Climate:
    """Reduce hourly weather to days, and keep the years that have enough data."""
    years = np.arange(weather.wind.index[0].year, weather.wind.index[-1].year + 1)
    hours, midnights = _hour_grid(horizon, years)
    wind = np.asarray(weather.wind.reindex(hours), dtype=np.float64)
    waves = None if weather.waves is None else np.asarray(weather.waves.reindex(hours), dtype=np.float64)
    workable = _workable_days(site, wind, waves, midnights)
    energy = np.array([_daily_energy(curve.at(wind)[midnights[..., None] + np.arange(24)]) for curve in curves])

    known = ~np.isnan(workable)
    has_wind = ~np.isnan(_workable_days(site, wind, None, midnights))
    iced = seasons.without_waves(has_wind, known)
    kept = (known | iced).mean(axis=1) >= _MIN_COVERAGE
    if not kept.any():
        raise InputError(f"{weather.place}: {_why_no_year(weather, horizon, years, known)}")
    planned = _planned_years(site, reader, weather, years, known.sum(axis=1), kept)
    never_known = seasons.long_spells(known[np.isin(years, planned)].sum(axis=0) == 0)
    closed = (iced | never_known) & ~known
    workable[closed] = 0
    reader.notes += (f"{weather.place}: {note}" for note in seasons.notes(horizon, iced[kept], never_known))
    if (unknown := int(np.isnan(workable[kept]).sum())) > 1:
        reader.notes.append(
            f"{weather.place}: the weather is unknown during the shift on {unknown:,} of {known[kept].size:,} days; "
            "those are left out of the averages, and count as not workable in a replay"
        )
    for daily in energy:
        seen = daily[np.isin(years, planned)]
        typical = np.nan_to_num(seasonal_mean(seen, site.smoothing_days), nan=np.nanmean(seen))
        daily[:] = np.where(np.isnan(daily), typical, daily)
    return Climate(years[kept].tolist(), planned, workable[kept], energy[:, kept], never_known)


def _hour_grid(horizon: Horizon, years: Ints) -> tuple[pd.DatetimeIndex, Ints]:
    """Return every hour of the years, and the position of each day's first hour, in shape (years, days)."""
    first = np.datetime64(f"{years[0]}-01-01")
    new_years = ((years - 1970).astype("datetime64[Y]") - first).astype(int)
    midnights = 24 * (new_years[:, None] + np.array([horizon.same_days(year) for year in years.tolist()]))
    # One more day is needed for a night shift on 31 December.
    return pd.date_range(first, periods=midnights.max() + 48, freq="h"), midnights


def _workable_days(site: Settings, wind: Floats, waves: Floats | None, midnights: Ints) -> Floats:
    """Return 1 for a day whose shift stays within the limits, 0 for one that does not, and NaN if it is unknown."""
    shift = midnights[..., None] + np.arange(math.floor(site.shift_span[0]), math.ceil(site.shift_span[1]))
    # One unknown hour makes the maximum NaN, and so the whole day unknown.
    excess = wind[shift].max(axis=2) - (site.max_wind_ms or np.inf)
    if waves is not None and site.max_wave_m:
        excess = np.maximum(excess, waves[shift].max(axis=2) - site.max_wave_m)
    return np.where(np.isnan(excess), np.nan, excess <= 0)


def _daily_energy(power_mw: Floats) -> Floats:
    """Return each day's energy in MWh, as 24 times the mean power of its known hours."""
    return 24 * ratio(np.nansum(power_mw, axis=-1), (~np.isnan(power_mw)).sum(axis=-1))


def _planned_years(
    site: Settings, reader: Reader, weather: Weather, years: np.ndarray, known_days: np.ndarray, kept: np.ndarray
) -> list[int]:
    """Return the `kept` years that lie within `weather_years`, and warn of missing or too few years."""
    covered: list[int] = years[kept].tolist()
    first, last = site.weather_years or (covered[0], covered[-1])
    planned = [year for year in covered if first <= year <= last]
    if not planned:
        raise InputError(f"{weather.place}: covers {year_ranges(covered)}, and weather_years is {first} to {last}")
    # A file often runs a day or two into another year, as after a time zone conversion. That needs no note.
    if incomplete := [
        f"{year} ({days} days)" for year, days in zip(years[~kept], known_days[~kept], strict=True) if days > 2
    ]:
        reader.notes.append(
            f"{weather.place}: left out for too little coverage: {listed(incomplete)}; {_needed(weather)}"
        )
    if first < covered[0] or last > covered[-1]:
        reader.notes.append(f"weather_years is {first} to {last}, of which the record covers {year_ranges(planned)}")
    if len(planned) < _FEW_YEARS:
        reader.notes.append(
            f"the plan rests on only {counted(len(planned), 'year')} of weather, and years differ widely"
        )
    return planned


def _why_no_year(weather: Weather, horizon: Horizon, years: Ints, known: Bools) -> str:
    """Say why no year has enough data: the wind and the waves are of different times, or there are gaps."""
    if weather.waves is not None and not known.any():
        wind, waves = (
            f"{each.index[0]:%Y-%m-%d} to {each.index[-1]:%Y-%m-%d}" for each in (weather.wind, weather.waves)
        )
        if weather.wind.index.intersection(weather.waves.index).size < 48:
            return f"the wind is for {wind} and the waves are for {waves}; give both for the same years"
    fullest = known.sum(axis=1).argmax()
    gaps = seasons.date_ranges(horizon, seasons.long_spells(~known[fullest]))
    return (
        f"too little coverage: {_needed(weather)}, and the fullest, {years[fullest]}, "
        f"has {counted(int(known[fullest].sum()), 'day')}" + (f"; it lacks {gaps}" if gaps else "")
    )


def _needed(weather: Weather) -> str:
    known = "wind is" if weather.waves is None else "wind and waves are"
    return f"a calendar year counts when {known} known on {_MIN_COVERAGE:.0%} of its days"
