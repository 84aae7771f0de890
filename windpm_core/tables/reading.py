"""From a file to a table: which sheet, which row is the header, and which rows are data."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path
from statistics import median_low

from windpm_core.errors import InputError
from windpm_core.tables import cells, limits, workbooks
from windpm_core.tables.delimited import SPACES, Rows, split_text
from windpm_core.tables.files import GUESSED_ENCODING, decoded, read_bytes, split_sheet
from windpm_core.tables.headings import heading, squashed, unit_of
from windpm_core.tables.table import Spelling, Table, headings_of
from windpm_core.wording import listed, unknown

KnownNames = Callable[[Sequence[str]], int]
_HEADER_WITHIN = 100
_COMMENT = re.compile(r"#(?!\s*\d|[A-Z/0]+[!?]?$)")


def read_table(
    path: Path, expect: Iterable[str] = (), *, sheets: Iterable[str] = (), spelling: Spelling | None = None
) -> Table:
    """Read delimited text, gzipped or not, or a sheet of a workbook (`book.xlsx#sheet`).

    The header is the row with the most of the names in `expect`. `sheets` are names that the table's sheet may have,
    for a path that gives none.
    """
    file, sheet = split_sheet(Path(path))
    spelling, known_names = spelling or Spelling(), _counter(expect)
    data = read_bytes(file)
    if workbooks.is_workbook(data, file):
        sheet, rows = _chosen_sheet(data, file, sheet, sheets, known_names)
        return _table(rows, file, f"{file}#{sheet}", None, known_names, spelling)
    if sheet is not None:
        raise InputError(f"{file}: is not an .xlsx workbook, so it has no sheet '{sheet}'")
    text, encoding = decoded(data, file, spelling.encoding)
    rows, delimiter = split_text(text, file, known_names)
    table = _table(rows, file, str(file), delimiter, known_names, spelling)
    if encoding == GUESSED_ENCODING and not spelling.encoding and (word := re.search(r"\w{0,20}[À-ÿ]\w{0,20}", text)):
        table.notes.append(f"{file}: read as Windows-1252; if '{word[0]}' looks wrong, set encoding in [farm]")
    return table


def _counter(expect: Iterable[str]) -> KnownNames:
    names = {spelling for name in expect for spelling in (squashed(name), squashed(heading(name).stem))}

    def known_names(row: Sequence[str]) -> int:
        words = [cell for cell in row[:200] if len(cell) < 100 and not cell[:1].isdigit()] if names else []
        return len(names & {squashed(part) for cell in words for part in (cell, heading(cell).stem)})

    return known_names


def _chosen_sheet(
    data: bytes, file: Path, sheet: str | None, usual: Iterable[str], known_names: KnownNames
) -> tuple[str, Rows]:
    visible = workbooks.sheet_names(data, file)
    by_key = {squashed(name): name for name in visible} | {name: name for name in visible}
    for wanted in usual if sheet is None else [sheet]:
        if name := by_key.get(wanted) or by_key.get(squashed(wanted)):
            return name, workbooks.read_sheet(data, file, name)
    if sheet is not None:
        raise InputError(f"{file}: {unknown('sheet', sheet, visible)}")
    merits = {}
    for name in filter(visible.get, visible):
        if top := list(islice(filter(any, workbooks.read_sheet(data, file, name)), _HEADER_WITHIN)):
            merits[name] = max(map(known_names, top))
    best = [name for name, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1:
        raise InputError(f"{file}: has the sheets {listed(list(merits))}; say which, as in {file.name}#{best[0]}")
    if not best:
        raise InputError(f"{file}: is empty")
    return best[0], workbooks.read_sheet(data, file, best[0])


def _table(
    rows: Rows, file: Path, place: str, delimiter: str | None, known_names: KnownNames, spelling: Spelling
) -> Table:
    """`delimiter` is None for a sheet."""
    filled = [index for index, row in enumerate(rows) if "".join(row).strip()]
    if not filled:
        raise InputError(f"{place}: is empty")
    width = max(len(rows[index]) for index in filled)
    limits.check_table_size(place, len(filled), width)
    at = _header_position([rows[index] for index in filled[:_HEADER_WITHIN]], known_names)
    header = rows[filled[at]]
    below = filled[at + 1 :]
    units = rows[below.pop(0)] if below and _is_unit_row(rows[below[0]], header) else []
    # Files that were joined repeat their header.
    body = [i for i in below if rows[i] != header and rows[i] != units and not _is_comment(rows[i], header, delimiter)]

    faults = [] if delimiter is None else list(islice(_misfits(rows, body, header, delimiter, place), 100))
    if delimiter == SPACES and header[0] == "#":
        header = header[1:]
    padded = [
        row if len(row) == width else row + [""] * (width - len(row))
        for row in (header, units, *(rows[index] for index in body))
    ]
    columns: list[Sequence[str]] = list(zip(*padded, strict=True))
    if delimiter not in (None, SPACES):
        columns = [list(map(str.strip, column)) for column in columns]
    columns = [column for column in columns if any(column)]
    return Table(
        file,
        place,
        headings_of((cells.unguarded(column[0]) for column in columns), (column[1].lstrip("#") for column in columns)),
        [column[2:] for column in columns],
        [index + 1 for index in body],
        [[cell.strip() for cell in rows[index] if cell.strip()] for index in filled[:at]],
        spelling,
        point_by_default=delimiter in (",", SPACES),
        faults=faults,
    )


def _filled(row: Sequence[str]) -> int:
    return sum(1 for cell in row if cell.strip())


def _header_position(top: Rows, known_names: KnownNames) -> int:
    """The first row that is about as wide as the data and has the most expected names."""
    counts = [_filled(row) for row in top]
    usual = median_low(counts[len(counts) // 2 :])
    merits = [
        (names > 1, count * 2 > usual, names, not row[0].startswith("# "), count >= usual - 1)
        for row, count, names in zip(top, counts, map(known_names, top), strict=True)
    ]
    return merits.index(max(merits))


def _is_unit_row(row: Sequence[str], header: Sequence[str]) -> bool:
    texts = [cell.strip() for cell in row]
    if header[0].startswith("#") and _COMMENT.match(texts[0]):
        return len(row) == len(header)
    if any(cells.readings(text) for text in texts[1:]):
        return False
    units = [text for text in texts if re.fullmatch(r"[(\[].*[)\]]|(m|km)/[sh]", text) or unit_of(text.split("/")[0])]
    return bool(units) and not any(re.search(r"^\d|\d$", text) for text in texts)


def _is_comment(row: Sequence[str], header: Sequence[str], delimiter: str | None) -> bool:
    if not row[0].startswith("#") or not _COMMENT.match(row[0]):
        return False
    return delimiter == SPACES or (_filled(row) < _filled(header) and not any(map(cells.readings, row[1:])))


def _misfits(rows: Rows, body: list[int], header: list[str], delimiter: str, place: str) -> Iterable[str]:
    """Rows whose cells have slipped sideways, as after 1,234 without quotes."""
    width = len(header) - (delimiter == SPACES and header[0] == "#")
    odd = [index for index in body if len(rows[index]) != width]
    if not odd:
        return
    usual = Counter(len(rows[index]) for index in body).most_common(1)[0][0]
    # A slip can push out an empty last cell, and then looks like a stray delimiter.
    ends_empty = any(not "".join(rows[index][width - 1 :]).strip() for index in body)
    for index in odd:
        row = rows[index]
        slipped = len(row) > max(usual, width) and ends_empty and row[width - 1].strip()
        if "".join(row[width:]).strip() or slipped or (delimiter == SPACES and len(row) < min(usual, width)):
            hint = "; a number or name with a comma in it needs quotes" if delimiter == "," else ""
            yield f"{place}, row {index + 1}: has {len(row)} cells, and the header has {width}{hint}"
