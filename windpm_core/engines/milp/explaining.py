"""Why nothing fits: a proof, a small set of rules in conflict, and the least change that makes room."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.clock import Clock
from windpm_core.engines.milp.cures import cures_for, longer_horizon
from windpm_core.engines.milp.elastic import elastic
from windpm_core.engines.milp.model import LARGE_FROM, Model, with_schedule
from windpm_core.engines.milp.relaxation import Relaxation
from windpm_core.engines.quick_checks import quick_checks
from windpm_core.interfaces.run import Run
from windpm_core.model.checking import check_plan
from windpm_core.model.plans import plan_of
from windpm_core.model.problem import Problem
from windpm_core.model.rules import Rules, without
from windpm_core.results.diagnosis import Diagnosis

_LEAST_SECONDS, _MOST_SECONDS = 3.0, 22.0
_SECONDS_PER_CURE = 3.0
_GUESSES = 50
_PAST = "replan"


def explain(problem: Problem, findings: list[str], candidates: Ints, run: Run) -> Diagnosis | Ints:
    """A diagnosis, or a feasible schedule should one turn up. `findings` are the quick checks'."""
    seconds = float(np.clip(run.elapsed + run.remaining, _LEAST_SECONDS, _MOST_SECONDS))
    clock = Clock.of(seconds, lambda: run.interrupted)
    run.report("looking for what is in the way")
    plugins = list(dict.fromkeys(form.plugin for form in (*problem.windows, *problem.limits, *problem.orders)))
    changeable = [plugin for plugin in plugins if plugin != _PAST]
    possible = without(problem, changeable).allowed
    if (stuck := np.asarray(~possible.any(axis=1))).any():
        cure = longer_horizon(problem.farm, stuck, problem.past.now - 1 if problem.past else 0)
        return Diagnosis(proven=True, findings=tuple(findings), cures=(cure,))

    proven = bool(findings)
    if not proven:
        tried, proven = _guesses(problem, clock.share(0.4), run.rng)
        if len(tried) and problem.evaluate(tried[-1]).feasible[0]:
            return np.array(tried[-1])
        if len(tried) and problem.batch_rules:
            return _without_a_form(problem, np.vstack([candidates, tried]), plugins if proven else None)

    conflict = _conflict(problem, plugins, clock.share(0.45)) if proven else []
    # One rule to change is easier to act on than several, so each of the conflict is tried alone first.
    suspects = [plugin for plugin in conflict if plugin != _PAST]
    ways = []
    for done, plugin in enumerate(suspects):
        allowance = clock.share(1 / (len(suspects) - done + 0.5))
        ways += _least_broken(problem, [plugin], allowance)
    if not ways:
        start = _closest(problem, candidates, possible)
        ways = _least_broken(problem, changeable, clock, start) or [(0.0, start)]
    best, *others = (schedule for _, schedule in sorted(ways, key=lambda way: way[0]))
    if problem.evaluate(best).feasible[0]:
        return best

    cures, nearest = cures_for(problem, best), check_plan(problem, plan_of(problem.farm, best))
    findings = list(findings or [_finding(conflict, proven)])
    for other in filter(None, (cures_for(problem, schedule) for schedule in others)):
        messages = "; ".join(cure.message for cure in other)
        findings.append(f"changing {other[0].plugin} instead would also make room: {messages}")
    if unmet := [rule.name for rule in problem.batch_rules if any(b.plugin == rule.name for b in nearest.breaches)]:
        findings.append(f"{', '.join(unmet)} has no form, so the changes may not be enough to keep it")
    return Diagnosis(proven, tuple(findings), tuple(conflict), cures, nearest)


def _finding(conflict: list[str], proven: bool) -> str:
    if not proven:
        return "HiGHS neither found a plan nor proved that there is none, in the time that it had"
    if len(conflict) == 1:
        return f"HiGHS proved that no plan keeps {conflict[0]}, even with every other rule left out"
    return f"HiGHS proved that no plan keeps {', '.join(conflict[:-1])} and {conflict[-1]} together"


def _guesses(problem: Problem, clock: Clock, rng: np.random.Generator) -> tuple[Ints, bool]:
    """Schedules that keep the forms, until one keeps every rule; and whether it is proven that there are no more."""
    tried: list[Ints] = []
    exhausted = False
    while len(tried) < _GUESSES and not (tried and (clock.over or problem.evaluate(tried[-1]).feasible[0])):
        outcome = _any_plan(problem, clock, rng, tried)
        if not outcome.schedules:
            exhausted = outcome.bound == np.inf
            break
        tried.append(outcome.schedules[-1])
    return np.array(tried, dtype=np.int64).reshape(-1, len(problem.farm.turbines)), exhausted


def _without_a_form(problem: Problem, schedules: Ints, exhausted: list[str] | None) -> Diagnosis:
    """`exhausted` names the rules with a form, if every plan that keeps them has been tried."""
    names = [rule.name for rule in problem.batch_rules]
    which = "every plan" if exhausted is not None else "each plan tried"
    finding = f"the rules with a form can all be kept, but {which} that keeps them breaks {' or '.join(names)}"
    nearest = schedules[problem.evaluate(schedules).violation.argmin()]
    conflict = () if exhausted is None else (*exhausted, *names)
    return Diagnosis(bool(conflict), (finding,), conflict, nearest=check_plan(problem, plan_of(problem.farm, nearest)))


def _conflict(problem: Problem, plugins: list[str], clock: Clock) -> list[str]:
    """Leave out each rule in turn, and for good wherever the rest is still proven impossible."""
    spared: list[str] = []
    rng = np.random.default_rng(0)
    # What the quick checks can spare costs no time, and makes the MILPs smaller.
    for plugin in reversed(plugins):
        spared += [plugin] if quick_checks(without(problem, [*spared, plugin])) else []
    rest = [plugin for plugin in reversed(plugins) if plugin not in spared]
    for done, plugin in enumerate(rest):
        rules, allowance = without(problem, [*spared, plugin]), clock.share(min(2 / (len(rest) - done), 1))
        if not clock.over and _any_plan(rules, allowance, rng, []).bound == np.inf:
            spared.append(plugin)
    return [plugin for plugin in plugins if plugin not in spared]


def _any_plan(rules: Rules, clock: Clock, rng: np.random.Generator, excluded: list[Ints]) -> solver.Outcome:
    if not rules.allowed.any(axis=1).all():
        return solver.Outcome([], np.inf, finished=True)
    # Random costs make one guess differ from the next, and keep the LP from stalling on ties.
    liking = rng.random(rules.farm.shape) / len(rules.farm.turbines)

    def build(within: Bools | None) -> tuple[Model, Floats]:
        model = Model(rules, within)
        for schedule in excluded:
            model.exclude(schedule)
        return model, liking[model.open]

    return _solved(build, clock, gap=1.0, random_seed=int(rng.integers(2**31 - 1)))


def _least_broken(
    problem: Problem, soft: list[str], clock: Clock, start: Ints | None = None
) -> list[tuple[float, Ints]]:
    """The price and the schedule that bends the plugins `soft` least and keeps the others; nothing if none is found."""
    if clock.over or quick_checks(without(problem, soft)):
        return []
    outcome = _solved(
        partial(elastic, problem, soft), clock, start, patience=_SECONDS_PER_CURE, mip_rel_gap=0.02, **solver.LEAN
    )
    return [(outcome.cost, schedule) for schedule in outcome.schedules[-1:]]


def _solved(
    build: Callable[[Bools | None], tuple[Model, Floats]], clock: Clock, start: Ints | None = None, **options: Any
) -> solver.Outcome:
    """Solve a model whole or, if it is large, over the starts that its LP likes best."""
    model, cost = build(None)
    if len(model.starts) <= LARGE_FROM:
        return solver.solve(model, cost, clock, start=start, **options)
    prices = Relaxation(model, None if start is None else start[None]).minimise(cost, clock.share(0.6))
    count = 3 * len(model.farm.turbines)
    while prices.bound < np.inf and not clock.over:
        within = prices.best_starts(count)
        outcome = solver.solve(*build(with_schedule(within, start)), clock, start=start, **options)
        if outcome.schedules or within.sum() == len(model.starts):
            return outcome
        count *= 3
    return solver.Outcome([], prices.bound, finished=False)


def _closest(problem: Problem, candidates: Ints, possible: Bools) -> Ints:
    """The least-violating candidate, or else work spread evenly, moved to starts that are `possible`."""
    turbines, periods = problem.farm.shape
    preferred = np.where(problem.allowed.any(axis=1, keepdims=True), problem.allowed, possible)
    wanted = np.arange(turbines) * periods // turbines
    if len(candidates):
        wanted = candidates[problem.evaluate(candidates).violation.argmin()]
    schedule: Ints = np.where(preferred, np.abs(np.arange(periods) - wanted[:, None]), np.inf).argmin(axis=1)
    return schedule
