"""The columns that a site with jobs reads itself: each job's type, its own keys, and its dates as exact days."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import compress

import attrs
import numpy as np

from windpm_core import Column, Farm
from windpm_core.arrays import Floats
from windpm_core.model.usage import record
from windpm_core.tables import Table, dates
from windpm_core.tables.farms import declared_columns
from windpm_plugins.constraints.deadline import Deadline
from windpm_plugins.constraints.release import Release
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.settings import Settings

DATES = tuple(attrs.evolve(need, optional=True) for need in (*Release.needs, *Deadline.needs))
"""The dates that a job may take from its turbine."""
START = Column("start", "turbine", "period", optional=True, blanks=True, aliases=("start_date", "appointment"))
_TYPE = Column("type", "turbine", "label", optional=True, blanks=True, aliases=("job_type",))
TYPE_KEYS = (
    Column("hours", "turbine", optional=True, blanks=True),
    Column("uses", "turbine", "label", optional=True, blanks=True, aliases=("resources",)),
    Column("restart", "turbine", "flag", optional=True, blanks=True),
    Column("max_wave_m", "turbine", optional=True, blanks=True),
    Column("max_wind_ms", "turbine", optional=True, blanks=True),
)


def own_columns(site: Settings) -> list[Column]:
    """Return the columns that only the jobs table may have. Without `job_types`, `type` only describes a job."""
    return [START, *TYPE_KEYS, *([_TYPE] if site.job_types else [])]


def read_dates(
    reader: Reader,
    table: Table,
    rows: Sequence[str],
    needs: Sequence[Column],
    dated: Sequence[Column],
    horizon: Horizon,
) -> tuple[list[Column], dict[str, Floats]]:
    """Read those of a table's columns that are `dated`, and keep their exact days in the reader under `rows`.

    Returns:
        The needs with those columns as text, so that they are not parsed again; and the columns in periods, as plugins
        read them.
    """
    names, columns = {need.name for need in dated}, {}
    for name, at in declared_columns(table, "turbine", needs).items():
        if name in names:
            columns[name], days = _periods_and_days(table, at, name, horizon)
            stated = ~np.isnan(columns[name])
            reader.days.setdefault(name, {}).update(zip(compress(rows, stated), days[stated].tolist(), strict=True))
    return [attrs.evolve(need, kind="label", blanks=True) if need.name in names else need for need in needs], columns


def _periods_and_days(table: Table, column: int, name: str, horizon: Horizon) -> tuple[Floats, Floats]:
    """Read one column of dates or period numbers. The day is NaN for a number, which stands for a whole period."""
    periods, first, last, is_end = horizon.periods, horizon.days[0], horizon.days[-1], name == "deadline"
    cells, days = list(table.columns[column]), np.full(len(table), np.nan)
    for row, text in enumerate(cells):
        if text and (day := table.day(text)):
            day += timedelta(dates.days_covered(text, day) - 1 if is_end else 0)
            days[row] = (day - first).days
            if (day < first and name != "release") or (day > last and not is_end):
                table.refuse(row, column, f"a date in the horizon, {first} to {last}")
        elif dates.possible_days(text):
            table.refuse_day(row, column, "a date")
            days[row] = 0
    # The other cells are period numbers, empty, or neither.
    found = np.searchsorted(horizon.first_days, days.clip(0), side="right").astype(float)
    found[np.isnan(days)] = periods.read(table.only(np.isnan(days)), column, blanks=True, last=is_end)
    if not is_end:
        table.refuse(found > periods.count, column, f"a date, or a period up to {periods.count}")
    if (late := np.flatnonzero((days >= len(horizon.days)) | (found > periods.count)).tolist()) and is_end:
        where = f"{table.where(late[0], column)}: '{cells[late[0]]}'"
        table.notes.append(f"{where} is past the horizon, so the job must end by {last}")
    return found, days


def days_by_job(reader: Reader, given: Farm, name: str, horizon: Horizon) -> Floats:
    """Return each job's release, deadline or start as a day from 0, cut to the horizon, or NaN if it has none."""
    period = numbers(given, name) if name == START.name else given.per_job(name, np.nan)
    exact = reader.days.get(name, {})
    by_turbine = [*(exact.get(turbine, np.nan) for turbine in given.turbines), np.nan]
    days = np.array([exact.get(given.row_of(job), by_turbine[own]) for job, own in enumerate(given.work.turbine)])
    edges = horizon.first_days + (horizon.lengths - 1 if name == "deadline" else 0)
    whole = np.interp(period, np.arange(1, len(edges) + 1), edges)
    return np.asarray(np.where(np.isnan(days), whole, days).clip(0, len(horizon.days) - 1))


def numbers(given: Farm, name: str) -> Floats:
    """Return a column of the jobs table alone, with NaN for an empty cell and if there is no such column."""
    if not (given.job_table and name in given.job_table.columns):
        return np.full(len(given.jobs), np.nan)
    record("job", name)
    return given.job_table.columns[name]


def texts(given: Farm, name: str) -> list[str]:
    """Return a column of the jobs table alone, with "" for an empty cell and if there is no such column."""
    if not (given.job_table and name in given.job_table.columns):
        return [""] * len(given.jobs)
    record("job", name)
    return ["" if cell in ("-", "\N{EN DASH}") else cell for cell in given.job_table.columns[name].tolist()]


def by_row(given: Farm, jobs: Sequence[int]) -> Iterator[tuple[str, list[int]]]:
    """Group jobs by the row that states them, so that a row with `each` gives one message."""
    rows: dict[str, list[int]] = {}
    for job in jobs:
        rows.setdefault(given.row_of(job), []).append(job)
    return iter(rows.items())
