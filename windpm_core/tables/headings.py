"""Splitting a column's heading into a name and a unit."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

TURBINE_NAMES = ("turbine", "turbine_id", "turbine_name", "wtg", "id", "name", "unit", "generator", "turbines")
JOB_NAMES = ("job", "job_id", "job_name", "task", "work_order", "jobs")
PERIOD_NAMES = ("period", "period_number", "week", "week_number", "day", "month", "periods")
DATE_NAMES = ("date", "first_day", "start_date", "week_starting", "week_commencing", "week_start", "start", "datum")

_CURRENCIES = {"€": "eur", "euro": "eur", "euros": "eur", "£": "gbp", "$": "$"} | {
    code: code for code in ("eur", "usd", "gbp", "dkk", "nok", "sek", "chf", "pln", "cny", "jpy", "aud", "cad")
}
_MULTIPLES = {
    1e3: ("k", "t", "thousand", "thousands", "tsd", "000", "000s", "1000", "1000s", "x1000"),
    1e6: ("m", "mn", "mio", "million", "millions"),
    1e9: ("bn", "billion"),
}
_SCALES: dict[str, dict[str, float]] = {
    "power": {"w": 1, "kw": 1e3, "mw": 1e6, "gw": 1e9},
    "energy": {"wh": 1, "kwh": 1e3, "mwh": 1e6, "gwh": 1e9},
    "length": {"m": 1, "km": 1e3, "nm": 1852, "nmi": 1852, "mi": 1609.344, "miles": 1609.344, "ft": 0.3048},
    "mass": {"kg": 1, "t": 1e3, "tonne": 1e3, "tonnes": 1e3, "lb": 0.45359237, "lbs": 0.45359237},
    "time": {"h": 1, "hr": 1, "hrs": 1, "hour": 1, "hours": 1, "d": 24, "day": 24, "days": 24}
    | dict.fromkeys(("wk", "wks", "week", "weeks"), 168)
    | dict.fromkeys(("month", "months"), 730.5),
    "share": {"%": 0.01, "percent": 0.01, "pct": 0.01},
}
# A heading's last word is not taken for one of these, because its stem would lose a word that readers look for.
_OTHER_SCALES: dict[str, dict[str, float]] = {
    "speed": dict.fromkeys(("ms", "msec", "ms1", "mps"), 1)
    | dict.fromkeys(("kmh", "kph"), 1 / 3.6)
    | dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600)
    | {"mph": 0.44704},
    "length": {"cm": 0.01},
    "time": {"min": 1 / 60},
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PERCENT = re.compile(r"(in )?(%|per ?cent|pct\b|prozent)", re.IGNORECASE)

HeadingCounter = Callable[[Sequence[str]], int]
"""A function that counts the expected headings in a row."""


class Unit(NamedTuple):
    """A unit of measurement.

    Args:
        measures: A dimension such as "power", a currency such as "eur", or "number" for a factor such as "thousands".
        size: The unit as a multiple of the dimension's base unit: W, Wh, m, kg, hours, or 1 of the currency.
    """

    measures: str
    size: float


_UNITS = {
    **{word: Unit("number", size) for size, words in _MULTIPLES.items() for word in words if len(word) > 2},
    "k": Unit("number", 1e3),
    **{word: Unit(code, 1) for word, code in _CURRENCIES.items()},
    **{
        spelling: Unit(code, size)
        for word, code in _CURRENCIES.items()
        for size, multiples in _MULTIPLES.items()
        for multiple in multiples
        for spelling in (multiple + word, word + multiple, f"{multiple}of{word}")
    },
    **{word: Unit(measures, size) for measures, sizes in _SCALES.items() for word, size in sizes.items()},
}


def normalised(text: str) -> str:
    """Return `text` in lower case and without spaces or punctuation, for comparing names."""
    return re.sub(r"[^\w€$£%]|_", "", unicodedata.normalize("NFKC", text).casefold())


def unit_of(text: str) -> Unit | None:
    """Return the unit that `text` names, or None if it is not a known unit."""
    return _UNITS.get(normalised(text.casefold().removeprefix("in ")))


def units_in(text: str) -> list[Unit]:
    """Return the units of which `text` consists: one for `m/s`, two for `EUR/MWh`, and none for an unknown unit."""
    for measures, sizes in _OTHER_SCALES.items():
        if size := sizes.get(normalised(text)):
            return [Unit(measures, size)]
    first, *per = split_rate(text)
    is_cents = per and normalised(first) in ("c", "ct", "cent", "cents", "p", "øre", "öre")
    units = [Unit("number", 0.01) if is_cents else unit_of(first), *map(unit_of, per)]
    return [unit for unit in units if unit] if units[0] else []


def split_rate(text: str) -> list[str]:
    """Split a rate such as `EUR/day` or `EUR per day` into its units."""
    return re.split(r"/|\bper\s", text)


def is_money(unit: Unit) -> bool:
    """Return whether the unit is a currency or a multiple of one."""
    return unit.measures in _CURRENCIES.values()


class Heading(NamedTuple):
    """A column's heading, such as `Wind speed (m/s)` or `demand_mw`.

    Args:
        text: The heading as it is written.
        stem: Its words without the unit, in lower case: `wind_speed` or `demand`.
        unit: Its unit: `m/s` or `mw`. It is empty if the heading has none.
    """

    text: str
    stem: str
    unit: str

    @property
    def name(self) -> str:
        """The name under which the farm keeps this column if no plugin declares it."""
        unit = unit_of(self.unit)
        if self.unit and unit and unit.measures in ("power", "energy", "length", "mass"):
            return f"{self.stem}_{normalised(self.unit)}"
        return self.text if self.text.isidentifier() and self.text.islower() else self.stem or self.text

    def closeness(self, name: str) -> int:
        """Return 2 if the heading matches `name`, 1 if only their units differ, and 0 otherwise."""
        if normalised(self.text) == normalised(name):
            return 2
        wanted = heading(name)
        return int(bool(self.unit) and normalised(self.stem) in (normalised(name), normalised(wanted.stem)))


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    """Parse a heading. Its unit is either in brackets or the last word."""
    brackets = _BRACKETS.findall(text[:200])
    rest = unicodedata.normalize("NFKC", _BRACKETS.sub(" ", text[:200]))
    words = re.findall(r"[^\W_]+[€$£]?|[€$£%]", rest.casefold())
    unit = next((each for each in brackets if unit_of(each.split("/")[0])), brackets[0] if brackets else "").strip()
    if not unit and len(words) > 1 and words[-1] in _UNITS:
        unit = words.pop()
        words = words[:-1] if words[-1] == "in" and len(words) > 1 else words
    if _PERCENT.match(unit):
        unit = "%"
    return Heading(text, "_".join(words), "h" if re.fullmatch(r"h+:mm(:ss)?", unit, re.IGNORECASE) else unit)


def heading_counter(expect: Iterable[str]) -> HeadingCounter:
    """Return a function that counts how many of the expected headings a row has, with or without their units."""
    names = {spelling for name in expect for spelling in (normalised(name), normalised(heading(name).stem))}

    def count_expected(row: Sequence[str]) -> int:
        words = [cell for cell in row[:200] if len(cell) < 100 and not cell[:1].isdigit()] if names else []
        return len(names & {normalised(part) for cell in words for part in (cell, heading(str(cell)).stem)})

    return count_expected


def stated_unit(title: str, measures: Collection[str]) -> str:
    """Return the unit in a title such as `Power (kW)`, `power_kw` or `Costs in kEUR`, or an empty text.

    Only currencies and units of the dimensions in `measures` are recognised.
    """
    title = re.sub(r"\d\s*[kMG]?W\b", "", title[:500])  # In "Farm of 1.2 GW", GW is not the unit.
    after_in = re.findall(r"\b(?:in|units?:)\s+(?=([^\s,;]+(?: [^\s,;]+)?))", title, re.IGNORECASE)
    for each in (*_BRACKETS.findall(title), *after_in, *(words.split()[0] for words in after_in), heading(title).unit):
        unit = unit_of(split_rate(each)[0])
        if unit and len(each) > 1 and (is_money(unit) or unit.measures in measures):
            return str(each)
    return ""
