"""Tiny problems whose figures range from 1e-6 to 1e13, and a check of every claim against enumeration."""

import attrs
import numpy as np

from support.building import named, small_farm, small_problem
from support.enumeration import feasible_schedules
from support.milp import Given
from windpm.solving.pipeline import find_front
from windpm_core import Constraint, Limit, Objective, PeriodCurve, StartValue
from windpm_core.columns import POWER

TURBINES, PERIODS = 4, 5
PRECISION = 1e-6


@attrs.frozen(eq=False)
class Fees(Objective):
    name = "fees"
    amounts: np.ndarray

    def forms(self, farm):
        yield StartValue(at_start=self.amounts)


@attrs.frozen(eq=False)
class Squares(Objective):
    name = "squares"
    needs = (POWER,)
    weights: np.ndarray

    def forms(self, farm):
        yield PeriodCurve(lambda lost: self.weights * lost**2, bend=np.sign(self.weights))


@attrs.frozen(eq=False)
class Cranes(Constraint):
    name = "cranes"
    uses: np.ndarray
    ceiling: np.ndarray

    def forms(self, farm):
        yield Limit("cranes", self.ceiling, while_active=self.uses)


def figures(rng, shape, *, signed=True):
    """Ordinary figures, with a new magnitude for all of them, for a few, or for each; or with an offset."""

    def magnitude(size=None):
        return 10 ** rng.uniform(-6, 13, size)

    values = rng.uniform(0.5, 1.5, shape) * (magnitude() if rng.random() < 0.5 else 1)
    match rng.integers(6):
        case 0 | 1:
            values.flat[rng.integers(values.size, size=rng.integers(1, 4))] = magnitude()
        case 2:
            values = np.where(rng.random(shape) < 0.4, magnitude(), values)
        case 3:
            values = magnitude(shape)
        case 4:
            values += magnitude()
    return values * np.where(rng.random(shape) < rng.choice([0, 0, 0, 0.2, 1]) * signed, -1, 1)


def drawn_problem(seed):
    rng, shape = np.random.default_rng(seed), (TURBINES, PERIODS)
    power = figures(rng, shape, signed=False) if rng.random() < 0.3 else rng.uniform(2, 9, shape)
    farm = small_farm(
        *shape,
        turbine={"duration": rng.integers(1, 3, TURBINES)},
        matrix={"cost": figures(rng, shape), "power_mw": power},
        demand_mw=0,
        max_turbines=2,
    )
    others = [Fees(figures(rng, shape)), Squares(figures(rng, PERIODS)), "reliability", "ssr"]
    other = others[rng.integers(len(others))]
    objectives = [["cost"], [other], ["cost", other], [other, "cost"]][rng.integers(4)]
    rules = ["period"]
    if rng.random() < 0.5:
        # The ceilings are the loads of some turbines together, so that they bind at any magnitude.
        uses = figures(rng, shape)
        rules.append(Cranes(uses, (uses * (rng.random(shape) < 0.6)).sum(axis=0)))
    return small_problem(farm, objectives, rules, named("explicit", exponents=[0.5, 1, 1, 2, 5]))


def assert_claims_are_true(seed):
    """Check what `highs` says of a drawn problem, and what the bound says of good and poor plans."""
    problem = drawn_problem(seed)
    starts, values = feasible_schedules(problem)
    plans, said = values * problem.signs, []
    exact = find_front(problem, named("highs"), progress=lambda doing, _: said.append(doing))
    assert (exact.status == "feasible") if len(plans) else (exact.status != "feasible")
    _assert_diagnosis_holds(problem, feasible=bool(len(plans)))
    if not len(plans):
        return exact
    for point, gap in zip(exact.points, exact.gaps, strict=True):
        assert any(_gap_holds(plans, point, goal, gap) for goal in range(len(point)))
    if not any("rounding error" in each or "holes" in each for each in said):
        assert (exact.points <= (plans + 100 * PRECISION * np.abs(plans))[:, None]).all(axis=2).any(axis=1).all()

    rng = np.random.default_rng(seed)
    nearly_best = starts[np.argsort(plans[:, -1])[1:3]]
    result = find_front(problem, Given(np.vstack([rng.choice(starts, 2), nearly_best[: seed % 3]])), bound=True)
    _assert_bound_holds(result, plans, problem)
    return exact


def _assert_diagnosis_holds(problem, *, feasible):
    result = find_front(problem, Given([]))
    assert result.status != ("infeasible" if feasible else "feasible")
    if result.diagnosis and (conflict := result.diagnosis.conflict):
        rules = [rule for rule in problem.constraints if rule.name in conflict]
        assert not len(feasible_schedules(problem.replace(constraints=rules))[0])


def _gap_holds(plans, point, goal, gap):
    rivals = plans[(plans <= point).all(axis=1), goal]
    return rivals.min() >= point[goal] - (gap + 1e-12 if gap else PRECISION) * abs(point[goal])


def _assert_bound_holds(result, plans, problem):
    goal = [each.name for each in problem.goals].index(result.bound.objective)
    for point, gap in zip(result.points, result.bound.gaps, strict=True):
        assert _gap_holds(plans, point, goal, gap)
    for label, solution in result.highlights().items():
        order = sorted(range(len(problem.goals)), key=lambda j: j != goal)
        for j, clause in zip(order, result.bound.statements[label].split("; "), strict=True):
            assert "more than" in clause or _gap_holds(plans, result.points[solution - 1], j, 0)
    outline, eased = np.array(result.bound.outline) * problem.signs, plans + PRECISION * np.abs(plans)
    assert (eased >= outline.min(axis=0)).all()
    if len(problem.goals) == 2:
        assert (eased[:, 1] >= np.interp(eased[:, 0], *outline.T)).all()
