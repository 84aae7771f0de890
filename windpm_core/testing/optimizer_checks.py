"""What must hold of optimizers, on problems small enough to try every schedule."""

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.plans import plan_of
from windpm_core.model.problem import Problem
from windpm_core.testing.cases import Case, Fault
from windpm_core.testing.rule_checks import copied


def _as_schedules(case: Case, found: Floats) -> Ints:
    jobs, periods = case.farm.shape
    if found.size and (found.shape[1:] != (jobs,) or not np.isin(found, np.arange(periods)).all()):
        expected = f"rows of {jobs} whole starts from 0 to {periods - 1}"
        raise Fault(f"it must return {expected}, and returned {found[:4].tolist()}")
    return found.reshape(-1, jobs).astype(np.int64)


def _points(problem: Problem, starts: Ints) -> Floats:
    """Of the feasible schedules, with smaller as better."""
    evaluation = problem.evaluate(starts)
    return evaluation.values[evaluation.feasible] * problem.signs


def _beaten(case: Case, points: Floats) -> list[bool]:
    """Whether some feasible schedule is better in every objective."""
    rivals = _points(case.problem, case.starts)
    margin = 1e-9 * np.abs(rivals).max(axis=0, initial=1)
    return [bool((rivals < point - margin).all(axis=1).any()) for point in points]


def returns_schedules(case: Case) -> None:
    """It returns rows of integer starts inside the horizon."""
    _as_schedules(case, case.searched[0])


def finds_a_best_plan(case: Case) -> None:
    """If a feasible schedule exists, it returns one that no other beats in every objective."""
    if case.evaluation.feasible.any():
        points = _points(case.problem, _as_schedules(case, case.searched[0]))
        rows = np.flatnonzero(case.evaluation.feasible)
        best = case.plan(rows[np.lexsort(_points(case.problem, case.starts).T)[0]])
        if not len(points):
            raise Fault(f"it returned no feasible schedule, though {len(rows)} of {len(case.starts)} are", best)
        if all(_beaten(case, points)):
            raise Fault(
                "every schedule that it returned is beaten in all objectives; does it heed problem.signs?", best
            )


def honest_proofs(case: Case) -> None:
    """No schedule beats one that it certified as optimal."""
    for starts in (np.array(starts) for starts, gap in case.searched[1].gaps.items() if gap == 0):
        if any(_beaten(case, _points(case.problem, starts))):
            raise Fault("it certified this plan as optimal, and a better one exists", plan_of(case.farm, starts))


def deterministic(case: Case) -> None:
    """One seed gives one outcome, unless the time limit ended the search."""
    (first, run), (second, rerun) = case.searched, case.search(case.plugin)
    if not (run.timed_out or rerun.timed_out or np.array_equal(first, second)):
        raise Fault("one seed gave two outcomes; draw from run.rng alone")


def inputs_untouched(case: Case) -> None:
    """It changes neither the problem nor its own parameters."""
    returns_schedules(case)
    fresh = case.problem_with(case.plugin, case.farm)
    changed = [name for name, now in case.inputs().items() if case.before.get(name) != now]
    for name in ("allowed", "signs"):
        changed += [] if np.array_equal(getattr(case.problem, name), getattr(fresh, name)) else [f"problem.{name}"]
    if changed:
        raise Fault(f"it changed {', '.join(changed)}")


def picklable(case: Case) -> None:
    """It can be sent to another process."""
    copied(case.plugin)


def survives_a_stop(case: Case) -> None:
    """Told to stop before it has begun, it returns what it has, which may be nothing."""
    _as_schedules(case, case.search(case.plugin, interrupted=True)[0])
