"""Finding the currency that a text states, and comparing currencies."""

import re

from windpm_plugins.sources.site.parsing.statements import words

PER_EURO = (
    dict.fromkeys(("EUR", "GBP", "USD", "CHF", "$"), 1)
    | dict.fromkeys(("AUD", "CAD", "NZD", "SGD", "BGN"), 2)
    | dict.fromkeys(("PLN", "RON", "BRL"), 5)
    | dict.fromkeys(("DKK", "NOK", "SEK", "CNY", "HKD", "kr"), 10)
    | {"CZK": 25, "TWD": 35, "INR": 90, "JPY": 150, "HUF": 400, "KRW": 1500}
)
"""The usual currencies, with their order of magnitude. It serves to judge a price, and never to convert one."""

SIGNS = "$£¥฿\u20a0-\u20c0"
"""The currency signs, for a character class of a regular expression."""

_DOLLAR, _CROWN = r"(?:\$| dollars?)", r" (?:kr|kron(?:er?|or|a)|crowns?|[øöo]re)"
_SPELLINGS = {code: code.casefold() for code in PER_EURO} | {
    "EUR": r"€(?:ct)?|euros?|eur(?:o ?cents?|ct?)?",
    "GBP": r"gbp|£|pounds?|sterling|pence|p(?=(?:/| per )kwh)",
    "CHF": r"chf|sfr|francs?|franken|rappen|rp\.",
    "USD": rf"usd|u\.?s\.?(?:{_DOLLAR}| cents?)|\$ ?us",
    "AUD": rf"aud|(?:au?|australian){_DOLLAR}|\$au?",
    "CAD": rf"cad|(?:c|can?|cdn|canadian){_DOLLAR}|\$(?:can?|cdn)",
    "NZD": rf"nzd|(?:nz|new zealand){_DOLLAR}|\$ ?nz",
    "SGD": rf"sgd|(?:sg?|singapore){_DOLLAR}",
    "HKD": rf"hkd|(?:hk|hong kong){_DOLLAR}",
    "TWD": rf"twd|ntd|(?:nt|taiwan(?:ese)?){_DOLLAR}",
    "BRL": r"brl|r\$|reais",
    "DKK": rf"dkk|dkr|danish{_CROWN}",
    "NOK": rf"nok|nkr|norwegian{_CROWN}",
    "SEK": rf"sek|skr|swedish{_CROWN}",
    "CZK": rf"czk|k[čc]|korun[ay]?|czech{_CROWN}",
    "PLN": r"pln|z[łl](?:otys?)?",
    "RON": "ron|lei",
    "BGN": "bgn|leva|лв",
    "HUF": "huf|forints?|ft(?=/)",
    "CNY": "cny|rmb|yuan|renminbi|cn¥|元",
    "JPY": "jpy|yen|jp¥|円",
    "KRW": "krw|₩|won|원",
    "INR": r"inr|₹|rupees?|rs(?=\.?/)",
    "THB": "thb|฿|baht",
    "VND": "vnd|₫|dong(?=/| per )",
    "ZAR": "zar|rand(?=/| per )",
    "TRY": "₺|lira|tl(?=/)",
    "$": r"[km]?\$|dollars?",
    "kr": r"kr|kron(?:er?|or|a)|crowns|[øö]re|ore(?=(?:/| | per )kwh)",
    "¥": "¥",
}
_NAMES = "|".join(f"({spellings})" for spellings in _SPELLINGS.values())
_CURRENCY = re.compile(
    rf"(?:(?<![a-z])|(?=[{SIGNS}]))(?:{_NAMES}|((?:[a-z]{{1,2}}|mex|col)[$£]|[{SIGNS}]))(?:(?<=\$)|(?![a-z]))"
)
_FAMILIES = {
    "$": ("USD", "AUD", "CAD", "NZD", "SGD", "HKD", "TWD", "MXN"),
    "kr": ("DKK", "NOK", "SEK", "ISK"),
    "¥": ("JPY", "CNY"),
}
# Whatever stands where a currency would is money, known or not.
_WORD = r"[^\W\d_]+"
_PER_ENERGY = "per (?i:[mk]wh)"
_IN_PLACE_OF_MONEY = re.compile(
    rf"({_WORD})\.? ?/ ?(?i:[mk]wh|[мк]вт)|(?:[(\[]|(?i:price) )({_WORD}) {_PER_ENERGY}"
    rf"|\bin (?:{_WORD} )?([a-z]+|[A-Z]{{3}}) {_PER_ENERGY}"
    rf"|(?i:currency|währung)(?: ?[:=] ?| is | (?=[A-Z]{{3}}$))({_WORD})"
    r"|(?<![A-Z])(TRY|COP|PEN|MAD|PHP|RUB|ARS)(?![A-Z])"
    r"|\b((?i:mxn|isk|uah|rsd|ils|myr|idr|clp|egp|aed|kzt|pesos?|dinars?|dirhams?|ro?ubles?|shekels?|ringgit))\b"
)
_NOT_MONEY = re.compile(
    r".*(?:price|preis|pris|prix|prijs|precio|cost|value|tarif|lmp|cent|load|ahead).*"
    r"|ct?s?|p|rate|spot|base|peak|mean|average|avg|real|nominal|terms|money|currency|local|units?|paid|given|quoted|data|is|are"
)


def currency_in(*texts: str) -> str:
    """Return the first currency that some texts of any style name, or an empty text.

    Money that is not known is returned as it is written. A later `AUD` tells which dollar an earlier `$` is.
    """
    first, *others = [name for text in texts for name in _currencies(text)] or [""]
    return next((name for name in others if name in _FAMILIES.get(first, ())), first)


def same_currency(one: str, other: str) -> bool:
    """Compare two currencies. `$` matches any dollar, `kr` any crown, and `¥` the yen and the yuan."""
    one, other = (
        currency_in(text) if _CURRENCY.fullmatch(text.casefold().strip(". ")) else text.upper() for text in (one, other)
    )
    return one == other or one in _FAMILIES.get(other, ()) or other in _FAMILIES.get(one, ())


def _currencies(text: str) -> list[str]:
    known = [[*_SPELLINGS, match[0].upper()][(match.lastindex or 1) - 1] for match in _CURRENCY.finditer(words(text))]
    others = (match[match.lastindex or 0] for match in _IN_PLACE_OF_MONEY.finditer(text[:500].replace("_", " ")))
    return known or [word for word in others if not _NOT_MONEY.fullmatch(word.casefold())]
