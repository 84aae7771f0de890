"""Running HiGHS so that it can be stopped."""

import threading
from typing import Any

import attrs
import highspy
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.milp.clock import Clock
from windpm_core.milp.model import Model
from windpm_core.milp.program import Entries, Program

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.4
# Costs come in near 1. HiGHS takes differences below about 1e-7 for nothing, so they go in larger.
_MAGNIFIED = 1e4


@attrs.frozen
class Outcome:
    schedules: list[Ints]
    """Each better than the one before."""
    bound: float
    """No solution costs less. Infinity is a proof that there is none."""
    finished: bool


def solve(
    model: Model, cost: Floats, clock: Clock, *, start: Ints | None = None, gap: float = 0.0, **options: object
) -> Outcome:
    """Minimise to within the absolute `gap`. `options` are HiGHS's."""
    if not model.open.any(axis=1).all():
        return Outcome([], np.inf, finished=True)
    defaults = {"mip_rel_gap": 0.0, "mip_abs_gap": gap * _MAGNIFIED, "mip_feasibility_tolerance": 1e-8}
    highs = with_rows(model, **(defaults | options))
    add_columns(highs, model.entries, cost * _MAGNIFIED, model.upper)
    whole = np.flatnonzero(model.whole)
    checked(highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8)))
    if start is not None:
        highs.setSolution(len(model.starts), model.starts, model.taken(start))
    schedules: list[Ints] = []
    highs.cbMipImprovingSolution += lambda event: schedules.append(
        model.schedule(np.array(event.data_out.mip_solution))
    )
    if not run(highs, clock):
        return Outcome(list(schedules), -np.inf, finished=False)
    status, info = highs.getModelStatus().name, highs.getInfo()
    if status == "kInfeasible":
        return Outcome([], np.inf, finished=True)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        schedules.append(model.schedule(np.array(highs.getSolution().col_value)))
    bound = info.mip_dual_bound / _MAGNIFIED if status in ("kOptimal", "kTimeLimit") else -np.inf
    return Outcome(schedules, bound if np.isfinite(bound) else -np.inf, finished=status == "kOptimal")


def with_rows(program: Program, **options: object) -> Any:
    """A silent solver that holds the program's rows, still without columns."""
    highs = highspy.Highs()
    for name, value in ({"output_flag": False, "threads": 1, "small_matrix_value": 1e-12} | options).items():
        checked(highs.setOptionValue(name, value))
    # Beyond this HiGHS refuses a ceiling, and no row's entries can reach it.
    upper = np.where(np.isinf(program.ceiling), np.inf, program.ceiling.clip(-1e15, 1e15))
    nothing = np.zeros(0, dtype=np.int32)
    checked(highs.addRows(len(upper), np.where(program.equal, upper, -np.inf), upper, 0, nothing, nothing, np.zeros(0)))
    return highs


def add_columns(highs: Any, entries: Entries, cost: Floats, upper: Floats) -> None:
    """The entries count the new columns from 0."""
    order, count = np.argsort(entries.column, kind="stable"), len(cost)
    firsts = np.searchsorted(entries.column[order], np.arange(count))
    checked(
        highs.addCols(count, cost, np.zeros(count), upper, len(order), firsts, entries.row[order], entries.value[order])
    )


def checked(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model")


def run(highs: Any, clock: Clock) -> bool:
    """Solve until the clock is over. False if HiGHS had to be left to wind down alone, and must not be asked again."""
    # The heuristics inside a MILP take a copy of this limit, and are deaf to the one below.
    highs.setOptionValue("time_limit", highs.getRunTime() + 10 * clock.remaining + 0.1)
    worker = threading.Thread(target=highs.run, name="HiGHS")
    worker.start()
    try:
        while worker.is_alive() and not clock.over:
            worker.join(_POLL_SECONDS)
    finally:
        # HiGHS reads its limit afresh in every phase, whereas presolve calls no callback.
        highs.setOptionValue("time_limit", 0.0)
    while worker.is_alive() and not clock.stop():
        worker.join(_POLL_SECONDS)
    worker.join(_GRACE_SECONDS)
    return not worker.is_alive()
