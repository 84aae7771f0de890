"""`--bound` is valid: no feasible plan is better than it says."""

import json
import re

import attrs
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from support.building import EvenSum, Span, named, small_farm, small_problem
from support.enumeration import feasible_schedules
from support.milp import Given, Wavy, tiny_problems, trading_farm
from windpm.solving.pipeline import find_front
from windpm_core import Run
from windpm_core.engines.milp import frontier, levels, linear_relaxation
from windpm_core.engines.milp.bounding import with_bound


def assert_nothing_beats(result, problem):
    bound, plans = result.bound, feasible_schedules(problem)[1] * problem.signs
    goal = [each.name for each in problem.goals].index(bound.objective)
    noise = 1e-6 * np.ptp(plans, axis=0) + 1e-9 * np.abs(plans).max(axis=0) + 1e-12
    for point, gap in zip(result.points, bound.gaps, strict=True):
        rivals = plans[(plans <= point).all(axis=1), goal]
        if abs(point[goal]) > noise[goal]:
            assert rivals.min(initial=np.inf) >= point[goal] - gap * abs(point[goal]) - noise[goal]
    outline = np.array(bound.outline) * problem.signs
    assert (plans >= outline.min(axis=0) - noise).all()
    if len(problem.goals) == 2:
        assert (plans[:, 1] >= np.interp(plans[:, 0] + noise[0], *outline.T) - noise[1]).all()
    json.dumps(attrs.asdict(bound), allow_nan=False)


def bounded_at_random(problem, seed, count=3):
    """The bound must hold around poor plans too."""
    starts = feasible_schedules(problem)[0]
    assume(len(starts))
    return find_front(problem, Given(np.random.default_rng(seed).choice(starts, count)), bound=True)


@settings(max_examples=50)
@given(tiny_problems(), st.integers(0, 99))
def test_no_enumerated_plan_of_a_tiny_farm_beats_the_bound(problem, seed):
    assert_nothing_beats(bounded_at_random(problem, seed), problem)


@settings(max_examples=30)
@given(tiny_problems(), st.integers(0, 99), st.booleans())
def test_the_bound_also_holds_with_the_methods_for_larger_farms(problem, seed, largest):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(levels, "_MOST_SUMS", 0)
        patch.setattr(frontier, "SMALL_UP_TO", 0)
        for module in (frontier, linear_relaxation) if largest else ():
            patch.setattr(module, "LARGE_FROM", 0)
        assert_nothing_beats(bounded_at_random(problem, seed), problem)


def test_the_bound_states_the_gap_of_a_poor_plan_in_words():
    farm = small_farm(1, 2, period={"cost": [100, 80]})
    bound = find_front(small_problem(farm), Given([[0]]), bound=True).bound
    assert bound.gaps == pytest.approx([0.2])
    assert re.fullmatch(r"no plan is more than 2[01]% cheaper", bound.statements["best"])


def test_the_bound_proves_the_highlights_of_an_exact_front():
    problem = small_problem(trading_farm(4, 6), ["reliability", "cost"], ["period"])
    result = find_front(problem, named("highs"), bound=True)
    assert set(result.bound.statements.values()) == {
        "no plan this reliable is cheaper; no plan this cheap is more reliable"
    }


def test_a_black_box_rule_is_left_out_and_the_bound_holds():
    problem = small_problem(trading_farm(3, 5), ["reliability", "cost"], ["period", EvenSum()])
    result = find_front(problem, Given(feasible_schedules(problem)[0]), bound=True)
    assert_nothing_beats(result, problem)
    assert "even-sum" in result.notes[-1]


def test_a_black_box_objective_gives_a_note_instead():
    result = find_front(small_problem(trading_farm(2, 5), [Span(), "cost"]), Given([[0, 1]]), bound=True)
    assert result.bound is None
    assert "no bound" in result.notes[-1]
    assert "span" in result.notes[-1]


@pytest.mark.parametrize("stepped", [True, False])
def test_a_curve_without_a_bend_is_bounded_only_on_a_common_step(stepped, monkeypatch):
    monkeypatch.setattr(levels, "_MOST_SUMS", 0)
    power = np.array([0.1, 0.2, 0.7]) if stepped else np.sqrt([2, 3, 5])
    problem = small_problem(small_farm(3, 4, turbine={"power_mw": power}), [Wavy()])
    result = find_front(problem, Given([[0, 1, 2]]), bound=True)
    if stepped:
        assert_nothing_beats(result, problem)
    else:
        assert result.bound is None
        assert "wavy" in result.notes[-1]


@pytest.mark.parametrize("interrupted", [False, True])
def test_the_bound_holds_after_the_time_limit_and_when_interrupted(interrupted):
    problem = small_problem(trading_farm(3, 5), ["reliability", "cost"], ["period"])
    run = Run(time_limit=1e-9)
    run.interrupted = interrupted
    result = with_bound(problem, find_front(problem, Given(feasible_schedules(problem)[0])), run)
    assert_nothing_beats(result, problem)
    assert interrupted or result.bound.gaps[-1] == 0
