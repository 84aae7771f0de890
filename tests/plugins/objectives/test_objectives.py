"""Check values, edges and the cost's components."""

import numpy as np
import pytest

from support.building import named, small_farm, small_problem
from windpm_core import InputError
from windpm_core.model.checking import check_plan


def reliability(powers, demand, exponent, down):
    """In a horizon of one period."""
    farm = small_farm(len(powers), 1, turbine={"power_mw": powers}, demand_mw=demand)
    problem = small_problem(farm, ["reliability"], attitude=named("explicit", exponents=[exponent]))
    return check_plan(problem, [(turbine, 1, 1) for turbine in down]).values["reliability"]


@pytest.mark.parametrize(("exponent", "expected"), [(0.5, 0.632456), (1, 0.4), (3, 0.064)])
def test_a_ratio_of_two_fifths(exponent, expected):
    assert reliability([3, 7], 5, exponent, "A") == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize(
    ("powers", "demand", "exponent", "down", "expected"),
    [
        pytest.param([3, 7], 10, 2, "", 1, id="no reserve and nothing lost"),
        pytest.param([0, 10], 10, 2, "A", 1, id="no reserve and an idle turbine down"),
        pytest.param([3, 7], 10, 2, "A", 0, id="no reserve and power lost"),
        pytest.param([0, 0], 0, 0.5, "AB", 1, id="no wind and no demand"),
        pytest.param([3, 7], 5, 0.5, "B", 0, id="a negative ratio under a root"),
        pytest.param([3, 7], 5, 2, "B", 0, id="a negative ratio squared"),
        pytest.param([3, 7], 7, 0, "A", 1, id="zero to the power of zero"),
        pytest.param([0.1, 0.2], 0.3, 1, "", 1, id="no reserve but for rounding up"),
        pytest.param([0.1, 0.7], 0.8, 1, "", 1, id="no reserve but for rounding down"),
        pytest.param([0.1, 0.2], 0.2, 0.01, "A", 0, id="all reserve lost but for rounding"),
        pytest.param([0.1, 4000], 4000, 0.01, "A", 0, id="the same, rounding down, on a large farm"),
        pytest.param([0.3, 4000], 4000, 0.01, "A", 0, id="the same, rounding up, on a large farm"),
        pytest.param([0.01, 4000], 4000, 0.01, "A", 0, id="the same with a tiny reserve"),
    ],
)
def test_the_edges_of_reliability(powers, demand, exponent, down, expected):
    assert reliability(powers, demand, exponent, down) == expected


@pytest.mark.parametrize(("objective", "rules"), [("reliability", []), ("cost", ["supply-demand"])])
def test_demand_beyond_the_whole_farm_names_the_period(objective, rules):
    farm = small_farm(2, 3, period={"demand_mw": [1, 11, 10]}, power_mw=5, cost=1)
    with pytest.raises(InputError, match=r"demand_mw in period 2 is 11, more than the 10 MW of the whole farm$"):
        small_problem(farm, [objective], rules)


def test_ssr_takes_a_negative_reserve():
    farm = small_farm(1, 2, period={"demand_mw": [1, 7]}, power_mw=5)
    assert small_problem(farm, [named("ssr", normalise=False)]).evaluate([0]).values.tolist() == [[1 + 4]]
    assert small_problem(farm, ["ssr"]).evaluate([0]).values.tolist() == [[(1 + 4) / (16 + 4)]]


def test_ssr_cannot_normalise_by_zero():
    with pytest.raises(InputError, match="set normalise = false"):
        small_problem(small_farm(1, 2, power_mw=5, demand_mw=5), ["ssr"])


def test_the_stated_bend_of_each_curve_is_true():
    farm = small_farm(1, 5, power_mw=10, demand_mw=2)
    attitude = named("explicit", exponents=[0, 0.5, 1, 2, 30])
    for goal in small_problem(farm, ["reliability", "ssr"], attitude=attitude).goals:
        low, middle, high = goal.curve(np.outer([0, 4, 8], np.ones(5)))
        assert np.sign(np.round(low + high - 2 * middle, 12)).tolist() == goal.curves[0].bend.tolist()


def test_components_without_input_are_zero_and_the_problem_says_so():
    problem = small_problem(small_farm(1, 3, duration=2, crm_cost=7, wage_onshore=10, crew_onshore=3, crew_vessel=5))
    assert problem.evaluate([0]).values.tolist() == [[2 * (7 + 10 * 3)]]
    zero = "transport, equipment, infrastructure, monitoring, adjustment"
    assert problem.notes == (f"cost: these components have no input and are zero: {zero}",)


@pytest.mark.parametrize("end", [1, 3, 5])
def test_a_fixed_price_is_paid_once_by_a_short_job_and_by_an_overrun(end):
    farm = small_farm(1, 5, duration=3, helicopters=2, helicopter_trip_cost=7)
    problem = small_problem(farm, [named("cost", helicopter_fixed=90)])
    assert check_plan(problem, [("A", 1, end)]).values["cost"] == 2 * (90 + 7 * end)


def test_a_fixed_price_is_paid_once_however_long_the_job():
    farm = small_farm(1, 4, period={"duration": [3, 1, 2, 1]}, vessels=2)
    problem = small_problem(farm, [named("cost", vessel_fixed=100)])
    assert problem.evaluate([[0], [1], [2]]).values.ravel().tolist() == [200, 200, 200]


@pytest.mark.parametrize(
    ("data", "parameters", "message"),
    [
        ({"cost": 1, "crm_cost": 1}, {}, r"given whole and also by its components \(crm_cost\)"),
        ({"cost": 1, "vessels": 1}, {"vessel_fixed": 5}, r"components \(vessel_fixed\)"),
        ({"crew_vessel": 1}, {}, "'cost' is missing"),
        ({"wage_vessel": 1}, {}, "no column 'crew_vessel'"),
        ({}, {"helicopter_fixed": 5}, "no column 'helicopters'"),
    ],
)
def test_a_cost_that_cannot_be_worked_out_is_refused(data, parameters, message):
    with pytest.raises(InputError, match=message):
        small_problem(small_farm(1, 1, **data), [named("cost", **parameters)])
