"""From hourly weather to days: which were workable, and what a turbine generated."""

import math
from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.wording import counted, listed, year_ranges
from windpm_plugins.sources.site.files import Reader
from windpm_plugins.sources.site.horizon import Horizon, ratio, usual
from windpm_plugins.sources.site.power_curves import PowerCurve
from windpm_plugins.sources.site.settings import Settings
from windpm_plugins.sources.site.weather import Weather

_LEAST_COVERAGE = 0.9
_FEW_YEARS = 5


@attrs.frozen(eq=False)
class Climate:
    """The years that the record covers well enough, laid over the horizon's days."""

    years: list[int]
    planned_years: list[int]
    workable: Floats
    """By year and day: 1, 0, or NaN where it is unknown."""
    energy_mwh: Floats
    """By curve, year and day. A day without wind readings has the usual figure for its date."""

    @property
    def planned(self) -> list[int]:
        """The rows of the years planned on."""
        return [self.years.index(year) for year in self.planned_years]


def climate_of(
    site: Settings, reader: Reader, horizon: Horizon, weather: Weather, curves: Sequence[PowerCurve]
) -> Climate:
    years = np.arange(weather.wind.index[0].year, weather.wind.index[-1].year + 1)
    first = np.datetime64(f"{years[0]}-01-01")
    new_years = ((years - 1970).astype("datetime64[Y]") - first).astype(int)
    midnights = 24 * (new_years[:, None] + np.array([horizon.same_days(year) for year in years.tolist()]))
    hours = pd.date_range(first, periods=midnights.max() + 48, freq="h")

    wind = np.asarray(weather.wind.reindex(hours), dtype=np.float64)
    shift = midnights[..., None] + np.arange(math.floor(site.shift_span[0]), math.ceil(site.shift_span[1]))
    # A maximum is NaN if one of its hours is, and so is a sum.
    excess = wind[shift].max(axis=2) - (site.max_wind_ms or np.inf)
    if weather.waves is not None and site.max_wave_m:
        excess = np.maximum(excess, weather.waves.reindex(hours).to_numpy()[shift].max(axis=2) - site.max_wave_m)
    workable = np.where(np.isnan(excess), np.nan, excess <= 0)
    energy = np.array([_daily_energy(curve.at(wind)[midnights[..., None] + np.arange(24)]) for curve in curves])

    known = ~np.isnan(workable)
    kept = known.mean(axis=1) >= _LEAST_COVERAGE
    planned = _planned_years(site, reader, weather, years, known.sum(axis=1), kept)
    if (unknown := int((~known[kept]).sum())) > 1:
        reader.notes.append(
            f"{weather.place}: the weather is unknown during the shift on {unknown:,} of {known[kept].size:,} days; "
            "those are left out of the averages, and count as not workable in a replay"
        )
    for daily in energy:
        seen = daily[np.isin(years, planned)]
        daily[:] = np.where(
            np.isnan(daily), np.nan_to_num(usual(seen, site.smoothing_days), nan=np.nanmean(seen)), daily
        )
    return Climate(years[kept].tolist(), planned, workable[kept], energy[:, kept])


def _daily_energy(power_mw: Floats) -> Floats:
    """The hours with a reading stand for the whole day."""
    return 24 * ratio(np.nansum(power_mw, axis=-1), (~np.isnan(power_mw)).sum(axis=-1))


def _planned_years(
    site: Settings, reader: Reader, weather: Weather, years: np.ndarray, known_days: np.ndarray, kept: np.ndarray
) -> list[int]:
    needed = f"a calendar year counts when {'wind' if weather.waves is None else 'wind and waves'}"
    needed += f" {'is' if weather.waves is None else 'are'} known on {_LEAST_COVERAGE:.0%} of its days"
    if not kept.any():
        raise InputError(
            f"{weather.place}: too little coverage: {needed}, and the fullest, {years[known_days.argmax()]}, "
            f"has {counted(int(known_days.max()), 'day')}"
        )
    covered: list[int] = years[kept].tolist()
    first, last = site.weather_years or (covered[0], covered[-1])
    planned = [year for year in covered if first <= year <= last]
    if not planned:
        raise InputError(f"{weather.place}: covers {year_ranges(covered)}, and weather_years is {first} to {last}")
    # A time zone or an export's edge leaves a day or two of the next year, which nobody misses.
    if thin := [
        f"{year} ({days} days)" for year, days in zip(years[~kept], known_days[~kept], strict=True) if days > 2
    ]:
        reader.notes.append(f"{weather.place}: left out for too little coverage: {listed(thin)}; {needed}")
    if first < covered[0] or last > covered[-1]:
        reader.notes.append(f"weather_years is {first} to {last}, of which the record covers {year_ranges(planned)}")
    if len(planned) < _FEW_YEARS:
        reader.notes.append(
            f"the plan rests on only {counted(len(planned), 'year')} of weather, and years differ widely"
        )
    return planned
