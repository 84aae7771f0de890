"""What the report says without running its scripts."""

import html
import re

import attrs
import pytest

import windpm
from support import cli
from support.awkward import NAMES, awkward_manifest, solved
from support.building import small_farm, small_problem
from windpm_core.results.diagnosis import Diagnosis, Relaxation
from windpm_core.results.replays import DeadlineRisk, Replay, ReplayedYear, Spread
from windpm_plugins.exporters.report import Report


def markup(result, folder):
    Report().write(result, folder)
    return (folder / "report.html").read_text(encoding="utf-8")


def words(result, folder):
    body = markup(result, folder).partition("<body>")[2].partition("<noscript>")[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def test_no_text_becomes_markup(tmp_path):
    result = solved(awkward_manifest(tmp_path), baseline=[(NAMES[0], 1, 2)])
    page = markup(attrs.evolve(result, notes=("<img src=x><!--<script>",)), tmp_path)
    ours = page.partition("<script>/**")[0]
    assert "&lt;/script&gt;&lt;b&gt;" in ours
    assert "<b>" not in ours
    assert "<img" not in ours
    assert page.count("</script>") == 3


def test_notes_come_before_the_plan_that_they_put_in_doubt(tmp_path):
    result = solved(awkward_manifest(tmp_path))
    page = words(attrs.evolve(result, notes=("nothing reads 'dedline'",)), tmp_path)
    assert page.index("nothing reads 'dedline'") < page.index("keeps every rule")
    assert "Notes on the input" not in words(attrs.evolve(result, notes=()), tmp_path)


def test_gains_on_a_baseline_lose_in_no_other_objective(tmp_path):
    farm = small_farm(1, 4, period={"cost": [40, 30, 50, 10]}, turbine={"planned_start": [1]})
    problem = small_problem(farm, ["cost", "changes"])
    text = words(solved(problem, baseline=[("A", 1, 1)]), tmp_path)
    assert "No plan here gains on yours" in text
    assert "Your plan keeps every rule" in text

    text = words(solved(problem, baseline=[("A", 3, 3)]), tmp_path)
    assert "Plan 1 lowers cost by 40 (80%), and is no worse in changes." in text
    assert "Plan 2 lowers changes by 1 turbines (100%), and is no worse in cost." in text


def test_a_baseline_is_shown_with_its_breaches(tmp_path):
    problem = small_problem(small_farm(2, 2, cost=1, max_turbines=1), constraints=["period"])
    text = words(solved(problem, baseline=[("A", 2, 2), ("B", 2, 2)]), tmp_path)
    assert "Your plan has 1 breach ," in text
    assert "period: period 2 needs 2 turbines down, 1 available: A, B" in text


@pytest.mark.parametrize(("status", "proven"), [("infeasible", True), ("none-found", False)])
def test_infeasible_is_said_only_when_proven(tmp_path, status, proven):
    result = solved(small_problem(small_farm(1, 2, cost=1)))
    diagnosis = Diagnosis(
        proven, ("too much work",), ("vehicle", "weather"), (Relaxation("vehicle", "2 more vessels", 2),)
    )
    result = attrs.evolve(result, status=status, diagnosis=diagnosis, front=result.front[:0], starts=result.starts[:0])
    text = words(result, tmp_path)
    assert ("Infeasible" in text) == proven
    assert ("A plan may still exist" in text) != proven
    assert "too much work Rules in conflict vehicle weather What would make room vehicle: 2 more vessels" in text
    assert "<script" not in markup(result, tmp_path)


def test_replays_stand_beside_the_plain_campaign(tmp_path):
    replay = Replay(
        by_year=(ReplayedYear(year=2010, energy_mwh=1.0, revenue=2.0, finish="2027-08-01", unfinished=0),),
        energy_mwh=Spread(33841.2, 33000, 39000),
        revenue=Spread(2e6, 1.9e6, 2.4e6),
        currency="EUR",
        finish_p50="2027-08-01",
        finish_p90=None,
        unfinished_chance=0.2,
        deadlines=(DeadlineRisk(turbine="A", deadline="2027-07-04", chance=0.25),),
        notes=("2010 was also planned on",),
    )
    replays = {"best": replay, "back to back": attrs.evolve(replay, about="every team from 26 May")}
    text = words(attrs.evolve(solved(small_problem(small_farm(1, 2, cost=1))), replays=replays), tmp_path)
    assert "Back to back 33,841 33,000 39,000 2,000,000 1,900,000 2,400,000 1 Aug 2027 unfinished" in text
    assert "Back to back: every team from 26 May." in text
    assert "A due 4 July 2027: missed in 25% of years" in text
    assert text.count("2010 was also planned on") == 1


def test_a_column_that_nothing_reads_cannot_stop_the_report(tmp_path):
    farm = small_farm(2, 2, cost=1, turbine={"power_mw": ["big", "small"]})
    assert "Output" not in words(solved(small_problem(farm)), tmp_path)


def test_the_folder_alone_gives_the_same_report_again(tmp_path):
    (tmp_path / "inputs").mkdir()
    solved(awkward_manifest(tmp_path / "inputs"), baseline=[(NAMES[0], 1, 2)], out=tmp_path / "result")
    page = tmp_path / "result" / "report.html"
    first = page.read_bytes()
    page.unlink()
    (tmp_path / "inputs").rename(tmp_path / "moved")
    assert cli("report", tmp_path / "result").exit_code == 0
    assert page.read_bytes() == first
    assert windpm.report(tmp_path / "result" / "result.json") == page
    assert cli("report", tmp_path / "moved").exit_code == 2
