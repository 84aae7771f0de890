"""The kit, tried on plugins that are wrong on purpose."""

import itertools
import re
from collections import Counter

import attrs
import numpy as np
import pytest
from hypothesis import Phase

from windpm_core import (
    AllowedStarts,
    Attitude,
    BatchConstraint,
    BatchObjective,
    Breach,
    Column,
    Constraint,
    Limit,
    Objective,
    Optimizer,
    PeriodCurve,
    StartValue,
)
from windpm_core.columns import POWER
from windpm_core.engines import compiled, milp
from windpm_core.testing import check_plugin, conformance, plugin_checks

DUE = Column("due", "turbine", "period")
CALLS = itertools.count()


@attrs.frozen
class Due(Constraint):
    needs = (DUE,)
    slip: int = 0

    def forms(self, farm):
        yield AllowedStarts("is late", at_end=np.arange(1, farm.periods + 1) <= farm.matrix("due") + self.slip)


def on_time(farm, plan):
    return all(end <= farm.per_turbine("due")[farm.index(turbine)] for turbine, _, end in plan)


def lateness(farm, schedules):
    return np.maximum(schedules.ends - farm.per_turbine("due"), 0).sum(axis=1)


@attrs.frozen
class BatchDue(BatchConstraint):
    needs = (DUE,)
    flaw: str = ""

    def violations(self, farm, schedules):
        late = lateness(farm, schedules)
        match self.flaw:
            case "flipped sign":
                return -late
            case "flipped rule":
                return 1.0 * (late == 0)
            case "nan":
                return np.where(late > 0, np.nan, 0)
            case "hidden state":
                return late * next(CALLS)
            case "mixes rows":
                return late - late.min()
            case "first turbine only":
                return np.maximum(schedules.ends[:, 0] - farm.per_turbine("due")[0], 0)
            case "writes to the farm":
                farm.constants["seen"] = 1
            case "writes to the schedules":
                schedules.active[:] = False
            case "raises":
                raise KeyError("a slip")
            case "never fires":
                return late * 0
            case "always fires":
                return late + 1
        return late


@attrs.frozen
class OnlyInWords(Due):
    def breaches(self, farm, plan):
        return [Breach(self.name, "starts at once", 1)] if any(start == 1 for _, start, _ in plan) else []


@attrs.frozen
class HoldsALambda(Due):
    helper: object = lambda: None


@attrs.frozen
class ReadsUndeclared(Due):
    needs = ()


@attrs.frozen
class Capped(Constraint):
    needs = (Column("weight", "turbine"),)
    ceiling: float
    rate: float | None = None

    def forms(self, farm):
        yield Limit("tonnes", self.ceiling, while_active=self.rate * farm.per_turbine("weight") if self.rate else 1)


@attrs.frozen
class Spend(Objective):
    needs = (Column("fee", "both", "number"),)
    rate: float = 1

    def forms(self, farm):
        yield StartValue(at_start=self.rate * farm.matrix("fee"))


def fees(farm, plan):
    return sum(farm.matrix("fee")[farm.index(turbine), start - 1] for turbine, start, _ in plan)


@attrs.frozen
class NanSpan(BatchObjective):
    def values(self, farm, schedules):
        return np.where(schedules.starts.min(axis=1) > 0, np.nan, 1)


@attrs.frozen
class Curved(Objective):
    needs = (POWER,)
    curve: object = np.square
    bend: int | None = None
    flat_from: float = np.inf

    def forms(self, farm):
        yield PeriodCurve(self.curve, bend=self.bend, flat_from=self.flat_from)


def running_total(lost):
    return lost.cumsum(axis=-1)


@attrs.frozen
class Ramp(Attitude):
    first: float = 0
    unseeded: bool = False

    def exponents(self, farm):
        return self.first + np.arange(farm.periods) + self.unseeded * np.random.default_rng().random()


@attrs.frozen(kw_only=True)
class TryAll(Optimizer):
    flaw: str = ""

    def search(self, problem, run):
        turbines, periods = problem.farm.shape
        starts = np.indices([periods] * turbines).reshape(turbines, -1).T
        evaluation = problem.evaluate(starts)
        feasible, values = starts[evaluation.feasible], evaluation.values[evaluation.feasible]
        match self.flaw:
            case "counts from 1":
                return starts + 1
            case "ignores the rules":
                return starts[~evaluation.feasible]
            case "flipped sign":
                return feasible[np.argsort(-(values * problem.signs).sum(axis=1))[:1]]
            case "own generator":
                return np.random.default_rng().permutation(starts)
            case "boasts":
                for row in feasible:
                    run.certify(row, 0)
            case "writes to the problem":
                problem.allowed[:] = ~problem.allowed
            case "needs a first round" if run.should_stop():
                raise IndexError("nothing yet")
        return feasible


WRONG = {
    "off-by-one end": (Due(slip=1), on_time, "as_expected"),
    "off-by-one the other way": (Due(slip=-1), on_time, "as_expected"),
    "flipped sign": (BatchDue("flipped sign"), None, "finite"),
    "flipped rule": (BatchDue("flipped rule"), on_time, "as_expected"),
    "nan": (BatchDue("nan"), None, "finite"),
    "hidden state": (BatchDue("hidden state"), None, "deterministic"),
    "mixes rows": (BatchDue("mixes rows"), None, "batch_equals_rows"),
    "first turbine only": (BatchDue("first turbine only"), None, "turbine_order"),
    "writes to the farm": (BatchDue("writes to the farm"), None, "inputs_untouched"),
    "writes to the schedules": (BatchDue("writes to the schedules"), None, "inputs_untouched"),
    "breach without violation": (OnlyInWords(), None, "breaches_match"),
    "unpicklable": (HoldsALambda(), None, "picklable"),
    "predicate returns nothing": (Due(), lambda farm, plan: None, "as_expected"),
    "objective of flipped sign": (Spend(-1), fees, "as_expected"),
    "objective of nan": (NanSpan(), None, "finite"),
    "convex called concave": (Curved(bend=-1), None, "curves_as_declared"),
    "not flat": (Curved(bend=1, flat_from=0.5), None, "curves_as_declared"),
    "curve across periods": (Curved(running_total), None, "curves_as_declared"),
    "negative exponent": (Ramp(-1), None, "finite"),
    "unseeded attitude": (Ramp(unseeded=True), None, "deterministic"),
    "other exponents": (Ramp(1), lambda farm: range(farm.periods), "as_expected"),
    "search counts from 1": (TryAll(flaw="counts from 1"), None, "returns_schedules"),
    "search ignores the rules": (TryAll(flaw="ignores the rules"), None, "finds_a_best_plan"),
    "search of flipped sign": (TryAll(flaw="flipped sign"), None, "finds_a_best_plan"),
    "search with own generator": (TryAll(flaw="own generator"), None, "deterministic"),
    "search boasts": (TryAll(flaw="boasts"), None, "honest_proofs"),
    "search writes": (TryAll(flaw="writes to the problem"), None, "inputs_untouched"),
    "search cannot stop": (TryAll(flaw="needs a first round"), None, "survives_a_stop"),
}


def failure(*arguments, **options):
    with pytest.raises(AssertionError) as caught:
        check_plugin(*arguments, **options)
    return str(caught.value)


@pytest.fixture
def unshrunk(monkeypatch):
    """Shrinking takes most of a failing run's time."""
    monkeypatch.setattr(conformance, "_PHASES", [Phase.generate])


@pytest.mark.parametrize("flaw", WRONG)
def test_a_wrong_plugin_fails_the_right_check(flaw, unshrunk):
    plugin, expected, check = WRONG[flaw]
    assert failure(plugin, expected, examples=300).startswith(f"{plugin.name} fails the check '{check}': ")


@pytest.mark.parametrize("flaw", ["flipped sign", "nan", "first turbine only", "hidden state"])
def test_a_failing_case_is_small(flaw):
    assert re.search(r"on [23] turbines over [1-3] periods?\n", failure(*WRONG[flaw][:2]))


RIGHT = [(Due(), on_time), (BatchDue(), on_time), (Spend(), fees), (Curved(bend=1), None), (TryAll(), None)]


@pytest.mark.parametrize(("plugin", "expected"), [*RIGHT, (Ramp(), lambda farm: range(farm.periods))])
def test_the_same_plugins_pass_without_their_flaws(plugin, expected):
    check_plugin(plugin, expected, examples=15)


def test_a_failure_shows_the_farm_and_the_plan():
    message = failure(Due(slip=1), on_time)
    assert "your function says that the rule is broken, but it lists no breach" in message
    assert "Due(slip=1) on 2 turbines" in message
    assert re.search(r"\nturbine .*due\nT1 ", message)
    assert re.search(r"\nplan  start  end\nT1 +\d +\d\nT2 +\d +\d$", message)


def test_an_exception_is_shown_with_the_plugins_own_line(unshrunk):
    assert 'raise KeyError("a slip")' in failure(BatchDue("raises"))


@pytest.mark.parametrize(
    ("plugin", "unseen"),
    [(BatchDue("never fires"), "breaks the rule"), (BatchDue("always fires"), "keeps the rule"), (Spend(0), "value")],
)
def test_a_run_that_saw_only_one_side_is_vacuous(plugin, unseen):
    assert re.search(f"'not_vacuous': .* never saw .*{unseen}$", failure(plugin, examples=5))


def test_a_plugin_that_refuses_every_farm_is_told_why():
    message = failure(ReadsUndeclared(), examples=2)
    assert "refused every farm" in message
    assert "'due' is missing" in message


@pytest.mark.parametrize("plugin", [Capped(3e12, rate=1), Capped(1e-5, rate=1), Capped(500, rate=1e-7), Capped(9)])
def test_a_rule_is_seen_kept_and_broken_whatever_its_scale(plugin):
    others = [check.__name__ for check in plugin_checks(plugin) if check.__name__ != "not_vacuous"]
    check_plugin(plugin, examples=40, skip=others)


@pytest.mark.parametrize(("module", "judge"), [(compiled, "the compiled search"), (milp, "the MILP")])
def test_a_verdict_that_differs_from_the_evaluators_is_caught(module, judge, monkeypatch, unshrunk):
    monkeypatch.setattr(module, "verdicts", lambda problem, starts: np.ones(len(starts), dtype=bool))
    assert f"the evaluator says broken, and {judge} kept" in failure(Due())


def test_as_pytest_cases_only_the_check_at_fault_fails(unshrunk):
    outcomes = Counter()
    for check in plugin_checks(HoldsALambda(), on_time, examples=15):
        try:
            check()
        except AssertionError:
            outcomes[check.__name__] += 1
    assert outcomes == {"picklable": 1}


def test_a_check_can_be_skipped_by_its_name():
    check_plugin(BatchDue("first turbine only"), examples=25, skip=["turbine_order"])
    with pytest.raises(ValueError, match="did you mean 'turbine_order'"):
        check_plugin(Due(), skip=["turbines_order"])


@pytest.mark.parametrize("mistake", [(Due,), (lambda farm: "due",), (TryAll(), on_time)])
def test_what_cannot_be_checked_is_refused(mistake):
    with pytest.raises(TypeError, match="expected"):
        check_plugin(*mistake)
