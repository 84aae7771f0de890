"""Naming the keys of a site that the user set, and that have no effect."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from windpm_core import Column, Farm
from windpm_core.arrays import Bools
from windpm_core.model.labelled import as_texts
from windpm_core.model.quantities import table_name, tables_of
from windpm_core.model.usage import Reading
from windpm_plugins.sources.site.settings import Settings
from windpm_plugins.sources.site.shifts import stated_durations

# The column or constant that takes precedence over each key.
_OVERRIDES = {
    "teams": ("period", "max_turbines"),
    "prices": ("period", "price"),
    "demand_mw": ("period", "demand_mw"),
    "service_hours": ("turbine", "service_hours"),
    "losses": ("turbine", "losses"),
    "power_curve": ("turbine", "power_curve"),
    "team_size": ("turbine", "crew_vessel"),
    "port": ("turbine", "distance_km"),
}


def idle_keys(site: Settings, given: Farm, readings: Collection[Reading], needs: Sequence[Column]) -> Iterator[str]:
    """Yield a note for each key that was never read, or that the user's own data overrides everywhere."""
    for field in attrs.fields(Settings):
        key = field.name
        if not is_stated(site, key) or key in ("ignore", "farm_name", *site.ignore):
            continue
        if key in _OVERRIDES and key not in given.from_keys.values() and (cause := _override(given, *_OVERRIDES[key])):
            yield f"[farm]: '{key}' has no effect, since {cause}"
        elif Reading("key", key) not in readings:
            yield f"[farm]: '{key}' has no effect with these files and keys"
    distance = given.from_keys.get("distance_km", "distance_km")
    is_used = site.vessel_speed_kn or any(need.name == "distance_km" for need in needs)
    if given.has("distance_km") and not is_used and distance not in site.ignore:
        yield f"'{distance}' has no effect, since [farm] has no vessel_speed_kn to turn distances into travel time"


def is_stated(site: Settings, key: str) -> bool:
    """Return whether the key differs from its default."""
    default: Any = attrs.fields_dict(Settings)[key].default
    return bool(getattr(site, key) != (default.factory() if hasattr(default, "factory") else default))


def without_value(given: Farm, name: str) -> Bools:
    """Return for each job whether a column is empty or absent both in its own row and in its turbine's."""
    tables, lacking = tables_of(given), np.ones(len(given.jobs), dtype=bool)
    if name in tables["job"]:
        lacking &= as_texts(tables["job"][name]) == ""
    if name in tables["turbine"]:
        lacking &= np.append(as_texts(tables["turbine"][name]), "")[given.work.turbine] == ""
    return lacking


def _override(given: Farm, per: str, name: str) -> str:
    if given.job_table and name in ("service_hours", "crew_vessel") and name not in given.constants:
        lacking = without_value(given, name) & (np.isnan(stated_durations(given)) | (name != "service_hours"))
        return "" if lacking.any() else f"no job of {table_name(given, 'job')} needs it"
    if given.job_table and name == "max_turbines":
        name = "max_jobs"
    if (values := tables_of(given)[per].get(name)) is None:
        return f"[farm.constants] gives '{name}'" if name in given.constants else ""
    empty = values == "" if values.dtype.kind == "U" else np.isnan(values)
    return "" if empty.any() else f"{table_name(given, per)} gives '{name}' for every {per}"
