"""Opening a site's files, and keeping what the user is told about them."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import attrs
import numpy as np

from windpm_core import InputError
from windpm_core.arrays import Bools
from windpm_core.tables import Spelling, Table, read_table, resolve_path
from windpm_core.wording import counted, unknown
from windpm_plugins.sources.site.data_files import DataFile
from windpm_plugins.sources.site.settings import File, Files, Settings

_NUMBER_OR_TIME = re.compile(r"^\W*\d[\d.,]*(?:[eE][-+]?\d+)?\W*$|\d[-/.:]\w+[-/.:]\d|^\d+:\d\d|^\d{4}-")
_MOST_ROWS_OF_TEXT = 4


@attrs.define
class Reader:
    """Reads a site's tables, and collects what the user is told about them.

    Args:
        folder: The folder that relative paths start from.
        spelling: The user's settings for numbers, dates and encoding.
        files: The files read so far.
        tables: The tables read so far.
        data_files: Those of the tables that hold weather, prices or a power curve.
        notes: The warnings so far.
        summary: The lines that `windpm check` prints to say what was read and derived.
    """

    folder: Path
    spelling: Spelling
    files: list[Path] = attrs.field(factory=list)
    tables: list[Table] = attrs.field(factory=list)
    data_files: list[DataFile] = attrs.field(factory=list)
    notes: list[str] = attrs.field(factory=list)
    summary: list[str] = attrs.field(factory=list)

    def table(self, name: str, expect: Iterable[str | None], sheet: str) -> Table:
        """Read the table at the path `name`, which must have rows. `sheet` is the sheet to prefer in a workbook."""
        path = resolve_path(self.folder, name)
        table = read_table(path, filter(None, expect), sheets=[sheet], spelling=self.spelling)
        if not len(table):
            raise InputError(f"{table.place}: has no rows under its header")
        self.files.append(table.file)
        self.tables.append(table)
        self.notes += table.notes
        table.notes = self.notes  # The table may gain more notes while its columns are parsed.
        return table

    def open(self, site: Settings, key: str, files: Files, expect: Sequence[str | None]) -> list[DataFile]:
        """Read the file or files of the parameter `key`, and keep the rows that hold their data."""
        opened = []
        for entry in files if isinstance(files, tuple) else [files]:
            own = File(file=entry) if isinstance(entry, str) else entry
            table = self.table(own.file, [*expect, *attrs.astuple(own.columns), *own.rows], key)
            table, below = self._without_text_rows(table)
            for heading, value in own.rows.items():
                table = table.only(_rows_with(table, table.require(heading), value))
            opened.append(DataFile(site, key, own, table, below))
        self.data_files += opened
        return opened

    def _without_text_rows(self, table: Table) -> tuple[Table, list[list[str]]]:
        """Split off rows of units or remarks before the data, and return them too. Drop remarks after the data."""
        rows = range(len(table))
        first, footer = (_text_rows(table, each[:_MOST_ROWS_OF_TEXT]) for each in (rows, rows[::-1]))
        if not 0 < first + footer < len(table):
            return table, []
        if footer:
            self.summary.append(f"{table.file.name}: {counted(footer, 'row')} of text at the end left out")
        is_data = np.zeros(len(table), dtype=bool)
        is_data[first : len(table) - footer] = True
        return table.only(is_data), [[cells[row] for cells in table.columns] for row in range(first)]


def _text_rows(table: Table, rows: range) -> int:
    """Count the rows up to the first that has a number or a time."""
    has_data = [any(_NUMBER_OR_TIME.search(cells[row]) for cells in table.columns) for row in rows]
    return has_data.index(True) if any(has_data) else 0


def _rows_with(table: Table, column: int, value: str | float) -> Bools:
    """Mark the rows that have the value in a column, as the same text or the same number."""
    cells = dict.fromkeys(table.columns[column])
    number = table.number(value, column) if isinstance(value, str) else value
    same = {
        text
        for text in cells
        if text.casefold() == str(value).casefold() or (number is not None and table.number(text, column) == number)
    }
    if not same:
        raise InputError(f"{table.place}: rows.{table.headings[column].text}: {unknown('value', str(value), cells)}")
    return np.array([text in same for text in table.columns[column]])
