"""Reading the weather files into hourly series of wind and waves."""

from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.model.campaign import Campaign
from windpm_core.wording import counted
from windpm_plugins.sources.site.inputs.wind import read_wind
from windpm_plugins.sources.site.parsing import time_columns
from windpm_plugins.sources.site.parsing.clocks import on_site_clock
from windpm_plugins.sources.site.parsing.data_files import UNIT_COLUMN, DataFile, require_named, unused_settings
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.parsing.readings import (
    WAVE_RANGE,
    WIND_RANGE,
    Range,
    doubtful_mean,
    frozen_sensor,
    read_values,
)
from windpm_plugins.sources.site.parsing.records import joined, refuse_repeats
from windpm_plugins.sources.site.parsing.timestamps import Times, read_times
from windpm_plugins.sources.site.parsing.units import WAVE
from windpm_plugins.sources.site.settings import Settings

_NAMES = (
    *("wind_speed", "wind_speed_ms", "wind", "wind_ms", "WSPD", "u10", "v10", "u100", "v100"),
    *("wave_height", "wave", "WVHT", "swh", "hs"),
)
_WAVES = r"waveheight|wellenh|golfhoogte|significantheight|^(wvht|swh|hs|hsig|v?hm0|waves?)(in)?(0+1)?(m|cm|ft)?$"
_NOT_WAVES = rf"^(?!.*combined).*(swell|windwave|windsea|max)|{UNIT_COLUMN}|flag|qc$|quality"
_IN_METRES = "^(wvht|swh|vhm0|significantheightofcombined)"
_MAX_FILLED_STEP_HOURS = 3
MAX_STEP_HOURS = 6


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


def read_weather(site: Settings, reader: Reader, campaign: Campaign | None = None) -> Weather:
    """Read all weather files into hourly series. Waves are read only if the farm or a job has a `max_wave_m`."""
    names = usual_headings(site)
    wind_files = reader.open(site, "weather", site.weather, names)
    if not (campaign and np.isfinite(campaign.limits[:, 1]).any()) and site.max_wave_m is None:
        wave_files = []
        _note_ignored_waves(site, reader, wind_files)
    else:
        wave_files = reader.open(site, "waves", site.waves, names) if site.waves else wind_files
    require_named(wind_files, "wind")
    require_named(wave_files, "wave")
    require_named([file for file in reader.data_files if file.key != "power_curve"], "time")

    files = list(dict.fromkeys([*wind_files, *wave_files]))
    read = {file: _read_series(reader, file, wind=file in wind_files, waves=file in wave_files) for file in files}
    wind = _record(reader, [(file, read[file]["wind"]) for file in wind_files], WIND_RANGE)
    waves = _record(reader, [(file, read[file]["waves"]) for file in wave_files], WAVE_RANGE) if wave_files else None
    # The weather is the last of a site's files to be read.
    require_named([file for file in reader.data_files if file.key == "power_curve"], "power")
    reader.notes += unused_settings(site, reader.data_files)
    return Weather(wind, waves, ", ".join(file.table.place for file in files))


def usual_headings(site: Settings) -> list[str]:
    """Return the headings that help to find the header of a weather file."""
    return [*time_columns.NAMES, *_NAMES, *filter(None, (site.columns.time, site.columns.wind, site.columns.wave))]


def _note_ignored_waves(site: Settings, reader: Reader, files: Sequence[DataFile]) -> None:
    headings = [file.table.headings[at].text for file in files for at in file.matching(_WAVES, _NOT_WAVES)]
    unread = {"waves": "the file in waves"} if site.waves else {text: f"'{text}'" for text in headings}
    if ignored := next((what for name, what in unread.items() if name not in site.ignore), ""):
        reader.notes.append(f"waves never stop work, since max_wave_m is not set; {ignored} is not read")


def _read_series(reader: Reader, file: DataFile, *, wind: bool, waves: bool) -> "dict[str, pd.Series[float]]":
    """Read the "wind", the "waves" or both from one file, in the site's local time."""
    times = read_times(file)
    found = {
        key: read(file) for key, read, wanted in (("wind", read_wind, wind), ("waves", read_waves, waves)) if wanted
    }
    for key, (column, values, how) in found.items():
        refuse_repeats(file, times, column, values)
        reader.summary.append(f"{key}: {how}")
    file.table.check()
    local_times = _local_times(reader, file, times)
    return {key: pd.Series(values, local_times) for key, (_, values, _) in found.items()}


def _local_times(reader: Reader, file: DataFile, times: Times) -> pd.DatetimeIndex:
    """Convert a file's times to the site's time zone where possible, and say in the summary how they were read."""
    (local_times, zone), own_zone = on_site_clock(file, times), file.site.timezone
    if zone == "UTC" and not own_zone:
        reader.notes.append(
            f'{file.name} is in UTC, so the shift is read as UTC too; set timezone, as in "Europe/Berlin"'
        )
    first, last = times.written.min(), times.written.max()
    reader.summary.append(
        f"{file.name}: {len(file.table):,} rows from {first:%Y-%m-%d} to {last:%Y-%m-%d}, "
        + ("each for the interval that ends at its time, " if times.from_ends else "")
        + (f"in {zone}, " if zone else "")
        + (f"converted to {own_zone} time" if zone and own_zone else "read as the site's own time")
    )
    return local_times


def wave_columns(file: DataFile) -> list[int]:
    """Return the columns that may be the significant wave height."""
    return file.matching(_WAVES, _NOT_WAVES) or file.described(_WAVES, _NOT_WAVES)


def read_waves(file: DataFile) -> tuple[int, Floats, str]:
    """Return the waves' column, the wave height in m, and how it was read, in words."""
    candidates = wave_columns(file)
    if not candidates and not file.setting("columns", "wave"):
        raise InputError(
            f"{file.table.place}: has no wave heights, and max_wave_m needs them; in [farm], give their file as "
            'waves = "...", name their column as columns.wave = "...", or leave max_wave_m out to plan on wind alone'
        )
    column = file.choose("wave", candidates, WAVE.noun)
    unit = file.unit(column, WAVE, "m" if column in file.matching(_IN_METRES) else None)
    return column, read_values(file, column, unit, WAVE_RANGE), f"'{file.table.headings[column].text}' in {unit.name}"


def _record(reader: Reader, parts: "Sequence[tuple[DataFile, pd.Series[float]]]", limits: Range) -> "pd.Series[float]":
    """Join the files' series of one quantity into an hourly one, and note what is hard to believe in it."""
    place, what = ", ".join(file.table.place for file, _ in parts), f"{limits.quantity.noun}s"
    known = joined(parts, what)
    if len(known) < 2:
        raise InputError(f"{place}: has no {what}; the column is there, but its values are missing")
    hourly = _hourly(reader, known, place, what, fill_with_maximum=limits is WAVE_RANGE)
    reader.summary.append(f"mean {limits.label}: {known.mean():.2f} {limits.unit}")
    by_file = [note for file, series in parts for note in doubtful_mean(file.table.place, series, limits)]
    reader.notes += by_file[:3] or doubtful_mean(place, known, limits)
    reader.notes += frozen_sensor(place, hourly, limits)
    return hourly


def _hourly(
    reader: Reader, known: "pd.Series[float]", place: str, what: str, *, fill_with_maximum: bool
) -> "pd.Series[float]":
    """Take hourly means, and fill short gaps.

    A gap is filled by linear interpolation or, with `fill_with_maximum`, by the higher of its two neighbours.
    """
    # Without rounding, floating-point error could put the mean of six values of 1.5 above a limit of 1.5.
    hourly = known.resample("h").mean().round(9)
    measured = np.flatnonzero(hourly.notna())
    gaps = np.diff(measured)
    step = np.median(gaps) if len(gaps) else 1
    if step > MAX_STEP_HOURS:
        raise InputError(
            f"{place}: has {what} only every {step:g} hours; a shift needs them every {MAX_STEP_HOURS} or less"
        )
    if len(measured) == len(hourly):
        return hourly
    estimates = np.maximum(hourly.ffill(), hourly.bfill()) if fill_with_maximum else hourly.interpolate()
    # Where clocks go forward, the readings of a coarse record lie one hour further apart.
    longest = max(step + (step > 1), _MAX_FILLED_STEP_HOURS)
    short = np.append(np.repeat(gaps <= longest, gaps), True)
    if filled := int((short & hourly.isna()).sum()):
        reader.summary.append(f"{what}: {counted(filled, 'hour')} in short gaps filled from the readings beside them")
    return hourly.fillna(pd.Series(estimates).where(short))
