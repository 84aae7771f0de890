import pickle

import attrs
import numpy as np
import pytest

from support.building import EvenSum, Span, small_farm, small_problem
from support.enumeration import all_schedules
from windpm_core import BatchConstraint, BatchObjective, InputError, PluginError, Schedules
from windpm_core.model import evaluation


def mixed():
    farm = small_farm(3, 4, period={"cost": [1, 2, 3, 4]}, power_mw=2, demand_mw=1, duration=2, max_turbines=2)
    return small_problem(farm, ["reliability", "cost", Span()], ["period", EvenSum()])


def outcome(problem, starts):
    found = problem.evaluate(starts)
    return np.column_stack([found.values, found.violation]).tolist()


def test_forms_and_batch_methods_are_judged_together():
    assert outcome(mixed(), [[0, 0, 2], [1, 1, 1]]) == [
        pytest.approx([(1 + 1 + 3 + 3) / 5 / 4, 3 + 3 + 7, 4, 0]),
        pytest.approx([2 / 4, 3 * 5, 2, 2 + 1]),
    ]


def test_an_outage_past_the_horizon_is_infeasible_under_no_rule_at_all():
    problem = small_problem(small_farm(1, 4, duration=3, cost=1))
    assert problem.evaluate(all_schedules(problem)).violation.tolist() == [0, 0, 1, 2]
    assert problem.allowed.tolist() == [[True, True, False, False]]


def test_a_batch_gives_the_same_however_it_is_cut(monkeypatch):
    starts = all_schedules(mixed())
    whole = outcome(mixed(), starts)
    monkeypatch.setattr(evaluation, "_CELLS_AT_ONCE", 5 * 12)
    assert outcome(mixed(), starts) == whole
    assert mixed().evaluate(starts[:0]).values.shape == (0, 3)


def test_a_problem_survives_pickling():
    starts = all_schedules(mixed())
    assert outcome(pickle.loads(pickle.dumps(mixed())), starts) == outcome(mixed(), starts)


def test_schedules_give_the_papers_x_and_b():
    schedules = Schedules.of(small_farm(2, 3, turbine={"duration": [2, 1]}), [1, 0])
    assert schedules.active.tolist() == [[[0, 1, 1], [1, 0, 0]]]
    assert schedules.begins.tolist() == [[[0, 1, 0], [1, 0, 0]]]


@pytest.mark.parametrize("starts", [[0, 0], [0, 0, 4], [0, 0, -1], [0, 0, 0.5], [0, 0, np.nan], ["0", "0", "0"]])
def test_what_is_no_schedule_is_refused(starts):
    with pytest.raises(InputError, match="rows of 3 whole starts from 0 to 3"):
        mixed().evaluate(starts)


@attrs.frozen
class FaultyObjective(BatchObjective):
    answer: object

    def values(self, farm, schedules):
        return self.answer


@attrs.frozen
class FaultyRule(BatchConstraint):
    answer: object

    def violations(self, farm, schedules):
        return self.answer


@pytest.mark.parametrize(
    ("objective", "rules", "message"),
    [
        (FaultyObjective([np.nan]), [], "'FaultyObjective' failed.*NaN or infinity"),
        (FaultyObjective([1, 2]), [], r"'FaultyObjective' failed.*shape \(2,\), not \(1,\)"),
        ("cost", [FaultyRule([-1])], "'FaultyRule' failed.*negative violation"),
        ("cost", [FaultyRule([np.inf])], "'FaultyRule' failed.*NaN or infinity"),
    ],
)
def test_a_plugin_that_answers_nonsense_is_named(objective, rules, message):
    with pytest.raises(PluginError, match=message):
        small_problem(small_farm(1, 1, cost=1), [objective], rules).evaluate([0])


def test_a_batch_rule_shares_the_tolerance():
    assert small_problem(small_farm(1, 1, cost=1), ["cost"], [FaultyRule([0.1 + 0.2 - 0.3])]).evaluate([0]).feasible
