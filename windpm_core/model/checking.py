"""Scoring any list of outages, and saying in words which rules it breaks."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core.errors import blamed_on
from windpm_core.model.breaches import black_box_breaches, form_breaches
from windpm_core.model.constraint import Constraint
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import PeriodCurve, StartValue, Use
from windpm_core.model.objective import BatchObjective
from windpm_core.model.past import Past
from windpm_core.model.pieces import footprint_of
from windpm_core.model.plans import Breach, Outage, Plan, Schedules, by_job
from windpm_core.model.problem import Problem
from windpm_core.wording import listed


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
    """Score a plan and list its breaches. Its outages may be missing, doubled, split or of the wrong length.

    The worked pieces of the problem's past count once, whether or not the plan lists them. Its undated jobs are
    not missed.
    """
    farm, whole, past = problem.farm, problem.whole, problem.past or Past(1, ())
    outages = {job: past.without_worked(own) for job, own in by_job(farm, plan).items()}
    rest = tuple(outage for own in outages.values() for outage in own)
    plan = tuple(outage for own in by_job(farm, (*past.worked, *rest)).values() for outage in own)
    footprint = footprint_of(whole.farm, plan)
    stand_ins = {each.job: [each] for each in past.held[len(past.begun) :]}
    schedules = _as_schedules(farm, outages | stand_ins)

    values = {}
    for goal in problem.goals:
        if schedules is not None or not isinstance(goal.objective, BatchObjective):
            own = [form for form in whole.forms if form.plugin == goal.name]
            linear = tuple(form.for_plan(whole.farm, plan) for form in own if isinstance(form, StartValue))
            prorated = attrs.evolve(
                goal, start_values=linear, curves=tuple(f for f in own if isinstance(f, PeriodCurve))
            )
            value = prorated.by_period(footprint.together()).sum()
            values[goal.name] = float(value + (goal.batch_values(farm, schedules)[0] if schedules else 0))

    # All pieces use resources, but only a job's last piece is held to its windows and its order.
    last = Footprint.of_plan(farm, rest) if past.worked else footprint
    breaches = [
        breach
        for form in whole.forms
        for breach in form_breaches(form, farm, outages, footprint if isinstance(form, Use) else last)
    ]
    for constraint in problem.constraints:
        with blamed_on(constraint.name):
            forgiven = _breaches_of_the_past(problem, constraint)
            breaches += [breach for breach in constraint.breaches(farm, rest) if breach not in forgiven]
    for job in dict.fromkeys(piece.job for piece in past.worked if not outages[piece.job]):
        # The constraints saw no outage of such a job, and so would say that it was never begun.
        if missing := [breach for breach in breaches if breach.jobs == (job,) and breach.period is None]:
            undated = Breach(missing[-1].plugin, f"{job} is paused, and its remainder has no dates", 1, (job,))
            breaches = [*(breach for breach in breaches if breach not in missing), undated]
    if schedules:
        breaches += [breach for rule in problem.batch_rules for breach in black_box_breaches(rule, farm, schedules)]
    breaches = [each for each in breaches if not each.jobs or any(job not in stand_ins for job in each.jobs)]
    rank = {constraint.name: position for position, constraint in enumerate(problem.constraints)}
    breaches.sort(key=lambda breach: rank.get(breach.plugin, len(rank)))
    return Verdict(plan, values, tuple(breaches), tuple(_notes(problem, outages | stand_ins, breaches)))


def _breaches_of_the_past(problem: Problem, constraint: Constraint) -> list[Breach]:
    """What a constraint's own check finds in the work that has begun, where it blames no other job."""
    if not problem.past or not problem.past.begun:
        return []
    begun = {outage.job for outage in problem.past.begun}
    breaches = constraint.breaches(problem.farm, problem.past.begun)
    return [breach for breach in breaches if breach.jobs and begun.issuperset(breach.jobs)]


def _as_schedules(farm: Farm, outages: dict[str, list[Outage]]) -> Schedules | None:
    if any(len(own) != 1 for own in outages.values()):
        return None
    starts, ends = np.array([[(own[0].start - 1, own[0].end) for own in outages.values()]]).transpose(2, 0, 1)
    return Schedules(starts, ends, farm.periods)


def _notes(problem: Problem, outages: dict[str, list[Outage]], breaches: list[Breach]) -> Iterator[str]:
    farm = problem.farm
    if problem.black_boxes and any(len(own) != 1 for own in outages.values()):
        yield f"{', '.join(problem.black_boxes)} could not be worked out: that takes exactly one outage per {farm.noun}"
    blamed = {job for breach in breaches for job in breach.jobs}
    odd = [
        job
        for i, (job, own) in enumerate(outages.items())
        if job not in blamed and (len(own) != 1 or not own[0].end == farm.ends[i, own[0].start - 1] <= farm.periods)
    ]
    if odd:
        lack = f"these {farm.noun}s lack one whole outage inside the horizon"
        yield f"no listed constraint minds that {lack}: {listed(odd)}"
