"""Reading the data that the user gives directly: the layout, the periods table and the constants."""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windpm_core import Column, Farm, InputError
from windpm_core.arrays import Floats
from windpm_core.tables import Periods, Table, check_farm_size, farm_columns, read_periods, turbine_names
from windpm_core.tables.headings import DATE_NAMES, PERIOD_NAMES, TURBINE_NAMES, unit_of
from windpm_core.wording import counted, listed
from windpm_plugins.sources.site.files import Reader
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.settings import Port, Settings

_Columns = dict[str, NDArray[Any]]

# The columns that the site source reads itself, whichever plugins are in use.
SITE_COLUMNS = (
    Column("service_hours", "turbine", optional=True, blanks=True),
    Column("losses", "turbine", optional=True, blanks=True),
    Column("power_curve", "turbine", "label", optional=True, blanks=True),
    Column("distance_km", "turbine", optional=True),
    Column("max_turbines", "period", "count", optional=True, blanks=True),
    Column("closed", "period", "flag", optional=True, blanks=True),
    Column("price", "period", "number", optional=True, blanks=True),
    Column("demand_mw", "period", optional=True, blanks=True),
)
_DERIVED = ("duration", "power_mw", "workable", "expected_loss")
_NO_TURBINE = re.compile(r"(offshore[ _]?)?sub[ _-]?station.*|(oss|osp)[ _-]?\d*|met[ _]?mast.*|port", re.IGNORECASE)
_EARTH_RADIUS_KM = 6371.0


def read_given(site: Settings, reader: Reader, horizon: Horizon, needs: Sequence[Column], currency: str) -> Farm:
    """Return a farm with only the data that the user gives. Its `duration` is a placeholder of 1."""
    dates = tuple(horizon.days[day] for day in horizon.first_days)
    periods = Periods.dated(dates, horizon.days[-1])
    needs = [*SITE_COLUMNS, *(need for need in needs if need.name not in {own.name for own in SITE_COLUMNS})]
    layout_place, turbines, by_turbine = _read_layout(site, reader, periods, needs, currency)
    periods_place, by_period = _read_periods_table(site, reader, periods, needs, currency)
    _refuse_derived({layout_place: by_turbine, periods_place: by_period, "[farm.constants]": site.constants})
    farm = Farm(
        turbines,
        periods.count,
        turbine_columns=by_turbine,
        period_columns=by_period,
        constants={**site.constants, "duration": 1},
        dates=dates,
        last_day=horizon.days[-1],
        currency=currency,
        origins={"turbine": layout_place, "period": periods_place},
    )
    faults = [fault for column in SITE_COLUMNS for fault in farm.faults(column)]
    if site.constants.get("losses", 0) >= 1:
        faults.append("[farm.constants]: losses is a share; expected a number from 0 to under 1")
    if faults:
        raise InputError(*faults)
    return farm


def _read_layout(
    site: Settings, reader: Reader, periods: Periods, needs: Sequence[Column], currency: str
) -> tuple[str, list[str], _Columns]:
    """Return the layout's name for messages, its turbines, and its columns."""
    expect = [*TURBINE_NAMES, *(need.name for need in needs), "x", "y", "type", site.columns.turbine]
    table = reader.table(site.layout, expect, "layout")
    key = table.require(*([site.columns.turbine] if site.columns.turbine else TURBINE_NAMES))
    table = _turbine_rows(reader, table, key)
    turbines = turbine_names(table, key)
    check_farm_size(table.place, len(turbines), periods.count)
    losses = _losses(table)
    _check_service_unit(table)
    wanted = [need for need in needs if need.name != "losses"]
    columns = farm_columns(table, "turbine", wanted, periods, skip={key}, currency=currency) | losses
    if site.port and "distance_km" not in columns:
        columns["distance_km"] = _distances(table, site.port)
    table.check()
    return table.place, turbines, columns


def _read_periods_table(
    site: Settings, reader: Reader, periods: Periods, needs: Sequence[Column], currency: str
) -> tuple[str, _Columns]:
    """Return the name for messages and the columns of the optional periods table."""
    if not site.periods:
        return "the periods table", {}
    table = reader.table(site.periods, [*PERIOD_NAMES, *DATE_NAMES, *(need.name for need in needs)], "periods")
    own, order, keys = read_periods(table)
    table.check()
    _check_periods(table.place, own, periods.dates or (), site.period)
    columns = farm_columns(table, "period", needs, periods, skip=keys, currency=currency)
    table.check()
    return table.place, {name: values[order] for name, values in columns.items()}


def _refuse_derived(names_by_place: Mapping[str, Collection[str]]) -> None:
    """Refuse any quantity that the user gives although the site derives it from the weather."""
    if faults := [
        f"{place}: a site derives '{name}' from its weather, so leave it out"
        + ("; service_hours sets the length of a job" if name == "duration" else "")
        for place, names in names_by_place.items()
        for name in _DERIVED
        if name in names
    ]:
        raise InputError(*faults)


def _turbine_rows(reader: Reader, table: Table, key: int) -> Table:
    """Drop the rows whose name or type says that they are a substation, a met mast or the port."""
    labels = [table.columns[column] for column in (key, table.find("type", "kind")) if column is not None]
    is_turbine = np.array([not any(map(_NO_TURBINE.fullmatch, row)) for row in zip(*labels, strict=True)], dtype=bool)
    others = list(compress(labels[0], ~is_turbine))
    left_out = f", without {listed(others)}, which is no turbine" if others else ""
    reader.summary.append(f"{table.file.name}: {counted(len(table) - len(others), 'turbine')}{left_out}")
    return table.only(is_turbine)


def _losses(table: Table) -> dict[str, Floats]:
    """Read the layout's column `losses`, if it has one, as shares from 0 to under 1."""
    if (column := table.find("losses")) is None:
        return {}
    in_percent = table.headings[column].unit in ("%", "percent")
    losses = table.numbers(column, blanks=True) / (100 if in_percent else 1)
    table.refuse((losses < 0) | (losses >= 1), column, "a share from 0 to under 1, or a percentage under 'losses (%)'")
    return {"losses": losses}


def _check_service_unit(table: Table) -> None:
    """Refuse service times in another unit than hours. A day would be converted to 24 hours, not to one shift."""
    column = table.find("service_hours")
    if column is not None and (stated := unit_of(table.headings[column].unit)) and stated.size != 1:
        table.fault(f"{table.place}: give '{table.headings[column].text}' in working hours, as service_hours")


def _distances(table: Table, port: Port) -> Floats:
    """Return each turbine's distance from the port in km: Euclidean for x and y, and great-circle for degrees."""
    if port.x is not None and port.y is not None:
        east, north = (_metres(table, table.require(*names)) for names in (("x", "easting"), ("y", "northing")))
        return np.hypot(east - port.x, north - port.y) / 1000
    columns = table.require("latitude", "lat"), table.require("longitude", "lon", "long", "lng")
    latitude, longitude = (np.radians(table.numbers(column)) for column in columns)
    table.refuse(np.abs(latitude) > np.pi / 2, columns[0], "degrees from -90 to 90")
    port_latitude, port_longitude = np.radians([port.latitude or 0, port.longitude or 0])
    haversine = np.sin((latitude - port_latitude) / 2) ** 2
    haversine += np.cos(latitude) * np.cos(port_latitude) * np.sin((longitude - port_longitude) / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))))


def _metres(table: Table, column: int) -> Floats:
    stated = unit_of(table.headings[column].unit)
    return table.numbers(column) * (stated.size if stated and stated.measures == "length" else 1)


def _check_periods(place: str, own: Periods, dates: Sequence[date], period: str) -> None:
    """Check that the user's periods table has the same periods as the site."""
    if own.count != len(dates):
        raise InputError(
            f"{place}: has {counted(own.count, 'row')}; expected one for each of the {len(dates)} {period}s"
        )
    for number, (given, ours) in enumerate(zip(own.dates or (), dates, strict=False), 1):
        if given != ours:
            raise InputError(f"{place}: period {number} begins on {given}, and the site's on {ours}")
