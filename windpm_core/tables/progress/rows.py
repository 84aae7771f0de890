"""The cells of a progress table, before they are compared with the jobs."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.model.labelled import is_labelled
from windpm_core.model.progress import JobStatus
from windpm_core.tables import cells
from windpm_core.tables.files import GUESSED_ENCODING
from windpm_core.tables.frames import frame_table
from windpm_core.tables.headings import JOB_NAMES, TURBINE_NAMES, Unit, unit_of
from windpm_core.tables.plans import has_starts
from windpm_core.tables.plans.names import VAGUE_NAMES, JobIndex
from windpm_core.tables.plans.statuses import STATUS_NAMES, status_of
from windpm_core.tables.reading import read_table
from windpm_core.tables.table import Spelling, Table
from windpm_core.tables.unread_sheets import unread_sheets
from windpm_core.wording import listed, year_ranges

_DATE = ("date", "shift_date", "work_date", "date_worked", "worked_on", "day", "datum")
_HOURS = ("hours_left", "hours_remaining", "remaining_hours", "hours_to_go", "work_left", "remaining_work")
_MOST_UNKNOWN = 30


class Row(NamedTuple):
    """A row of the progress. `number` is its number in the file, and `job` the job's position in the farm."""

    number: int
    job: int
    day: date | None
    status: JobStatus
    hours_left: float | None


def progress_table(source: Path | Any, day_first: bool | None = None) -> Table:
    """The table of a file or a DataFrame. `day_first` is the site's key, for a file's dates."""
    if is_labelled(source) and source.ndim == 2:  # type: ignore[union-attr]
        return frame_table(source, "progress")
    if not isinstance(source, Path):
        raise InputError(f"progress: expected a file's path or a DataFrame, found {cells.shortened(repr(source))}")
    expect = (*JOB_NAMES, *TURBINE_NAMES, *_DATE, *STATUS_NAMES, *_HOURS)
    # A wrong encoding shows as an unknown job, so it needs no note.
    spelling = Spelling(encoding=GUESSED_ENCODING, day_first=day_first)
    table = read_table(source, expect, sheets=("progress", "log"), spelling=spelling)
    table.notes += unread_sheets([table], ())
    return table


def holds_progress(source: Path | Any) -> bool:
    """Whether something that was given as a plan is progress instead. Whatever has starts is a plan."""
    if not isinstance(source, Path):
        return is_labelled(source) and source.ndim == 2 and not has_starts(frame_table(source, ""))
    with suppress(InputError):
        return not has_starts(source) and progress_table(source).find(*_DATE, *STATUS_NAMES, *_HOURS) is not None
    return False


def rows_of(table: Table, farm: Farm) -> list[Row]:
    """Read the rows, or raise the faults of their cells."""
    if not len(table) and not table.headings:
        return []
    job = table.find(*JOB_NAMES)
    turbine = table.find(*(name for name in TURBINE_NAMES if job is None or name not in VAGUE_NAMES))
    if job is None and turbine is None:
        table.require(*JOB_NAMES)
    if not farm.job_table and turbine is not None:
        job = None
    day, status, hours, year = (table.find(*names) for names in (_DATE, STATUS_NAMES, _HOURS, ["year"]))
    if day is None and status is None and hours is None:
        found = listed([cells.shortened(each.text) for each in table.headings if each.text])
        raise InputError(f"{table.place}: has no column 'date', 'status' or 'hours_left'; its header has {found}")
    _refuse_several_years(table, year)
    read = (job, turbine, day, status, hours, year)
    if unread := [each.text for i, each in enumerate(table.headings) if i not in read and any(table.columns[i])]:
        table.notes.append(f"{table.place}: nothing reads {listed([cells.described(text) for text in unread])}")
    columns = (
        list(_jobs(table, farm, job, turbine)),
        _days(table, day, blanks=status is not None or hours is not None),
        _statuses(table, status),
        _hours(table, hours),
    )
    table.check()
    return list(map(Row, table.row_numbers, *columns))


def _refuse_several_years(table: Table, column: int | None) -> None:
    if column is not None and len(texts := set(table.columns[column]) - {""}) > 1:
        years = table.numbers(column, blanks=True, expected="a year")
        table.check()
        # A campaign may run past New Year, but only a replay's log gives a shift another year than its date's.
        days = _days(table, table.find(*_DATE), blanks=True)
        if any(day is None or day.year != year for day, year in zip(days, years.tolist(), strict=True)):
            raise InputError(
                f"{table.place}: holds the shifts of {len(texts)} replayed years, "
                f"{year_ranges(years[~np.isnan(years)])}; keep the rows of one, or replay only one with --years"
            )


def _jobs(table: Table, farm: Farm, job: int | None, turbine: int | None) -> Iterator[int]:
    """Each row's job. An unknown name is a fault only in the first row that has it."""
    both = job is not None and turbine is not None
    names = ([""] * len(table) if column is None else table.texts(column, blanks=both) for column in (job, turbine))
    index, unknown = cache(lambda: JobIndex(farm)), 0
    known = {(name, ""): position for position, name in enumerate(farm.jobs)}
    for number, pair in zip(table.row_numbers, zip(*names, strict=True), strict=True):
        if not any(pair):
            table.faults += [f"{table.place}, row {number}: names no job"] * both
        elif pair not in known and unknown < _MOST_UNKNOWN:
            try:
                known[pair] = index().position(*pair)
            except InputError as error:
                known[pair], unknown = 0, unknown + 1
                table.fault(f"{table.place}, row {number}: {error}")
        yield known.get(pair, 0)


def _days(table: Table, column: int | None, *, blanks: bool) -> list[date | None]:
    if column is None:
        return [None] * len(table)
    # Dates such as 2027-05-26 take a hundredth of the time this way.
    if all(len(text) == 10 and text[7] == "-" for text in table.columns[column]):
        with suppress(ValueError):
            return list(map(date.fromisoformat, table.columns[column]))
    return table.dates(column, blanks=blanks)


def _statuses(table: Table, column: int | None) -> list[JobStatus]:
    if column is None:
        return [""] * len(table)
    statuses = cells.map_distinct(lambda text: status_of(text, table.headings[column].text), table.columns[column])
    is_unknown = np.array([status == "unknown" for status in statuses], dtype=bool)
    table.refuse(is_unknown, column, "'done', 'under way' or 'not started'")
    return statuses


def _hours(table: Table, column: int | None) -> list[float | None]:
    if column is None:
        return [None] * len(table)
    heading = table.headings[column]
    if heading.unit and unit_of(heading.unit) != Unit("time", 1):
        table.fault(f"{table.place}: {cells.described(heading.text)} is in {heading.unit}; expected hours")
    expected = "the hours of work left, 0 or more"
    hours = table.numbers(column, blanks=True, missing=["-"], expected=expected)
    table.refuse(hours < 0, column, expected)
    return [None if np.isnan(each) else each for each in hours.tolist()]
