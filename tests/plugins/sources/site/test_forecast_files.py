"""Reading forecasts: formats, heights, time zones, ensembles and gaps."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.sites import KEYS
from windpm.parameters import configured
from windpm_core import InputError, Source
from windpm_plugins.sources.site import Site

TODAY = date(2027, 5, 3)
TIMES = pd.date_range(TODAY, periods=168, freq="h")
WIND, WAVES = 5 + np.arange(168) / 10, 0.5 + np.arange(168) / 100
WEEK = np.column_stack([WIND, WAVES])
PLACE = (
    "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n54,7,0,7200,Europe/Berlin,CEST\n\n"
)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(given, today=TODAY, **keys):
    site, notes = configured(Site, {key: value for key, value in (KEYS | keys).items() if value}, "site"), []
    return site.forecast(given, today, notes), notes


def frame(**columns):
    """A column that is None is left out."""
    usual = {"time": TIMES, "wind_speed_ms": WIND, "wave_height_m": WAVES}
    return pd.DataFrame({name: values for name, values in (usual | columns).items() if values is not None})


def wind_as(heading, values=WIND):
    return frame(wind_speed_ms=None, **{heading: values})


def written(name, text):
    with open(name, "w", encoding="utf-8") as file:  # noqa: PTH123
        file.write(text)
    return name


def reply(offset=7200, times=None, **series):
    """Open-Meteo's JSON, with wind in km/h."""
    hourly = {
        name: [None if np.isnan(value) else value for value in values.tolist()] for name, values in series.items()
    }
    return {
        "latitude": 54.0,
        "utc_offset_seconds": offset,
        "hourly_units": {"time": "iso8601"} | {name: "m" if "height" in name else "km/h" for name in series},
        "hourly": {"time": times or TIMES.strftime("%Y-%m-%dT%H:%M").tolist()} | hourly,
    }


def saved(name, **series):
    return written(name, json.dumps(reply(**series)))


def assert_week(found, expected=WEEK, notes=()):
    forecast, told = found
    assert forecast.shape == (1, 192, 2)
    np.testing.assert_allclose(forecast[0, :168], expected)
    assert np.isnan(forecast[0, 168:]).all()
    assert len(told) == len(notes), told
    assert all(part in note for part, note in zip(notes, told, strict=True)), told


def test_a_source_need_not_read_forecasts():
    class Other(Source):
        name = "other"

        def load(self, folder, needs):
            raise NotImplementedError

    with pytest.raises(InputError, match="the source 'other' reads no forecasts"):
        Other().forecast("a.csv", TODAY, [])


@pytest.mark.parametrize(
    "given",
    [
        frame(),
        frame()[::-1],
        frame(time=None).set_index(TIMES),
        frame(time=None).set_index(TIMES.to_period()),
        frame(time=TIMES.tz_localize("Europe/Berlin").tz_convert("Asia/Tokyo")),
        frame(time=pd.Series(list(TIMES.to_pydatetime()), dtype=object)),
        frame(time=TIMES.strftime("%d %b %Y %H:%M")),
        pd.DataFrame({"Date": TIMES, "Wind (kn)": WIND * 3600 / 1852, "Hs [cm]": WAVES * 100}),
        [frame(wind_speed_ms=None), frame(wave_height_m=None)],
        [frame()[:50], frame()[50:]],
    ],
)
def test_frames_in_any_spelling(given):
    assert_week(read(given, timezone="Europe/Berlin"))


def test_json_in_two_files_with_other_variables():
    other = np.full(168, 3.0)
    wind = saved("wind.json", wind_gusts_10m=other, wind_direction_100m=other, wind_speed_100m=WIND * 3.6)
    waves = reply(swell_wave_height=other, wind_wave_height=other, wave_period=other, wave_height=WAVES)
    assert_week(read([wind, written("waves.json", json.dumps([waves]))]))


def test_csv_between_a_current_and_a_wider_daily_block():
    rows = [
        f"{time:%Y-%m-%dT%H:%M},{wind * 3.6:.2f},{wave:.2f}\n" for time, (wind, wave) in zip(TIMES, WEEK, strict=True)
    ]
    rows[30] = "2027-05-04T06:00,NaN,0.80\n"
    text = (
        f"{PLACE}time,wind_speed_10m (km/h)\n2027-05-03T05:15,3\n\n"
        f"time,wind_speed_100m (km/h),wave_height (m)\n{''.join(rows)}\n"
        "time,wind_speed_10m_max (km/h),wave_height_max (m),rain_sum (mm)\n2027-05-03,50,3,1\n"
    )
    expected = WEEK.copy()
    expected[30, 0] = np.nan
    found = read(written("both.csv", text), decimal=",", timezone="Europe/Berlin")
    assert_week(found, expected, ["both.csv: has no wind speed for 2027-05-04 06:00; it is estimated"])


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_unix_times_are_put_on_the_local_clock(zone):
    times = [int(time.timestamp()) - 7200 for time in TIMES]
    assert_week(read(saved("a.json", times=times, wind_speed_100m=WIND * 3.6, wave_height=WAVES), timezone=zone))


def test_utc_is_converted_or_noted():
    file = saved("a.json", offset=0, wind_speed_100m=WIND * 3.6, wave_height=WAVES)
    assert_week(read(file), notes=["a.json is in UTC, so the shift is read as UTC too"])
    forecast, notes = read(file, timezone="Europe/Berlin", weather_timezone="Asia/Tokyo")
    np.testing.assert_allclose(forecast[0, 2:170], WEEK)
    assert not notes


def test_files_on_two_clocks_need_the_sites_zone():
    files = [saved("wind.json", wind_speed_100m=WIND), saved("waves.json", offset=0, wave_height=WAVES)]
    with pytest.raises(InputError, match=r"wind.json is in UTC\+02:00 and waves.json is in UTC; set timezone"):
        read(files)


@pytest.mark.parametrize("today", [date(2027, 3, 27), date(2027, 10, 30)])
@pytest.mark.parametrize(
    ("step", "zone"), [(1, None), (1, "Europe/Berlin"), (3, "Europe/Berlin"), (6, "Europe/Berlin")]
)
def test_a_clock_change_is_no_gap(today, step, zone):
    times = pd.date_range(today, periods=180 // step, freq=f"{step}h", tz="Europe/Berlin")
    given = pd.DataFrame({"time": times, "wind_ms": 8, "wave_m": 1})
    forecast, notes = read(given, today, timezone=zone, shift=["20:00", "06:00"])
    assert (forecast[0, :168] == [8, 1]).all()
    assert not notes


@pytest.mark.parametrize(
    ("heights", "hub", "used", "factor", "notes"),
    [
        ((10, 80, 120, 180), 140, 120, (140 / 120) ** 0.14, ()),
        ((10,), 140, 10, 14**0.14, ()),
        ((10, 80, 180), None, 80, 1, ()),
        ((10,), None, 10, 10**0.14, ["its wind at 10 m is scaled to 100 m"]),
    ],
)
def test_heights(heights, hub, used, factor, notes):
    given = frame(wind_speed_ms=None, **{f"wind_speed_{at}m (m/s)": WIND / (1 + (at != used)) / 2 for at in heights})
    assert_week(read(given, hub_height_m=hub), WEEK * [factor / 2, 1], notes)


def test_the_settings_of_past_weather_do_not_override_a_forecast():
    past = {"hub_height_m": 100, "wind_height_m": 10, "units": {"wind": "kn", "wave": "ft"}, "columns": {"wind": "ff"}}
    assert_week(read(wind_as("wind_speed_100m (m/s)").assign(ff=1), **past))
    notes = ["'ff' has no unit, and is read in kn", "its wind has no height, and is taken to be at hub height"]
    assert_week(read(wind_as("ff", WIND * 3600 / 1852), **past), notes=notes)
    assert_week(read(frame(), timezone="Europe/Berlin", weather_timezone="UTC"), notes=["its times have no zone"])


def ensemble(name, values, count):
    return {name + (f"_member{at:02}" if at else ""): values + at / 100 for at in range(count)}


def test_a_single_run_beside_an_ensemble_gets_the_assumed_errors():
    files = [saved("wind.json", **ensemble("wind_speed_100m", WIND * 3.6, 11)), saved("waves.json", wave_height=WAVES)]
    forecast, notes = read(files)
    np.testing.assert_allclose(forecast[:, :168, 0], WIND + np.arange(11)[:, None] / 360)
    error = np.log(forecast[:, :168, 1] / WAVES)
    np.testing.assert_allclose(error.mean(axis=0), 0, atol=1e-9)
    assert 0.18 < error.std() < 0.3
    assert not notes
    np.testing.assert_allclose(np.log(read(files, forecast_error=2)[0][:, :168, 1] / WAVES), 2 * error, atol=1e-9)


def test_a_smaller_ensemble_is_repeated_and_an_empty_member_left_out():
    wind = ensemble("wind_speed_100m", WIND, 4) | {"wind_speed_100m_member04": WIND * np.nan}
    forecast, notes = read(saved("a.json", **wind, **ensemble("wave_height", WAVES, 2)))
    np.testing.assert_allclose(forecast[:, 0, 1], [0.5, 0.51, 0.5, 0.51])
    assert notes == ["a.json: 1 member without any wind speeds left out"]


def test_members_in_rows():
    forecast, _ = read(pd.concat([frame(member=at, wind_speed_ms=WIND + at) for at in range(3)]))
    np.testing.assert_allclose(forecast[:, 0], [[5, 0.5], [6, 0.5], [7, 0.5]])


@pytest.mark.parametrize(
    "rows",
    [range(0, 168, 3), range(0, 168, 6), [*range(48), *range(48, 96, 3), *range(96, 168, 6)], [5, *range(6, 168, 3)]],
)
def test_coarse_steps_are_interpolated(rows):
    expected = np.where(((np.arange(168) >= rows[0]) & (np.arange(168) <= rows[-1]))[:, None], WEEK, np.nan)
    assert_week(read(frame().iloc[list(rows)]), expected)


def test_three_hourly_waves_beside_hourly_wind():
    forecast, _ = read(frame(wave_height_m=np.where(np.arange(168) % 3, np.nan, WAVES)))
    np.testing.assert_allclose(forecast[0, :166], WEEK[:166])


@pytest.mark.parametrize("as_nulls", [False, True])
@pytest.mark.parametrize(
    ("step", "missing", "unknown"),
    [(1, [9], [9]), (1, [9, 11], [9, 11]), (1, [9, 10], [9, 10]), (3, [9], range(7, 12)), (6, [12], range(7, 18))],
)
def test_a_missing_hour_stays_unknown(step, missing, unknown, as_nulls):
    given = frame()[::step].copy()
    given.loc[missing, "wave_height_m"] = np.nan
    forecast, notes = read(given if as_nulls else given.dropna())
    assert np.flatnonzero(np.isnan(forecast[0, :160, 1])).tolist() == list(unknown)
    assert "has no wave height for" in notes[-1]
    assert "no crew is sent today" in notes[-1]


def test_short_and_old_forecasts_are_noted_once():
    _, notes = read(frame(), date(2027, 5, 5))
    assert notes == [
        "forecast: begins at 2027-05-03 00:00, so it may be old; a forecast from today is more accurate",
        "forecast: ends at 2027-05-09 23:00, short of 7 days; later hours are estimated from the weather of past years",
    ]


def test_the_later_of_two_files_wins():
    old = frame(time=TIMES - pd.Timedelta(days=1), wind_speed_ms=1, wave_height_m=None)
    assert_week(read([old, frame()]), notes=["forecast 1: its wind speeds are used only for hours that forecast 2"])


def test_a_calm_week_is_no_alarm_but_a_wrong_unit_is():
    assert_week(read(frame(wind_speed_ms=0, wave_height_m=0)), WEEK * 0)
    assert_week(read(frame(wind_speed_ms=WIND * 3.6)), WEEK * [3.6, 1], ["check the unit in its heading"])


def test_waves_are_needed_only_if_they_limit_the_work():
    files = [saved("wind.json", wind_speed_100m=WIND * 3.6), saved("waves.json", wave_height=WAVES)]
    assert_week(read(files, max_wave_m=None), WEEK * [1, np.nan], ["waves.json: is not used, since max_wave_m"])
    with pytest.raises(InputError, match=r"wind.json: has no wave height among .* max_wave_m needs one"):
        read(files[0], max_wave_m=None, jobs="jobs.csv", job_types={"lift": {"max_wave_m": 2}})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            frame(time=TIMES - pd.Timedelta(days=7)),
            "from 2027-04-26 00:00 to 2027-05-02 23:00, and so ends before today,",
        ),
        (frame()[:18], "ends before today's shift does, at 2027-05-03 19:00"),
        (frame()[8:], "begins after the start of today's shift, 2027-05-03 07:00"),
        (frame()[::12], "only every 12 hours"),
        (frame()[:0], "has no rows"),
        (frame(time=None), "has no date and time among"),
        (frame(time=TIMES.where(TIMES[3] != TIMES)), "row 4, column 'time'"),
        (frame(wave_height_m=np.nan), "has no wave heights; the column is there"),
        (frame(wave_height_m=-WAVES), "row 1, column 'wave_height_m': found '-0.5'"),
        (frame(wave_height_m=WAVES * 100), "put its true unit in the heading"),
        (frame(wave_height_m=None, swell_wave_height_m=1, wave_period_s=5), "has no wave height among"),
        (wind_as("wind_gusts_10m (m/s)"), "has no wind speed among"),
        (wind_as("wind_speed_100m_spread (m/s)"), "has no wind speed among"),
        (wind_as("wind_speed"), "unit of 'wind_speed' is unclear; put it in the heading, in brackets, with"),
        (frame(wind_speed_kn=WIND), "several columns may be the wind speed: .*; give exactly one"),
        (pd.concat([frame(site="A"), frame(site="B", wind_speed_ms=1)]), "differ in 'site'; give one forecast"),
        ([], "found an empty list"),
        (7, "expected a path or a DataFrame"),
        ("absent.json", "absent.json: no such file"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        read(given)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"error": true, "reason": "Latitude must be in range"}', "is an error reply .*: Latitude must be in range"),
        ("[{}, {}]", "has forecasts for 2 places"),
        (
            f"location_id,{PLACE}location_id,time,wave_height (m)\n0,2027-05-03T00:00,1\n1,2027-05-03T00:00,2\n",
            "2 places",
        ),
        ('{"daily": {"time": []}}', "has no 'hourly' block"),
        ('{"hourly": {"time": [1], "wave_height": []}}', "hourly.wave_height is not a list of 1 value"),
        ('{"hourly": {"time": [', "is not valid JSON"),
    ],
)
def test_bad_replies(text, message):
    with pytest.raises(InputError, match=f"reply.txt: .*{message}"):
        read(written("reply.txt", text))
