"""Parsing the text of one cell as a number, a flag or a name."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Self, TypeVar

V = TypeVar("V")
CLOCK, ELAPSED = "h:mm", "[h]:mm"
"""The units of a cell that shows hours and minutes: one that may be a time of day, and one that is a length of time."""


class WorkbookNumber(str):
    """A number cell of a workbook. Its decimal mark is always a point, whatever the text cells use."""


class WorkbookNumber1904(WorkbookNumber):
    """A number cell of a workbook whose dates count from 1904. That matters if the number is read as a date."""


class FormattedNumber(WorkbookNumber):
    """A number that is shown with more than its digits, such as `WTG07`, `10%` or `48:00`. Its text is what is shown.

    Args:
        text: The cell as it is shown.
        value: The number. It is None if the cell shows a unit that does not fit its column.
        unit: The unit that the cell shows, if it shows one.
        stored: The number in the workbook, if the format multiplies or divides it.
    """

    value: float | None
    unit: str
    stored: float

    def __new__(cls, text: str, value: float | None = None, unit: str = "", *, stored: float | None = None) -> Self:
        """Make the cell."""
        cell = super().__new__(cls, text)
        cell.value, cell.unit, cell.stored = value, unit, (value or 0) if stored is None else stored
        return cell


class WorkbookText(str):
    """A text cell of a workbook. It is never escaped, so a leading apostrophe is part of the text."""


class UncalculatedFormula(str):
    """A formula cell of a workbook that has no stored value."""


_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "t", "x", "on", "✓", "✔", "ja", "wahr", "oui", "vrai"), 1.0),
    **dict.fromkeys(("no", "n", "false", "f", "off", "nein", "nee", "nej", "falsch", "non", "faux"), 0.0),
}
_SPREADSHEET_ERROR = re.compile(
    r"#(N/A|NV|DIV/0!|NAME\?|GETTING_DATA|(REF|VALUE|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|BUSY|WERT|BEZUG|ZAHL)!|#+)"
)
# A spreadsheet would run the first as a formula. The reader would take the others for a comment or an error.
_NEEDS_ESCAPE = re.compile(rf"'*([=+\-@\t\r]|# |{_SPREADSHEET_ERROR.pattern}$)")
_MONEY = re.compile(r"\s*(?:[€$£¥]|EUR|USD|GBP|DKK|NOK|SEK|CHF)\s*")
_GROUP_SEPARATORS = " \u00a0\u202f\u2009'\u2019"
# Dashes that are typed for a minus, and the wide digits of East Asian keyboards.
_TO_ASCII = {0x2212: "-", 0x2013: "-"} | {ord(sign) + 0xFEE0: sign for sign in "0123456789+-."}
_AMBIGUOUS = r"[1-9]\d{0,2}[.,]\d{3}"


def _number_pattern(mark: str) -> re.Pattern[str]:
    """Match a number with the decimal mark `mark`. Digits may be grouped as in 1,234,567 or 12,34,567."""
    group = f"[{'.' if mark == ',' else ','}{_GROUP_SEPARATORS}]"
    integer = rf"(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}|\d+)"
    return re.compile(rf"[+-]?(?:{integer}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_NUMBERS = {mark: _number_pattern(mark) for mark in ".,"}
_TO_PYTHON_SYNTAX = {
    ".": str.maketrans("", "", "," + _GROUP_SEPARATORS),
    ",": str.maketrans(",", ".", "." + _GROUP_SEPARATORS),
}
AMBIGUOUS_LINE = re.compile(rf"^[+-]?{_AMBIGUOUS}$", re.MULTILINE)


def map_distinct(read: Callable[[str], V], column: Sequence[str]) -> list[V]:
    """Apply `read` to a column, once for each distinct cell. A workbook's cells may differ and yet look alike."""
    keys = list(zip(column, map(type, column), map(getattr, column, repeat("value"), repeat(None)), strict=True))
    known = {key: read(key[0]) for key in set(keys)}
    return [known[key] for key in keys]


def possible_numbers(text: str) -> dict[str, float]:
    """Return the value of `text` under each decimal mark, "." or ",", with which it is a valid number.

    `1,234` gives two different values, `2,5` gives one, and a word gives none.
    """
    if isinstance(text, FormattedNumber):
        return {} if text.value is None else dict.fromkeys(".,", float(text.value))
    if isinstance(text, WorkbookNumber):
        return dict.fromkeys(".,", float(text))
    text = _MONEY.sub("", unescaped(text).removeprefix("'"), count=1).translate(_TO_ASCII)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    return {mark: float(text.translate(_TO_PYTHON_SYNTAX[mark])) for mark in ".," if _NUMBERS[mark].fullmatch(text)}


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """Return the decimal marks of the unambiguous numbers among `texts`."""
    marked = {text for text in texts if ("," in text or "." in text) and not isinstance(text, WorkbookNumber)}
    return {mark for fitting in map(possible_numbers, marked) if len(fitting) == 1 for mark in fitting}


def flag(text: str) -> float | None:
    """Return 1 for a yes, 0 for a no, and None for any other text."""
    values = set(possible_numbers(text).values())
    return values.pop() if values in ({0.0}, {1.0}) else _FLAGS.get(text.casefold())


def is_error(text: str) -> bool:
    """Return whether the cell holds a spreadsheet error, such as `#N/A`, or a formula without a value."""
    return isinstance(text, UncalculatedFormula) or (
        not isinstance(text, WorkbookText) and bool(_SPREADSHEET_ERROR.fullmatch(text))
    )


def escaped(text: str) -> str:
    """Put an apostrophe before a text that would be taken for a formula, an error or a comment in a CSV file."""
    return f"'{text}" if _NEEDS_ESCAPE.match(text) else text


def unescaped(text: str) -> str:
    """Return the text without the apostrophe that `escaped` adds, and without a surrounding `="..."`."""
    if isinstance(text, WorkbookText):
        return str(text)
    if text.startswith('="') and text.endswith('"'):  # Exports write this so that Excel keeps 007 as text.
        return text[2:-1]
    return text[1:] if text.startswith("'") and _NEEDS_ESCAPE.match(text) else str(text)


def described(text: str) -> str:
    """Describe a cell for an error message."""
    if isinstance(text, UncalculatedFormula):
        return f"the formula {shortened(text)} with no stored value (open the workbook in a spreadsheet and save it)"
    if isinstance(text, FormattedNumber) and text.value is None:
        return (
            f"'{shortened(text)}', whose unit is not that of its column (correct the cell, its format or the heading)"
        )
    return f"'{shortened(text)}'" if text else "an empty cell"


def shortened(text: str) -> str:
    """Cut a text to one short line, for an error message."""
    return " ".join(text[:57].splitlines()) + ("..." if len(text) > 57 else "")
