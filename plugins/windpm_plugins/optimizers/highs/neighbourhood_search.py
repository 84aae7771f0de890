"""Large neighbourhood search (LNS): free a few turbines, fix the others, and solve that small MILP."""

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.frontier import Frontier, Subproblem
from windpm_core.engines.milp.linear_relaxation import LpSolution
from windpm_core.engines.milp.model import Model, with_schedule
from windpm_core.engines.milp.objectives import add_ceilings
from windpm_core.model.forms import Limit, Use
from windpm_core.model.plans import Schedules

_FEWEST_FREED, _MOST_FREED = 4, 10
_STARTS_PER_FREED_TURBINE = 50
_NODES = 20
_FAILURES_BEFORE_PERTURBING = 30
# The first temperature, as a share of the subproblem's optimality gap.
_TEMPERATURE = 0.03
# Only a prohibitive term changes a scaled objective by more, and HiGHS refuses huge coefficients.
_LARGEST_CHANGE = 1e4


def improve_incumbent(
    frontier: Frontier, subproblem: Subproblem, lp: LpSolution, budget: TimeBudget, gap: float, steps: int
) -> None:
    """Take up to `steps` steps of LNS from the incumbent, and archive every plan that is met.

    Once many steps have failed to improve, half of the steps force a turbine to move. A step that is worse by d is
    accepted with probability exp(-d / temperature), as in simulated annealing. The temperature falls linearly to 0.
    """
    goal, ceilings = subproblem
    schedule = frontier.incumbent(subproblem)
    if schedule is None:
        return
    point, failures = frontier.archive(schedule[None])[0], 0
    for step in range(steps):
        if budget.expired or frontier.is_solved(subproblem, gap):
            return
        perturb = failures >= _FAILURES_BEFORE_PERTURBING and bool(frontier.rng.integers(2))
        model, changes = _neighbourhood(frontier, schedule, lp, perturb=perturb)
        add_ceilings(model, changes, ceilings - point)
        outcome = solver.solve(model, changes[goal], budget, solver.NO_HEURISTICS | {"mip_max_nodes": _NODES})
        frontier.milp_solves += 1
        neighbour = outcome.schedules[-1] if outcome.schedules else schedule
        reached = frontier.archive(neighbour[None])[0]
        failures += reached[goal] >= point[goal]
        open_gap = frontier.upper_bound(subproblem) - frontier.lower_bound(subproblem)
        temperature = _TEMPERATURE * open_gap * (1 - step / steps)
        if reached[goal] <= point[goal] + temperature * frontier.rng.exponential():
            schedule, point = neighbour, reached


def _neighbourhood(frontier: Frontier, schedule: Ints, lp: LpSolution, *, perturb: bool) -> tuple[Model, Floats]:
    """The MILP in which a few random turbines may move. With `perturb`, one of them must.

    No two of them may be down together in a period with a nonlinear curve. Their effects on the objectives then add
    up exactly, so the MILP needs no envelopes.

    Returns:
        The model, and the change that each column makes to each scaled objective, of shape (objectives, columns).
    """
    farm = frontier.problem.farm
    down = Schedules.of(farm, schedule).active[0]
    nonlinear = np.isin(np.arange(farm.periods), [each.period for each in frontier.objectives.envelopes])
    freed = _disjoint_turbines(down & nonlinear, frontier.rng)
    # A freed turbine may take its starts of least reduced cost, or the start of any other freed turbine.
    rank = lp.reduced_costs.argsort(axis=1).argsort(axis=1)
    promising = (rank < _STARTS_PER_FREED_TURBINE) | np.isin(np.arange(farm.periods), schedule[freed])
    within = with_schedule(freed[:, None] & promising, schedule)
    if perturb:
        forced = frontier.rng.choice(np.flatnonzero(freed))
        within[forced, schedule[forced]] = False
    model = Model(frontier.problem, within)
    model.add_limit(Limit("", np.where(nonlinear, 1, np.inf), while_active=freed).fitted(farm))
    costs = _marginal_costs(frontier, (frontier.objectives.power * down)[~freed].sum(axis=0))
    changes = (costs - np.take_along_axis(costs, schedule[None, :, None], 2))[:, model.has_column]
    return model, changes.clip(-_LARGEST_CHANGE, _LARGEST_CHANGE)


def _disjoint_turbines(down: Bools, rng: np.random.Generator) -> Bools:
    """A mask of a few random turbines, no two of which share a period in `down`."""
    freed, occupied = np.zeros(len(down), dtype=bool), np.zeros(down.shape[1], dtype=bool)
    count = rng.integers(_FEWEST_FREED, _MOST_FREED + 1)
    for i in rng.permutation(len(down)):
        if not (occupied & down[i]).any():
            freed[i], occupied = True, occupied | down[i]
            if freed.sum() == count:
                break
    return freed


def _marginal_costs(frontier: Frontier, lost: Floats) -> Floats:
    """Shape (objectives, turbines, periods): the scaled cost of each start, if `lost` MW by period is lost already."""
    problem, objectives = frontier.problem, frontier.objectives
    tables = []
    for goal in problem.goals:
        rise = goal.curve(lost + objectives.power) - goal.curve(lost)
        tables.append(goal.by_start(problem.farm) + Use(while_active=rise).by_start(problem.farm))
    return np.asarray(np.array(tables) * (problem.signs / objectives.units)[:, None, None])
