"""Opening a site's files, and keeping what the user is told about them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import attrs

from windpm_core import InputError
from windpm_core.tables import Spelling, Table, read_table, resolve_path
from windpm_core.wording import counted
from windpm_plugins.sources.site.parsing.data_files import DataFile
from windpm_plugins.sources.site.parsing.data_rows import chosen_rows, without_remarks, without_units
from windpm_plugins.sources.site.settings import File, Files, Settings


@attrs.define
class Reader:
    """Reads a site's tables, and collects what the user is told about them.

    Args:
        folder: The folder that relative paths start from.
        spelling: The user's settings for numbers, dates and encoding.
        files: The files read so far.
        tables: The tables read so far.
        notes: The warnings so far.
        summary: The lines that `windpm check` prints to say what was read and derived.
        data_files: The files of weather, prices and power curves read so far.
        days: For `release`, `deadline` and `start`: the exact day, by the turbine or the jobs table's row that gives
            it. A farm holds only their periods. The day is NaN where the user gives a period's number.
    """

    folder: Path
    spelling: Spelling
    files: list[Path] = attrs.field(factory=list)
    tables: list[Table] = attrs.field(factory=list)
    notes: list[str] = attrs.field(factory=list)
    summary: list[str] = attrs.field(factory=list)
    data_files: list[DataFile] = attrs.field(factory=list)
    days: dict[str, dict[str, float]] = attrs.field(factory=dict)

    def table(self, name: str, expect: Iterable[str | None], sheet: str, *, needs_rows: bool = True) -> Table:
        """Read the table at the path `name`. `sheet` is the sheet to prefer in a workbook."""
        path = resolve_path(self.folder, name)
        table = read_table(path, filter(None, expect), sheets=[sheet], spelling=self.spelling)
        if needs_rows and not len(table):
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
            table, below, footer = without_remarks(table)
            if footer:
                self.summary.append(
                    f"{table.file.name}: {counted(footer, 'row')} of totals or text at the end left out"
                )
            table, units = without_units(chosen_rows(table, own.rows))
            opened.append(DataFile(site, key, own, table, [*below, units]))
        self.data_files += opened
        return opened
