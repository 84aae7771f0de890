"""The steps of a solve, from a problem and an optimizer to a verified result."""

import attrs
import numpy as np

from windpm.interrupts import stopping_on_ctrl_c
from windpm.solving.sites import corrected, with_backtest, with_replays
from windpm_core.arrays import Floats, Ints
from windpm_core.engines.quick_checks import quick_checks
from windpm_core.errors import InputError, PluginError, blamed_on
from windpm_core.interfaces import Optimizer
from windpm_core.interfaces.run import Progress, Run
from windpm_core.model.checking import check_plan
from windpm_core.model.past import CurveShare
from windpm_core.model.plans import Plan, by_job, nearest_allowed
from windpm_core.model.plugin import check_takes_jobs
from windpm_core.model.problem import Problem
from windpm_core.operations.dispatcher import Dispatcher
from windpm_core.operations.facts import site_facts
from windpm_core.operations.season import Season
from windpm_core.operations.shortages import shortage
from windpm_core.results.diagnosis import Diagnosis
from windpm_core.results.fronts import best_rows
from windpm_core.results.result import KeptForm, Measure, Result
from windpm_core.wording import counted


def find_front(
    problem: Problem,
    optimizer: Optimizer,
    *,
    baseline: Plan | None = None,
    bound: bool = False,
    daily: Dispatcher | None = None,
    progress: Progress | None = None,
) -> Result:
    """Search, verify the candidates, explain an empty front, correct a site's plans, and add bound and replays.

    The arguments are those of `windpm.solve`, already read and checked. `daily` is the dispatcher to backtest.
    """
    _check_suitable(problem, optimizer)
    initial = None if baseline is None else _initial_schedule(problem, baseline)
    run = Run(optimizer.seed, optimizer.time_limit, initial, progress)
    short = shortage(Season(problem)) if problem.farm.history else None
    # The teams need not be a rule of a site without jobs, and a replan does what can still be done.
    is_hopeless = short and short.cures and problem.farm.job_table and not problem.past
    findings = list(short.findings) if short and is_hopeless else quick_checks(problem)

    found = None
    with stopping_on_ctrl_c(run), blamed_on(optimizer.name):
        found = None if findings else optimizer.search(problem, run)
    run.effort["seconds"] = run.elapsed
    candidates, dropped = _usable(problem, optimizer, [initial, run.offered if found is None else found])
    result = _verified(problem, candidates, run)

    with stopping_on_ctrl_c(run):
        if not len(result.front) and not run.interrupted:
            result = _explained(problem, optimizer, result, findings, candidates, run, short)
        if problem.farm.history and len(result.front) and not run.interrupted:
            result = _corrected(problem, optimizer, result, run)
        if bound and len(result.front) and not run.interrupted:
            from windpm_core.engines.milp.bounding import with_bound

            result = with_bound(problem, result, run)
    if problem.farm.history and len(result.front):
        result = with_replays(problem, result, run)
        with stopping_on_ctrl_c(run):
            if daily and not run.interrupted:
                result = with_backtest(problem, result, daily, run)
    return attrs.evolve(
        result,
        stop_reason="interrupted" if run.interrupted else result.stop_reason,
        notes=(*result.notes, *dropped),
        baseline=None if baseline is None else check_plan(problem, baseline),
    )


def _check_suitable(problem: Problem, optimizer: Optimizer) -> None:
    check_takes_jobs(problem.farm, [optimizer])
    if problem.black_boxes and not optimizer.takes_batch_rules:
        verb = "has" if len(problem.black_boxes) == 1 else "have"
        raise InputError(f"{optimizer.name} works from forms alone, and {', '.join(problem.black_boxes)} {verb} none")


def _initial_schedule(problem: Problem, plan: Plan) -> Ints:
    """The allowed starts nearest to the plan's, as a batch of one."""
    rest = problem.past.without_worked(plan) if problem.past else plan
    wanted = [own[0].start - 1 if own else 0 for own in by_job(problem.farm, rest).values()]
    return nearest_allowed(problem.allowed, np.array([wanted]))


def _usable(problem: Problem, optimizer: Optimizer, batches: list[Ints | None]) -> tuple[Ints, list[str]]:
    """The valid schedules of all batches, and a note if some rows had to be dropped."""
    jobs, periods = problem.farm.shape
    rows = [np.zeros((0, jobs))]
    for batch in batches:
        with blamed_on(optimizer.name):
            array = np.array([] if batch is None else batch, dtype=float, ndmin=2)
        if array.size:
            if array.shape[1:] != (jobs,) or np.isnan(array).any():
                raise PluginError(f"the plugin '{optimizer.name}' must return rows of {jobs} starts, without NaN")
            rows.append(array)
    starts = np.concatenate(rows)
    valid = ((starts >= 0) & (starts < periods) & (starts == np.floor(starts))).all(axis=1)
    note = (
        f"{optimizer.name} returned starts that are not whole numbers from 0 to {periods - 1}; "
        f"{counted(int((~valid).sum()), 'schedule')} of {len(starts):,} had to be left out"
    )
    return starts[valid].astype(np.int64), [] if valid.all() else [note]


def _verified(problem: Problem, candidates: Ints, run: Run) -> Result:
    """The candidates that the evaluator finds feasible, distinct and non-dominated."""
    evaluation = problem.evaluate(candidates)
    starts, values = candidates[evaluation.feasible], evaluation.values[evaluation.feasible]
    rows = best_rows(values * problem.signs)
    units = {"money": problem.farm.currency, "jobs": f"{problem.farm.noun}s"}
    measures = (
        Measure(goal.name, goal.maximise, units.get(goal.unit, goal.unit), goal.unit == "money")
        for goal in problem.objectives
    )
    return Result(
        status="feasible" if len(rows) else "none-found",
        stop_reason="time-limit" if run.timed_out else "finished",
        objectives=tuple(measures),
        front=values[rows],
        starts=starts[rows],
        worked=problem.past.worked if problem.past else (),
        undated=problem.past.undated if problem.past else (),
        farm=problem.farm,
        forms=tuple(form for form in problem.forms if isinstance(form, KeptForm) and not isinstance(form, CurveShare)),
        gaps=tuple(run.gaps.get(tuple(row)) for row in starts[rows].tolist()) if run.gaps else (),
        site=site_facts(problem.farm),
        notes=problem.notes,
        effort=dict(run.effort),
    )


def _corrected(problem: Problem, optimizer: Optimizer, result: Result, run: Run) -> Result:
    """The result with the plans that hold up in the simulator. What the optimizer has proven carries over."""

    def search(narrowed: Problem, initial: Ints) -> Ints:
        run.initial = initial
        with blamed_on(optimizer.name):
            found, _ = _usable(problem, optimizer, [optimizer.search(narrowed, run)])
        return found[problem.evaluate(found).feasible]

    schedules, notes = corrected(problem, result, search, run)
    changed = _verified(problem, schedules, run)
    gaps = tuple(_gap(result, values) for values in changed.front) if result.gaps else ()
    return attrs.evolve(changed, gaps=gaps, notes=(*result.notes, *notes))


def _gap(proven: Result, values: Floats) -> float | None:
    """The optimality gap of a plan with these values, as far as it follows from the gaps of another result."""
    if len(same := np.flatnonzero(np.isclose(proven.front, values, rtol=1e-11, atol=0).all(axis=1))):
        return proven.gaps[int(same[0])]
    if proven.front.size > 1 or proven.gaps[0] is None or not values[0]:
        return None
    return float((abs(values[0] - proven.front[0, 0]) + proven.gaps[0] * abs(proven.front[0, 0])) / abs(values[0]))


def _explained(
    problem: Problem,
    optimizer: Optimizer,
    result: Result,
    findings: list[str],
    candidates: Ints,
    run: Run,
    short: Diagnosis | None,
) -> Result:
    """The result with a diagnosis. If the diagnosis finds a feasible plan, the search runs again from that."""
    from windpm_core.engines.milp.explaining import explain

    if short and short.cures and findings == list(short.findings):
        return attrs.evolve(result, status="infeasible", diagnosis=short)
    outcome = explain(problem, findings, candidates, run)
    if isinstance(outcome, Diagnosis):
        outcome = attrs.evolve(outcome, findings=(*(short.findings if short else ()), *outcome.findings))
        return attrs.evolve(result, status="infeasible" if outcome.proven else "none-found", diagnosis=outcome)
    run.initial = np.atleast_2d(outcome)
    with blamed_on(optimizer.name):
        found = None if run.should_stop() else optimizer.search(problem, run)
    result = _verified(problem, _usable(problem, optimizer, [run.initial, found])[0], run)
    note = f"{optimizer.name} found no feasible plan by itself, so it was started from one that HiGHS found"
    return attrs.evolve(result, notes=(*result.notes, note))
