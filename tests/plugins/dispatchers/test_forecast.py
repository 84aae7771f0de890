"""What `forecast` orders, on a small site whose wind and waves come in spells of a day or two."""

from datetime import date

import numpy as np
import pytest
import tomli_w

import windpm
from support.hour_by_hour import write_weather
from windpm_core import Day, Season
from windpm_core.operations.forecasts import simulated_forecasts

JOBS = """job,turbine,type,deadline,after,start
service,each,service,,,
lift,A,lift,,,
swap,B,swap,,,
run-in,B,lift,,swap,
grid,C,grid,,,2027-06-20
"""
CALM, WINDY, STORM = (3, 0.6), (14, 0.9), (26, 0.6)


@pytest.fixture(scope="module")
def setup(tmp_path_factory):
    write_weather(folder := tmp_path_factory.mktemp("site"))
    (folder / "jobs.csv").write_text(JOBS)
    summer = {"from": "2027-06-01", "to": "2027-08-15"}
    farm = {"use": "site", "year": 2027, "weather_years": [2019, 2021], "max_wave_m": 1.5, "max_wind_ms": 16}
    farm |= {"layout": "layout.csv", "power_curve": "curve.csv", "weather": "weather.csv", "jobs": "jobs.csv"}
    farm |= {"prices": 10, "resources": {"team": {"count": 2} | summer, "crane": summer | {"count": 1}}}
    farm["job_types"] = {
        "service": {"hours": 48, "uses": ["team"], "restart": True},
        "lift": {"hours": 12, "uses": ["team"], "restart": True},
        "swap": {"hours": 36, "uses": ["crane"]},
        "grid": {"hours": 12},
    }
    (folder / "windpm.toml").write_text(tomli_w.dumps({"farm": farm, "objective": [{"use": "lost-revenue"}]}))
    return windpm.load(folder)


@pytest.fixture(scope="module")
def morning(setup):
    season = Season(setup.problem)
    policy, jobs = windpm.plugin("forecast").policy(season), season.farm.jobs

    def morning(month, number, *weather, only=None):
        """The orders and all reasons. The last weather lasts the week, and `only` gives the shifts that are left."""
        hours = np.repeat([*weather, *[weather[-1]] * (7 - len(weather))], 24, axis=0)[None].astype(float)
        left = season.simulator.left if only is None else np.array([only.get(job, 0) for job in jobs])
        day = Day.of(season, (date(2027, month, number) - date(2027, 1, 1)).days, hours, left)
        reasons = {jobs[job]: reason for job, reason in policy.explain(day).reasons.items()}
        return sorted(jobs[job] for job in policy(day)), reasons

    return morning


def test_it_works_on_a_calm_day_and_waits_on_a_windy_one(morning):
    orders, reasons = morning(6, 2, CALM, WINDY, only={"service-A": 4, "service-C": 4})
    assert orders == ["service-A", "service-C"]
    assert reasons["service-A"] == "calm today; its crews have 8 shifts to work by 15 August"
    orders, reasons = morning(6, 2, WINDY, only={"service-A": 4, "service-C": 4})
    assert orders == []
    assert reasons["service-A"].startswith("a better day is likely")


def test_it_takes_a_windy_day_when_time_runs_out_but_never_a_storm_or_a_gap(morning):
    left = {"service-A": 4}
    assert morning(8, 12, WINDY, only=left)[0] == ["service-A"]
    assert morning(8, 12, STORM, CALM, only=left)[0] == []
    assert morning(8, 12, (np.nan, 0.6), CALM, only=left) == (
        [],
        {"service-A": "the forecast lacks a part of today's shift"},
    )


def test_it_bundles_on_a_turbine_that_is_stopped(morning):
    assert morning(6, 2, CALM, WINDY, only={"service-A": 1, "lift": 1})[0] == ["lift", "service-A"]
    assert morning(6, 20, WINDY, only={"service-A": 4, "service-C": 4})[0] == ["service-C"]
    assert morning(6, 2, WINDY, only={"service-A": 4, "service-B": 4, "swap": 2, "run-in": 1})[0] == [
        "service-B",
        "swap",
    ]


def test_it_begins_a_long_job_only_in_a_calm_spell_that_lets_it_finish(morning):
    assert morning(8, 2, CALM, CALM, CALM, WINDY, only={"swap": 3})[0] == ["swap"]
    assert morning(8, 2, CALM, STORM, STORM, CALM, only={"swap": 3})[0] == []
    orders, reasons = morning(8, 14, CALM, only={"swap": 3})
    assert orders == []
    assert reasons["swap"].startswith("it might not be finished")


def test_it_loses_less_than_back_to_back_in_a_year_that_it_has_not_seen(setup):
    daily, plain = (windpm.replay(setup, dispatcher=name).by_year[0] for name in ("forecast", "back-to-back"))
    assert (daily.year, daily.late_shifts) == (2022, 0)
    assert daily.energy_mwh < 0.9 * plain.energy_mwh


def test_the_ensemble_is_closer_to_the_truth_than_the_forecast_and_its_chances_come_true(setup):
    season, history = Season(setup.problem), setup.problem.farm.history
    hourly, shift, days = history.weather.hourly[-1], season.campaign.shift_hours, range(150, 270)
    forecasts = simulated_forecasts(hourly, np.random.default_rng(0), 1)
    mornings = [Day.of(season, day, forecasts[day, None], season.simulator.left) for day in days]
    real = np.array([hourly[24 * day + shift, 0].sum() for day in days])  # A turbine gives 1 MW for each m/s.
    raw, refined = np.transpose([(day.wind_ms[shift].sum(), day.ensemble.energy_mwh[:, 0].mean()) for day in mornings])
    assert np.std(refined - real) < np.std(raw - real)
    chance, was_workable = np.array([day.chance[0, 0] for day in mornings]), history.workable[-1, days]
    assert was_workable[chance > 0.9].mean() > 0.9
    assert was_workable[chance < 0.1].mean() < 0.1


def test_a_given_ensemble_replaces_the_assumed_errors(setup):
    season = Season(setup.problem)
    members = np.array([[[5, wave]] * 168 for wave in (1.49, 1.49, 1.49, 1.51)])
    day = Day.of(season, 160, members, season.simulator.left)
    assert (day.chance[0, 0], day.loss_mwh[0, 0]) == (0.75, pytest.approx(60))
