"""What a planner reads when a plan breaks a lag, a floor, a total or a black-box rule, or no plan can keep one."""

import attrs
import numpy as np
import pytest

import windpm
from support.building import EvenSum, named, small_farm, small_problem
from support.drawn_jobs import Stating
from windpm_core import BatchConstraint, Farm, InputError, Limit, Order, Outage, PluginError, Total
from windpm_core.engines.quick_checks import quick_checks
from windpm_core.model.past import Past

PLAN = [("A", 1, 1), ("B", 3, 3), ("C", 3, 3)]
FARM = small_farm(3, 4, cost=100_000.004)


def breaches(rule):
    verdict = windpm.check(small_problem(FARM, constraints=[rule]), PLAN)
    return [(breach.message, pytest.approx(breach.amount), breach.jobs, breach.period) for breach in verdict.breaches]


def lag(**lags):
    return named("priority", pairs=[["A", "B"]], **lags)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (
            lag(min_lag=3),
            ("B begins in period 3, with 1 free period after A; there must be at least 3", 2, ("A", "B"), 3),
        ),
        (
            lag(max_lag=0),
            ("B begins in period 3, with 1 free period after A; there must be at most 0", 1, ("A", "B"), 3),
        ),
        (
            Stating([Limit("crew", np.inf, [0, 0, 3, 0], while_active=1)]),
            ("period 3 uses 2 crew, and must use at least 3: B, C", 1, ("B", "C"), 3),
        ),
        (
            Stating([Limit("vessels", [2, 2, 2, 1], while_active=1, after_end=[[1]])]),
            ("period 4 needs 2 vessels, 1 available: B, C", 1, ("B", "C"), 4),
        ),
        (
            Stating([Total("chartered weeks", 1, while_any=1, groups=[[0, 1, 2]])]),
            ("the whole plan needs 2 chartered weeks, 1 available", 1, (), None),
        ),
        (
            named("budget", limit=300_000),
            ("the whole plan needs 300,000.012 units of cost, 300,000 available", 0.012, (), None),
        ),
    ],
)
def test_a_breach_gives_its_figures_jobs_and_period(rule, expected):
    assert breaches(rule) == [expected]


def test_a_lag_or_a_budget_that_is_met_exactly_is_met():
    assert breaches(lag(min_lag=1, max_lag=1)) == breaches(named("budget", limit=300_000.012)) == []


@attrs.frozen
class Alone(BatchConstraint):
    axes: tuple = (0, 1, 2)

    def violations(self, farm, schedules):
        return (schedules.active.sum(axis=1) > 1).sum(axis=1)

    def culprits(self, farm, schedules):
        return (schedules.active & (schedules.active.sum(axis=1, keepdims=True) > 1)).transpose(self.axes)


def test_a_black_box_rule_names_its_culprits():
    assert breaches(Alone()) == [("the rule is broken by 1 in period 3: B, C", 1, ("B", "C"), 3)]
    with pytest.raises(PluginError, match=r"Alone.*culprits\(\) returned the shape \(1, 4, 3\), not \(1, 3, 4\)"):
        breaches(Alone((0, 2, 1)))


@pytest.mark.parametrize(
    ("rule", "finding", "cure"),
    [
        (lag(min_lag=3), "B has no allowed start after that and the 3 free periods", "between A and B"),
        (
            named("budget", limit=290_000),
            "need at least 300,000 units of cost, and there is room for 290,000",
            "10,001 more",
        ),
        (Stating([Limit("crew", np.inf, 1, while_active=1)]), "use at most 3 crew, and must use 4", "floor by 1 crew"),
        (
            Stating([Total("trips", np.inf, 4, at_start=1)]),
            "use at most 3 trips, and must use 4",
            "floor by 1 trip in all",
        ),
    ],
)
def test_a_rule_that_no_plan_keeps_is_explained(rule, finding, cure):
    result = windpm.solve(small_problem(FARM, constraints=[rule]))
    assert (result.status, result.diagnosis.conflict) == ("infeasible", (rule.name,))
    assert finding in result.diagnosis.findings[0]
    assert cure in result.diagnosis.cures[0].message or "drop the rule" in result.diagnosis.cures[0].message


@pytest.mark.parametrize(
    ("objective", "rule", "fault"),
    [
        ("changes", named("budget", limit=1), "budget: it limits the objective 'cost'; list that beside changes"),
        ("ssr", Stating([Total("", 1, objective="ssr")]), "'ssr', which is not a sum of StartValue forms"),
        ("cost", lag(min_lag=2, max_lag=1), "priority: max_lag is 1, which is less than the min_lag of 2"),
        ("cost", Stating([Total("", [1, 2, 3, 4], at_start=1)]), "are single numbers"),
        ("cost", Stating([Limit("", 1, while_active=1, groups=[[0, 1]])]), "groups would do nothing"),
        ("cost", Stating([Limit("", 1, while_any=1, groups=[[1, 0, 1]])]), "a mask of True and False for the 3 jobs"),
        ("cost", Stating([Limit("", 1, while_any=1, groups=[0, 1])]), r"as in groups=\[\[0, 2\]"),
    ],
)
def test_a_form_that_cannot_be_meant_is_refused(objective, rule, fault):
    with pytest.raises(windpm.WindpmError, match=fault):
        small_problem(small_farm(3, 4, cost=1, planned_start=1, power_mw=1, demand_mw=0), [objective], [rule])


@pytest.mark.parametrize("lag", [-1, 0.5, np.nan, "2"])
def test_a_lag_is_a_whole_number(lag):
    with pytest.raises(ValueError, match="a lag is a whole number of periods"):
        Order([(0, 1)], lag)


def test_a_plugin_written_for_turbines_is_refused_even_if_its_base_takes_jobs():
    farm = Farm(["A"], 2, job_table={"job": ["x"], "turbine": ["A"]}, constants={"duration": 1, "cost": 1})
    derived = type("Derived", (type(named("cost")),), {})()
    with pytest.raises(InputError, match=r"(?s)objective 'Derived'.*constraint 'even-sum'.*takes_jobs = True"):
        small_problem(farm, [derived], [EvenSum()])


def test_priority_takes_jobs_turbines_and_each_rows():
    jobs = {"job": ["lift", "service", "grid"], "turbine": ["each", "each", ""], "stops": ["", "", "all"]}
    farm = Farm(["A", "B"], 9, job_table=jobs, constants={"duration": 1, "cost": 1})
    rule = named("priority", pairs=[["lift", "service"], ["A", "grid"], ["grid", "service"]])
    assert small_problem(farm, constraints=[rule]).links[:, :2].tolist() == [
        [0, 2],
        [1, 3],
        [0, 4],
        [2, 4],
        [4, 2],
        [4, 3],
    ]
    assert "the lags have no effect" in small_problem(farm, constraints=[named("priority", min_lag=1)]).notes[0]


def test_a_chain_that_cannot_fit_names_only_the_rules_in_it():
    jobs = {"job": ["a", "b", "c", "d"], "turbine": ["A"] * 4, "after": ["", "", "", "c"]}
    farm = Farm(["A"], 3, job_table=jobs, constants={"duration": 1, "cost": 1})
    problem = small_problem(farm, constraints=[named("priority", pairs=[["a", "b"]], min_lag=2)])
    assert quick_checks(problem)[0].startswith("priority: the chain a, b does not fit")


def test_a_paused_job_without_a_remainder_is_one_breach():
    farm, piece = small_farm(1, 5, duration=3, cost=1), Outage("A", 1, 1)
    problem = small_problem(farm, constraints=["necessity", "duration"], past=Past(3, (), (piece,)))
    assert [*map(str, windpm.check(problem, [piece]).breaches)] == [
        "duration: A is paused, and its remainder has no dates"
    ]
