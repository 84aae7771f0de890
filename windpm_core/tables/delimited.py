"""Splitting delimited text, such as CSV, into rows of cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from windpm_core.errors import InputError
from windpm_core.tables import limits
from windpm_core.tables.headings import HeadingCounter
from windpm_core.tables.limits import RowLimit, Rows, non_empty_rows

# A comma comes last, since a file with another delimiter may be full of decimal commas.
_DELIMITERS = "\t;|,"
SPACES = " "
COMMENT = re.compile(r"#(?!\s*\d)|(%+|//|!)(\s|$)")
"""The start of a line that may be a comment. A name such as `#1` is none."""
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 2**20


def split_text(text: str, path: Path, count_expected: HeadingCounter, most: RowLimit) -> tuple[Rows, str]:
    """Return the non-empty rows and the delimiter, which is guessed unless a first line `sep=;` states it."""
    text = text.replace("\r\r\n", "\n").replace("\u200b", "")
    if text.startswith("```"):  # A table that was copied from Markdown, with its fence.
        text = re.sub(r"(?m)^```\w*[ \t]*(?=\r?$)", "", text)
    if stated := re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        text = text[stated.end() :]
    limits.check_size(path, max(text.count("\n"), text.count("\r")), limits.ROWS, "rows")
    delimiter = stated[1] if stated and stated[1] in _DELIMITERS else _guess_delimiter(text, count_expected)
    if delimiter == SPACES:
        return non_empty_rows((line.split(maxsplit=limits.COLUMNS) for line in _lines(text)), path, most), delimiter
    limits.check_size(path, text.count(delimiter), limits.CELLS, "cells")

    def lines() -> Iterator[str]:
        for line in _lines(text):
            if len(line) > limits.COLUMNS:
                limits.check_size(path, line.count(delimiter), limits.COLUMNS, "columns")
            yield line

    try:
        return non_empty_rows(_reader(lines(), delimiter, strict=True), path, most), delimiter
    except csv.Error:
        return non_empty_rows(_lenient_rows(lines(), delimiter, path), path, most), delimiter


def _lines(text: str) -> Iterator[str]:
    # StringIO would take four bytes a character.
    return io.TextIOWrapper(io.BytesIO(text.encode(errors="replace") + b"\n"), encoding="utf-8")


def _reader(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _lenient_rows(lines: Iterable[str], delimiter: str, path: Path) -> Iterator[list[str]]:
    """Parse text that has misplaced quotation marks. Refuse it only if a cell then spans several lines."""
    number = 1
    try:
        for row in _reader(lines, delimiter):
            if any("\n" in cell for cell in row):
                raise InputError(f"{path}, row {number}: a quotation mark opens a cell and does not close it")
            number += 1
            yield row
    except csv.Error:
        raise InputError(
            f"{path}, row {number}: a cell is longer than {csv.field_size_limit():,} characters; "
            "is a quotation mark left open?"
        ) from None


def _guess_delimiter(text: str, count_expected: HeadingCounter) -> str:
    """Choose the delimiter that reveals the expected headings, or else one that splits most rows."""
    sample = list(islice(filter(str.strip, _lines(text[:_SAMPLE_CHARACTERS])), _SAMPLE_LINES))
    scores = {}
    for delimiter in _DELIMITERS:
        try:
            rows = list(_reader(sample, delimiter))
        except csv.Error:
            rows = [line.split(delimiter) for line in sample]
        data = [row for row in rows if not (row and COMMENT.match(row[0]))] or rows
        # The commas of a comment say nothing about data that has none.
        top = (rows if any(len(row) > 1 for row in data) else data)[: limits.HEADER_WITHIN]
        names = max((count_expected(row) for row in top if len(row) > 1), default=0)
        scores[delimiter] = (names > 1, _mostly_split(data), names)
    best = max(scores, key=scores.__getitem__)
    if any(scores[best]):
        return best
    # Do not split a single column of names such as `Nord 1` at its spaces.
    words = [line.split(maxsplit=2) for line in sample]
    one_column = any(count_expected([line.strip()]) for line in sample) and all(
        count_expected(row) < 2 for row in words
    )
    return SPACES if _mostly_split([row for row in words if not COMMENT.match(row[0])]) and not one_column else ","


def _mostly_split(rows: list[list[str]]) -> bool:
    """Return whether most rows have several cells. The first half is skipped, because it may hold titles."""
    body = rows[len(rows) // 2 :]
    return sum(len(row) > 1 for row in body) * 2 > len(body)
