"""Storing jobs, worked pieces, and the forms that the first readers of format 1 do not know."""

import json

import attrs
import numpy as np
import pytest

from support.awkward import solved
from support.building import small_farm, small_problem
from support.bundled import Charter, bundled_problem
from support.results import assert_same_result
from windpm_core import InputError, Outage, StartValue
from windpm_core.results.storage import read_result, write_result


def written(result, folder):
    write_result(result, folder)
    return json.loads((folder / "result.json").read_text())


@pytest.fixture(scope="module")
def with_jobs():
    result = solved(bundled_problem())
    correction = StartValue(at_start=-1, while_any=2, prorated=True, groups=[[0, 4]]).fitted(result.farm)
    return attrs.evolve(result, forms=(*result.forms, correction), worked=(Outage("service-C", 1, 1),))


def test_a_result_with_jobs_reads_back_whole_from_format_2(with_jobs, tmp_path):
    assert written(with_jobs, tmp_path)["format"] == 2
    read = read_result(tmp_path)
    assert_same_result(read, with_jobs)
    np.testing.assert_equal(read.farm.job_table.columns, with_jobs.farm.job_table.columns)
    assert read.farm.stops.key == with_jobs.farm.stops.key
    assert len({id(form.groups) for form in read.forms[:-1] if getattr(form, "groups", None)}) == 1


def test_without_jobs_the_new_forms_stand_apart_in_format_1(tmp_path):
    problem = small_problem(small_farm(3, 5, cost=1, max_turbines=2), constraints=[Charter(), "period"])
    result = attrs.evolve(solved(problem), worked=(Outage("C", 1, 1),))
    document = written(result, tmp_path)
    assert document["format"] == 1
    assert [form["texts"]["plugin"] for form in document["forms"]] == ["cost", "period"]
    assert list(document["further_forms"]) == ["1", "2", "3", "4"]
    assert_same_result(read_result(tmp_path), result)
    rows = [f"1,{turbine},{start},{end}" for turbine, start, end in result.plan(1)]
    assert (tmp_path / "schedules.csv").read_text().splitlines() == ["solution,turbine,start,end", *rows]
    assert rows[2] == "1,C,1,1" and rows[3].startswith("1,C,")


def test_a_result_without_them_has_none_of_the_new_keys(tmp_path):
    document = written(solved(small_problem(small_farm(2, 2, cost=1))), tmp_path)
    assert not {"worked", "further_forms", "job_columns", "integers"} & {
        *document,
        *document["farm"],
        *document["forms"][0],
    }


@pytest.mark.parametrize(
    "damage",
    [
        lambda document: document["farm"].pop("job_columns"),
        lambda document: document["farm"]["job_columns"].update(cost="front"),
        lambda document: document["forms"][-1]["arrays"].update(groups="exponents"),
        lambda document: document["forms"][-2].update(integers={"min_lag": -1}),
        lambda document: document.update(worked=[["painting", 1, 1]]),
        lambda document: document.update(worked=[["service-A", 1, 99]]),
    ],
)
def test_a_damaged_record_is_refused(with_jobs, tmp_path, damage):
    document = written(with_jobs, tmp_path)
    damage(document)
    (tmp_path / "result.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"is damaged: result\.json"):
        read_result(tmp_path)
