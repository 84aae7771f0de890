"""From a table's columns to a farm's, each checked against what the plugins declare."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Floats
from windpm_core.columns import EXPECTED, Column
from windpm_core.errors import InputError
from windpm_core.model.farm import plain_name
from windpm_core.tables import cells, limits
from windpm_core.tables.headings import Heading, Unit, heading, is_money, split_rate, squashed, unit_of
from windpm_core.tables.periods import Periods
from windpm_core.tables.table import Table

_LONGEST_NAME = 200
_TEXT_CHARACTERS = 20_000_000
_SUMS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "average"}


def turbine_names(table: Table, column: int) -> list[str]:
    """A column of distinct names. A faulty one gives an empty text."""
    limits.check_farm_size(table.place, len(table), 1)
    if not len(table):
        raise InputError(f"{table.place}: has no turbines under its header")
    names = table.texts(column)
    rows: dict[str, int] = {}
    for row, name in enumerate(names):
        if len(name) > _LONGEST_NAME:
            table.refuse(row, column, f"a name of at most {_LONGEST_NAME} characters")
        elif name.casefold().rstrip(":").replace(" ", "") in _SUMS:
            table.refuse(row, column, "a turbine, and not a row that sums up the others")
        elif name and (first := rows.setdefault(plain_name(name), row)) != row:
            table.fault(f"{table.where(row, column)}: '{name}' is already in row {table.row_numbers[first]}")
    sound = set(rows.values())
    return [name if row in sound else "" for row, name in enumerate(names)]


class Turbines:
    """Finds a turbine by a name that another program may have spaced or composed in its own way."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        exact = {name: i for i, name in enumerate(names)}
        self._positions = {plain_name(name): i for name, i in exact.items()} | exact

    def position(self, name: str) -> int | None:
        spellings = (name, plain_name(name), cells.guarded(name))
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
    """Every column but those in `skip`: strictly where a plugin reads it, else as numbers if they are, or as text."""
    wanted: dict[str, list[Column]] = {}
    for need in (need for need in needs if need.per in (per, "both")):
        wanted.setdefault(need.name, []).append(need)
    places = {name: column for name in wanted if (column := table.find(name)) is not None}
    # `Crew (vessel)` is crew_vessel, and so it is not also crew.
    exact = {column for name, column in places.items() if table.headings[column].closeness(name) == 2}
    places = {name: at for name, at in places.items() if at not in exact or table.headings[at].closeness(name) == 2}

    found: dict[str, NDArray[Any]] = {}
    for name in sorted(places, key=lambda name: wanted[name][0].kind != "label"):
        column = places[name]
        for need in sorted(wanted[name], key=lambda need: need.is_text):
            if need.is_text:
                found[name] = _texts(table, column, need)
            else:
                unit = table.headings[column]
                found[name] = quantity(table, column, need, periods, scale(table, unit, need, periods, currency))
    for column, each in enumerate(table.headings):
        if each.text and column not in skip and column not in places.values():
            found.setdefault(each.text if each.name in wanted else each.name, _lenient(table, column))
    return found


def quantity(table: Table, column: int, need: Column, periods: Periods, factor: float = 1) -> Floats:
    """A column of the kind that a plugin declares."""
    if need.kind == "flag":
        return table.flags(column, blanks=need.blanks)
    if need.kind == "period":
        found = periods.read(table, column, blanks=need.blanks)
        table.notes += periods.surprises(table, column, found)
        return found
    expected = EXPECTED[need.kind]
    values = table.numbers(column, blanks=need.blanks, expected=expected)
    if factor != 1:
        with np.errstate(over="ignore"):
            # Rounding takes off what the conversion alone added: 1100 kW is 1.1 MW.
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


def scale(table: Table, given: Heading, need: Column, periods: Periods, currency: str = "") -> float:
    """What turns values in a heading's unit into the unit of a plugin's column."""
    if not given.unit or need.kind in ("flag", "period") or given.closeness(need.name) == 2:
        return 1
    stated, *per = split_rate(given.unit)
    have, want = unit_of(stated), unit_of(heading(need.name).unit)
    place = f"{table.place}: '{cells.shortened(given.text)}' is in {cells.shortened(given.unit)}"
    # `(peak)` is a remark, but `(working days)` is a unit that nothing here knows.
    is_remark = have is None and not any(map(unit_of, re.findall(r"\w{2,}", stated)))
    if want:
        expected = heading(need.name).unit
        if squashed(given.stem) == squashed(need.name):  # The name has its own unit, as in `demand_mw (peak)`.
            if is_remark or have == want:
                return 1
        elif have and have.measures == want.measures:
            return have.size / want.size
    elif need.kind == "length":
        expected = "periods"
        if have and have.measures == "time":
            if not periods.hours:
                table.notes.append(f"{place}, which are taken to be the periods, since those have no dates")
            return have.size / (periods.hours or have.size)
        if is_remark:
            return 1
    else:
        expected = f"plain figures for each period{f', with money in {currency}' if currency else ''}"
        rate = unit_of(per[0]) if per else None
        per_period = not (rate and rate.measures == "time" and periods.hours not in (None, rate.size))
        if per_period and (factor := 1 if is_remark else _multiple(have, currency)):
            return factor
    table.fault(f"{place}, which cannot be converted for '{need.name}'; expected {expected}")
    return 1


def _multiple(unit: Unit | None, currency: str) -> float | None:
    """The factor for a column whose name states no unit, if the heading's suits it."""
    if unit and is_money(unit):
        ours = unit_of(currency) or Unit(unit.measures, 1)
        same = ours.measures == unit.measures or {ours.measures, unit.measures} == {"$", "usd"}
        return unit.size / ours.size if same else None
    if unit and (unit.measures == "time" or unit.size == 1):
        return 1
    return unit.size if unit and unit.measures == "number" else None


def _texts(table: Table, column: int, need: Column) -> NDArray[np.str_]:
    if need.kind == "label":
        texts = table.texts(column, blanks=need.blanks)
    else:
        texts = [_profile(table, row, column, need) for row in range(len(table))]
    # NumPy gives every text the room of the longest.
    limits.check_size(table.place, max(map(len, texts)) * len(texts), _TEXT_CHARACTERS, f"characters in '{need.name}'")
    return np.array(texts, dtype=str)


def _profile(table: Table, row: int, column: int, need: Column) -> str:
    text = table.columns[column][row]
    parts = [text] if isinstance(text, cells.Exact) else re.split(r",?\s+|\s*[;|]\s*", text.strip("[]"))
    values = [table.number(part, column) for part in parts]
    if not all(value is not None and 0 <= value < np.inf for value in values):
        if text or not need.blanks:
            table.refuse(row, column, EXPECTED["profile"])
        return ""
    return " ".join(repr(value).removesuffix(".0") for value in values)


def _lenient(table: Table, column: int) -> NDArray[Any]:
    found = table.columns[column]
    if not any(re.match(r"0\d", text) or " " in text for text in found):
        with suppress(ValueError):
            return np.array([_number(table, text, column) for text in found])
    return np.array([cells.unguarded(text)[: _TEXT_CHARACTERS // limits.TURBINES] for text in found], dtype=str)


def _number(table: Table, text: str, column: int) -> float:
    value = table.number(text, column) if text else np.nan
    if value is None or np.isinf(value):
        raise ValueError(text)
    return value
