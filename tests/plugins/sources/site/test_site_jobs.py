"""A site with a jobs table. Its turbines give 10 MW at a price of 50, so a day down loses 12,000.

A shift lasts half a day, so a job of n shifts in a row loses n - 0.5 days.
"""

import numpy as np
import pytest
import tomli_w

import windpm
from support.sites import KEYS, site_farm, weather, write_site
from windpm_core import InputError

DAY = 12_000
JOBS = """job,turbine,service_hours,duration,after,stops
service,each,,,,
lift,A,6,,,
grid,,,2,lift,all
"""


def loaded(folder, jobs=JOBS, files=(), rules=(), **keys):
    write_site(folder, {"jobs.csv": jobs} | dict(files))
    farm = {"use": "site"} | KEYS | {"jobs": "jobs.csv", "teams": 2} | keys
    manifest = {"farm": farm, "objective": [{"use": "lost-revenue"}], "constraint": [{"use": rule} for rule in rules]}
    (folder / "windpm.toml").write_text(tomli_w.dumps(manifest))
    return windpm.load(folder)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """3 January is too rough, and B's service takes three shifts."""
    rough = weather(wave=lambda time: 3 if "-01-03" in time else 1)
    files = {"weather.csv": rough, "layout.csv": "id,service_hours\nA,\nB,36\n"}
    return loaded(tmp_path_factory.mktemp("site"), files=files, rules=["weather"])


def notes(farm):
    return [note for note in farm.notes if "only 1 year" not in note]


def plan(setup, *starts):
    farm = setup.problem.farm
    return [(job, start, farm.ends[i, start - 1]) for i, (job, start) in enumerate(zip(farm.jobs, starts, strict=True))]


def test_a_job_takes_its_duration_or_else_the_nearest_hours(site):
    farm = site.problem.farm
    assert farm.duration[:, [1, 9]].tolist() == [[3, 2], [4, 3], [1, 1], [2, 2]]
    assert (farm.matrix("expected_loss")[:, [1, 9]] / DAY).tolist() == [[2.5, 1.5], [3.5, 2.5], [0.5, 0.5], [3, 3]]
    assert farm.per_job("vessels").tolist() == [1, 1, 1, 1]
    assert farm.history.summary[-1] == "stated durations, whatever the weather: 1 job of 2 days"
    assert [*site.notes, *notes(site.problem)] == []


def test_teams_limit_jobs_and_not_turbines(site):
    assert windpm.check(site, plan(site, 10, 20, 10, 20)).breaches == ()
    (breach,) = windpm.check(site, plan(site, 10, 10, 10, 20)).breaches
    assert (breach.plugin, breach.period) == ("max_jobs", 10)


def test_a_site_with_jobs_is_planned_again(tmp_path):
    setup = loaded(tmp_path, "job,turbine,after\na,A,\nb,A,a\n", period="week")
    result = windpm.replan(setup, [("a", 2, 2), ("b", 3, 3)], 3)
    first, second = result.plan(1)
    assert (first, second.start > 2) == (("a", 2, 2), True)
    assert {replay.revenue.mean for replay in result.replays.values()} == {1.5 * DAY}


def test_the_periods_table_may_limit_both(tmp_path):
    files = {"p.csv": "period,teams,max_turbines\n1,1,\n2,,1\n"}
    farm = loaded(tmp_path, files=files, periods="p.csv", rules=["period"]).problem.farm
    assert [farm.per_period(name)[:3].tolist() for name in ("max_jobs", "max_turbines")] == [[1, 2, 2], [2, 1, 2]]


def test_the_plan_and_its_replay_lose_each_day_once(site):
    bundled = plan(site, 10, 10, 12, 13)
    assert windpm.check(site, bundled).values["lost-revenue"] == pytest.approx(7.5 * DAY)
    for starts, days in (((10, 10, 12, 13), 7.5), ((11, 12, 10, 11), 2 + 4)):
        assert windpm.replay(site, plan(site, *starts)).revenue.mean == pytest.approx(days * DAY)


def test_a_bundle_of_short_jobs_in_one_week_loses_as_much_as_the_longer(tmp_path):
    setup = loaded(tmp_path, "job,turbine,service_hours\na,A,24\nb,A,12\n", period="week")
    apart, together = setup.problem.evaluate(np.array([[0, 1], [0, 0]])).values[:, 0]
    assert (apart, together) == pytest.approx((2 * DAY, 1.5 * DAY))
    result = windpm.solve(setup)
    assert len({outage.start for outage in result.plan(1)}) == 1
    assert [replay.revenue.mean for replay in result.replays.values()] == pytest.approx([1.5 * DAY] * 2)


def test_the_written_tables_state_the_same_problem(tmp_path):
    site = loaded(tmp_path, period="week")
    written = windpm.load(windpm.write_tables(site, tmp_path / "out"))
    starts = np.random.default_rng(1).integers(0, 8, (30, 4))
    ours, theirs = (setup.problem.evaluate(starts) for setup in (site, written))
    assert (theirs.values.tolist(), theirs.violation.tolist()) == (ours.values.tolist(), ours.violation.tolist())
    assert written.notes == ()


def test_a_job_without_a_turbine_has_a_team_and_the_mean_distance(tmp_path):
    files = {
        "jobs.csv": "job,turbine,stops\na,A,\ngrid,,all\n",
        "layout.csv": "id,distance_km,crew_vessel\nA,10,2\nB,30,2\n",
    }
    farm = site_farm(tmp_path, files, jobs="jobs.csv", team_size=4, vessel_speed_kn=20)
    assert [farm.per_job(name).tolist() for name in ("crew_vessel", "distance_km")] == [[2, 4], [10, 20]]
    assert notes(farm) == []


def test_hours_that_no_job_uses_are_named(tmp_path):
    own, key = notes(loaded(tmp_path, "job,turbine,duration,service_hours\na,each,2,9\n").problem)
    assert "row 2: 'service_hours' has no effect for a-A, a-B, since 'duration' is given too" in own
    assert key.startswith("[farm]: 'service_hours' has no effect, since no job")


@pytest.mark.parametrize(
    ("jobs", "fault"),
    [
        ("job,turbine,service_hours\na,A,5\nb,B,\n", "row 3: neither duration nor service_hours is given for b"),
        ("job,turbine,service_hours\na,A,9000\n", "row 2: a cannot fit"),
        ("job,turbine,duration\na,A,400\n", "row 2: a cannot fit: it takes 400 days"),
        ("job,turbine,expected_loss\na,A,1\n", "jobs.csv: a site derives 'expected_loss'"),
    ],
)
def test_a_bad_job_is_refused(tmp_path, jobs, fault):
    with pytest.raises(InputError, match=fault):
        site_farm(tmp_path, {"jobs.csv": jobs}, jobs="jobs.csv", service_hours=None)
