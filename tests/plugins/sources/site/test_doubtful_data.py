"""What `check` prints to be compared with what a person knows, and what it flags as hard to believe."""

import numpy as np
import pandas as pd
import pytest

from support.series import opened, prices_from, record, weather_from
from support.sites import site_farm, weather
from windpm_core import InputError
from windpm_core.model.campaign import Campaign
from windpm_plugins.sources.site.climate import climate_of
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.inputs.power_curves import PowerCurve
from windpm_plugins.sources.site.inputs.weather import Weather

HALF_YEAR = pd.date_range("2021-01-01", "2021-07-15", freq="6h").astype(str)


def half_year(wind=1, wave=1, frozen=()):
    rows = (
        f"{t},{9 if at in frozen else (7 + at % 5) * wind},{(1 + at % 3 / 2) * wave}\n"
        for at, t in enumerate(HALF_YEAR)
    )
    return "time,wind_ms,hs_m\n" + "".join(rows)


def test_believable_weather_gets_its_means_and_no_note(tmp_path):
    reader = weather_from(tmp_path, half_year())[1]
    assert {"mean wind: 9.00 m/s at hub height", "mean wave height: 1.50 m"} <= set(reader.summary)
    assert reader.notes == []


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"wind": 1.94}, "the mean wind is 17.5 m/s at hub height, which is hard to believe"),
        ({"wind": 1 / 3.6}, "the mean wind is 2.5 m/s"),
        ({"wave": 3.28}, "the mean wave height is 4.92 m"),
        ({"frozen": range(40, 60)}, "the wind speed stays the same from 2021-01-11 to 2021-01-15"),
    ],
)
def test_weather_that_is_hard_to_believe(tmp_path, changes, note):
    (found,) = weather_from(tmp_path, half_year(**changes))[1].notes
    assert note in found


def test_centimetres_under_a_heading_in_metres(tmp_path):
    with pytest.raises(InputError, match=r"read in m, 'hs_m' has a mean of 119.*units.wave"):
        weather_from(tmp_path, record("time,wind_ms,hs_m", "{t},{v},{h}", wave=100))


@pytest.mark.parametrize("code", ["-999", "9.96921e+36", "-32768"])
def test_a_fill_value_is_unknown_and_named(tmp_path, code):
    found, reader = weather_from(tmp_path, record("time,wind_ms,hs_m", "{t},{v},{h}").replace(",5.2,", f",{code},"))
    assert found.wind.iloc[2] == pytest.approx(5.2)
    assert f"row 4, column 'wind_ms': {code} is taken to mean no value, in 1 row" in reader.notes[0]


def test_a_fill_value_among_prices(tmp_path):
    text = record("time,price [EUR/MWh]", "{t},{v}", wind=10).replace(",52.0", ",-999")
    series, _, reader = prices_from(tmp_path, text)
    assert np.isnan(series.iloc[2])
    assert "-999 is taken to mean no value" in reader.notes[0]
    assert prices_from(tmp_path, text.replace(",53.0", ",-870"))[0].iloc[2] == -999


@pytest.mark.parametrize(
    ("heading", "factor", "is_doubted"),
    [
        ("EUR/MWh", 0.01, True),
        ("EUR/kWh", 10, True),
        ("price", 1, True),
        ("price_eur", 80, True),
        ("price_dkk", 80, False),
        ("JPY/kWh", 2, False),
    ],
)
def test_prices_that_are_hard_to_believe(tmp_path, heading, factor, is_doubted):
    notes = prices_from(tmp_path, record(f"time,{heading}", "{t},{v}", wind=factor))[2].notes
    assert ("hard to believe" in " ".join(notes)) == is_doubted


def climate(folder, last, no_waves=(), no_wind=(), **keys):
    wind, waves = (pd.Series(value, pd.date_range("2021", f"{last}-12-31 23:00", freq="h")) for value in (9.0, 1.0))
    for series, gaps in ((waves, no_waves), (wind, no_wind)):
        for first, end in gaps:
            series[first:end] = np.nan
    site, reader = opened(folder, {}, **keys)
    curve = PowerCurve(np.array([0, 25]), np.array([0, 25]))
    weather = Weather(wind.dropna(), waves.dropna(), "w.csv")
    campaign = Campaign(shifts=np.ones(1, int), is_open=np.ones(365, bool), resources=(), uses=np.ones((1, 0), bool))
    return climate_of(site, reader, Horizon(2027, 1), weather, [curve], campaign), " ".join(reader.notes)


def test_a_season_under_ice_is_not_workable(tmp_path):
    found, notes = climate(tmp_path, 2021, [("2021-01", "2021-03"), ("2021-12-20", "2021-12")])
    assert np.flatnonzero(found.workable[0]).tolist() == np.flatnonzero(found.chance).tolist() == [*range(90, 353)]
    assert "waves are unknown from 20 December to 31 March, as they are under sea ice" in notes


def test_exactly_the_season_without_data_is_closed(tmp_path):
    files = {"weather.csv": weather(wave=lambda time: "" if time[5:7] == "02" else 1)}
    farm = site_farm(tmp_path, files, smoothing_days=15, power_curve={"file": "curve.csv"})
    assert farm.per_period("workable").tolist() == [1] * 31 + [0] * 28 + [1] * 306


def test_hard_and_mild_winters_are_all_kept(tmp_path):
    found, notes = climate(tmp_path, 2023, [("2021-01", "2021-03"), ("2022-02", "2022-02")])
    assert (found.years, found.workable.sum(axis=1).tolist()) == ([2021, 2022, 2023], [275, 337, 365])
    assert "from 1 January to 31 March in some years" in notes


def test_a_month_without_any_weather_in_the_planned_years(tmp_path):
    found, notes = climate(tmp_path, 2022, no_wind=[("2021-06", "2021-06")], weather_years=[2021, 2021])
    assert found.workable.sum(axis=1).tolist() == [335, 365]
    assert "weather is unknown from 1 June to 30 June in every planned year" in notes


def test_a_record_that_is_too_thin_says_what_it_lacks(tmp_path):
    with pytest.raises(InputError, match="has 273 days; it lacks 1 June to 31 August"):
        climate(tmp_path, 2021, no_wind=[("2021-06", "2021-08")])
    with pytest.raises(InputError, match="wind is for 2022-01-01 to 2022-12-31 and the waves are for 2021-01-01"):
        climate(tmp_path, 2022, [("2022", "2022")], [("2021", "2021")])


@pytest.mark.parametrize(("ignore", "notes"), [([], 3), (["units.wave"], 2), (["units", "columns.wave", "hs_m"], 0)])
def test_what_is_known_to_be_unused_gets_no_note(tmp_path, ignore, notes):
    own = {"file": "weather.csv", "columns": {"wave": "hs_m"}}
    keys = {"weather": own, "units": {"wave": "m"}, "max_wave_m": None, "ignore": ignore}
    assert len(weather_from(tmp_path, record("time,wind_ms,hs_m", "{t},{v},{h}"), **keys)[1].notes) == notes
