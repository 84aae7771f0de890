"""The units of wind, waves, power and prices, and finding them in a text."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from windpm_plugins.sources.site.parsing.statements import outcome, words


class Unit(NamedTuple):
    """A unit, with its factor to the one that windpm uses: m/s, m, MW or money per MWh."""

    name: str
    factor: float


UNCLEAR = Unit("unclear", float("nan"))
"""Stands for a unit that is stated and not understood."""


@attrs.frozen
class Quantity:
    """Something that a file gives in one of several units. All patterns match the result of `words`.

    Args:
        key: Its key in the tables `columns` and `units`.
        noun: Its name in messages.
        topic: A pattern for the words by which a title speaks of it.
        foreign: A pattern for a heading that states a unit of some kind, known or not.
        units: For each unit's name, a pattern for its spellings, and its factor.
    """

    key: str
    noun: str
    topic: str
    foreign: str
    units: Mapping[str, tuple[str, float]]


# Brackets hold a unit, unless they hold a height or a word such as "mean".
_IN_BRACKETS = r"[(\[](?!(?:at )?[\d.]+ ?m[)\]]|avg|mean|average|(?:at )?hub)|\w/\w|\bbft\b|beaufort|%"
_PER_SECOND = r"(?:/s(?:ec)?|[ .]?s(?:\W*1)?| per s(?:ec|econd)?)"
_PER = r"(?:(?:[^\s/(\[]*/)|(?:(?:[a-z]{3}|euros?|[€£$]) )?(?:per |pro )?)"
_CENTS = r"(?:(?:euro?|us)? ?cents?|pence|[øöo]re|¢|rappen|rp\.|(?:eur ?|€ ?)?ct?\.?€?|p)"
_KWH, _MWH = r"(?:kwh|kilowatt[ -]?hours?)", r"(?:mwh[re]?|megawatt[ -]?hours?)"

WIND = Quantity(
    "wind",
    "wind speed",
    "wind|speed",
    _IN_BRACKETS,
    {
        "m/s": (rf"(?:m|met(?:er|re)s?){_PER_SECOND}|mps", 1),
        "km/h": (r"km(?:[ /]?| per )(?:h|hr|hour)(?:\W*1)?|kph|kmph", 1 / 3.6),
        "kn": (r"kn|kts?|knots?|knoten", 1852 / 3600),
        "mph": (r"mp/?h|mi/h|miles per hour", 0.44704),
        "cm/s": (rf"cm{_PER_SECOND}", 0.01),
        "ft/s": (rf"(?:ft|feet){_PER_SECOND}", 0.3048),
    },
)
WAVE = Quantity(
    "wave",
    "wave height",
    r"wave|wellen|golf|\b(?:hs|hm0|swh)\b",
    _IN_BRACKETS + r"|\b[dm]m$",
    {
        "m": (r"(?:m|met(?:er|re)s?)(?![ .]s\b| per\b|/)", 1),
        "cm": ("cm|centimet(?:er|re)s?", 0.01),
        "ft": ("ft|feet", 0.3048),
    },
)
POWER = Quantity(
    "power",
    "power",
    "power|leistung|output",
    _IN_BRACKETS,
    {"MW": ("mw|megawatts?", 1), "kW": ("kw|kilowatts?", 1e-3), "W": ("w|watts?", 1e-6)},
)
PRICE = Quantity(
    "price",
    "price",
    "price|preis|pris|prix|prijs",
    r"(?:[€£$]|\b(?:eur|gbp|usd|[dns][koe]k|kr))(?:/| per )|wh\b|therm|btu"
    r"|\b(?:(?:euro)?cents?|pence|[øö]re|ct)\b|\(p\)",
    {
        "ct/kWh": (rf"{_CENTS}(?:/| | per | pro ){_KWH}", 10),
        "per kWh": (_PER + _KWH, 1000),
        "per MWh": (_PER + _MWH, 1),
    },
)

_FRACTIONS = {"tenth": 0.1, "zehntel": 0.1, "hundredth": 0.01}
_FRACTION = r"0[., ]0*1|1/10+|1e-\d|10\^?-\d|(?:tenth|zehntel|hundredth)s?(?: of)?(?: an?)?"
_NUMBER_BEFORE = rf"(?:(?<![\w.,/])(?:(?P<fraction>{_FRACTION})|(?P<figure>\d+(?:[.,/]\d+)?)) ?\*? ?|(?<![a-z\d/]))"
# "m/s x 10" does not say whether the numbers have been multiplied or must be.
_MULTIPLE = re.compile(
    r"(?:(?<![a-z])x|\*) ?(?:10+|0[.,]\d+)\b(?! ?m\b)|\b10+ ?x(?![a-z])"
    r"|[a-z]/10+\b(?! ?m)|thousand|million|\b(?:[kmt]|k |mio )(?:eur|usd|gbp|dkk|nok|sek|[€£$])"
)
_STRAY_CENTS = re.compile(r"\b(?:(?:euro)?cents?|pence|[øö]re)\b|(?<![a-z])(?:ct|p|¢)(?:/mwh|[)\]])")
_PRICE_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)")
# A unit in a title may belong to something else, which the words before or after it name.
_OTHER_BEFORE = re.compile(
    r"resolution|accura|precision|\bround|rated|nominal|\bcut\b|depth|elevat|volume|consum|current"
)
_OTHER_AFTER = re.compile(r" (?:steps?|bins?|resolution)\b")


def given_unit(text: str, quantity: Quantity) -> Unit | None:
    """Parse a text that is a unit and nothing else, such as "0.1 m/s". Return None if it is anything more."""
    text = words(text).strip("()[] ").removeprefix("in ")
    match = next(_mentions(text, quantity), None)
    if not match or match[0] != text or "/" in (match["figure"] or ""):
        return None
    unit = _unit(match, quantity, float((match["figure"] or "1").replace(",", ".")))
    return unit if unit.factor > 0 else None


def label_unit(text: str, quantity: Quantity) -> Unit | None:
    """Return the unit in a heading or a cell, `UNCLEAR` if it has one that is not understood, or else None."""
    text = words(_PRICE_YEAR.sub("", text))
    inside = [match for part in _BRACKETS.findall(text) for match in _mentions(part, quantity) if not match["figure"]]
    # Outside brackets, a number before the unit is a height or part of a name, as in `wind_100_ms`.
    outside = sorted(_mentions(_BRACKETS.sub(" ", text), quantity), key=lambda match: bool(match["figure"]))
    if not (found := inside or outside):
        return UNCLEAR if re.search(quantity.foreign, text) or _MULTIPLE.search(text) else None
    unit = _unit(found[0], quantity)
    return UNCLEAR if _is_qualified(text, unit) or (found[0]["figure"] or "").startswith("0") else unit


def title_unit(lines: Sequence[str], quantity: Quantity) -> Unit | None:
    """Return the unit that lines of prose state, `UNCLEAR` if they state several, or else None.

    Lines that speak of the quantity come first. A figure, as in "an 8 MW turbine", states no unit.
    """
    on_topic: set[Unit] = set()
    others: set[Unit] = set()
    for line in (words(_PRICE_YEAR.sub("", line)) for line in lines):
        topic = re.search(quantity.topic, line)
        mentions = list(_mentions_in_prose(line, quantity))
        mentions = [match for match in mentions if line[match.start() :] == outcome(line)] or mentions
        units = [UNCLEAR if _is_qualified(line, unit := _unit(match, quantity)) else unit for match in mentions]
        if topic and mentions:
            on_topic.add(units[min(sum(match.end() <= topic.start() for match in mentions), len(units) - 1)])
        elif topic and re.search(r"\b(?:in|units?:?) (?:\S+/\S|beaufort|bft)", line):
            on_topic.add(UNCLEAR)
        elif "unit" in line or all(len(word) < 7 for word in line.split()) or quantity in (WIND, PRICE):
            # A lone "m" or "W" in a sentence may be anything.
            others.update(units)
    found = on_topic or others
    return UNCLEAR if len(found) > 1 else next(iter(found), None)


def _mentions_in_prose(line: str, quantity: Quantity) -> Iterator["re.Match[str]"]:
    """Find the units that belong neither to a figure nor to something else, such as the sensor's accuracy."""
    since = 0
    for match in _mentions(line, quantity):
        before, since = line[max(match.start() - 20, since) : match.start()], match.end()
        if not (match["figure"] or _OTHER_BEFORE.search(before) or _OTHER_AFTER.match(line, since)):
            yield match


def _mentions(text: str, quantity: Quantity) -> Iterator["re.Match[str]"]:
    """Find each of the quantity's units that stands on its own, with any number before it."""
    spellings = "|".join(f"(?P<unit{at}>{pattern})" for at, (pattern, _) in enumerate(quantity.units.values()))
    return re.finditer(rf"{_NUMBER_BEFORE}(?:{spellings})(?![a-z\d^]|/[a-z])", text)


def _unit(match: "re.Match[str]", quantity: Quantity, scale: float = 1) -> Unit:
    name = next(name for at, name in enumerate(quantity.units) if match[f"unit{at}"])
    scale = _fraction(match["fraction"]) if match["fraction"] else scale
    unit = Unit(name if scale == 1 else f"{scale:g} {name}", quantity.units[name][1] * scale)
    return UNCLEAR if _is_qualified(match[0], unit) else unit


def _fraction(text: str) -> float:
    """Return the value of "0.1", "1/10", "10^-1" or "tenths of"."""
    if text.startswith("0"):
        return float(f"0.{text[2:]}")
    if text.startswith("1"):
        return 1 / int(text[2:]) if "/" in text else 10.0 ** -int(text[-1])
    return next(value for word, value in _FRACTIONS.items() if text.startswith(word))


def _is_qualified(text: str, unit: Unit) -> bool:
    """Return whether the text has words that change the unit in a way that is not understood."""
    return bool(_MULTIPLE.search(text) or ("per " in unit.name and _STRAY_CENTS.search(text)))
