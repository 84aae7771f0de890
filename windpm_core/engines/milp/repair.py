"""Improving a plan by small MILPs in which a few turbines start afresh."""

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp import solver
from windpm_core.engines.milp.clock import Clock
from windpm_core.engines.milp.model import Model, with_schedule
from windpm_core.engines.milp.objectives import Objectives, add_ceilings
from windpm_core.model.forms import Limit
from windpm_core.model.problem import Problem

_FEWEST, _MOST = 4, 10
_STARTS_EACH = 50


def repaired(
    problem: Problem,
    objectives: Objectives,
    schedule: Ints,
    goal: int,
    headroom: Floats,
    regret: Floats,
    clock: Clock,
    rng: np.random.Generator,
    *,
    kick: bool,
) -> Ints:
    """The best such change that raises no objective by more than its `headroom`. With `kick`, one turbine must move.

    The turbines that move are kept out of each other's curved periods, so that what each adds to a curve is exact.
    """
    farm = problem.farm
    down, curved = objectives.down(schedule), objectives.curved_periods
    freed = _apart(down & curved, rng)
    lost = (farm.matrix("power_mw") * down)[~freed].sum(axis=0)
    tables = objectives.marginal(lost)
    rank = regret.argsort(axis=1).argsort(axis=1)
    wanted = (rank < _STARTS_EACH) | np.isin(np.arange(farm.periods), schedule[freed])
    within = with_schedule(freed[:, None] & wanted, schedule)
    if kick:
        kicked = rng.choice(np.flatnonzero(freed))
        within[kicked, schedule[kicked]] = False
    model = Model(problem, within)
    model.add_limit(Limit("", np.where(curved, 1, np.inf), while_active=freed).fitted(farm))
    costs = (tables - np.take_along_axis(tables, schedule[None, :, None], 2))[:, model.open]
    add_ceilings(model, costs, headroom)
    outcome = solver.solve(model, costs[goal], clock, mip_max_nodes=20, **solver.BARE)
    return outcome.schedules[-1] if outcome.schedules else schedule


def _apart(down: Bools, rng: np.random.Generator) -> Bools:
    """Some turbines, no two of which are down together."""
    freed, taken = np.zeros(len(down), dtype=bool), np.zeros(down.shape[1], dtype=bool)
    count = rng.integers(_FEWEST, _MOST + 1)
    for i in rng.permutation(len(down)):
        if not (taken & down[i]).any():
            freed[i], taken = True, taken | down[i]
            if freed.sum() == count:
                break
    return freed
