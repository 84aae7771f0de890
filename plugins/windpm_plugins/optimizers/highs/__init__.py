"""The exact optimizer."""

import attrs

from windpm_core import Optimizer, Problem, Run, hookimpl
from windpm_core.arrays import Ints

_USUAL_SECONDS = 40.0


@attrs.frozen(kw_only=True)
class Highs(Optimizer):
    """A MILP, solved by HiGHS in an epsilon-constraint sweep. Each plan comes with a proof or a gap.

    After the ends it seeks `points` plans between them, each to within `gap` of the front's range. By default that is
    40, or the whole front of a small problem. Without a `time_limit` it ends after 40 s of processor time at most,
    and after about 4 s on a small problem that has over a million schedules.
    """

    name = "highs"
    takes_batch_rules = False
    points: int | None = attrs.field(default=None, validator=attrs.validators.optional(attrs.validators.ge(1)))
    gap: float = attrs.field(default=0.001, validator=[attrs.validators.ge(0), attrs.validators.le(1)])

    def search(self, problem: Problem, run: Run) -> Ints:
        from windpm_core.engines.milp.clock import Clock
        from windpm_plugins.optimizers.highs.sweep import sweep

        run.restart_clock()
        limited = run.remaining < float("inf")
        clock = Clock.of(run.remaining if limited else _USUAL_SECONDS, run.should_stop, wall=limited)
        return sweep(problem, run, clock, self.points, self.gap)


@hookimpl
def windpm_register() -> list[type[Highs]]:
    return [Highs]
