"""The kit, tried on plugins that declare `takes_jobs` wrongly, and on the forms that came with jobs."""

import re

import attrs
import numpy as np
import pytest
from hypothesis import Phase

import windpm
from windpm_core import (
    BatchConstraint,
    Breach,
    Column,
    Constraint,
    Limit,
    Objective,
    Optimizer,
    Order,
    PeriodCurve,
    StartValue,
    Total,
    by_turbine,
)
from windpm_core.columns import POWER
from windpm_core.testing import check_plugin, conformance, plugin_checks

pytestmark = pytest.mark.usefixtures("unshrunk")


@pytest.fixture
def unshrunk(monkeypatch):
    monkeypatch.setattr(conformance, "_PHASES", [Phase.generate])


@attrs.frozen
class Cranes(Constraint):
    takes_jobs = True
    needs = (Column("cranes", "turbine", "count"),)
    flaw: str = ""

    def forms(self, farm):
        cranes = farm.per_turbine("cranes") if self.flaw == "per_turbine" else farm.per_job("cranes")
        if self.flaw == "ignores the jobs' cells":
            cranes = np.append(farm.per_turbine("cranes"), 0)[farm.work.turbine]
        yield Limit("cranes", 3, while_active=cranes)


def three_cranes(farm, plan):
    cranes = dict(zip(farm.jobs, farm.per_job("cranes"), strict=True))
    return all(sum(cranes[job] for job, start, end in plan if start <= t <= end) <= 3 for _, t, _ in plan)


@attrs.frozen
class TurbinesInOrder(Constraint):
    takes_jobs = True

    def forms(self, farm):
        yield Order([(farm.index("T1"), farm.index("T2"))])


@attrs.frozen
class IndexInBreaches(Cranes):
    def breaches(self, farm, plan):
        return [Breach(self.name, "lost", 1) for outage in plan if farm.index(outage.job) < 0]


@attrs.frozen
class Energy(Objective):
    takes_jobs = True
    needs = (POWER,)
    twice: bool = False

    def forms(self, farm):
        if self.twice:
            yield StartValue(while_active=farm.matrix("power_mw"))
        else:
            yield StartValue(while_any=farm.turbine_matrix("power_mw"))


def energy(farm, plan):
    stopped = by_turbine(farm, plan).values()
    down = [[any(start <= t + 1 <= end for _, start, end in own) for t in range(farm.periods)] for own in stopped]
    return farm.turbine_matrix("power_mw")[np.array(down)].sum()


def energy_by_turbine(farm, plan):
    return sum(farm.matrix("power_mw")[farm.index(turbine), start - 1 : end].sum() for turbine, start, end in plan)


@attrs.frozen
class CrewCurve(Objective):
    takes_jobs = True
    curve: object
    amount: float = 1
    flat_from: float = np.inf

    def forms(self, farm):
        yield PeriodCurve(self.curve, bend=1, flat_from=self.flat_from, while_active=self.amount)


def cube(load):
    return load**3


@attrs.frozen
class Early(BatchConstraint):
    takes_jobs = True
    flaw: str = ""

    def violations(self, farm, schedules):
        return schedules.active[:, :, 2:].sum(axis=(1, 2))

    def culprits(self, farm, schedules):
        late = schedules.active & (np.arange(farm.periods) >= 2)
        wrong = {"everyone": schedules.active, "first row": late[:1], "mixes rows": late & late[-1]}
        return wrong.get(self.flaw, late)


@attrs.frozen(kw_only=True)
class TryAll(Optimizer):
    takes_jobs = True
    flaw: str = ""

    def search(self, problem, run):
        count = len(problem.farm.turbines if self.flaw == "turbines" else problem.farm.jobs)
        starts = np.indices([problem.farm.periods] * count).reshape(count, -1).T
        if self.flaw == "knows no totals" and problem.totals:
            return starts[:0]
        return starts[problem.evaluate(starts).feasible]


WRONG = {
    "per_turbine": (Cranes("per_turbine"), None, r"'finite': .*does not fit(?s:.*)`per_job`"),
    "the jobs' cells": (Cranes("ignores the jobs' cells"), three_cranes, r"'as_expected'(?s:.*) with \d jobs"),
    "index for job_index": (TurbinesInOrder(), None, "'turbine_order': .*and the jobs as J"),
    "index in breaches": (IndexInBreaches(), None, r"refused every farm that has jobs(?s:.*)unknown turbine 'J"),
    "power twice": (Energy(twice=True), energy, r"'as_expected'(?s:.*)\njob +turbine.*\nJ1 (?s:.*)\nplan .*\nJ1 "),
    "expected by turbine": (Energy(), energy_by_turbine, "'as_expected': your function raised InputError"),
    "concave below 0": (CrewCurve(cube, amount=-1), None, "'curves_as_declared': .*bend=1"),
    "not flat": (CrewCurve(cube, flat_from=1), None, "'curves_as_declared': .*flat_from=1"),
    "blames the innocent": (Early("everyone"), None, "'culprits_match': its violation is 0, yet it blames T1"),
    "culprits of one row": (Early("first row"), None, r"culprits\(\) returned the shape \(1,"),
    "culprits mix rows": (Early("mixes rows"), None, "'culprits_match': outside a batch"),
    "search by turbine": (TryAll(flaw="turbines"), None, r"refused every farm that has jobs(?s:.*)expected rows of"),
    "search without totals": (TryAll(flaw="knows no totals"), None, r"'finds_a_best_plan'(?s:.*)FewBusyPeriods"),
}
EXAMPLES = {"the jobs' cells": 100, "index in breaches": 2, "search by turbine": 2}


@pytest.mark.parametrize("flaw", WRONG)
def test_a_mistake_is_caught(flaw):
    plugin, expected, said = WRONG[flaw]
    with pytest.raises(AssertionError, match=re.compile(said)):
        check_plugin(plugin, expected, examples=EXAMPLES.get(flaw, 10), skip=["not_vacuous"])


@attrs.frozen
class Spend(Constraint):
    takes_jobs = True

    def forms(self, farm):
        yield Total("euros", 12, floor=2, objective="outlay")


def within_means(farm, plan):
    return 2 <= sum(farm.matrix("outlay")[farm.job_index(job), start - 1 : end].sum() for job, start, end in plan) <= 12


RIGHT = [(Cranes(), three_cranes), (Energy(), energy), (Spend(), within_means), (CrewCurve(cube), None)]


@pytest.mark.parametrize(("plugin", "expected"), [*RIGHT, (Early(), None), (TryAll(), None)])
def test_the_same_plugins_pass_without_their_flaws(plugin, expected):
    check_plugin(plugin, expected, examples=8)


@pytest.mark.parametrize(("jobs", "sorts"), [(None, {False}), (True, {False, True})])
def test_a_function_for_a_built_in_sees_jobs_only_on_request(jobs, sorts):
    seen = set()

    def first_ends_first(farm, plan):
        seen.add(farm.job_table is not None)
        return plan[0].end < plan[1].start

    check_plugin(lambda farm: windpm.plugin("priority", pairs=[farm.jobs[:2]]), first_ends_first, examples=6, jobs=jobs)
    assert seen == sorts


def test_only_a_rule_with_culprits_gains_their_check():
    own, other = ({check.__name__ for check in plugin_checks(plugin)} for plugin in (Early(), Cranes()))
    assert own - other == {"culprits_match"}
