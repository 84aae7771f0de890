"""Scoring any list of outages, and saying in words which rules it breaks."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core.errors import blamed_on
from windpm_core.model.constraint import Constraint
from windpm_core.model.evaluation import batch_violations, lost_power
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import AllowedStarts, Form, Limit, Order
from windpm_core.model.objective import BatchObjective
from windpm_core.model.plans import Breach, Outage, Plan, Schedules, by_turbine
from windpm_core.model.problem import Problem
from windpm_core.wording import counted, figure, listed, period_ranges


@attrs.frozen
class Verdict:
    """A plan's score, and the rules that it breaks.

    Args:
        plan: The outages that were checked.
        values: Each objective's value, by name.
        breaches: The broken rules, in the order of the constraints.
        notes: Anything else to know, such as an outage that is missing although no listed rule requires it.
    """

    plan: tuple[Outage, ...]
    values: dict[str, float]
    breaches: tuple[Breach, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every listed rule."""
        return not self.breaches


def check_plan(problem: Problem, plan: Plan) -> Verdict:
    """Score a plan and list its breaches. Its outages may be missing, doubled, split or of the wrong length."""
    farm = problem.farm
    outages = by_turbine(farm, plan)
    plan = tuple(outage for own in outages.values() for outage in own)
    footprint = Footprint.of_plan(farm, plan)
    schedules = _as_schedules(farm, outages)

    values = {}
    for goal in problem.goals:
        if schedules is not None or not isinstance(goal.objective, BatchObjective):
            value = sum(form.for_plan(farm, plan).load(footprint).sum() for form in goal.start_values)
            value += goal.curve(lost_power(farm, footprint).sum(axis=0)).sum() if goal.curves else 0
            values[goal.name] = float(value + (goal.batch_values(farm, schedules)[0] if schedules else 0))

    breaches = [breach for form in problem.forms for breach in _form_breaches(form, farm, outages, footprint)]
    for constraint in problem.constraints:
        with blamed_on(constraint.name):
            forgiven = _breaches_of_the_past(problem, constraint)
            breaches += [breach for breach in constraint.breaches(farm, plan) if breach not in forgiven]
    for rule in problem.batch_rules:
        if schedules and (amount := batch_violations(rule, farm, schedules)[0]):
            breaches.append(Breach(rule.name, f"the rule is broken by {figure(amount)}", amount))
    rank = {constraint.name: position for position, constraint in enumerate(problem.constraints)}
    breaches.sort(key=lambda breach: rank.get(breach.plugin, len(rank)))
    return Verdict(plan, values, tuple(breaches), tuple(_notes(problem, outages, breaches)))


def _breaches_of_the_past(problem: Problem, constraint: Constraint) -> list[Breach]:
    """What a constraint's own check finds in the work that has begun, where it blames no other turbine."""
    if not problem.past or not problem.past.begun:
        return []
    begun = {outage.turbine for outage in problem.past.begun}
    breaches = constraint.breaches(problem.farm, problem.past.begun)
    return [breach for breach in breaches if breach.turbines and begun.issuperset(breach.turbines)]


def _as_schedules(farm: Farm, outages: dict[str, list[Outage]]) -> Schedules | None:
    if any(len(own) != 1 for own in outages.values()):
        return None
    starts, ends = np.array([[(own[0].start - 1, own[0].end) for own in outages.values()]]).transpose(2, 0, 1)
    return Schedules(starts, ends, farm.periods)


def _notes(problem: Problem, outages: dict[str, list[Outage]], breaches: list[Breach]) -> Iterator[str]:
    farm = problem.farm
    if problem.black_boxes and any(len(own) != 1 for own in outages.values()):
        yield f"{', '.join(problem.black_boxes)} could not be worked out: that takes exactly one outage per turbine"
    blamed = {turbine for breach in breaches for turbine in breach.turbines}
    odd = [
        turbine
        for i, (turbine, own) in enumerate(outages.items())
        if turbine not in blamed and (len(own) != 1 or not own[0].end == farm.ends[i, own[0].start - 1] <= farm.periods)
    ]
    if odd:
        yield f"no listed constraint minds that these turbines lack one whole outage inside the horizon: {listed(odd)}"


def _form_breaches(form: Form, farm: Farm, outages: dict[str, list[Outage]], footprint: Footprint) -> Iterator[Breach]:
    match form:
        case AllowedStarts():
            fault = form.fault.load(footprint)
            for i in np.flatnonzero(fault.any(axis=1)):
                turbine, amount = farm.turbines[i], fault[i].sum()
                down = period_ranges(footprint.active.period[footprint.active.turbine == i] + 1)
                message = f"{turbine}, down in {down}, {form.why} ({counted(amount, 'period')})"
                yield Breach(form.plugin, message, amount, (turbine,), int(np.flatnonzero(fault[i])[0]) + 1)
        case Limit():
            uses = form.load(footprint)
            load = uses.sum(axis=0)
            excess = form.excess(load)
            for t in np.flatnonzero(excess).tolist():
                users = tuple(farm.turbines[i] for i in np.flatnonzero(uses[:, t] > 0))
                message = f"period {t + 1} needs {figure(load[t])} {form.resource}, {figure(form.ceiling[t])} available"
                yield Breach(form.plugin, message + (f": {listed(users)}" if users else ""), excess[t], users, t + 1)
        case Order():
            for first, second in ((farm.turbines[i], farm.turbines[j]) for i, j in form.pairs):
                if outages[second]:
                    end = max((outage.end for outage in outages[first]), default=farm.periods)
                    if (start := outages[second][0].start) <= end:
                        state = f"is down until period {end}" if outages[first] else "is never serviced"
                        message = f"{second} begins in period {start}, but {first} {state}"
                        yield Breach(form.plugin, message, end - start + 1, (first, second), start)
