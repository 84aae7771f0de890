"""The MILP optimizer.

`sweep` chooses the epsilon-constraint subproblems, with the help of `search_region`. `primal_search` solves each of
them, and `neighbourhood_search` improves its plan. The formulation and the bounds are in `windpm_core.engines.milp`.
"""

import attrs

from windpm_core import Optimizer, Problem, Run, hookimpl
from windpm_core.arrays import Ints

_DEFAULT_SECONDS = 40.0


@attrs.frozen(kw_only=True)
class Highs(Optimizer):
    """A MILP, solved by HiGHS in an epsilon-constraint sweep. Each plan comes with a proof or a gap.

    It first finds the best plan in each objective. It then fills the largest hole in the front, again and again, by
    optimising one objective under limits on the others. It works best on small problems and with linear objectives,
    and it cannot use black-box plugins.

    Without a `time_limit`, it stops after a fixed amount of processor time, and may leave holes in the front. Give a
    `time_limit` to let it search for longer.

    Args:
        points: How many holes to fill between the ends of the front. Without it, a small problem gets its complete
            front if time allows, and a larger one gets a few dozen plans.
        gap: The optimality gap at which a plan between the ends is good enough, as a share of the front's range in
            the objective that is being optimised. The ends, and all plans of a small problem, aim for a gap of 0.
    """

    name = "highs"
    takes_jobs = True
    takes_batch_rules = False
    points: int | None = attrs.field(default=None, validator=attrs.validators.optional(attrs.validators.ge(1)))
    gap: float = attrs.field(default=0.001, validator=[attrs.validators.ge(0), attrs.validators.le(1)])

    def search(self, problem: Problem, run: Run) -> Ints:
        from windpm_core.engines.milp.budget import TimeBudget
        from windpm_plugins.optimizers.highs.sweep import sweep

        run.restart_clock()
        limited = run.remaining < float("inf")
        budget = TimeBudget.of(run.remaining if limited else _DEFAULT_SECONDS, run.should_stop, wall=limited)
        return sweep(problem, run, budget, self.points, self.gap)


@hookimpl
def windpm_register() -> list[type[Highs]]:
    return [Highs]
