from datetime import date, timedelta

import numpy as np
import pytest

import windpm
from windpm_core import Farm, Outage, Problem
from windpm_core.model.history import History
from windpm_core.model.past import Past
from windpm_core.results.replays import Spread


def problem_of(weather, work_days, teams=1, energy=None, deadline=None, planned=1):
    """`weather` has a text for each year from 2001, with # for a workable day."""
    workable = np.array([[day == "#" for day in year] for year in weather])
    count, days = len(work_days), workable.shape[1]
    years = tuple(range(2001, 2001 + len(weather)))
    history = History(
        years=years,
        planned_years=years[:planned],
        workable=workable,
        energy_mwh=np.broadcast_to(1.0 if energy is None else energy, (1, *workable.shape)),
        curve=np.zeros(count, dtype=int),
        efficiency=np.ones(count),
        work_days=np.array(work_days),
        teams=np.broadcast_to(teams, days),
        price=np.full(days, 10.0),
    )
    farm = Farm(
        "ABCDEF"[:count],
        days,
        constants={"duration": 1, "cost": 1},
        turbine_columns={"deadline": deadline or [None] * count},
        dates=tuple(date(2027, 1, 1) + timedelta(day) for day in range(days)),
        history=history,
    )
    return Problem(farm, [windpm.plugin("cost")], [windpm.plugin("deadline")])


def replay_plan(problem, plan, years=None):
    return windpm.replay(problem, plan, years=years)


def replay_campaign(problem):
    return windpm.replay(problem, dispatcher="back-to-back")


def starting(*periods):
    return [Outage(turbine, period, period) for turbine, period in zip("ABCDEF", periods, strict=False)]


def test_a_job_waits_for_weather_and_a_team():
    problem = problem_of(["########", ".#.##.#.", "....#..."], [2, 2], deadline=[None, 6], planned=0)
    replay = replay_plan(problem, starting(1, 2))
    assert [(year.energy_mwh, year.finish, year.unfinished) for year in replay.by_year] == [
        (4, "2027-01-04", 0),
        (6, "2027-01-07", 0),
        (4, None, 2),
    ]
    assert replay.energy_mwh == Spread(pytest.approx(14 / 3), 4, pytest.approx(5.6))
    assert replay.revenue.p50 == 40
    assert (replay.finish_p50, replay.finish_p90, replay.unfinished_chance) == ("2027-01-07", None, 1 / 3)
    assert [(risk.turbine, risk.deadline, risk.chance) for risk in replay.deadlines] == [("B", "2027-01-06", 2 / 3)]


def test_unseen_years_are_the_default_and_an_overlap_is_said():
    problem = problem_of(["##", "##"], [1])
    unseen, both = replay_plan(problem, starting(1)), replay_plan(problem, starting(1), (2001, 2002))
    assert (unseen.years, unseen.overlap, both.overlap) == ((2002,), (), (2001,))
    assert ["overlap" in " ".join(replay.notes) for replay in (unseen, both)] == [False, True]


def test_a_turbine_that_the_plan_forgets_is_unfinished():
    replay = replay_plan(problem_of(["####"], [1, 1]), starting(1))
    assert replay.by_year[0].unfinished == 1
    assert "no outage for B" in " ".join(replay.notes)


def test_the_campaign_starts_where_the_planned_years_are_best_and_finishes():
    energy = [[9, 9, 2, 2, 9, 1], [1, 1, 5, 5, 9, 9]]
    problem = problem_of(["######"] * 2, [1, 1], energy=energy, deadline=[None, 3])
    campaign = replay_campaign(problem)
    assert "from 3 January, the best single start on 2001" in campaign.about
    assert (campaign.energy_mwh.mean, campaign.deadlines[0].chance) == (10, 0)
    later = replay_campaign(problem.replace(past=Past(4, (Outage("B", 1, 1),))))
    assert ("from 6 January" in later.about, later.since, later.energy_mwh.mean) == (True, "2027-01-04", 9)
