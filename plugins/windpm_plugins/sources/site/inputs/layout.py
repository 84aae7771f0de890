"""Reading the data that the user gives directly: the layout, the jobs, the periods table and the constants."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import compress
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core import Column, Farm, InputError
from windpm_core.arrays import Bools, Floats
from windpm_core.columns import CAN_START, DURATION, MAX_JOBS, MAX_TURBINES
from windpm_core.model.jobs import JobTable
from windpm_core.model.quantities import places
from windpm_core.tables import Periods, Table, check_farm_size, farm_columns, turbine_names
from windpm_core.tables.conversions import mixed_currencies
from windpm_core.tables.farms import declared_columns, headings_of, known_constants
from windpm_core.tables.headings import TURBINE_NAMES, unit_of
from windpm_core.tables.jobs import TurbinesTable, job_headings, read_jobs, with_blanks
from windpm_core.wording import counted, listed
from windpm_plugins.sources.site.campaign_settings import matching
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.inputs.distances import distance_line, implausible_distances, port_distances
from windpm_plugins.sources.site.inputs.job_columns import DATES, START, own_columns, read_dates
from windpm_plugins.sources.site.inputs.periods_table import KEY_NAMES, period_columns
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.settings import Settings

_Columns = dict[str, NDArray[Any]]

# The columns that the site source reads itself, whichever plugins are in use.
SITE_COLUMNS = (
    Column("service_hours", "turbine", optional=True, blanks=True),
    Column("losses", "turbine", optional=True, blanks=True),
    Column("power_curve", "turbine", "label", optional=True, blanks=True),
    Column("distance_km", "turbine", optional=True),
    Column("closed", "period", "flag", optional=True, blanks=True),
    attrs.evolve(CAN_START, per="period", blanks=True),
    Column("price", "period", "number", optional=True, blanks=True),
    Column("demand_mw", "period", optional=True, blanks=True),
)
_MAX_TURBINES = attrs.evolve(MAX_TURBINES, optional=True, blanks=True)
# With jobs, a column `teams` limits the jobs under way, and not the turbines that are down.
_LIMITS_WITH_JOBS = (
    attrs.evolve(_MAX_TURBINES, aliases=()),
    attrs.evolve(MAX_JOBS, blanks=True, aliases=MAX_TURBINES.aliases),
)
_DERIVED = ("duration", "power_mw", "workable", "expected_loss")
_KIND_NAMES = ("type", "kind", "asset_type", "structure", "category")
_TURBINE_DESIGN = re.compile(r"spar|float|full|partial|drive|\d ?mw", re.IGNORECASE)
_MOST_STRUCTURES = 4
_TURBINE = re.compile(r"turbine|^wtg$", re.IGNORECASE)
# A short word counts only at the end of a name: `North_OSS1` is a substation, and `OSS1-A03` one of its turbines.
_NO_TURBINE = re.compile(
    r"sub[ _-]?station|umspann|met(eo\w*)?[ _-]?(mast|tower)|converter|transformer|^(port|(offshore )?platform)$"
    r"|(?<![a-z])(oss|osp|ohvs|otm|ocs|usw|lidar|buoy)([ _-]?(\d+[a-z]?|[a-z])|[ _-][a-z]{4,})?$",
    re.IGNORECASE,
)
_DOUBTFUL = re.compile(rf"{_NO_TURBINE.pattern}|(?<![a-z])(oss|osp|platform|mast)(?![a-z])", re.IGNORECASE)


def read_given(site: Settings, reader: Reader, horizon: Horizon, needs: Sequence[Column], currency: str) -> Farm:
    """Return a farm with only the data that the user gives. Its constant `duration` is a placeholder of 1."""
    periods = horizon.periods
    own = [*SITE_COLUMNS, *(_LIMITS_WITH_JOBS if site.jobs else [_MAX_TURBINES])]
    needs = [*own, *(need for need in needs if need.name not in {each.name for each in own})]
    if site.jobs:
        own, needs = [*own, *DATES], [*needs, *DATES]
    by_job = [*needs, *own_columns(site)]
    constants = known_constants(site.constants, needs)
    job_rows = reader.table(site.jobs, job_headings([DURATION, *by_job]), "jobs") if site.jobs else None
    layout, turbines, from_keys = _read_layout(site, reader, horizon, with_blanks(needs, job_rows), currency)
    periods_place, by_period = _read_periods_table(site, reader, periods, needs, constants, currency)
    origins = {"turbine": layout.table.place, "period": periods_place}
    _refuse_derived({layout.table.place: layout.columns, periods_place: by_period, "[farm.constants]": constants})
    jobs = None
    if job_rows is not None:
        origins["job"] = job_rows.place
        jobs = _read_jobs(reader, job_rows, layout, horizon, by_job, currency, [*by_period, *constants])
        jobs = _with_types_respelt(site, jobs)
    farm = Farm(
        turbines,
        periods.count,
        job_table=jobs,
        turbine_columns=layout.columns,
        period_columns=by_period,
        constants={**constants, "duration": 1},
        dates=periods.dates,
        last_day=horizon.days[-1],
        by_date=True,
        currency=currency,
        origins=origins,
        from_keys=from_keys,
    )
    faults = [fault for column in own for fault in farm.faults(column)]
    faults += mixed_currencies(reader.tables)
    if site.constants.get("losses", 0) >= 1:
        faults.append("[farm.constants]: losses is a share; expected a number from 0 to under 1")
    if faults:
        raise InputError(*faults)
    if places(farm, "distance_km", "turbine"):
        distance_km = farm.per_turbine("distance_km", np.nan)
        turbines, distance_km = list(compress(turbines, ~np.isnan(distance_km))), distance_km[~np.isnan(distance_km)]
        reader.summary += [distance_line(distance_km)] if turbines else []
        reader.notes += implausible_distances(turbines, distance_km)
    return farm


def _read_layout(
    site: Settings, reader: Reader, horizon: Horizon, needs: Sequence[Column], currency: str
) -> tuple[TurbinesTable, list[str], dict[str, str]]:
    """Return the layout with its columns, its turbines' names, and the keys that made any of the columns."""
    expect = [*TURBINE_NAMES, *headings_of(needs), "x", "y", "type", site.columns.turbine]
    table = reader.table(site.layout, expect, "layout")
    key = table.require(*([site.columns.turbine] if site.columns.turbine else TURBINE_NAMES))
    table = _turbine_rows(reader, table, key)
    turbines = turbine_names(table, key)
    check_farm_size(table.place, len(turbines), horizon.periods.count)
    losses = _losses(table)
    _check_service_unit(table)
    wanted = [need for need in needs if need.name != "losses"]
    wanted, dates = read_dates(reader, table, turbines, wanted, DATES if site.jobs else (), horizon)
    columns = farm_columns(table, "turbine", wanted, horizon.periods, skip={key}, currency=currency) | losses | dates
    from_keys = {}
    if site.port and "distance_km" not in columns:
        columns["distance_km"], from_keys["distance_km"] = port_distances(table, site.port), "port"
    table.check()
    return TurbinesTable(table, key, columns), turbines, from_keys


def _read_jobs(
    reader: Reader,
    table: Table,
    layout: TurbinesTable,
    horizon: Horizon,
    needs: Sequence[Column],
    currency: str,
    others: Sequence[str],
) -> JobTable:
    """Read the jobs table. Unlike the layout, it may give a `duration`."""
    _check_service_unit(table)
    _check_service_unit(table, "hours")
    rows = [f"{table.place}, row {number}" for number in table.row_numbers]
    needs, dates = read_dates(reader, table, rows, needs, (*DATES, START), horizon)
    # An empty `restart` takes the type's.
    jobs = read_jobs(table, layout, [DURATION, *needs], horizon.periods, currency, [*others, "restart"])
    for name, column in declared_columns(table, "turbine", needs).items():
        if name in ("hours", "max_wave_m", "max_wind_ms"):
            table.refuse(jobs.columns[name] == 0, column, "a number above 0")
    table.check()
    _refuse_derived({table.place: jobs.columns.keys() - {DURATION.name}})
    return JobTable.of(jobs.columns | dates, rows)


def _with_types_respelt(site: Settings, jobs: JobTable) -> JobTable:
    """Spell each job's type as the manifest does, so that the results show one name for it."""
    if not (site.job_types and "type" in jobs.columns):
        return jobs
    spelt = {cell: matching(cell, site.job_types) or cell for cell in set(jobs.columns["type"].tolist())}
    return jobs.with_columns(type=[spelt[cell] for cell in jobs.columns["type"].tolist()])


def _read_periods_table(
    site: Settings,
    reader: Reader,
    periods: Periods,
    needs: Sequence[Column],
    constants: dict[str, float],
    currency: str,
) -> tuple[str, _Columns]:
    """Return the name for messages and the columns of the optional periods table. Drop the constants that it uses."""
    if not site.periods:
        return "the periods table", {}
    table = reader.table(site.periods, [*KEY_NAMES, *headings_of(needs)], "periods")
    columns, filled = period_columns(table, periods, needs, constants, currency)
    for name in filled:
        constants.pop(name, None)
    reader.summary.append(f"{table.file.name}: {counted(len(table), 'row')}, for {listed(list(columns)) or 'nothing'}")
    return table.place, columns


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
    """Drop the rows whose type or name says that they are a substation, a met mast or the port."""
    names = table.columns[key]
    kinds, feeds = (_cells(table, *headings) for headings in (_KIND_NAMES, ("substation_id", "substation")))
    # A substation numbered 1 says nothing about the turbine numbered 1.
    substations = {name for name in feeds if name and not name.isdecimal()}
    by_name = _matches(_NO_TURBINE, names) | np.array([name in substations for name in names])
    if by_name.sum() > max(_MOST_STRUCTURES, len(names) / 2):  # Then the turbines are named after their substation.
        by_name[:] = False
    stated = _matches(_TURBINE, kinds)
    is_turbine = stated | ~(by_name | (_matches(_NO_TURBINE, kinds) & ~_matches(_TURBINE_DESIGN, kinds)))
    doubtful = _matches(_DOUBTFUL, names) | _matches(_DOUBTFUL, _cells(table, "description", "name"))
    doubtful &= doubtful.sum() <= min(_MOST_STRUCTURES, len(names) / 2)
    if unsure := list(compress(names, is_turbine & ~stated & (doubtful | (stated.any() & (np.array(kinds) != ""))))):
        reader.notes.append(
            f"{table.file.name}: counted as turbines, although they may be none: {listed(unsure)}; "
            "delete their rows, or give them the type 'turbine'"
        )
    others = list(compress(names, ~is_turbine))
    left_out = f", without {listed(others)}, which {'is no turbine' if len(others) == 1 else 'are no turbines'}"
    reader.summary.append(f"{table.file.name}: {counted(is_turbine.sum(), 'turbine')}{left_out if others else ''}")
    return table.only(is_turbine)


def _cells(table: Table, *headings: str) -> Sequence[str]:
    column = table.find(*headings)
    return [""] * len(table) if column is None else table.columns[column]


def _matches(pattern: re.Pattern[str], texts: Sequence[str]) -> Bools:
    return np.array([bool(pattern.search(text)) for text in texts], dtype=bool)


def _losses(table: Table) -> dict[str, Floats]:
    """Read the layout's column `losses`, if it has one, as shares from 0 to under 1."""
    if (column := table.find("losses")) is None:
        return {}
    in_percent = table.headings[column].unit in ("%", "percent")
    losses = table.numbers(column, blanks=True) / (100 if in_percent else 1)
    table.refuse((losses < 0) | (losses >= 1), column, "a share from 0 to under 1, or a percentage under 'losses (%)'")
    return {"losses": losses}


def _check_service_unit(table: Table, name: str = "service_hours") -> None:
    """Refuse service times in another unit than hours. A day would be converted to 24 hours, not to one shift."""
    column = table.find(name)
    if column is not None and (stated := unit_of(table.headings[column].unit)) and stated.size != 1:
        table.fault(f"{table.place}: give '{table.headings[column].text}' in working hours, as {name}")
