"""Opening an .xlsx workbook, and choosing the sheet that holds a table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from windpm_core.errors import InputError
from windpm_core.tables import limits
from windpm_core.tables.foreign import refuse_foreign_bytes
from windpm_core.tables.headings import HeadingCounter, normalised
from windpm_core.tables.limits import HEADER_WITHIN, RowLimit
from windpm_core.tables.workbooks.worksheets import Sheet, read_sheet
from windpm_core.wording import listed, unknown


def is_workbook(data: bytes, path: Path) -> bool:
    """Return whether the data is an .xlsx workbook. Raise an `InputError` for other known binary formats."""
    refuse_foreign_bytes(data, path)
    return data.startswith(b"PK\x03\x04")


def sheet_names(data: bytes, path: Path) -> dict[str, bool]:
    """Return the name of each sheet, and whether it is visible."""
    refuse_foreign_bytes(data, path)
    with _opened(data, path) as book:
        return _visibility(book)


def chosen_sheet(
    data: bytes, path: Path, name: str | None, usual: Iterable[str], count_expected: HeadingCounter, most: RowLimit
) -> Sheet:
    """Read the sheet `name`, or else the first of `usual` that exists, or else the one with most expected headings.

    A hidden sheet with a usual name is refused if a visible sheet fits as well.
    """
    with _opened(data, path) as book:
        visible, awaits_calculation = _visibility(book), _awaits_calculation(data)

        def read(title: str, limit: RowLimit = most) -> Sheet:
            return read_sheet(book[title], f"{path}#{title}", limit, awaits_calculation=awaits_calculation)

        named = _named(visible, usual if name is None else [name])
        if named and (name or visible[named]):
            return read(named)
        if name is not None:
            raise InputError(f"{path}: {unknown('sheet', name, visible)}")
        titles = [title for title in visible if visible[title] or title == named]
        if len(titles) == 1:
            return read(titles[0])
        tops = {title: list(islice(read(title, RowLimit()).rows.values(), HEADER_WITHIN)) for title in titles}
        return read(_best(path, {title: max(map(count_expected, top)) for title, top in tops.items() if top}, named))


def _visibility(book: Any) -> dict[str, bool]:
    return {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}


def _named(visible: dict[str, bool], names: Iterable[str]) -> str | None:
    """Return the sheet that has the first of these names, ignoring case and punctuation. Visible sheets come first."""
    found = [
        title
        for name in names
        for title in sorted(visible, key=lambda title: title != name)
        if normalised(title) == normalised(name)
    ]
    return next(filter(visible.get, found), found[0] if found else None)


def _best(path: Path, scores: dict[str, int], hidden: str | None) -> str:
    """Return the sheet with the most expected headings. `hidden` is a hidden sheet that has the table's usual name."""
    if not scores:
        raise InputError(f"{path}: is empty")
    if hidden in scores:
        if rivals := [title for title in scores if title != hidden and scores[title] >= min(scores[hidden], 2)]:
            raise InputError(
                f"{path}: the sheet {hidden} is hidden, and {listed(rivals)} may hold the table too; "
                f"say which, as in {path.name}#{max(rivals, key=scores.__getitem__)}"
            )
        return hidden
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(f"{path}: has the sheets {listed(list(scores))}; say which, as in {path.name}#{best[0]}")
    return best[0]


@contextmanager
def _opened(data: bytes, path: Path) -> Iterator[Any]:
    """Open a workbook for reading."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than a member's stated size.
            size = sum(member.file_size for member in archive.infolist())
        limits.check_size(path, size, limits.UNPACKED_BYTES, "bytes unpacked")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            with closing(book):
                yield book
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails anywhere in the zip, XML and openpyxl layers.
        raise InputError(f"{path}: is not a readable .xlsx workbook ({type(error).__name__}: {error})") from None


def _awaits_calculation(data: bytes) -> bool:
    """Return whether the workbook asks to be recalculated when it is opened."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    return bool(re.search(rb'fullCalcOnLoad="(1|true)"', book))
