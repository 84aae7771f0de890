"""A folder in format 2, less its report. It must keep opening, so it is never written again."""

import json
import shutil

import pytest

import windpm
from support import ROOT, cli
from support.results import assert_kept, rows
from windpm_core import Limit, Order, StartValue, Total
from windpm_core.model.footprint import Footprint
from windpm_core.results.storage.record import facts_of, strict

FOLDER = ROOT / "tests" / "fixtures" / "format-2"


@pytest.fixture(scope="module")
def result():
    return windpm.open_result(FOLDER)


def test_it_opens_with_all_that_was_stored_and_gives_a_report(result, tmp_path):
    folder = shutil.copytree(FOLDER, tmp_path / "result")
    stored = json.loads((folder / "result.json").read_text())
    assert stored["format"] == 2 and result.baseline.breaches and result.worked
    facts = stored.keys() - {"format", "solutions", "farm", "forms", "checksums"}
    assert_kept({key: stored[key] for key in facts}, strict(facts_of(result)))
    assert result.front.tolist() == [[*map(float, row[1:])] for row in rows(folder / "front.csv")]
    plans = [(n, *outage) for n in range(1, stored["solutions"] + 1) for outage in result.plan(n)]
    schedules = rows(folder / "schedules.csv")
    assert plans == [(int(n), job.lstrip("'"), int(start), int(end)) for n, job, _, start, end in schedules]
    assert [row[2] for row in schedules[:6]] == ["A", "B", "C", "C", "B", ""]
    assert cli("report", folder).exit_code == 0 and (folder / "report.html").exists()


def test_its_jobs_and_forms_are_whole(result):
    farm = result.farm
    assert [jobs.tolist() for jobs in farm.stops.members] == [[0], [1, 3, 4], [2, 4]]
    assert farm.work.after.tolist() == [[0, 3]]
    assert farm.duration[3].tolist() == [2, 2, 2, 3, 2, 2]
    assert [(form.min_lag, form.max_lag) for form in result.forms if isinstance(form, Order)] == [(1, 3), (0, None)]

    footprint = Footprint.of_plan(farm, result.baseline.plan).together()
    bounded = {form.resource: form for form in result.forms if isinstance(form, Limit | Total)}
    assert bounded["vessels"].load(footprint).tolist() == [[1, 1, 1.25, 1.5, 0.5, 0]]
    assert bounded["turbines down"].load(footprint).tolist() == [[1, 2, 0, 2, 1, 1]]
    assert bounded["crews"].floor.tolist() == [0, 0, 1, 0, 0, 0]
    weeks, budget = bounded["chartered weeks"], bounded["EUR of cost"]
    assert (weeks.floor, weeks.load(footprint).sum(), weeks.ceiling) == (2, 3, 3)
    assert budget.load(footprint).sum() == result.baseline.values[budget.objective]
    for name, value in result.baseline.values.items():
        parts = (form for form in result.forms if isinstance(form, StartValue) and form.plugin == name)
        assert sum(form.load(footprint).sum() for form in parts) == pytest.approx(value)
