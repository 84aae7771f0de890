"""Converting a table's columns to a farm's columns, with the checks and units that the plugins declare."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Floats
from windpm_core.columns import EXPECTED, Column
from windpm_core.errors import InputError
from windpm_core.model.labelled import plain_name
from windpm_core.tables import cells, limits
from windpm_core.tables.conversions import unit_factor, with_title_units
from windpm_core.tables.headings import heading
from windpm_core.tables.periods import Periods
from windpm_core.tables.table import Table

LONGEST_NAME = 200
_TEXT_CHARACTERS = 20_000_000
_SUMMARY_ROW_NAMES = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "average"}


def turbine_names(table: Table, column: int) -> list[str]:
    """Read a column of distinct turbine names. A bad or repeated name is a fault, and gives an empty text."""
    limits.check_farm_size(table.place, len(table), 1)
    if not len(table):
        raise InputError(f"{table.place}: has no turbines under its header")
    names = table.texts(column)
    rows: dict[str, int] = {}
    hint = '; to give a turbine several jobs, list them in a table of their own, with jobs = "jobs.csv" in [farm]'
    for row, name in enumerate(names):
        if len(name) > LONGEST_NAME:
            table.refuse(row, column, f"a name of at most {LONGEST_NAME} characters")
        elif name.casefold().rstrip(":").replace(" ", "") in _SUMMARY_ROW_NAMES:
            table.refuse(row, column, "a turbine, and not a row that sums up the others")
        elif name and (first := rows.setdefault(plain_name(name), row)) != row:
            table.fault(f"{table.where(row, column)}: '{name}' is already in row {table.row_numbers[first]}{hint}")
            hint = ""
    valid = set(rows.values())
    return [name if row in valid else "" for row, name in enumerate(names)]


class TurbineIndex:
    """Looks up turbines by name, ignoring differences in spacing, Unicode form and formula escaping."""

    def __init__(self, names: Sequence[str]) -> None:
        """Index `names`, which are in the farm's order."""
        self.names = names
        exact = {name: i for i, name in enumerate(names)}
        self._positions = {plain_name(name): i for name, i in exact.items()} | exact

    def position(self, name: str) -> int | None:
        """Return the turbine's position from 0, or None if the name is unknown."""
        spellings = (name, plain_name(name), cells.escaped(name))
        return next((self._positions[each] for each in spellings if each in self._positions), None)


def farm_columns(
    table: Table,
    per: Literal["turbine", "period"],
    needs: Iterable[Column],
    periods: Periods,
    *,
    skip: Collection[int] = (),
    currency: str = "",
) -> dict[str, NDArray[Any]]:
    """Read the columns of a turbines table or a periods table, and record their faults in the table.

    A column that a plugin declares is checked and converted to the declared unit. Any other is kept unchecked, as
    numbers if possible and otherwise as text.

    Args:
        table: The table to read.
        per: What a row of the table stands for.
        needs: The columns that the plugins declare.
        periods: The horizon, to convert dates and lengths of time to periods.
        skip: The positions of undeclared columns to leave out, such as the turbines' names.
        currency: The farm's currency. If it is set, a heading in another currency is a fault.

    Returns:
        An array of shape (rows,) for each column's name.
    """
    wanted = _by_name(needs, per)
    positions = _find_columns(table, wanted)

    headings = with_title_units(table, positions, currency)
    found: dict[str, NDArray[Any]] = {}
    # Labels are read first, so that the table does not infer the decimal mark from them.
    for name in sorted(positions, key=lambda name: wanted[name][0].kind != "label"):
        column = positions[name]
        for need in sorted(wanted[name], key=lambda need: need.is_text):
            if need.is_text:
                found[name] = _texts(table, column, need)
            else:
                factor = unit_factor(table, headings[name], need, periods, currency)
                found[name] = read_quantity(table, column, need, periods, factor)
    for column, each in enumerate(table.headings):
        if column in skip or column in positions.values():
            continue
        if each.text:
            found.setdefault(each.text if each.name in wanted else each.name, _undeclared_column(table, column))
        elif column:  # A first column without a heading is usually a data frame's index.
            table.notes.append(f"{table.place}: nothing reads column {column + 1}, which has no heading")
    return found


def declared_columns(table: Table, per: Literal["turbine", "period"], needs: Iterable[Column]) -> dict[str, int]:
    """Return the position of each column that `farm_columns` reads for a plugin, by the plugin's name for it."""
    return _find_columns(table, _by_name(needs, per))


def headings_of(needs: Iterable[Column]) -> list[str]:
    """Return every heading under which one of these columns may be given."""
    return [name for need in needs for name in (need.name, *need.aliases)]


def known_constants(constants: Mapping[str, float], needs: Sequence[Column]) -> dict[str, float]:
    """Return the constants, with each alias replaced by the name that a plugin reads."""
    names = {need.name for need in needs}
    renamed = dict(constants)
    for need in needs:
        for alias in need.aliases:
            if alias in renamed and alias not in names and need.name not in renamed:
                renamed[need.name] = renamed.pop(alias)
    return renamed


def named_by(headings: Iterable[str]) -> frozenset[str]:
    """Return the names under which a farm may keep the columns with these headings."""
    return frozenset(name for text in headings for name in (text, heading(text).name))


def _by_name(needs: Iterable[Column], per: str) -> dict[str, list[Column]]:
    wanted: dict[str, list[Column]] = {}
    for need in (need for need in needs if need.per in (per, "both")):
        wanted.setdefault(need.name, []).append(need)
    return wanted


def _find_columns(table: Table, wanted: Mapping[str, Sequence[Column]]) -> dict[str, int]:
    """Return the position of each of these columns that the table has."""
    positions = {name: column for name in wanted if (column := table.find(name)) is not None}
    # A heading that matches one name exactly matches no other: `Crew (vessel)` is crew_vessel, and not also crew.
    exact = {column for name, column in positions.items() if table.headings[column].closeness(name) == 2}
    found = {name: at for name, at in positions.items() if at not in exact or table.headings[at].closeness(name) == 2}
    for name in (name for name in wanted if name not in found):
        column = table.find(*(alias for need in wanted[name] for alias in need.aliases))
        # A column `teams` that holds the teams' names means something else.
        is_unlike = column is not None and not wanted[name][0].is_text and _holds_only_words(table.columns[column])
        if column is not None and column not in found.values() and not is_unlike:
            found[name] = column
    return found


def _holds_only_words(texts: Sequence[str]) -> bool:
    return any(texts) and not any(re.search(r"\d", text) or cells.flag(text) is not None for text in texts)


def read_quantity(table: Table, column: int, need: Column, periods: Periods, factor: float = 1) -> Floats:
    """Read a numeric column, multiply it by `factor`, and record a fault for each value that `need` rejects."""
    if need.kind == "flag":
        return table.flags(column, blanks=need.blanks)
    if need.kind == "period":
        found = periods.read(table, column, blanks=need.blanks, last=need.name == "deadline")
        table.notes += periods.surprises(table, column, found)
        return found
    expected = EXPECTED[need.kind]
    values = table.numbers(column, blanks=need.blanks, expected=expected)
    if factor != 1:
        with np.errstate(over="ignore"):
            # Round away the floating-point error of the conversion, so that 1100 kW is exactly 1.1 MW.
            values = np.array([float(f"{value:.15g}") for value in (values * factor).tolist()])
        if need.kind == "length":
            expected += f"; in the heading's unit, that is a multiple of {1 / factor:.6g}"
        else:
            expected += f", once multiplied by {factor:.6g} for its unit"
    if need.kind in ("count", "length"):  # A formula may give 2.9999999999999996.
        values = np.where(np.isclose(values, np.round(values), rtol=0, atol=1e-9), np.round(values), values)
    table.refuse(~need.accepts(values) & ~np.isnan(values), column, expected)
    table.refuse(np.abs(values) > limits.NUMBER, column, f"a number no larger than {limits.NUMBER:g}")
    return values


def _texts(table: Table, column: int, need: Column) -> NDArray[np.str_]:
    if need.kind == "label":
        texts = table.texts(column, blanks=need.blanks)
    else:
        texts = [_profile(table, row, column, need) for row in range(len(table))]
    # In a NumPy array, every text takes as much memory as the longest.
    limits.check_size(table.place, max(map(len, texts)) * len(texts), _TEXT_CHARACTERS, f"characters in '{need.name}'")
    return np.array(texts, dtype=str)


def _profile(table: Table, row: int, column: int, need: Column) -> str:
    """Parse a cell that lists a number for each period of an outage. Return the numbers with spaces between."""
    text = table.columns[column][row]
    parts = [text] if isinstance(text, cells.WorkbookNumber) else re.split(r",?\s+|\s*[;|]\s*", text.strip("[]"))
    values = [table.number(part, column) for part in parts]
    if not all(value is not None and 0 <= value < np.inf for value in values):
        if text or not need.blanks:
            table.refuse(row, column, EXPECTED["profile"])
        return ""
    return " ".join(repr(value).removesuffix(".0") for value in values)


def _undeclared_column(table: Table, column: int) -> NDArray[Any]:
    """Read a column that no plugin declares: as numbers if every cell is one, and otherwise as text."""
    found = table.columns[column]
    typed = (text for text in found if not isinstance(text, cells.FormattedNumber))
    if not any(re.match(r"0\d", text) or " " in text for text in typed):
        with suppress(ValueError):
            return np.array([_number(table, text, column) for text in found])
    return np.array([cells.unescaped(text)[: _TEXT_CHARACTERS // limits.TURBINES] for text in found], dtype=str)


def _number(table: Table, text: str, column: int) -> float:
    value = table.number(text, column) if text else np.nan
    if value is None or np.isinf(value):
        raise ValueError(text)
    return value
