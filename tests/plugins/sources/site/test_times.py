"""Layouts of dates and hours, and the clocks that files state."""

from datetime import date, datetime, timedelta

import pandas as pd
import pytest

from support.series import TIMES, WINDS, assert_series, opened, prices_from, record, weather_from
from windpm_core import InputError
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.inputs.prices import read_prices

LAYOUTS = {
    "Date,Hours": ["{t:%d-%m-%Y},{t:%H} - {end:%H}", "{t:%F},{t.hour}-{n}", "{t:%F},{t:%H:%M}-{end:%H:%M}"],
    ",Hours": ["{t:%d.%m.%Y},{t:%H}\N{NO-BREAK SPACE}-\N{NO-BREAK SPACE}{end:%H}"],
    "date,hour": ["{t:%F},{t.hour}", "{t:%F},{n}", "{t:%F},H{n:02}", "{t:%F} 00:00:00,{n}.0", "{t},{t.hour}"],
    "Delivery day,Hour Ending": ["{t:%m/%d/%Y},{n:02}:00", "{t:%F},HE {n}"],
    "YYYYMMDD,HHMM": ["{t:%Y%m%d},{t:%H%M}", "{t:%Y%m%d},{t.hour}00"],
    "Datum,Uhrzeit": ["{t:%d.%m.%Y},{t:%H%M%S}", "{t:%F},1899-12-30 {t:%T}"],
    "date,day,month,time": ["{t:%F},{t.day},{t.month},{t:%I %p}"],
    "Datum,von,bis": ["{t:%d.%m.%Y},{t:%H:%M},{end:%H:%M}"],
    "day,month,year,hour": ["{t.day},{t:%b},{t.year},{n}"],
    "year,month,day,time": ["{t.year},{t.month},{t.day},{t:%H:%M}"],
    "year,doy,hour": ["{t.year},{t:%j},{t.hour}"],
    "time": ["{t:%F %H}", "{t:%FT%H}", "{t:%F %H:%M}-{end:%H:%M}", "{t:%F %H}-{end:%H}", "{t:%Y%m%d %H%M}"],
    "interval_end": ["{end}"],
    "End,Start": ["{end},{t}"],
    "Datum,Anfang,Ende": ["{t:%d.%m.%Y},{t:%H:%M},{end:%H:%M}"],
    "forecast_time,valid_time": ["2021-01-12 12:00,{t}"],
    "when": ["{t}"],
    "Date,Heure": ["{t:%F},{t:%H}h-{end:%H}h", "{t:%F},{t:%H}h00 - {end:%H}h00"],
    "date,time,AM/PM": ["{t:%F},{t:%I:%M},{t:%p}", "{t:%F},{t:%I},{t:%p}", "{t:%F},{t:%H:%M},{t:%p}"],
    "time,half": ["{t:%F %I:%M},{t:%p}"],
}


@pytest.mark.parametrize(("header", "row"), [(header, row) for header, rows in LAYOUTS.items() for row in rows])
def test_layouts_of_date_and_hour(tmp_path, header, row):
    row = row.replace("%F", "%Y-%m-%d").replace("%T", "%H:%M:%S")
    assert_series(prices_from(tmp_path, record(header + ",price", row + ",{v}"))[0])


@pytest.mark.parametrize("named", ["d", "s"])
def test_the_date_or_the_hour_may_be_named(tmp_path, named):
    text = record("d,hour,price" if named == "d" else "date,s,price", "{t:%Y%m%d},{n},{v}")
    assert_series(prices_from(tmp_path, text, columns={"time": named})[0])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("period", lambda at: at + 1),
        ("hour,minute", lambda at: f"{at // 4},{at % 4 * 15}"),
        ("Delivery Hour,Delivery Interval", lambda at: f"{at // 4 + 1},{at % 4 + 1}"),
        ("time", lambda at: f"{(at + 1) // 4:02}:{(at + 1) % 4 * 15:02}"),
        ("time", lambda at: f"{at / 96:.8f}"),
    ],
)
def test_quarter_hours(tmp_path, header, cell):
    series = prices_from(
        tmp_path, f"date,{header},price\n" + "".join(f"2021-05-05,{cell(at)},50\n" for at in range(96))
    )[0]
    assert series.index.tolist() == pd.date_range("2021-05-05", periods=96, freq="15min").tolist()


def test_a_market_that_changes_from_hours_to_quarter_hours(tmp_path):
    days = pd.date_range("2027-01-01", periods=190).date
    rows = (f"{day},{n},{n}\n" for at, day in enumerate(days) for n in range(1, 97 if at > 186 else 25))
    site, reader = opened(tmp_path, {"p.csv": "date,period,price\n" + "".join(rows)}, prices="p.csv")
    assert read_prices(site, reader, Horizon(2027, 1))[0][[0, 189]].tolist() == [12.5, 48.5]


@pytest.mark.parametrize("per_hour", [1, 2])
def test_numbered_periods_on_the_days_of_a_clock_change(tmp_path, per_hour):
    lengths = {"2021-03-27": 24, "2021-03-28": 23, "2021-10-31": 25}
    rows = [f"{day},{n},{n}\n" for day, hours in lengths.items() for n in range(1, hours * per_hour + 1)]
    series = prices_from(tmp_path, "date,period,price\n" + "".join(rows))[0]
    assert {day: series[series.index < day + " 23:59"].iloc[-1] / per_hour for day in lengths} == lengths


@pytest.mark.parametrize(
    ("header", "row", "old", "new", "message"),
    [
        (
            "date,hours",
            "{t:%Y%m%d},{t:%H} - {end:%H}",
            "13,03 - 04",
            "13,night",
            "row 5, column 'hours': found 'night'",
        ),
        ("date,hour", "{t:%Y%m%d},{n}", "13,4,", "13,31,", "row 5, column 'hour': found '31'"),
        ("date,hour", "{t:%Y%m%d},{n}", "0113,4,", "0231,4,", "row 5, column 'date': found '20210231'"),
        ("year,mo,dy,hr", "2021,1,{t.day},{n}", "1,13,4,", "2,30,4,", "row 5, .*found '2021', '2', '30'"),
    ],
)
def test_an_error_quotes_the_cells_of_the_file(tmp_path, header, row, old, new, message):
    with pytest.raises(InputError, match=message):
        prices_from(tmp_path, record(header + ",price", row + ",{v}").replace(old, new))


@pytest.mark.parametrize(
    ("header", "row", "hours_later"),
    [
        ("All times in UTC\ntime", "{t}", 1),
        ("Time zone: UTC-03:00\ntime", "{t}", 4),
        ("Time zone,Asia/Tokyo\ntime", "{t}", -8),
        ("Site Timezone,1,Data Timezone,-5\ntime", "{t}", 6),
        ("Source,Time Zone,Local Time Zone\nmodel,0,1\ntime", "{t}", 1),
        ("time\nGMT+2", "{t}", -1),
        ("timeUtc", "{t}", 1),
        ("time (EET)", "{t}", -1),
        ("Time (Z)", "{t}", 1),
        ("Time (+08:00)", "{t}", -7),
        ("Time (UTC plus 8)", "{t}", -7),
        ("Time (KST)", "{t}", -8),
        ("time", "{t} HKT", -7),
        ("Greenwich Mean Time\ntime", "{t}", 1),
        ("Time (LT)", "{t}", 0),
        ("START TIME (ISO)", "{t}", 0),
        ("Wind in real time\ntime", "{t}", 0),
        ("time,timezone", "{t},Europe/London", 1),
        ("Downloaded on 2024-05-01 12:00 UTC\ntime", "{t}", 0),
        ("Times: time in UTC and local_time in Europe/Berlin\ntime", "{t}", 1),
        ("time", "{t} EST", 6),
        ("Times mark the end of the interval\ntime", "{t}", -1),
        ("Time series of a buoy est. 2020\ntime", "{t}", 0),
        ("Local time and not UTC\ntime", "{t}", 0),
        ("Model runs in UTC\nlocal_time", "{t}", 0),
    ],
)
def test_a_clock_counts_wherever_it_is_stated(tmp_path, header, row, hours_later):
    text = record(header + ",wind_ms,hs_m", row + ",{v},{h}").replace(
        "time\nGMT+2,wind_ms,hs_m", "time,wind_ms,hs_m\nGMT+2,,"
    )
    found, reader = weather_from(tmp_path, text, timezone="Europe/Berlin")
    assert_series(found.wind, hours_later=hours_later)
    assert reader.notes == []


def test_a_clock_that_is_not_understood_is_named(tmp_path):
    text = record("Time zone: ship's time\ntime,wind_ms,hs_m", "{t},{v},{h}")
    assert "time zone above its header is unclear" in weather_from(tmp_path, text, timezone="UTC")[1].notes[0]


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Time (CST)", "CST"),
        ("time_ist", "ist"),
        ("Time (BRT)", "BRT"),
        ("Time (Lima time)", "Lima time"),
        ("Time (Europe/Atlantis)", "Europe/Atlantis"),
        ("Time (UTC+01:00/+02:00)", "UTC+01:00/+02:00"),
        ("Times are in ICT\ntime", "ICT"),
        ("Atlantic Standard Time\ntime", "Atlantic Standard Time"),
    ],
)
def test_an_ambiguous_or_unknown_clock_is_quoted(tmp_path, header, name):
    found, reader = weather_from(tmp_path, record(header + ",wind_ms,hs_m", "{t},{v},{h}"), timezone="Europe/Berlin")
    assert_series(found.wind)
    assert [f"unclear ('{name}')" in note for note in reader.notes] == [True]


@pytest.mark.parametrize("zone", ["Asia/Taipei", "America/Chicago"])
def test_an_ambiguous_clock_may_be_the_sites_own(tmp_path, zone):
    found, reader = weather_from(tmp_path, record("Time (CST),wind_ms,swh", "{t},{v},{h}"), timezone=zone)
    assert_series(found.wind)
    assert reader.notes == []


@pytest.mark.parametrize(("time", "notes"), [("time", 1), ("valid_time", 0), ("time_utc", 0)])
def test_a_clock_that_rests_on_one_common_heading_is_noted(tmp_path, time, notes):
    found, reader = weather_from(tmp_path, record(time + ",wind_ms,swh", "{t},{v},{h}"), timezone="Europe/Berlin")
    assert_series(found.wind, hours_later=1)
    assert ["assumed to be in UTC, as is usual with the heading 'swh'" in n for n in reader.notes] == [True] * notes


@pytest.mark.parametrize(("skipped", "last"), [((), 7), ((2,), 6)])
def test_cet_has_summer_time_only_if_the_record_skips_an_hour(tmp_path, skipped, last):
    times = [datetime(2021, 3, 28, hour) for hour in range(7) if hour not in skipped]
    series = prices_from(tmp_path, record("time (CET),price", "{t},{v}", times=times), timezone="Europe/Berlin")[0]
    assert series.index[-1].hour == last


def test_the_local_twin_of_a_utc_column_serves_without_a_time_zone(tmp_path):
    text = record("HourUTC,HourDK,price", "{t},{end},{v}")
    assert_series(prices_from(tmp_path, text)[0], hours_later=1)
    assert_series(prices_from(tmp_path, text, timezone="Europe/London")[0])


def test_price_days_are_cut_on_the_sites_clock(tmp_path):
    hours = pd.date_range("2026-06-01", "2027-01-02 21:00", freq="3h")
    text = "time_utc,price\n" + "".join(f"{t},{130 if str(t) == '2027-01-01 21:00:00' else 50}\n" for t in hours)
    for zone, expected in ((None, [60, 50, 50]), ("Asia/Tokyo", [50, 60, 50])):
        site, reader = opened(tmp_path, {"p.csv": text}, prices="p.csv", timezone=zone)
        assert read_prices(site, reader, Horizon(2027, 1))[0][:3] == pytest.approx(expected, abs=0.1)


def test_the_price_of_a_whole_day_keeps_its_date(tmp_path):
    days = [date(2021, 1, 1) + timedelta(day) for day in range(3)]
    text = "date (UTC),price\n" + "".join(f"{day},50\n" for day in days)
    assert prices_from(tmp_path, text, timezone="America/New_York")[0].index.date.tolist() == days


def test_a_file_may_be_given_its_own_clock(tmp_path):
    text, own = record("time,price", "{t},{v}"), {"file": "prices.csv", "timezone": "UTC"}
    assert_series(prices_from(tmp_path, text, prices=own, timezone="Europe/Berlin")[0], WINDS, hours_later=1)
    with pytest.raises(InputError, match="its timezone needs timezone"):
        prices_from(tmp_path, text, prices=own)


def test_a_coarse_record_keeps_its_day_when_clocks_go_forward(tmp_path):
    times = [datetime(2021, 3, 27) + 6 * (time - TIMES[0]) for time in TIMES]
    text = record("time_utc,wind_ms,hs_m", "{t},{v},{h}", times=times)
    assert weather_from(tmp_path, text, timezone="Europe/Berlin")[0].wind.notna().all()
