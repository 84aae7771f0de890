"""No optimizer is trusted."""

from collections.abc import Callable

import attrs
import numpy as np
import pytest

from support.building import small_farm, small_problem
from support.enumeration import all_schedules, assert_front_is_enumerated
from windpm.solving.pipeline import find_front
from windpm_core import Optimizer, PluginError


@attrs.frozen
class Scripted(Optimizer):
    name = "scripted"
    script: Callable

    def search(self, problem, run):
        return self.script(run)


def tiny():
    period = {"cost": [1, 2, 4, 8], "power_mw": [1, 2, 4, 8]}
    farm = small_farm(2, 4, period=period, turbine={"duration": [1, 2]}, demand_mw=0.5, max_turbines=1)
    return small_problem(farm, ["reliability", "cost"], ["period"])


def test_only_feasible_distinct_undominated_plans_are_kept():
    everything = np.tile(all_schedules(tiny()), (2, 1))
    result = find_front(tiny(), Scripted(lambda run: everything))
    assert_front_is_enumerated(result, tiny())
    assert len(result.front) > 1
    assert (tiny().evaluate(result.starts).values == result.front).all()


def test_rows_that_are_no_schedule_are_dropped():
    rows = [[-1, 0], [4, 0], [0.5, 1], [np.inf, 0], [3.0, 1.0]]
    result = find_front(tiny(), Scripted(lambda run: rows))
    assert result.starts.tolist() == [[3, 1]]
    assert "not whole numbers from 0 to 3; 4 schedules of 5 had to be left out" in result.notes[-1]
    assert find_front(tiny(), Scripted(lambda run: rows[-1:])).notes == tiny().notes


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (lambda run: [[0, 1, 2]], "must return rows of 2 starts"),
        (lambda run: [[0, np.nan]], "without NaN"),
        (lambda run: "done", "failed: ValueError"),
        (lambda run: 1 / 0, "failed: ZeroDivisionError"),
    ],
)
def test_an_optimizer_that_fails_is_named(script, message):
    with pytest.raises(PluginError, match=f"'scripted'.*{message}"):
        find_front(tiny(), Scripted(script))


@pytest.mark.parametrize("answer", [None, [], [[0, 0]]])
def test_finding_nothing_is_never_taken_for_infeasibility(answer):
    result = find_front(tiny(), Scripted(lambda run: answer))
    assert result.status == "feasible"
    assert tiny().evaluate(result.starts).feasible.all()
    assert "scripted found no feasible plan by itself" in result.notes[-1]


def test_the_last_offer_is_verified_and_kept_when_the_search_is_broken_off():
    def script(run):
        run.offer([[3, 0]])
        run.offer([[0, 0], [3, 1]])
        raise KeyboardInterrupt

    result = find_front(tiny(), Scripted(script))
    assert (result.stop_reason, result.starts.tolist()) == ("interrupted", [[3, 1]])


def test_a_gap_stays_with_the_schedule_it_was_claimed_for():
    def script(run):
        run.certify([0, 0], 0)
        run.certify([2, 0], 0.25)
        return [[0, 0], [2, 0], [0, 2]]

    result = find_front(tiny(), Scripted(script))
    assert dict(zip(map(tuple, result.starts.tolist()), result.gaps, strict=True)) == {(2, 0): 0.25, (0, 2): None}


def test_a_baseline_is_the_starting_point_and_is_judged_as_it_was_given():
    given = []
    result = find_front(
        tiny(), Scripted(lambda run: given.append(run.initial.tolist())), baseline=[("A", 1, 1), ("B", 4, 4)]
    )
    assert given == [result.starts.tolist()] == [[[0, 2]]]
    assert result.baseline.values["cost"] == 1 + 8
