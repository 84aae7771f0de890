"""The wind and the waves of one file of a forecast, by member and local hour."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

import attrs
import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Floats, Ints
from windpm_core.wording import counted
from windpm_plugins.sources.site.forecasts.files import ForecastFile, members
from windpm_plugins.sources.site.forecasts.steps import hourly
from windpm_plugins.sources.site.inputs.weather import MAX_STEP_HOURS, read_waves, wave_columns
from windpm_plugins.sources.site.inputs.wind import measured_wind, stated_height, wind_columns
from windpm_plugins.sources.site.parsing.clocks import on_site_clock, service_zone
from windpm_plugins.sources.site.parsing.readings import WIND_RANGE, Range
from windpm_plugins.sources.site.parsing.records import refuse_repeats
from windpm_plugins.sources.site.parsing.timestamps import Times, read_times
from windpm_plugins.sources.site.settings import Settings

USUAL_HUB_M = 100.0
_LOWEST_HUB_M = 80.0


@attrs.frozen(eq=False)
class Series:
    """The wind or the waves of one file.

    Args:
        place: The file's name in messages.
        limits: Which of the two it is.
        values: Shape (members, hours), from today's midnight: in m/s at hub height, or in m. NaN is unknown.
        first: The hour of its first row, counted from today's midnight.
        last: That of its last row.
        zone: The time zone that the file states, or an empty text.
    """

    place: str
    limits: Range
    values: Floats
    first: int
    last: int
    zone: str


class _Clock(NamedTuple):
    """A file's times, their hours from today's local midnight, the hours that a clock change skips, and the zone."""

    times: Times
    hours: Floats
    skipped: Ints
    zone: str


def has(file: ForecastFile, limits: Range) -> bool:
    """Return whether a file has a column of wind speeds, or one of wave heights."""
    found = wind_columns(file) if limits is WIND_RANGE else wave_columns(file)
    return bool(found) or file.site_column(limits.quantity.key) is not None


def read_series(site: Settings, file: ForecastFile, wanted: list[Range], today: date) -> Iterator[Series]:
    """Yield those of the wanted quantities that the file has."""
    runs, clocks = members(file), {}
    for limits in wanted:
        rows = []
        for run in (run for run in runs if has(run, limits)):
            # Members in columns share their rows, and so their times.
            if (key := tuple(run.table.row_numbers)) not in clocks:
                clocks[key] = _clock(site, file if len(run.table) == len(file.table) else run, today)
            clock = clocks[key]
            column, values = _wind(site, run) if limits is WIND_RANGE else read_waves(run)[:2]
            refuse_repeats(run, clock.times, column, values)
            run.table.check()
            exists = ~np.isnan(clock.hours)
            rows.append((clock.hours[exists].astype(np.int64), values[exists], clock))
        if rows:
            yield _series(file, limits, rows)


def _series(file: ForecastFile, limits: Range, rows: list[tuple[Ints, Floats, _Clock]]) -> Series:
    what = f"{limits.quantity.noun}s"
    filled = [each for each in rows if not np.isnan(each[1]).all()]
    if not filled:
        raise InputError(
            f"{file.name}: has no {what}; the column is there, but its values are missing, "
            "as when the weather model does not cover that place or height"
        )
    if empty := len(rows) - len(filled):
        file.table.notes.append(f"{file.name}: {counted(empty, 'member')} without any {what} left out")
    at = np.unique(np.concatenate([hours for hours, _, _ in filled]))
    if len(at) > 1 and (step := np.diff(at).min()) > MAX_STEP_HOURS:
        raise InputError(
            f"{file.name}: has {what} only every {step} hours; a shift needs them every {MAX_STEP_HOURS} or less"
        )
    values = np.array([hourly(hours, values, clock.skipped) for hours, values, clock in filled])
    # A low mean is no sign of a wrong unit, since a week may be calm.
    if (known := values[~np.isnan(values)]).size and known.mean() > limits.extreme[1]:
        file.table.notes.append(
            f"{file.name}: the mean {limits.label} is {known.mean():.3g} {limits.unit}; "
            f"unless the week is that stormy, check the unit in its heading ({limits.mistakes})"
        )
    return Series(file.name, limits, values, int(at[0]), int(at[-1]), filled[0][2].zone)


def _wind(site: Settings, file: ForecastFile) -> tuple[int, Floats]:
    """Return the wind's column, and its speed at hub height."""
    column, wind, _, _ = measured_wind(file)
    (height, is_at_hub), hub = stated_height(file, column), site.hub_height_m
    if not height:
        if site.wind_height_m not in (None, hub) and not is_at_hub:
            file.table.notes.append(
                f"{file.name}: its wind has no height, and is taken to be at hub height, since wind_height_m describes "
                "the past weather; otherwise put the height in the heading, as in 'wind_speed_10m (m/s)'"
            )
        return column, wind
    if not hub and height < _LOWEST_HUB_M and not is_at_hub:
        hub = USUAL_HUB_M
        file.table.notes.append(
            f"{file.name}: its wind at {height:g} m is scaled to {hub:g} m with shear {site.shear:g}, "
            "since the hub height is not known; set hub_height_m in [farm]"
        )
    return column, wind * ((hub or height) / height) ** site.shear


def _clock(site: Settings, file: ForecastFile, today: date) -> _Clock:
    times = read_times(file)
    file.table.check()
    local, zone = on_site_clock(file, times)
    if not site.timezone and zone == "UTC" and (own := service_zone(file.about().titles)):
        # Open-Meteo's Unix times are in UTC, whichever zone was asked for.
        local, zone = local + (own.utcoffset(None) or timedelta()), str(own)
    if zone == "UTC" and not site.timezone:
        file.table.notes.append(
            f'{file.name} is in UTC, so the shift is read as UTC too; set timezone in [farm], as in "Europe/Berlin"'
        )
    elif not zone and site.weather_timezone not in (None, site.timezone):
        file.table.notes.append(
            f"{file.name}: its times have no zone, and are read as {site.timezone} time, since weather_timezone "
            f"describes the past weather; otherwise {file.zone_advice()}"
        )
    hours = np.floor((local.to_numpy() - np.datetime64(today, "D")) / np.timedelta64(1, "h"))
    before_gaps = np.flatnonzero(np.abs(np.diff(hours)) == 2)
    skipped = np.minimum(hours[before_gaps], hours[before_gaps + 1]).astype(np.int64) + 1
    if site.timezone and len(skipped):
        missing = pd.Timestamp(today) + pd.to_timedelta(skipped, unit="h")
        is_skipped = missing.tz_localize(site.timezone, ambiguous=np.ones(len(missing), bool), nonexistent="NaT").isna()
    else:
        is_skipped = np.diff(np.zeros(len(hours)) if times.offsets is None else times.offsets)[before_gaps] != 0
    return _Clock(times, hours, skipped[is_skipped], zone)
