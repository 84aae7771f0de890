"""What every installed optimizer promises, with its default settings."""

import attrs
import numpy as np
import pytest

from support.building import EvenSum, Span, named, small_farm, small_problem
from support.enumeration import assert_front_is_enumerated, enumerated_front
from windpm.discovery import installed
from windpm.solving.pipeline import find_front
from windpm_core import InputError, Optimizer, Outage, Run
from windpm_core.model.checking import check_plan
from windpm_core.model.past import Past

OPTIMIZERS = {entry.plugin.name: entry.plugin for entry in installed().of_kind("optimizer")}
RULES = ("supply-demand", "period", "weather", "manpower", "marine-ecosystem", "release", "deadline")
ANY = np.nan


@pytest.fixture(params=OPTIMIZERS)
def optimizer(request):
    return OPTIMIZERS[request.param]()


def tiny(objectives=("reliability", "cost"), more=(), *, seed=0, durations=None, past=None, **columns):
    """Four turbines over seven periods, under a rule of each form."""
    rng = np.random.default_rng(seed)
    power = rng.integers(2, 9, (4, 7))
    farm = small_farm(
        4,
        7,
        turbine={
            "crew_vessel": [2, 3, 2, 4],
            "vessels": [1, 1, 1, 1],
            "release": [ANY, ANY, 2, ANY],
            "deadline": [ANY, 6, ANY, ANY],
            "planned_start": [1, 2, 5, 6],
        }
        | columns,
        period={"closed": [0, 0, 0, 1, 0, 0, 0], "demand_mw": rng.integers(0, 4, 7)},
        matrix={
            "power_mw": power,
            "cost": 100 - 9 * power + rng.integers(0, 25, (4, 7)),
            "duration": np.tile([[1], [2], [1], [2]], 7) if durations is None else durations,
        },
        max_turbines=2,
        crew=6,
        moving_vessels=3,
    )
    attitude = named("explicit", exponents=[0.3, 0.8, 1, 1, 2, 6, 1])
    rules = [*RULES, named("priority", pairs=[["A", "C"]]), *more]
    return small_problem(farm, objectives, rules, attitude, past=past)


def middling():
    """Too many schedules to try them all."""
    rng = np.random.default_rng(0)
    power = rng.integers(2, 9, (10, 12))
    cost = 100 - 9 * power + rng.integers(0, 25, power.shape)
    farm = small_farm(10, 12, matrix={"power_mw": power, "cost": cost}, duration=2, demand_mw=5, max_turbines=3)
    return small_problem(farm, ["reliability", "cost"], ["period"])


def solved_exactly(problem, optimizer):
    result = find_front(problem, optimizer)
    assert (result.status, result.stop_reason) == ("feasible", "finished")
    assert not [note for note in result.notes if "by itself" in note]
    assert_front_is_enumerated(result, problem)
    return result


def test_the_built_in_optimizers_are_among_those_under_contract():
    assert {"anneal", "highs", "platypus-nsga2", "pymoo-nsga2"} <= set(OPTIMIZERS)


@pytest.mark.parametrize("objective", ["cost", "reliability", "ssr"])
def test_one_objective_gives_the_one_best_plan(optimizer, objective):
    assert len(solved_exactly(tiny([objective]), optimizer).front) == 1


@pytest.mark.parametrize(("objectives", "seed"), [("reliability cost", 0), ("cost reliability", 1), ("ssr cost", 4)])
def test_two_objectives_give_the_enumerated_front(optimizer, objectives, seed):
    assert len(solved_exactly(tiny(objectives.split(), seed=seed), optimizer).front) >= 3


def test_three_objectives_give_the_enumerated_front(optimizer):
    result = solved_exactly(tiny(["reliability", "cost", "changes"]), optimizer)
    assert len(result.front) > len(enumerated_front(tiny()))


def test_pinned_turbines_stay_where_they_are(optimizer):
    result = solved_exactly(tiny(release=[ANY, 2, ANY, 6], deadline=[ANY, 3, ANY, ANY]), optimizer)
    assert (result.starts[:, [1, 3]] == [1, 5]).all()


def test_a_farm_with_every_turbine_pinned_has_one_plan(optimizer):
    result = solved_exactly(tiny(release=[1, 2, 5, 6], deadline=[1, 3, 5, 7]), optimizer)
    assert result.starts.tolist() == [[0, 1, 4, 5]]


def test_one_turbine_in_one_period(optimizer):
    solved_exactly(small_problem(small_farm(1, 1, cost=3, power_mw=2, demand_mw=0), ["reliability", "cost"]), optimizer)


def test_durations_may_depend_on_the_start(optimizer):
    durations = [[3, 1, 1, 1, 2, 1, 1], [2, 2, 1, 1, 1, 1, 2], [1, 2, 3, 1, 3, 1, 1], [1, 1, 1, 2, 2, 2, 1]]
    solved_exactly(tiny(durations=durations), optimizer)


def test_a_past_that_broke_rules_is_held(optimizer):
    past = Past(3, (Outage("B", 1, 2), Outage("D", 2, 4)))
    assert (solved_exactly(tiny(past=past), optimizer).starts[:, [1, 3]] == [0, 1]).all()


@pytest.mark.parametrize(
    ("objectives", "rules", "culprit"),
    [(["reliability", "cost"], [EvenSum()], "even-sum"), ([Span(), "cost"], [], "span")],
)
def test_a_plugin_with_no_form_is_obeyed_or_refused_by_name(optimizer, objectives, rules, culprit):
    problem = tiny(objectives, rules)
    assert enumerated_front(problem).tolist() != enumerated_front(tiny()).tolist()
    if optimizer.takes_batch_rules:
        solved_exactly(problem, optimizer)
    else:
        with pytest.raises(InputError, match=f"{optimizer.name}.*{culprit}"):
            find_front(problem, optimizer)


@pytest.mark.parametrize(("crew", "cost"), [(0.3, 2), (0.2999, 6)])
def test_a_limit_met_exactly_is_met(optimizer, crew, cost):
    farm = small_farm(2, 2, turbine={"crew_vessel": [0.1, 0.2]}, period={"cost": [1, 5]}, crew=crew)
    assert find_front(small_problem(farm, ["cost"], ["manpower"]), optimizer).front.tolist() == [[cost]]


def test_an_infeasible_problem_gives_no_plan_and_a_diagnosis(optimizer):
    # There is crew for all the work together, but no two jobs fit in one period.
    farm = small_farm(3, 2, crew_vessel=2, crew=3, cost=1)
    result = find_front(small_problem(farm, ["cost"], ["manpower"]), optimizer)
    assert (result.status, len(result.front), len(result.starts)) == ("infeasible", 0, 0)
    assert result.diagnosis.proven


def test_the_same_seed_gives_the_same_front(optimizer):
    brief = {key: value for key, value in {"generations": 10, "points": 2}.items() if hasattr(optimizer, key)}
    one, other = (find_front(middling(), attrs.evolve(optimizer, seed=7, **brief)) for _ in range(2))
    assert len(one.front) > 1
    assert one.starts.tolist() == other.starts.tolist()


def test_a_time_limit_stops_the_search_and_keeps_the_baseline(optimizer):
    problem = middling()
    baseline = [Outage(turbine, i + 1, i + 2) for i, turbine in enumerate(problem.farm.turbines)]
    result = find_front(problem, attrs.evolve(optimizer, time_limit=1e-9), baseline=baseline)
    assert (result.status, result.stop_reason) == ("feasible", "time-limit")
    assert result.front[:, 1].min() <= check_plan(problem, baseline).values["cost"]


@attrs.frozen
class StoppedOnceUnderWay(Optimizer):
    """Gives the stop signal as soon as the inner search has a feasible plan to lose."""

    inner: Optimizer
    heard: list = attrs.field(factory=list)

    def search(self, problem, run):
        def should_stop():
            run.interrupted |= run.offered is not None and bool(problem.evaluate(run.offered).feasible.any())
            self.heard.append(Run.should_stop(run))
            return self.heard[-1]

        run.should_stop = should_stop
        return self.inner.search(problem, run)


def test_the_stop_signal_is_heard_and_the_plans_so_far_are_kept(optimizer):
    stopped = StoppedOnceUnderWay(optimizer)
    result = find_front(middling(), stopped)
    assert any(stopped.heard)
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")


def test_a_bundle_that_pays_is_found(optimizer):
    """Alone, each job would take its own cheap period. Together they save the turbine's power, which is worth more."""
    cheap = {"service": 1, "lift": 4, "blade": 7}
    jobs = {"job": list(cheap), "turbine": ["each"] * 3, "cost": [1.0 * (np.arange(9) != t) for t in cheap.values()]}
    farm = small_farm(2, 9, period={"price": [9, 8, 9, 9, 7, 9, 9, 8, 9]}, power_mw=1, hours=1)
    problem = small_problem(attrs.evolve(farm, job_table=jobs), ["lost-revenue", "cost"])
    settings = {"generations": 80, "population": 30} if hasattr(optimizer, "generations") else {}
    result = find_front(problem, attrs.evolve(optimizer, **settings))
    assert (result.front[0].tolist(), result.starts[0].tolist()) == ([14, 4], [4] * 6)
