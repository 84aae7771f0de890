"""The default optimizer."""

import attrs

from windpm_core import Optimizer, Problem, Run, hookimpl
from windpm_core.arrays import Ints


@attrs.frozen(kw_only=True)
class Anneal(Optimizer):
    """Compiled multi-objective simulated annealing on all cores.

    Its work follows the problem's size, times `effort`, so one seed gives one front on any number of cores.
    The front is thinned evenly to at most `max_plans`.
    """

    name = "anneal"
    effort: float = attrs.field(default=1.0, validator=[attrs.validators.gt(0), attrs.validators.le(1e6)])
    max_plans: int = attrs.field(default=1000, validator=attrs.validators.ge(10))

    def search(self, problem: Problem, run: Run) -> Ints:
        from windpm_plugins.optimizers.anneal.search import search

        return search(problem, run, self.effort, self.max_plans)


@hookimpl
def windpm_register() -> list[type[Anneal]]:
    return [Anneal]
