"""Naming the sheets of a workbook that were not read."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from windpm_core.tables.files import read_bytes
from windpm_core.tables.headings import normalised
from windpm_core.tables.table import Table
from windpm_core.tables.workbooks import sheet_names
from windpm_core.wording import listed


def unread_sheets(tables: Sequence[Table], ignore: Iterable[str], books: Iterable[Path] = ()) -> Iterator[str]:
    """Yield a note for each workbook that has more sheets than were read, so that a misspelt name is noticed.

    Args:
        tables: Every table that was read.
        ignore: The sheets that the user knows to be unused.
        books: Workbooks to look at besides those that the tables came from.
    """
    read, ignored = {table.place for table in tables}, set(map(normalised, ignore))
    for book in dict.fromkeys([*books, *(table.file for table in tables if table.place != str(table.file))]):
        sheets = sheet_names(read_bytes(book), book)
        if unread := [name for name in sheets if f"{book}#{name}" not in read and normalised(name) not in ignored]:
            jobs = "jobs" in map(normalised, unread)
            hint = "; for a jobs table, set jobs in [farm] to see what it lacks, such as a column 'job'" * jobs
            yield f"{book.name}: nothing reads the sheet{'s' * (len(unread) > 1)} {listed(unread)}{hint}"
