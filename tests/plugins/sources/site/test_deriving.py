from datetime import date

import numpy as np
import pytest

from support.sites import site_farm, weather
from windpm_core import Column, InputError

MARCH_1 = 59


def refusal(folder, files=(), **keys):
    with pytest.raises(InputError) as raised:
        site_farm(folder, files, **keys)
    return str(raised.value)


def test_a_steady_site(tmp_path):
    farm = site_farm(tmp_path)
    assert (farm.turbines, farm.periods) == (("A", "B"), 365)
    assert (farm.dates[0], farm.last_day) == (date(2027, 1, 1), date(2027, 12, 31))
    expected = {"power_mw": 10, "duration": 2, "workable": 1, "closed": 0, "max_turbines": 1, "demand_mw": 0}
    for name, value in (expected | {"price": 50}).items():
        assert farm.matrix(name) == pytest.approx(value), name
    # From 07:00 to 19:00 on the next day. A job does not fit on the last day.
    assert farm.matrix("expected_loss")[:, :-1] == pytest.approx(36 * 10 * 50)
    assert {file.name for file in farm.files} == {"layout.csv", "curve.csv", "weather.csv"}


def test_weeks_cover_the_whole_year(tmp_path):
    farm = site_farm(tmp_path, period="week", service_hours=96, vessel_day_rate=1000)
    assert (farm.periods, farm.days(52)) == (52, (date(2027, 12, 24), date(2027, 12, 31)))
    assert (farm.duration == 2).all()
    assert farm.per_period("vessel_trip_cost").tolist() == [7000] * 51 + [8000]


def test_the_curve_is_applied_before_averaging_and_stops_at_cut_out(tmp_path):
    record = weather(wind=lambda time: 26 if time[11:] < "06" else 4)
    curve = "wind_speed_ms,power_kw\n3,0\n4,2000\n25,2000\n30,0\n"
    assert site_farm(tmp_path, {"weather.csv": record, "curve.csv": curve}).matrix("power_mw") == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("shift", "hour", "lost"),
    [
        (["07:00", "19:00"], "06", []),
        (["07:00", "19:00"], "07", [MARCH_1]),
        (["07:00", "19:00"], "18", [MARCH_1]),
        (["07:00", "19:00"], "19", []),
        (["19:00", "07:00"], "03", [MARCH_1 - 1]),
    ],
)
def test_one_rough_hour_in_the_shift_loses_the_day(tmp_path, shift, hour, lost):
    record = weather(wind=lambda time: 16, wave=lambda time: 1.51 if time.startswith(f"2021-03-01 {hour}") else 1.5)
    farm = site_farm(tmp_path, {"weather.csv": record}, shift=shift)
    assert np.flatnonzero(~farm.history.workable[0, :-1]).tolist() == lost


def test_rough_seasons_lengthen_jobs_and_close_periods(tmp_path):
    record = weather(2021, 2022, wave=lambda time: 3 if time[5:7] == "03" or time.startswith("2021-06") else 1)
    farm = site_farm(tmp_path, {"weather.csv": record})
    assert np.flatnonzero(farm.per_period("closed")).tolist() == list(range(MARCH_1, MARCH_1 + 31))
    assert farm.per_period("workable")[160] == 0.5
    assert farm.duration[0, [0, MARCH_1 - 1, 160]].tolist() == [2, 33, 4]
    # Waiting to begin loses nothing, and waiting in mid-job does.
    assert farm.matrix("expected_loss")[0, [MARCH_1, MARCH_1 - 1]] == pytest.approx([1.5 * 12_000, 32.5 * 12_000])


def test_only_the_weather_years_shape_the_plan(tmp_path):
    record = weather(2021, 2022, wind=lambda time: 10 if time < "2022" else 20)
    farm = site_farm(tmp_path, {"weather.csv": record}, weather_years=[2021, 2021])
    assert (farm.history.years, farm.history.planned_years) == ((2021, 2022), (2021,))
    steady = site_farm(tmp_path)
    for name in ("power_mw", "duration", "expected_loss", "workable"):
        assert farm.matrix(name) == pytest.approx(steady.matrix(name))


@pytest.mark.parametrize(
    ("year", "record", "expected"), [(2027, 2020, [28, 1]), (2028, 2020, [28, 29]), (2028, 2021, [28, 28])]
)
def test_leap_days_keep_dates_aligned(tmp_path, year, record, expected):
    files = {"weather.csv": weather(record, wind=lambda time: int(time[8:10]) / 2)}
    power = site_farm(tmp_path, files, year=year).matrix("power_mw")[0]
    assert (power[[58, 59, -1]] * 2).tolist() == [*expected, 31]


def test_a_missing_wave_is_unknown_and_never_calm(tmp_path):
    def wave(time):
        gaps = {"2021-03-01": "", "2021-03-02": "99.00", "2021-04-01 07": ""}
        return next((text for start, text in gaps.items() if time.startswith(start)), 2 if "04-01 06" in time else 1)

    farm = site_farm(tmp_path, {"weather.csv": weather(wave=wave)}, smoothing_days=5)
    assert np.flatnonzero(~farm.history.workable[0]).tolist() == [MARCH_1, MARCH_1 + 1, 90]
    assert farm.per_period("workable")[MARCH_1] == 1
    assert "unknown during the shift on 2 of 365 days" in " ".join(farm.notes)


def test_a_thin_year_is_left_out_with_a_note(tmp_path):
    record = weather(2021, 2022, wave=lambda time: 1 if time < "2022-07" else "")
    farm = site_farm(tmp_path, {"weather.csv": record})
    assert farm.history.years == (2021,)
    assert "left out for too little coverage: 2022 (181 days)" in " ".join(farm.notes)


def test_weekends_stretch_a_job_and_pay_no_wages(tmp_path):
    days = ["Monday", "tue", "Wed", "Thu", "Fri"]
    farm = site_farm(tmp_path, working_days=days, team_size=3, technician_day_rate=400)
    assert farm.dates[0].strftime("%a") == "Fri"
    assert farm.duration[0, :4].tolist() == [4, 4, 3, 2]
    assert farm.per_period("wage_vessel")[:4].tolist() == [400, 0, 0, 400]
    assert farm.per_turbine("crew_vessel").tolist() == [3, 3]
    assert not farm.per_period("closed").any()


def test_the_way_from_port_shortens_the_shift(tmp_path):
    farm = site_farm(tmp_path, port={"x": 0, "y": 0}, vessel_speed_kn=10)
    assert farm.per_turbine("distance_km").tolist() == [0, 5]
    assert farm.duration[:, 0].tolist() == [2, 3]
    layout = {"layout.csv": "id,lat,lon\nA,55,8\nB,56,8\n"}
    farm = site_farm(tmp_path, layout, port={"latitude": 55, "longitude": 8})
    assert farm.per_turbine("distance_km") == pytest.approx([0, 111.2], abs=0.1)


def test_the_layout_speaks_for_single_turbines(tmp_path):
    files = {
        "layout.csv": "Turbine,Type,Service hours,Losses (%),Power curve,Deadline,Cable\n"
        "007,turbine,,,,2027-03-01,north\nHub,substation,,,,,\nB,turbine,37,50,half.csv,,south\n",
        "half.csv": "speed,Power (kW)\n25,12500\n0,0\n",
    }
    farm = site_farm(tmp_path, files, [Column("deadline", "turbine", "period", blanks=True)], losses=0.1)
    assert farm.turbines == ("007", "B")
    assert farm.duration[:, 0].tolist() == [2, 4]
    assert farm.matrix("power_mw")[:, 0] == pytest.approx([9, 2.5])
    assert farm.per_turbine("deadline", 0).tolist() == [MARCH_1 + 1, 0]
    assert farm.labels("cable").tolist() == ["north", "south"]


def test_a_periods_table_closes_staffs_and_prices(tmp_path):
    rows = "1,yes,,,\n2,no,2,80,3\n" + "".join(f"{week},no,,,\n" for week in range(3, 53))
    files = {"weeks.csv": "week,closed,max_turbines,price,demand_mw\n" + rows}
    farm = site_farm(tmp_path, files, period="week", periods="weeks.csv", demand_mw=5)
    found = [farm.per_period(name)[:3].tolist() for name in ("closed", "max_turbines", "price", "demand_mw")]
    assert found == [[1, 0, 0], [1, 2, 1], [50, 80, 50], [5, 3, 5]]
    assert farm.history.workable[0, 6:8].tolist() == [False, True]
    assert farm.history.teams[6:8].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        ({}, {"period": "weekly"}, "did you mean 'week'"),
        ({}, {"shift": ["7am", "19:00"]}, "shift: expected a time"),
        ({}, {"timezone": "Europe/Berlim"}, "did you mean 'Europe/Berlin'"),
        ({}, {"working_days": ["Montag", "Dienstag"]}, "unknown working day 'Dienstag'"),
        ({}, {"working_days": ["mon, tue"]}, "unknown working day 'mon, tue'"),
        ({}, {"port": {"x": 1}}, "expected x and y"),
        ({}, {"weather_years": [1990, 2009]}, "covers 2021, and weather_years is 1990 to 2009"),
        ({}, {"constants": {"losses": 8}}, "losses is a share"),
        ({}, {"service_hours": None}, "service_hours is missing"),
        ({}, {"max_wave_m": 0.5}, "no day of the weather record is workable"),
        ({}, {"technician_day_rate": 400}, "needs team_size"),
        ({}, {"vessel_speed_kn": 0.4, "port": {"x": 0, "y": 0}}, "takes the whole shift for B"),
        ({}, {"prices": None, "needs": [Column("price", "both")]}, "has no prices"),
        ({"layout.csv": "id,duration\nA,3\n"}, {}, "service_hours sets the length"),
        ({"layout.csv": "id,service (days)\nA,3\n"}, {}, "in working hours"),
        ({"layout.csv": "id,losses\nA,8\n"}, {}, "row 2, column 'losses': found '8'"),
        ({"curve.csv": "speed,power\n3,0\n25,2000\n"}, {}, "the unit of 'power' is unclear"),
        ({"curve.csv": "speed,power_mw\n3,0\n25,2000\n"}, {}, "peaks at 2000 MW"),
        ({"curve.csv": "speed,power_mw\n9,1\n9,2\n25,2\n"}, {}, "each wind speed once"),
        (
            {"p.csv": "period,crew\n1,4\n"},
            {"periods": "p.csv", "needs": [Column("crew", "period")]},
            "2 January to 31 December",
        ),
    ],
)
def test_refusals_name_their_cause(tmp_path, files, keys, message):
    assert message in refusal(tmp_path, files, **keys)


def test_limits_that_no_constraint_reads_are_named_as_the_user_knows_them(tmp_path):
    files = {"weather.csv": weather(wave=lambda time: 3 if time < "2021-02" else 1)}
    *others, teams, closed = site_farm(tmp_path, files).notes
    assert teams.startswith("teams has no effect")
    assert 'use = "weather"' in closed
    needs = [Column("max_turbines", "period", "count"), Column("closed", "period", "flag")]
    assert site_farm(tmp_path, files, needs).notes == tuple(others)
