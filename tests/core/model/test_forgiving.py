import attrs
import numpy as np
import pytest

import windpm
from support.building import small_farm, small_problem
from support.enumeration import feasible_schedules
from windpm_core import BatchConstraint, Breach, Constraint, Outage
from windpm_core.model.checking import check_plan
from windpm_core.model.past import Past


@attrs.frozen
class Rule(BatchConstraint):
    name = "one-boat"
    measure: object

    def violations(self, farm, schedules):
        return self.measure(schedules)


def crowding(schedules):
    return np.maximum(schedules.active.sum(axis=1) - 1, 0)


def overlaps(schedules):
    starts, ends = schedules.starts, schedules.ends
    shared = np.minimum(ends[:, None], ends[..., None]) - np.maximum(starts[:, None], starts[..., None])
    return np.triu(np.maximum(shared, 0), 1).sum(axis=(1, 2))


ONE_AT_A_TIME = {
    "sum": lambda schedules: crowding(schedules).sum(axis=1),
    "worst period": lambda schedules: crowding(schedules).max(axis=1),
    "yes or no": lambda schedules: crowding(schedules).any(axis=1),
    "pairs": overlaps,
}


def replanned(rule, now, begun, periods=6):
    farm = small_farm(4, periods, cost=1, max_turbines=1)
    return small_problem(farm, ["cost"], [rule], past=Past(now, tuple(Outage(*row) for row in begun)))


@pytest.mark.parametrize("measure", ONE_AT_A_TIME)
@pytest.mark.parametrize(
    ("now", "begun"),
    [
        (3, [("A", 1, 1), ("B", 1, 2)]),
        (3, [("A", 1, 4), ("B", 2, 2)]),
        (3, [("A", 1, 1), ("B", 2, 3)]),
        (6, [("A", 1, 1), ("B", 1, 1)]),
        (3, [("A", 1, 6), ("B", 1, 1)]),
    ],
    ids=["broken", "broken by work under way", "kept", "no time left", "no boat left"],
)
def test_a_black_box_allows_the_same_plans_as_its_limit(measure, now, begun):
    found, expected = (
        feasible_schedules(replanned(r, now, begun))[0] for r in (Rule(ONE_AT_A_TIME[measure]), "period")
    )
    assert found.tolist() == expected.tolist()


def test_a_rule_on_each_start_is_forgiven_for_begun_work_alone():
    penalty = np.array([5, 0, 2, 2, 0, 1])
    problem = replanned(Rule(lambda schedules: penalty[schedules.starts].sum(axis=1)), 3, [("A", 1, 1), ("B", 2, 2)])
    assert (feasible_schedules(problem)[0] + 1).tolist() == [[1, 2, 5, 5]]


def test_a_gap_between_starts_is_still_kept_after_a_past_that_broke_it():
    rule = Rule(lambda schedules: np.maximum(2 - np.diff(np.sort(schedules.starts)), 0).sum(axis=1))
    problem = replanned(rule, 3, [("A", 2, 2), ("B", 2, 2)])
    assert (feasible_schedules(problem)[0][:, 2:] + 1).tolist() == [[4, 6], [6, 4]]


def test_a_turbine_that_was_overtaken_follows_at_once():
    rule = Rule(lambda schedules: np.maximum(schedules.ends[:, 3] - schedules.starts[:, 0], 0))
    assert set(feasible_schedules(replanned(rule, 3, [("A", 1, 1)]))[0][:, 3] + 1) == {3}


def test_a_rule_that_nothing_keeps_is_not_blamed_on_the_past():
    problem = replanned(Rule(lambda schedules: np.ones(len(schedules))), 3, [("A", 1, 1)])
    assert not len(feasible_schedules(problem)[0])


def test_a_rule_that_fails_on_absent_outages_is_still_forgiven():
    rule = Rule(lambda schedules: overlaps(schedules) / schedules.active.sum(axis=2).min(axis=1))
    assert len(feasible_schedules(replanned(rule, 3, [("A", 1, 1), ("B", 1, 1)]))[0]) == 4 * 3


def test_a_check_lists_only_the_new_breach():
    @attrs.frozen
    class Short(Constraint):
        def forms(self, farm):
            return ()

        def breaches(self, farm, plan):
            return [Breach("short", f"{name} is long", 1, (name,)) for name, start, end in plan if end > start]

    begun = [("A", 1, 2), ("B", 1, 1)]
    for rule, name in ((Rule(overlaps), "one-boat"), (Short(), "short")):
        problem = replanned(rule, 3, begun)
        assert check_plan(problem, [*begun, ("C", 3, 3), ("D", 4, 4)]).feasible
        (breach,) = check_plan(problem, [*begun, ("C", 3, 4), ("D", 4, 4)]).breaches
        assert (breach.plugin, breach.amount) == (name, pytest.approx(1))


@pytest.mark.parametrize("name", ["pymoo-nsga2", "platypus-nsga2"])
def test_a_search_plans_on_after_a_broken_past_and_says_so(name):
    problem = small_problem(small_farm(4, 6, cost=1), ["cost"], [Rule(overlaps)])
    optimizer = windpm.plugin(name, generations=3, population=8)
    result = windpm.replan(problem, [("A", 1, 1), ("B", 1, 1)], 3, optimizer=optimizer)
    assert result.plan(1)[2].start != result.plan(1)[3].start
    assert "one-boat: the work that has begun breaks this rule by 1; that is forgiven" in result.notes
