"""Planning a site again from its progress. Period 152 is 1 June."""

from datetime import date

import pandas as pd
import pytest

import windpm
from support import cli
from support.progress import FLEET_COST, campaign_farm
from support.sites import site_farm
from windpm.solving.replanning import for_replanning
from windpm_core import InputError, Problem, Season
from windpm_core.model.checking import check_plan
from windpm_core.model.plans import plan_of
from windpm_core.model.progress import StatedPlan

SHIFTS = [("oil", "05-01"), ("oil", "05-03"), ("oil", "05-04"), ("paint", "05-10"), ("gear", "05-28")]
LOG = pd.DataFrame([(job, f"2027-{day}") for job, day in SHIFTS], columns=["job", "date"])
HOURS = pd.DataFrame({"job": ["oil", "paint", "gear"], "hours_left": [0, 24, 36]})
QUICK = windpm.plugin("anneal", effort=0.02)


@pytest.fixture(scope="module")
def problem(tmp_path_factory):
    return Problem(campaign_farm(tmp_path_factory.mktemp("site")), [windpm.plugin("lost-revenue")])


def after(problem, progress, start="2027-06-01"):
    """The problem that is left, and the notes on it."""
    setup, _ = for_replanning(windpm.Setup(problem, QUICK), StatedPlan(), start, [], progress)
    return setup.problem, "\n".join([*setup.notes, *setup.problem.notes])


def outages(plan, job):
    return [outage[1:] for outage in plan if outage.job == job]


def test_worked_shifts_stay_and_only_the_rest_is_planned(problem):
    result = windpm.replan(problem, None, date(2027, 6, 1), progress=LOG, optimizer=QUICK)
    plan = result.plan(1)
    assert outages(plan, "oil") == [(121, 121), (123, 124)]
    assert outages(plan, "gear") == [(148, 154)]
    worked, (start, end) = outages(plan, "paint")
    assert (worked, end - start + 1) == ((130, 130), 2)
    assert min(start, outages(plan, "test")[0][0]) >= 155
    assert "from 1 June: 1 done, 2 under way, 2 not begun; 11 shifts left" in result.notes
    assert (result.baseline, result.replays["best"].since) == (None, "2027-06-01")
    assert windpm.check(problem, plan).values == pytest.approx(result.values(1))


def test_no_date_is_made_up_for_work_that_has_none(problem, tmp_path):
    calls = []
    old = [("oil", 100, 102), ("paint", 103, 105), ("gear", 121, 124), ("test", 200, 202), ("grid", 161, 163)]
    options = {"optimizer": QUICK, "out": tmp_path / "out", "on_progress": lambda *call: calls.append(call)}
    windpm.replan(problem, old, "2027-06-01", progress=HOURS, changes=True, **options)
    result = windpm.open_result(tmp_path / "out")
    plan = result.plan(result.highlights()["fewest changes"])
    assert (result.undated, outages(plan, "oil"), outages(plan, "gear")) == (("oil",), [], [(152, 154)])
    assert outages(plan, "test") == [(200, 202)]
    assert "oil" not in (tmp_path / "out" / "schedules.csv").read_text()
    assert {job for breach in result.baseline.breaches for job in breach.jobs} == {"gear", "paint"}
    assert calls


@pytest.mark.parametrize("progress", [LOG, HOURS], ids=["pieces", "undated"])
def test_the_fleet_is_paid_once_and_the_search_agrees_with_the_check(problem, progress):
    goals = [windpm.plugin("cost"), *problem.objectives]
    for limit in (FLEET_COST, FLEET_COST - 1):
        rules = [windpm.plugin("budget", limit=limit), windpm.plugin("duration")]
        rest, _ = after(problem.replace(objectives=goals, constraints=rules), progress)
        starts = rest.allowed.argmax(axis=1)
        starts[[1, 3]] = 170, 180
        plan = [outage for outage in plan_of(rest.farm, starts) if outage.job not in rest.past.undated]
        found, verdict = rest.evaluate(starts[None]), check_plan(rest, plan)
        assert found.values[0, 0] == pytest.approx(FLEET_COST)
        assert list(verdict.values.values()) == pytest.approx(found.values[0])
        assert found.feasible[0] == verdict.feasible == (limit == FLEET_COST)
        assert verdict.notes == ()


def test_a_job_that_is_done_without_dates_holds_up_no_other(problem):
    rest, _ = after(problem, pd.DataFrame({"job": ["gear"], "status": ["done"]}))
    assert (len(rest.links), rest.allowed[3].argmax()) == (0, 151)
    assert not rest.limits[0].while_active[2].any()


@pytest.mark.parametrize(("start", "end"), [("2027-06-27", "2 July"), ("2027-08-01", "6 August")])
def test_a_deadline_out_of_reach_is_moved_to_the_soonest_end(problem, start, end):
    rest, notes = after(problem, HOURS.assign(hours_left=[0, 36, 36]), start)
    assert f"30 June is out of reach for paint; that is forgiven, and the work is planned to end by {end}" in notes
    assert rest.allowed[1].any()
    assert Season(rest).campaign.deadline[1] == 180


def test_a_standing_turbine_whose_crew_has_left_is_named(problem):
    assert "the turbine stays off: gear" in after(problem, HOURS, "2027-09-29")[1]


def test_a_site_without_jobs_is_planned_from_the_next_whole_week(tmp_path):
    farm = site_farm(tmp_path, period="week", service_hours=60, shift=["07:00", "19:00"])
    log = pd.DataFrame({"turbine": "A", "date": [farm.days(10)[0]]})
    rest, notes = after(Problem(farm, [windpm.plugin("lost-revenue")]), log, "2027-03-08")
    assert (rest.past.now, rest.past.begun, rest.past.shifts_left) == (11, (("A", 10, 11),), (4, 5))
    assert "2027-03-08 is in the middle of a week, so nothing is planned before 12 March" in notes


def test_progress_given_as_the_plan_is_recognised_and_a_callable_is_the_callback(problem, tmp_path):
    pd.DataFrame({"job": problem.farm.jobs, "status": "done"}).to_csv(tmp_path / "done.csv", index=False)
    calls = []
    result = windpm.replan(
        problem, tmp_path / "done.csv", "2027-07-01", optimizer=QUICK, progress=lambda *call: calls.append(call)
    )
    assert (result.plan(1), bool(calls)) == ([("grid", 161, 163)], True)


def test_a_plan_of_a_site_is_refused_in_dates(problem, tmp_path):
    (tmp_path / "plan.csv").write_text("job,start,end,status\noil,2027-06-05,2027-06-07,done\n")
    with pytest.raises(InputError, match="is marked done, but it ends on 7 June and you replan from 1 June"):
        windpm.replan(problem, tmp_path / "plan.csv", "2027-06-01")


def test_changes_need_a_plan_and_the_first_day_has_no_past(problem):
    with pytest.raises(InputError, match="changes are counted from an earlier plan"):
        windpm.replan(problem, HOURS, "2027-06-01", changes=True)
    with pytest.raises(InputError, match="the first day, with oil already done"):
        windpm.replan(problem, HOURS, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "give the plan so far with --plan, or a site's progress with --progress"),
        (["--progress"], 'only a farm with [farm] use = "site"'),
        (["--plan"], "has no column 'start'"),
    ],
)
def test_a_farm_of_tables_takes_only_a_plan(tmp_path, options, message):
    (tmp_path / "p.csv").write_text("turbine,status\nA1,done\n")
    outcome = cli("replan", "--example", "starter", "--from", 3, *options, *[tmp_path / "p.csv"] * len(options))
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)


def test_check_and_replay_judge_a_plan_after_the_progress(problem):
    result = windpm.replan(problem, None, "2027-06-01", progress=HOURS, optimizer=QUICK)
    whole = problem.replace(constraints=[windpm.plugin("necessity")])
    assert ("oil",) in [breach.jobs for breach in windpm.check(whole, result.plan(1)).breaches]
    verdict = windpm.check(whole, result.plan(1), progress=HOURS, start="2027-06-01")
    assert (verdict.feasible, verdict.values) == (True, pytest.approx(result.values(1)))
    assert verdict.notes[0].startswith("from 1 June: 1 done")
    replay = windpm.replay(problem, result.plan(1), progress=HOURS, start=date(2027, 6, 1))
    assert (replay.by_year, replay.unfinished_chance) == (result.replays["best"].by_year, 0)


@pytest.mark.parametrize("command", ["check", "replay"])
def test_progress_and_its_day_go_together(command, tmp_path):
    (done := tmp_path / "done.csv").write_text("turbine,status\nA1,done\n")
    given = [command, "--example", "starter", *["--dispatcher", "back-to-back"] * (command == "replay")]
    assert "give the day of the progress too, with --from" in cli(*given, "--progress", done).stderr
    assert "give that too, with --progress" in cli(*given, "--from", 3).stderr
    assert 'only a farm with [farm] use = "site"' in cli(*given, "--progress", done, "--from", 3).stderr


def test_a_log_does_not_replace_the_progress(problem, tmp_path):
    HOURS.to_csv(done := tmp_path / "done.csv", index=False)
    with pytest.raises(InputError, match="is one of the inputs"):
        windpm.replay(problem, dispatcher="back-to-back", progress=done, start="2027-06-01", log=done)
