"""Reading a file as a table: choosing the sheet, finding the header, and separating the data from other rows."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from pathlib import Path
from statistics import median_low

from windpm_core.errors import InputError
from windpm_core.tables import cells, workbooks
from windpm_core.tables.delimited import SPACES, HeadingCounter, split_text
from windpm_core.tables.files import GUESSED_ENCODING, decoded, read_bytes, split_sheet
from windpm_core.tables.headings import Heading, heading, normalised, unit_of
from windpm_core.tables.limits import HEADER_WITHIN, RowLimit, Rows
from windpm_core.tables.table import Spelling, Table
from windpm_core.wording import counted, listed, unknown

_FIRST_CELL_OF_UNIT_ROW = re.compile(r"|-|units?:?|utc|[(\[].*[)\]]|.*(yyyy|hh:mm).*|(m|km)/[sh]", re.IGNORECASE)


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
    file, sheet = split_sheet(Path(path))
    spelling, count_expected, most = spelling or Spelling(), _heading_counter(expect), most or RowLimit()
    data = read_bytes(file)
    if workbooks.is_workbook(data, file):
        sheet = _chosen_sheet(data, file, sheet, sheets, count_expected)
        rows = workbooks.read_sheet(data, file, sheet, most)
        return _table(rows, file, f"{file}#{sheet}", None, count_expected, spelling)
    if sheet is not None:
        raise InputError(f"{file}: is not an .xlsx workbook, so it has no sheet '{sheet}'")
    text, encoding = decoded(data, file, spelling.encoding)
    rows, delimiter = split_text(text, file, count_expected, most)
    table = _table(rows, file, str(file), delimiter, count_expected, spelling)
    if encoding == GUESSED_ENCODING != spelling.encoding and (
        word := re.search(r"\w{0,20}[^\0-\x7f€\xa0]\w{0,20}", text)
    ):
        table.notes.append(f"{file}: read as Windows-1252; if '{word[0]}' looks wrong, set encoding in [farm]")
    return table


def _heading_counter(expect: Iterable[str]) -> HeadingCounter:
    names = {spelling for name in expect for spelling in (normalised(name), normalised(heading(name).stem))}

    def count_expected(row: Sequence[str]) -> int:
        words = [cell for cell in row[:200] if len(cell) < 100 and not cell[:1].isdigit()] if names else []
        return len(names & {normalised(part) for cell in words for part in (cell, heading(cell).stem)})

    return count_expected


def _chosen_sheet(
    data: bytes, file: Path, sheet: str | None, usual: Iterable[str], count_expected: HeadingCounter
) -> str:
    """Choose `sheet`, or else the first of `usual` that exists, or else the sheet with the most expected headings."""
    visible = workbooks.sheet_names(data, file)
    by_key = {normalised(name): name for name in visible} | {name: name for name in visible}
    for wanted in usual if sheet is None else [sheet]:
        if name := by_key.get(wanted) or by_key.get(normalised(wanted)):
            return name
    if sheet is not None:
        raise InputError(f"{file}: {unknown('sheet', sheet, visible)}")
    scores = {}
    for name in filter(visible.get, visible):
        if top := list(islice(workbooks.read_sheet(data, file, name, RowLimit()).values(), HEADER_WITHIN)):
            scores[name] = max(map(count_expected, top))
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(f"{file}: has the sheets {listed(list(scores))}; say which, as in {file.name}#{best[0]}")
    if not best:
        raise InputError(f"{file}: is empty")
    return best[0]


def _table(
    rows: Rows, file: Path, place: str, delimiter: str | None, count_expected: HeadingCounter, spelling: Spelling
) -> Table:
    """Build a table from a file's rows, without its empty columns. `delimiter` is None for a sheet."""
    if not rows:
        raise InputError(f"{place}: is empty")
    titles, header, units, body = _sections(rows, delimiter, count_expected)
    faults = [] if delimiter is None else list(islice(_misaligned_rows(body, len(header), delimiter, place), 100))

    columns: list[Sequence[str]] = list(zip_longest(header, units, *body.values(), fillvalue=""))
    if delimiter not in (None, SPACES):
        columns = [list(map(str.strip, column)) for column in columns]
    columns = [column for column in columns if any(column)]
    return Table(
        file,
        place,
        [_heading(*column[:2]) for column in columns],
        [column[2:] for column in columns],
        list(body),
        titles,
        spelling,
        point_by_default=delimiter in (",", SPACES),
        faults=faults,
    )


def _sections(
    rows: Rows, delimiter: str | None, count_expected: HeadingCounter
) -> tuple[list[list[str]], list[str], list[str], Rows]:
    """Divide the rows into the titles, the header, the row of units (empty if there is none) and the data."""
    numbers = list(rows)
    at = _header_position([rows[number] for number in numbers[:HEADER_WITHIN]], count_expected)
    titles = [[cell.strip() for cell in rows[number] if cell.strip()] for number in numbers[:at]]
    header, below = rows[numbers[at]], numbers[at + 1 :]
    units = rows[below.pop(0)] if below and _is_unit_row(rows[below[0]], header) else []
    # Concatenated files repeat their header and units.
    body = {
        number: row
        for number in below
        if (row := rows[number]) != header and row != units and not ("#" in row[0] and _is_comment(row, delimiter))
    }
    if delimiter == SPACES:
        header, units = (row[1:] if row[:1] == ["#"] else row for row in (header, units))
    return titles, header, units, body


def _heading(name: str, unit: str) -> Heading:
    """Parse a heading. A unit from the row below is treated as if it followed the name in brackets."""
    name, unit = cells.unescaped(name), unit.strip("#()[]-")
    return heading(f"{name} ({unit})" if name and unit else name)


def _header_position(top: list[list[str]], count_expected: HeadingCounter) -> int:
    """Return the position of the header: the first row with the most expected headings and about the data's width."""
    counts = [sum(1 for cell in row if cell.strip()) for row in top]
    usual = median_low(counts[len(counts) // 2 :])
    scores = [
        (names > 1, count * 2 > usual, names, not row[0].startswith("# "), count >= usual - 1, count > 1)
        for row, count, names in zip(top, counts, map(count_expected, top), strict=True)
    ]
    return scores.index(max(scores))


def _is_unit_row(row: Sequence[str], header: Sequence[str]) -> bool:
    first, *rest = (cell.strip() for cell in row)
    if any(text[:1].isdigit() for text in rest):
        return False
    if header[0].startswith("#") and first.startswith("#"):
        return len(row) == len(header)
    is_unit = (re.fullmatch(r"[(\[].*[)\]]", text) or unit_of(text.split("/")[0]) for text in rest)
    return bool(_FIRST_CELL_OF_UNIT_ROW.fullmatch(first)) and any(is_unit)


def _is_comment(row: Sequence[str], delimiter: str | None) -> bool:
    """Return whether the row is a comment. A row that begins with a name such as `#1` is data."""
    if not re.match(r"#(?!\s*\d)", row[0]) or cells.is_error(row[0]):
        return False
    has_number = any(re.match(r"\s*-?\d", cell) for cell in row[1:])
    return delimiter == SPACES or (row[0].startswith("# ") and not has_number)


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
