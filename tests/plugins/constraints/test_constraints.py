"""Each family on a case small enough to work out by hand."""

import pytest

from support.building import named, small_farm, small_problem
from support.enumeration import enumerated_front
from windpm_core import InputError, Outage
from windpm_core.model.checking import check_plan

GAS = {"limit_kg": 50, "vessel_rate": 0.01, "helicopter_rate": 0.1, "person_kg": 80}


def pair(turbine=None, period=None, **constants):
    """Two jobs of two periods. Unhindered, both run in periods 2 and 3, for 1 + 2 each."""
    period = {"cost": [10, 1, 2, 4, 20, 40]} | (period or {})
    return small_farm(2, 6, turbine=turbine, period=period, **{"duration": 2} | constants)


# Starting in periods 1 to 5 costs 11, 3, 6, 24 and 60.
CHANGED_ANSWERS = [
    ("supply-demand", {}, pair(power_mw=5, demand_mw=5), 11 + 6),
    ("supply-demand", {"margin": 0.5}, pair(period={"demand_mw": [0, 4, 0, 0, 0, 0]}, power_mw=5), 6 + 6),
    ("period", {}, pair(period={"max_turbines": [2, 1, 2, 2, 2, 2]}), 3 + 6),
    ("priority", {"pairs": [["B", "A"]]}, pair(), 11 + 6),
    ("deadline", {}, pair({"deadline": [2, None]}), 11 + 3),
    ("release", {}, pair({"release": [None, 4]}), 3 + 24),
    ("weather", {}, pair(period={"closed": [0, 0, 1, 0, 0, 0]}), 11 + 11),
    ("manpower", {}, pair(crew_vessel=1, crew_helicopter=1, crew_onshore=1, crew=5), 11 + 6),
    ("manpower", {}, pair({"crew_profile": ["4 1", "4 1"]}, crew=5), 3 + 6),
    ("manpower", {}, pair({"crew_profile": ["4 1", ""], "crew_vessel": [9, 2]}, crew=5), 3 + 6),
    ("vehicle", {}, pair({"vessels": [2, 1]}, vessels=2), 11 + 6),
    ("vehicle", {}, pair({"helicopters": [2, 1]}, helicopters=2), 11 + 6),
    ("greenhouse-gas", GAS, pair(distance_km=10, crew_vessel=2), 3 + 6),
    ("marine-ecosystem", {}, pair(period={"moving_vessels": [2, 2, 0, 2, 2, 2]}, vessels=1), 11 + 11),
    ("bird-population", {}, pair(helicopters=1, moving_helicopters=1), 11 + 6),
    ("exclusion", {"groups": [{"turbines": ["A", "B"]}]}, pair(), 11 + 6),
]


@pytest.mark.parametrize(("family", "parameters", "farm", "cost"), CHANGED_ANSWERS)
def test_a_family_changes_the_cheapest_plan(family, parameters, farm, cost):
    assert enumerated_front(small_problem(farm)).tolist() == [[3 + 3]]
    assert enumerated_front(small_problem(farm, ["cost"], [named(family, **parameters)])).tolist() == [[cost]]


def breaches(farm, families, *plan):
    return [str(breach) for breach in check_plan(small_problem(farm, ["cost"], families), plan).breaches]


@pytest.mark.parametrize(
    ("outages", "expected"),
    [
        ([(2, 3)], []),
        ([], ["necessity: A is never serviced", "duration: A is down for 0 periods and needs 2"]),
        ([(2, 2)], ["duration: A is down for 1 period and needs 2"]),
        ([(6, 7)], ["duration: A is down for 1 period and needs 2; it runs 1 period past the horizon"]),
        ([(5, 7)], ["duration: A is down for 2 periods and needs 2; it runs 1 period past the horizon"]),
        (
            [(1, 2), (4, 5)],
            ["necessity: A begins 2 times, in periods 1, 4", "duration: A is down for 4 periods and needs 2"],
        ),
        (
            [(4, 4), (1, 1)],
            [
                "necessity: A begins 2 times, in periods 1, 4",
                "continuity: A pauses after period 1 and resumes in period 4",
            ],
        ),
        (
            [(1, 1), (2, 2)],
            [
                "necessity: A begins 2 times, in periods 1, 2",
                "continuity: A begins anew in period 2, while already down",
            ],
        ),
    ],
)
def test_the_structural_families_change_the_verdict_on_a_users_plan(outages, expected):
    plan = [Outage("B", 2, 3), *(Outage("A", *outage) for outage in outages)]
    assert breaches(pair(), ["necessity", "continuity", "duration"], *plan) == expected
    assert breaches(pair(), [], *plan) == []


def test_a_duration_beyond_the_horizon_is_quoted_as_given():
    farm = small_farm(1, 2, duration=9, cost=1)
    assert breaches(farm, ["duration"], ("A", 1, 2)) == ["duration: A is down for 2 periods and needs 9"]


@pytest.mark.parametrize(("family", "kind"), [("marine-ecosystem", "vessel"), ("bird-population", "helicopter")])
def test_a_one_period_job_travels_twice(family, kind):
    farm = small_farm(1, 1, cost=1, **{f"{kind}s": 1, f"moving_{kind}s": 1})
    assert breaches(farm, [family], ("A", 1, 1)) == [f"{family}: period 1 needs 2 {kind} journeys, 1 available: A"]


def test_the_return_is_in_the_last_period_that_a_plan_gives():
    farm = pair(period={"moving_vessels": [1, 0, 1, 0, 0, 0]}, vessels=1)
    assert breaches(farm, ["marine-ecosystem"], ("A", 1, 3)) == []


def test_the_last_figure_of_a_profile_holds_where_the_outage_is_longer():
    farm = small_farm(1, 4, turbine={"crew_profile": ["1 5"]}, period={"duration": [3, 2, 2, 2]}, crew=4, cost=1)
    assert small_problem(farm, ["cost"], ["manpower"]).evaluate([[0], [1]]).violation.tolist() == [2, 1]


def test_greenhouse_gas_says_what_it_counted_as_zero():
    farm = pair(distance_km=1, crew_vessel=1, equipment_vessel_kg=1)
    assert small_problem(farm, ["cost"], [named("greenhouse-gas", **GAS)]).notes == (
        "greenhouse-gas: counted as zero, for want of a column: crew_helicopter, equipment_helicopter_kg",
    )


@pytest.mark.parametrize(
    ("family", "parameters", "farm", "message"),
    [
        ("priority", {"pairs": [["A", "b"]]}, pair(), "priority: unknown turbine 'b'; did you mean 'B'"),
        ("priority", {"pairs": [["A", "A"]]}, pair(), "priority: pairs puts A before itself"),
        ("exclusion", {"groups": [{"turbines": ["Z"]}]}, pair(), "exclusion: unknown turbine 'Z'"),
        ("period", {}, pair(), r"no column 'max_turbines'.*needed by period"),
        ("weather", {}, pair(closed=2), "'closed' is 2; expected yes or no"),
        ("deadline", {}, pair({"deadline": [0, 3]}), "'deadline' of A is 0; expected a period"),
        ("manpower", {}, pair(crew=1), "needs a column crew_vessel, crew_helicopter, crew_onshore or crew_profile"),
        ("manpower", {}, pair({"crew_profile": ["1 2", "1"]}, crew=1), "of B has 1 figure, for a duration of 2"),
        ("manpower", {}, pair({"crew_profile": ["1 2", ""]}, crew=1), "of B has 0 figures"),
        ("manpower", {}, pair({"crew_profile": ["1 x", "1 2"]}, crew=1), "'crew_profile' of A is '1 x'"),
        ("vehicle", {}, pair(), "vehicle: .* has no column 'vessels'"),
        ("vehicle", {}, pair({"helicopters": [1, 1]}, vessels=2), "periods table has no column 'helicopters'"),
    ],
)
def test_bad_input_names_the_family_and_the_cause(family, parameters, farm, message):
    with pytest.raises(InputError, match=message):
        small_problem(farm, ["cost"], [named(family, **parameters)])
