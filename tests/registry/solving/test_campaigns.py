"""Planning a campaign: its own rules, the correction in the simulator, and what is said when the fleet is short."""

import numpy as np
import pytest
import tomli_w

import windpm
from support import cli
from support.hour_by_hour import write_weather
from windpm_core import InputError

SUMMER = {"from": "2027-06-01", "to": "2027-09-30"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    write_weather(folder)
    (folder / "layout.csv").write_text("turbine,string\n" + "".join(f"T{n},{'AB'[n % 2]}\n" for n in range(8)))

    def load(jobs="job,turbine,type\ns,each,service", objectives=("lost-revenue",), rules=(), **keys):
        (folder / "jobs.csv").write_text(jobs)
        farm = {"use": "site", "year": 2027, "layout": "layout.csv", "power_curve": "curve.csv", "jobs": "jobs.csv"}
        farm |= {
            "weather": "weather.csv",
            "prices": 10,
            "max_wave_m": 1.5,
            "resources": {"team": {"count": 1} | SUMMER},
        }
        farm |= {"job_types": {"service": {"hours": 36, "uses": ["team"], "restart": True}}} | keys
        plugins = {"objective": [{"use": name} for name in objectives], "constraint": [{"use": name} for name in rules]}
        (folder / "windpm.toml").write_text(tomli_w.dumps({"farm": farm, "optimizer": {"effort": 0.02}} | plugins))
        return windpm.load(folder)

    load.folder = folder
    return load


def in_turn(first=152, step=12):
    return [(f"s-T{n}", first + step * n, first + step * n + 2) for n in range(8)]


def test_the_fleet_and_the_dates_hold_without_constraints(site):
    setup = site(
        "job,turbine,type,release,deadline,start\n"
        "a,T0,service,2027-07-01,,\nb,T1,service,,2027-07-20,\nc,T2,service,,,2027-08-02\nd,T3,service,,,\n"
    )
    breaches = windpm.check(setup, [("a", 170, 174), ("b", 200, 204), ("c", 220, 222), ("d", 222, 226)]).breaches
    assert sorted((each.plugin, *each.jobs) for each in breaches) == [
        ("deadline", "b"),
        ("release", "a"),
        ("resources", "c", "d"),
        ("start", "c"),
    ]


def test_a_job_spans_a_weekend_without_its_crew_but_not_a_holiday(site):
    (site.folder / "away.csv").write_text(
        "resource,from,to,count\nteam,2027-06-05,2027-06-06,0\nteam,2027-07-01,2027-07-14,0\n"
    )
    problem = site("job,turbine,type\na,T0,service", calendar="away.csv").problem
    june_4, june_5, june_30 = problem.evaluate([[154], [155], [180]]).feasible
    assert (june_4, june_5, june_30) == (True, False, False)


def test_cost_counts_the_fleet_used_or_idle_and_once(site):
    fleet = {"team": {"count": 2, "day_rate": 100, "mobilisation": 7} | SUMMER}
    setup = site(objectives=["cost"], resources=fleet)
    for plan in (in_turn(), in_turn()[:3], [*in_turn(), ("s-T0", 260, 261)]):
        assert windpm.check(setup, plan).values["cost"] == pytest.approx(2 * (122 * 100 + 7))


def test_the_plan_meets_on_time_along_the_strings(site):
    setup = site("job,turbine,type,deadline\ns,each,service,2027-08-31", objectives=["lost-revenue"], on_time=1.0)
    result = windpm.solve(setup)
    assert max(risk.chance for risk in result.replays["best"].deadlines) == 0
    assert windpm.check(setup, result.plan(1)).feasible
    by_start = [outage.job for outage in sorted(result.plan(1), key=lambda outage: outage.start)]
    assert by_start == [f"s-T{n}" for n in (0, 2, 4, 6, 1, 3, 5, 7)]


def test_every_plan_of_a_front_meets_on_time(site):
    (site.folder / "cost.csv").write_text("period,cost\n" + "".join(f"{t},{400 - t}\n" for t in range(1, 366)))
    keys = {"objectives": ["lost-revenue", "cost"], "periods": "cost.csv"}
    careless, careful = (site(on_time=chance, **keys) for chance in (0.0, 1.0))
    risks = {}
    for setup in (careless, careful):
        result = windpm.solve(setup)
        numbers = np.linspace(1, len(result.front), 4).astype(int)
        risks[setup] = [windpm.replay(setup, result.plan(number)).unfinished_chance for number in numbers]
    assert max(risks[careless]) > 0
    assert max(risks[careful]) == 0
    assert len(result.front) > 1


def test_a_deadline_that_is_out_of_reach_is_named_with_its_chance(site):
    result = windpm.solve(site("job,turbine,type,deadline\na,T0,service,2027-06-04"))
    (risk,) = result.replays["best"].deadlines
    assert 0.1 < risk.chance < 1
    assert result.plan(1)[0].start == 152
    assert [
        note for note in result.notes if "a cannot be finished by 4 June" in note and f"{1 - risk.chance:.0%}" in note
    ]


def test_a_fleet_that_is_too_small_is_named_with_the_size_that_would_do(site):
    jobs = "job,turbine,type,hours\ns,each,service,200"
    diagnosis = windpm.solve(site(jobs)).diagnosis
    assert diagnosis.findings[0].startswith("one team cannot finish 8 services by 30 September: that takes 136 shifts")
    enough = windpm.solve(site(jobs, resources={"team": {"count": 1 + int(diagnosis.cures[0].amount)} | SUMMER}))
    assert enough.replays["best"].unfinished_chance == 0


def test_a_job_that_no_weather_allows_is_refused(site):
    with pytest.raises(InputError, match=r"jobs\.csv, row 3: no day allows b"):
        site("job,turbine,type,max_wave_m\na,T0,service,\nb,T1,service,0.1")


def test_a_delayed_job_is_not_begun_if_it_would_leave_its_turbine_off(site):
    setup = site("job,turbine,type,restart\na,T0,service,yes\nb,T1,service,no")
    replay = windpm.replay(setup, [("a", 269, 271), ("b", 269, 271)])
    assert all(year.unfinished and year.energy_mwh <= 3 * 12 * 16 for year in replay.by_year)


def test_a_replay_names_the_constraints_that_it_does_not_enforce(site):
    keys = {"rules": ["period", "deadline", "necessity"], "jobs": "job,turbine,type,deadline\ns,each,service,"}
    loose, strict = (site(constants={"max_turbines": n}, resources={"team": {"count": 2}}, **keys) for n in (2, 1))
    assert windpm.replay(loose, in_turn()).unenforced == ()
    assert "does not enforce these constraints, and may break them: period" in " ".join(
        windpm.replay(strict, in_turn()).notes
    )


def test_the_command_takes_a_dispatcher_and_guards_its_inputs(site):
    site()
    start = ("--dispatcher", "back-to-back", "--set", "dispatcher.start=2027-07-01")
    assert "back to back from 1 July" in cli("replay", site.folder, *start, "--log", site.folder / "log.csv").stdout
    assert min(row[-10:] for row in (site.folder / "log.csv").read_text().split()[1:]) == "2027-07-01"
    for arguments, cause in (
        (("--dispatcher", "follow-plan"), "follow-plan: it needs a plan"),
        (("--dispatcher", "back-to-bak"), "did you mean 'back-to-back'"),
        ((*start, "--log", site.folder / "jobs.csv"), "is one of the inputs"),
    ):
        outcome = cli("replay", site.folder, *arguments)
        assert (outcome.exit_code, cause in outcome.stderr) == (2, True)


def test_the_example_beats_back_to_back_in_unseen_years():
    result = windpm.solve(windpm.example("campaign"), overrides={"optimizer.effort": 0.1}, backtest=False)
    plan, plain = (
        [year.energy_mwh + 288 * year.late_shifts for year in each.by_year] for each in result.replays.values()
    )
    assert result.notes == ()
    assert np.mean(plain) == pytest.approx(19_252, rel=0.02)
    assert np.mean(plan) < np.mean(plain)
