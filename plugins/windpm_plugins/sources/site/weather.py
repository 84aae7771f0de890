"""Reading hourly wind and waves from plain tables and from NDBC, Open-Meteo and ERA5 exports."""

import re
from collections.abc import Sequence
from zoneinfo import ZoneInfo

import attrs
import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.tables import Table
from windpm_core.wording import counted
from windpm_plugins.sources.site import timestamps
from windpm_plugins.sources.site.files import (
    HEIGHT,
    SPEED,
    Reader,
    choose_column,
    column_unit,
    file_list,
    matching_columns,
    measurements,
)
from windpm_plugins.sources.site.settings import Settings

_NAMES = ("wind_speed", "wind", "WSPD", "u10", "v10", "u100", "v100", "wave_height", "wave", "WVHT", "swh", "hs")
WIND = r"windspeed|windgeschw|wspd|^(ws|wind|speed|si)(at)?(\d+m?)?(in)?(ms1?|mps|kmh|kph|kn|kts?|knots|mph)?$"
_NOT_WIND = r"dir|gust|max|min|std|dev"
_EASTWARD = r"^u(\d+m?)?(ms1?)?$|ucomponent|^windu|^uwind|eastwardwind"
_NORTHWARD = r"^v(\d+m?)?(ms1?)?$|vcomponent|^windv|^vwind|northwardwind"
_WAVES = r"waveheight|wellenh|significantheight|^(wvht|swh|hs|hsig|v?hm0|waves?)(m|cm|ft)?$"
_NOT_WAVES = r"^(?!.*combined).*(swell|windwave|windsea|max)"
_MISSING_CODES = (999, 9999, 99999, -9, -99, -999, -9999, -99.9, -999.9, 999.9, -32767)
_MAX_FILLED_STEP_HOURS = 3
_MAX_STEP_HOURS = 6


@attrs.frozen(eq=False)
class Weather:
    """Hourly series in the site's local time, with NaN for unknown hours.

    Args:
        wind: The wind speed at hub height, in m/s.
        waves: The wave height in m, or None if waves do not limit the work.
        place: The names of the files, for messages.
    """

    wind: "pd.Series[float]"
    waves: "pd.Series[float] | None"
    place: str


def read_weather(site: Settings, reader: Reader) -> Weather:
    """Read all weather files into hourly series. Waves are read only if `max_wave_m` is set."""
    wants_waves = site.max_wave_m is not None
    parts: dict[str, list[pd.Series[float]]] = {"wind": [], "waves": []}
    places = []
    names = [*timestamps.NAMES, *_NAMES, site.columns.time, site.columns.wind, site.columns.wave]
    for key, files in (("weather", site.weather), ("waves", site.waves if wants_waves else ())):
        for file in file_list(files):
            table = reader.table(file, names, key)
            for quantity, series in _read_series(site, reader, table, key).items():
                parts[quantity].append(series)
            places.append(table.place)
    place = ", ".join(places)
    wind = _hourly(reader, parts["wind"], place, "wind speeds", fill_with_maximum=False)
    if wind.mean() > 18:
        reader.notes.append(
            f"{place}: the mean wind is {wind.mean():.0f} m/s, which is hard to believe; check its unit"
        )
    waves = _hourly(reader, parts["waves"], place, "wave heights", fill_with_maximum=True) if wants_waves else None
    return Weather(wind, waves, place)


def _read_series(site: Settings, reader: Reader, table: Table, key: str) -> "dict[str, pd.Series[float]]":
    """Read the "wind", the "waves" or both from one file of the parameter `key`, in the site's local time."""
    if site.columns.time and key == "weather":
        table.require(site.columns.time)  # Files of waves and prices may call their time something else.
    times = timestamps.read_times(table, site.columns.time)
    found = {"wind": _wind(site, reader, table)} if key == "weather" else {}
    if site.max_wave_m is None:
        if site.waves or matching_columns(table, _WAVES, _NOT_WAVES):
            reader.notes.append("waves never stop work, since max_wave_m is not set")
    elif key == "waves" or not site.waves:
        found["waves"] = _waves(site, reader, table)
    for column, values in found.values():
        timestamps.refuse_repeats(table, times, column, values)
    table.check()
    local_times = _local_times(site, reader, table, times)
    return {quantity: pd.Series(values, local_times) for quantity, (_, values) in found.items()}


def _local_times(site: Settings, reader: Reader, table: Table, times: timestamps.Times) -> pd.DatetimeIndex:
    """Convert a file's times to the site's time zone where possible, and say in the summary how they were read."""
    if site.weather_timezone and times.offsets is None:
        times = attrs.evolve(times, zone=ZoneInfo(site.weather_timezone))
    if not site.timezone and times.is_utc:
        reader.notes.append(
            f'{table.file.name} is in UTC, so the shift is read as UTC too; set timezone, as in "Europe/Berlin"'
        )
    first, last = times.written.min(), times.written.max()
    converted = site.timezone and (times.zone or times.offsets is not None)
    reader.summary.append(
        f"{table.file.name}: {len(table):,} rows from {first:%Y-%m-%d} to {last:%Y-%m-%d}, "
        + (f"converted to {site.timezone} time" if converted else "read as the site's own time")
    )
    return times.local(site.timezone)


def _wind(site: Settings, reader: Reader, table: Table) -> tuple[int, Floats]:
    """Return the wind's column, and the wind speed at hub height in m/s."""
    column, northward = _wind_columns(site, table)
    is_buoy = column in matching_columns(table, "^wspd")
    default_unit = "m/s" if is_buoy or northward is not None else None
    unit = column_unit(table, column, "wind", site.units.wind, SPEED, default_unit)
    factor, headings = SPEED[unit][1], f"'{table.headings[column].text}'"
    if northward is None:
        wind = _checked_values(table, column, factor, "a wind speed", 0, 100)
    else:
        u, v = (_checked_values(table, each, factor, "a wind component", -100, 100) for each in (column, northward))
        wind = np.hypot(u, v)
        headings += f" and '{table.headings[northward].text}'"
    wind, how = _at_hub_height(site, reader, table, column, wind, is_buoy=is_buoy)
    reader.summary.append(f"wind: {headings} in {unit}, {how}")
    return column, wind


def _wind_columns(site: Settings, table: Table) -> tuple[int, int | None]:
    """Return the column of the wind speed and None, or the columns of the eastward and northward components.

    Among several heights, choose the one nearest to the hub height, or the highest if that is not set.
    """
    northward = {_height(table, v): v for v in matching_columns(table, _NORTHWARD)}
    eastward = matching_columns(table, _EASTWARD)
    pairs = {u: northward[_height(table, u)] for u in eastward if _height(table, u) in northward}
    candidates = matching_columns(table, WIND, _NOT_WIND) or list(pairs)
    heights = [height for column in candidates if (height := _height(table, column))]
    if len(heights) == len(candidates) > 1:
        best = min(heights, key=lambda height: abs(np.log(height / (site.hub_height_m or max(heights)))))
        candidates = [column for column in candidates if _height(table, column) == best]
    column = choose_column(table, "wind", site.columns.wind, candidates, "wind speed")
    return column, pairs.get(column)


def _at_hub_height(
    site: Settings, reader: Reader, table: Table, column: int, wind: Floats, *, is_buoy: bool
) -> tuple[Floats, str]:
    """Scale the wind to hub height by the power law, if both heights are known. Also return what was done, in words."""
    height, hub = site.wind_height_m or _height(table, column), site.hub_height_m
    if height and hub:
        return wind * (hub / height) ** site.shear, f"scaled from {height:g} m to {hub:g} m with shear {site.shear:g}"
    how = "taken to be at hub height"
    if height or hub or is_buoy:
        measured = f"at {height:g} m" if height else "on a buoy" if is_buoy else "at a height that is not stated"
        keys = [key for key, value in (("wind_height_m", height), ("hub_height_m", hub)) if not value]
        reader.notes.append(
            f"{table.file.name}: the wind was measured {measured}, and is {how}; set {' and '.join(keys)}"
        )
    return wind, how


def _waves(site: Settings, reader: Reader, table: Table) -> tuple[int, Floats]:
    """Return the waves' column, and the wave height in m."""
    candidates = matching_columns(table, _WAVES, _NOT_WAVES)
    if not candidates and not site.columns.wave:
        raise InputError(
            f"{table.place}: has no wave heights, and max_wave_m needs them; in [farm], give their file as "
            'waves = "...", name their column as columns.wave = "...", or leave max_wave_m out to plan on wind alone'
        )
    column = choose_column(table, "wave", site.columns.wave, candidates, "wave height")
    default_unit = "m" if column in matching_columns(table, "^(wvht|swh|vhm0|significantheightofcombined)") else None
    name = column_unit(table, column, "wave", site.units.wave, HEIGHT, default_unit)
    reader.summary.append(f"waves: '{table.headings[column].text}' in {name}")
    return column, _checked_values(table, column, HEIGHT[name][1], "a wave height", 0, 30)


def _height(table: Table, column: int) -> float | None:
    """Return the height in m that a heading such as `wind_speed_100m`, `Wind speed at 80 m` or `u100` states."""
    text = table.headings[column].text.casefold()
    match = re.search(r"(\d+(?:\.\d+)?)[ _]?m(?![a-z/])", text) or re.match(r"(?:[uv]|ws|si)_?(\d{2,3})(?!\d)", text)
    return (float(match[1]) or None) if match else None


def _checked_values(table: Table, column: int, factor: float, what: str, lowest: float, highest: float) -> Floats:
    """Read a column, multiply it by `factor`, and check its range. A missing-value code such as -999 becomes NaN."""
    values = measurements(table, column)
    # Keep a code that is also a plausible value, such as a wind of 99 km/h or a component of -9 m/s.
    codes = [
        code
        for code in (*_MISSING_CODES, 99, 99.9)
        if abs(code) > 900 or not lowest * 0.9 <= code * factor <= highest * 0.9
    ]
    values[np.isin(values, codes)] = np.nan
    values = np.round(values * factor, 9)
    table.refuse(
        (values < lowest) | (values > highest), column, f"{what} from {lowest / factor:.0f} to {highest / factor:.0f}"
    )
    return values


def _hourly(
    reader: Reader, parts: "Sequence[pd.Series[float]]", place: str, what: str, *, fill_with_maximum: bool
) -> "pd.Series[float]":
    """Merge series into hourly means, and fill short gaps.

    A gap is filled by linear interpolation or, with `fill_with_maximum`, by the higher of its two neighbours.
    """
    known = pd.concat(parts).dropna()
    known = known[known.index.notna()]
    if len(known) < 2:
        raise InputError(f"{place}: has no {what}; the column is there, but its values are missing")
    # Without rounding, floating-point error could put the mean of six values of 1.5 above a limit of 1.5.
    hourly = known.sort_index().resample("h").mean().round(9)
    measured = np.flatnonzero(hourly.notna())
    gaps = np.diff(measured)
    step = np.median(gaps) if len(gaps) else 1
    if step > _MAX_STEP_HOURS:
        raise InputError(
            f"{place}: has {what} only every {step:g} hours; a shift needs them every {_MAX_STEP_HOURS} or less"
        )
    estimates = np.maximum(hourly.ffill(), hourly.bfill()) if fill_with_maximum else hourly.interpolate()
    short = np.append(np.repeat(gaps <= max(step, _MAX_FILLED_STEP_HOURS), gaps), True)
    if filled := int((short & hourly.isna()).sum()):
        reader.summary.append(f"{what}: {counted(filled, 'hour')} in short gaps filled from the readings beside them")
    return hourly.fillna(pd.Series(estimates).where(short))
