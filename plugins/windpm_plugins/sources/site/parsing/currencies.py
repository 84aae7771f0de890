"""Finding the currency that a text states, and comparing currencies."""

import re

from windpm_plugins.sources.site.parsing.statements import words

PER_EURO = (
    dict.fromkeys(("EUR", "GBP", "USD", "CHF", "$"), 1)
    | dict.fromkeys(("AUD", "CAD", "NZD", "BGN"), 2)
    | dict.fromkeys(("PLN", "RON", "BRL"), 5)
    | dict.fromkeys(("DKK", "NOK", "SEK", "CNY", "kr"), 10)
    | {"CZK": 25, "TWD": 35, "INR": 90, "JPY": 150, "HUF": 400, "KRW": 1500}
)
"""The known currencies, with their order of magnitude. It serves to judge a price, and never to convert one."""

_SPELLINGS = {
    "EUR": r"€(?:ct)?|euros?|eur(?:o ?cents?|ct?)",
    "GBP": r"£|pounds?|pence|p(?=(?:/| per )kwh)",
    "$": r"\$|dollars?",
    "kr": r"kroner|kronor|[øö]re|ore(?=(?:/| | per )kwh)",
    "PLN": "zł",
}
_NAMES = "|".join(f"({re.escape(code.casefold())}|{_SPELLINGS.get(code, '(?!)')})" for code in PER_EURO)
_CURRENCY = re.compile(rf"(?:(?<![a-z])|(?=[€£$]))(?:{_NAMES})(?![a-z])")
_FAMILIES = {"$": ("USD", "AUD", "CAD", "NZD", "TWD"), "kr": ("DKK", "NOK", "SEK")}


def currency_in(text: str) -> str:
    """Return the first currency that a text of any style names, or an empty text."""
    if match := _CURRENCY.search(words(text)):
        return list(PER_EURO)[(match.lastindex or 1) - 1]
    other = re.search(r"\b([A-Z]{3}) ?/ ?[MkK]Wh", text)
    return other[1] if other else ""


def same_currency(one: str, other: str) -> bool:
    """Compare two currencies. `$` matches any dollar, and `kr` any crown."""
    one, other = (
        currency_in(text) if _CURRENCY.fullmatch(text.casefold().strip(". ")) else text.upper() for text in (one, other)
    )
    return one == other or one in _FAMILIES.get(other, ()) or other in _FAMILIES.get(one, ())
