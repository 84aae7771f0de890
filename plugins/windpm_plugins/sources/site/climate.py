"""Laying hourly weather over the horizon: which shifts could be worked, and what a turbine generated."""

from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.model.campaign import Campaign
from windpm_core.model.history import POWER_STEP_MS, ShiftWeather
from windpm_core.wording import counted, listed, year_ranges
from windpm_plugins.sources.site import seasons
from windpm_plugins.sources.site.horizon import Horizon, ratio, seasonal_mean
from windpm_plugins.sources.site.inputs.power_curves import PowerCurve
from windpm_plugins.sources.site.inputs.weather import Weather
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.settings import Settings

_MIN_COVERAGE = 0.9
_FEW_YEARS = 5
_STRONGEST_WIND_MS = 55


@attrs.frozen(eq=False)
class Climate:
    """Past weather for each day of the horizon.

    Args:
        years: The years that have enough data.
        planned_years: Those of the years that the plan is based on.
        workable: Shape (years, days): True if a shift keeps the farm's own limits.
        chance: Shape (days,): the chance of that, estimated from the planned years.
        energy_mwh: Shape (curves, years, days), in MWh before losses. A day without wind data has its seasonal mean.
        in_shifts: The weather in the shifts of each job.
    """

    years: list[int]
    planned_years: list[int]
    workable: Bools
    chance: Floats
    energy_mwh: Floats
    in_shifts: ShiftWeather


def climate_of(
    site: Settings, reader: Reader, horizon: Horizon, weather: Weather, curves: Sequence[PowerCurve], campaign: Campaign
) -> Climate:
    """Reduce hourly weather to days, and keep the years that have enough data."""
    years = np.arange(weather.wind.index[0].year, weather.wind.index[-1].year + 1)
    hourly = _hourly(horizon, weather, years)
    shift = 24 * np.arange(len(horizon.days))[:, None] + campaign.shift_hours
    peaks = hourly[:, shift].max(axis=2)  # One unknown hour makes the maximum NaN, and so the whole shift unknown.

    known = ~np.isnan(peaks).any(axis=2)
    iced = seasons.without_waves(~np.isnan(peaks[..., 0]), known)
    kept = (known | iced).mean(axis=1) >= _MIN_COVERAGE
    if not kept.any():
        raise InputError(f"{weather.place}: {_why_no_year(weather, horizon, years, known)}")
    planned = _planned_years(site, reader, horizon, weather, years, known.sum(axis=1), kept)
    is_planned = np.isin(years, planned)
    never_known = seasons.long_spells(known[is_planned].sum(axis=0) == 0)
    unknown = ~(known | iced | never_known)
    reader.notes += (f"{weather.place}: {note}" for note in seasons.notes(horizon, iced[kept], never_known))
    if (count := int(unknown[kept].sum())) > 1:
        reader.notes.append(
            f"{weather.place}: the weather is unknown during the shift on {count:,} of {known[kept].size:,} days; "
            "those are left out of the averages, and count as not workable in a replay"
        )

    # The first row holds the farm's own limits.
    limits = np.vstack([[site.max_wind_ms or np.inf, site.max_wave_m or np.inf], campaign.limits])
    classes, of_job = np.unique(
        np.column_stack([limits, np.append(False, campaign.any_weather)]), axis=0, return_inverse=True
    )
    workable, chance = np.ones((len(classes), *known.shape)), np.ones((len(classes), len(horizon.days)))
    for number in np.flatnonzero(classes[:, 2] == 0):
        workable[number] = np.where(unknown, np.nan, (peaks <= classes[number, :2]).all(axis=2))
        # A season without data keeps its edges: smoothing neither opens its days nor closes those beside it.
        seen = np.where(never_known, np.nan, workable[number, is_planned])
        chance[number] = np.nan_to_num(seasonal_mean(seen, site.smoothing_days)) * ~never_known
    energy = np.stack(
        [_energy(site, campaign, curve.at(hourly[:, :-24, 0]), is_planned)[:, kept] for curve in curves], axis=1
    )
    own, *of_jobs = of_job.ravel()
    in_shifts = ShiftWeather(
        weather_class=np.array(of_jobs),
        workable=workable[:, kept],
        chance=chance,
        until_mwh=energy[1:],
        hourly=hourly[kept],
        power_mw=np.array([curve.at(np.arange(0, _STRONGEST_WIND_MS, POWER_STEP_MS)) for curve in curves]),
        forecast_error=site.forecast_error,
        smoothing_days=site.smoothing_days,
    )
    return Climate(years[kept].tolist(), planned, workable[own, kept] == 1, chance[own], energy[0], in_shifts)


def _hourly(horizon: Horizon, weather: Weather, years: Ints) -> Floats:
    """Return the wind and the waves in shape (years, hours, 2). If no waves were read, they are 0."""
    first = np.datetime64(f"{years[0]}-01-01")
    new_years = ((years - 1970).astype("datetime64[Y]") - first).astype(int)
    days = new_years[:, None] + np.array([horizon.same_days(year) for year in years.tolist()])
    days = np.column_stack([days, days[:, -1] + 1])  # A night shift on the last day needs one more.
    hours = pd.date_range(first, periods=24 * (days.max() + 1), freq="h")
    waves = np.zeros(len(hours)) if weather.waves is None else weather.waves.reindex(hours)
    series = np.column_stack([weather.wind.reindex(hours), waves]).astype(np.float64)
    return np.asarray(series.reshape(-1, 24, 2)[days].reshape(len(years), -1, 2))


def _energy(site: Settings, campaign: Campaign, power_mw: Floats, is_planned: Bools) -> Floats:
    """Return the MWh of each whole day, and until the times of the shift's start and end. Shape (3, years, days).

    An unknown hour has the mean power of the day's known hours, or else the usual power of its date.
    """
    by_day = power_mw.reshape(len(power_mw), -1, 24)
    mean = ratio(np.nansum(by_day, axis=-1), (~np.isnan(by_day)).sum(axis=-1))
    usual = np.nan_to_num(seasonal_mean(mean[is_planned], site.smoothing_days), nan=float(np.nanmean(mean[is_planned])))
    by_day = np.where(np.isnan(by_day), np.where(np.isnan(mean), usual, mean)[..., None], by_day)
    start, end = campaign.shift
    times = np.array([24, start, end - 24 * (end > 24)])
    return np.asarray(np.moveaxis(by_day @ (times - np.arange(24)[:, None]).clip(0, 1), -1, 0))


def _planned_years(
    site: Settings, reader: Reader, horizon: Horizon, weather: Weather, years: Ints, known_days: Ints, kept: Bools
) -> list[int]:
    """Return the `kept` years that lie within `weather_years`, and warn of missing or too few years."""
    covered: list[int] = years[kept].tolist()
    beyond = horizon.days[-1].year - horizon.days[0].year  # 1 if a season ends in the year after it begins
    first, last = site.weather_years or (covered[0], covered[-1] + beyond)
    planned = [year for year in covered if first <= year <= last - beyond]
    if not planned and last in covered:
        planned = [last]
        reader.notes.append(
            f"weather_years holds no whole season, so the one from {last} into {last + 1} is planned on"
        )
    if not planned:
        raise InputError(f"{weather.place}: covers {year_ranges(covered)}, and weather_years is {first} to {last}")
    # A file often runs a day or two into another year, as after a time zone conversion. That needs no note.
    partial = ~kept & (known_days > 2) & (years <= years[-1] - beyond)
    if incomplete := [f"{year} ({days} days)" for year, days in zip(years[partial], known_days[partial], strict=True)]:
        reader.notes.append(
            f"{weather.place}: left out for too little coverage: {listed(incomplete)}; {_needed(weather, horizon)}"
        )
    if first < covered[0] or last > covered[-1] + beyond:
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
        f"too little coverage: {_needed(weather, horizon)}, and the fullest, {years[fullest]}, "
        f"has {counted(int(known[fullest].sum()), 'day')}" + (f"; it lacks {gaps}" if gaps else "")
    )


def _needed(weather: Weather, horizon: Horizon) -> str:
    known = "wind is" if weather.waves is None else "wind and waves are"
    first = horizon.days[0]
    year = "a calendar year" if (first.month, first.day) == (1, 1) else f"a year from {first.day} {first:%B}"
    return f"{year} counts when {known} known on {_MIN_COVERAGE:.0%} of its days"
