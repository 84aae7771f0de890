"""The money that a file of prices states."""

import pytest

from support.series import opened, prices_from
from windpm_core import InputError
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.inputs.prices import read_prices
from windpm_plugins.sources.site.parsing.currencies import currency_in, same_currency

STATED = {
    "CZK": ["Cena (Kč/MWh)"],
    "¥": ["Price (¥/kWh)"],
    "CNY": ["price_rmb_mwh", "¥/MWh (CNY)"],
    "RON": ["Price [lei/MWh]"],
    "GBP": ["Prices in sterling"],
    "TWD": ["Price (NT$/MWh)"],
    "AUD": ["Price (A$/MWh)", "$AUD/MWh", "Price ($/MWh, AUD)"],
    "BRL": ["PLD (R$/MWh)"],
    "USD": ["US$/MWh", "Prices in US dollars"],
    "CAD": ["Prices in Canadian dollars"],
    "DKK": ["Prices in Danish kroner"],
    "$": ["LMP$/MWh", "Price (2020$/MWh)"],
    "MX$": ["Price (MX$/MWh)"],
    "₴": ["Price ₴"],
    "TRY": ["Price (TRY)"],
    "pesos": ["Price (pesos/MWh)", "Prices in Chilean pesos per MWh", "price_pesos"],
    "": ["Price/MWh", "Spot price per MWh", "Preis (ct/kWh)", "Prices in Germany per MWh", "Price (DK1)", "Cost/kWh"],
}


@pytest.mark.parametrize("currency", STATED)
def test_money_in_a_text(currency):
    assert {text: currency_in(text) for text in STATED[currency]} == dict.fromkeys(STATED[currency], currency)


def test_a_sign_matches_each_currency_that_uses_it():
    assert [same_currency("¥", code) for code in ("JPY", "CNY", "EUR")] == [True, True, False]


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        ("date,Price (dinar/MWh)\n2027-01-01,80", "dinar"),
        ("date,price,currency\n2027-01-01,80,Peso", "Peso"),
        ("All values in sterling\ndate,price\n2027-01-01,80", "GBP"),
        ("Prices in AUD\ndate,Price ($/MWh)\n2027-01-01,80", "AUD"),
    ],
)
def test_other_money_is_refused_until_the_unit_is_set(tmp_path, text, stated):
    site, reader = opened(tmp_path, {"p.csv": text}, prices="p.csv", currency="USD")
    with pytest.raises(InputError, match=f"the prices are in {stated}, and the farm's currency is USD"):
        read_prices(site, reader, Horizon(2027, 1))
    assert prices_from(tmp_path, text, units={"price": "USD/MWh"})[1] == "USD"
