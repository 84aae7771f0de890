"""From text to rows of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from windpm_core.errors import InputError
from windpm_core.tables import limits

Rows = list[list[str]]
# A comma comes last, since a file with another delimiter may be full of decimal commas.
_DELIMITERS = "\t;|,"
SPACES = " "
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 2**20


def split_text(text: str, path: Path, known_names: Callable[[Sequence[str]], int]) -> tuple[Rows, str]:
    """Every row, empty ones too, and the delimiter. `known_names` counts the expected headings in a row."""
    text = text.replace("\r\r\n", "\n").replace("\u200b", "")
    if stated := re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        text = text[stated.end() :]
    delimiter = stated[1] if stated and stated[1] in _DELIMITERS else _delimiter(text, known_names)
    limits.check_size(path, max(text.count("\n"), text.count("\r")), limits.ROWS, "rows")
    if delimiter == SPACES:
        return _split_on_spaces(text, path), delimiter
    limits.check_size(path, text.count(delimiter), limits.CELLS, "cells")
    try:
        return list(_reader(text, delimiter, strict=True)), delimiter
    except csv.Error:
        return _with_stray_quotes(text, delimiter, path), delimiter


def _reader(text: str, delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _split_on_spaces(text: str, path: Path) -> Rows:
    rows, cells = [], 0
    for line in io.StringIO(text, newline=None):
        rows.append(line.split(maxsplit=limits.COLUMNS))
        cells += len(rows[-1])
        limits.check_size(path, cells, limits.CELLS, "cells")
    return rows


def _with_stray_quotes(text: str, delimiter: str, path: Path) -> Rows:
    """A quote in the wrong place is harmless unless it swallows the lines after it."""
    rows: Rows = []
    try:
        for row in _reader(text + "\n", delimiter):
            if any("\n" in cell or "\r" in cell for cell in row):
                raise InputError(f"{path}, row {len(rows) + 1}: a quotation mark opens a cell and does not close it")
            rows.append(row)
    except csv.Error:
        raise InputError(
            f"{path}, row {len(rows) + 1}: a cell is longer than {csv.field_size_limit():,} characters; "
            "is a quotation mark left open?"
        ) from None
    return rows


def _delimiter(text: str, known_names: Callable[[Sequence[str]], int]) -> str:
    """The one that brings out the expected headings, or else the one that splits most rows."""
    lines = (line for line in io.StringIO(text[:_SAMPLE_CHARACTERS], newline=None) if line.strip())
    sample = list(islice(lines, _SAMPLE_LINES))
    merits = {}
    for delimiter in _DELIMITERS:
        try:
            rows = list(_reader("".join(sample), delimiter))
        except csv.Error:
            rows = [line.split(delimiter) for line in sample]
        body = rows[len(rows) // 2 :]
        splits_most = sum(len(row) > 1 for row in body) * 2 > len(body)
        names = max((known_names(row) for row in rows if len(row) > 1), default=0)
        merits[delimiter] = (names > 1, splits_most, names)
    best = max(merits, key=merits.__getitem__)
    body_lines = sample[len(sample) // 2 :]
    spaced = sum(len(line.split(maxsplit=2)) > 1 for line in body_lines) * 2 > len(body_lines)
    if any(merits[best]):
        return best
    return SPACES if spaced and not any(known_names([line.strip()]) for line in sample[:1] if " " not in line) else ","
