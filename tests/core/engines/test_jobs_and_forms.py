"""On farms with jobs and under every form, each engine agrees with plain loops over all schedules."""

import numpy as np
import pytest

from support.building import named
from support.drawn_jobs import DrawnJobs
from support.enumeration import assert_front_is_enumerated
from support.milp import Given
from windpm.solving.pipeline import find_front
from windpm_core import Run
from windpm_core.engines import compiled, milp
from windpm_core.engines.compiled import kernel
from windpm_core.engines.compiled.packing import fresh_state, pack
from windpm_core.engines.milp import feasibility, linear_relaxation
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.first_order import FirstOrderRelaxation
from windpm_core.engines.milp.model import Model
from windpm_core.engines.milp.objectives import Objectives
from windpm_core.engines.quick_checks import quick_checks
from windpm_core.model.checking import check_plan
from windpm_core.model.evaluation import evaluate
from windpm_core.model.forms import Use
from windpm_core.model.plans import plan_of
from windpm_plugins.optimizers.anneal import rounds
from windpm_plugins.optimizers.anneal.workers import empty_archive, idle_task, set_weights


@pytest.mark.parametrize("seed", range(24))
def test_the_evaluator_the_kernel_and_the_milp_agree_with_plain_loops(seed):
    case = DrawnJobs(seed)
    problem, schedules = case.problem, case.schedules()
    feasible, values = [case.is_feasible(row) for row in schedules], np.array([case.values(row) for row in schedules])
    evaluation = problem.evaluate(schedules)
    np.testing.assert_allclose(evaluation.values, values, atol=1e-9)
    assert evaluation.feasible.tolist() == feasible
    assert compiled.verdicts(problem, schedules).tolist() == feasible
    assert milp.verdicts(problem, schedules).tolist() == feasible
    assert not (any(feasible) and quick_checks(problem))
    for row in range(0, len(schedules), 40):
        verdict = check_plan(problem, plan_of(problem.farm, schedules[row]))
        assert (verdict.feasible, list(verdict.values.values())) == (feasible[row], pytest.approx(values[row]))


@pytest.mark.parametrize("seed", range(16))
def test_the_kernels_sums_are_still_right_after_a_run(seed):
    case = DrawnJobs(seed, jobs=7, periods=9)
    model = pack(case.problem)
    state, archive = fresh_state(model), empty_archive(model, np.zeros((0, 2)))
    set_weights(model, state, np.array([1.0, 0.5]))
    kernel.anneal(model, state, archive, idle_task(model)._replace(sweeps=40), np.zeros(1, dtype=np.int32))
    assert state.totals * case.problem.signs == pytest.approx(case.values(state.starts), abs=1e-6)
    assert (state.violated[0] == 0) == case.is_feasible(state.starts)
    for starts, point in zip(archive.starts[: archive.filled[0]], archive.points, strict=False):
        assert case.is_feasible(starts)
        assert point * case.problem.signs == pytest.approx(case.values(starts), abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_highs_gives_the_complete_front_or_a_proof_with_a_cure(seed):
    case = DrawnJobs(seed)
    result = find_front(case.problem, named("highs"))
    if any(map(case.is_feasible, case.schedules())):
        assert_front_is_enumerated(result, case.problem)
        assert set(result.gaps) == {0}
    else:
        assert result.status == "infeasible"
        assert {cure.plugin for cure in result.diagnosis.cures} == {b.plugin for b in result.diagnosis.nearest.breaches}


@pytest.mark.parametrize("seed", range(6))
def test_annealing_reaches_the_best_value_of_each_objective(seed):
    problem = DrawnJobs(seed, jobs=5, periods=6).problem
    every = problem.evaluate(DrawnJobs(seed, jobs=5, periods=6).schedules())
    found = problem.evaluate(rounds.search(problem, Run(1), 1.0, 100))
    best, reached = (
        (each.values * problem.signs)[each.feasible].min(axis=0, initial=np.inf) for each in (every, found)
    )
    assert reached == pytest.approx(best)


@pytest.mark.parametrize("most_extras", [1000, -1], ids=["simplex", "first order"])
@pytest.mark.parametrize("seed", range(4))
def test_no_schedule_beats_a_bound(monkeypatch, seed, most_extras):
    monkeypatch.setattr(linear_relaxation, "_MOST_EXTRAS", most_extras)
    case = DrawnJobs(seed)
    every = case.problem.evaluate(case.schedules())
    points = (every.values * case.problem.signs)[every.feasible]
    result = find_front(case.problem, Given(case.schedules()[every.feasible][::7]), bound=True)
    for point, gap in zip(result.points, result.bound.gaps if len(points) else (), strict=True):
        best = points[points[:, 1] <= point[1] + 1e-9, 0].min()
        assert point[0] - best <= gap * abs(point[0]) + 1e-6 or (point[0], gap) == (0, 1)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_first_order_method_comes_close_to_the_simplex_method(seed):
    problem = DrawnJobs(seed, jobs=7, periods=9).problem.replace(constraints=[])
    model, budget = Model(problem), TimeBudget.of(np.inf, lambda: False)
    cost = Objectives(problem, model).linear_costs(model)[0]
    exact, rough = (
        method(model).minimise(cost, budget) for method in (linear_relaxation.LinearRelaxation, FirstOrderRelaxation)
    )
    assert 0 < 0.95 * exact.bound <= rough.bound <= exact.bound + 1e-6


def test_the_rules_without_groups_enclose_the_true_ones(monkeypatch):
    monkeypatch.setattr(feasibility, "LARGE_FROM", 0)
    differences = np.zeros(2)
    for case in map(DrawnJobs, range(20)):
        looser, tighter = (feasibility.tractable(case.problem, each) for each in (Use.at_least, Use.at_most))
        kept = [
            evaluate(rules, case.problem.goals, (), case.schedules()).feasible
            for rules in (tighter, case.problem, looser)
        ]
        assert (np.diff(np.array(kept, dtype=int), axis=0) >= 0).all()
        differences += np.diff(kept, axis=0).sum(axis=1)
    assert differences.all()
