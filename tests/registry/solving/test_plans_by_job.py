"""Plan files, checks and replans on a farm with a jobs table."""

from datetime import date

import attrs
import pytest

import windpm
from support.awkward import Everything, solved
from support.building import small_problem
from windpm_core import Exporter, Farm, InputError

JOBS = {
    "job": ["service", "blade repair", "=switchgear"],
    "turbine": ["each", "A", ""],
    "stops": ["", "", "all"],
}
DAYS = [date(2027, 6, day) for day in range(1, 5)]
FARM = Farm("AB", 4, job_table=JOBS, constants={"duration": 1}, period_columns={"cost": range(4)}, dates=DAYS)
PROBLEM = small_problem(FARM)


def read(tmp_path, text, problem=PROBLEM):
    (tmp_path / "plan.csv").write_text(text.replace("|", "\n"))
    return [outage.job for outage in windpm.check(problem, tmp_path / "plan.csv").plan]


@pytest.mark.parametrize(
    ("text", "jobs"),
    [
        ("job,start|blade repair,1|service-B,2", ["service-B", "blade repair"]),
        ("Job,WTG,start|service,A,1|service-B,B,1|=switchgear,,2", ["service-A", "service-B", "=switchgear"]),
        ("job,turbine,start|,B,1|=switchgear,A,2", ["service-B", "=switchgear"]),
        ("turbine,start|B,1|blade repair,1", ["service-B", "blade repair"]),
        ("id,job,start|4711,service-A,1", ["service-A"]),
        ("job,turbine,start,status|gone,A,1,cancelled|service,A,1,", ["service-A"]),
    ],
)
def test_a_row_names_its_job(tmp_path, text, jobs):
    assert read(tmp_path, text) == jobs


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("job,turbine,start|blade repair,B,1", "row 2: blade repair is a job on A, not on B"),
        ("turbine,start|B,1|A,1", "row 3, column 'turbine': the turbine A has several jobs; name one of service-A, bl"),
        ("job,start|service,1", "row 2, column 'job': each turbine has a job service; give the turbine too"),
        ("job,start|blade repiar,1", "row 2, column 'job': unknown job 'blade repiar'; did you mean 'blade repair'"),
        ("job,turbine,start|service,C,1", "row 2: unknown turbine 'C'"),
        ("job,turbine,start|,,1", "row 2, column 'job': found an empty cell; expected the name of a job"),
        ("what,start|service-A,1", "has no column 'job'"),
    ],
)
def test_a_row_that_names_no_single_job_is_refused(tmp_path, text, fault):
    with pytest.raises(InputError, match=fault):
        read(tmp_path, text)


def test_without_a_jobs_table_a_column_of_jobs_may_hold_anything(tmp_path):
    plain = small_problem(attrs.evolve(FARM, job_table=None))
    assert read(tmp_path, "job,turbine,start|B,A,1", plain) == ["A"]


def event(tmp_path, *lines):
    text = ["BEGIN:VCALENDAR", "BEGIN:VEVENT", *lines, "DTSTART;VALUE=DATE:20270601", "END:VEVENT", "END:VCALENDAR"]
    (tmp_path / "plan.ics").write_text("\n".join(text))
    return windpm.check(PROBLEM, tmp_path / "plan.ics").plan[0].job


def test_an_event_names_its_job_by_its_location_or_its_title(tmp_path):
    assert event(tmp_path, "LOCATION:service-A", "SUMMARY:blade repair comes later") == "service-A"
    assert event(tmp_path, "LOCATION:A", "SUMMARY:service (yearly)") == "service-A"
    assert event(tmp_path, "LOCATION:Esbjerg", "SUMMARY:blade repair: tip") == "blade repair"
    assert event(tmp_path, "LOCATION:B", "SUMMARY:Maintenance") == "service-B"
    with pytest.raises(InputError, match="event 1: blade repair is a job on A, not on B"):
        event(tmp_path, "LOCATION:B", "SUMMARY:blade repair")
    with pytest.raises(InputError, match="event 1: names no job; give a job's name as the location"):
        event(tmp_path, "SUMMARY:service-AB")


@pytest.fixture(scope="module")
def result():
    return solved(PROBLEM)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.ics"])
def test_a_picked_plan_reads_back(result, tmp_path, name):
    choice = windpm.pick(result, out=tmp_path / name)
    verdict = windpm.check(PROBLEM, tmp_path / name)
    assert (list(verdict.plan), verdict.notes) == (choice.plan, ())


def test_changes_count_the_jobs_that_the_plan_dates():
    farm = attrs.evolve(FARM, turbine_columns={"planned_start": [4, 4]})
    rows = [("service-A", 1, 1), ("service-B", 3, 3), ("=switchgear", 3, 3)]
    result = windpm.replan(small_problem(farm), rows, 2, changes=True, optimizer=Everything())
    assert (result.front[:, 1].tolist(), result.objectives[1].unit) == ([2, 1, 0], "jobs")
    assert "from period 2: 1 done, 0 under way, 3 to plan" in result.notes


def test_an_exporter_for_turbines_is_refused_before_the_search():
    class Old(Exporter):
        def write(self, result, path):
            raise AssertionError

    with pytest.raises(InputError, match="the exporter 'Old' was written for one job per turbine"):
        windpm.solve(windpm.Setup(PROBLEM, Everything(), (Old(),)))
