"""Titles and columns that speak of something other than the data, such as their state before a conversion."""

import pandas as pd
import pytest

from support.series import WAVES, WINDS, assert_series, prices_from, record, weather_from
from support.sites import site_farm

ROW = "{t},{v},{h}"


@pytest.mark.parametrize(
    ("title", "wind", "factor"),
    [
        ("# Measured at 100 m and scaled to hub height", "wind_ms", 1),
        ("# Source: ERA5 100 m wind", "Wind speed at hub height (m/s)", 1),
        ("# Wind at 10 m extrapolated to 160 m", "wind_ms", 1),
        ("# Wind scaled from 10 m to a hub height of 40 m", "wind_ms", 2),
        ("# Wind speed at hub height 40 m", "wind_ms", 2),
        ("# Measured at 40 m and not scaled to hub height", "wind_ms", 2),
        ("# Air temperature at 2 m above ground; wind at 40 m", "wind_ms", 2),
        ("# Wind at 40 m converted to m/s", "wind_ms", 2),
    ],
)
def test_the_wind_is_scaled_once(tmp_path, title, wind, factor):
    found, reader = weather_from(tmp_path, record(f"{title}\ntime,{wind},hs_m", ROW), hub_height_m=160, shear=0.5)
    assert_series(found.wind, [factor * speed for speed in WINDS])
    assert reader.notes == []


def test_the_height_of_another_sensor_is_not_the_winds(tmp_path):
    text = record("# Wind speed and air temperature at 2 m\ntime,wind_ms,hs_m", ROW)
    found, reader = weather_from(tmp_path, text, hub_height_m=160)
    assert_series(found.wind)
    assert "at a height that is not stated" in reader.notes[0]


def test_wind_at_hub_height_needs_no_setting(tmp_path):
    found, reader = weather_from(tmp_path, record("# Wind speed at hub height 150 m\ntime,wind_ms,hs_m", ROW))
    assert_series(found.wind)
    assert reader.notes == []


@pytest.mark.parametrize(("cell", "waves"), [("{h}", WAVES), ("2", [2] * len(WAVES))])
def test_the_height_of_the_waves_is_not_the_winds(tmp_path, cell, waves):
    text = record("time,wind_ms,Height (m)", "{t},{v}," + cell)
    found, _ = weather_from(tmp_path, text, columns={"wave": "Height (m)"}, hub_height_m=160)
    assert_series(found.wind)
    assert_series(found.waves, waves)


@pytest.mark.parametrize(
    ("title", "hours_later"),
    [
        ("# Last modified 2024-03-01 12:00 UTC", 0),
        ("# Saved on 1 March 2024 at 12:00 GMT", 0),
        ("# ERA5 (UTC) shifted to site time", 0),
        ("# Times converted from UTC to local time", 0),
        ("# Local time (UTC+1 in winter, UTC+2 in summer)", 0),
        ("# Times converted from local time to UTC", 1),
        ("# Logged in EST and converted to UTC", 1),
        ("# Times in UTC; speeds converted to m/s", 1),
        ("# Times are in UTC and must be converted to local time", 1),
        ("# Record started 2021-01-13 00:00 UTC", 1),
    ],
)
def test_the_clock_of_the_rows(tmp_path, title, hours_later):
    found, reader = weather_from(tmp_path, record(f"{title}\ntime,wind_ms,hs_m", ROW), timezone="Europe/Berlin")
    assert_series(found.wind, hours_later=hours_later)
    assert reader.notes == []


def test_two_offsets_are_no_zone(tmp_path):
    text = record("# Times: UTC+0 in winter and UTC+1 in summer\ntime,wind_ms,hs_m", ROW)
    found, reader = weather_from(tmp_path, text, timezone="Europe/Berlin")
    assert_series(found.wind)
    assert "time zone above its header is unclear" in reader.notes[0]


@pytest.mark.parametrize("title", ["Wind converted from knots to m/s", "Wind in km/h converted to m/s"])
def test_the_unit_after_a_conversion(tmp_path, title):
    assert_series(weather_from(tmp_path, record(f"{title}\ntime,wind,hs_m", ROW))[0].wind)


@pytest.mark.parametrize(
    ("title", "currency"),
    [
        ("# Prices converted from DKK to EUR", "EUR"),
        ("# Prices in Danish kroner converted into euros", "EUR"),
        ("# Prices in EUR (converted from DKK)", "EUR"),
        ("# Prices in DKK can be converted to EUR", "DKK"),
        ("# Price forecast by Ron Smith", ""),
        ("# Prices from Sterling Analytics in USD", "USD"),
        ("# Prices for a 600 MW farm producing 2.4 million MWh", ""),
    ],
)
def test_the_money_of_the_prices(tmp_path, title, currency):
    series, stated, _ = prices_from(tmp_path, record(f"{title}\ntime,price", "{t},{v}"))
    assert_series(series)
    assert stated == currency


def test_the_unit_of_air_density_is_not_the_winds(tmp_path):
    curve = "# Wind turbine power curve, air density in kg/m3\nwind_speed,power_mw\n0,0\n25,25\n"
    assert site_farm(tmp_path, {"curve.csv": curve}).matrix("power_mw") == pytest.approx(10)


@pytest.mark.parametrize(
    ("header", "row", "every"),
    [
        ("period,date,price", "{n},{day:%Y-%m-%d},{price}", "7D"),
        ("period,date,price", "{n},{day:%Y-%m-%d},{price}", "D"),
        ("date,price,hours", "{day:%Y-%m-%d},{price},{hours}", "MS"),
        ("year,month,hours,price", "{day.year},{day.month},{hours},{price}", "MS"),
    ],
)
def test_a_count_beside_dates_that_never_repeat_is_no_hour(tmp_path, header, row, every):
    days = pd.date_range("2027-01-01", "2027-12-31", freq=every)
    rows = [row.format(n=at + 1, day=day, price=50 + at, hours=24 * day.days_in_month) for at, day in enumerate(days)]
    series = prices_from(tmp_path, "\n".join([header, *rows]))[0]
    assert series.to_dict() == {day: 50 + at for at, day in enumerate(days)}
