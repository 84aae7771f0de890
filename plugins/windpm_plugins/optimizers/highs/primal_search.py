"""The search for the best plan of one epsilon-constraint subproblem."""

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.frontier import SMALL_UP_TO, Frontier, Subproblem
from windpm_core.engines.milp.lagrangian import LpSolution
from windpm_core.engines.milp.model import Model
from windpm_core.model.footprint import Footprint
from windpm_core.model.plans import Schedules
from windpm_plugins.optimizers.highs.neighbourhood_search import improve_incumbent

_CORE_STARTS_PER_JOB = 4
# The size and the node limit of the MILP that has fractional starts.
_RELAXED_STARTS_PER_JOB = 10
_RELAXED_NODES = 200
_MORE_STEPS_IF_SLOW = 10


def minimise(frontier: Frontier, subproblem: Subproblem, budget: TimeBudget, gap: float, lns_steps: int) -> bool:
    """Seek the best plan of a subproblem. Every plan and bound that is found goes into the frontier.

    The LP comes first. A small or linear subproblem is then solved exactly, and any other by a heuristic. Large
    neighbourhood search (LNS) goes on from there while a gap remains.

    Args:
        frontier: The plans and bounds so far.
        subproblem: What to minimise.
        budget: When to stop at the latest.
        gap: The absolute, scaled optimality gap at which to stop.
        lns_steps: The most steps of LNS.

    Returns:
        Whether the subproblem is proven infeasible, or solved to within `gap`.
    """
    goal, ceilings = subproblem
    lp = frontier.bound_by_lp(subproblem, budget.share(0.3 if frontier.lp.is_slow else 0.7))
    nonlinear = any(each.goal == goal or ceilings[each.goal] < np.inf for each in frontier.objectives.envelopes)
    if frontier.lp.is_slow and frontier.large:
        lns_steps *= _MORE_STEPS_IF_SLOW  # Branch and bound would stall in its root LP, so LNS gets its time.
    elif frontier.is_small(subproblem) or not nonlinear:
        _solve_growing_core(frontier, subproblem, lp, budget.share(0.8), gap)
    elif not frontier.is_solved(subproblem, gap):
        _relax_and_round(frontier, subproblem, lp, budget.share(0.8), gap)
    if frontier.incumbent(subproblem) is None:  # An infinite gap stops at the first feasible plan.
        _solve_growing_core(frontier, subproblem, lp, budget, np.inf)
    improve_incumbent(frontier, subproblem, lp, budget, gap, lns_steps)
    return frontier.is_solved(subproblem, gap)


def _solve_growing_core(
    frontier: Frontier, subproblem: Subproblem, lp: LpSolution, budget: TimeBudget, gap: float
) -> None:
    """Solve the core problem, over the starts of least reduced cost, and enlarge the core until the gap is closed."""
    count = max(_CORE_STARTS_PER_JOB * len(frontier.problem.farm.jobs), SMALL_UP_TO)
    excluded: list[Ints] = []
    small, possible = frontier.is_small(subproblem), frontier.objectives.starts_within(subproblem.ceilings)
    options = solver.NO_HEURISTICS if small or (frontier.lp.is_slow and frontier.large) else solver.LIGHT_SETUP
    while not (budget.expired or frontier.is_solved(subproblem, gap)):
        core = possible if small else possible & lp.best_starts(count)
        unrestricted = bool((core == possible).all())
        outcome = frontier.solve_restricted(subproblem, lp, core, budget, options, gap=gap, excluded=excluded)
        if not outcome.finished or (unrestricted and not outcome.schedules):
            return
        count *= 3
        if outcome.schedules and not frontier.is_solved(subproblem, gap):
            # The MILP may prefer this schedule only because an envelope is too low there, or because of a tolerance.
            # It has been evaluated exactly by now, so it can safely be cut off.
            _refine_envelopes(frontier, outcome.schedules[-1], split=small)
            if unrestricted:
                excluded.append(outcome.schedules[-1])


def _refine_envelopes(frontier: Frontier, schedule: Ints, *, split: bool) -> None:
    """Raise each envelope towards its curve, at the load that this schedule has in that period."""
    footprint = Footprint.of_schedules(Schedules.of(frontier.problem.farm, schedule))
    for form, envelopes in frontier.objectives.envelopes_by_form().items():
        load = form.load(footprint)[0]
        for envelope in envelopes:
            envelope.refine(load[envelope.period], split=split)


def _relax_and_round(
    frontier: Frontier, subproblem: Subproblem, lp: LpSolution, budget: TimeBudget, gap: float
) -> None:
    """A heuristic for nonlinear objectives.

    A solution with fractional starts decides what load each period should have. The curves are linearised at
    those loads, and the root node of a small MILP then looks for integer starts near the fractional ones.
    """
    jobs = len(frontier.problem.farm.jobs)
    fractions = _fractional_starts(frontier, subproblem, lp, budget, gap)
    # On a large farm, only the jobs that are split between starts get further starts to choose from.
    undecided = fractions.max(axis=1, keepdims=True) < 0.99
    further = lp.best_starts(_CORE_STARTS_PER_JOB * jobs) & (undecided | (not frontier.large))
    model = frontier.restricted_model(subproblem, (fractions > 1e-6) | further)
    costs = _linearised(frontier, model, fractions)
    frontier.solve_model(subproblem, model, costs, budget, solver.LIGHT_SETUP | {"mip_max_nodes": 1}, gap=gap)


def _fractional_starts(
    frontier: Frontier, subproblem: Subproblem, lp: LpSolution, budget: TimeBudget, gap: float
) -> Floats:
    """The LP's starts or, for a non-convex objective, those of a MILP that branches only on the envelopes' pieces."""
    non_convex = any(each.is_split and each.goal == subproblem.goal for each in frontier.objectives.envelopes)
    if frontier.large or not non_convex:
        return lp.fractions
    within = lp.best_starts(_RELAXED_STARTS_PER_JOB * len(frontier.problem.farm.jobs))
    options = solver.NO_HEURISTICS | {"mip_max_nodes": _RELAXED_NODES}
    outcome = frontier.solve_restricted(
        subproblem, lp, within, budget.share(0.6), options, gap=gap, integer_starts=False
    )
    return lp.fractions if outcome.fractions is None else outcome.fractions


def _linearised(frontier: Frontier, model: Model, fractions: Floats) -> Floats:
    """A model's costs when each curve is replaced by its slope at the load of fractional starts. They give no bound."""
    whole, periods, costs = frontier.model, model.farm.periods, frontier.objectives.linear_costs(model)
    values = whole.completed(fractions[whole.has_column])
    for form, envelopes in frontier.objectives.envelopes_by_form().items():
        period, column, amount = whole.use(form)
        load = np.bincount(period, amount * values[column], periods)
        steps = np.bincount(period, np.abs(amount), periods) / np.bincount(period, amount != 0, periods).clip(1)
        slopes = np.zeros(periods)
        for each in envelopes:
            slopes[each.period] = each.slope(load[each.period], steps[each.period])
        costs[envelopes[0].goal] += model.priced(form, slopes)
    return costs
