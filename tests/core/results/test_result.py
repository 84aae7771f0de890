import numpy as np
import pytest

from support.building import small_farm
from windpm_core import InputError, Outage, Result
from windpm_core.results.result import Measure

MEASURES = (Measure("reliability", maximise=True), Measure("cost", maximise=False))


def result(front, measures=MEASURES, **more):
    return Result(
        status="feasible" if front else "none-found",
        stop_reason="finished",
        objectives=measures,
        front=np.array(front, dtype=float).reshape(-1, len(measures)),
        starts=np.arange(len(front))[:, None],
        farm=small_farm(1, 9, duration=2),
        **more,
    )


KNEE = [[0.9, 100], [0.89, 70], [0.85, 20], [0.5, 10]]


def test_solutions_and_periods_are_numbered_from_one():
    found = result(KNEE, gaps=(0, 0.1, 0.2, None))
    assert (found.plan(2), found.values(2)) == ([Outage("A", 2, 3)], {"reliability": 0.89, "cost": 70})
    only = found.only(2)
    assert (only.plan(1), only.values(1), only.gaps) == (found.plan(2), found.values(2), (0.1,))


def test_the_highlights_run_from_cheapest_to_most_reliable():
    assert [*result(KNEE).highlights().items()] == [("cheapest", 4), ("compromise", 3), ("most reliable", 1)]
    assert result([[3]], MEASURES[1:]).highlights() == {"best": 1}
    assert result([]).highlights() == {}


def test_weights_move_the_compromise():
    assert [result(KNEE).compromise(weights) for weights in ([1, 0], [1, 1], [0, 1])] == [1, 3, 4]


@pytest.mark.parametrize("middle", [[0.7, 20], [0.65, 22]])
def test_the_compromise_on_a_straight_or_hollow_front_is_not_an_end(middle):
    assert result([[0.9, 30], middle, [0.5, 10]]).compromise() == 2


@pytest.mark.parametrize(
    ("front", "solution", "message"), [(KNEE, 0, "solutions 1 to 4"), (KNEE, 5, "no solution 5"), ([], 1, "none-found")]
)
def test_a_solution_that_is_not_there_is_refused(front, solution, message):
    with pytest.raises(InputError, match=message):
        result(front).plan(solution)
