from datetime import date, timedelta

import pytest

from support import outside_file
from support.sites import KEYS
from windpm.parameters import configured
from windpm_core import InputError
from windpm_core.tables import Spelling
from windpm_plugins.sources.site import Site
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.inputs.prices import read_prices
from windpm_plugins.sources.site.parsing.files import Reader


def read(folder, text="", **keys):
    (folder / "prices.csv").write_text(text, encoding="utf-8")
    reader, site = Reader(folder, Spelling()), configured(Site, KEYS | {"prices": "prices.csv"} | keys, "site")
    return *read_prices(site, reader, Horizon(site.year, 1)), reader.notes


def daily(header, row, year=2023, days=365):
    return "\n".join([header, *(row.format(date(year, 1, 1) + timedelta(day)) for day in range(days))])


@pytest.mark.parametrize(
    ("header", "row", "currency"),
    [
        ("date,price", "{},-12.5", ""),
        ("time,price_gbp_mwh", "{0} 00:00,-20\n{0} 01:00,-10\n{0} 01:30,0", "GBP"),
        ("date,Preis (ct/kWh)", "{},-1.25", ""),
        ("date,price [USD/kWh]", "{},-0.0125", "USD"),
        (
            "\ufeffDatum von;Datum bis;Deutschland [€/MWh] Original",
            "{0:%d.%m.%Y} 00:00;{0:%d.%m.%Y} 01:00;-12,50",
            "EUR",
        ),
        (
            '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DK1"',
            '"{0:%d.%m.%Y} 00:00 - {0:%d.%m.%Y} 01:00","-12.5","EUR"\n"{0:%d.%m.%Y} 01:00 - {0:%d.%m.%Y} 02:00","-",""',
            "EUR",
        ),
    ],
)
def test_spellings_of_one_negative_price(tmp_path, header, row, currency):
    assert read(tmp_path, daily(header, row)) == (pytest.approx(-12.5), currency, [])


def test_a_past_peak_is_smoothed_and_a_planned_one_stands(tmp_path):
    for year, expected in ((2023, [40, 50, 50, 50, 40]), (2027, [40, 40, 70, 40, 40])):
        text = daily("date,price", "{},40", year).replace("-01-03,40", "-01-03,70")
        assert read(tmp_path, text, smoothing_days=1)[0][:5].tolist() == expected


def test_a_monthly_price_holds_for_its_month(tmp_path):
    price, _, notes = read(tmp_path, "month,price\n" + "".join(f"2027-{m:02},{10 * m}\n" for m in range(1, 13)))
    assert (price[[0, 30, 31, 364]].tolist(), notes) == ([10, 10, 20, 120], [])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (daily("date,price", "{},40", days=31), {}, "too little coverage"),
        (daily("date,price", "{},0.04"), {}, "the unit of 'price' is unclear"),
        (daily("date,DE [€/MWh],DK [€/MWh]", "{},40,50"), {}, "several columns may be the price"),
        (daily("date,price [€/MWh]", "{},40"), {"currency": "USD"}, "are in EUR, and the farm's currency is USD"),
        (daily("date,price", "{},-"), {}, "has no prices"),
    ],
    ids=["short", "unit", "zones", "currency", "empty"],
)
def test_refusals(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **keys)


def test_a_real_smard_year(tmp_path):
    price, currency, notes = read(tmp_path, prices=str(outside_file("real", "smard_dayahead_2023_first3cols.csv")))
    assert (price.mean(), currency, notes) == (pytest.approx(95.18, abs=0.02), "EUR", [])
    assert price.min() < 0


def test_a_real_entsoe_year_that_stops_in_october(tmp_path):
    price, currency, notes = read(tmp_path, prices=str(outside_file("real", "entsoe_dayahead_DK1_2024.csv")))
    assert currency == "EUR"
    assert "to 2024-10-03, leave 89 days of the year uncovered" in notes[0]
    assert price[-1] == pytest.approx(price[:276].mean())
