"""The proofs of infeasibility that need no search. test_explaining.py tests that they are sound."""

import subprocess
import sys

import attrs
import numpy as np
import pytest

from support.building import named, small_farm, small_problem
from windpm_core import Constraint, Limit
from windpm_core.engines.quick_checks import quick_checks

ANY = np.nan


def findings(farm, *rules):
    return quick_checks(small_problem(attrs.evolve(farm, constants={**farm.constants, "cost": 1}), ["cost"], rules))


def test_a_turbine_without_a_start_is_named_with_the_rules_that_matter():
    farm = small_farm(2, 4, turbine={"deadline": [ANY, 2], "release": [2, ANY]}, period={"closed": [1, 1, 0, 0]})
    assert findings(farm, "release", "weather", "deadline") == [
        "B has no allowed start: wherever it fits in the horizon, it is worked on while the site is closed (weather) "
        "or ends after its deadline (deadline)"
    ]


def test_jobs_longer_than_the_horizon_blame_no_rule():
    assert findings(small_farm(2, 3, duration=4, closed=1), "weather") == [
        "each of A, B has no allowed start: the job is too long for the horizon of 3 periods"
    ]


@pytest.mark.parametrize(
    ("pairs", "said"),
    [
        ("AB BC CA", "circle: B before C before A before B"),
        ("AB BC", "the chain A, B, C does not fit: B ends in period 4 at the soonest"),
    ],
)
def test_impossible_orders(pairs, said):
    [finding] = findings(small_farm(3, 5, duration=2), named("priority", pairs=[list(pair) for pair in pairs.split()]))
    assert said in finding


def test_a_later_start_that_ends_sooner_saves_a_chain():
    farm = small_farm(2, 3, matrix={"duration": [[3, 1, 1], [1, 1, 1]]})
    assert not findings(farm, named("priority", pairs=[["A", "B"]]))


def test_more_work_than_the_open_periods_carry():
    [finding] = findings(small_farm(3, 3, period={"closed": [1, 0, 0]}, max_turbines=1), "weather", "period")
    assert "at least 3 turbines down, and there is room for 2" in finding


@pytest.mark.parametrize("use", [{"crew_vessel": [1, 5]}, {"crew_profile": ["1 1", "1 5"]}])
def test_a_job_larger_than_any_ceiling(use):
    [finding] = findings(small_farm(2, 9, turbine=use, duration=2, crew=4), "manpower")
    assert finding.startswith("manpower: B alone needs more crew")


def test_a_ceiling_below_zero():
    [finding] = findings(small_farm(1, 2, period={"demand_mw": [0, 8]}, power_mw=9), named("supply-demand", margin=0.5))
    assert "period 2 would still lack up to 3 MW of reserve" in finding


@attrs.frozen
class Sharing(Constraint):
    def forms(self, farm):
        yield Limit("cranes", [-1, 0], while_active=[-3, 2])


def test_a_negative_use_can_make_room():
    assert not findings(small_farm(2, 2), Sharing())


def test_work_that_fits_exactly_fits():
    assert not findings(small_farm(2, 1, turbine={"crew_vessel": [0.1, 0.2]}, crew=0.3), "manpower")


def test_highs_is_not_loaded():
    code = "import sys, windpm.solving.pipeline, windpm_core.engines.milp; sys.exit('highspy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=300).returncode == 0
