"""A table with typed access to its columns, which collects its faults."""

import codecs
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property
from itertools import chain, compress
from pathlib import Path
from typing import TypeVar

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats
from windpm_core.errors import InputError
from windpm_core.tables import cells, dates
from windpm_core.tables.headings import Heading
from windpm_core.wording import listed, nearest

V = TypeVar("V")
_FAULTS_KEPT = 1000
_UNUSUAL = re.compile(r"[^0-9.,eE+\-\n]")


@attrs.frozen(kw_only=True)
class Spelling:
    """What the user says about files that do not settle it themselves."""

    decimal: str | None = attrs.field(default=None)
    day_first: bool | None = None
    encoding: str | None = attrs.field(default=None)

    @decimal.validator
    def _is_mark(self, _: object, mark: str | None) -> None:
        if mark not in (None, ".", ","):
            raise InputError(f"""decimal is '{mark}'; expected "." or ",\"""")

    @encoding.validator
    def _is_encoding(self, _: object, name: str | None) -> None:
        try:
            "a".encode(codecs.lookup("utf-8" if name is None else name).name)
        except (LookupError, ValueError):
            raise InputError(f"""encoding is '{name}'; expected a name such as "cp1250\"""") from None


@attrs.define(eq=False, slots=False, repr=False)
class Table:
    """Rows and columns count from 0 here. A bad cell adds to `faults` and reads as empty; `check` raises them all."""

    file: Path
    place: str
    """How messages name it: the file, and the sheet of a workbook."""
    headings: list[Heading]
    columns: list[Sequence[str]]
    """Each column's cells, trimmed but otherwise as they stand."""
    row_numbers: Sequence[int]
    """As a spreadsheet shows them."""
    titles: list[list[str]]
    """The rows above the header."""
    spelling: Spelling
    point_by_default: bool
    """Whether 1.234 is a little over one when nothing else in the table says so."""
    faults: list[str] = attrs.field(factory=list)
    notes: list[str] = attrs.field(factory=list)
    _labels: set[int] = attrs.field(factory=set, init=False)
    _doubts: set[str] = attrs.field(factory=set, init=False)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that there is, in any case and with any spaces or unit."""
        for closeness in (2, 1):
            for name in names:
                if found := [i for i, each in enumerate(self.headings) if each.closeness(name) == closeness]:
                    if len(found) > 1:
                        texts = listed([cells.described(self.headings[i].text) for i in found])
                        self.fault(f"{self.place}: more than one column is '{name}': {texts}; keep one")
                    return found[0]
        return None

    def require(self, *names: str) -> int:
        """As `find`, but a missing column is raised at once, with the faults so far."""
        if (column := self.find(*names)) is not None:
            return column
        texts = [cells.shortened(each.text) for each in self.headings if each.text]
        match = nearest(names[0], texts, cutoff=0.75)
        hint = f"is '{match}' meant to be it?" if match else f"its header has {listed(texts)}"
        raise InputError(*self.faults, f"{self.place}: has no column '{names[0]}'; {hint}")

    def texts(self, column: int, *, blanks: bool = False) -> list[str]:
        """Names, as typed."""
        self._labels.add(column)
        found = self.columns[column]
        bad = [cells.is_broken(text) or not (text or blanks) for text in found]
        self.refuse(np.array(bad, dtype=bool), column, "a name")
        return ["" if is_bad else cells.unguarded(text) for text, is_bad in zip(found, bad, strict=True)]

    def numbers(
        self, column: int, *, blanks: bool = False, missing: Collection[str] = (), expected: str = "a number"
    ) -> Floats:
        """Finite numbers. An empty cell, where `blanks` allows it, and any text in `missing` give NaN."""
        found = self.columns[column]
        values = self._plain_numbers(column)
        if values is None:
            values = np.array(self._each(column, lambda text: self.number(text, column)), dtype=float)
        values[np.isinf(values)] = np.nan
        if missing:
            values[[text in missing for text in found]] = np.nan
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if found[row] not in missing and (found[row] or not blanks):
                self.refuse_number(row, column, expected)
        return values

    def flags(self, column: int, *, blanks: bool = False) -> Floats:
        """1 for yes and 0 for no. Where cells are ticked and none says no, an empty one is a no."""
        found = self.columns[column]
        values = np.array(self._each(column, cells.flag), dtype=float)
        empty = np.array([not text for text in found], dtype=bool)
        if empty.any() and not (values == 0).any():
            values[empty] = 0
        self.refuse(np.isnan(values) & ~(empty & blanks), column, "yes or no (1 or 0)")
        return values

    def dates(self, column: int, *, blanks: bool = False) -> list[date | None]:
        """Calendar days. A time of day is left out."""
        days = self._each(column, self.day)
        for row, text in enumerate(self.columns[column]):
            if days[row] is None and (text or not blanks):
                self.refuse_day(row, column, "a date such as 2027-01-31")
        return days

    def number(self, text: str, column: int) -> float | None:
        """A text as a number, if it is one and the table leaves no doubt which."""
        found = cells.readings(text)
        if len(set(found.values())) < 2:
            return found.get(self.spelling.decimal) if self.spelling.decimal else next(iter(found.values()), None)
        return found.get(self._decimal_mark(column, text))

    def day(self, text: str) -> date | None:
        """A text as a date, if it is one and the table leaves no doubt which."""
        return dates.day(text, self._day_orders if self.spelling.day_first is None else [self.spelling.day_first])

    def only(self, rows: Bools) -> "Table":
        """The rows that a mask picks, with the faults so far."""
        columns: list[Sequence[str]] = [list(compress(column, rows)) for column in self.columns]
        return attrs.evolve(self, columns=columns, row_numbers=list(compress(self.row_numbers, rows)))

    def where(self, row: int, column: int) -> str:
        name = self.headings[column].text
        return f"{self.place}, row {self.row_numbers[row]}, " + (
            f"column '{cells.shortened(name)}'" if name else "the column without a heading"
        )

    def fault(self, message: str) -> None:
        if len(self.faults) < _FAULTS_KEPT:
            self.faults.append(message)

    def refuse(self, rows: int | Bools, column: int, expected: str) -> None:
        """Record that a cell, or each cell that a mask picks, is not what was expected."""
        for row in [rows] if isinstance(rows, int) else np.flatnonzero(rows)[:_FAULTS_KEPT].tolist():
            if len(self.faults) < _FAULTS_KEPT:
                found = cells.described(self.columns[column][row])
                self.fault(f"{self.where(row, column)}: found {found}; expected {expected}")

    def refuse_number(self, row: int, column: int, expected: str) -> None:
        text = self.columns[column][row]
        found = cells.readings(text)
        if len(set(found.values())) == 2:
            low, high = sorted(found.values(), key=abs)
            self._ambiguous(
                "number",
                f"{self.where(row, column)}: '{text}' is ambiguous: it may be {low:g} or {high:g}, depending on the "
                """decimal mark; set decimal = "." or decimal = "," in [farm]""",
            )
        elif found and self.spelling.decimal and self.spelling.decimal not in found:
            self.refuse(row, column, f"{expected}, with the decimal mark '{self.spelling.decimal}' that [farm] sets")
        else:
            self.refuse(row, column, expected)

    def refuse_day(self, row: int, column: int, expected: str) -> None:
        text = self.columns[column][row]
        found = dates.readings(text)
        if len(set(found.values())) == 2:
            self._ambiguous(
                "date",
                f"{self.where(row, column)}: '{text}' is ambiguous: it may be {found[True]} or {found[False]}; "
                "write dates as year-month-day, or for a farm's tables set day_first = true or false in [farm]",
            )
        elif found and self.spelling.day_first is not None:
            self.refuse(row, column, f"the {'day' if self.spelling.day_first else 'month'} first, as [farm] says")
        else:
            self.refuse(row, column, "day and month in the same order throughout" if found else expected)

    def check(self) -> None:
        if self.faults:
            raise InputError(*self.faults)

    def _ambiguous(self, kind: str, message: str) -> None:
        """One setting mends every such cell, so only the first is named."""
        if kind not in self._doubts:
            self._doubts.add(kind)
            self.fault(message)

    def _each(self, column: int, read: Callable[[str], V]) -> list[V]:
        """Read each distinct cell once. A workbook's number and its text may look alike, so the type counts."""
        found = self.columns[column]
        keys = list(zip(found, map(type, found), strict=True))
        known = {key: read(key[0]) for key in set(keys)}
        return [known[key] for key in keys]

    def _plain_numbers(self, column: int) -> Floats | None:
        """The fast way, for a column with nothing but digits and one decimal mark."""
        found = self.columns[column]
        joined = "\n".join(found)
        marks = [mark for mark in ".," if mark in joined]
        if len(marks) > 1 or _UNUSUAL.search(joined) or joined.count("\n") >= len(found):
            return None
        if marks and not self._is_decimal_mark(marks[0], joined):
            return None
        found = joined.replace(",", ".").split("\n") if marks == [","] else found
        with suppress(ValueError):
            return np.array([text or "nan" for text in found] if "" in found else found, dtype=float)
        return None

    def _is_decimal_mark(self, mark: str, joined: str) -> bool:
        if self.spelling.decimal:
            return mark == self.spelling.decimal
        if mark == "." and self.point_by_default and not self._has_commas:
            return True
        return len(cells.AMBIGUOUS_LINE.findall(joined)) < joined.count(mark)

    def _decimal_mark(self, column: int, text: str) -> str:
        """The column has the first say, then the other columns of numbers, and last the delimiter."""
        if self.spelling.decimal:
            return self.spelling.decimal
        marks = self._marks[column] or self._shared_marks
        if not marks and self.point_by_default and "." in text:
            return "."
        return next(iter(marks)) if len(marks) == 1 else ""

    @cached_property
    def _has_commas(self) -> bool:
        return any("," in "".join(column) for column in self.columns)

    @cached_property
    def _marks(self) -> list[set[str]]:
        return [cells.decimal_marks(column) for column in self.columns]

    @cached_property
    def _shared_marks(self) -> set[str]:
        # A turbine called 1.2 says nothing about numbers, and nor does a remark.
        return {
            mark
            for column, marks in enumerate(self._marks)
            if marks and column not in self._labels and self._holds_numbers(column)
            for mark in marks
        }

    def _holds_numbers(self, column: int) -> bool:
        sample = [text for text in self.columns[column] if text][:50]
        return sum(bool(cells.readings(text)) for text in sample) * 2 > len(sample)

    @cached_property
    def _day_orders(self) -> set[bool]:
        texts = (text for column, found in enumerate(self.columns) if column not in self._labels for text in found)
        return dates.day_orders(chain(texts, (each.text for each in self.headings)))
