"""Reading a user's plan from a file. Whether it meets the constraints is checked elsewhere."""

from pathlib import Path

import numpy as np

from windpm_core.arrays import Floats
from windpm_core.columns import DURATION
from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.model.plans import Outage
from windpm_core.tables import cells, dates
from windpm_core.tables.farms import TurbineIndex, read_quantity, unit_factor
from windpm_core.tables.headings import TURBINE_NAMES
from windpm_core.tables.periods import Periods, period_number
from windpm_core.tables.reading import read_table
from windpm_core.tables.table import Table
from windpm_core.wording import unknown

_START = ("start", "start_period", "first_period", "begin", "from")
_END = ("end", "end_period", "last_period", "finish", "to", "until")
_FIRST_DAY = ("first_day", "start_date")
_LAST_DAY = ("last_day", "end_date", "finish_date")
_MAX_FAULTS = 30


def read_plan(path: Path, farm: Farm) -> list[Outage]:
    """Read the outages from an iCalendar file, or from a table with the columns turbine, start and end.

    Starts and ends are period numbers or dates. Without ends, a column `duration` or the farm's durations are used.
    """
    if Path(path).suffix.lower() == ".ics":
        from windpm_core.tables.calendars import read_calendar

        return read_calendar(Path(path), farm)
    expect = (*TURBINE_NAMES, *_START, *_END, *_FIRST_DAY, *_LAST_DAY)
    table = read_table(path, expect, sheets=("plan", "schedule"))
    if (solution := table.find("solution")) is not None and (count := len(set(table.columns[solution]) - {""})) > 1:
        raise InputError(f"{table.place}: holds {count} solutions, not one plan; choose one with `windpm pick`")
    periods = Periods.of(farm)
    turbines = _turbines(table, table.require(*TURBINE_NAMES), farm)
    start_column = table.require(*(_START if table.find(*_START) is not None else (*_START, *_FIRST_DAY)))
    starts = _periods(table, start_column, table.find(*_FIRST_DAY), periods)
    horizon = f", which ends on {periods.last_day}" if periods.dates else ""
    table.refuse(starts > farm.periods, start_column, f"a start in periods 1 to {farm.periods}{horizon}")

    if (ends := _stated_ends(table, starts, periods)) is None:
        table.check()
        ends = farm.ends[turbines, starts.astype(int) - 1].astype(float)
        _refuse_unread_ends(table, start_column, starts, ends, farm)
    table.check()
    return [
        Outage(farm.turbines[i], int(start), int(end)) for i, start, end in zip(turbines, starts, ends, strict=True)
    ]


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
    dated = f", or a date such as {farm.dates[0]}" if farm.dates else ""
    raise InputError(f"'{text}' is not a period; expected a number from 1 to {farm.periods}{dated}")


def _stated_ends(table: Table, starts: Floats, periods: Periods) -> Floats | None:
    """Read each outage's last period from a column of ends or of durations. Return None if there is neither."""
    if (column := table.find(*(_END if table.find(*_END) is not None else _LAST_DAY))) is not None:
        ends = _periods(table, column, table.find(*_LAST_DAY), periods)
        table.refuse(ends < starts, column, "an end no sooner than the start")
        return ends
    if (column := table.find("duration")) is not None:
        factor = unit_factor(table, table.headings[column], DURATION, periods)
        return starts + np.minimum(read_quantity(table, column, DURATION, periods, factor), 1e9) - 1
    return None


def _refuse_unread_ends(table: Table, start_column: int, starts: Floats, ends: Floats, farm: Farm) -> None:
    """Record a fault if the column after the starts looks like ends under an unknown heading.

    Ignoring that column would apply the farm's durations instead, and could hide an outage that is too long.
    """
    periods, column = Periods.of(farm), start_column + 1
    if column == len(table.headings) or column in (table.find(*TURBINE_NAMES), table.find(*_FIRST_DAY)):
        return
    name = table.headings[column]
    found = np.array([periods.named(text, table) for text in table.columns[column]], dtype=float)
    plausible = (starts <= found) & (found <= 2 * farm.periods)
    if plausible.all() and (found != ends).any() and not farm.has(name.name):
        table.fault(
            f"{table.place}: has no column 'end'; if '{cells.shortened(name.text)}' is it, call it so, "
            "and otherwise move it away from the start"
        )


def _turbines(table: Table, column: int, farm: Farm) -> list[int]:
    """Return the position in the farm of each row's turbine, and record a fault for unknown names."""
    known = TurbineIndex(farm.turbines)
    names = table.texts(column)
    positions = [known.position(name) for name in names]
    for row in [row for row, position in enumerate(positions) if position is None and names[row]][:_MAX_FAULTS]:
        table.fault(f"{table.where(row, column)}: {unknown('turbine', cells.shortened(names[row]), farm.turbines)}")
    return [position or 0 for position in positions]


def _periods(table: Table, column: int, day_column: int | None, periods: Periods) -> Floats:
    """Read a column of periods. If `day_column` gives them as dates too, record a fault where the two differ."""
    found = periods.read(table, column)
    if day_column is not None and day_column != column and periods.dates:
        by_day = periods.read(table, day_column, blanks=True)
        for row in np.flatnonzero(np.abs(found - by_day) > 0).tolist():
            table.fault(
                f"{table.where(row, column)}: says period {found[row]:.0f}, but {table.columns[day_column][row]} in "
                f"'{table.headings[day_column].text}' is in period {by_day[row]:.0f}; make them agree, or drop one"
            )
    return found
