"""Finding the header among a table's first rows, and telling it from titles, comments, units and data."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median_low

from windpm_core.tables import cells, dates
from windpm_core.tables.delimited import COMMENT, SPACES
from windpm_core.tables.headings import HeadingCounter, unit_of

_FIRST_CELL_OF_UNIT_ROW = re.compile(r"|-|units?:?|utc|[(\[].*[)\]]|.*(yyyy|hh:mm).*|(m|km)/[sh]", re.IGNORECASE)
_PROSE = re.compile(r"\b(and|by|curve|example|farm|for|in|is|of|on|positions|the|with)\b", re.IGNORECASE)
_BRACKETED = r"[(\[][^()\[\]]*[)\]]"


def find_header(
    top: list[list[str]], delimiter: str | None, count_expected: HeadingCounter
) -> tuple[int, list[str] | None]:
    """Find the header among the first rows that are not empty. `delimiter` is None for a sheet.

    Returns:
        The header's position and None. If no row is the header: the position of the first row of data, and the
        headings that a comment gives, which are empty texts if none does.
    """
    at = _likeliest(top, count_expected)
    plain = [position for position, row in enumerate(top) if delimiter is None or not COMMENT.match(row[0])]
    if not plain:
        return at, None
    width = Counter(len(top[position]) for position in plain[len(plain) // 2 :]).most_common(1)[0][0]
    # Split at its spaces, a title has as many cells as a header.
    if (at not in plain or delimiter == SPACES) and not _heads_columns(top[at], width, delimiter, count_expected):
        others = [position for position in plain if position != at] or plain
        best = others[_likeliest([top[position] for position in others], count_expected)]
        at = best if at not in plain or _holds_values(top[best]) else at
    if at not in plain or count_expected(top[at]):
        return at, None
    if not all(map(_holds_values, top[at : at + 2])):
        comments = [row for row in top[:at] if COMMENT.match(row[0])]
        lists = _listed_headings(comments, width, delimiter, count_expected)
        return at, next((names for names in lists if count_expected(names) > 1), None)
    while at and _holds_values(top[at - 1]):
        at -= 1
    return at, next(_listed_headings(top[:at], width, delimiter, count_expected), [""] * width)


def is_unit_row(row: Sequence[str], header: Sequence[str]) -> bool:
    """Return whether the row under the header gives the columns' units."""
    first, *rest = (cell.strip() for cell in row)
    if any(text.lstrip()[:1].isdigit() or isinstance(text, cells.WorkbookNumber) for text in row[1:]):
        return False
    if header[0].startswith("#") and first.startswith("#"):
        return len(row) == len(header)
    has_unit = (re.fullmatch(r"[(\[].*[)\]]", text) or unit_of(text.split("/")[0]) for text in rest)
    return bool(_FIRST_CELL_OF_UNIT_ROW.fullmatch(first)) and any(has_unit)


def is_comment(row: Sequence[str], delimiter: str | None) -> bool:
    """Return whether a row among the data is a comment. A row that begins with a name such as `#1` is data."""
    if not re.match(r"#(?!\s*\d)", row[0]) or cells.is_error(row[0]):
        return False
    has_number = any(re.match(r"\s*-?\d", cell) for cell in row[1:])
    return delimiter == SPACES or (row[0].startswith("# ") and not has_number)


def _likeliest(top: list[list[str]], count_expected: HeadingCounter) -> int:
    """Return the position of the first row with the most expected headings and about the data's width."""
    counts = [sum(1 for cell in row if cell.strip()) for row in top]
    usual = median_low(counts[len(counts) // 2 :])
    scores = [
        (names > 1, count * 2 > usual, names, not row[0].startswith("# "), count >= usual - 1, count > 1)
        for row, count, names in zip(top, counts, map(count_expected, top), strict=True)
    ]
    return scores.index(max(scores))


def _heads_columns(row: list[str], width: int, delimiter: str | None, count_expected: HeadingCounter) -> bool:
    """Return whether a row that may be a remark has a heading for each column, as `# time,wind` has."""
    names = row[1:] if row[0] == "#" and delimiter == SPACES else row
    is_split_comment = delimiter == SPACES and COMMENT.match(row[0])
    is_expected = count_expected(names) >= max(len(names) if is_split_comment else 0, 2)
    return (len(names) == width or is_expected) and _are_names(names, count_expected, are_words=delimiter == SPACES)


def _are_names(parts: Sequence[str], count_expected: HeadingCounter, *, are_words: bool) -> bool:
    """Return whether the parts of a remark are headings, and not pieces of a sentence."""
    if any(part.count("(") != part.count(")") for part in parts):
        return False
    if are_words:
        return not any(_PROSE.fullmatch(part) and not count_expected([part]) for part in parts)
    return count_expected(parts) > 1 or not any(len(_PROSE.findall(part)) > 1 for part in parts)


def _listed_headings(
    remarks: list[list[str]], width: int, delimiter: str | None, count_expected: HeadingCounter
) -> Iterator[list[str]]:
    """Yield each list in the remarks that has a heading for every column. The last remark comes first."""
    for remark in reversed(remarks):
        for names in _lists_in((delimiter or SPACES).join(remark)):
            are_words = all(" " not in name for name in names)
            if len(names) == width and _are_names(names, count_expected, are_words=are_words):
                yield names


def _lists_in(remark: str) -> Iterator[list[str]]:
    """Yield the ways to read a remark as a list of headings: after its colon, in its last brackets, or as a whole."""
    remark = remark[:2000].lstrip("#%/! ").strip()
    in_brackets = re.search(rf"\(((?:[^()]|{_BRACKETED})*)\)$", remark)
    for text in filter(None, (remark.partition(": ")[2], in_brackets and in_brackets[1], remark)):
        if len(parts := re.split(r"\s*[,;|\t]\s*(?![^()]*\))", text.strip())) > 1:
            yield parts
        else:
            yield re.findall(rf"[^\s(\[]+(?:\s*{_BRACKETED})?", text)
            yield [part.strip() for part in re.findall(rf"[^()\[\]]+{_BRACKETED}", text)]


def _holds_values(row: Sequence[str]) -> bool:
    """Return whether the row has only numbers, dates and times, and they are not the periods of a matrix."""
    texts = [text.strip() for text in row[:200]]
    counts_periods = len(texts) > 2 and texts[1:] == [str(period) for period in range(1, len(texts))]
    return (
        bool(texts[0])
        and not counts_periods
        and all(
            cells.possible_numbers(text) or dates.possible_days(text) or re.fullmatch(r"[\d:]*", text) for text in texts
        )
    )
