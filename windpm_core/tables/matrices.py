"""A value per turbine and period, matched by labels: a row per turbine, a row per period, or a row per value."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.columns import EXPECTED, Column
from windpm_core.errors import InputError
from windpm_core.tables import cells, dates
from windpm_core.tables.farms import Turbines, quantity, scale
from windpm_core.tables.headings import DATE_NAMES, PERIOD_NAMES, TURBINE_NAMES, Heading, heading, squashed, stated_unit
from windpm_core.tables.periods import Periods, period_number
from windpm_core.tables.reading import read_table
from windpm_core.tables.table import Spelling, Table
from windpm_core.wording import listed, period_ranges, unknown

_WHEN_NAMES = (*PERIOD_NAMES, *DATE_NAMES)
_HINTS = 30


class _Axis:
    """The turbines or the periods, as labels along one side of a matrix."""

    def __init__(self, table: Table, turbines: Turbines, periods: Periods, *, of_turbines: bool) -> None:
        self.table, self.turbines, self.periods, self.of_turbines = table, turbines, periods, of_turbines
        self.size = len(turbines.names) if of_turbines else periods.count

    def position(self, label: str) -> int:
        """From 0, and -1 for a label that is not one of these."""
        if self.of_turbines:
            position = self.turbines.position(label)
            return -1 if position is None else position
        period = self.periods.named(label, self.table)
        return period - 1 if period and period <= self.size else -1

    def positions(self, labels: Sequence[str], where: Callable[[int], str], *, once: bool = True) -> Ints:
        """The position of each label, with a fault for each that is unknown, repeated or left out."""
        known = {label: self.position(label) for label in set(labels)}
        found = np.array([known[label] for label in labels], dtype=np.int64)
        strangers = {labels[at]: at for at in reversed(np.flatnonzero(found < 0).tolist())}
        for at in sorted(strangers.values())[:_HINTS]:
            self.table.fault(f"{where(at)}: {self._unknown(labels[at])}")
        for at in _repeats(found) if once else ():
            self.table.fault(f"{where(at)}: {self.names([int(found[at])])} is given twice")
        if missing := np.setdiff1d(np.arange(self.size), found).tolist():
            self.table.fault(f"{self.table.place}: has no values for {self.names(missing)}")
        return found

    def names(self, positions: Sequence[int]) -> str:
        if self.of_turbines:
            return listed([self.turbines.names[position] for position in positions])
        return period_ranges(position + 1 for position in positions)

    def _unknown(self, label: str) -> str:
        if self.of_turbines and label:
            return unknown("turbine", cells.shortened(label), self.turbines.names)
        if self.periods.dates and len(set(dates.readings(label).values())) == 2 and not self.table.day(label):
            return f"'{label}' is ambiguous: day or month may come first; set day_first = true or false in [farm]"
        span = f", or a date from {self.periods.dates[0]} to {self.periods.last_day}" if self.periods.dates else ""
        expected = "a turbine" if self.of_turbines else f"a period from 1 to {self.size}{span}"
        return f"found {cells.described(label)}; expected {expected}"


def read_matrix(
    path: Path,
    need: Column,
    turbines: Sequence[str],
    periods: Periods,
    *,
    spelling: Spelling | None = None,
    currency: str = "",
) -> tuple[Floats, Table]:
    """The values by turbine and period, and the table they came from. All its faults are raised together."""
    table = read_table(path, (*TURBINE_NAMES, *_WHEN_NAMES), sheets=[need.name], spelling=spelling)
    known = Turbines(turbines)
    who, when = (_Axis(table, known, periods, of_turbines=each) for each in (True, False))
    turbine, period = table.find(*TURBINE_NAMES), table.find(*_WHEN_NAMES)
    labelled = sum(max(who.position(each.text), when.position(each.text)) >= 0 for each in table.headings)
    if turbine is not None and period is not None and labelled * 2 < len(table.headings) - 2:
        column = _value_column(table, need, (turbine, period))
        given = table.headings[column] if table.headings[column].unit else _stated_unit(table, need, "")
        names = table.texts(turbine, blanks=True)
        found = quantity(table, column, need, periods, scale(table, given, need, periods, currency))
        values = _from_long_form(table, (who, when), (turbine, period), names, found)
    else:
        keys = {who: turbine or 0, when: period or 0}
        down, across = (when, who) if _is_transposed(table, keys) else (who, when)
        key = keys[down]
        labels = table.texts(key, blanks=True) if down is who else table.columns[key]
        rows = down.positions(labels, lambda row: table.where(row, key))
        columns = [at for at in range(len(table.headings)) if at != key and not _is_aside(table, at, across)]
        places = across.positions([table.headings[at].text for at in columns], lambda _: f"{table.place}, header")
        factor = scale(table, _stated_unit(table, need, table.headings[key].text), need, periods, currency)
        values = np.full((down.size, across.size), np.nan)
        for column, place in zip(columns, places.tolist(), strict=True):
            if place >= 0:
                values[rows[rows >= 0], place] = quantity(table, column, need, periods, factor)[rows >= 0]
        if need.kind == "flag" and not need.blanks:
            _refuse_unticked(table, columns)
        values = values if down is who else np.ascontiguousarray(values.T)
    table.check()
    return values, table


def _refuse_unticked(table: Table, columns: Sequence[int]) -> None:
    """An empty cell is a no only where the whole matrix is ticked, and not just its column."""
    if any(cells.flag(text) == 0 for text in {text for column in columns for text in table.columns[column]}):
        for column in columns:
            table.refuse(np.array([not text for text in table.columns[column]], dtype=bool), column, EXPECTED["flag"])


def _repeats(found: Ints) -> list[int]:
    repeated = found >= 0
    repeated[np.unique(found, return_index=True)[1]] = False
    return [int(at) for at in np.flatnonzero(repeated)[:_HINTS]]


def _stated_unit(table: Table, need: Column, corner: str) -> Heading:
    """A matrix says its unit in its corner, in a title, or in the name of its sheet or file."""
    name = table.place.removeprefix(str(table.file)).removeprefix("#") or table.file.stem
    texts = [corner, *(cell for row in table.titles for cell in row), *[name][: heading(name).closeness(need.name)]]
    for text in texts:
        # The corner of a table of durations may well read `turbine / week`.
        timed = need.kind == "length" and squashed(heading(need.name).stem) in squashed(text)
        if unit := stated_unit(text, ["time"] if timed else ["power", "energy", "number"]):
            return Heading(text, "", unit)
    return heading("")


def _value_column(table: Table, need: Column, keys: tuple[int, int]) -> int:
    others = [at for at, each in enumerate(table.headings) if at not in keys and each.text]
    return others[0] if len(others) == 1 else table.require(need.name, "value")


def _from_long_form(
    table: Table, axes: tuple[_Axis, _Axis], keys: tuple[int, int], names: list[str], found: Floats
) -> Floats:
    who, when = axes
    values = np.full((who.size, when.size), np.nan)
    i = who.positions(names, lambda row: table.where(row, keys[0]), once=False)
    t = when.positions(table.columns[keys[1]], lambda row: table.where(row, keys[1]), once=False)
    placed = (i >= 0) & (t >= 0)
    for row in _repeats(np.where(placed, i * when.size + t, -1)):
        table.fault(f"{table.where(row, keys[0])}: {who.names([i[row]])} in {when.names([t[row]])} is given twice")
    given = np.zeros(values.shape, dtype=bool)
    given[i[placed], t[placed]] = True
    values[i[placed], t[placed]] = found[placed]
    # A turbine or period with no value at all has had its fault.
    gaps = ~given & given.any(axis=0) & given.any(axis=1, keepdims=True)
    for turbine in np.flatnonzero(gaps.any(axis=1))[:_HINTS].tolist():
        absent = when.names(np.flatnonzero(gaps[turbine]).tolist())
        table.fault(f"{table.place}: has no value for {who.names([turbine])} in {absent}")
    return values


def _is_transposed(table: Table, keys: dict[_Axis, int]) -> bool:
    """Whether each row is a period. The labels say so, and where they fit both ways, the corner does."""
    who, when = keys
    header = {each.text for each in table.headings}
    side = {axis: {cells.unguarded(text) for text in table.columns[key]} for axis, key in keys.items()}

    def fit(axis: _Axis, labels: set[str]) -> float:
        return len({axis.position(label) for label in labels} - {-1}) / axis.size

    upright, transposed = fit(who, side[who]) + fit(when, header), fit(when, side[when]) + fit(who, header)
    # Numbered turbines fit the periods in part, and a missing row must not turn the table round.
    if min(upright, transposed) <= 1 or (who.size == when.size == 1):
        return transposed > upright
    corner = table.headings[0]
    if any(corner.closeness(name) for name in (*TURBINE_NAMES, *_WHEN_NAMES)):
        return any(corner.closeness(name) for name in _WHEN_NAMES)
    if upright == transposed:
        raise InputError(
            f"{table.place}: is ambiguous: turbines and periods have the same labels; "
            "head the first column 'turbine' or 'period'"
        )
    return transposed > upright


def _is_aside(table: Table, column: int, across: _Axis) -> bool:
    """A column of remarks, an index, or a second way to say the row's label."""
    each = table.headings[column]
    if across.position(each.text) >= 0:
        return False
    if not each.text or any(each.closeness(name) for name in (*TURBINE_NAMES, *_WHEN_NAMES)):
        return True
    return period_number(each.text) is None and not any(map(cells.readings, table.columns[column]))
