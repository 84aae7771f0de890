"""The places in which a file says what a column holds: its heading, the rows around the header, and other columns."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache

import attrs

from windpm_core.tables import Table

# Where two words meet in `SpotPriceDKK`, `windspeedms` or `EURperMWh`. The capitals in kW and MWh begin no word.
_POWER_UNIT = re.compile(r"(?:kW|KW|MW|GW)(?:[hH][re]?)?(?![a-z])|(?:Kw|Mw)h?(?![a-z])")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[Pp]er)|(?<=\d)(?=[A-Z][a-z])")
_RUN_TOGETHER = re.compile(r"(price|preis|pris|speed|height|power)(?=[a-z]{2}|[mw]\b)|(per)(?=[mk]wh)|(?=[mk]wh|utc\b)")
_PLAIN_SIGNS = str.maketrans("\N{MINUS SIGN}\N{MULTIPLICATION SIGN}_", "-* ")
_LONGEST = 500

_CONVERTED = r"(?<!not )(?<!be )\b(?:converted|shifted|(?:re)?scaled|extrapolated|adjusted|corrected)(?: up)? "
_CONVERTED_TO = re.compile(rf"{_CONVERTED}(?:in)?to (?:the )?", re.IGNORECASE)
# What a title says of the data before a conversion, of other measurements, or of a total amount.
_NOT_OF_THE_DATA = re.compile(
    rf"({_CONVERTED})from (?:(?:\S+ ){{1,4}}?(?=(?:in)?to )|\S+(?: m\b)?)"
    r"|\b(?:density|temperature|humidity|pressure)(?: measured)? (?:in \S+|at [\d.]+ ?m\b(?: above \w+)?)"
    r"|\d[\d.,]* (?:thousand|[mb]illion) \S+",
    re.IGNORECASE,
)


@attrs.frozen
class Statements:
    """The texts that may state a column's unit, currency, height or clock. A nearer one overrides a farther one.

    Args:
        labels: The column's heading, and its cells in the rows between the header and the data.
        legends: The lines above the header that begin with the column's heading.
        titles: All lines above the header, without the words that describe something other than the data.
    """

    labels: Sequence[str]
    legends: Sequence[str]
    titles: Sequence[str]


def statements(table: Table, below: Sequence[Sequence[str]], columns: Sequence[int]) -> Statements:
    """Collect what the file says about some columns. `below` holds the rows between its header and its data."""
    headings = [text for column in columns if (text := table.headings[column].text)]
    titles = [_NOT_OF_THE_DATA.sub(r"\1", line[:_LONGEST]) for line in _title_lines(table.titles)]
    return Statements(
        labels=[*headings, *(row[column] for row in below for column in columns if row[column])],
        legends=[line for line in titles for text in headings if re.match(rf"\W*{re.escape(text)}[\s:=]", line)],
        titles=titles,
    )


def outcome(title: str) -> str:
    """Return what a title says that the data were converted to, such as the `m/s` of `knots converted to m/s`."""
    conversion = _CONVERTED_TO.search(title)
    return title[conversion.end() :] if conversion else ""


@lru_cache(maxsize=1024)
def words(text: str) -> str:
    """Return a text of any style in lower case, with a space between its words: `SpotPrice_DKK` is `spot price dkk`."""
    text = unicodedata.normalize("NFKC", text[:_LONGEST]).translate(_PLAIN_SIGNS)
    text = _CAMEL_CASE.sub(" ", _POWER_UNIT.sub(lambda unit: f" {unit[0].lower()} ", text)).casefold()
    return re.sub(r" ?/ ?", "/", " ".join(_RUN_TOGETHER.sub(r"\1\2 ", text).split()))


def _title_lines(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Yield each row above the header as a line. A row of names over a row of values gives a line for each name."""
    at = 0
    while at < len(rows):
        names, values = rows[at], rows[at + 1] if at + 1 < len(rows) else ()
        if len(names) == len(values) > 2 and not _has_number(names) and _has_number(values):
            yield from (f"{name}: {value}" for name, value in zip(names, values, strict=True))
            at += 1
        else:
            yield " ".join(names)
        at += 1


def _has_number(row: Sequence[str]) -> bool:
    return any(re.fullmatch(r"-?[\d.,]+", cell) for cell in row)
