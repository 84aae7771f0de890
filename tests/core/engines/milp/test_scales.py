"""Proofs and searches where the figures differ by many orders of magnitude."""

import numpy as np
import pytest

from support.building import named, small_farm, small_problem
from support.enumeration import assert_front_is_enumerated, enumerated_front, feasible_schedules
from support.magnitudes import Cranes, assert_claims_are_true
from support.milp import Given, trading_farm
from windpm.solving.pipeline import find_front


# The last three have powers of many magnitudes, which put tiny coefficients into the MILP.
@pytest.mark.parametrize("seed", [*range(5), 386, 1099, 1188])
def test_every_claim_is_true_at_any_magnitude(seed):
    assert_claims_are_true(seed)


def with_costs(change, objectives, turbines=3, periods=5):
    matrices = trading_farm(turbines, periods).matrices
    farm = small_farm(
        turbines, periods, matrix=matrices | {"cost": change(matrices["cost"].copy())}, demand_mw=1, max_turbines=1
    )
    return small_problem(farm, objectives, ["period"])


def prohibitive(cost):
    cost[0, 3] = 1e12
    return cost


@pytest.mark.parametrize(
    "change", [prohibitive, lambda cost: prohibitive(cost * 1e-6), lambda cost: prohibitive(cost) + 1e9]
)
def test_a_prohibitive_cost_takes_nothing_from_the_bound(change):
    problem = with_costs(change, ["cost"])
    starts, values = feasible_schedules(problem)
    best, poor = np.argsort(values[:, 0])[[0, 9]]
    found, proven = (find_front(problem, Given(starts[[row]]), bound=True) for row in (poor, best))
    assert found.bound.gaps == pytest.approx([1 - values[best, 0] / values[poor, 0]], rel=1e-3)
    assert (proven.bound.gaps, proven.notes) == ((0,), ())


def test_highs_finds_the_whole_front_beside_a_prohibitive_cost():
    problem = with_costs(prohibitive, ["reliability", "cost"])
    result = find_front(problem, named("highs"))
    assert_front_is_enumerated(result, problem)
    assert set(result.gaps) == {0}


def test_a_proof_that_the_figures_cannot_carry_is_withheld_with_a_note():
    # Either turbine could earn the bonus, but then the other would pay as much.
    farm = small_farm(2, 3, matrix={"cost": [[-1e12, 5, 7], [1, 1e12 + 9, 1e12 + 9]]}, max_turbines=1)
    result = find_front(small_problem(farm, ["cost"], ["period"]), Given([[2, 0]]), bound=True)
    assert result.bound.gaps[0] >= 2 / 8
    assert "rounding error" in result.notes[-1]


def test_a_huge_use_does_not_hide_the_others():
    uses = np.ones((6, 6))
    uses[0] = [1] + [1e13] * 5
    problem = small_problem(small_farm(6, 6, period={"cost": np.arange(6)}), ["cost"], [Cranes(uses, 1)])
    result = find_front(problem, named("highs"))
    assert (result.front.tolist(), result.gaps) == ([[15]], (0,))
    assert result.effort["milp_solves"] == 1


@pytest.mark.parametrize(
    "optimizer", [named("anneal", max_plans=10), named("pymoo-nsga2", population=20, generations=20)]
)
def test_a_heuristic_keeps_the_ordinary_plans_beside_those_with_a_prohibitive_cost(optimizer):
    problem = with_costs(lambda cost: np.where(cost == cost[0].max(), 1e12, cost), ["reliability", "cost"])
    expected, costs = enumerated_front(problem)[:, 1], find_front(problem, optimizer).front[:, 1]
    assert (costs.min(), costs.max()) == (expected.min(), expected.max())
    assert (costs < 1e12).sum() >= 4 and costs.max() > 1e12
