"""Joining the files of a forecast into one array of wind and waves, by member and hour."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import attrs
import numpy as np

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.operations.forecasts import ERRORS, errors
from windpm_core.wording import listed
from windpm_plugins.sources.site.forecasts.coverage import Week
from windpm_plugins.sources.site.forecasts.files import ForecastFile, members, open_forecasts
from windpm_plugins.sources.site.forecasts.series import USUAL_HUB_M, Series, has, read_series
from windpm_plugins.sources.site.forecasts.steps import HOURS
from windpm_plugins.sources.site.parsing.readings import WAVE_RANGE, WIND_RANGE, Range
from windpm_plugins.sources.site.settings import Settings

_QUANTITIES = (WIND_RANGE, WAVE_RANGE)


def read_forecast(site: Settings, given: Any, today: date, notes: list[str]) -> Floats:
    """Read a forecast, as `Source.forecast` describes."""
    found: list[str] = []
    for_files = attrs.evolve(site, hub_height_m=site.hub_height_m or USUAL_HUB_M, weather_timezone=None)
    files = open_forecasts(for_files, given, found)
    needs_waves = bool(site.max_wave_m) or any(each.max_wave_m for each in site.job_types.values())
    wanted = [WIND_RANGE, WAVE_RANGE] if needs_waves or site.jobs else [WIND_RANGE]  # A job may have its own limit.
    read = {file: list(read_series(site, file, wanted, today)) for file in files}
    series = [each for own in read.values() for each in own]
    for limits in _QUANTITIES[: 1 + needs_waves]:
        if not any(each.limits is limits for each in series):
            raise InputError(_lacking(files, limits))
    found += [_unused(file) for file, own in read.items() if not own]
    if not site.timezone:
        _require_one_zone(series)

    week, count = Week(today, site.shift_span), max(len(each.values) for each in series)
    forecast = np.full((count, HOURS, 2), np.nan)
    for at, limits in enumerate(_QUANTITIES):
        if parts := [each for each in series if each.limits is limits]:
            week.require_today(parts)
            forecast[..., at] = _joined(parts, count, site.forecast_error, found)
            found += week.notes(parts, forecast[..., at])
    notes += dict.fromkeys(found)
    return forecast


def _joined(parts: Sequence[Series], count: int, error_scale: float, notes: list[str]) -> Floats:
    """Shape (count, hours): each hour from the file that begins last, which is likely to be the newest."""
    newest, *others = sorted(parts, key=lambda each: -each.first)
    values = _as_members(newest, count, error_scale)
    for other in others:
        own = _as_members(other, count, error_scale)
        if (~np.isnan(values) & ~np.isnan(own)).any() or np.isnan(own).all():
            what = newest.limits.quantity.noun
            notes.append(f"{other.place}: its {what}s are used only for hours that {newest.place} does not give")
        values = np.where(np.isnan(values), own, values)
    return values


def _as_members(series: Series, count: int, error_scale: float) -> Floats:
    """Shape (count, hours). A smaller ensemble is repeated. A single run gets errors, or it would count as certain."""
    if len(series.values) > 1 or count == 1:
        return np.resize(series.values, (count, HOURS))
    at = _QUANTITIES.index(series.limits)
    size = error_scale * ERRORS[np.minimum(np.arange(HOURS) // 24, len(ERRORS) - 1), at]
    # Antithetic pairs keep the forecast in the middle of the members.
    half = errors(np.random.default_rng(0), count // 2, HOURS)[..., at] * size
    error = np.vstack([np.zeros((count % 2, HOURS)), half, -half])
    return np.asarray(np.maximum(series.values + error, 0) if at == 0 else series.values * np.exp(error))


def _require_one_zone(series: Sequence[Series]) -> None:
    """Refuse files on different clocks, since a site without a time zone does not say which is its own."""
    zones = {each.zone: each for each in series if each.zone}
    if len({zone for zone in zones if zone.startswith("UTC")}) > 1 or ("UTC" in zones and len(zones) > 1):
        stated = " and ".join(f"{each.place} is in {zone}" for zone, each in zones.items())
        raise InputError(f'{stated}; set timezone in [farm], as in "Europe/Berlin", so that both can be converted')


def _lacking(files: Sequence[ForecastFile], limits: Range) -> str:
    texts = listed([*dict.fromkeys(f"'{each.text}'" for file in files for each in file.table.headings)], 8)
    names, why = listed([file.name for file in files]), ", and max_wave_m needs one" if limits is WAVE_RANGE else ""
    return (
        f"{names}: has no {limits.quantity.noun} among {texts}{why}; "
        f"add the file that has it to the forecast, or {files[0].column_advice(limits.quantity.key)}"
    )


def _unused(file: ForecastFile) -> str:
    if any(has(run, WAVE_RANGE) for run in members(file)):
        return f"{file.name}: is not used, since max_wave_m is not set"
    return f"{file.name}: is not used, since it has neither a wind speed nor a wave height"
