"""Whether a set of rules can be kept, and which of them conflict if not."""

from collections.abc import Callable, Sequence

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.list_scheduling import is_campaign, list_schedule
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.linear_relaxation import relaxation_of
from windpm_core.engines.milp.model import LARGE_FROM, Model, with_schedule
from windpm_core.engines.quick_checks import quick_checks
from windpm_core.model.farm import Farm
from windpm_core.model.forms import Use
from windpm_core.model.problem import Problem
from windpm_core.model.rules import Rules, without

_MOST_TRIES = 50


def seek_feasible(problem: Problem, budget: TimeBudget, rng: np.random.Generator) -> tuple[Ints, bool]:
    """Enumerate solutions of the MILP by no-good cuts, until one also keeps the black-box rules.

    Returns:
        The schedules tried, of which only the last can be feasible; and whether it is proven that there are no more.
    """
    tried: list[Ints] = []
    exhausted = False
    while len(tried) < _MOST_TRIES:
        outcome = _any_solution(problem, budget, rng, excluded=tried)
        if not outcome.schedules:
            exhausted = outcome.bound == np.inf
            break
        tried.append(outcome.schedules[-1])
        if budget.expired or problem.evaluate(tried[-1]).feasible[0]:
            break
    return np.array(tried, dtype=np.int64).reshape(-1, len(problem.farm.jobs)), exhausted


def deletion_filter(problem: Problem, plugins: list[str], budget: TimeBudget) -> list[str]:
    """Reduce an infeasible set of plugins to an irreducible infeasible subset (IIS).

    Each plugin is left out in turn, and stays out if the rest is still proven infeasible. If time runs out, the
    subset is still infeasible but may not be irreducible.
    """
    deleted: list[str] = []
    rng = np.random.default_rng(0)
    # A first pass with the quick checks takes almost no time, and makes the MILPs of the second pass smaller.
    for plugin in reversed(plugins):
        if quick_checks(without(problem, [*deleted, plugin])):
            deleted.append(plugin)
    rest = [plugin for plugin in reversed(plugins) if plugin not in deleted]
    for done, plugin in enumerate(rest):
        rules, share = without(problem, [*deleted, plugin]), budget.share(min(2 / (len(rest) - done), 1))
        if not budget.expired and _any_solution(rules, share, rng).bound == np.inf:
            deleted.append(plugin)
    return [plugin for plugin in plugins if plugin not in deleted]


def tractable(rules: Rules, estimate: Callable[[Use, Farm], Use]) -> Rules:
    """The rules, or if they are large and have groups, rules without groups that HiGHS can solve in their place.

    With `Use.at_least`, they allow every plan that the rules allow. With `Use.at_most`, they allow no other.
    """
    if not rules.groups or rules.allowed.sum() <= LARGE_FROM:
        return rules
    uses = (estimate(form, rules.farm) for form in (*rules.limits, *rules.totals))
    return Rules(rules.farm, [*rules.windows, *uses, *rules.orders])


def _any_solution(
    rules: Rules, budget: TimeBudget, rng: np.random.Generator, excluded: Sequence[Ints] = ()
) -> solver.Outcome:
    """Find one schedule that keeps the rules and is not `excluded`, or prove that there is none."""
    if not rules.allowed.any(axis=1).all():
        return solver.Outcome([], np.inf, finished=True)
    if is_campaign(rules.farm) and not excluded and (found := list_schedule(rules)):
        return solver.Outcome([found[1]], -np.inf, finished=False)
    if (looser := tractable(rules, Use.at_least)) is not rules:
        outcome = _any_solution(looser, budget.share(0.6), rng, excluded)
        if outcome.bound == np.inf:
            return outcome
        return attrs.evolve(_any_solution(tractable(rules, Use.at_most), budget, rng, excluded), bound=-np.inf)
    # Random costs make each solution differ from the last, and keep the LP from stalling on ties.
    # A schedule costs less than 1 in all, so a gap of 1 stops HiGHS at its first solution.
    cost = rng.random(rules.farm.shape) / len(rules.farm.jobs)

    def build(within: Bools | None) -> tuple[Model, Floats]:
        model = Model(rules, within)
        for schedule in excluded:
            model.exclude(schedule)
        return model, model.by_column(cost)

    return solve_at_any_size(build, budget, {"random_seed": int(rng.integers(2**31 - 1))}, gap=1.0)


def solve_at_any_size(
    build: Callable[[Bools | None], tuple[Model, Floats]],
    budget: TimeBudget,
    options: solver.Options,
    *,
    start: Ints | None = None,
    gap: float = 0.0,
    patience: float = np.inf,
) -> solver.Outcome:
    """Like `solver.solve`, but a large model is restricted to its starts of least reduced cost.

    Their number grows until there is a solution. `build` makes the model and its costs for a mask of starts, or for
    all starts if it is given None.
    """
    model, cost = build(None)
    if len(model.starts) <= LARGE_FROM:
        return solver.solve(model, cost, budget, options, start=start, gap=gap, patience=patience)
    lp = relaxation_of(model, None if start is None else start[None]).minimise(cost, budget.share(0.6))
    count = 3 * len(model.farm.jobs)
    while lp.bound < np.inf and not budget.expired:
        within = lp.best_starts(count)
        restricted, cost = build(with_schedule(within, start))
        outcome = solver.solve(restricted, cost, budget, options, start=start, gap=gap, patience=patience)
        if outcome.schedules or within.sum() == len(model.starts):
            return outcome
        count *= 3
    return solver.Outcome([], lp.bound, finished=False)
