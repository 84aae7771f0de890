"""The perfect-foresight bound, against optima found on paper and by enumeration, and against simulated scores."""

from datetime import date
from itertools import combinations, product

import attrs
import numpy as np
import pytest

import windpm
from windpm_core import Farm, Problem, Queue
from windpm_core.model.campaign import Campaign, Resource
from windpm_core.model.history import History, ShiftWeather
from windpm_core.operations import foresight
from windpm_core.operations.samples import Samples
from windpm_core.operations.season import Season
from windpm_core.operations.simulator import Simulator


def season_of(daily_mwh, jobs, teams=1, workable=True, curve=(0, 0, 0), efficiency=(1, 1, 1), **rules):
    """The turbines A, B and C in one year. A shift is the middle half of a day, and has half of its energy."""
    energy = np.atleast_2d(np.array(daily_mwh, dtype=float))[:, None]
    days, count = energy.shape[2], len(jobs["turbine"])
    teams, rules = np.broadcast_to(teams, days), {key: np.array(value) for key, value in rules.items()}
    fleet = {"resources": (Resource(name="team", units=teams),), "uses": np.ones((count, 1), dtype=bool)}
    campaign = Campaign(is_open=np.ones(days, dtype=bool), shift=(6, 18), **fleet | rules)
    workable = np.broadcast_to(workable, (1, 1, days)).astype(float)
    weather = ShiftWeather(
        weather_class=np.zeros(count, dtype=int),
        workable=workable,
        chance=workable[:, 0],
        until_mwh=np.array([energy / 4, 3 * energy / 4]),
        hourly=np.full((1, 24 * days + 24, 2), np.nan),
        power_mw=np.zeros((len(energy), 1)),
    )
    history = History(
        years=(2020,),
        planned_years=(2020,),
        workable=workable[0] > 0,
        energy_mwh=energy,
        curve=np.array(curve),
        efficiency=np.array(efficiency, dtype=float),
        work_days=campaign.shifts,
        teams=teams,
        campaign=campaign,
        weather=weather,
    )
    table = {"job": [f"j{n}" for n in range(count)], "duration": [1] * count, "cost": [0] * count} | jobs
    dates = [date(2027, 1, 1 + day) for day in range(days)]
    return Season(
        Problem(Farm(list("ABC"), days, job_table=table, dates=dates, history=history), [windpm.plugin("cost")])
    )


def bound_of(season):
    return foresight.Foresight(season).bound(season.as_they_were)


def scores(season, outcome):
    return outcome.energy_mwh + season.simulator.history.energy_mwh.max() * outcome.late_shifts


DAILY = [40, 8, 100, 12, 20, 60]


@pytest.mark.parametrize(
    ("turbines", "rules", "optimum"),
    [
        ("AB", {"shifts": [2, 1]}, (8 + 12 + 20) / 2),
        ("AB", {"shifts": [2, 1], "teams": 2}, (8 + 12 + 8) / 2),
        ("AB", {"shifts": [2, 1], "workable": [1, 0, 1, 1, 1, 1]}, (12 + 20 + 40) / 2),
        # The second job shares a stop with the first if there is a team for it, and if it need not go sooner.
        ("AA", {"shifts": [2, 1], "teams": 2}, (8 + 12) / 2),
        ("AA", {"shifts": [2, 1], "teams": 2, "release": [3, 0], "deadline": [5, 2]}, (12 + 20 + 8) / 2),
        # One shift cannot be on time. It costs the best day's 100 MWh, and is cheapest if it is never worked.
        ("A", {"shifts": [3], "deadline": [1]}, (40 + 8) / 2 + 100),
        ("A", {"shifts": [2], "restart": [False]}, (12 + 20) * 3 / 4),
        # The other job is free during the appointment.
        ("AA", {"shifts": [1, 2], "teams": 2, "appointment": [2, -1]}, (100 + 8) / 2),
    ],
)
def test_it_equals_the_optimum_on_paper(turbines, rules, optimum):
    season = season_of(DAILY, {"turbine": list(turbines)}, **{"restart": [True] * len(turbines)} | rules)
    assert bound_of(season) == pytest.approx(optimum)


def test_a_job_waits_for_the_earliest_end_of_the_one_before():
    season = season_of(DAILY, {"turbine": ["A", "A"], "after": ["", "j0"]}, 2, shifts=[1, 1], release=[3, 0])
    assert bound_of(season) == pytest.approx((12 + 20) / 2)


def test_without_a_workable_day_every_shift_is_undone():
    season = season_of(DAILY, {"turbine": ["A", "A"]}, workable=False, shifts=[1, 1], restart=[True, True])
    assert bound_of(season) == pytest.approx(2 * 100)


def drawn_season(rng, count, days):
    jobs = {
        "turbine": rng.choice(list("AABC"), count).tolist(),
        "stops": rng.choice(["", "", "", "all"], count).tolist(),
        "after": [f"j{rng.integers(n)}" if n and rng.random() < 0.3 else "" for n in range(count)],
    }
    season = season_of(
        rng.uniform(0, 10, (2, days)) ** 2,
        jobs,
        teams=rng.choice([0, 1, 1, 2, 2, 2], days),
        workable=rng.random(days) < 0.8,
        curve=(0, 0, 1),
        efficiency=rng.choice([0.8, 1], 3),
        shifts=rng.integers(1, 3 + (days > 6), count),
        restart=rng.random(count) < 0.6,
        release=rng.choice([0, 0, days // 3], count),
        deadline=rng.choice([days - 1, days // 2], count),
        appointment=[1 if rng.random() < 0.4 else -1, *[-1] * (count - 1)],
    )
    if rng.random() < 0.3:  # In mid-season, with some work done.
        left = season.campaign.shifts - rng.integers(0, 2, count) * [not name for name in jobs["after"]]
        season.start, season.simulator = 2, Simulator(season.farm, season.campaign, 2, left)
    return season


def best_score(season):
    """The least score of all logs, found by ordering every choice of days for each job."""
    simulator, year = season.simulator, season.as_they_were
    days = [day for day in range(season.start, season.campaign.days) if year.workable[0, 0, day]]
    choices = list(product(*(combinations([*days, *range(-left, 0)], left) for left in simulator.left)))
    wanted = {tuple(tuple(day for day in own if day >= 0) for own in choice) for choice in choices}
    wanted = sorted(wanted)
    many = Samples(*(each.repeat(len(wanted), axis=1) for each in attrs.astuple(year)))
    outcome = simulator.run_daily(
        lambda run, day, _: [j for j, own in enumerate(wanted[run]) if day in own] or None, many
    )
    return scores(season, outcome).min()


def test_it_is_never_above_the_best_of_all_logs_and_mostly_equals_it():
    rng = np.random.default_rng(1)
    seasons = [drawn_season(rng, 3, 4) for _ in range(5)]
    gaps = np.array([best_score(season) - bound_of(season) for season in seasons])
    assert gaps.min() > -1e-6
    assert np.median(gaps) < 1e-6


@pytest.mark.parametrize("most_columns", [foresight._MOST_COLUMNS, {1000: 10_000}], ids=["exact", "merged"])
def test_it_is_never_above_a_dispatchers_score(monkeypatch, most_columns):
    monkeypatch.setattr(foresight, "_MOST_COLUMNS", most_columns)
    rng = np.random.default_rng(2)
    for _ in range(6):
        season = drawn_season(rng, 6, 20)
        queues = [Queue(rng.permutation(6), rng.random((6, 20)) < 0.6) for _ in range(8)]
        found = [scores(season, season.simulator.run_queue(queue, season.as_they_were))[0] for queue in queues]
        assert 0 < bound_of(season) <= min(found) + 1e-6


def test_too_many_kinds_get_no_bound(monkeypatch):
    monkeypatch.setattr(foresight, "_MOST_COLUMNS", {1: 5, 1000: 5})
    assert bound_of(season_of(DAILY, {"turbine": ["A"]}, shifts=[2])) is None
