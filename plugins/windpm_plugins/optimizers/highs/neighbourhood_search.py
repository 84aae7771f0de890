"""Large neighbourhood search (LNS): free a few jobs, fix the others, and solve that small MILP."""

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.frontier import Frontier, Subproblem
from windpm_core.engines.milp.lagrangian import LpSolution
from windpm_core.engines.milp.model import Model, with_schedule
from windpm_core.engines.milp.objectives import add_ceilings
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import Limit, Use
from windpm_core.model.groups import Groups
from windpm_core.model.plans import Schedules

_FEWEST_FREED, _MOST_FREED = 4, 10
_STARTS_PER_FREED_JOB = 50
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

    Once many steps have failed to improve, half of the steps force a job to move. A step that is worse by d is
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
        model, changes, base = _neighbourhood(frontier, schedule, point, lp, perturb=perturb)
        add_ceilings(model, changes, ceilings - base)
        outcome = solver.solve(model, changes[goal], budget, solver.NO_HEURISTICS | {"mip_max_nodes": _NODES})
        frontier.milp_solves += 1
        neighbour = outcome.schedules[-1] if outcome.schedules else schedule
        reached = frontier.archive(neighbour[None])[0]
        failures += reached[goal] >= point[goal]
        open_gap = frontier.upper_bound(subproblem) - frontier.lower_bound(subproblem)
        temperature = _TEMPERATURE * open_gap * (1 - step / steps)
        if reached[goal] <= point[goal] + temperature * frontier.rng.exponential():
            schedule, point = neighbour, reached


def _neighbourhood(
    frontier: Frontier, schedule: Ints, point: Floats, lp: LpSolution, *, perturb: bool
) -> tuple[Model, Floats, Floats]:
    """The MILP in which a few random jobs may move. With `perturb`, one of them must.

    No two of them may be under way together in a period with a nonlinear curve. Their effects on the objectives then
    add up, so the MILP needs no envelopes. Only what two of them come to share is counted twice, so where all
    objectives are linear, the model's own costs serve instead.

    Returns:
        The model; what each column adds to each scaled objective, of shape (objectives, columns); and the point that
        this is added to. `point` is the schedule's.
    """
    farm = frontier.problem.farm
    down = Schedules.of(farm, schedule).active[0]
    nonlinear = np.isin(np.arange(farm.periods), [each.period for each in frontier.objectives.envelopes])
    freed = _disjoint_jobs(down & nonlinear, frontier.problem.groups, frontier.rng)
    # A freed job may take its starts of least reduced cost, or the start of any other freed job.
    rank = lp.reduced_costs.argsort(axis=1).argsort(axis=1)
    promising = (rank < _STARTS_PER_FREED_JOB) | np.isin(np.arange(farm.periods), schedule[freed])
    within = with_schedule(freed[:, None] & promising, schedule)
    if perturb:
        forced = frontier.rng.choice(np.flatnonzero(freed))
        within[forced, schedule[forced]] = False
    model = Model(frontier.problem, within)
    model.add_limit(Limit("", np.where(nonlinear, 1, np.inf), while_active=freed).fitted(farm))
    if not frontier.objectives.envelopes and frontier.problem.groups:
        return model, frontier.objectives.linear_costs(model), 0 * point
    job, start = np.nonzero(with_schedule(model.has_column, schedule) & freed[:, None])
    costs = np.zeros((len(frontier.problem.goals), *farm.shape))
    costs[:, job, start] = _marginal_costs(frontier, schedule, freed, job, start)
    changes = costs - np.take_along_axis(costs, schedule[None, :, None], 2)
    return model, np.array([model.by_column(table) for table in changes]).clip(-_LARGEST_CHANGE, _LARGEST_CHANGE), point


def _disjoint_jobs(down: Bools, groups: Groups, rng: np.random.Generator) -> Bools:
    """A mask of a few random jobs, no two of which share a period in `down`. Each brings a group's others along."""
    freed, occupied = np.zeros(len(down), dtype=bool), np.zeros(down.shape[1], dtype=bool)
    count = rng.integers(_FEWEST_FREED, _MOST_FREED + 1)
    order = rng.permutation(len(down))
    if groups:
        mates = [groups.members[rng.choice(own)] if len(own := groups.of_job(i)) else [i] for i in order[:count]]
        order = np.concatenate([*(rng.permutation(own) for own in mates), order])
    for i in order:
        if not (freed[i] or (occupied & down[i]).any()):
            freed[i], occupied = True, occupied | down[i]
            if freed.sum() == count:
                break
    return freed


def _marginal_costs(frontier: Frontier, schedule: Ints, freed: Bools, job: Ints, start: Ints) -> Floats:
    """Shape (objectives, starts): the scaled cost of some starts of freed jobs, beside the jobs that stay."""
    problem, farm, fixed = frontier.problem, frontier.problem.farm, np.flatnonzero(~freed)
    rest = Footprint.of_outages((1, farm.periods), 0 * fixed, fixed, schedule[fixed], farm.ends[fixed, schedule[fixed]])
    each = Footprint.of_outages((len(job), farm.periods), np.arange(len(job)), job, start, farm.ends[job, start])
    unpaid, paid = np.ones((len(problem.groups), farm.periods)), rest.of_groups(problem.groups)
    unpaid[paid.job, paid.period] = 0

    def added(form: Use) -> Floats:
        return (form if form.while_any is None else attrs.evolve(form, while_any=form.while_any * unpaid)).load(each)

    costs = np.zeros((len(problem.goals), len(job)))
    for own, goal in zip(costs, problem.goals, strict=True):
        own += sum(added(form).sum(axis=1) for form in goal.start_values)
        for form in goal.curves:
            load = form.load(rest)
            own += (goal.curve(load + added(form), [form]) - goal.curve(load, [form])).sum(axis=1)
    return np.asarray(costs * (problem.signs / frontier.objectives.units)[:, None])
