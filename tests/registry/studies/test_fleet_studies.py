"""Studies with a dispatcher, on two turbines that each lose 120 MWh, or 6,000, in each of their two shifts."""

import csv
import json
from pathlib import Path

import pytest

import windpm
from support import cli
from support.sites import write_site
from support.studies import run_in_this_process
from windpm.studies.fleets import Fleet
from windpm.studies.page import fleet_page
from windpm.studies.runs import StudyRun
from windpm.studies.sizing import Comparison
from windpm_core import InputError
from windpm_core.results.replays import DeadlineRisk, Replay, ReplayedYear, Spread
from windpm_core.results.sites import Hire, Spell
from windpm_core.tables import read_table
from windpm_core.tables.reading import parsing_once

MANIFEST = """
objective = [{ use = "lost-revenue" }]
[farm]
use = "site"
year = 2027
layout = "layout.csv"
power_curve = "curve.csv"
weather = "weather.csv"
jobs = "jobs.csv"
prices = 50
shift = ["07:00", "19:00"]
max_wave_m = 1.5
resources.team = { count = 1, from = 2027-06-01, to = 2027-06-04, day_rate = 100 }
job_types.service = { hours = 24, uses = ["team"], restart = true }
"""
HIRES = """
dispatcher = { use = "back-to-back", start = 2027-06-01 }
[[axis]]
farm.resources.team.count = [1, 1, 2, 2]
farm.resources.team.to = [2027-06-01, 2027-06-03, 2027-06-02, 2027-06-04]
"""
EAGER = """
import attrs
from windpm_core import Dispatcher, hookimpl

@attrs.frozen
class Eager(Dispatcher):
    name = "eager"
    takes_jobs = True

    def policy(self, season):
        return lambda day: day.fitting(range(2))

@hookimpl
def windpm_register():
    return [Eager]
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    run_in_this_process(monkeypatch)
    write_site(tmp_path, {"windpm.toml": MANIFEST, "jobs.csv": "job,turbine,type\nservice,each,service\n"})

    def run(text):
        (tmp_path / "study.toml").write_text(f'base = "windpm.toml"\n{text}')
        return windpm.study(tmp_path, tmp_path / "out", allow_local_plugins=True)

    return run


def test_fleets_are_replayed_compared_and_kept(study, tmp_path):
    found = study(HIRES)
    with (tmp_path / "out" / "summary.csv").open(encoding="utf-8-sig") as stream:
        ruled_out, small, best, long = csv.DictReader(stream)
    assert (ruled_out["status"], ruled_out["total"]) == ("infeasible", "")
    assert "it takes 2 shifts" in ruled_out["message"]
    keys = ("fleet_cost", "lost_revenue_mean", "total", "unfinished_risk")
    assert [[float(row[key]) for key in keys] for row in (small, best, long)] == [
        [300, 18_000, 18_300, 1],
        [400, 24_000, 24_400, 0],
        [800, 24_000, 24_800, 0],
    ]
    assert [row["on_front"] for row in (small, best, long)] == ["False", "True", "False"]
    assert "is 2 teams, 1 to 2 June 2027: 24,400 in total" in found.conclusion
    assert not (tmp_path / "out" / "runs").exists()

    (tmp_path / "out" / "replays" / f"{long['run']}.json").write_text("{")
    printed = cli("study", tmp_path, "--out", tmp_path / "out")
    assert (printed.exit_code, printed.stdout.splitlines()[0]) == (0, found.conclusion)
    assert "2 of 4 runs kept" in printed.stderr
    assert "1 year (2021)" in printed.stdout and ">18,300" in printed.stdout and "simulated" not in printed.stdout

    later = study(HIRES.replace("start = 2027-06-01", "start = 2027-06-04"))
    assert not any(run.reused for run in later.runs)
    assert later.conclusion.startswith("No variant meets on_time (90%).")


def test_simulated_forecasts_a_free_resource_and_the_calendar_are_named(study, tmp_path):
    (tmp_path / "eager.py").write_text(EAGER)
    (tmp_path / "calendar.csv").write_text("resource,from,to,count\nteam,2027-06-02,2027-06-02,2\n")
    found = study("""
        dispatcher = "eager"
        set = { plugins = ["eager.py"], farm.calendar = "calendar.csv", farm.resources.team.day_rate = 0 }
        grid.farm.resources.team.count = [1, 2]
    """)
    assert found.runs[0].fleet.words() == "1 team, 1 to 4 June 2027 (2 on 2 June)"
    assert any("varies team, which costs nothing" in note for note in found.notes)
    assert any("in 1 variant, the calendar overrides" in note for note in found.notes)
    assert "The forecasts are simulated" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_only_a_dispatcher_that_needs_a_plan_gets_a_search(study):
    planned, short, refused = study("""
        dispatcher = "follow-plan"
        set.optimizer.effort = 0.01
        variant = [
            { name = "planned", farm.resources.team.count = 2 },
            { name = "short", farm.resources.team.to = 2027-06-03 },
            { name = "refused", dispatcher = { use = "back-to-back", start = "soon" } },
        ]
    """).runs
    assert planned.replay.revenue.mean == pytest.approx(24_000)
    assert windpm.open_result(planned.folder).status == "feasible"
    assert (short.status, refused.status) == ("infeasible", "failed")
    assert "one team cannot finish" in short.message
    assert "start is 'soon'" in refused.message and not refused.folder.exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [("years = 1999", "the weather covers 2021"), ('variant = [{ name = "a", example = "starter" }]', "has none")],
)
def test_what_cannot_be_replayed_is_refused(study, text, message):
    with pytest.raises(InputError, match=message):
        study(f'dispatcher = "back-to-back"\n{text}')


def made_up(name, cost, loss, unfinished=0, late=0.0):
    years = [
        ReplayedYear(year=n, energy_mwh=1, revenue=loss, finish=None, unfinished=int(n < unfinished)) for n in range(10)
    ]
    spread = Spread(loss, loss, loss)
    replay = Replay(
        by_year=tuple(years),
        energy_mwh=spread,
        revenue=spread,
        finish_p50=None,
        finish_p90=None,
        unfinished_chance=unfinished / 10,
        deadlines=(DeadlineRisk(turbine="A", deadline="2027-06-01", chance=late),),
    )
    hire = Hire(resource="team", serves=1, spells=(Spell("2027-06-01", "2027-06-30", 1),), cost=cost, jobs=())
    fleet = Fleet((hire,), "EUR", 0.9)
    return StudyRun(variant=name, seed=1, settings={}, folder=Path(name), status="replayed", fleet=fleet, replay=replay)


def test_doing_less_or_being_late_is_never_on_the_front():
    runs = [
        made_up("idle", 1, 1, unfinished=9),
        made_up("late", 2, 2, late=0.2),
        made_up("<b>once</b>", 5, 5, unfinished=1),
        made_up("small", 10, 30),
        made_up("large", 40, 20),
        made_up("wasteful", 50, 25),
    ]
    comparison = Comparison.of(runs)
    assert [each.standing for each in comparison.choices] == ["undone", "late", "short", "front", "front", "dominated"]
    assert [each.run for each in comparison.ranked] == [*runs[2:], runs[1], runs[0]]
    assert "undone in 1 of 10 years" in comparison.conclusion
    assert comparison.conclusion.endswith("always finishes is 1 team, 1 to 30 June 2027 [small], at 40.")
    page = fleet_page("Fleets", comparison, [])
    drawn = json.loads(page.split('id="data">')[1].split("</script>")[0])["points"]
    assert [point["cost"] for point in drawn] == [5, 10, 40, 50, 2]
    assert "<b>once" not in page


def test_a_table_that_is_parsed_once_is_fresh_for_each_reader(tmp_path):
    file = tmp_path / "table.csv"
    file.write_text("a,b\n1,x\n")
    with parsing_once():
        first = read_table(file)
        first.numbers(1)
        second = read_table(file)
        file.write_text("a,b\n2,x\n")
        assert read_table(file).columns[0] == ["2"]
    assert first.faults and not second.faults
    assert first.columns[0] is second.columns[0]
