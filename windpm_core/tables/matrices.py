"""Reading a matrix: a value for each turbine and period, matched by labels and not by position.

In wide form, the table has a row per turbine or a row per period. In long form, it has a row per value.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.columns import EXPECTED, Column
from windpm_core.errors import InputError
from windpm_core.tables import cells, dates
from windpm_core.tables.cell_units import SHORTENED, agrees
from windpm_core.tables.conversions import unit_factor
from windpm_core.tables.farms import TurbineIndex, read_quantity
from windpm_core.tables.headings import (
    DATE_NAMES,
    JOB_NAMES,
    PERIOD_NAMES,
    TURBINE_NAMES,
    Heading,
    heading,
    normalised,
    stated_unit,
    units_in,
)
from windpm_core.tables.periods import Periods, period_number
from windpm_core.tables.reading import read_table
from windpm_core.tables.table import Spelling, Table
from windpm_core.wording import listed, period_ranges, unknown

_PERIOD_OR_DATE_NAMES = (*PERIOD_NAMES, *DATE_NAMES)
_MAX_FAULTS = 30


class _Axis:
    """The turbines, the jobs or the periods, as labels along one side of a matrix."""

    def __init__(self, table: Table, turbines: TurbineIndex, periods: Periods, noun: str) -> None:
        self.table, self.turbines, self.periods, self.noun = table, turbines, periods, noun
        self.of_turbines = noun != "period"
        self.size = len(turbines.names) if self.of_turbines else periods.count

    def position(self, label: str) -> int:
        """Return the label's position from 0, or -1 if it is unknown. A unit may follow it, as in `A1 (kW)`."""
        position = self.exact_position(label)
        return self.exact_position(bare) if position < 0 and (bare := _without_unit(label)) != label else position

    def exact_position(self, label: str) -> int:
        """Return the position of a label that has no unit, or -1 if it is unknown."""
        if self.of_turbines:
            position = self.turbines.position(label)
            return -1 if position is None else position
        period = self.periods.named(label, self.table)
        return period - 1 if period and period <= self.size else -1

    def positions(self, labels: Sequence[str], where: Callable[[int], str], *, once: bool = True) -> Ints:
        """Return the position of each label, and record faults for unknown, missing and (with `once`) repeated ones."""
        known = {label: self.position(label) for label in set(labels)}
        found = np.array([known[label] for label in labels], dtype=np.int64)
        first_unknown = {labels[at]: at for at in reversed(np.flatnonzero(found < 0).tolist())}
        for at in sorted(first_unknown.values())[:_MAX_FAULTS]:
            self.table.fault(f"{where(at)}: {self._unknown(labels[at])}")
        for at in _repeats(found) if once else ():
            self.table.fault(f"{where(at)}: {self.names([int(found[at])])} is given twice")
        if missing := np.setdiff1d(np.arange(self.size), found).tolist():
            self.table.fault(f"{self.table.place}: has no values for {self.names(missing)}")
        return found

    def names(self, positions: Sequence[int]) -> str:
        """List the turbines or periods at these positions, for a message."""
        if self.of_turbines:
            return listed([self.turbines.names[position] for position in positions])
        return period_ranges(position + 1 for position in positions)

    def _unknown(self, label: str) -> str:
        if self.of_turbines and label:
            return unknown(self.noun, cells.shortened(label), self.turbines.names)
        if self.periods.dates and len(set(dates.possible_days(label).values())) == 2 and not self.table.day(label):
            return f"'{label}' is ambiguous: day or month may come first; set day_first = true or false in [farm]"
        span = f", or a date from {self.periods.dates[0]} to {self.periods.last_day}" if self.periods.dates else ""
        expected = f"a {self.noun}" if self.of_turbines else f"a period from 1 to {self.size}{span}"
        return f"found {cells.described(label)}; expected {expected}"


def read_matrix(
    path: Path,
    need: Column,
    turbines: Sequence[str],
    periods: Periods,
    *,
    spelling: Spelling | None = None,
    currency: str = "",
    noun: str = "turbine",
) -> tuple[Floats, Table]:
    """Read a matrix in wide or long form.

    Args:
        path: The file or sheet.
        need: The quantity that the matrix holds. It sets the valid values and the unit.
        turbines: The farm's turbines.
        periods: The farm's periods.
        spelling: The decimal mark, date order and encoding, for a file that leaves them unclear.
        currency: The farm's currency. If it is set, a matrix in another currency is refused.
        noun: "job" for a matrix by job. Then `turbines` holds the jobs' names.

    Returns:
        The values, of shape (turbines, periods), and the table that they came from.

    Raises:
        InputError: With all faults of the table.
    """
    key_names = (*JOB_NAMES, *TURBINE_NAMES) if noun == "job" else TURBINE_NAMES
    table = read_table(path, (*key_names, *_PERIOD_OR_DATE_NAMES), sheets=[need.name], spelling=spelling)
    index = TurbineIndex(turbines)
    axes = _Axis(table, index, periods, noun), _Axis(table, index, periods, "period")
    turbine_key, period_key = table.find(*key_names), table.find(*_PERIOD_OR_DATE_NAMES)
    # In wide form, most headings are the labels of turbines or periods.
    labels = sum(max(axis.position(each.text) for axis in axes) >= 0 for each in table.headings)
    if turbine_key is not None and period_key is not None and labels * 2 < len(table.headings) - 2:
        values = _read_long_form(table, need, axes, (turbine_key, period_key), periods, currency)
    else:
        values = _read_wide_form(table, need, axes, (turbine_key or 0, period_key or 0), periods, currency)
    table.check()
    return values, table


def _read_wide_form(
    table: Table, need: Column, axes: tuple[_Axis, _Axis], keys: tuple[int, int], periods: Periods, currency: str
) -> Floats:
    """Read a table with a row per turbine or a row per period. `keys` are the columns that may label the rows."""
    transposed = _is_transposed(table, axes, keys)
    down, across = axes[::-1] if transposed else axes
    key = keys[1] if transposed else keys[0]
    labels = table.columns[key] if transposed else table.texts(key, blanks=True)
    rows = down.positions(labels, lambda row: table.where(row, key))
    columns = [at for at in range(len(table.headings)) if at != key and not _is_extra_column(table, at, across)]
    positions = across.positions([table.headings[at].text for at in columns], lambda _: f"{table.place}, header")
    labelled = {column: position for column, position in zip(columns, positions.tolist(), strict=True) if position >= 0}
    stated = _stated_unit(table, need, table.headings[key].text)
    units = _column_units(table, list(labelled), across, stated)
    factors = {unit: unit_factor(table, unit, need, periods, currency) for unit in dict.fromkeys(units)}
    if len(set(factors.values())) > 1 and not all(unit.unit for unit in units):
        shown = next(unit for unit, factor in factors.items() if factor != 1)
        table.notes.append(f"{table.place}: '{shown.text}' is converted, but the columns that show no unit are not")
    values = np.full((down.size, across.size), np.nan)
    for (column, position), unit in zip(labelled.items(), units, strict=True):
        values[rows[rows >= 0], position] = _read_column(table, column, need, periods, factors[unit])[rows >= 0]
    if need.kind == "flag" and not need.blanks:
        _refuse_empty_flags(table, columns)
    return np.ascontiguousarray(values.T) if transposed else values


def _read_long_form(
    table: Table, need: Column, axes: tuple[_Axis, _Axis], keys: tuple[int, int], periods: Periods, currency: str
) -> Floats:
    """Read a table with a row per value. `keys` are the columns of the turbine and the period."""
    column = _value_column(table, need, keys)
    given = table.headings[column] if table.headings[column].unit else _stated_unit(table, need, "")
    described = (axes[0].noun, table.headings[keys[0]].text, *TURBINE_NAMES, *_PERIOD_OR_DATE_NAMES)
    others = (each for at, each in enumerate(table.headings) if at != column and each.text)
    if unread := [f"'{each.text}'" for each in others if not any(map(each.closeness, described))]:
        table.notes.append(f"{table.place}: nothing reads {listed(unread)}; a matrix holds one quantity")
    names = table.texts(keys[0], blanks=True)
    found = _read_column(table, column, need, periods, unit_factor(table, given, need, periods, currency))
    return _pivot(table, axes, keys, names, found)


def _refuse_empty_flags(table: Table, columns: Sequence[int]) -> None:
    """Refuse empty cells if any cell of the matrix says no. `Table.flags` looks at only one column for that."""
    if any(cells.flag(text) == 0 for text in {text for column in columns for text in table.columns[column]}):
        for column in columns:
            table.refuse(np.array([not text for text in table.columns[column]], dtype=bool), column, EXPECTED["flag"])


def _repeats(found: Ints) -> list[int]:
    """Return the first few indices at which a position occurs again. Negative positions are ignored."""
    repeated = found >= 0
    repeated[np.unique(found, return_index=True)[1]] = False
    return [int(at) for at in np.flatnonzero(repeated)[:_MAX_FAULTS]]


def _stated_unit(table: Table, need: Column, corner: str) -> Heading:
    """Find the matrix's unit in its top left cell, in a title, or in the name of its sheet or file."""
    name = table.place.removeprefix(str(table.file)).removeprefix("#") or table.file.stem
    texts = [corner, *(cell for row in table.titles for cell in row), *[name][: heading(name).closeness(need.name)]]
    for text in texts:
        # A unit of time counts only next to the quantity's name: in `turbine / week`, week is not the unit.
        timed = need.kind == "length" and normalised(heading(need.name).stem) in normalised(text)
        if unit := stated_unit(text, ["time"] if timed else ["power", "energy", "number"]):
            return Heading(text, "", unit)
    return heading("")


def _without_unit(label: str) -> str:
    """Return a label without the unit in brackets at its end."""
    bare, _, unit = label.rpartition(" (")
    return bare if bare and units_in(unit.removesuffix(")")) else label


def _column_units(table: Table, columns: Sequence[int], across: _Axis, stated: Heading) -> list[Heading]:
    """Return the text that gives each column's unit: its own heading, or else `stated`, that of the whole matrix."""
    headings = [table.headings[column] for column in columns]
    units = [stated if across.exact_position(each.text) >= 0 else each for each in headings]
    for own in units if stated.unit else ():
        if not agrees(units_in(own.unit), units_in(stated.unit)):
            table.fault(f"{table.place}: the column '{own.text}' contradicts '{stated.text}'; give one unit")
            break
    return units


def _read_column(table: Table, column: int, need: Column, periods: Periods, factor: float) -> Floats:
    """Read a column of values. Under a title in thousands, a format that shows thousands could count twice."""
    if factor != 1 and not table.headings[column].unit:
        is_shortened = np.array([getattr(text, "unit", "") == SHORTENED for text in table.columns[column]], dtype=bool)
        table.refuse(is_shortened, column, "a number whose format does not divide it, as the matrix states a unit")
    return read_quantity(table, column, need, periods, factor)


def _value_column(table: Table, need: Column, keys: tuple[int, int]) -> int:
    others = [at for at, each in enumerate(table.headings) if at not in keys and each.text]
    return others[0] if len(others) == 1 else table.require(need.name, "value")


def _pivot(table: Table, axes: tuple[_Axis, _Axis], keys: tuple[int, int], names: list[str], found: Floats) -> Floats:
    """Put each row's value at its turbine and period, and record a fault for repeated and missing pairs."""
    turbines, periods = axes
    values = np.full((turbines.size, periods.size), np.nan)
    i = turbines.positions(names, lambda row: table.where(row, keys[0]), once=False)
    t = periods.positions(table.columns[keys[1]], lambda row: table.where(row, keys[1]), once=False)
    placed = (i >= 0) & (t >= 0)
    for row in _repeats(np.where(placed, i * periods.size + t, -1)):
        pair = f"{turbines.names([i[row]])} in {periods.names([t[row]])}"
        table.fault(f"{table.where(row, keys[0])}: {pair} is given twice")
    given = np.zeros(values.shape, dtype=bool)
    given[i[placed], t[placed]] = True
    values[i[placed], t[placed]] = found[placed]
    # A turbine or period with no value at all has already been reported by `positions`.
    gaps = ~given & given.any(axis=0) & given.any(axis=1, keepdims=True)
    for turbine in np.flatnonzero(gaps.any(axis=1))[:_MAX_FAULTS].tolist():
        absent = periods.names(np.flatnonzero(gaps[turbine]).tolist())
        table.fault(f"{table.place}: has no value for {turbines.names([turbine])} in {absent}")
    return values


def _is_transposed(table: Table, axes: tuple[_Axis, _Axis], keys: tuple[int, int]) -> bool:
    """Return whether each row is a period. The labels decide, or the first heading if the labels fit both ways."""
    turbines, periods = axes
    header = {each.text for each in table.headings}
    turbine_labels, period_labels = ({cells.unescaped(text) for text in table.columns[key]} for key in keys)

    def coverage(axis: _Axis, labels: set[str]) -> float:
        return len({axis.position(label) for label in labels} - {-1}) / axis.size

    upright = coverage(turbines, turbine_labels) + coverage(periods, header)
    transposed = coverage(periods, period_labels) + coverage(turbines, header)
    # Numbered turbines also match some periods. If both layouts score high, a missing row could tip the balance.
    if min(upright, transposed) <= 1 or (turbines.size == periods.size == 1):
        return transposed > upright
    corner = table.headings[0]
    if any(corner.closeness(name) for name in (turbines.noun, *TURBINE_NAMES, *_PERIOD_OR_DATE_NAMES)):
        return any(corner.closeness(name) for name in _PERIOD_OR_DATE_NAMES)
    if upright == transposed:
        raise InputError(
            f"{table.place}: is ambiguous: {turbines.noun}s and periods have the same labels; "
            f"head the first column '{turbines.noun}' or 'period'"
        )
    return transposed > upright


def _is_extra_column(table: Table, column: int, across: _Axis) -> bool:
    """Return whether a column holds no values of the matrix, but remarks, an index or a second row label."""
    each = table.headings[column]
    if across.position(each.text) >= 0:
        return False
    if not each.text or any(each.closeness(name) for name in (*TURBINE_NAMES, *_PERIOD_OR_DATE_NAMES)):
        return True
    return period_number(each.text) is None and not any(map(cells.possible_numbers, table.columns[column]))
