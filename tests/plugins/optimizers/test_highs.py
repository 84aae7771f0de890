"""What `highs` promises beyond the contract of every optimizer."""

import threading

import attrs
import numpy as np
import pytest
from hypothesis import assume, given, settings

import windpm
from support import CASES
from support.building import named, small_farm, small_problem
from support.enumeration import assert_front_is_enumerated, enumerated_front, feasible_schedules
from support.milp import Wavy, tiny_problems, trading_farm
from windpm.solving.pipeline import find_front
from windpm_core import Constraint, Limit, Run
from windpm_core.engines.milp import frontier, linear_relaxation
from windpm_core.results.fronts import score
from windpm_plugins.optimizers.highs import primal_search, sweep


def case(name):
    reference = np.loadtxt(CASES / name / "reference.csv", delimiter=",", skiprows=1, ndmin=2)[:, 1:]
    return windpm.load(CASES / name / "windpm.toml").problem, reference


@settings(max_examples=60)
@given(tiny_problems())
def test_the_front_of_a_tiny_farm_is_complete_and_proven(problem):
    expected = enumerated_front(problem) * problem.signs
    assume(len(expected))
    result = find_front(problem, named("highs"))
    plans = feasible_schedules(problem)[1]
    noise = 1e-5 * np.ptp(plans, axis=0) + 1e-9 * np.abs(plans).max(axis=0)
    assert (result.points <= expected[:, None] + noise).all(axis=2).any(axis=1).all()
    assert set(result.gaps) == {0}


def test_both_ends_of_farm50_neutral_are_proven_and_a_few_points_score_well():
    problem, reference = case("farm50-neutral")
    result = find_front(problem, named("highs", points=16))
    assert (result.gaps[0], result.gaps[-1]) == (0, 0)
    np.testing.assert_allclose(result.front[[0, -1]], reference[[0, -1]])
    assert score(result.points, reference * problem.signs) > 0.97


@pytest.mark.parametrize("large", [False, True])
def test_the_methods_for_larger_farms_give_true_gaps_and_good_plans(large, monkeypatch):
    for module in (frontier, primal_search):
        monkeypatch.setattr(module, "SMALL_UP_TO", 0)
    for module in (frontier, linear_relaxation) if large else ():
        monkeypatch.setattr(module, "LARGE_FROM", 0)
    attitude = named("explicit", exponents=[0.3, 0.8, 1, 2, 9, 30])
    problem = small_problem(trading_farm(5, 6), ["reliability", "cost"], ["period"], attitude)
    result, plans = find_front(problem, named("highs", points=12)), feasible_schedules(problem)[1]
    for (reliability, cost), gap in zip(result.front, result.gaps, strict=True):
        assert plans[plans[:, 1] <= cost, 0].max() <= reliability * (1 + gap) + 1e-7
    assert score(result.points, enumerated_front(problem) * problem.signs) > 0.9


@pytest.mark.parametrize(("tiny", "time_limit"), [(True, None), (False, 600), (False, None)])
def test_a_slow_front_is_left_with_holes_unless_the_farm_is_tiny_or_time_was_allowed(tiny, time_limit, monkeypatch):
    monkeypatch.setattr(sweep, "_SECONDS_FOR_A_COMPLETE_FRONT", 0)
    if not tiny:
        monkeypatch.setattr(sweep, "_TINY_UP_TO_SCHEDULES", 0)
    problem, said = small_problem(trading_farm(4, 6), ["reliability", "cost"], ["period"]), []
    result = find_front(problem, named("highs", time_limit=time_limit), progress=lambda doing, _: said.append(doing))
    complete = len(result.front) == len(enumerated_front(problem))
    assert complete == bool(tiny or time_limit)
    assert complete != any("left holes" in each for each in said)


def test_a_curve_without_a_bend_is_solved_exactly_on_a_tiny_farm():
    problem = small_problem(trading_farm(3, 4), [Wavy(), "cost"])
    assert_front_is_enumerated(find_front(problem, named("highs")), problem)


@attrs.frozen
class Swap(Constraint):
    """A's work frees what B and C each need, except in the last period, which has no limit."""

    def forms(self, farm):
        yield Limit("cranes", [0, 0, 1, np.inf], while_active=[-1, 1, 1])


def test_uses_may_be_negative_and_ceilings_infinite():
    problem = small_problem(trading_farm(3, 4), ["ssr", "cost"], [Swap()])
    assert_front_is_enumerated(find_front(problem, named("highs")), problem)


def test_a_breach_too_small_for_highs_to_see_is_still_a_breach():
    farm = small_farm(2, 2, crew_vessel=500, period={"cost": [1, 5]}, crew=1000 - 1e-7)
    result = find_front(small_problem(farm, ["cost"], ["manpower"]), named("highs"))
    assert (result.front.tolist(), result.gaps) == ([[6]], (0,))


def test_the_stop_signal_ends_a_milp_that_is_under_way():
    run = Run()

    def should_stop():
        run.interrupted |= run.offered is not None and any(each.name == "HiGHS" for each in threading.enumerate())
        return run.interrupted

    run.should_stop = should_stop
    problem = case("farm50")[0]
    starts = named("highs").search(problem, run)
    assert run.interrupted
    assert problem.evaluate(starts).feasible.all()
    assert 0 < run.effort["milp_solves"] < 200
