"""Folders that windpm 0.1.0 wrote, less their reports. They must keep opening, so they are never written again."""

import json
import shutil

import pytest

import windpm
from support import ROOT, cli
from support.results import assert_kept, rows
from windpm_core.results.storage.record import facts_of, strict

FOLDERS = ROOT / "tests" / "fixtures" / "format-1"


@pytest.mark.parametrize(
    ("name", "records"),
    [("front", ["gaps", "bound", "baseline"]), ("site", ["replays"]), ("infeasible", ["diagnosis"])],
)
def test_it_opens_with_all_that_was_stored_and_gives_a_report(tmp_path, name, records):
    folder = shutil.copytree(FOLDERS / name, tmp_path / name)
    result, stored = windpm.open_result(folder), json.loads((folder / "result.json").read_text())
    assert all(getattr(result, record) for record in records)
    read = strict(facts_of(result))
    assert_kept(
        {key: stored[key] for key in stored.keys() - {"format", "solutions", "farm", "forms", "checksums"}}, read
    )
    assert result.front.tolist() == [[*map(float, row[1:])] for row in rows(folder / "front.csv")]
    plans = [[*map(str, (n, *outage))] for n in range(1, stored["solutions"] + 1) for outage in result.plan(n)]
    assert plans == rows(folder / "schedules.csv")
    assert cli("report", folder).exit_code == 0 and (folder / "report.html").exists()


def test_a_plan_is_picked_and_costed_from_it():
    result = windpm.open_result(FOLDERS / "front")
    choice = windpm.pick(FOLDERS / "front", "cost")
    assert choice.values["cost"] == 437_760
    costs = sum(form.by_start(result.farm) for form in result.forms if form.plugin == "cost")
    assert sum(costs[i, outage.start - 1] for i, outage in enumerate(choice.plan)) == pytest.approx(437_760)


def test_one_plan_of_it_is_saved_with_its_own_bound(tmp_path):
    result = windpm.open_result(FOLDERS / "front")
    windpm.save(result.only(2), tmp_path / "one")
    assert windpm.open_result(tmp_path / "one").bound.gaps == result.bound.gaps[1:2]
