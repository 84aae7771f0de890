import random
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest

import windpm
from support import CASES
from support.building import named, small_farm, small_problem
from windpm.parameters import described
from windpm_core import InputError, Run
from windpm_plugins.optimizers.nsga2.first_population import first_population
from windpm_plugins.optimizers.nsga2.pool import GenePool

both = pytest.mark.parametrize("name", ["pymoo-nsga2", "platypus-nsga2"])


def roomy():
    rng = np.random.default_rng(0)
    matrices = {"power_mw": rng.integers(2, 9, (12, 30)), "cost": rng.integers(1, 100, (12, 30))}
    farm = small_farm(12, 30, matrix=matrices, duration=2, demand_mw=5, max_turbines=3)
    return small_problem(farm, ["reliability", "cost"], ["period"])


def searched(name, problem=None, run=None, **settings):
    optimizer = named(name, **{"population": 20, "generations": 8} | settings)
    return optimizer.search(problem or roomy(), run or Run(optimizer.seed)).tolist()


def batches(name, monkeypatch, **settings):
    """The schedules of each generation, as the evaluator saw them."""
    problem, seen = roomy(), []
    evaluate = problem.evaluate
    monkeypatch.setattr(problem, "evaluate", lambda starts: seen.append(starts) or evaluate(starts))
    searched(name, problem, **settings)
    return np.array(seen)


@both
def test_the_defaults_are_the_papers(name):
    paper = {
        "population": 100,
        "generations": 5000,
        "crossover_probability": 0.54,
        "crossover_index": 20,
        "mutation_probability": 0.06,
        "mutation_index": 20,
    }
    assert paper.items() <= described(named(name)).items()


@both
@pytest.mark.parametrize(
    "bad", [{"population": 1}, {"generations": 0}, {"crossover_probability": 1.5}, {"mutation_index": -1}]
)
def test_a_setting_out_of_range_is_refused_by_name(name, bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        named(name, **bad)


@both
def test_every_setting_reaches_the_library(name):
    usual = searched(name)
    changes = {"seed": 2, "crossover_probability": 1, "crossover_index": 1, "mutation_probability": 0.5}
    for key, value in (changes | {"mutation_index": 1, "population": 21}).items():
        assert searched(name, **{key: value}) != usual, key


@both
def test_each_generation_is_one_batch_counted_offered_and_reported(name, monkeypatch):
    assert batches(name, monkeypatch).shape == (8, 20, 12)
    fractions = []
    run = Run(progress=lambda doing, fraction: fractions.append(fraction))
    assert searched(name, run=run) == run.offered.tolist()
    assert run.effort == {"evaluations": 160, "generations": 8}
    assert fractions == [generation / 8 for generation in range(9)]


@both
def test_breeding_improves_on_the_first_population(name):
    first, bred = (roomy().evaluate(searched(name, generations=count)).values for count in (1, 60))
    assert bred[:, 0].max() > first[:, 0].max()
    assert bred[:, 1].min() < 0.7 * first[:, 1].min()


@both
def test_the_mutation_probability_is_per_gene(name, monkeypatch):
    settings = {"crossover_probability": 0, "mutation_probability": 0.25, "mutation_index": 0, "avoid_repeats": False}
    parents, children = batches(name, monkeypatch, population=200, generations=2, **settings)
    changed = (children[:, None] != parents).mean(axis=2).min(axis=1)
    assert changed.mean() == pytest.approx(0.25, abs=0.05)


@both
@pytest.mark.parametrize(("avoid_repeats", "distinct"), [(True, 160), (False, 20)])
def test_copies_are_redrawn_unless_that_is_turned_off(name, monkeypatch, avoid_repeats, distinct):
    seen = batches(name, monkeypatch, crossover_probability=0, mutation_probability=0, avoid_repeats=avoid_repeats)
    assert len(np.unique(seen.reshape(-1, 12), axis=0)) == distinct


@both
def test_the_search_ends_once_every_schedule_has_been_tried(name):
    run = Run()
    searched(name, small_problem(small_farm(2, 5, cost=1)), run, generations=5000)
    assert run.effort["generations"] < 50


@both
def test_global_random_state_is_neither_read_nor_changed(name):
    def state():
        return random.getstate(), repr(np.random.get_state())  # noqa: NPY002

    usual, before = searched(name), state()
    assert searched(name) == usual
    assert state() == before
    assert searched(name, run=Run(progress=lambda *_: (random.random(), np.random.random()))) == usual  # noqa: NPY002


@both
def test_searches_in_threads_do_not_disturb_each_other(name):
    alone = [searched(name, seed=seed) for seed in range(3)]
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(lambda seed: searched(name, seed=seed), range(3))) == alone


@both
def test_with_nothing_feasible_the_least_violating_schedules_are_returned(name):
    problem = small_problem(small_farm(5, 4, cost=1, max_turbines=1), ["cost"], ["period"])
    assert problem.evaluate(searched(name, problem)).violation.tolist() == [1]


@both
def test_a_turbine_with_no_allowed_start_does_not_crash_the_search(name):
    problem = small_problem(small_farm(2, 3, turbine={"duration": [1, 4]}, cost=1))
    assert problem.evaluate(searched(name, problem)).violation.tolist() == [1]


def test_genes_cover_the_allowed_starts_evenly_and_nothing_else():
    farm = small_farm(2, 6, matrix={"closed": [[1, 0, 1, 0, 0, 1], [1, 1, 1, 1, 0, 1]]}, cost=1)
    pool = GenePool(small_problem(farm, ["cost"], ["weather"]), Run(), avoid_repeats=True)
    assert pool.choices.tolist() == [3, 1]
    starts = pool.decoded(np.array([[0, 0], [0.99, 0.5], [1, 1], [1.99, 1], [2, 1], [3, 1]]))
    assert starts.T.tolist() == [[1, 1, 3, 3, 4, 4], [4] * 6]
    assert (pool.decoded(pool.encoded(starts)) == starts).all()


def built(problem, size=25, **options):
    return first_population(problem, problem.allowed, size, Run(**options))


@pytest.mark.parametrize("case", ["farm50", "farm175-daily", "farm500", "gms21", "gms32"])
def test_the_first_population_is_feasible_and_varied(case):
    problem = windpm.load(CASES / case, optimizer="pymoo-nsga2").problem
    population = built(problem)
    assert problem.evaluate(population).feasible.all()
    assert len(np.unique(population, axis=0)) == 25


def test_the_first_population_fills_a_horizon_with_no_room_to_spare():
    farm = small_farm(8, 10, turbine={"duration": [1, 2, 3, 4, 1, 2, 3, 4]}, max_turbines=2, cost=1)
    problem = small_problem(farm, ["cost"], ["period"])
    assert problem.evaluate(built(problem)).feasible.all()


def test_the_first_population_follows_a_long_chain_of_priorities():
    farm = small_farm(12, 40, duration=3, cost=1)
    chain = named("priority", pairs=list(pairwise(farm.turbines)))
    problem = small_problem(farm, ["cost"], [chain])
    assert problem.evaluate(built(problem)).feasible.all()


def test_the_first_population_holds_the_initial_schedule_and_mended_copies_of_it():
    problem, crowded = roomy(), np.array([0, 0, 0, 0, *range(4, 20, 2)])
    given, mended, *_ = built(problem, initial=crowded[None])
    assert (given == crowded).all()
    assert (mended != crowded).sum() == 1
    assert problem.evaluate(mended).feasible.all()
