"""What a replan forgives under floors, totals, lags and shared amounts."""

import pytest

from support.building import Held, small_problem
from support.enumeration import feasible_schedules
from windpm_core import Farm, InputError, Limit, Order, Outage, Total
from windpm_core.model.checking import check_plan
from windpm_core.model.past import Past

JOBS = {"job": ["p", "q", "r"], "turbine": ["A", "A", "B"]}
FARM = Farm("AB", 7, job_table=JOBS, constants={"duration": 2, "cost": 1})


def replanned(now, begun, *forms, worked=()):
    past = Past(now, *(tuple(Outage(*row) for row in rows) for rows in (begun, worked)))
    return small_problem(FARM, ["cost"], [Held(forms)], past=past)


def starts_left(problem):
    return [sorted(set(starts)) for starts in (feasible_schedules(problem)[0] + 1).T.tolist()]


def test_a_shared_amount_counts_once_and_leaves_room_to_share_it():
    one_down = Limit("turbines", 1, while_any=1)
    assert starts_left(replanned(3, [("p", 2, 4), ("q", 2, 4)], one_down))[2] == [5, 6]
    problem = replanned(3, [("p", 2, 4), ("r", 2, 4)], one_down, Total("weeks", 9, while_any=1))
    assert starts_left(problem)[1] == [3, 4, 5, 6]
    assert problem.limits[0].groups is problem.totals[0].groups is problem.groups


def test_what_follows_the_past_takes_room_in_the_future():
    vessel = Limit("vessels", 1, while_active=[1, 0, 1], after_end=[[1, 1, 1], [], []])
    assert starts_left(replanned(3, [("p", 1, 1)], vessel))[2] == [5, 6]
    assert starts_left(replanned(3, [], vessel, worked=[("p", 1, 1)]))[::2] == [[7], [5]]


def test_a_floor_is_forgiven_only_in_periods_that_are_over():
    busy = Limit("jobs", None, [1, 1, 1, 0, 0, 0, 0], while_active=[0, 1, 0])
    assert starts_left(replanned(3, [("p", 1, 2)], busy))[1] == [3]


def test_a_total_that_the_past_exceeds_is_forgiven_if_the_rest_needs_none():
    early = [[1, 1, 1, 1, 0, 0, 0]]
    problem = replanned(3, [("p", 1, 2)], Total("permits", 1, while_active=early))
    assert starts_left(problem)[1:] == [[5, 6], [5, 6]]
    assert "uses 2 permits, and the ceiling is 1; that is forgiven" in problem.notes[0]
    sharing = replanned(3, [("p", 1, 4)], Total("weeks", 3, while_any=1, groups=[[0, 1]]))
    assert starts_left(sharing)[1] == [3]


def test_otherwise_the_users_own_ceiling_is_broken():
    problem = replanned(3, [("q", 1, 2)], Total("permits", 2, while_active=1), worked=[("p", 1, 1)])
    (breach,) = check_plan(problem, [("p", 3, 3), ("q", 1, 2), ("r", 3, 4)]).breaches
    assert breach.message == "the whole plan needs 6 permits, 2 available"
    assert (problem.totals[0].ceiling, problem.notes, any(starts_left(problem))) == (2, (), False)


@pytest.mark.parametrize(("uses", "feasible"), [([1, 0, 0], True), ([1, 1, 0], False)])
def test_the_floor_of_a_total_is_forgiven_if_the_rest_can_add_nothing(uses, feasible):
    assert any(starts_left(replanned(3, [("p", 1, 1)], Total("hours", None, 5, while_active=uses)))) == feasible


def test_lags_count_from_a_finished_job_until_their_window_has_passed():
    lags = Order([(0, 1)], 2, 3)
    assert starts_left(replanned(3, [("p", 1, 1)], lags))[1] == [4, 5]
    assert starts_left(replanned(5, [("p", 1, 1)], lags))[1] == [5]
    late = replanned(6, [("p", 1, 1)], lags)
    assert starts_left(late)[1] == [6]
    assert late.notes == (
        "Held: these can no longer begin within 3 free periods, and may now begin at any time: q after p",
    )


def test_a_paused_job_waits_for_no_other_but_is_waited_for():
    problem = replanned(4, [], Order([(0, 1), (1, 2)]), worked=[("q", 1, 1)])
    assert starts_left(problem) == [[4, 5, 6], [4, 5], [5, 6]]
    assert problem.notes == ("Held: these began although a job that they wait for is still to do: q after p",)


@pytest.mark.parametrize(
    ("begun", "worked", "message"),
    [
        ([], [("p", 3, 3)], "must end before period 3"),
        ([("p", 1, 4)], [("p", 1, 1)], "p has pieces that overlap"),
        ([], [("p", 1, 2)], "p has nothing left to plan"),
    ],
)
def test_worked_pieces_that_cannot_be_are_refused(begun, worked, message):
    with pytest.raises(InputError, match=message):
        replanned(3, begun, worked=worked)
