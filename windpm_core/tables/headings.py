"""A column's heading: the name in it, and the unit."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

TURBINE_NAMES = ("turbine", "turbine_id", "turbine_name", "wtg", "id", "name", "unit", "generator", "turbines")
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
    "share": {"%": 0.01, "percent": 0.01},
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Unit(NamedTuple):
    measures: str
    """A dimension such as "power", a currency, or "number" for a bare multiple."""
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


def squashed(text: str) -> str:
    """What is left of a name without its case, spaces and punctuation."""
    return re.sub(r"[^\w€$£%]|_", "", unicodedata.normalize("NFKC", text).casefold())


def unit_of(text: str) -> Unit | None:
    return _UNITS.get(squashed(text.casefold().removeprefix("in ")))


def split_rate(text: str) -> list[str]:
    """`EUR/day` or `EUR per day` as its two units."""
    return re.split(r"/|\bper\s", text)


def is_money(unit: Unit) -> bool:
    return unit.measures in _CURRENCIES.values()


class Heading(NamedTuple):
    """`Wind speed (m/s)` has the stem `wind_speed` and the unit `m/s`; `demand_mw` has `demand` and `mw`."""

    text: str
    stem: str
    unit: str

    @property
    def name(self) -> str:
        """What the column is called when no plugin gives it a name."""
        unit = unit_of(self.unit)
        if self.unit and unit and unit.measures in ("power", "energy", "length", "mass"):
            return f"{self.stem}_{squashed(self.unit)}"
        return self.text if self.text.isidentifier() and self.text.islower() else self.stem or self.text

    def closeness(self, name: str) -> int:
        """2 if the heading is the name, 1 if they differ in the unit alone, else 0."""
        if squashed(self.text) == squashed(name):
            return 2
        wanted = heading(name)
        return int(bool(self.unit) and squashed(self.stem) in (squashed(name), squashed(wanted.stem)))


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    brackets = _BRACKETS.findall(text[:200])
    rest = unicodedata.normalize("NFKC", _BRACKETS.sub(" ", text[:200]))
    words = re.findall(r"[^\W_]+[€$£]?|[€$£%]", rest.casefold())
    unit = next((each for each in brackets if unit_of(each.split("/")[0])), brackets[0] if brackets else "").strip()
    if not unit and len(words) > 1 and words[-1] in _UNITS:
        unit = words.pop()
        words = words[:-1] if words[-1] == "in" and len(words) > 1 else words
    return Heading(text, "_".join(words), unit)


def stated_unit(title: str, measures: Collection[str]) -> str:
    """The unit in a title such as `Power (kW)`, `power_kw` or `Costs in kEUR`, if it is money or of `measures`."""
    title = re.sub(r"\d\s*[kMG]?W\b", "", title[:500])  # A farm of 1.2 GW does not count in GW.
    after_in = re.findall(r"\b(?:in|units?:)\s+(?=([^\s,;]+(?: [^\s,;]+)?))", title, re.IGNORECASE)
    for each in (*_BRACKETS.findall(title), *after_in, *(words.split()[0] for words in after_in), heading(title).unit):
        unit = unit_of(split_rate(each)[0])
        if unit and len(each) > 1 and (is_money(unit) or unit.measures in measures):
            return str(each)
    return ""
