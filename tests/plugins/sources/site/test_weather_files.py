import gzip
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import outside_file
from support.sites import KEYS, site_farm, weather
from windpm.parameters import configured
from windpm_core import InputError
from windpm_core.tables import Spelling, write_workbook
from windpm_plugins.sources.site import Site
from windpm_plugins.sources.site.inputs.weather import read_weather
from windpm_plugins.sources.site.parsing.files import Reader

ROWS = [(datetime(2021, 1, 12, 10) + timedelta(hours=hour), 5 + hour / 4, 1 + hour % 5 / 4) for hour in range(30)]
HEADER = "time,wind_speed_ms,wave_height_m"


def read(folder, content=None, **keys):
    if content is not None:
        (folder / "weather.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    reader = Reader(folder, Spelling())
    given = {key: value for key, value in (KEYS | keys).items() if value is not None}
    return read_weather(configured(Site, given, "site"), reader), reader.notes


def spelt(header=HEADER, row="{t:%Y-%m-%d %H:%M},{wind},{wave}", rows=ROWS, wind=1, wave=1):
    return "\n".join([header, *(row.format(t=t, wind=v * wind, wave=h * wave) for t, v, h in rows)]) + "\n"


def assert_is_clean(found, hours_later=0):
    times, winds, waves = zip(*ROWS, strict=True)
    assert found.wind.index.tolist() == found.waves.index.tolist() == [t + timedelta(hours=hours_later) for t in times]
    assert found.wind.tolist() == pytest.approx(winds)
    assert found.waves.tolist() == pytest.approx(waves)


SPELLINGS = {
    "clean": spelt(),
    "byte-order mark": spelt().encode("utf-8-sig"),
    "utf-16": spelt().encode("utf-16"),
    "windows-1252": ("Böen und Wellen\r\n" + spelt().replace("\n", "\r\n")).encode("cp1252"),
    "gzip": gzip.compress(spelt().encode()),
    "tabs": spelt().replace(",", "\t"),
    "decimal commas": spelt(row="{t:%d/%m/%Y %H:%M},{wind},{wave}").replace(",", ";").replace(".", ","),
    "title and gaps": "Buoy 7\n\n" + spelt(f",{HEADER},", ",{t},{wind},{wave},\n"),
    "headings": spelt("Date/Time, Wind Speed (m/s) ,Hs [m]"),
    "unit row": spelt("time,Wind speed,Wave height\n,m/s,m"),
    "km/h and feet": spelt("time,wind_speed (km/h),wave_height_ft", wind=3.6, wave=1 / 0.3048),
    "knots and cm": spelt("time,WindSpeedKnots,wave height in cm", wind=3600 / 1852, wave=100),
    "other winds": spelt(f"{HEADER},wind_gust_ms,wind_direction,swell_wave_height_m", "{t},{wind},{wave},30,180,9"),
    "newest first": spelt(rows=ROWS[::-1]),
    "joined twice": spelt() + spelt(),
    "dots": spelt(row="{t:%d.%m.%Y %H:%M},{wind},{wave}"),
    "american": spelt(row="{t:%m/%d/%Y %I:%M:%S %p},{wind},{wave}"),
    "month names": spelt(row="{t:%d-%b-%Y %H:%M},{wind},{wave}"),
    "compact": spelt(row="{t:%Y%m%d%H},{wind},{wave}"),
    "midnight left out": spelt().replace(" 00:00", ""),
    "date and time apart": spelt(f"date,{HEADER}", "{t:%Y-%m-%d,%H:%M},{wind},{wave}"),
    "a column each": spelt("Year,Month,Day,Hour,wind_ms,wave_m", "{t.year},{t.month},{t.day},{t.hour},{wind},{wave}"),
    "spreadsheet serials": spelt(
        row="{t:.6f},{wind},{wave}", rows=[((t - datetime(1899, 12, 30)) / timedelta(1), *r) for t, *r in ROWS]
    ),
    "half-hourly": spelt(rows=[(t + timedelta(minutes=m), v + (m - 15) / 15, h) for t, v, h in ROWS for m in (0, 30)]),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_clean_record(tmp_path, name):
    assert_is_clean(read(tmp_path, SPELLINGS[name])[0])


def test_a_workbook_gives_the_clean_record(tmp_path):
    write_workbook(tmp_path / "site.xlsx", {"notes": (["a"], []), "weather": (HEADER.split(","), ROWS)})
    assert_is_clean(read(tmp_path, weather="site.xlsx")[0])


NDBC = "#YY  MM DD hh mm WDIR WSPD GST WVHT\n#yr  mo dy hr mn degT m/s m/s m"
OPEN_METEO = (
    "latitude,longitude,utc_offset_seconds,timezone\n54.0,6.5,{},x\n\ntime,wind_speed_100m (km/h),wave_height (m)"
)
IN_UTC = {
    "ndbc": spelt(NDBC, "{t:%Y %m %d %H} 00 999 {wind} 99.0 99.00\n{t:%Y %m %d %H} 10 231 99.0 99.0 {wave}"),
    "ndbc realtime": spelt(NDBC, "{t:%Y %m %d %H} 10 MM MM MM {wave}\n{t:%Y %m %d %H} 00 231 {wind} MM MM", ROWS[::-1]),
    "open-meteo": spelt(OPEN_METEO.format(0), "{t:%Y-%m-%dT%H:%M},{wind},{wave}", wind=3.6),
    "era5": spelt("valid_time,u10,v10,u100,v100,swh", "{t},1,1,-{wind},{wind},{wave}", wind=0.5**0.5),
    "zulu": spelt(row="{t:%Y-%m-%dT%H:%M:%S}Z,{wind},{wave}"),
    "heading": spelt("Date,Time (UTC),wind_ms,hs_m", "{t:%Y-%m-%d,%H:%M},{wind},{wave}"),
    "unix": spelt(
        row="{t:.0f},{wind},{wave}", rows=[((t - datetime(1970, 1, 1)).total_seconds(), *r) for t, *r in ROWS]
    ),
}


@pytest.mark.parametrize("name", IN_UTC)
def test_utc_is_converted_or_warned_of(tmp_path, name):
    assert_is_clean(read(tmp_path, IN_UTC[name], timezone="America/New_York")[0], hours_later=-5)
    found, notes = read(tmp_path)
    assert_is_clean(found)
    assert "is in UTC" in " ".join(notes)


def test_other_clocks(tmp_path):
    berlin = {"timezone": "Europe/Berlin"}
    assert_is_clean(read(tmp_path, spelt(), **berlin)[0])
    assert_is_clean(read(tmp_path, weather_timezone="UTC", **berlin)[0], hours_later=1)
    assert_is_clean(read(tmp_path, spelt(row="{t}-03:00,{wind},{wave}"), **berlin)[0], hours_later=4)
    assert_is_clean(read(tmp_path, spelt(OPEN_METEO.format(7200), wind=3.6), **berlin)[0], hours_later=-1)


def test_the_shift_follows_summer_time(tmp_path):
    record = weather(wave=lambda time: 3 if time[11:13] == "05" else 1).replace("time", "time_utc")
    workable = site_farm(tmp_path, {"weather.csv": record}, timezone="Europe/Berlin").history.workable[0]
    # Summer time ran from 28 March to 30 October, and then 05:00 UTC is 07:00.
    assert workable.tolist() == [not 86 <= day <= 302 for day in range(365)]


def test_a_local_record_may_skip_and_double_an_hour(tmp_path):
    record = weather().replace("2021-03-28 02:00,10,1\n", "") + "2021-10-31 02:00,12,1\n"
    wind = read(tmp_path, record)[0].wind
    assert (wind["2021-03-28 02:00"], wind["2021-10-31 02:00"], len(wind)) == (10, 11, 8760)


def test_wind_and_waves_in_separate_files(tmp_path):
    for name, rows in (("a.csv", ROWS[:10]), ("b.csv", ROWS[10:])):
        (tmp_path / name).write_text(spelt("time,wind_ms", "{t},{wind}", rows))
    (tmp_path / "waves.csv").write_text(spelt("time,hs_m", "{t},{wave}"))
    assert_is_clean(read(tmp_path, weather=["a.csv", "b.csv"], waves="waves.csv")[0])


def test_three_hourly_rows_are_bridged(tmp_path):
    found = read(tmp_path, spelt(rows=ROWS[::3]))[0]
    assert found.wind.tolist()[:4] == [5, 5.25, 5.5, 5.75]
    assert found.waves.tolist()[:4] == [1, 1.75, 1.75, 1.75]


def test_columns_and_units_can_be_named(tmp_path):
    names = {"columns": {"time": "when", "wind": "ff", "wave": "sea"}, "units": {"wind": "km/h", "wave": "m"}}
    assert_is_clean(read(tmp_path, spelt("when,ff,sea", wind=3.6), **names)[0])


def test_wind_is_scaled_from_the_height_nearest_the_hub(tmp_path):
    record = spelt("time,wind_speed_10m (m/s),wind_speed_100m (m/s),hs_m", "{t},1,{wind},{wave}")
    assert read(tmp_path, record, hub_height_m=150, shear=0.1)[0].wind.iloc[0] == pytest.approx(5 * 1.5**0.1)
    assert "measured at 100 m, and is taken to be at hub height; set hub_height_m" in read(tmp_path)[1][0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (spelt("time,wind_speed,wave_height_m"), "the unit of 'wind_speed' is unclear"),
        (spelt("time,wind_speed_ms,wave_height"), "set units.wave"),
        (spelt("time,wind_speed_ms,pressure"), "has no wave heights"),
        (spelt("time,wind_speed_a_ms,wind_speed_b_ms"), "several columns may be the wind speed"),
        (spelt(row="{t:%d/%m/%Y %H:%M},{wind},{wave}", rows=ROWS[:5]), "'12/01/2021' is ambiguous"),
        (spelt().replace("01-12 11", "02-30 11"), "row 3, column 'time': found '2021-02-30 11:00'"),
        (spelt().replace("11:00", "25:00"), "row 3, column 'time'"),
        (spelt().replace("11:00", "11:00Z"), "an offset from UTC"),
        (spelt().replace(",5.25,", ",-5.25,"), "row 3, column 'wind_speed_ms': found '-5.25'"),
        (spelt(rows=ROWS + [(t, v + 1, h) for t, v, h in ROWS]), "a second, different value for 2021-01-12 10:00"),
        (spelt(rows=ROWS[::12]), "only every 12 hours"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_what_is_unclear_is_refused(tmp_path, content, message):
    with pytest.raises(InputError) as raised:
        read(tmp_path, content)
    assert message in str(raised.value)


@given(
    st.sampled_from([SPELLINGS["american"], SPELLINGS["a column each"], *IN_UTC.values()]),
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 6), st.text('0129 ,.:-+/"\nTZe#', max_size=5)), max_size=3),
)
def test_a_damaged_record_is_read_or_refused(tmp_path, text, edits):
    for at, length, inserted in edits:
        text = text[:at] + inserted + text[at + length :]
    try:
        wind = read(tmp_path, text, timezone="Europe/Berlin")[0].wind
    except InputError as error:
        assert "weather.csv" in str(error)
    else:
        assert wind.dropna().between(0, 142).all()


def test_a_real_buoy_month(tmp_path):
    file = str(outside_file("real", "ndbc_46097h201908qc.txt"))
    found, notes = read(tmp_path, weather=file)
    assert (len(found.wind), found.waves.iloc[0]) == (31 * 24, 1.07)
    assert found.waves.max() < 4
    assert "on a buoy" in " ".join(notes)
    with pytest.raises(InputError, match=r"too little coverage.*2019, has 31 days"):
        site_farm(tmp_path, weather=file)


def test_a_real_open_meteo_export(tmp_path):
    file = str(outside_file("real", "open-meteo-44.04N95.20W438m.csv"))
    assert read(tmp_path, weather=file, max_wave_m=None)[0].wind.iloc[0] == 10.15
    assert site_farm(tmp_path, weather=file, max_wave_m=None, timezone="America/Chicago").history.years == (2023,)
    with pytest.raises(InputError, match="has no wave heights"):
        site_farm(tmp_path, weather=file)
