"""Merged cells: a value that holds for a whole range, and headings that span several rows or columns."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from windpm_core.tables import limits
from windpm_core.tables.headings import HeadingCounter, heading, units_in
from windpm_core.tables.limits import Rows

_HEADER_ROWS = 3


class Merge(NamedTuple):
    """A merged range, with both ends included. Rows count from 1, and columns from 0."""

    top: int
    bottom: int
    left: int
    right: int

    def value(self, rows: Rows) -> str:
        """Return what the range shows, which is its first cell."""
        return _cell(rows.get(self.top, []), self.left)


def without_covered_cells(rows: Rows, merges: Sequence[Merge], place: str) -> Rows:
    """Empty the cells that a merged range covers. Some spreadsheets keep their old values, which nobody sees."""
    if not merges:
        return rows
    numbers, width, count = list(rows), max(map(len, rows.values()), default=0), 0
    for merge in merges:
        for number in _within(numbers, merge):
            limits.check_size(
                place, count := count + max(min(merge.right, width) - merge.left, 1), limits.CELLS, "merged cells"
            )
            first = merge.left + (number == merge.top)
            rows[number][first : merge.right + 1] = [""] * len(rows[number][first : merge.right + 1])
    return {number: row for number, row in rows.items() if any(row)}


def header_rows(rows: Rows, merges: Sequence[Merge], found: int) -> list[int]:
    """Return the numbers of the rows that form one header with the row `found`, from the top down."""
    block = [found]
    while len(block) < _HEADER_ROWS and (below := _continuation(rows, merges, block[-1])):
        block.append(below)
    while len(block) < _HEADER_ROWS and _is_group_row(rows, merges, block[0] - 1, found):
        block.insert(0, block[0] - 1)
    return block


def joined_header(
    rows: Rows, merges: Sequence[Merge], block: Sequence[int], body: Rows, count_expected: HeadingCounter
) -> list[str]:
    """Return one heading for each column, from the header's rows `block`."""
    # A heading that is merged over an empty column only makes its own column look wider.
    used = {column for row in (rows[block[-1]], *body.values()) for column, text in enumerate(row) if text}
    levels = {number: list(rows[number]) for number in block}
    for merge in (merge for merge in merges if merge.top in levels):
        for column in used.intersection(range(merge.left, merge.right + 1)):
            _put(levels[merge.top], column, merge.value(rows))
    *groups, names = levels.values()
    for level in reversed(groups):
        pairs = zip_longest(level, names, fillvalue="")
        names = [_joined(group, name, names.count(name) > 1, count_expected) for group, name in pairs]
    return names


def filled(rows: Rows, merges: Sequence[Merge], body: Rows, header: Sequence[str]) -> tuple[Rows, list[int]]:
    """Give each data cell of a merged range the range's value.

    Returns:
        The data, and the numbers of the rows that are left out because they are one text across the whole table.
    """
    headed = [column for column, name in enumerate(header) if name]
    numbers, captions = list(body), []
    for merge in merges:
        if merge.top not in body or not (value := merge.value(rows)):
            continue
        columns = headed[bisect_right(headed, merge.left) : bisect_right(headed, merge.right)]
        if columns and merge.left <= headed[0] and merge.right >= headed[-1] > headed[0]:
            captions.append(merge.top)
            continue
        for number in _within(numbers, merge):
            for column in (merge.left, *columns):
                _put(body[number], column, value)
    return {number: body[number] for number in sorted(body.keys() - captions)}, captions


def _continuation(rows: Rows, merges: Sequence[Merge], number: int) -> int | None:
    """Return the next row if it holds the lower part of a header: it has nothing under the first heading."""
    first = next(column for column, text in enumerate(rows[number]) if text)
    below = rows.get(number + 1, [])
    for merge in merges if below else ():
        reaches_down = merge.top <= number < merge.bottom < merge.top + _HEADER_ROWS
        parts = below[merge.left : merge.right + 1]
        is_divided = merge.bottom == number and len(parts) > 1 and all(parts)
        if (reaches_down and merge.left <= first) or (is_divided and not _cell(below, first)):
            return number + 1
    return None


def _is_group_row(rows: Rows, merges: Sequence[Merge], number: int, header: int) -> bool:
    """Return whether a row is the upper part of a header. A title begins at the left edge, and is wide or alone."""
    columns = [column for column, text in enumerate(rows[header]) if text]
    own = [merge for merge in merges if merge.top == number and merge.value(rows)]
    least_end = columns[0 if len(own) == 1 else len(columns) // 2]
    is_title = any(merge.left <= columns[0] and merge.right >= least_end for merge in own)
    return any(merge.bottom > number or not is_title for merge in own)


def _joined(group: str, name: str, is_repeated: bool, count_expected: HeadingCounter) -> str:
    """Join a heading to the one above it: `Crew` over `onshore` is one name, but `Dates` over `Start` is not."""
    if not (group and name):
        return group or name
    if units_in(name.strip("()[]")) and not count_expected([name]):
        return f"{group} ({name.strip('()[]')})"
    known = [both for both in (f"{group} {name}", f"{name} {group}") if count_expected([both])]
    if known or is_repeated:
        return known[0] if known else f"{group} {name}"
    unit = heading(group).unit
    return f"{name} ({unit})" if units_in(unit) and group.endswith((")", "]")) and not heading(name).unit else name


def _within(numbers: Sequence[int], merge: Merge) -> Iterator[int]:
    """Yield those of the sorted row numbers that lie in the range."""
    yield from numbers[bisect_left(numbers, merge.top) : bisect_right(numbers, merge.bottom)]


def _cell(row: Sequence[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _put(row: list[str], column: int, text: str) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = text
