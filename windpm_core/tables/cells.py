"""What a cell's text stands for: a number, a flag or a name."""

import re
from collections.abc import Iterable


class Exact(str):
    """A workbook's number, whose point is a decimal point whatever the rest of the sheet does."""


class Verbatim(str):
    """A workbook's text, which no apostrophe guards."""


class Unstored(str):
    """A workbook's formula whose value was never worked out."""


_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "t", "x", "on", "✓", "✔", "ja", "wahr", "oui", "vrai"), 1.0),
    **dict.fromkeys(("no", "n", "false", "f", "off", "nein", "nee", "nej", "falsch", "non", "faux"), 0.0),
}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|WERT!|BEZUG!|#+)")
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_MONEY = re.compile(r"\s*(?:[€$£¥]|EUR|USD|GBP|DKK|NOK|SEK|CHF)\s*")
_GAPS = " \u00a0\u202f\u2009'\u2019"
_EITHER_WAY = r"[1-9]\d{0,2}[.,]\d{3}"


def _number_pattern(mark: str) -> re.Pattern[str]:
    group = f"[{'.' if mark == ',' else ','}{_GAPS}]"
    whole = rf"(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_NUMBERS = {mark: _number_pattern(mark) for mark in ".,"}
_DROPPED = {".": str.maketrans("", "", "," + _GAPS), ",": str.maketrans(",", ".", "." + _GAPS)}
AMBIGUOUS_LINE = re.compile(rf"^[+-]?{_EITHER_WAY}$", re.MULTILINE)


def readings(text: str) -> dict[str, float]:
    """A number's value under each decimal mark that fits it. `1,234` has two that differ, and a word has none."""
    if isinstance(text, Exact):
        return dict.fromkeys(".,", float(text))
    text = _MONEY.sub("", unguarded(text).removeprefix("'"), count=1).replace("\u2212", "-").replace("\u2013", "-")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    return {mark: float(text.translate(_DROPPED[mark])) for mark in ".," if _NUMBERS[mark].fullmatch(text)}


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marked = {text for text in texts if ("," in text or "." in text) and not isinstance(text, Exact)}
    return {mark for fitting in map(readings, marked) if len(fitting) == 1 for mark in fitting}


def flag(text: str) -> float | None:
    values = set(readings(text).values())
    return values.pop() if values in ({0.0}, {1.0}) else _FLAGS.get(text.casefold())


def is_broken(text: str) -> bool:
    """Whether a spreadsheet failed to fill the cell."""
    return isinstance(text, Unstored) or (not isinstance(text, Verbatim) and bool(_SPREADSHEET_ERROR.fullmatch(text)))


def guarded(text: str) -> str:
    """A text that no spreadsheet will run as a formula when it opens a CSV file."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def unguarded(text: str) -> str:
    if isinstance(text, Verbatim):
        return str(text)
    if text.startswith('="') and text.endswith('"'):  # How exports keep Excel from making 7 of 007.
        return text[2:-1]
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else str(text)


def described(text: str) -> str:
    """A cell as a message shows it."""
    if isinstance(text, Unstored):
        return f"the formula {shortened(text)} with no stored value (open the workbook in a spreadsheet and save it)"
    return f"'{shortened(text)}'" if text else "an empty cell"


def shortened(text: str) -> str:
    return " ".join(text[:57].splitlines()) + ("..." if len(text) > 57 else "")
