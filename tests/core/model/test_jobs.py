"""A farm's jobs table, as it is given in Python."""

import numpy as np
import pandas as pd
import pytest

from support.building import small_problem
from windpm_core import Farm, InputError
from windpm_core.model import jobs as limits

JOBS = {
    "job": ["service", "repair", "grid"],
    "turbine": ["each", "B", None],
    "duration": [None, 3, 1],
    "after": [None, "service", "service; repair"],
    "stops": [None, None, "string=2"],
}


def farm_of(jobs, periods=8, **columns):
    given = {"duration": [1, 2, 1], "string": [1, 2, 2]} | columns
    return Farm("ABC", periods, job_table=jobs, turbine_columns=given, constants={"cost": 1})


@pytest.mark.parametrize("given", [dict, pd.DataFrame, lambda jobs: pd.DataFrame(jobs).convert_dtypes()])
def test_a_dict_and_a_frame_state_the_same_jobs(given):
    farm = farm_of(given(JOBS))
    assert farm.jobs == ("service-A", "service-B", "service-C", "repair", "grid")
    assert farm.duration[:, 0].tolist() == [1, 2, 1, 3, 1]
    assert sorted(farm.work.after.tolist()) == [[0, 4], [1, 3], [1, 4], [2, 4], [3, 4]]
    assert [jobs.tolist() for jobs in farm.stops.members] == [[0], [1, 3, 4], [2, 4]]
    again = farm_of(farm.job_table)
    assert (again.jobs, again.stops.key) == (farm.jobs, farm.stops.key)
    assert again.work.after.tolist() == farm.work.after.tolist()


def test_names_may_be_numbers_and_after_may_be_a_list():
    frame = pd.DataFrame({"job": [1, 2, 12345678901234567], "turbine": list("AAB"), "after": [np.nan, 1.0, [1, 2]]})
    farm = farm_of(frame)
    assert (farm.jobs, farm.work.after.tolist()) == (("1", "2", "12345678901234567"), [[0, 1], [0, 2], [1, 2]])


@pytest.mark.parametrize(
    ("labels", "value", "stopped"),
    [(["1.1", "1.10", "2"], "1.10", [1]), (["07", "7", "8"], "7.0", [0, 1]), ([1.5, 2, 1.5], "1.50", [0, 2])],
)
def test_stops_compares_whole_numbers_by_value_and_other_labels_as_written(labels, value, stopped):
    farm = farm_of({"job": ["grid"], "stops": [f"string={value}"], "duration": [1]}, string=labels)
    assert farm.stops.of_job(0).tolist() == stopped


@pytest.mark.parametrize(
    ("jobs", "fault"),
    [
        ({"turbine": ["A"]}, "needs a column 'job'"),
        ({"job": [], "turbine": []}, "has no rows"),
        ({"job": ["a", "b"], "turbine": ["A"]}, "'turbine' has the shape (1,); expected (2,)"),
        ({"job": ["a", None], "turbine": ["A", "B"]}, "the jobs table, row 2: the job has no name"),
        ({"job": ["a"], "turbine": ["A"], "duration": [[1, 2]]}, "has 2 columns; expected one for each period"),
        ({"job": ["a"], "stops": ["all"]}, "row 1: 'duration' of a is empty, and it has no turbine to take it from"),
    ],
)
def test_a_malformed_table_is_refused(jobs, fault):
    with pytest.raises(InputError) as raised:
        farm_of(jobs)
    assert fault in str(raised.value)


@pytest.mark.parametrize(
    ("limit", "most", "fault"),
    [
        ("MOST_JOBS", 4, "row 3: with this row, the table passes the limit of 4 jobs"),
        ("MOST_JOB_PERIODS", 30, "row 2: with this row, the table passes the limit of 30 jobs times periods"),
        ("MOST_LINKS", 1, "row 3: with this row, the table passes the limit of 1 pairs"),
        ("MOST_CHARACTERS", 100, "row 3: 'after' has 39 characters when it is written out"),
    ],
)
def test_a_limit_names_the_row_that_passes_it(monkeypatch, limit, most, fault):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match=fault):
        farm_of(JOBS)


def test_only_a_job_like_its_turbines_own_takes_the_turbines_expected_loss():
    jobs = {"job": ["same", "other"], "turbine": ["A", "B"], "duration": [1, 1]}
    with pytest.raises(InputError, match="row 2: 'expected_loss' of other is empty, and its turbine's holds only"):
        farm_of(jobs, expected_loss=[5, 6, 7]).matrix("expected_loss")
    farm = farm_of(jobs | {"expected_loss": [None, 2]}, expected_loss=[5, 6, 7])
    assert farm.matrix("expected_loss")[:, 0].tolist() == [5, 2]


def test_a_job_without_a_turbine_is_named_only_if_its_turbines_have_the_value():
    def notes(deadline):
        return small_problem(farm_of(JOBS, deadline=deadline), constraints=["deadline"]).notes

    assert notes([4, None, None]) == ()
    assert "no turbine to give grid a value of 'deadline'" in notes([None, 4, None])[0]


def test_a_farm_is_made_again_from_its_table_if_names_hold_semicolons():
    jobs = {"job": ["s", "grid"], "turbine": ["each", ""], "stops": ["", "all"], "after": ["", "s"]}
    farm = Farm(["A;B", "C"], 3, job_table=jobs, constants={"duration": 1})
    again = Farm(farm.turbines, 3, job_table=farm.job_table, constants=farm.constants)
    assert again.work.after.tolist() == farm.work.after.tolist() == [[0, 2], [1, 2]]
