"""The diagnosis of infeasible problems, and whether its relaxations make them feasible."""

from datetime import date, timedelta
from itertools import pairwise

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windpm
from support import CASES
from support.building import EvenSum, named, small_farm, small_problem
from support.enumeration import feasible_schedules
from windpm.solving.pipeline import find_front
from windpm_core import BatchConstraint, Outage, Run
from windpm_core.engines.milp.explaining import explain
from windpm_core.engines.quick_checks import quick_checks
from windpm_core.model.past import Past
from windpm_core.results.diagnosis import Diagnosis
from windpm_core.testing import problems

CEILINGS = {
    "turbines down": "max_turbines",
    "crew": "crew",
    "vessels": "vessels",
    "helicopters": "helicopters",
    "vessel journeys": "moving_vessels",
    "helicopter journeys": "moving_helicopters",
}


def explained(problem, run=None):
    nothing = np.zeros((0, len(problem.farm.turbines)), dtype=np.int64)
    return explain(problem, quick_checks(problem), nothing, run or Run())


def with_column(problem, table, name, values):
    farm = problem.given_farm
    columns = getattr(farm, table) | {name: np.broadcast_to(values, len(getattr(farm, table).get(name, values)))}
    return problem.replace(farm=attrs.evolve(farm, **{table: columns}))


def with_rule(problem, rule):
    return problem.replace(constraints=[*(each for each in problem.constraints if each.name != rule.name), rule])


def by_period(name, values):
    return lambda problem: with_column(problem, "period_columns", name, values)


def by_turbine(name, values):
    return lambda problem: with_rule(with_column(problem, "turbine_columns", name, values), named(name))


def rule(name, **parameters):
    return lambda problem: with_rule(problem, named(name, **parameters))


def relaxed(problem, relaxation, spoiled):
    """What a planner would do to the data to apply a relaxation."""
    farm, periods = problem.given_farm, np.isin(np.arange(problem.farm.periods) + 1, relaxation.periods)
    own, before = (
        next(rule for rule in each.constraints if rule.name == relaxation.plugin) for each in (problem, spoiled)
    )
    match relaxation.plugin:
        case "supply-demand":
            demand = farm.per_period("demand_mw") - periods * relaxation.amount / (1 + own.margin)
            return with_column(problem, "period_columns", "demand_mw", demand)
        case "weather":
            return with_column(problem, "period_columns", "closed", farm.per_period("closed") * ~periods)
        case "deadline" | "release":
            moved = np.where(
                np.isin(farm.turbines, relaxation.turbines),
                relaxation.periods[0],
                farm.turbine_columns[relaxation.plugin],
            )
            return with_column(problem, "turbine_columns", relaxation.plugin, moved)
        case "priority":
            return with_rule(problem, attrs.evolve(own, pairs=tuple(p for p in own.pairs if p != relaxation.turbines)))
        case "greenhouse-gas":
            return with_rule(
                problem, attrs.evolve(own, limit_kg=max(own.limit_kg, before.limit_kg + relaxation.amount))
            )
        case "exclusion":
            group = attrs.evolve(own.groups[0], at_most=max(own.groups[0].at_most, 1 + int(relaxation.amount)))
            return with_rule(problem, attrs.evolve(own, groups=(group,)))
    column = CEILINGS[relaxation.resource]
    return with_column(problem, "period_columns", column, farm.per_period(column) + periods * relaxation.amount)


NAMES = [f"TR{i}" for i in range(1, 51)]
FIRST = np.arange(50) < 8
SPOILERS = {
    "supply-demand": rule("supply-demand", margin=0.6),
    "period": by_period("max_turbines", 3),
    "priority": rule("priority", pairs=[list(pair) for pair in pairwise(NAMES[:21])]),
    "deadline": by_turbine("deadline", np.where(FIRST, 7, np.nan)),
    "release": by_turbine("release", np.where(FIRST, 49, np.nan)),
    "weather": by_period("closed", np.arange(52) % 12 > 3),
    "manpower": by_period("crew", 24),
    "vehicle": by_period("vessels", 5),
    "greenhouse-gas": rule("greenhouse-gas", limit_kg=40, vessel_rate=1e-5, helicopter_rate=2e-4, person_kg=65),
    "marine-ecosystem": by_period("moving_vessels", 3),
    "bird-population": by_period("moving_helicopters", 1),
    "exclusion": rule("exclusion", groups=[{"turbines": NAMES[:17]}]),
}


@pytest.fixture(scope="module")
def farm50():
    return windpm.load(CASES / "farm50" / "windpm.toml").problem


@pytest.mark.parametrize("family", SPOILERS)
def test_each_family_is_named_and_the_relaxations_make_farm50_solvable(farm50, family):
    problem = spoiled = SPOILERS[family](farm50)
    diagnosis = explained(problem, Run(time_limit=3))
    assert diagnosis.proven
    assert family in diagnosis.conflict
    assert diagnosis.nearest.breaches
    for relaxation in diagnosis.cures:
        problem = relaxed(problem, relaxation, spoiled)
    starts = [outage.start - 1 for outage in diagnosis.nearest.plan]
    assert problem.evaluate(np.array(starts)).feasible.all()


def test_a_relaxation_is_minimal_and_names_periods_and_dates():
    farm = small_farm(
        2, 4, turbine={"vessels": [2, 2], "deadline": [2, 2]}, period={"vessels": [2, 2, 9, 9]}, cost=1, duration=2
    )
    farm = attrs.evolve(farm, dates=tuple(date(2027, 5, 3) + timedelta(7 * week) for week in range(4)))
    diagnosis = explained(small_problem(farm, ["cost"], ["deadline", "vehicle"]))
    assert diagnosis.conflict == ("deadline", "vehicle")
    assert [relaxation.message for relaxation in diagnosis.cures] == [
        "2 more vessels in periods 1 to 2 (2027-05-03 to 2027-05-16)"
    ]
    assert "changing deadline instead" in diagnosis.findings[-1]
    assert "end in period 4 (2027-05-24 to 2027-05-30)" in diagnosis.findings[-1]


def test_two_separate_conflicts_are_both_relaxed():
    farm = small_farm(
        2, 2, turbine={"vessels": [2, 0], "crew_vessel": [0, 9]}, period={"vessels": [1, 0]}, crew=8, cost=1
    )
    relaxations = explained(small_problem(farm, ["cost"], ["vehicle", "manpower"])).cures
    assert [(relaxation.plugin, relaxation.amount) for relaxation in relaxations] == [("vehicle", 1), ("manpower", 1)]
    assert relaxations[0].message == "1 more vessel in period 1"


def test_a_job_longer_than_the_horizon_asks_for_more_periods():
    diagnosis = explained(small_problem(small_farm(2, 3, turbine={"duration": [1, 9]}, cost=1)))
    assert diagnosis.proven
    assert [(relaxation.amount, relaxation.turbines) for relaxation in diagnosis.cures] == [(6, ("B",))]


def test_the_past_is_never_offered_as_a_relaxation():
    farm = small_farm(3, 3, cost=1, max_turbines=1)
    diagnosis = explained(small_problem(farm, ["cost"], ["period"], past=Past(3, (Outage("A", 1, 1),))))
    assert set(diagnosis.conflict) == {"period", "replan"}
    assert [relaxation.message for relaxation in diagnosis.cures] == ["1 more turbine down in period 3"]


def test_a_feasible_plan_is_handed_back_and_keeps_black_box_rules():
    problem = small_problem(small_farm(3, 4, cost=1, max_turbines=1), ["cost"], ["period", EvenSum()])
    assert problem.evaluate(explained(problem)).feasible.all()


@attrs.frozen
class Never(BatchConstraint):
    name = "never"

    def violations(self, farm, schedules):
        return 1.0 + schedules.starts.sum(axis=1)


@pytest.mark.parametrize(("periods", "proven"), [(2, True), (30, False)])
def test_a_black_box_rule_is_only_proven_impossible_by_trying_every_plan(periods, proven):
    diagnosis = explained(small_problem(small_farm(2, periods, cost=1), ["cost"], [Never()]))
    assert diagnosis.proven == proven
    assert "never" in diagnosis.findings[0]
    assert [breach.plugin for breach in diagnosis.nearest.breaches] == ["never"]


def test_an_interrupted_diagnosis_claims_no_proof_and_still_shows_a_plan():
    run = Run()
    run.interrupted = True
    diagnosis = explained(small_problem(small_farm(3, 2, crew_vessel=2, crew=3, cost=1), ["cost"], ["manpower"]), run)
    assert not diagnosis.proven
    assert diagnosis.nearest.breaches


def test_a_large_farm_is_explained_through_its_lp_relaxation():
    farm = small_farm(120, 60, turbine={"deadline": np.where(np.arange(120) < 13, 4, 60)}, cost=1, max_turbines=3)
    diagnosis = find_front(small_problem(farm, ["cost"], ["period", "deadline"]), named("highs")).diagnosis
    assert (diagnosis.proven, diagnosis.conflict) == (True, ("deadline", "period"))
    assert [relaxation.amount for relaxation in diagnosis.cures] == [1]


RULES = [
    *map(named, ["supply-demand", "period", "deadline", "release", "weather", "manpower", "marine-ecosystem"]),
    named("priority", pairs=[["T1", "T2"]]),
]


@settings(max_examples=80)
@given(st.lists(st.sampled_from(RULES), min_size=1, max_size=3, unique=True).flatmap(lambda rules: problems(*rules)))
def test_infeasible_is_said_exactly_when_no_schedule_is_feasible(problem):
    outcome = explained(problem)
    if len(feasible_schedules(problem)[0]):
        assert not quick_checks(problem)
        assert problem.evaluate(outcome).feasible.all()
    else:
        assert isinstance(outcome, Diagnosis)
        assert outcome.proven
        assert outcome.cures
        culprits = [each for each in problem.constraints if each.name in outcome.conflict]
        assert not len(feasible_schedules(problem.replace(constraints=culprits))[0])
