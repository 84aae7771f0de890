"""Turning a workbook's stored value into the cell that its number format shows."""

import operator
import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from windpm_core.tables.cells import CLOCK, ELAPSED, FormattedNumber, WorkbookNumber, WorkbookNumber1904, WorkbookText
from windpm_core.tables.headings import is_money, units_in

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|am/pm|a/p|e[+-]0+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+\.?\d*)\]")
_COMPARISONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "=": "eq", "<>": "ne"}
# Signs that several currencies share, by the country code that follows them in a format such as [$kr.-406].
_LOCAL_CURRENCIES = {
    "kr.-406": "DKK",
    "kr-406": "DKK",
    "kr-414": "NOK",
    "kr-41D": "SEK",
    "$-C09": "AUD",
    "$-1009": "CAD",
    "zł-415": "PLN",
    "¥-411": "JPY",
    "¥-804": "CNY",
}
_LITERAL = "\0"
_DAY = 86_400
_DRIFT_SECONDS = 5
_LONGEST_DURATION_DAYS = 1000


class _Section(NamedTuple):
    """One of the parts of a number format, which semicolons separate.

    Args:
        codes: Its placeholders, such as `0.00` or `hh:mm`, in lower case. `_LITERAL` stands for each fixed text.
        literals: The fixed texts.
        condition: The comparison that a number must pass, such as ("<", 10).
    """

    codes: str
    literals: tuple[str, ...]
    condition: tuple[str, float] | None

    def takes(self, value: float) -> bool:
        return not self.condition or bool(getattr(operator, _COMPARISONS[self.condition[0]])(value, self.condition[1]))

    def filled(self, shown: str) -> str:
        """Put the fixed texts in the places that `shown` keeps for them."""
        return "".join(part + text for part, text in zip(shown.split(_LITERAL), (*self.literals, ""), strict=True))


def text_cell(text: str, number_format: str) -> WorkbookText:
    """Return a text as it is shown: with the format `"WTG-"@`, A1 is WTG-A1."""
    text = text.replace("_x000D_", "").replace("\u200b", "").strip()
    last = _sections(number_format)[-1]
    if text and last.literals and last.codes.replace(_LITERAL, "") == "@":
        text = last.filled(last.codes.replace("@", text.replace(_LITERAL, ""))).strip()
    return WorkbookText(text)


def number_cell(value: float, number_format: str, epoch: datetime) -> str:
    """Return a number as its format shows it, but with every digit. `epoch` is day 0 of the workbook's dates."""
    section = next((each for each in _sections(number_format) if each.takes(value)), _sections("General")[0])
    if _is_time(section.codes):
        return _time_cell(value, section.codes, epoch)
    if section.literals or section.codes.endswith(","):
        return _decorated(value, section)
    return (WorkbookNumber1904 if epoch.year == 1904 else WorkbookNumber)(_digits(value, section.codes))


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts]


def _section(tokens: list[str]) -> _Section:
    codes, literals, condition = "", [], None
    is_number = any(token.lower() in ("0", "#", "?", "general") for token in tokens) and "ss" not in "".join(
        token.lower() for token in tokens if len(token) == 1
    )
    for token in tokens:
        if stated := _CONDITION.fullmatch(token):
            condition = stated[1], float(stated[2])
        elif re.fullmatch(r"[0#?.,@%]" if is_number else r"[@dmyhs]|\[(h+|m+|s+)\]", token, re.IGNORECASE):
            codes += token.lower() + _LITERAL * (token == "%")
            literals += ["%"] * (token == "%")
        elif token.lower() == "general":
            codes += "#"
        elif (literal := _literal(token)) and not (literal == " " and codes.endswith("#")):  # As in `# ##0`.
            codes += _LITERAL
            literals.append(literal)
    if "?" in codes and "/" in literals:  # A fraction, such as 1 1/2.
        return _Section("#", (), condition)
    return _Section(codes, tuple(literals), condition)


def _literal(token: str) -> str:
    """Return the fixed text that a token shows. Colours, padding and exponents show none."""
    if token.startswith("[$"):
        return _LOCAL_CURRENCIES.get(token[2:-1], token[2:-1].partition("-")[0])
    if len(token) == 1:
        return token
    return token.strip('"') if token[0] == '"' else token[1] if token[0] == "\\" else ""


@lru_cache(maxsize=1024)
def _is_time(codes: str) -> bool:
    return bool(re.search("[dmyhs]", codes))


def _digits(value: float, codes: str) -> str:
    """Write a number with the zeros that the format adds: 7 is 007 under `000`, and 1.1 is 1.10 under `0.00`."""
    whole, _, decimals = codes.partition(".")
    if abs(value) < 1e15 and value == int(value):
        return str(int(value)).zfill(0 if decimals else whole.count("0"))
    text = repr(value)
    return text if "e" in text else text.ljust(text.find(".") + 1 + decimals.count("0"), "0")


def _decorated(value: float, section: _Section) -> str:
    """Return a number whose format adds a text, such as a name's prefix or a unit, or that scales it."""
    codes = section.codes
    if not (places := re.search(r"[0#?](.*[0#?])?|$", codes)) or not places[0]:
        word = "".join(section.literals).strip()
        return FormattedNumber(word, value) if word.isalpha() else WorkbookNumber(_digits(value, ""))
    before, after = codes[: places.start()], codes[places.end() :]
    # A percent sign multiplies what is shown by 100, and each comma after the digits divides it by 1,000.
    scale = 100.0 ** min(codes.count("%"), 1) / 1000 ** min(after.count(","), 4)
    shown = value if scale == 1 else float(f"{value * scale:.15g}")
    digits = _interleaved(_digits(shown, places[0]), places[0])
    text = section.filled(_LITERAL * before.count(_LITERAL) + digits + _LITERAL * after.count(_LITERAL)).strip()
    prefix = "".join(section.literals[: before.count(_LITERAL)]).strip()
    suffix = "".join(section.literals[len(section.literals) - after.count(_LITERAL) :]).strip()
    # Only money stands before its number. Any other prefix, such as the W of W07, belongs to a name.
    is_amount = any(map(is_money, units_in(prefix)))
    unit = prefix + suffix if is_amount else "" if prefix else "million" if suffix == "M" else suffix
    return FormattedNumber(text, shown, "%" if "%" in (prefix, suffix[:1]) else unit, stored=value)


def _interleaved(digits: str, places: str) -> str:
    """Keep the places of fixed texts between the digits, as in `00-00`. Digits fill the places from the right."""
    _, *others = places.split(_LITERAL)
    parts: list[str] = []
    for part in reversed(others):
        cut = max(len(digits) - len(part), 0)
        digits, parts = digits[:cut], [digits[cut:], *parts]
    return _LITERAL.join([digits, *parts])


def _time_cell(days: float, codes: str, epoch: datetime) -> str:
    """Return a length of time, a time of day, or a date with its time."""
    if not abs(days) < 2_900_000:  # A spreadsheet's last year is 9999.
        return "########"
    seconds = _steadied(days * _DAY)
    if "[" in codes:
        return FormattedNumber("-" * (seconds < 0) + _clock(abs(seconds)), seconds / 3600, ELAPSED)
    if 0 <= days < 1 or (0 <= days < _LONGEST_DURATION_DAYS and "h" in codes and "y" not in codes):
        return FormattedNumber(_clock(seconds % _DAY), seconds / 3600, CLOCK)
    if days < 60 and epoch.year < 1900:  # Spreadsheets count a 29 February 1900.
        seconds += _DAY
    return (epoch + timedelta(seconds=seconds)).isoformat(" ") if days > 0 else "########"


def _steadied(seconds: float) -> int:
    """Round a time to a whole second, or to the whole minute from which a formula's rounding has moved it.

    A typed time has whole seconds, and so it stays. So does a time such as 23:59:59.1, which marks the end of a day.
    """
    second, minute = round(seconds), round(seconds / 60) * 60
    has_drifted = abs(seconds - second) > 1e-4 and abs(seconds - minute) < _DRIFT_SECONDS
    return minute if has_drifted and minute // _DAY == second // _DAY else second


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
