"""Reading a user's plan from a file. Whether it meets the constraints is checked elsewhere."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windpm_core.arrays import Floats
from windpm_core.columns import DURATION
from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.model.naming import Naming
from windpm_core.model.plans import Outage
from windpm_core.model.progress import Entry, JobStatus, LeftOut, StatedPlan
from windpm_core.tables import cells, dates
from windpm_core.tables.conversions import unit_factor
from windpm_core.tables.farms import read_quantity
from windpm_core.tables.files import GUESSED_ENCODING
from windpm_core.tables.headings import JOB_NAMES, TURBINE_NAMES
from windpm_core.tables.periods import Periods, period_number
from windpm_core.tables.plans.edits import BY_DATE_SHEET, OBJECTIVES_SHEET, PICKED_SHEET, edited_spans
from windpm_core.tables.plans.names import VAGUE_NAMES, JobIndex
from windpm_core.tables.plans.statuses import read_remarks, read_statuses, status_column
from windpm_core.tables.reading import read_table
from windpm_core.tables.table import Spelling, Table
from windpm_core.tables.unread_sheets import unread_sheets
from windpm_core.wording import listed, nearest

_START = ("start", "start_period", "first_period", "begin", "from")
_END = ("end", "end_period", "last_period", "finish", "to", "until")
_FIRST_DAY = ("first_day", "start_date")
_LAST_DAY = ("last_day", "end_date", "finish_date")
_NO_DATE = ("tbd", "tbc", "tba", "n/a", "?")
# A column with one of these words in its heading probably says how the work went.
_TELLING_WORDS = re.compile(
    r"(?<![a-z])(actuals?|start(ed)?|begin|end(ed|e)?|finish(ed)?|(first|last).?day|status|done|complet(ed?|ion)|"
    r"progress|remaining|left|paused|cancell?ed)(?![a-z])"
)
_CALENDARS = (".ics", ".ical")
_MAX_FAULTS = 30


class _Columns(NamedTuple):
    """The positions of a plan's columns. `first_day` and `last_day` are only set if they repeat `start` and `end`."""

    job: int | None
    turbine: int | None
    start: int
    end: int | None
    first_day: int | None
    last_day: int | None
    duration: int | None
    status: int | None


def read_plan(path: Path, farm: Farm) -> list[Outage]:
    """Read the outages from an iCalendar file, or from a table with the columns job or turbine, start and end.

    Starts and ends are period numbers or dates. Without ends, a column `duration` or the farm's durations are used.
    """
    return read_stated_plan(Path(path), farm).outages


def read_stated_plan(path: Path, farm: Farm, timezone: str | None = None) -> StatedPlan:
    """Read a plan with its statuses and notes. `timezone` is the site's, for a calendar that states none."""
    if path.suffix.lower() in _CALENDARS:
        from windpm_core.tables.plans.calendars import read_stated_calendar

        return read_stated_calendar(path, farm, timezone)
    table = _plan_table(path, by_job=bool(farm.job_table))
    if (solution := table.find("solution")) is not None and (count := len(set(table.columns[solution]) - {""})) > 1:
        raise InputError(f"{table.place}: holds {count} solutions, not one plan; choose one with `windpm pick`")
    columns = _columns(table, farm)
    _note_unread(table, columns)
    # The farm's source names the unread sheets of its own workbooks.
    if not any(table.file.resolve() == Path(file).resolve() for file in farm.files):
        table.notes += unread_sheets([table], (BY_DATE_SHEET, OBJECTIVES_SHEET, PICKED_SHEET))
    statuses = read_statuses(table, columns.status)
    wanted = np.array([status != "cancelled" for status in statuses], dtype=bool)
    if cancelled := [" on ".join(filter(None, names)) for names in compress(_names(table, columns), ~wanted)]:
        table.notes.append(f"{table.place}: cancelled, and so left out: {listed(cancelled)}")
    entries = _entries(table.only(wanted), columns, list(compress(statuses, wanted)), farm)
    return StatedPlan(tuple(entries.values()), tuple(table.notes), _left_out(table, columns, statuses, entries, farm))


def has_starts(source: Path | Table) -> bool:
    """Whether a file or a table gives starts, as every plan does."""
    if isinstance(source, Table):
        return source.find(*_START, *_FIRST_DAY) is not None
    return source.suffix.lower() in _CALENDARS or any(
        has_starts(_plan_table(source, by_job=by)) for by in (True, False)
    )


def _plan_table(path: Path, *, by_job: bool) -> Table:
    expect = (*(JOB_NAMES if by_job else ()), *TURBINE_NAMES, *_START, *_END, *_FIRST_DAY, *_LAST_DAY)
    # A wrong encoding shows as an unknown turbine, so it needs no note.
    return read_table(path, expect, sheets=("plan", "schedule"), spelling=Spelling(encoding=GUESSED_ENCODING))


def parse_period(text: str, farm: Farm) -> int:
    """Parse a period's number or a date, and return the period, counted from 1."""
    number, days = period_number(text.strip()), sorted(set(dates.possible_days(text).values()))
    if (periods := Periods.of(farm)).is_another_week(text.strip()):
        raise InputError(periods.week_hint(text.strip()))
    if number is not None and 1 <= number <= farm.periods:
        return number
    if day := dates.day(text):
        return farm.period_of(day)
    if days:
        raise InputError(f"'{text}' is ambiguous: it may be {days[0]} or {days[1]}; write it as year-month-day")
    if farm.by_date:
        first, last = farm.days(1)[0], farm.days(farm.periods)[1]
        raise InputError(f"'{text}' is not a date; expected one from {first} to {last}")
    dated = f", or a date such as {farm.dates[0]}" if farm.dates else ""
    raise InputError(f"'{text}' is not a period; expected a number from 1 to {farm.periods}{dated}")


def _columns(table: Table, farm: Farm) -> _Columns:
    if (job := table.find(*JOB_NAMES) if farm.job_table else None) is not None:
        turbine = table.find(*(name for name in TURBINE_NAMES if name not in VAGUE_NAMES))
    else:
        turbine = table.require(*(JOB_NAMES if farm.job_table else ()), *TURBINE_NAMES)
    start = table.require(*(_START if table.find(*_START) is not None else (*_START, *_FIRST_DAY)))
    end = table.find(*(_END if table.find(*_END) is not None else _LAST_DAY))
    days = (table.find(*_FIRST_DAY), table.find(*_LAST_DAY))
    first_day, last_day = (column if farm.dates and column not in (start, end) else None for column in days)
    duration = table.find("duration") if end is None else None
    read = (job, turbine, start, end, first_day, last_day, duration)
    return _Columns(*read, status_column(table, _unread(table, read)))


def _unread(table: Table, read: Collection[int | None]) -> list[int]:
    return [i for i, column in enumerate(table.columns) if i not in read and any(column)]


def _note_unread(table: Table, read: Collection[int | None]) -> None:
    """Note the columns that are not read although they seem to be about a job's dates or status."""
    unread = [table.headings[i].text for i in _unread(table, read)]
    telling = [
        cells.described(text)
        for text in unread
        if _TELLING_WORDS.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()) or nearest(text, ["status"], 0.8)
    ]
    if telling:
        used = listed([cells.described(each.text) for i, each in enumerate(table.headings) if i in read])
        table.notes.append(
            f"{table.place}: nothing reads {listed(telling)}; the plan is taken from {used}, "
            "and what really happened belongs in 'start', 'end' and 'status'"
        )


def _entries(table: Table, columns: _Columns, statuses: Sequence[JobStatus], farm: Farm) -> dict[int, Entry]:
    """Read an entry from each row that has dates, and note the others. The keys are the rows' numbers."""
    jobs = _jobs(table, columns, farm)
    starts, ends = _spans(table, columns, jobs, statuses, farm).T
    begun = np.array([status in ("done", "under way", "paused") for status in statuses], dtype=bool)
    dated = ~np.isnan(starts)
    paused = np.array([status == "paused" for status in statuses], dtype=bool) & np.isnan(ends)
    table.refuse(~dated & paused, columns.start, "the periods in which the paused job was worked, or 'not started'")
    table.refuse(
        ~dated & ~paused & (begun | ~np.isnan(ends)), columns.start, "a start, as the job has an end or has begun"
    )
    horizon = f", which ends on {farm.days(farm.periods)[1]}" if farm.dates else ""
    within = "the horizon" if farm.by_date else f"periods 1 to {farm.periods}"
    table.refuse(starts > farm.periods, columns.start, f"a start in {within}{horizon}")
    table.check()
    names = [farm.jobs[i] for i in jobs]
    if undated := list(compress(names, ~dated)):
        table.notes.append(f"{table.place}: without dates, and so still to plan: {listed(undated)}")

    usual = np.where(dated, farm.ends[jobs, np.where(dated, starts, 1).astype(int) - 1], np.nan)
    if columns.end is not None:
        open_ended = np.array([status in ("under way", "paused", "not started") for status in statuses], dtype=bool)
        ends = np.where(np.isnan(ends) & open_ended, usual, ends)
        _refuse_bad_ends(table, columns.end, starts, ends, farm.naming)
    elif columns.duration is not None:
        ends[dated] = starts[dated] + _durations(table.only(dated), columns.duration, farm) - 1
    else:
        ends = usual
        _refuse_unread_ends(table.only(dated), columns, starts[dated], ends[dated], farm)
    table.check()
    unread, numbers = _unread(table, columns), table.row_numbers
    return {
        numbers[i]: Entry(
            Outage(names[i], int(starts[i]), int(ends[i])),
            statuses[i],
            f"{table.place}, row {numbers[i]}",
            read_remarks(table, i, unread, statuses[i]),
        )
        for i in np.flatnonzero(dated).tolist()
    }


def _left_out(
    table: Table, columns: _Columns, statuses: Sequence[JobStatus], entered: Collection[int], farm: Farm
) -> tuple[LeftOut, ...]:
    """Return the rows of the farm's jobs whose numbers are not among those `entered`."""
    known, rows = JobIndex(farm), []
    for names, number, status in zip(_names(table, columns), table.row_numbers, statuses, strict=True):
        # A cancelled row may name a job that the farm no longer has.
        with suppress(InputError):
            if number not in entered:
                rows.append(LeftOut(farm.jobs[known.position(*names)], number, status == "cancelled"))
    return tuple(rows)


def _spans(table: Table, columns: _Columns, jobs: list[int], statuses: Sequence[JobStatus], farm: Farm) -> Floats:
    """Read each row's first and last period, with the shape (rows, 2). An empty cell gives NaN."""
    periods, pairs = Periods.of(farm), ((columns.start, columns.end), (columns.first_day, columns.last_day))
    has_periods, has_dates = (any(i is not None and any(table.columns[i]) for i in pair) for pair in pairs)
    numbered, dated = (
        np.column_stack([_periods(table, first, periods), _periods(table, last, periods, last=True)])
        for first, last in pairs
    )
    table.check()
    if columns.first_day is not None and columns.last_day is not None:
        cleared = "dates" if not has_dates else "periods" if not has_periods else None
        return edited_spans(table, farm, jobs, statuses, {"dates": dated, "periods": numbered}, cleared)
    for side, (column, day_column) in enumerate(zip(*pairs, strict=True)):
        if column is None or day_column is None:
            continue
        for row in np.flatnonzero(np.abs(numbered - dated)[:, side] > 0).tolist():
            says, other = (farm.naming.when(int(each[row, side])) for each in (numbered, dated))
            table.fault(
                f"{table.where(row, column)}: says {says}, but {table.columns[day_column][row]} in "
                f"'{table.headings[day_column].text}' is {'not then' if farm.by_date else f'in {other}'}; "
                "make them agree, or drop one"
            )
    return np.where(np.isnan(numbered), dated, numbered)


def _periods(table: Table, column: int | None, periods: Periods, *, last: bool = False) -> Floats:
    """Read a column of periods. An absent column, an empty cell and a word such as `TBD` give NaN."""
    if column is None:
        return np.full(len(table), np.nan)
    table.columns[column] = ["" if text.casefold() in _NO_DATE else text for text in table.columns[column]]
    return periods.read(table, column, blanks=True, last=last)


def _durations(table: Table, column: int, farm: Farm) -> Floats:
    periods = Periods.of(farm)
    factor = unit_factor(table, table.headings[column], DURATION, periods)
    return np.minimum(read_quantity(table, column, DURATION, periods, factor), 1e9)


def _refuse_bad_ends(table: Table, column: int, starts: Floats, ends: Floats, naming: Naming) -> None:
    """Record a fault for each end that is missing or too early."""
    for row in np.flatnonzero(~np.isnan(starts) & ~(ends >= starts)).tolist():
        if table.columns[column][row]:
            end = "has no last day" if np.isnan(ends[row]) else f"ends {naming.during(int(ends[row]), 'last')}"
            table.fault(
                f"{table.place}, row {table.row_numbers[row]}: starts {naming.during(int(starts[row]), 'first')} "
                f"and {end}; expected an end no sooner than the start"
            )
        else:
            table.refuse(row, column, "an end, unless the job is marked 'under way' or 'not started'")


def _refuse_unread_ends(table: Table, columns: _Columns, starts: Floats, ends: Floats, farm: Farm) -> None:
    """Record a fault if the column after the starts looks like ends under an unknown heading.

    Ignoring that column would apply the farm's durations instead, and could hide an outage that is too long.
    """
    periods, column = Periods.of(farm), columns.start + 1
    if column == len(table.headings) or column in columns:
        return
    name = table.headings[column]
    found = np.array([periods.named(text, table) for text in table.columns[column]], dtype=float)
    plausible = (starts <= found) & (found <= 2 * farm.periods)
    if plausible.all() and (found != ends).any() and not farm.has(name.name):
        table.fault(
            f"{table.place}: has no column 'end'; if '{cells.shortened(name.text)}' is it, call it so, "
            "and otherwise move it away from the start"
        )


def _names(table: Table, columns: _Columns) -> list[tuple[str, str]]:
    """Return the names of the job and of the turbine in each row. Either may be empty."""
    job, turbine = (
        [""] * len(table) if column is None else [cells.unescaped(text) for text in table.columns[column]]
        for column in (columns.job, columns.turbine)
    )
    return list(zip(job, turbine, strict=True))


def _jobs(table: Table, columns: _Columns, farm: Farm) -> list[int]:
    """Return the position in the farm of each row's job, and record a fault for each row that names none."""
    given = [column for column in (columns.job, columns.turbine) if column is not None]
    texts = [table.texts(column, blanks=len(given) == 2) for column in given]
    known, positions, faults = JobIndex(farm), [0] * len(table), 0
    for row, (job, turbine) in enumerate(_names(table, columns)):
        if len(given) == 2 and not (job or turbine):
            table.refuse(row, given[0], "the name of a job")
        elif any(each[row] for each in texts) and faults < _MAX_FAULTS:
            try:
                positions[row] = known.position(job, turbine)
            except InputError as error:
                faults += 1
                place = f"{table.place}, row {table.row_numbers[row]}" if job and turbine else ""
                table.fault(f"{place or table.where(row, given[0 if job else -1])}: {error}")
    return positions
