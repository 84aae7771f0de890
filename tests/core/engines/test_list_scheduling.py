"""List scheduling, and the diagnosis of a campaign that rests on it."""

import numpy as np
import pytest

from support.building import small_farm, small_problem
from support.drawn_jobs import DrawnJobs
from support.sites import site_farm
from windpm_core import Order, Run
from windpm_core.engines.list_scheduling import list_schedule
from windpm_core.engines.milp.explaining import explain
from windpm_core.engines.quick_checks import quick_checks
from windpm_core.model.rules import Rules


def test_a_schedule_that_is_found_keeps_every_rule():
    cases = [DrawnJobs(seed) for seed in range(60)]
    found = [(case, listed) for case in cases if (listed := list_schedule(case.problem))]
    assert len(found) >= 10
    assert all(penalty == 0 and case.is_feasible(starts) for case, (penalty, starts) in found)


def test_the_most_urgent_job_goes_first_and_only_soft_rules_give_way():
    farm = small_farm(4, 6, turbine={"deadline": [4, 4, 2, 4]}, duration=2, max_turbines=1, cost=1)
    problem = small_problem(farm, ["cost"], ["period", "deadline"])
    assert list_schedule(problem) is None
    assert list_schedule(problem, ["deadline"]) is None
    starts = list_schedule(problem, ["period"])[1]
    assert starts[2] == 0
    assert np.bincount(starts).tolist() == [2, 0, 2]


def test_orders_in_a_cycle_give_no_schedule():
    farm = small_farm(2, 6, duration=1)
    assert list_schedule(Rules(farm, [Order([[0, 1], [1, 0]])])) is None


def diagnosis(folder, jobs, **keys):
    resources = {"ctv": {"count": 1, "from": "2027-05-01", "to": "2027-07-31"}}
    types = {"service": {"hours": 24, "uses": ["ctv"]}}
    files = {"jobs.csv": "job,turbine,type,release,deadline\n" + jobs}
    keys |= {"jobs": "jobs.csv", "resources": resources, "job_types": types, "service_hours": None, "teams": None}
    problem = small_problem(site_farm(folder, files, **keys), ["lost-revenue"], [])
    return explain(problem, quick_checks(problem), np.zeros((0, len(problem.farm.jobs)), dtype=int), Run())


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    jobs = "".join(f"{name},A,service,2027-06-01,2027-06-04\n" for name in "abcd")
    return diagnosis(tmp_path_factory.mktemp("crowded"), jobs)


def test_jobs_that_miss_the_same_date_share_a_relaxation(crowded):
    said = [*(each.message for each in crowded.cures), *crowded.findings]
    assert any(text.endswith("let c, d end as late as 8 June") for text in said)


def test_a_fleet_grows_by_whole_units_for_its_season(crowded):
    assert crowded.proven
    assert crowded.findings[-1] == (
        "changing resources instead would also make room: raise the count of ctv by 1 from 1 May to 31 July"
    )
