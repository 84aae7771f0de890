"""Hourly wind at hub height and waves, from plain tables and from NDBC, Open-Meteo and ERA5 exports."""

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
from windpm_plugins.sources.site.files import HEIGHT, SPEED, Reader, matching, readings, several, the_column, unit
from windpm_plugins.sources.site.settings import Settings

_NAMES = ("wind_speed", "wind", "WSPD", "u10", "v10", "u100", "v100", "wave_height", "wave", "WVHT", "swh", "hs")
WIND = r"windspeed|windgeschw|wspd|^(ws|wind|speed|si)(at)?(\d+m?)?(in)?(ms1?|mps|kmh|kph|kn|kts?|knots|mph)?$"
_NOT_WIND = r"dir|gust|max|min|std|dev"
_EASTWARD = r"^u(\d+m?)?(ms1?)?$|ucomponent|^windu|^uwind|eastwardwind"
_NORTHWARD = r"^v(\d+m?)?(ms1?)?$|vcomponent|^windv|^vwind|northwardwind"
_WAVES = r"waveheight|wellenh|significantheight|^(wvht|swh|hs|hsig|v?hm0|waves?)(m|cm|ft)?$"
_NOT_WAVES = r"^(?!.*combined).*(swell|windwave|windsea|max)"
_MISSING = (999, 9999, 99999, -9, -99, -999, -9999, -99.9, -999.9, 999.9, -32767)
_BRIDGED_HOURS = 3
_COARSEST_HOURS = 6


@attrs.frozen(eq=False)
class Weather:
    """By hour on the site's clock, with NaN where nothing is known."""

    wind: "pd.Series[float]"
    waves: "pd.Series[float] | None"
    place: str


def read_weather(site: Settings, reader: Reader) -> Weather:
    winds, waves, places = [], [], []
    names = [*timestamps.NAMES, *_NAMES, site.columns.time, site.columns.wind, site.columns.wave]
    wants_waves = site.max_wave_m is not None
    for key, files in (("weather", site.weather), ("waves", site.waves if wants_waves else ())):
        for file in several(files):
            table = reader.table(file, names, key)
            if site.columns.time and key == "weather":
                table.require(site.columns.time)  # In the other files, the name is only a preference.
            times = timestamps.read_times(table, site.columns.time)
            found = {}
            if key == "weather":
                found["wind"] = _wind(site, reader, table)
            if wants_waves and (key == "waves" or not site.waves):
                found["waves"] = _waves(site, reader, table)
            elif not wants_waves and (site.waves or matching(table, _WAVES, _NOT_WAVES)):
                reader.notes.append("waves never stop work, since max_wave_m is not set")
            for column, values in found.values():
                timestamps.refuse_repeats(table, times, column, values)
            table.check()
            hours = _on_site_clock(site, reader, table, times)
            winds += [pd.Series(found["wind"][1], hours)] if "wind" in found else []
            waves += [pd.Series(found["waves"][1], hours)] if "waves" in found else []
            places.append(table.place)
    place = ", ".join(places)
    wind = _hourly(reader, winds, place, "wind speeds", cautious=False)
    if wind.mean() > 18:
        reader.notes.append(
            f"{place}: the mean wind is {wind.mean():.0f} m/s, which is hard to believe; check its unit"
        )
    return Weather(wind, _hourly(reader, waves, place, "wave heights", cautious=True) if wants_waves else None, place)


def _on_site_clock(site: Settings, reader: Reader, table: Table, times: timestamps.Times) -> pd.DatetimeIndex:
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
    northward = {_height(table, column): column for column in matching(table, _NORTHWARD)}
    pairs = {u: northward[_height(table, u)] for u in matching(table, _EASTWARD) if _height(table, u) in northward}
    candidates = matching(table, WIND, _NOT_WIND) or list(pairs)
    heights = [height for column in candidates if (height := _height(table, column))]
    if len(heights) == len(candidates) > 1:
        best = min(heights, key=lambda height: abs(np.log(height / (site.hub_height_m or max(heights)))))
        candidates = [column for column in candidates if _height(table, column) == best]
    column = the_column(table, "wind", site.columns.wind, candidates, "wind speed")

    is_buoy = column in matching(table, "^wspd")
    name = unit(table, column, "wind", site.units.wind, SPEED, "m/s" if is_buoy or column in pairs else None)
    size, what = SPEED[name][1], f"'{table.headings[column].text}'"
    if column in pairs:
        wind = np.hypot(
            *(_measured(table, each, size, "a wind component", -100, 100) for each in (column, pairs[column]))
        )
        what += f" and '{table.headings[pairs[column]].text}'"
    else:
        wind = _measured(table, column, size, "a wind speed", 0, 100)

    height, hub = site.wind_height_m or _height(table, column), site.hub_height_m
    if height and hub:
        wind, how = (
            wind * (hub / height) ** site.shear,
            f"scaled from {height:g} m to {hub:g} m with shear {site.shear:g}",
        )
    else:
        how = "taken to be at hub height"
        if height or hub or is_buoy:
            measured = f"at {height:g} m" if height else "on a buoy" if is_buoy else "at a height that is not stated"
            keys = [key for key, value in (("wind_height_m", height), ("hub_height_m", hub)) if not value]
            reader.notes.append(
                f"{table.file.name}: the wind was measured {measured}, and is {how}; set {' and '.join(keys)}"
            )
    reader.summary.append(f"wind: {what} in {name}, {how}")
    return column, wind


def _waves(site: Settings, reader: Reader, table: Table) -> tuple[int, Floats]:
    candidates = matching(table, _WAVES, _NOT_WAVES)
    if not candidates and not site.columns.wave:
        raise InputError(
            f"{table.place}: has no wave heights, and max_wave_m needs them; in [farm], give their file as "
            'waves = "...", name their column as columns.wave = "...", or leave max_wave_m out to plan on wind alone'
        )
    column = the_column(table, "wave", site.columns.wave, candidates, "wave height")
    usual = "m" if column in matching(table, "^(wvht|swh|vhm0|significantheightofcombined)") else None
    name = unit(table, column, "wave", site.units.wave, HEIGHT, usual)
    reader.summary.append(f"waves: '{table.headings[column].text}' in {name}")
    return column, _measured(table, column, HEIGHT[name][1], "a wave height", 0, 30)


def _height(table: Table, column: int) -> float | None:
    """Above the sea, as in `wind_speed_100m`, `Wind speed at 80 m` or `u100`."""
    text = table.headings[column].text.casefold()
    match = re.search(r"(\d+(?:\.\d+)?)[ _]?m(?![a-z/])", text) or re.match(r"(?:[uv]|ws|si)_?(\d{2,3})(?!\d)", text)
    return (float(match[1]) or None) if match else None


def _measured(table: Table, column: int, size: float, what: str, lowest: float, highest: float) -> Floats:
    """In metres and seconds, with NaN for the codes that publishers write where they have no reading."""
    values = readings(table, column)
    # 99 km/h is a real wind, and -9 m/s a real component.
    codes = [
        code for code in (*_MISSING, 99, 99.9) if abs(code) > 900 or not lowest * 0.9 <= code * size <= highest * 0.9
    ]
    values[np.isin(values, codes)] = np.nan
    values = np.round(values * size, 9)
    table.refuse(
        (values < lowest) | (values > highest), column, f"{what} from {lowest / size:.0f} to {highest / size:.0f}"
    )
    return values


def _hourly(
    reader: Reader, parts: "Sequence[pd.Series[float]]", place: str, what: str, *, cautious: bool
) -> "pd.Series[float]":
    """Hourly means. A short gap is bridged by a straight line or, with `cautious`, by the higher of its two ends."""
    known = pd.concat(parts).dropna()
    known = known[known.index.notna()]
    if len(known) < 2:
        raise InputError(f"{place}: has no {what}; the column is there, but its values are missing")
    # Rounding keeps the mean of six readings of 1.5 from passing a limit of 1.5.
    hourly = known.sort_index().resample("h").mean().round(9)
    measured = np.flatnonzero(hourly.notna())
    gaps = np.diff(measured)
    step = np.median(gaps) if len(gaps) else 1
    if step > _COARSEST_HOURS:
        raise InputError(
            f"{place}: has {what} only every {step:g} hours; a shift needs them every {_COARSEST_HOURS} or less"
        )
    bridged = np.maximum(hourly.ffill(), hourly.bfill()) if cautious else hourly.interpolate()
    short = np.append(np.repeat(gaps <= max(step, _BRIDGED_HOURS), gaps), True)
    if filled := int((short & hourly.isna()).sum()):
        reader.summary.append(f"{what}: {counted(filled, 'hour')} in short gaps filled from the readings beside them")
    return hourly.fillna(pd.Series(bridged).where(short))
