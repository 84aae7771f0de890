"""A table that parses its columns as names, numbers, flags or dates, and collects the faults it finds."""

import codecs
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property
from itertools import chain, compress
from pathlib import Path

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats
from windpm_core.errors import InputError
from windpm_core.tables import cells, dates
from windpm_core.tables.headings import Heading
from windpm_core.wording import listed, nearest

_FAULTS_KEPT = 1000
_NOT_PLAIN_NUMBER = re.compile(r"[^0-9.,eE+\-\n]")


@attrs.frozen(kw_only=True)
class Spelling:
    """How numbers, dates and text are written, for files that leave it unclear. None means: detect it.

    Args:
        decimal: The decimal mark, "." or ",".
        day_first: True if `03/04/2027` is 3 April, and False if it is 4 March.
        encoding: The encoding of files that are not Unicode, such as "cp1250". By default, it is Windows-1252.

    Raises:
        InputError: If `decimal` or `encoding` is not valid.
    """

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
    """The headings and cells of a table, as `read_table` returns them.

    Look up a column with `find` or `require`, and parse it with `texts`, `numbers`, `flags` or `dates`. A bad cell
    raises nothing: it is read as empty and recorded in `faults`. Call `check` at the end, so that the user sees all
    faults at once. Rows and columns count from 0.

    Args:
        file: The file that was read. A source lists it in `Farm.files`.
        place: The table's name in messages: the file, followed by `#sheet` for a workbook.
        headings: The heading of each column. It has the attributes `text` (as written), `stem` (its words without the
            unit) and `unit`. No method of the table converts units.
        columns: The cells of each column, as unparsed text without surrounding spaces.
        row_numbers: The number of each data row in the file, counted from 1 as in a spreadsheet.
        titles: The non-empty cells of each row above the header.
        spelling: The user's settings for numbers, dates and encoding.
        point_by_default: Whether the point in 1.234 is a decimal point when no other cell shows the decimal mark.
        faults: The error messages recorded so far.
        notes: Warnings for the user, such as a guessed encoding. A source passes them on in `Farm.notes`.
        currencies: For each currency that a column was read in, a description of that column.
    """

    file: Path
    place: str
    headings: list[Heading]
    columns: list[Sequence[str]]
    row_numbers: Sequence[int]
    titles: list[list[str]]
    spelling: Spelling
    point_by_default: bool
    faults: list[str] = attrs.field(factory=list)
    notes: list[str] = attrs.field(factory=list)
    currencies: dict[str, str] = attrs.field(factory=dict)
    _text_columns: set[int] = attrs.field(factory=set, init=False)
    _reported_ambiguities: set[str] = attrs.field(factory=set, init=False)

    def __len__(self) -> int:
        """Return the number of data rows."""
        return len(self.row_numbers)

    def find(self, *names: str) -> int | None:
        """Look up a column by its heading, ignoring case, spaces and punctuation.

        A heading that differs only in its unit matches too, if none matches exactly: `demand_mw` finds `Demand (kW)`.
        If several columns match equally well, a fault is recorded and the first is returned.

        Args:
            *names: The names that the column may have, in order of preference.

        Returns:
            The column's position, or None if there is no such column.
        """
        for closeness in (2, 1):
            for name in names:
                if found := [i for i, each in enumerate(self.headings) if each.closeness(name) == closeness]:
                    if len(found) > 1:
                        texts = listed([cells.described(self.headings[i].text) for i in found])
                        self.fault(f"{self.place}: more than one column is '{name}': {texts}; keep one")
                    return found[0]
        return None

    def require(self, *names: str) -> int:
        """Look up a column that must exist, in the same way as `find`.

        Args:
            *names: The names that the column may have, in order of preference. The error message uses the first.

        Returns:
            The column's position.

        Raises:
            InputError: If there is no such column. The error includes the faults recorded so far.
        """
        if (column := self.find(*names)) is not None:
            return column
        texts = [cells.shortened(each.text) for each in self.headings if each.text]
        if not texts:
            raise InputError(
                *self.faults,
                f"{self.place}: has no header, and so no column '{names[0]}'; add a row of headings above the data",
            )
        match = nearest(names[0], texts, cutoff=0.75)
        hint = f"is '{match}' meant to be it?" if match else f"its header has {listed(texts)}"
        raise InputError(*self.faults, f"{self.place}: has no column '{names[0]}'; {hint}")

    def texts(self, column: int, *, blanks: bool = False) -> list[str]:
        """Read a column of names, exactly as typed: `007` stays `007`.

        Args:
            column: The column's position.
            blanks: Whether cells may be empty. Otherwise an empty cell is a fault.

        Returns:
            A text for each row. It is empty for a bad cell, such as `#N/A`.
        """
        self._text_columns.add(column)
        found = self.columns[column]
        bad = [cells.is_error(text) or not (text or blanks) for text in found]
        self.refuse(np.array(bad, dtype=bool), column, "a name")
        return ["" if is_bad else cells.unescaped(text) for text, is_bad in zip(found, bad, strict=True)]

    def numbers(
        self, column: int, *, blanks: bool = False, missing: Collection[str] = (), expected: str = "a number"
    ) -> Floats:
        """Read a column of finite numbers.

        Args:
            column: The column's position.
            blanks: Whether cells may be empty. Otherwise an empty cell is a fault.
            missing: Texts that mean "no value" and are not faults, such as "NA". They must match exactly.
            expected: What a fault's message says was expected, such as "a wind speed".

        Returns:
            Shape (rows,), in the unit of the file. Empty, missing and bad cells are NaN.
        """
        found = self.columns[column]
        values = self._plain_numbers(column)
        if values is None:
            values = np.array(cells.map_distinct(lambda text: self.number(text, column), found), dtype=float)
        values[np.isinf(values)] = np.nan
        if missing:
            values[[text in missing for text in found]] = np.nan
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if found[row] not in missing and (found[row] or not blanks):
                self.refuse_number(row, column, expected)
        return values

    def flags(self, column: int, *, blanks: bool = False) -> Floats:
        """Read a column of yes or no, also written as 1 or 0, true or false, or a tick such as `x`.

        If no cell in the column says no, its empty cells mean no.

        Args:
            column: The column's position.
            blanks: Whether cells may be empty in a column that also says no. Otherwise such a cell is a fault.

        Returns:
            Shape (rows,), with 1 for yes, 0 for no and NaN for any other cell.
        """
        found = self.columns[column]
        values = np.array(cells.map_distinct(cells.flag, found), dtype=float)
        empty = np.array([not text for text in found], dtype=bool)
        if empty.any() and not (values == 0).any():
            values[empty] = 0
        self.refuse(np.isnan(values) & ~(empty & blanks), column, "yes or no (1 or 0)")
        return values

    def dates(self, column: int, *, blanks: bool = False) -> list[date | None]:
        """Read a column of dates. A time of day is ignored.

        Args:
            column: The column's position.
            blanks: Whether cells may be empty. Otherwise an empty cell is a fault.

        Returns:
            A date for each row, or None for an empty or bad cell.
        """
        days = cells.map_distinct(self.day, self.columns[column])
        for row, text in enumerate(self.columns[column]):
            if days[row] is None and (text or not blanks):
                self.refuse_day(row, column, "a date such as 2027-01-31")
        return days

    def number(self, text: str, column: int) -> float | None:
        """Parse one text as a number, without recording a fault.

        Args:
            text: A cell, or a part of one.
            column: The position of the column whose cells show the decimal mark, in case `text` is ambiguous.

        Returns:
            The number, or None if the text is not a number or is still ambiguous.
        """
        found = cells.possible_numbers(text)
        if len(set(found.values())) < 2:
            return found.get(self.spelling.decimal) if self.spelling.decimal else next(iter(found.values()), None)
        return found.get(self._decimal_mark(column, text))

    def day(self, text: str) -> date | None:
        """Parse one text as a date, without recording a fault.

        Args:
            text: A cell or a heading. The table's other dates show whether the day or the month comes first.

        Returns:
            The date, or None if the text is not a date or is still ambiguous.
        """
        return dates.day(text, self._day_orders if self.spelling.day_first is None else [self.spelling.day_first])

    def only(self, rows: Bools) -> "Table":
        """Select some of the rows.

        Args:
            rows: Shape (rows,), True for each row to keep.

        Returns:
            A table of those rows. It shares its lists of faults and notes with this one.
        """
        columns: list[Sequence[str]] = [list(compress(column, rows)) for column in self.columns]
        return attrs.evolve(self, columns=columns, row_numbers=list(compress(self.row_numbers, rows)))

    def where(self, row: int, column: int) -> str:
        """Name a cell for a message.

        Args:
            row: The row's position among the data rows.
            column: The column's position.

        Returns:
            A text such as "turbines.csv, row 3, column 'duration'".
        """
        name = self.headings[column].text
        return f"{self.place}, row {self.row_numbers[row]}, " + (
            f"column '{cells.shortened(name)}'" if name else "the column without a heading"
        )

    def fault(self, message: str) -> None:
        """Record a fault for `check` to raise. Only the first 1,000 are kept.

        Args:
            message: The place and the cause. Begin it with `place` or with the result of `where`.
        """
        if len(self.faults) < _FAULTS_KEPT:
            self.faults.append(message)

    def refuse(self, rows: int | Bools, column: int, expected: str) -> None:
        """Record a fault of the form "PLACE: found CELL; expected ..." for one or more cells of a column.

        Args:
            rows: One row's position as a Python int, or a mask of shape (rows,) that is True for each bad cell.
            column: The column's position.
            expected: What the cells should hold, such as "a number from 0 to 1".
        """
        for row in [rows] if isinstance(rows, int) else np.flatnonzero(rows)[:_FAULTS_KEPT].tolist():
            if len(self.faults) < _FAULTS_KEPT:
                found = cells.described(self.columns[column][row])
                self.fault(f"{self.where(row, column)}: found {found}; expected {expected}")

    def refuse_number(self, row: int, column: int, expected: str) -> None:
        """Record that a cell is not a number. If the decimal mark is the cause, the message says so.

        Args:
            row: The row's position among the data rows.
            column: The column's position.
            expected: What the cell should hold.
        """
        text = self.columns[column][row]
        found = cells.possible_numbers(text)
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
        """Record that a cell is not a date. If the order of day and month is the cause, the message says so.

        Args:
            row: The row's position among the data rows.
            column: The column's position.
            expected: What the cell should hold.
        """
        text = self.columns[column][row]
        found = dates.possible_days(text)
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
        """Raise the recorded faults, if there are any.

        Raises:
            InputError: With every fault in `faults`.
        """
        if self.faults:
            raise InputError(*self.faults)

    def _ambiguous(self, kind: str, message: str) -> None:
        """Record only the first ambiguous cell of each kind, because one setting resolves them all."""
        if kind not in self._reported_ambiguities:
            self._reported_ambiguities.add(kind)
            self.fault(message)

    def _plain_numbers(self, column: int) -> Floats | None:
        """Parse a column of only digits and one decimal mark with NumPy, which is faster. Return None for others."""
        found = self.columns[column]
        joined = "\n".join(found)
        marks = [mark for mark in ".," if mark in joined]
        if len(marks) > 1 or _NOT_PLAIN_NUMBER.search(joined) or joined.count("\n") >= len(found):
            return None
        if cells.FormattedNumber in map(type, found) or (marks and not self._is_decimal_mark(marks[0], joined)):
            return None
        found = joined.replace(",", ".").split("\n") if marks == [","] else found
        with suppress(ValueError):
            return np.array([text or "nan" for text in found] if "" in found else found, dtype=float)
        return None

    def _is_decimal_mark(self, mark: str, joined: str) -> bool:
        """Return whether `mark` is the decimal mark of a column, given as its cells joined by line breaks."""
        if self.spelling.decimal:
            return mark == self.spelling.decimal
        if mark == "." and self.point_by_default and not self._has_commas:
            return True
        return len(cells.AMBIGUOUS_LINE.findall(joined)) < joined.count(mark)

    def _decimal_mark(self, column: int, text: str) -> str:
        """Infer the decimal mark from the column, then from other columns, then from the delimiter; "" if unclear."""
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
        # Skip names and remarks: a turbine called 1.2 is no evidence of the decimal mark.
        return {
            mark
            for column, marks in enumerate(self._marks)
            if marks and column not in self._text_columns and self._holds_numbers(column)
            for mark in marks
        }

    def _holds_numbers(self, column: int) -> bool:
        sample = [text for text in self.columns[column] if text][:50]
        return sum(bool(cells.possible_numbers(text)) for text in sample) * 2 > len(sample)

    @cached_property
    def _day_orders(self) -> set[bool]:
        texts = (
            text for column, found in enumerate(self.columns) if column not in self._text_columns for text in found
        )
        return dates.day_orders(chain(texts, (each.text for each in self.headings)))
