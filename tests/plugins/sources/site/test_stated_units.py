"""A unit, a currency or a height counts wherever a file states it."""

import pytest

from support.series import WAVES, WINDS, assert_series, opened, prices_from, record, weather_from
from windpm_core import InputError
from windpm_plugins.sources.site.inputs.power_curves import read_curve
from windpm_plugins.sources.site.parsing.units import POWER, PRICE, UNCLEAR, WAVE, WIND, given_unit, label_unit

KNOTS = 3600 / 1852
ROW = "{t},{v},{h}"


@pytest.mark.parametrize(
    ("quantity", "factor", "headings"),
    [
        (WIND, 1, "windSpeedMs|windspeedms|WS [m s**-1]|ws (m s⁻¹)|wind_100_ms|Wind (100 m) [m/s]|ws (m/s at 80 m)"),
        (WIND, 1, "Wind (10 min mean, m/s)|WS_ms_Avg|wind_ms_10m|WindSpeed100mMs|wind in metres per second|M(m/s)"),
        (WIND, 0.1, "FH (0.1 m/s)|FH in 0,1 m/s|ff [1/10 m/s]|wind (tenths of m/s)|wind_0.1ms|ff (10^-1 m/s)"),
        (WIND, 1 / KNOTS, "WindSpeedKts|WINDSPEEDKNOTS|wind_kn"),
        (WIND, 0.01, "wind (cm/s)"),
        (WAVE, 1, "waveHeightM|Hm0 [m]|hm0_m|Hs in metres"),
        (WAVE, 0.01, "WaveHeightCm|Hs (0.01 m)|waveheightcm"),
        (POWER, 1e-3, "PowerKW|powerkW|Power 8 MW (kW)|power_8MW_kw|P[kW]|power_kw_1.225"),
        (PRICE, 1, "PriceEURperMWh|price_eur_mwh|€ / MWh|US$/MWh|Price (2023 €/MWh)|Dollars per megawatthour"),
        (PRICE, 10, "Pris (øre/kWh)|priceCtPerKwh|p/kWh|Price (c€/kWh)|EURcent/kWh|price_ct_kwh"),
        (PRICE, 1000, "DKK_per_kWh|SEKperkWh|kr./kWh"),
    ],
)
def test_headings_of_any_style(quantity, factor, headings):
    for heading in headings.split("|"):
        assert label_unit(heading, quantity).factor == pytest.approx(factor), heading


@pytest.mark.parametrize(
    ("quantity", "texts"),
    [
        (WIND, "ws (m/s x 10)|wind_ms_x10|ws (m/s*10)|ws (m/s²)|ws (Bft)|ws (km/s)|ws (10 m/s)|ws (m/s/10)|ws (dm/s)"),
        (WAVE, "Hs (mm)|Hs (m²)|Hs (m/s)|Hs (m x 100)"),
        (POWER, "P (kW/m2)|P (kWh)|P (% of 8 MW)|P (1000 kW)"),
        (PRICE, "kEUR/MWh|price_keur_mwh|EUR/GWh|Price (EUR/MW)|ct/MWh|Price (ct)|p/therm|Price (cents) per kWh"),
    ],
)
def test_a_unit_is_never_half_matched(quantity, texts):
    for text in texts.split("|"):
        assert label_unit(text, quantity) is UNCLEAR, text


def test_a_unit_in_the_manifest_is_read_whole():
    factors = [given_unit(text, WIND).factor for text in ("0.1 m/s", "0.5 m/s", "in M/S", "1/10 kn")]
    assert factors == pytest.approx([0.1, 0.5, 1, 0.1 / KNOTS])
    assert [given_unit(text, WIND) for text in ("m/s x 10", "deci m/s", "0 m/s", "km/h or kn")] == [None] * 4
    assert [given_unit(text, PRICE).factor for text in ("DKK/MWh", "EUR per kWh", "MWh", "ct/kWh")] == [1, 1000, 1, 10]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Wind speed in knots and wave height in cm\ntime,wind,wave", ROW),
        ("Mast 2 (water depth 30 m; accuracy 0.1 m/s)\nWind unit,kn\nWave unit,cm\ntime,wind,wave", ROW),
        (",kn,cm\ntime,wind,wave", ROW),
        ("time,wind,wave\nTS,knots,cm\n,Avg,Smp", ROW),
        (
            "# A = mean wind speed (in knots)\n# B = wave height (in 0.01 m)\n# C = gust (in m/s)\ntime,A,B,C",
            ROW + ",1",
        ),
        ("time,wind,wave,wind_unit,wave_unit", ROW + ",kn,cm"),
        ("time,wind,wave", "{t},{v} kn,{h}cm"),
        ("All speeds in m/s\ntime,wind (kn),wave (cm)", ROW),
    ],
    ids=["title", "keys", "row above", "rows below", "legend", "columns", "cells", "heading first"],
)
def test_units_of_the_weather(tmp_path, header, row):
    found, reader = weather_from(tmp_path, record(header, row, wind=KNOTS, wave=100))
    assert_series(found.wind)
    assert_series(found.waves, WAVES)
    assert reader.notes == []


def test_cells_that_contradict_their_heading_are_refused(tmp_path):
    with pytest.raises(InputError, match="the unit of 'wind_speed_ms' is unclear"):
        weather_from(tmp_path, record("time,wind_speed_ms,hs_m", "{t},{v} kn,{h}"))


@pytest.mark.parametrize(
    "header",
    [
        "Cut-out at 25 m/s\ntime,wind,hs_m",
        "Wind in m/s\ntime,wind speed (Bft),hs_m",
        "Wind in m/s\nWind in knots\ntime,wind,hs_m",
        "Elevation (m) of the platform: 20\ntime,wind_ms,hs",
    ],
)
def test_a_title_that_does_not_settle_the_unit(tmp_path, header):
    with pytest.raises(InputError, match="is unclear"):
        weather_from(tmp_path, record(header, ROW))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,WindSpeed40M (m/s),hs_m", ROW),
        ("time,wind speed at 131.2336 ft (m/s),hs_m", ROW),
        ("time,wind,hs\n,m/s,m\n,40 m,", ROW),
        ("Hub height: 160 m\nMeasurement height: 40 m\ntime,wind_ms,hs_m", ROW),
        ("Wind at 40 m above sea level in a water depth of 25 m\ntime,wind_ms,hs_m", ROW),
        ("time,wind_ms,hs_m,height", ROW + ",40"),
    ],
)
def test_the_height_of_the_wind(tmp_path, header, row):
    assert_series(weather_from(tmp_path, record(header, row, wind=0.5), hub_height_m=160, shear=0.5)[0].wind)


@pytest.mark.parametrize(
    ("header", "row", "factor", "currency"),
    [
        ("time,SpotPriceDKK", "{t},{v}", 1, "DKK"),
        ("time,spotpricesek", "{t},{v}", 1, "SEK"),
        ("time,Price (CZK/MWh)", "{t},{v}", 1, "CZK"),
        ("time,Price (p/kWh)", "{t},{v}", 10, "GBP"),
        ("Spot prices in øre/kWh\ntime,NO2", "{t},{v}", 10, "kr"),
        ("Currency: PLN\ntime,price", "{t},{v}", 1, "PLN"),
        ("time,price\nCET,NOK/kWh", "{t},{v}", 1000, "NOK"),
        ("time,price,currency,unit", "{t},{v},USD,kWh", 1000, "USD"),
        ("time,value,unit", "{t},{v},GBP/MWh", 1, "GBP"),
        ("time,price", "{t},£{v}", 1, "GBP"),
        ("time,Generation (MWh),Price (EUR/MWhe)", "{t},500,{v}", 1, "EUR"),
        ("time,energy_mwh,price per unit", "{t},500,{v}", 1, ""),
        ("Volumes in kWh\nAsk Ron\ntime,price", "{t},{v}", 1, ""),
        ("Prices of Europe\ntime,price", "{t},{v}", 1, ""),
    ],
)
def test_units_and_currencies_of_prices(tmp_path, header, row, factor, currency):
    series, stated, _ = prices_from(tmp_path, record(header, row))
    assert_series(series, [value * factor for value in WINDS])
    assert stated == currency


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("time,price [EUR/MWh],currency", "{t},{v},GBP", "says EUR, and their rows say GBP"),
        ("time,price,unit", "{t},{v},EUR/MW", "is unclear"),
        ("Prices in kEUR/MWh\ntime,price", "{t},{v}", "is unclear"),
        ("time,price,unit", "{t},{v},EUR/MWh\n{t},1,ct/kWh", r"differ in 'unit' \(EUR/MWh, ct/kWh\)"),
    ],
)
def test_prices_whose_unit_is_in_doubt(tmp_path, header, row, message):
    with pytest.raises(InputError, match=message):
        prices_from(tmp_path, record(header, row))


def curve_from(folder, text, **keys):
    site, reader = opened(folder, {"curve.csv": text}, **keys)
    return read_curve(site, reader, site.power_curve), reader.notes


@pytest.mark.parametrize(
    "text",
    [
        "speed,power_kw\n2,\n3,0\n7,\n13,6000\n25,6000\n26,-\n",
        "speed,power_kw\n1,-12\n3,-12\n13,6000\n25,6000\n27,-30\n",
        "A 6 MW turbine with its power in kW\nspeed,power\n3,0\n13,6000\n25,6000\n",
        "speed,power\nkm/h,W\n10.8,0\n46.8,6e6\n90,6e6\n",
        "Rated power (MW): 6\nPower (kW) by wind speed (m/s)\nspeed,SG-154\n3,0\n13,6000\n25,6000\n",
        "speed,power_kw\n3,0\n13,6000\n25,6000\nMax,6000\nSource: the maker,\n",
    ],
    ids=["gaps", "standby", "title", "row of units", "model's name", "footer"],
)
def test_power_curves(tmp_path, text):
    curve, notes = curve_from(tmp_path, text)
    assert (curve.at([2, 8, 25, 25.5]).tolist(), notes) == (pytest.approx([0, 3, 6, 0]), [])


def test_a_curve_without_a_header_takes_its_unit_from_a_comment(tmp_path):
    assert curve_from(tmp_path, "# speed, then power (kW)\n3, 0\n13, 6000\n25, 6000\n")[0].at(8) == pytest.approx(3)


def test_a_curve_with_its_own_columns_and_units(tmp_path):
    own = {"file": "curve.csv", "columns": {"wind": "a", "power": "c"}, "units": {"wind": "km/h", "power": "MW"}}
    curve, _ = curve_from(tmp_path, "a,b,c\n0,1,0\n90,1,5\n", power_curve=own, units={"wind": "kn", "power": "W"})
    assert curve.at(10) == pytest.approx(2)


def test_curves_that_are_hard_to_believe(tmp_path):
    assert "only at 24 m/s" in curve_from(tmp_path, "speed_ms,power_mw\n6,0\n24,8\n48,8\n")[1][0]
    assert "peaks at 8 kW" in curve_from(tmp_path, "speed_ms,power_kw\n3,0\n12,8\n25,8\n")[1][0]
    with pytest.raises(InputError, match="row 2, column 'power_kw': found '-999'"):
        curve_from(tmp_path, "speed_ms,power_kw\n3,-999\n12,8000\n25,8000\n")
