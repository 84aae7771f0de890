"""Every objective and family against its equation, on drawn farms."""

from itertools import permutations
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.building import named, small_farm, small_problem
from support.equations import PLAIN_COSTS, Equations
from windpm_core import Outage
from windpm_core.model.checking import check_plan

LIMITS = [
    *("supply-demand", "period", "manpower", "vehicle", "exclusion"),
    *("greenhouse-gas", "marine-ecosystem", "bird-population"),
]
BY_TURBINE = ["necessity", "continuity", "duration", "deadline", "release", "weather"]
FAMILIES = [*LIMITS, *BY_TURBINE, "priority"]
CREWS = ["crew_vessel", "crew_helicopter", "crew_onshore"]
LOADS = ["equipment_vessel_kg", "equipment_helicopter_kg", "distance_km"]
WAGES = ["wage_vessel", "wage_helicopter", "wage_onshore"]
PRICES = ["vessel_trip_cost", "helicopter_trip_cost", *(f"{part}_cost" for part in PLAIN_COSTS)]
RATES = ["vessel_rate", "helicopter_rate", "person_kg"]
DATES = ["deadline", "release", "planned_start"]
KINDS = ["vessels", "helicopters"]


@st.composite
def cases(draw):
    """Amounts are quarters, which add up exactly, so that limits are often met to the last bit."""
    m, n, steady = draw(st.integers(1, 4)), draw(st.integers(1, 7)), draw(st.booleans())
    rng = Random(draw(st.integers(0, 2**32)))

    def quarters(count, most):
        return [rng.randint(0, 4 * most) / 4 for _ in range(count)]

    def wholes(count, least, most):
        return [rng.randint(least, most) for _ in range(count)]

    case = {"turbines": m, "periods": n, "steady": steady, "rng": rng}
    longest = min(n, 3)
    case["duration"] = [wholes(1, 1, longest) * n if steady else [*wholes(n - 1, 1, longest), 1] for _ in range(m)]
    case |= {name: [quarters(n, 5) for _ in range(m)] for name in ["power_mw", "cost", *PRICES]}
    case |= {name: quarters(m, 2) for name in CREWS + LOADS} | {name: quarters(n, 9) for name in WAGES}
    case |= {name: wholes(m, 0, 2) for name in KINDS} | {name: wholes(m, 0, n) for name in DATES}
    case |= {name: wholes(n, 0, 5) for kind in KINDS for name in (f"{kind}_at_hand", f"moving_{kind}")}
    case |= {name: quarters(1, 2)[0] for name in [*RATES, "vessel_fixed", "helicopter_fixed"]}
    case["demand_mw"] = [
        sum(powers) * rng.choice([0, 0, 0.25, 0.5, 1]) for powers in zip(*case["power_mw"], strict=True)
    ]
    case["exponents"] = rng.choices([0, 0.01, 0.5, 1, 3, 49.9], k=n)
    case |= {"closed": rng.choices([0, 0, 1], k=n), "max_turbines": wholes(n, 0, m), "crew": quarters(n, 12)}
    case |= {"margin": rng.choice([0, 0.25]), "limit_kg": quarters(1, 16)[0]}
    case["pairs"] = [pair for pair in permutations(range(m), 2) if rng.random() < 0.25]
    case["groups"] = [(rng.sample(range(m), rng.randint(1, m)), rng.randint(0, 2)) for _ in range(2)]
    return case


def letters(indices):
    return [chr(ord("A") + i) for i in indices]


def farm_of(case, *, whole_cost=True):
    turbine = {name: case[name] for name in CREWS + LOADS + KINDS}
    turbine |= {name: [period or None for period in case[name]] for name in DATES}
    if "crew_profile" in case:
        turbine["crew_profile"] = [" ".join(map(str, profile)) for profile in case["crew_profile"]]
    by_period = ["demand_mw", "closed", "max_turbines", "crew", "moving_vessels", "moving_helicopters"]
    period = {name: case[name] for name in by_period + ([] if whole_cost else WAGES)}
    period |= {kind: case[f"{kind}_at_hand"] for kind in KINDS}
    matrix = {name: case[name] for name in ["duration", "power_mw", *(["cost"] if whole_cost else PRICES)]}
    return small_farm(case["turbines"], case["periods"], turbine=turbine, period=period, matrix=matrix)


def ruled_by(case, family):
    parameters = {
        "supply-demand": {"margin": case["margin"]},
        "priority": {"pairs": [letters(pair) for pair in case["pairs"]]},
        "greenhouse-gas": {name: case[name] for name in [*RATES, "limit_kg"]},
        "exclusion": {"groups": [{"turbines": letters(group), "at_most": most} for group, most in case["groups"]]},
    }
    return small_problem(farm_of(case), ["cost"], [named(family, **parameters.get(family, {}))])


def sound_plans(case, count=6):
    """One outage of the right length for each turbine."""
    fitting = [
        [(i, t, t + length - 1) for t, length in enumerate(lengths) if t + length <= case["periods"]]
        for i, lengths in enumerate(case["duration"])
    ]
    return [[case["rng"].choice(own) for own in fitting] for _ in range(count)]


def broken_plans(case, *, right_lengths=False):
    """Missing, doubled, overlapping and split outages, of any length."""
    rng, n, plans = case["rng"], case["periods"], []
    for _ in range(4):
        plans.append([])
        for i, lengths in enumerate(case["duration"]):
            for start in rng.sample(range(n), min(rng.choice([0, 1, 1, 2, 3]), n)):
                length = min(lengths) if right_lengths else rng.randint(1, 3)
                if start + length <= n:
                    plans[-1].append((i, start, start + length - 1))
    return plans


def evaluated(problem, plans):
    return problem.evaluate([[start for _, start, _ in plan] for plan in plans])


def checked(problem, plan):
    return check_plan(problem, [Outage(problem.farm.turbines[i], start + 1, end + 1) for i, start, end in plan])


def assert_objective(case, problem, equation, more_plans=()):
    plans = sound_plans(case)
    expected = [equation(Equations(case, plan)) for plan in plans]
    assert evaluated(problem, plans).values[:, 0].tolist() == pytest.approx(expected, rel=1e-12, abs=1e-12)
    for plan in [plans[0], *more_plans]:
        assert [*checked(problem, plan).values.values()] == pytest.approx([equation(Equations(case, plan))], rel=1e-12)


@given(cases())
def test_reliability(case):
    problem = small_problem(farm_of(case), ["reliability"], attitude=named("explicit", exponents=case["exponents"]))
    assert_objective(case, problem, Equations.reliability, broken_plans(case))


@given(cases(), st.booleans())
def test_ssr(case, normalise):
    normalise = normalise and any(Equations(case, []).E)
    problem = small_problem(farm_of(case), [named("ssr", normalise=normalise)])
    assert_objective(case, problem, lambda plan: plan.ssr(normalise), broken_plans(case))


@given(cases())
def test_cost_given_whole(case):
    problem = small_problem(farm_of(case), ["cost"])
    assert_objective(case, problem, lambda plan: plan.cost(lambda i, t: case["cost"][i][t]), broken_plans(case))


@given(cases())
def test_cost_and_each_of_its_components(case):
    cost = named("cost", vessel_fixed=case["vessel_fixed"], helicopter_fixed=case["helicopter_fixed"])
    problem = small_problem(farm_of(case, whole_cost=False), [cost])
    assert_objective(case, problem, lambda plan: sum(plan.cost_parts().values()), broken_plans(case))
    (plan,) = sound_plans(case, 1)
    parts = {
        form.part: sum(form.by_start(problem.farm)[i, start] for i, start, _ in plan)
        for form in problem.goals[0].start_values
    }
    assert parts == pytest.approx(Equations(case, plan).cost_parts())


@given(cases())
def test_changes(case):
    assert_objective(case, small_problem(farm_of(case), ["changes"]), Equations.changes)


def assert_evaluator_agrees(case, family):
    plans = sound_plans(case)
    expected = np.array([sum(Equations(case, plan).excess(family)) for plan in plans])
    violation = evaluated(ruled_by(case, family), plans).violation
    assert (violation > 0).tolist() == (expected > 0).tolist()
    if family in LIMITS:
        assert violation == pytest.approx(expected)
    return set(expected > 0)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_through_the_evaluator(family):
    outcomes = set()

    @given(cases())
    def check(case):
        outcomes.update(assert_evaluator_agrees(case, family))

    check()
    assert outcomes == ({False} if family in ("necessity", "continuity", "duration") else {False, True})


@given(cases().filter(lambda case: case["steady"]))
def test_manpower_by_profile(case):
    case["crew_profile"] = [[case["rng"].randint(0, 8) for _ in range(lengths[0])] for lengths in case["duration"]]
    assert_evaluator_agrees(case, "manpower")


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_on_broken_plans(family):
    outcomes = set()
    # Equations (25) and (26) place the return LP periods after each beginning, so they take outages of that length.
    journeys = family in ("marine-ecosystem", "bird-population")

    @settings(max_examples=40)
    @given(cases().filter(lambda case: case["steady"] or not journeys))
    def check(case):
        problem = ruled_by(case, family)
        for plan in [*sound_plans(case, 1), *broken_plans(case, right_lengths=journeys)]:
            breaches, excess = checked(problem, plan).breaches, Equations(case, plan).excess(family)
            broken = np.flatnonzero(excess).tolist()
            outcomes.add(bool(broken))
            assert {breach.plugin for breach in breaches} <= {family}
            if family in LIMITS:
                assert [breach.period for breach in breaches] == [row % case["periods"] + 1 for row in broken]
                assert [breach.amount for breach in breaches] == pytest.approx([excess[row] for row in broken])
            elif family in BY_TURBINE:
                assert sorted({turbine for breach in breaches for turbine in breach.turbines}) == letters(broken)
            else:
                assert [list(breach.turbines) for breach in breaches] == [letters(case["pairs"][k]) for k in broken]

    check()
    assert outcomes == {False, True}
