import numpy as np
import pytest

from support.building import EvenSum, Span, named, small_farm, small_problem
from windpm_core import Breach, InputError, Outage
from windpm_core.model.checking import check_plan

FARM = small_farm(
    3,
    6,
    turbine={"deadline": [3, None, None], "release": [None, None, 3], "helicopters": [5, 4, 0]},
    period={"closed": [1, 0, 0, 0, 0, 0], "cost": [1, 2, 3, 4, 5, 6]},
    duration=2,
    helicopters=8,
)
RULES = ["weather", "vehicle", "deadline", "release", named("priority", pairs=[["A", "C"]])]
SOUND = [("A", 2, 3), ("B", 4, 5), ("C", 4, 5)]


def verdict(plan, objectives=("cost",), rules=RULES):
    return check_plan(small_problem(FARM, objectives, rules), plan)


def test_a_sound_plan_is_scored_and_put_in_the_farms_order():
    found = verdict(SOUND[::-1])
    assert (found.feasible, found.values, found.notes) == (True, {"cost": 5 + 9 + 9}, ())
    assert found.plan == tuple(Outage(*row) for row in SOUND)


def test_each_breach_has_its_plugin_words_amount_turbines_and_period_in_the_manifests_order():
    assert verdict([("A", 4, 5), ("B", 5, 6), ("C", 1, 2)]).breaches == (
        Breach("weather", "C, down in periods 1 to 2, is worked on while the site is closed (1 period)", 1, ("C",), 1),
        Breach("vehicle", "period 5 needs 9 helicopters, 8 available: A, B", 1, ("A", "B"), 5),
        Breach("deadline", "A, down in periods 4 to 5, ends after its deadline (2 periods)", 2, ("A",), 5),
        Breach("release", "C, down in periods 1 to 2, starts before its release (2 periods)", 2, ("C",), 1),
        Breach("priority", "C begins in period 1, but A is down until period 5", 5, ("A", "C"), 1),
    )


def test_a_priority_on_a_turbine_that_is_never_serviced_is_broken():
    assert [*map(str, verdict(SOUND[1:]).breaches)] == ["priority: C begins in period 4, but A is never serviced"]
    assert verdict(SOUND[:2]).feasible


@pytest.mark.parametrize("outages", [[], [("B", 4, 4)], [("B", 6, 7)], [("B", 4, 4), ("B", 6, 6)]])
def test_an_odd_outage_that_no_listed_rule_minds_is_noted(outages):
    found = verdict([SOUND[0], SOUND[2], *outages])
    assert found.feasible
    assert found.notes == (
        "no listed constraint minds that these turbines lack one whole outage inside the horizon: B",
    )


def test_plugins_with_no_form_judge_a_plan_of_one_outage_each():
    found = verdict(SOUND, ["cost", Span()], [EvenSum()])
    assert found.values == {"cost": 23, "span": 4}
    assert found.breaches == (Breach("even-sum", "the rule is broken by 1", 1),)


def test_plugins_with_no_form_are_said_to_be_left_out_of_any_other_plan():
    found = verdict(SOUND[:2], ["cost", Span()], [EvenSum(), "necessity"])
    assert found.values == {"cost": 14}
    assert found.notes == ("span, even-sum could not be worked out: that takes exactly one outage per turbine",)


def test_periods_may_be_any_kind_of_whole_number():
    assert verdict([("A", 2.0, np.int32(3)), *SOUND[1:]]) == verdict(SOUND)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("a", 1, 2), "unknown turbine 'a'; did you mean 'A'"),
        (("A", 0, 2), "A runs from period 0 to 2"),
        (("A", 3, 2), "A runs from period 3 to 2"),
        (("A", 7, 8), "starts in periods 1 to 6"),
        (("A", 1.5, 2), "two whole periods"),
        (("A", "1", "2"), "two whole periods"),
        (("A", 1, np.inf), "two whole periods"),
        (("A", 1), "two whole periods"),
    ],
)
def test_an_outage_that_cannot_be_placed_is_bad_input(row, message):
    with pytest.raises(InputError, match=message):
        verdict([row])
