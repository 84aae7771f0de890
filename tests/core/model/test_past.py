import pytest

from support.building import named, small_farm, small_problem
from support.enumeration import feasible_schedules
from windpm_core import InputError, Outage
from windpm_core.model.checking import check_plan
from windpm_core.model.past import Past


def replanned(now, begun, rules=(), **data):
    farm = small_farm(3, 6, duration=2, cost=1, **data)
    return small_problem(farm, ["cost"], rules, past=Past(now, tuple(Outage(*row) for row in begun)))


def starts_left(problem):
    """For each turbine, the periods from 1 in which it starts in some feasible plan."""
    return [sorted(set(starts)) for starts in (feasible_schedules(problem)[0] + 1).T.tolist()]


def test_begun_work_stays_and_nothing_else_starts_sooner():
    assert starts_left(replanned(4, [("A", 1, 2)])) == [[1], [4, 5], [4, 5]]
    assert starts_left(replanned(1, [])) == [[1, 2, 3, 4, 5]] * 3


def test_begun_work_keeps_the_length_it_had():
    problem = replanned(3, [("A", 1, 4), ("B", 2, 2)], ["period", "duration"], max_turbines=1)
    assert starts_left(problem) == [[1], [2], [5]]
    found = check_plan(problem, [("A", 1, 4), ("B", 2, 2), ("C", 5, 6)])
    assert (found.feasible, found.values) == (True, {"cost": 4 + 1 + 2})
    assert problem.replace(past=None).farm.duration.max() == 2


def test_a_limit_that_the_past_broke_is_forgiven_but_leaves_no_room():
    problem = replanned(3, [("A", 2, 3), ("B", 2, 3)], ["period"], max_turbines=1)
    assert starts_left(problem) == [[2], [2], [4, 5]]


def test_rules_on_starts_are_forgiven_for_begun_work_alone():
    data = {"period": {"closed": [1, 0, 0, 0, 0, 1]}, "turbine": {"release": [3, 4, 1], "deadline": [1, 6, 4]}}
    assert starts_left(replanned(2, [("A", 1, 2)], ["weather", "release", "deadline"], **data)) == [[1], [4], [2, 3]]


def test_a_priority_is_forgiven_only_once_the_later_turbine_has_begun():
    priority = named("priority", pairs=[["B", "A"], ["A", "C"]])
    assert starts_left(replanned(3, [("A", 2, 3)], [priority])) == [[2], [3, 4, 5], [4, 5]]


@pytest.mark.parametrize(("demand", "feasible"), [([3, 0, 0, 0, 0, 0], True), ([0, 0, 0, 0, 0, 3], False)])
def test_a_margin_out_of_reach_is_forgiven_only_in_the_past(demand, feasible):
    problem = replanned(2, [], [named("supply-demand", margin=0.5)], period={"demand_mw": demand}, power_mw=1)
    assert any(starts_left(problem)) == feasible


def test_a_plan_that_rewrites_the_past_is_in_breach():
    found = check_plan(replanned(3, [("A", 1, 2)]), [("A", 3, 4), ("B", 2, 3), ("C", 3, 4)])
    assert [str(breach) for breach in found.breaches] == [
        "replan: A, down in periods 3 to 4, changes what happened before period 3 (2 periods)",
        "replan: B, down in periods 2 to 3, changes what happened before period 3 (1 period)",
    ]


@pytest.mark.parametrize(
    ("now", "begun", "message"),
    [
        (0, [], "cannot replan from period 0"),
        (7, [], "the horizon has periods 1 to 6"),
        (5, [("A", 1, 1), ("A", 3, 3)], "A began 2 outages before period 5; give all but the last as worked"),
    ],
)
def test_a_past_that_cannot_be_held_is_refused(now, begun, message):
    with pytest.raises(InputError, match=message):
        replanned(now, begun)
