"""Made-up files in the layouts of the publishers that the manual lists, and settings for single files."""

import pytest

from support.series import WAVES, WINDS, assert_series, opened, prices_from, record, weather_from
from windpm.parameters import configured, described
from windpm_core import InputError
from windpm_plugins.sources.site import Site

# Each has the header, a row, the file's wind for 1 m/s at a hub of 100 m, and its hours behind UTC.
WEATHER = {
    "KNMI": (
        "# HH : tijd (UT)\n# FH : Uurgemiddelde windsnelheid (in 0.1 m/s)\n# FF : Windsnelheid (in 0.1 m/s)\n"
        "# STN,YYYYMMDD,   HH,   DD,   FH,   FF\n#",
        "  320,{t:%Y%m%d},{n:5},  200,{v:5.0f},   10",
        10,
        0,
    ),
    "KNMI without its legend": ("# STN,YYYYMMDD,HH,FH", "320,{t:%Y%m%d},{n},{v:.0f}", 10, 0),
    "DWD": ("STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor", "   7;{t:%Y%m%d%H};   10; {v}; 200;eor", 1, 0),
    "Vortex": (
        "Lat=54.1  Lon=6.2  Hub-Height=25  Timezone=-03.0  (file requested on 2024-02-02 10:30:00)\nA model\n\n"
        "YYYYMMDD HHMM  M(m/s) D(deg) SD(m/s)",
        "{t:%Y%m%d %H%M}  {v}  200  0.5",
        0.5,
        3,
    ),
    "NASA POWER": (
        "-BEGIN HEADER-\nNASA/POWER Hourly Data\nDates (month/day/year): 01/13/2021 through 01/14/2021 in LST\n"
        "Location: Latitude  40.1   Longitude -72.4\nMissing: -999\nWS10M     Wind Speed at 10 Meters (m/s)\n"
        "WS25M     Wind Speed at 25 Meters (m/s)\n-END HEADER-\nYEAR,MO,DY,HR,WS10M,WS25M",
        "{t.year},{t.month},{t.day},{t.hour},1,{v}",
        0.5,
        5,
    ),
    "WIND Toolkit": (
        "SiteID,7,Site Timezone,-5,Data Timezone,0,Longitude,-72.4,Latitude,40.1\n"
        "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),wind direction at 100m (deg)",
        "{t.year},{t.month},{t.day},{t.hour},30,{v},200",
        1,
        0,
    ),
}


@pytest.mark.parametrize("name", WEATHER)
def test_publishers_of_wind(tmp_path, name):
    header, row, factor, behind = WEATHER[name]
    keys = {"timezone": "Europe/Berlin", "max_wave_m": None, "hub_height_m": 100, "shear": 0.5}
    assert_series(weather_from(tmp_path, record(header, row, factor), **keys)[0].wind, hours_later=behind + 1)


def test_copernicus_marine_waves(tmp_path):
    files = {"waves.csv": record("time,latitude,longitude,VHM0,VHM0_WW", "{t},54,6,{h},0.2")}
    found = weather_from(
        tmp_path, record("time,wind_ms", "{t},{v}"), files, waves="waves.csv", timezone="Europe/Berlin"
    )
    assert_series(found[0].waves, WAVES, hours_later=1)


MTU = "{t:%d/%m/%Y %H:%M:%S} - {end:%d/%m/%Y %H:%M:%S}"
ENERGINET = "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR", "{t};{end};DK1;700;{v}\n{t};{end};DK2;800;99"
# Each has the header, a row, the file's settings, the currency, and its hours ahead of London.
PRICES = {
    "ENTSO-E": (
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Period (CET/CEST),Intraday Price (EUR/MWh)",
        f"{MTU},BZN|DE-LU,Sequence Sequence 2,99,,\n{MTU},BZN|DE-LU,Sequence Sequence 1,{{v}},,",
        {},
        "EUR",
        1,
    ),
    "SMARD": ("Datum von;Datum bis;DE [€/MWh]", "{t:%d.%m.%Y %H:%M};{end:%d.%m.%Y %H:%M};{v}", {}, "EUR", 1),
    "Energinet": (*ENERGINET, {"rows": {"PriceArea": "dk1"}}, "EUR", 0),
    "Nord Pool": (
        "Elspot Prices in NOK/MWh;;;\nData was last updated 31-12-2021;;;\n;Hours;SYS;Oslo",
        "{t:%d-%m-%Y};{t:%H} - {end:%H};99;{v}",
        {"columns": {"price": "Oslo"}, "timezone": "Europe/Oslo"},
        "NOK",
        1,
    ),
}


@pytest.mark.parametrize("name", PRICES)
def test_publishers_of_prices(tmp_path, name):
    header, row, own, currency, ahead = PRICES[name]
    keys = {"prices": {"file": "prices.csv"} | own, "currency": currency, "timezone": "Europe/London"}
    series, stated, _ = prices_from(tmp_path, record(header, row), **keys)
    assert_series(series, hours_later=-ahead)
    assert stated == currency


def test_elexons_settlement_periods(tmp_path):
    rows = "".join(f"2021-07-01,{n},APXMIDP,{n},500\n2021-07-01,{n},N2EXMIDP,0,0\n" for n in range(1, 49))
    text = "SettlementDate,SettlementPeriod,DataProvider,Price,Volume\n" + rows
    own = {"file": "prices.csv", "rows": {"DataProvider": "APXMIDP"}}
    assert prices_from(tmp_path, text, prices=own, timezone="UTC")[0]["2021-07-01 12:30"] == 28


def test_several_series_in_one_file_are_named_with_the_way_to_choose(tmp_path):
    with pytest.raises(InputError, match=r"""'PriceArea' \(DK1, DK2\).*rows = { "PriceArea" = "DK1" }"""):
        prices_from(tmp_path, record(*ENERGINET), currency="EUR")
    with pytest.raises(InputError, match="unknown value 'DK3'; did you mean"):
        prices_from(tmp_path, record(*ENERGINET), prices={"file": "prices.csv", "rows": {"PriceArea": "DK3"}})
    grid = record("time,lat,lon,wind_ms,hs_m", "{t},54.0,6.0,{v},1\n{t},54.0,6.5,1,1\n{t},54.5,6.0,2,1")
    with pytest.raises(InputError, match=r"differ in 'lat' .* and 'lon'"):
        weather_from(tmp_path, grid)
    assert_series(
        weather_from(tmp_path, grid, weather={"file": "weather.csv", "rows": {"lat": 54, "lon": "6"}})[0].wind
    )


def test_rows_in_the_farms_currency_are_chosen(tmp_path):
    text = record("time,price,currency", "{t},700,DKK\n{t},{v},EUR")
    assert_series(prices_from(tmp_path, text, currency="€")[0])


def test_each_file_of_a_list_has_its_own_columns_and_units(tmp_path):
    first, second = record("time,wind_ms,hs_m", "{t},{v},{h}"), record("at,a,b", "{t},{v},{h}", wind=36, wave=100)
    own = {"file": "b.csv", "columns": {"wind": "a", "wave": "b"}, "units": {"wind": "0.1 km/h", "wave": "cm"}}
    keys = {"weather": ["weather.csv", own], "columns": {"time": "at"}}
    found, reader = weather_from(tmp_path, "\n".join(first.splitlines()[:20]), {"b.csv": second}, **keys)
    assert_series(found.wind, WINDS)
    assert_series(found.waves, WAVES)
    assert reader.notes == []


def test_a_files_settings_are_kept_in_the_resolved_manifest(tmp_path):
    own = {"file": "p.csv", "units": {"price": "DKK/MWh"}, "rows": {"area": "DK1"}}
    site, _ = opened(tmp_path, {}, prices=[own, "q.csv"])
    table = described(site)
    assert (table["weather"], table["prices"][0]["units"]["price"]) == ("weather.csv", "DKK/MWh")
    assert configured(Site, {key: value for key, value in table.items() if key != "use"}, "site") == site
    with pytest.raises(InputError, match="prices: unknown key 'unit'; did you mean 'units'"):
        opened(tmp_path, {}, prices={"file": "p.csv", "unit": {}})


def test_settings_that_apply_to_no_file_are_named(tmp_path):
    text = record("time,wind_ms,hs_m", "{t},{v},{h}")
    with pytest.raises(InputError, match="has no column 'HourDK'"):
        weather_from(tmp_path, text, columns={"time": "HourDK"})
    own = {"file": "weather.csv", "units": {"power": "kW"}}
    notes = weather_from(tmp_path, text, weather=own, columns={"price": "DK1"}, max_wave_m=None)[1].notes
    assert [note.split(" has no effect")[0] for note in notes] == [
        "waves never stop work, since max_wave_m is not set; 'hs_m' is not read",
        "columns.price",
        "weather.csv: its units.power",
    ]


def test_a_unit_for_all_files_that_contradicts_one_is_named(tmp_path):
    files = {"b.csv": record("time,wind,hs_m", "{t},{v},{h}", wind=3.6)}
    keys = {"weather": ["weather.csv", "b.csv"], "units": {"wind": "km/h"}}
    notes = " ".join(weather_from(tmp_path, record("time,wind_ms,hs_m", "{t},{v},{h}"), files, **keys)[1].notes)
    assert "weather.csv: units.wind overrides the m/s in its heading" in notes
    assert "weather.csv and b.csv give different wind speeds at 48 times" in notes


def test_a_note_that_a_table_gains_later_is_kept(tmp_path):
    _, reader = opened(tmp_path, {"a.csv": "x,y\n1,2\n"})
    reader.table("a.csv", [], "a").notes.append("late")
    assert (reader.notes, len(reader.tables)) == (["late"], 1)
