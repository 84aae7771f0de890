"""The calls to HiGHS. It runs in a thread, so that a time budget or Ctrl-C can stop it."""

import threading
from collections.abc import Callable
from typing import Any

import attrs
import highspy
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.model import Model
from windpm_core.engines.milp.program import Entries, joined

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.4
# Our costs are near 1, and HiGHS treats differences below about 1e-7 as zero. Scaling the costs up gains precision.
_COST_SCALE = 1e4
# With coefficients near its tolerances, HiGHS can cut off feasible solutions, and then proves too much.
# Its presolve does so first.
_SMALLEST_COEFFICIENT, _SMALLEST_TO_PRESOLVE = 1e-7, 1e-6

Options = dict[str, Any]
"""Options of HiGHS, by its own names."""

LIGHT_SETUP: Options = {
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 1,
    "mip_pool_soft_limit": 1,
}
"""For many quick MILPs in a row, where restarts, cuts and strong branching cost more time than they save."""
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
NO_HEURISTICS: Options = LIGHT_SETUP | {f"mip_heuristic_run_{name}": False for name in _HEURISTICS}
"""The same, and without HiGHS's costly primal heuristics."""


@attrs.frozen
class Outcome:
    """What one MILP solve found and proved.

    Attributes:
        schedules: The solutions in the order found, so the last is the best.
        bound: The dual bound: no solution costs less. Infinity proves that the MILP is infeasible.
        finished: Whether HiGHS reached the requested gap or proved infeasibility.
        cost: The cost of the best solution.
        fractions: Shape (jobs, periods): the start columns b of the best solution. They can be fractional only
            if the model does not require them to be integer.
    """

    schedules: list[Ints]
    bound: float
    finished: bool
    cost: float = np.inf
    fractions: Floats | None = None


def solve(
    model: Model,
    cost: Floats,
    budget: TimeBudget,
    options: Options,
    *,
    start: Ints | None = None,
    gap: float = 0.0,
    patience: float = np.inf,
) -> Outcome:
    """Minimise `cost` over the model by branch and bound.

    Args:
        model: The columns and rows.
        cost: The cost of each column.
        budget: When to stop at the latest.
        options: Options of HiGHS, which override the defaults.
        start: A schedule for a warm start.
        gap: The absolute optimality gap at which to stop.
        patience: Stop this many seconds after the last improving solution.
    """
    if not model.has_column.any(axis=1).all():
        return Outcome([], np.inf, finished=True)
    if budget.expired:
        return Outcome([], -np.inf, finished=False)
    defaults: Options = {"mip_rel_gap": 0.0, "mip_abs_gap": gap * _COST_SCALE, "mip_feasibility_tolerance": 1e-8}
    if np.abs(model.entries.value).min() < _SMALLEST_TO_PRESOLVE:
        defaults["presolve"] = "off"
    highs = new_highs(defaults | options)
    _load(highs, model, cost, start)
    solutions, status, bound = _branch_and_bound(highs, budget, patience)
    if status == "kInfeasible" and not solutions:
        return Outcome([], np.inf, finished=True)
    if not solutions:
        return Outcome([], bound, finished=False)
    schedules, best = [model.decode(values) for values in solutions], solutions[-1]
    return Outcome(schedules, bound, status == "kOptimal", float(best @ cost), model.by_start(best, 0))


def _load(highs: Any, model: Model, cost: Floats, start: Ints | None) -> None:
    """Pass the model and the warm start to HiGHS. The rows go in empty, and the columns bring the coefficients."""
    entries, lower, upper = model.coarsened(_SMALLEST_COEFFICIENT)
    add_rows(highs, joined((model.starts[:0], 0, 0)), lower, upper)
    add_columns(highs, entries, cost * _COST_SCALE, model.upper)
    integer = np.flatnonzero(model.integer)
    check(highs.changeColsIntegrality(len(integer), integer, np.ones(len(integer), dtype=np.uint8)))
    if start is not None:
        highs.setSolution(len(model.starts), model.starts, model.encode(start))


def _branch_and_bound(highs: Any, budget: TimeBudget, patience: float) -> tuple[list[Floats], str, float]:
    """Run the loaded MILP. Returns the solutions in the order found, HiGHS's status and the dual bound."""
    solutions: list[Floats] = []
    until_stalled = budget

    def on_improvement(event: Any) -> None:
        nonlocal until_stalled
        solutions.append(np.array(event.data_out.mip_solution))
        until_stalled = budget.at_most(patience)

    highs.cbMipImprovingSolution += on_improvement
    if not run(highs, budget, lambda: until_stalled.expired):
        return solutions, "", -np.inf
    status, info = highs.getModelStatus().name, highs.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        solutions.append(np.array(highs.getSolution().col_value))
    has_bound = status in ("kOptimal", "kTimeLimit", "kSolutionLimit") and np.isfinite(info.mip_dual_bound)
    return solutions, status, info.mip_dual_bound / _COST_SCALE if has_bound else -np.inf


def new_highs(options: Options) -> Any:
    """An empty instance of HiGHS that prints nothing and uses one thread."""
    highs = highspy.Highs()
    for name, value in ({"output_flag": False, "threads": 1, "small_matrix_value": 1e-12} | options).items():
        # The status is not checked: an older HiGHS lacks some of the options, and those only affect its speed.
        highs.setOptionValue(name, value)
    return highs


def add_rows(highs: Any, entries: Entries, lower: Floats, upper: Floats) -> None:
    """Add rows to HiGHS. `entries` counts the new rows from 0."""
    # HiGHS refuses a larger right-hand side. No row can reach this value, so clipping changes nothing.
    lower, upper = (np.where(np.isinf(side), side, side.clip(-1e15, 1e15)) for side in (lower, upper))
    check(highs.addRows(len(upper), lower, upper, *_compressed(len(upper), *entries)))


def add_columns(highs: Any, entries: Entries, cost: Floats, upper: Floats) -> None:
    """Add columns to HiGHS. `entries` counts the new columns from 0."""
    compressed = _compressed(len(cost), entries.column, entries.row, entries.value)
    check(highs.addCols(len(cost), cost, np.zeros(len(cost)), upper, *compressed))


def _compressed(count: int, major: Ints, minor: Ints, value: Floats) -> tuple[int, Ints, Ints, Floats]:
    """The compressed sparse format (CSR or CSC) that HiGHS takes: number of entries, offsets, indices and values."""
    order = np.argsort(major, kind="stable")
    return len(order), np.searchsorted(major[order], np.arange(count)), minor[order], value[order]


def check(status: Any) -> None:
    """Raise an error if a call to HiGHS failed."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model")


def run(highs: Any, budget: TimeBudget, stalled: Callable[[], bool] = lambda: False) -> bool:
    """Run HiGHS until it ends, the budget expires or `stalled` returns True.

    Returns:
        False if the user asked to stop and HiGHS is still running. The instance must then not be used again.
    """
    # The sub-MILPs of HiGHS's heuristics copy this limit, so they do not see the change to 0 below.
    highs.setOptionValue("time_limit", highs.getRunTime() + budget.max_wall_seconds + 0.1)
    worker = threading.Thread(target=highs.run, name="HiGHS")
    worker.start()
    try:
        while worker.is_alive() and not (budget.expired or stalled()):
            worker.join(_POLL_SECONDS)
    finally:
        # A limit of 0 stops HiGHS in every phase. An interrupt callback would not be called during presolve.
        highs.setOptionValue("time_limit", 0.0)
    while worker.is_alive() and not budget.stop():
        worker.join(_POLL_SECONDS)
    worker.join(_GRACE_SECONDS)
    return not worker.is_alive()
