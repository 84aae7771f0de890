"""Separating the data of a table from its remarks, its units and the rows of other series."""

import re
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from windpm_core import InputError
from windpm_core.tables import Table
from windpm_core.tables.cells import FormattedNumber
from windpm_core.wording import unknown
from windpm_plugins.sources.site.parsing.units import POWER, WAVE, WIND, given_unit

_NUMBER_OR_TIME = re.compile(r"^\W*\d[\d.,]*(?:[eE][-+]?\d+)?\W*$|\d[-/.:]\w+[-/.:]\d|^\d+:\d\d|^\d{4}-")
_TOTAL = re.compile(r"(grand )?(total|sum|summe|mean|average|avg|min|max|minimum|maximum)\W*", re.IGNORECASE)
_MOST_REMARKS = 4


def without_remarks(table: Table) -> tuple[Table, list[list[str]], int]:
    """Split off the rows of text before the data, and the rows of text or totals after it.

    Return the data, the rows before it, and the number of rows after it.
    """
    rows = range(len(table))
    before = _count_remarks(table, rows[:_MOST_REMARKS])
    after = _count_remarks(table, rows[::-1][:_MOST_REMARKS], totals=True)
    if not 0 < before + after < len(table):
        return table, [], 0
    is_data = np.zeros(len(table), dtype=bool)
    is_data[before : len(table) - after] = True
    return table.only(is_data), [[cells[row] for cells in table.columns] for row in range(before)], after


def chosen_rows(table: Table, wanted: Mapping[str, str | float]) -> Table:
    """Keep the rows that have the wanted value under each heading, as the same text or the same number."""
    for heading, value in wanted.items():
        column = table.require(heading)
        cells = dict.fromkeys(table.columns[column])
        number = table.number(value, column) if isinstance(value, str) else value
        same = {text for text in cells if text.casefold() == str(value).casefold()}
        same |= {text for text in cells if number is not None and table.number(text, column) == number}
        if not same:
            raise InputError(f"{table.place}: rows.{heading}: {unknown('value', str(value), cells)}")
        table = table.only(np.array([text in same for text in table.columns[column]]))
    return table


def without_units(table: Table) -> tuple[Table, list[str]]:
    """Take off a unit that follows every number of a column, as in `8.5 m/s`. Also return each column's unit."""
    units = [_unit_in_cells(cells) for cells in table.columns]
    if not any(units):
        return table, units
    bare: list[Sequence[str]] = [
        [text.removesuffix(unit).strip() for text in cells] if unit else cells
        for cells, unit in zip(table.columns, units, strict=True)
    ]
    return attrs.evolve(table, columns=bare), units


def _unit_in_cells(cells: Sequence[str]) -> str:
    if isinstance(cells[0], FormattedNumber):  # The table reader has already compared its unit with the heading's.
        return ""
    match = re.fullmatch(r"-?[\d.,]+ ?([a-zA-Z][a-zA-Z/]*)", cells[0])
    unit = match[1] if match and any(given_unit(match[1], quantity) for quantity in (WIND, WAVE, POWER)) else ""
    return unit if unit and all(text.endswith(unit) or not text[:1].isdigit() for text in cells) else ""


def _count_remarks(table: Table, rows: range, *, totals: bool = False) -> int:
    """Count the rows up to the first that holds data: one that has a number or a time, and is no total."""
    for count, row in enumerate(rows):
        is_total = totals and _TOTAL.fullmatch(table.columns[0][row])
        if not is_total and any(_NUMBER_OR_TIME.search(cells[row]) for cells in table.columns):
            return count
    return 0
