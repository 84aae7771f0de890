"""Units that cells show, such as `10%`, `48:00` or `€ 900`, and how they combine with the unit of their heading."""

import re
from collections import Counter
from collections.abc import Sequence

from windpm_core.tables import cells
from windpm_core.tables.cells import CLOCK, ELAPSED, FormattedNumber
from windpm_core.tables.headings import Heading, Unit, heading, is_money, units_in

SHORTENED = "shortened"
"""The unit of a cell whose value is the stored 12,000, although its format shows 12."""

_PERCENT = re.compile(r"(.*\d)\s*%")
_HOURS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?(?: ?h)?")
_SIGN = re.compile(r"[%€$£]|EUR|USD|GBP|DKK|NOK|SEK|CHF")
_BARE = "no unit"
_SAMPLE_ROWS = 1000


def with_cell_units(given: Heading, column: Sequence[str], *, in_sheet: bool) -> tuple[Heading, Sequence[str], str]:
    """Bring a column's cells into the unit of its heading. A heading that has no unit takes that of the cells.

    The text of a cell never changes. A cell whose unit does not fit gives no number, so it is a fault only if the
    column is read as numbers.

    Returns:
        The heading, the cells, and a remark for the user, which is usually empty.
    """
    wanted = _stated_units(given)
    is_timed = any(unit.measures == "time" for unit in wanted)
    sample = column[:_SAMPLE_ROWS]
    has_texts = _SIGN.search("".join(sample)) or (is_timed and any(map(_HOURS.fullmatch, sample)))
    if not (has_texts or (in_sheet and FormattedNumber in map(type, column))):
        return given, column, ""
    units = Counter(cells.map_distinct(lambda text: _unit(_marked(text, is_timed)), column))
    remark = ""
    if not wanted and (shared := _shared_unit(units)):
        given, wanted = heading(f"{given.text} ({shared})") if given.text else given, units_in(shared)
        if units[_BARE] and not _is_plain_money(wanted[0]):
            remark = f"some cells show no unit, and are read in {shared} like the others"
    return given, cells.map_distinct(lambda text: _settled(text, wanted, is_mixed=units[_BARE] > 0), column), remark


def _stated_units(given: Heading) -> list[Unit]:
    """Return the units in a heading: `EUR/MWh` has two, and so has `price_eur_per_mwh`."""
    words = given.stem.split("_")
    money = [unit for word in words for unit in units_in(word) if is_money(unit)]
    return [*units_in(given.unit or (words[-1] if len(words[-1]) > 1 else "")), *money]


def _marked(text: str, is_timed: bool) -> str:
    """Return a text such as `10%`, `48:00` or `€ 900` with its unit marked, and any other cell as it is."""
    if isinstance(text, cells.WorkbookNumber | cells.UncalculatedFormula):
        return text
    if (percent := _PERCENT.fullmatch(text)) and (values := cells.possible_numbers(percent[1]).values()):
        return FormattedNumber(text, min(values, key=abs), "%")
    if is_timed and (hours := _HOURS.fullmatch(text)):
        return FormattedNumber(text, int(hours[1]) + int(hours[2]) / 60 + int(hours[3] or 0) / 3600, CLOCK)
    return text


def _unit(text: str) -> str:
    """Return the known unit that a cell shows. Otherwise return `_BARE` for a number other than 0, or an empty text."""
    if isinstance(text, FormattedNumber) and (text.unit in (CLOCK, ELAPSED) or units_in(text.unit)):
        return text.unit
    values = cells.possible_numbers(text).values()
    if values and not isinstance(text, FormattedNumber) and (sign := _SIGN.search(text)):
        return sign[0]
    return _BARE if any(values) else ""


def _shared_unit(units: Counter[str]) -> str:
    """Return the unit that a heading takes from its cells: the one that most of them show, or else a currency."""
    for unit, count in units.most_common():
        if unit not in ("", _BARE, "%", CLOCK):
            unit = "h" if unit == ELAPSED else unit
            return unit if count > units[_BARE] or _is_plain_money(units_in(unit)[0]) else ""
    return ""


def _settled(text: str, wanted: Sequence[Unit], *, is_mixed: bool) -> str:
    """Return the cell with its value in the unit `wanted`. `is_mixed` says that the column has bare numbers too."""
    cell = _marked(text, any(unit.measures == "time" for unit in wanted))
    unit = _unit(cell)
    if not isinstance(cell, FormattedNumber) or cell.value is None:
        return text if agrees(units_in(unit), wanted) else FormattedNumber(text, None)
    if unit == CLOCK and not wanted:
        return str(text)
    # Among bare numbers, a typed 5% is more likely a slip than a share.
    is_slip = unit == "%" and is_mixed and not wanted and cell is not text
    value = None if is_slip else _converted(cell.value, cell.stored, unit, wanted)
    return FormattedNumber(text, value, SHORTENED if unit != "%" and value == cell.stored != cell.value else "")


def _converted(shown: float, stored: float, unit: str, wanted: Sequence[Unit]) -> float | None:
    """Return a cell's value in the unit `wanted`, or None if the cell shows a unit that does not fit."""
    measures = wanted[0].measures if wanted else ""
    if unit in (CLOCK, ELAPSED):
        return shown / wanted[0].size if measures == "time" else None
    if unit == "%":  # In `uptime_week`, the week is not the unit.
        return shown if measures == "share" else float(f"{shown / 100:.15g}") if measures in ("", "time") else None
    have = units_in(unit)
    if shown != stored and _is_shortened(have, wanted):
        return stored if agrees([Unit(each.measures, 1) for each in have if is_money(each)], wanted) else None
    return shown if not shown or agrees(have, wanted) else None


def _is_shortened(have: Sequence[Unit], wanted: Sequence[Unit]) -> bool:
    """Return whether a format that divides by 1,000 only shortens the number, and the heading does not count on it."""
    if not wanted or _is_plain_money(wanted[0]):
        return True
    return bool(have) and have[0].measures == "number" and _family(wanted[0]) != "money"


def agrees(have: Sequence[Unit], wanted: Sequence[Unit]) -> bool:
    """Return whether no unit of a cell contradicts a unit of the heading. Without the latter, only money agrees."""
    if not wanted:
        return all(map(_is_plain_money, have))
    return not any(
        _family(ours) in map(_family, wanted) and not any(_is_same(ours, theirs) for theirs in wanted) for ours in have
    )


def _family(unit: Unit) -> str:
    """Name the group of units that can be mistaken for each other."""
    return "money" if is_money(unit) or unit.measures == "number" else unit.measures.replace("energy", "power")


def _is_same(first: Unit, second: Unit) -> bool:
    either = {first.measures, second.measures}
    is_vague = "number" in either or ("$" in either and either <= {"$", "usd", "aud", "cad"})
    return first.size == second.size and (len(either) == 1 or (is_vague and _family(first) == _family(second)))


def _is_plain_money(unit: Unit) -> bool:
    return is_money(unit) and unit.size == 1
