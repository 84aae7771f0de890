"""Reading a file as a table: separating its titles, its header and its data, and turning the rows into columns."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import attrs

from windpm_core.errors import InputError
from windpm_core.tables import cells, workbooks
from windpm_core.tables.cell_units import with_cell_units
from windpm_core.tables.delimited import SPACES, split_text
from windpm_core.tables.files import GUESSED_ENCODING, decoded, read_bytes, split_sheet
from windpm_core.tables.foreign import refuse_foreign_text
from windpm_core.tables.headers import find_header, is_comment, is_unit_row
from windpm_core.tables.headings import Heading, HeadingCounter, heading, heading_counter
from windpm_core.tables.limits import HEADER_WITHIN, RowLimit, Rows
from windpm_core.tables.table import Spelling, Table
from windpm_core.tables.workbooks import merges
from windpm_core.tables.workbooks.merges import Merge
from windpm_core.tables.workbooks.worksheets import Sheet
from windpm_core.wording import counted, listed

_PARSED: ContextVar[dict[object, Table] | None] = ContextVar("parsed", default=None)


class _Sections(NamedTuple):
    """The parts of a table, from the top down. `units` is empty if there is no row of units."""

    titles: list[list[str]]
    header: list[str]
    units: list[str]
    body: Rows


@contextmanager
def parsing_once() -> Iterator[None]:
    """Within this block, a file that has not changed is parsed only once. Thirty years of weather take seconds."""
    token = _PARSED.set({})
    try:
        yield
    finally:
        _PARSED.reset(token)


def read_table(
    path: Path,
    expect: Iterable[str] = (),
    *,
    sheets: Iterable[str] = (),
    spelling: Spelling | None = None,
    most: RowLimit | None = None,
) -> Table:
    """Read a table from delimited text, such as CSV, or from a sheet of an .xlsx workbook.

    The encoding, the delimiter and the header row are detected. Empty rows, empty columns and comment rows are
    dropped. The cells stay text until a method of the table, such as `numbers`, parses them.

    Args:
        path: The file, which may be gzipped. `book.xlsx#name` selects a sheet.
        expect: Headings that the table may have. They help to find the header row, the delimiter and the sheet.
            None of them has to be present: use `Table.require` for that.
        sheets: Names of sheets to try, in order, if `path` is a workbook and selects no sheet. If none exists, the
            visible sheet with the most headings from `expect` is read.
        spelling: The decimal mark, date order and encoding, for files that leave them unclear.
        most: A limit on the number of rows, as a `windpm_core.tables.limits.RowLimit`. By default, it is 6 million.

    Returns:
        The table. It may already have faults, such as a row with too many cells, so call its `check` method when you
        have read the columns.

    Raises:
        InputError: If the file is missing, unreadable, empty or too large, or if the sheet is unknown or ambiguous.
    """
    file, name = split_sheet(Path(path))
    given = (read_bytes(file), file, name, tuple(expect), tuple(sheets), spelling or Spelling(), most or RowLimit())
    if (parsed := _PARSED.get()) is None:
        return _parse(*given)
    if given not in parsed:
        parsed[given] = _parse(*given)
    # Its reader adds faults and notes to a table, and may replace a column.
    kept = parsed[given]
    lists = {key: list(getattr(kept, key)) for key in ("headings", "columns", "faults", "notes")}
    return attrs.evolve(kept, currencies={}, **lists)  # type: ignore[arg-type]


def _parse(
    data: bytes,
    file: Path,
    name: str | None,
    expect: Sequence[str],
    sheets: Sequence[str],
    spelling: Spelling,
    most: RowLimit,
) -> Table:
    count_expected = heading_counter(expect)
    if workbooks.is_workbook(data, file):
        sheet = workbooks.chosen_sheet(data, file, name, sheets, count_expected, most)
        return _sheet_table(sheet, file, count_expected, spelling)
    text, encoding = decoded(data, file, spelling.encoding, advice="; export the table as CSV")
    refuse_foreign_text(text, file)
    if name is not None:
        raise InputError(f"{file}: is not an .xlsx workbook, so it has no sheet '{name}'")
    table = text_table(text, file, count_expected, spelling, most)
    if encoding == GUESSED_ENCODING != spelling.encoding and (
        word := re.search(r"\w{0,20}[^\0-\x7f€\xa0]\w{0,20}", text)
    ):
        table.notes.append(f"{file}: read as Windows-1252; if '{word[0]}' looks wrong, set encoding in [farm]")
    return table


def text_table(text: str, file: Path, count_expected: HeadingCounter, spelling: Spelling, most: RowLimit) -> Table:
    """Build a table from the delimited text of a file."""
    rows, delimiter = split_text(text, file, count_expected, most)
    sections = _sections(rows, str(file), delimiter, count_expected)
    table = _table(sections, file, str(file), delimiter, spelling)
    table.faults += islice(_misaligned_rows(sections.body, len(sections.header), delimiter, str(file)), 100)
    return table


def _sheet_table(sheet: Sheet, file: Path, count_expected: HeadingCounter, spelling: Spelling) -> Table:
    """Build a table from a sheet, with a note on each part that the user may see differently."""
    sections = _sections(sheet.rows, sheet.place, None, count_expected, sheet.merges)
    body, captions = merges.filled(sheet.rows, sheet.merges, sections.body, sections.header)
    table = _table(sections._replace(body=body), file, sheet.place, None, spelling)
    table.notes += sheet.notes(body, sections.header)
    if captions:
        texts = listed([f"'{cells.shortened(''.join(sheet.rows[number]))}' in row {number}" for number in captions])
        table.notes.append(f"{sheet.place}: a text that is merged across the whole table is left out: {texts}")
    return table


def _sections(
    rows: Rows, place: str, delimiter: str | None, count_expected: HeadingCounter, merged: Sequence[Merge] = ()
) -> _Sections:
    """Divide a file's rows into the parts of a table. `delimiter` is None for a sheet."""
    if not rows:
        raise InputError(f"{place}: is empty")
    numbers = list(rows)
    at, stand_in = find_header([rows[number] for number in numbers[:HEADER_WITHIN]], delimiter, count_expected)
    if stand_in is None:
        block = merges.header_rows(rows, merged, numbers[at])
        at = numbers.index(block[-1])
    titles = [[cell.strip() for cell in rows[number] if cell.strip()] for number in numbers[:at]]
    header, below = (rows[numbers[at]], numbers[at + 1 :]) if stand_in is None else (stand_in, numbers[at:])
    units = rows[below.pop(0)] if below and is_unit_row(rows[below[0]], header) else []
    # Concatenated files repeat their header and units.
    body = {
        number: row
        for number in below
        if (row := rows[number]) != header and row != units and not ("#" in row[0] and is_comment(row, delimiter))
    }
    if merged and stand_in is None:
        header = merges.joined_header(rows, merged, block, body, count_expected)
    if delimiter == SPACES:
        header, units = (row[1:] if row[:1] == ["#"] else row for row in (header, units))
    return _Sections(titles, header, units, body)


def _table(sections: _Sections, file: Path, place: str, delimiter: str | None, spelling: Spelling) -> Table:
    """Turn the rows into columns, without the empty ones. `delimiter` is None for a sheet."""
    titles, header, units, body = sections
    table = Table(file, place, [], [], list(body), titles, spelling, point_by_default=delimiter in (",", SPACES))
    for texts in _columns([header, units, *body.values()], strip=delimiter not in (None, SPACES)):
        if any(texts):
            name, column, remark = with_cell_units(_heading(*texts[:2]), texts[2:], in_sheet=delimiter is None)
            table.headings.append(name)
            table.columns.append(column)
            table.notes += [f"{place}, column '{cells.shortened(texts[0])}': {remark}"] if remark else []
    return table


def _columns(rows: list[list[str]], *, strip: bool) -> Iterator[list[str]]:
    """Yield the cells of each column. A short row gets empty cells."""
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) if len(row) < width else row for row in rows]
    # This is faster than `zip`, whose iterator for each row keeps the garbage collector busy.
    for column in range(width):
        texts = map(itemgetter(column), rows)
        yield list(map(str.strip, texts) if strip else texts)


def _heading(name: str, unit: str) -> Heading:
    """Parse a heading. A unit from the row below is treated as if it followed the name in brackets."""
    text, unit = cells.unescaped(name), unit.strip("#()[]-")
    if text and unit:
        return heading(f"{text} ({unit})")
    # These keep their class: `Semana 7` is still the number 7, and a formula still explains why it has no value.
    is_special = isinstance(name, cells.FormattedNumber | cells.UncalculatedFormula) and name == text
    return heading(text)._replace(text=name) if is_special else heading(text)


def _misaligned_rows(body: Rows, width: int, delimiter: str, place: str) -> Iterator[str]:
    """Yield a fault for each row whose cells do not line up with the header, as after 1,234 without quotes."""
    lengths = Counter(map(len, body.values()))
    if set(lengths) <= {width}:
        return
    usual = lengths.most_common(1)[0][0]
    # If a shifted row's last cell is empty, the row seems to have only an extra delimiter at its end.
    ends_empty = any(not "".join(row[width - 1 :]).strip() for row in body.values())
    for number, row in body.items():
        shifted = len(row) > max(usual, width) and ends_empty and row[width - 1].strip()
        if "".join(row[width:]).strip() or shifted or (delimiter == SPACES and len(row) < min(usual, width)):
            hint = "; a number or name with a comma in it needs quotes" if delimiter == "," else ""
            yield f"{place}, row {number}: has {counted(len(row), 'cell')}, and the header has {width}{hint}"
