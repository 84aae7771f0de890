"""Running HiGHS so that it can be stopped."""

import threading
from collections.abc import Callable
from typing import Any

import attrs
import highspy
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp.clock import Clock
from windpm_core.engines.milp.model import Model
from windpm_core.engines.milp.program import Entries, joined

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.4
# Costs come in near 1. HiGHS takes differences below about 1e-7 for nothing, so they go in larger.
_MAGNIFIED = 1e4

LEAN: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 1,
    "mip_pool_soft_limit": 1,
}
"""For many quick MILPs in a row, where setting up costs more than branching."""
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
BARE: dict[str, Any] = LEAN | {f"mip_heuristic_run_{name}": False for name in _HEURISTICS}


@attrs.frozen
class Outcome:
    schedules: list[Ints]
    """Each better than the one before."""
    bound: float
    """No solution costs less. Infinity is a proof that there is none."""
    finished: bool
    cost: float = np.inf
    """Of the last solution."""
    values: Floats | None = None
    """The last solution, by column."""


def solve(
    model: Model,
    cost: Floats,
    clock: Clock,
    *,
    start: Ints | None = None,
    gap: float = 0.0,
    patience: float = np.inf,
    **options: object,
) -> Outcome:
    """Minimise to within the absolute `gap`, or until `patience` seconds bring nothing better."""
    if not model.open.any(axis=1).all():
        return Outcome([], np.inf, finished=True)
    if clock.over:
        return Outcome([], -np.inf, finished=False)
    defaults = {"mip_rel_gap": 0.0, "mip_abs_gap": gap * _MAGNIFIED, "mip_feasibility_tolerance": 1e-8}
    highs = created(**(defaults | options))
    add_rows(highs, joined((model.starts[:0], 0, 0)), model.ceiling, model.equal)
    add_columns(highs, model.entries, cost * _MAGNIFIED, model.upper)
    whole = np.flatnonzero(model.whole)
    checked(highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8)))
    if start is not None:
        highs.setSolution(len(model.starts), model.starts, model.taken(start))
    solutions: list[Floats] = []
    waiting = clock

    def improved(event: Any) -> None:
        nonlocal waiting
        solutions.append(np.array(event.data_out.mip_solution))
        waiting = clock.at_most(patience)

    highs.cbMipImprovingSolution += improved
    status, bound = "", -np.inf
    if run(highs, clock, lambda: waiting.over):
        status, info = highs.getModelStatus().name, highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            solutions.append(np.array(highs.getSolution().col_value))
        if status in ("kOptimal", "kTimeLimit", "kSolutionLimit") and np.isfinite(info.mip_dual_bound):
            bound = info.mip_dual_bound / _MAGNIFIED
    if status == "kInfeasible" and not solutions:
        return Outcome([], np.inf, finished=True)
    if not solutions:
        return Outcome([], bound, finished=False)
    schedules = [model.schedule(values) for values in solutions]
    return Outcome(schedules, bound, status == "kOptimal", float(solutions[-1] @ cost), solutions[-1])


def created(**options: object) -> Any:
    """A silent solver, still empty."""
    highs = highspy.Highs()
    for name, value in ({"output_flag": False, "threads": 1, "small_matrix_value": 1e-12} | options).items():
        # An older HiGHS ignores the options that it lacks, which only tune it.
        highs.setOptionValue(name, value)
    return highs


def add_rows(highs: Any, entries: Entries, ceiling: Floats, equal: Bools) -> None:
    """The entries count the new rows from 0."""
    # Beyond this HiGHS refuses a ceiling, and no row's entries can reach it.
    upper = np.where(np.isinf(ceiling), np.inf, ceiling.clip(-1e15, 1e15))
    checked(highs.addRows(len(upper), np.where(equal, upper, -np.inf), upper, *_packed(len(upper), *entries)))


def add_columns(highs: Any, entries: Entries, cost: Floats, upper: Floats) -> None:
    """The entries count the new columns from 0."""
    packed = _packed(len(cost), entries.column, entries.row, entries.value)
    checked(highs.addCols(len(cost), cost, np.zeros(len(cost)), upper, *packed))


def _packed(count: int, major: Ints, minor: Ints, value: Floats) -> tuple[int, Ints, Ints, Floats]:
    order = np.argsort(major, kind="stable")
    return len(order), np.searchsorted(major[order], np.arange(count)), minor[order], value[order]


def checked(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model")


def run(highs: Any, clock: Clock, enough: Callable[[], bool] = bool) -> bool:
    """Solve until the clock is over. False if HiGHS had to be left to wind down alone, and must not be asked again."""
    # The heuristics inside a MILP take a copy of this limit, and are deaf to the one below.
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.longest_wait + 0.1)
    worker = threading.Thread(target=highs.run, name="HiGHS")
    worker.start()
    try:
        while worker.is_alive() and not (clock.over or enough()):
            worker.join(_POLL_SECONDS)
    finally:
        # HiGHS reads its limit afresh in every phase, whereas presolve calls no callback.
        highs.setOptionValue("time_limit", 0.0)
    while worker.is_alive() and not clock.stop():
        worker.join(_POLL_SECONDS)
    worker.join(_GRACE_SECONDS)
    return not worker.is_alive()
