"""The diagnosis of a problem for which no feasible plan was found.

It has three steps: prove that no plan exists, find a small set of rules in conflict (by a deletion filter), and find
the least change to the rules that allows a plan (by elastic programming).
"""

import numpy as np

from windpm_core.arrays import Bools, Ints
from windpm_core.engines.list_scheduling import is_campaign, list_schedule
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.elastic import least_violation
from windpm_core.engines.milp.feasibility import deletion_filter, seek_feasible
from windpm_core.engines.milp.relaxations import longer_horizon, relaxations_for
from windpm_core.interfaces.run import Run
from windpm_core.model.checking import check_plan
from windpm_core.model.plans import nearest_allowed, plan_of
from windpm_core.model.problem import Problem
from windpm_core.model.rules import without
from windpm_core.results.diagnosis import Diagnosis

_LEAST_SECONDS, _MOST_SECONDS = 3.0, 22.0
# The plugin name on the forms that fix the past. They can be part of a conflict, but cannot be relaxed.
_PAST = "replan"


def explain(problem: Problem, findings: list[str], candidates: Ints, run: Run) -> Diagnosis | Ints:
    """Say why no feasible plan was found.

    Args:
        problem: The problem to diagnose.
        findings: What `quick_checks` found. Any finding proves that the problem is infeasible.
        candidates: Shape (schedules, jobs): the optimizer's infeasible schedules. There may be none.
        run: The search's run, for its time limit, stop signal, random generator and progress reports.

    Returns:
        A diagnosis, or a feasible schedule if one is found on the way.
    """
    seconds = float(np.clip(run.elapsed + run.remaining, _LEAST_SECONDS, _MOST_SECONDS))
    budget = TimeBudget.of(seconds, lambda: run.interrupted)
    run.report("looking for what is in the way")
    forms = (*problem.windows, *problem.limits, *problem.totals, *problem.orders)
    plugins = list(dict.fromkeys(form.plugin for form in forms))
    possible = without(problem, _relaxable(plugins)).allowed
    if not possible.any(axis=1).all():
        return Diagnosis(proven=True, findings=tuple(findings), cures=(longer_horizon(problem, possible),))

    proven = bool(findings)
    if not proven:
        tried, proven = seek_feasible(problem, budget.share(0.4), run.rng)
        if len(tried) and problem.evaluate(tried[-1]).feasible[0]:
            return np.array(tried[-1])
        if len(tried) and problem.batch_rules:
            return _black_box_diagnosis(problem, np.vstack([candidates, tried]), plugins, proven)

    conflict = deletion_filter(problem, plugins, budget.share(0.45)) if proven else []
    # A change to one rule is easier to act on, so all rules are relaxed together only if no single one is enough.
    schedules = _by_list_scheduling(problem, _relaxable(conflict), _relaxable(plugins))
    schedules = schedules or _relaxing_each(problem, _relaxable(conflict), budget)
    if not schedules:
        schedules = [_relaxing_all(problem, _relaxable(plugins), _closest(problem, candidates, possible), budget)]
    if problem.evaluate(schedules[0]).feasible[0]:
        return schedules[0]
    return _diagnosis(problem, schedules, findings or [_finding(conflict, proven)], conflict, proven)


def _relaxable(plugins: list[str]) -> list[str]:
    return [plugin for plugin in plugins if plugin != _PAST]


def _by_list_scheduling(problem: Problem, conflict: list[str], plugins: list[str]) -> list[Ints]:
    """For a campaign: schedules that each break one plugin of the conflict, best first, or else one that breaks any."""
    if not is_campaign(problem.farm):
        return []
    found = [each for plugin in conflict if (each := list_schedule(problem, [plugin]))]
    found = found or list(filter(None, [list_schedule(problem, plugins)]))
    return [schedule for _, schedule in sorted(found, key=lambda each: each[0])]


def _relaxing_each(problem: Problem, plugins: list[str], budget: TimeBudget) -> list[Ints]:
    """For each plugin, a schedule that breaks only that one, if there is such a schedule. Least penalty first."""
    outcomes = []
    for done, plugin in enumerate(plugins):
        if outcome := least_violation(problem, [plugin], budget.share(1 / (len(plugins) - done + 0.5))):
            outcomes.append(outcome)
    return [outcome.schedules[-1] for outcome in sorted(outcomes, key=lambda outcome: outcome.cost)]


def _relaxing_all(problem: Problem, plugins: list[str], start: Ints, budget: TimeBudget) -> Ints:
    """The schedule that breaks these plugins least, or the warm start `start` if HiGHS finds none in time."""
    outcome = least_violation(problem, plugins, budget, start)
    return outcome.schedules[-1] if outcome else start


def _diagnosis(
    problem: Problem, schedules: list[Ints], findings: list[str], conflict: list[str], proven: bool
) -> Diagnosis:
    """Offer the relaxations that the first schedule needs, and name those of the others as alternatives."""
    best, *others = schedules
    relaxations, nearest = relaxations_for(problem, best), check_plan(problem, plan_of(problem.farm, best))
    findings = list(findings)
    for other in filter(None, (relaxations_for(problem, schedule) for schedule in others)):
        messages = "; ".join(relaxation.message for relaxation in other)
        findings.append(f"changing {other[0].plugin} instead would also make room: {messages}")
    if unmet := [rule.name for rule in problem.batch_rules if any(b.plugin == rule.name for b in nearest.breaches)]:
        findings.append(f"{', '.join(unmet)} has no form, so the changes may not be enough to keep it")
    return Diagnosis(proven, tuple(findings), tuple(conflict), relaxations, nearest)


def _black_box_diagnosis(problem: Problem, schedules: Ints, plugins: list[str], proven: bool) -> Diagnosis:
    """The diagnosis when the `plugins` with a form can be kept, but each schedule tried breaks a black-box rule."""
    names = [rule.name for rule in problem.batch_rules]
    which = "every plan" if proven else "each plan tried"
    finding = f"the rules with a form can all be kept, but {which} that keeps them breaks {' or '.join(names)}"
    nearest = schedules[problem.evaluate(schedules).violation.argmin()]
    conflict = (*plugins, *names) if proven else ()
    return Diagnosis(bool(conflict), (finding,), conflict, nearest=check_plan(problem, plan_of(problem.farm, nearest)))


def _finding(conflict: list[str], proven: bool) -> str:
    """What HiGHS proved, as a sentence."""
    if not proven:
        return "HiGHS neither found a plan nor proved that there is none, in the time that it had"
    if len(conflict) == 1:
        return f"HiGHS proved that no plan keeps {conflict[0]}, even with every other rule left out"
    return f"HiGHS proved that no plan keeps {', '.join(conflict[:-1])} and {conflict[-1]} together"


def _closest(problem: Problem, candidates: Ints, possible: Bools) -> Ints:
    """A warm start: the least-violating candidate, or evenly spread starts if there is no candidate.

    Each job is moved to its nearest allowed start. One that has none takes the nearest in `possible`, the mask of
    the starts that remain when every rule is relaxed.
    """
    jobs, periods = problem.farm.shape
    preferred = np.where(problem.allowed.any(axis=1, keepdims=True), problem.allowed, possible)
    wanted = np.arange(jobs) * periods // jobs
    if len(candidates):
        wanted = candidates[problem.evaluate(candidates).violation.argmin()]
    schedule: Ints = nearest_allowed(preferred, wanted[None])[0]
    return schedule
