"""From a file to a table: which sheet, which row is the header, and which rows are data."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from pathlib import Path
from statistics import median_low

from windpm_core.errors import InputError
from windpm_core.tables import cells, workbooks
from windpm_core.tables.delimited import SPACES, KnownNames, split_text
from windpm_core.tables.files import GUESSED_ENCODING, decoded, read_bytes, split_sheet
from windpm_core.tables.headings import Heading, heading, squashed, unit_of
from windpm_core.tables.limits import HEADER_WITHIN, Most, Rows
from windpm_core.tables.table import Spelling, Table
from windpm_core.wording import counted, listed, unknown

_BEFORE_UNITS = re.compile(r"|-|units?:?|utc|[(\[].*[)\]]|.*(yyyy|hh:mm).*|(m|km)/[sh]", re.IGNORECASE)


def read_table(
    path: Path,
    expect: Iterable[str] = (),
    *,
    sheets: Iterable[str] = (),
    spelling: Spelling | None = None,
    most: Most | None = None,
) -> Table:
    """Read delimited text, gzipped or not, or a sheet of a workbook (`book.xlsx#sheet`).

    The header is the row with the most of the names in `expect`. `sheets` are names that the table's sheet may have,
    for a path that gives none.
    """
    file, sheet = split_sheet(Path(path))
    spelling, known_names, most = spelling or Spelling(), _counter(expect), most or Most()
    data = read_bytes(file)
    if workbooks.is_workbook(data, file):
        sheet = _chosen_sheet(data, file, sheet, sheets, known_names)
        rows = workbooks.read_sheet(data, file, sheet, most)
        return _table(rows, file, f"{file}#{sheet}", None, known_names, spelling)
    if sheet is not None:
        raise InputError(f"{file}: is not an .xlsx workbook, so it has no sheet '{sheet}'")
    text, encoding = decoded(data, file, spelling.encoding)
    rows, delimiter = split_text(text, file, known_names, most)
    table = _table(rows, file, str(file), delimiter, known_names, spelling)
    if encoding == GUESSED_ENCODING != spelling.encoding and (
        word := re.search(r"\w{0,20}[^\0-\x7f€\xa0]\w{0,20}", text)
    ):
        table.notes.append(f"{file}: read as Windows-1252; if '{word[0]}' looks wrong, set encoding in [farm]")
    return table


def _counter(expect: Iterable[str]) -> KnownNames:
    names = {spelling for name in expect for spelling in (squashed(name), squashed(heading(name).stem))}

    def known_names(row: Sequence[str]) -> int:
        words = [cell for cell in row[:200] if len(cell) < 100 and not cell[:1].isdigit()] if names else []
        return len(names & {squashed(part) for cell in words for part in (cell, heading(cell).stem)})

    return known_names


def _chosen_sheet(data: bytes, file: Path, sheet: str | None, usual: Iterable[str], known_names: KnownNames) -> str:
    visible = workbooks.sheet_names(data, file)
    by_key = {squashed(name): name for name in visible} | {name: name for name in visible}
    for wanted in usual if sheet is None else [sheet]:
        if name := by_key.get(wanted) or by_key.get(squashed(wanted)):
            return name
    if sheet is not None:
        raise InputError(f"{file}: {unknown('sheet', sheet, visible)}")
    merits = {}
    for name in filter(visible.get, visible):
        if top := list(islice(workbooks.read_sheet(data, file, name, Most()).values(), HEADER_WITHIN)):
            merits[name] = max(map(known_names, top))
    best = [name for name, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1:
        raise InputError(f"{file}: has the sheets {listed(list(merits))}; say which, as in {file.name}#{best[0]}")
    if not best:
        raise InputError(f"{file}: is empty")
    return best[0]


def _table(
    rows: Rows, file: Path, place: str, delimiter: str | None, known_names: KnownNames, spelling: Spelling
) -> Table:
    """`delimiter` is None for a sheet."""
    if not rows:
        raise InputError(f"{place}: is empty")
    numbers = list(rows)
    at = _header_position([rows[number] for number in numbers[:HEADER_WITHIN]], known_names)
    titles = [[cell.strip() for cell in rows[number] if cell.strip()] for number in numbers[:at]]
    header, below = rows[numbers[at]], numbers[at + 1 :]
    units = rows[below.pop(0)] if below and _is_unit_row(rows[below[0]], header) else []
    # Files that were joined repeat their header.
    body = {
        number: row
        for number in below
        if (row := rows[number]) != header and row != units and not ("#" in row[0] and _is_comment(row, delimiter))
    }
    if delimiter == SPACES:
        header, units = (row[1:] if row[:1] == ["#"] else row for row in (header, units))
    faults = [] if delimiter is None else list(islice(_misfits(body, len(header), delimiter, place), 100))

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


def _heading(name: str, unit: str) -> Heading:
    """A unit under the header counts as if it stood in brackets after the name."""
    name, unit = cells.unguarded(name), unit.strip("#()[]-")
    return heading(f"{name} ({unit})" if name and unit else name)


def _header_position(top: list[list[str]], known_names: KnownNames) -> int:
    """The first row that is about as wide as the data and has the most expected names."""
    counts = [sum(1 for cell in row if cell.strip()) for row in top]
    usual = median_low(counts[len(counts) // 2 :])
    merits = [
        (names > 1, count * 2 > usual, names, not row[0].startswith("# "), count >= usual - 1, count > 1)
        for row, count, names in zip(top, counts, map(known_names, top), strict=True)
    ]
    return merits.index(max(merits))


def _is_unit_row(row: Sequence[str], header: Sequence[str]) -> bool:
    first, *rest = (cell.strip() for cell in row)
    if any(text[:1].isdigit() for text in rest):
        return False
    if header[0].startswith("#") and first.startswith("#"):
        return len(row) == len(header)
    is_unit = (re.fullmatch(r"[(\[].*[)\]]", text) or unit_of(text.split("/")[0]) for text in rest)
    return bool(_BEFORE_UNITS.fullmatch(first)) and any(is_unit)


def _is_comment(row: Sequence[str], delimiter: str | None) -> bool:
    """A turbine may well be called #1."""
    if not re.match(r"#(?!\s*\d)", row[0]) or cells.is_broken(row[0]):
        return False
    has_number = any(re.match(r"\s*-?\d", cell) for cell in row[1:])
    return delimiter == SPACES or (row[0].startswith("# ") and not has_number)


def _misfits(body: Rows, width: int, delimiter: str, place: str) -> Iterator[str]:
    """Rows whose cells have slipped sideways, as after 1,234 without quotes."""
    lengths = Counter(map(len, body.values()))
    if set(lengths) <= {width}:
        return
    usual = lengths.most_common(1)[0][0]
    # A slip can push out an empty last cell, and then looks like a stray delimiter.
    ends_empty = any(not "".join(row[width - 1 :]).strip() for row in body.values())
    for number, row in body.items():
        slipped = len(row) > max(usual, width) and ends_empty and row[width - 1].strip()
        if "".join(row[width:]).strip() or slipped or (delimiter == SPACES and len(row) < min(usual, width)):
            hint = "; a number or name with a comma in it needs quotes" if delimiter == "," else ""
            yield f"{place}, row {number}: has {counted(len(row), 'cell')}, and the header has {width}{hint}"
