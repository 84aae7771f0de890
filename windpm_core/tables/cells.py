"""Parsing the text of one cell as a number, a flag or a name."""

import re
from collections.abc import Iterable


class WorkbookNumber(str):
    """A number cell of a workbook. Its decimal mark is always a point, whatever the text cells use."""


class WorkbookText(str):
    """A text cell of a workbook. It is never escaped, so a leading apostrophe is part of the text."""


class UncalculatedFormula(str):
    """A formula cell of a workbook that has no stored value."""


_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "t", "x", "on", "✓", "✔", "ja", "wahr", "oui", "vrai"), 1.0),
    **dict.fromkeys(("no", "n", "false", "f", "off", "nein", "nee", "nej", "falsch", "non", "faux"), 0.0),
}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|WERT!|BEZUG!|#+)")
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_MONEY = re.compile(r"\s*(?:[€$£¥]|EUR|USD|GBP|DKK|NOK|SEK|CHF)\s*")
_GROUP_SEPARATORS = " \u00a0\u202f\u2009'\u2019"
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


def possible_numbers(text: str) -> dict[str, float]:
    """Return the value of `text` under each decimal mark, "." or ",", with which it is a valid number.

    `1,234` gives two different values, `2,5` gives one, and a word gives none.
    """
    if isinstance(text, WorkbookNumber):
        return dict.fromkeys(".,", float(text))
    text = _MONEY.sub("", unescaped(text).removeprefix("'"), count=1).replace("\u2212", "-").replace("\u2013", "-")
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
    """Put an apostrophe before a text that a spreadsheet would run as a formula when it opens a CSV file."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def unescaped(text: str) -> str:
    """Return the text without the apostrophe that `escaped` adds, and without a surrounding `="..."`."""
    if isinstance(text, WorkbookText):
        return str(text)
    if text.startswith('="') and text.endswith('"'):  # Exports write this so that Excel keeps 007 as text.
        return text[2:-1]
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else str(text)


def described(text: str) -> str:
    """Describe a cell for an error message."""
    if isinstance(text, UncalculatedFormula):
        return f"the formula {shortened(text)} with no stored value (open the workbook in a spreadsheet and save it)"
    return f"'{shortened(text)}'" if text else "an empty cell"


def shortened(text: str) -> str:
    """Cut a text to one short line, for an error message."""
    return " ".join(text[:57].splitlines()) + ("..." if len(text) > 57 else "")
