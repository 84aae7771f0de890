"""What the contract suite cannot see: on its tiny farms anneal tries every schedule and leaves the kernel alone."""

import os

import numpy as np
import pytest

import windpm
from benchmarks.drawn import drawn_problem
from support import CASES, process
from support.building import EvenSum, Span, named, small_farm, small_problem
from support.enumeration import all_schedules, feasible_schedules
from support.milp import trading_farm
from windpm_core import BatchConstraint, Constraint, Limit, Run
from windpm_core.engines.compiled import verdicts
from windpm_core.results.fronts import best_rows, score
from windpm_plugins.optimizers.anneal import black_box, rounds
from windpm_plugins.optimizers.anneal.archive import Archive


def points_of(problem, starts):
    evaluation = problem.evaluate(starts)
    points = (evaluation.values * problem.signs)[evaluation.feasible]
    return points[best_rows(points)]


def reference(case, problem):
    return np.loadtxt(CASES / case / "reference.csv", delimiter=",", skiprows=1, ndmin=2)[:, 1:] * problem.signs


def little_problem(seed, objectives, extra=()):
    rng = np.random.default_rng(seed)
    matrices = {
        "power_mw": rng.uniform(2, 9, (4, 8)),
        "cost": rng.integers(1, 60, (4, 8)),
        "duration": rng.integers(1, 4, (4, 8)),
    }
    columns = {"vessels": [1, 2, 1, 1], "planned_start": [1, 3, 5, 2]}
    farm = small_farm(4, 8, matrix=matrices, turbine=columns, demand_mw=5, max_turbines=2, moving_vessels=4)
    rules = ["supply-demand", "period", "marine-ecosystem", named("priority", pairs=[["A", "C"]]), *extra]
    return small_problem(farm, objectives, rules, "rational")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("search", "objectives", "extra"),
    [
        (rounds.search, ["ssr"], []),
        (rounds.search, ["reliability", "cost"], []),
        (rounds.search, ["reliability", "ssr"], []),
        (rounds.search, ["reliability", "cost", "changes"], []),
        (black_box.search, ["reliability", "cost"], [EvenSum()]),
        (black_box.search, ["cost", Span()], []),
    ],
)
def test_the_compiled_search_all_but_equals_enumeration(search, objectives, extra, seed):
    problem = little_problem(seed, objectives, extra)
    best = points_of(problem, feasible_schedules(problem)[0])
    assert score(points_of(problem, search(problem, Run(seed), 1.0, 1000)), best) > 0.99


@pytest.mark.parametrize(("case", "least"), [("farm50", 0.99), ("farm50-neutral", 0.99), ("gms32", 0.999)])
def test_a_fraction_of_the_usual_work_comes_close_to_the_best_known(case, least):
    result = windpm.solve(CASES / case, overrides={"optimizer.effort": 0.2})
    assert score(result.points, reference(case, windpm.load(CASES / case).problem)) > least


def test_one_seed_gives_one_front_on_any_number_of_threads(monkeypatch):
    problem, fronts = drawn_problem(30, 26, load=0.6), []
    for threads, seed in (("1", 3), ("3", 3), ("3", 4)):
        monkeypatch.setenv("WINDPM_THREADS", threads)
        fronts.append(windpm.solve(problem, optimizer=named("anneal", effort=0.05, seed=seed)).starts.tolist())
    assert fronts[0] == fronts[1] != fronts[2]


def test_a_crowded_farm_is_solved_without_help():
    result = windpm.solve(drawn_problem(60, 40, load=0.85), optimizer=named("anneal", effort=0.05))
    assert result.status == "feasible"
    assert not any("HiGHS" in note for note in result.notes)


def test_the_front_is_no_worse_than_the_plan_it_starts_from():
    problem = drawn_problem(30, 26, objectives=["cost"])
    good = windpm.solve(problem, optimizer=named("anneal", effort=0.1))
    found = rounds.search(problem, Run(5, initial=good.starts), 1e-6, 1000)
    assert points_of(problem, found).min() <= good.front.min()


def test_a_rule_without_a_form_gives_nearly_the_front_of_the_same_rule_with_one():
    class FewAtOnce(BatchConstraint):
        def violations(self, farm, schedules):
            return np.maximum(schedules.active.sum(axis=1) - 5, 0).sum(axis=1)

    class FewAtOnceAsForm(Constraint):
        def forms(self, farm):
            yield Limit("turbines", 5, while_active=1)

    base, optimizer = drawn_problem(20, 30, load=0.25), named("anneal", effort=0.3)
    slow, fast = (
        windpm.solve(base.replace(constraints=[*base.constraints, rule]), optimizer=optimizer)
        for rule in (FewAtOnce(), FewAtOnceAsForm())
    )
    free = windpm.solve(base, optimizer=optimizer)
    still_allowed = points_of(base.replace(constraints=[*base.constraints, FewAtOnce()]), free.starts)
    assert score(slow.points, fast.points) > 0.95 > score(still_allowed, fast.points)


def test_the_stop_signal_ends_a_long_search_with_a_front():
    problem = drawn_problem(30, 26)
    run = Run(progress=lambda *_: setattr(run, "interrupted", run.offered is not None))
    assert len(points_of(problem, rounds.search(problem, run, 1e6, 1000)))


def test_thinning_keeps_both_ends_and_leaves_no_hole():
    first = np.sort(np.random.default_rng(0).random(5000) ** 3)
    points = np.column_stack([first, 1 - np.sqrt(first)])
    archive = Archive(2, 1, 100)
    archive.add(points, np.arange(5000)[:, None])
    assert 50 < len(archive) <= 100
    assert archive.starts[[0, -1], 0].tolist() == [0, 4999]
    assert np.abs(np.diff(archive.points, axis=0)).max() < 0.05
    assert (points[archive.starts[:, 0]] == archive.points).all()


def test_without_a_cache_folder_it_says_that_it_compiles_and_solves_all_the_same(tmp_path):
    (tmp_path / "a file").touch()
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": f"{tmp_path}/a file/cache"}
    done = process("solve", "--example", "starter", "--out", tmp_path / "out", env=os.environ | nowhere)
    assert done.returncode == 0, done.stderr
    assert "Compiling" in done.stderr


def test_huge_uses_leave_nothing_behind_under_a_ceiling_of_zero():
    farm = small_farm(4, 3, turbine={"vessels": [1e9, 3e9, 7e8, 11e9]}, period={"vessels": [0, 1e11, 1e11]}, cost=1)
    problem = small_problem(farm, constraints=["vehicle"])
    starts = np.random.default_rng(0).permutation(all_schedules(problem))
    assert (verdicts(problem, starts) == problem.evaluate(starts).feasible).all()


def test_max_plans_holds_where_every_schedule_is_tried():
    problem = small_problem(trading_farm(4, 8), ["reliability", "cost"])
    whole, thinned = (windpm.solve(problem, optimizer=named("anneal", max_plans=most)).front for most in (1000, 10))
    assert 5 <= len(thinned) <= 10 < len(whole)
    assert thinned[[0, -1]].tolist() == whole[[0, -1]].tolist()
