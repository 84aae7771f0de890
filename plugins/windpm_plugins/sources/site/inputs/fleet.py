"""The crews and vessels by day, from a site's `resources` and its calendar."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

import numpy as np

from windpm_core import InputError
from windpm_core.arrays import Ints
from windpm_core.model.campaign import Resource
from windpm_core.tables import Table, dates
from windpm_core.wording import counted, listed, unknown
from windpm_plugins.sources.site.campaign_settings import MOST_UNITS, matching, stated_day
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.inputs.periods_table import FIRST_NAMES, LAST_NAMES
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.settings import Settings

_HEADINGS = (
    ("resource", "resources", "resource_name", "name"),
    ("from", *FIRST_NAMES),
    ("to", *LAST_NAMES),
    ("count", "units", "number", "available", "quantity"),
)
_REMARKS = ("comment", "comments", "note", "notes", "remark", "remarks", "reason", "description")


def read_fleet(site: Settings, reader: Reader, horizon: Horizon) -> list[Resource]:
    """Return the stated resources. A row of the calendar overrides the manifest, and the rows above it."""
    units: dict[str, Ints] = {}
    faults: list[str] = []
    for name, hire in site.resources.items():
        first, last = stated_day(hire.since, site.day_first), stated_day(hire.to, site.day_first, last=True)
        units[name] = np.zeros(len(horizon.days), dtype=np.int64)
        faults += (
            f"[farm]: resources.{name}: {cause}" for cause in _put(units[name], horizon, first, last, hire.count)
        )
    if site.calendar:
        headings = [name for names in _HEADINGS for name in names]
        table = reader.table(site.calendar, headings, "calendar", needs_rows=False)
        _apply_calendar(site, table, horizon, units)
        reader.summary.append(f"{table.file.name}: {counted(len(table), 'row')} of the calendar")
        faults += table.faults
    if faults:
        raise InputError(*faults)
    return [
        Resource(name=name, units=units[name], serves=it.serves, day_rate=it.day_rate, mobilisation=it.mobilisation)
        for name, it in site.resources.items()
    ]


def _put(units: Ints, horizon: Horizon, first: date | None, last: date | None, count: int) -> Iterator[str]:
    """Set the units on those days of a range that lie in the horizon, or yield why there are none."""
    begin, end = horizon.days[0], horizon.days[-1]
    if first and last and last < first:
        yield f"the dates are in the wrong order: 'from' is {first}, and 'to' is {last}"
    elif first and first > end:
        yield f"'from' is {first}, after the horizon, {begin} to {end}"
    elif last and last < begin:
        yield f"'to' is {last}, before the horizon, {begin} to {end}"
    else:
        units[max(((first or begin) - begin).days, 0) : ((last or end) - begin).days + 1] = count


def _apply_calendar(site: Settings, table: Table, horizon: Horizon, units: Mapping[str, Ints]) -> None:
    """Change the units as the rows say, and record the faults in the table."""
    resource, since, until, count = columns = [table.require(*names) for names in _HEADINGS]
    names, counts = table.texts(resource), table.numbers(count, expected="a whole number of units")
    is_count = (counts >= 0) & (counts <= MOST_UNITS) & np.isclose(counts, counts.round(), rtol=0, atol=1e-9)
    table.refuse(~is_count & ~np.isnan(counts), count, f"a whole number of units, from 0 to {MOST_UNITS:,}")
    firsts, lasts = table.dates(since, blanks=True), table.dates(until, blanks=True)
    for row, (name, first, last) in enumerate(zip(names, firsts, lasts, strict=True)):
        if (known := matching(name, units)) is None and name:
            table.fault(f"{table.where(row, resource)}: {unknown('resource', name, units)}")
        last = last and last + timedelta(dates.days_covered(table.columns[until][row], last) - 1)
        own = units[known] if known else np.zeros(len(horizon.days), dtype=np.int64)
        for cause in _put(own, horizon, first, last, round(counts[row]) if is_count[row] else 0):
            table.fault(f"{table.place}, row {table.row_numbers[row]}: {cause}")
    ignored = (*_REMARKS, *site.ignore)
    if unread := [
        f"'{each.text}'"
        for at, each in enumerate(table.headings)
        if at not in columns and each.text and not any(map(each.closeness, ignored))
    ]:
        table.notes.append(f"{table.place}: nothing reads {listed(unread)}")
