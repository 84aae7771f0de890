"""The default optimizer."""

import itertools
import math

import attrs
import numpy as np

from windpm_core import Optimizer, Problem, Run, hookimpl
from windpm_core.arrays import Ints
from windpm_plugins.optimizers.anneal.archive import best_of
from windpm_plugins.optimizers.prohibitive import without_prohibitive_starts

_FEW_SCHEDULES = 20_000


@attrs.frozen(kw_only=True)
class Anneal(Optimizer):
    """Compiled multi-objective simulated annealing on all cores.

    The amount of work follows the problem's size, not the clock, so one seed gives one front on any number of cores.

    Args:
        effort: A factor on the amount of work. 2 searches about twice as long.
        max_plans: The search keeps at most this many plans, spread evenly over the front.
    """

    name = "anneal"
    takes_jobs = True
    effort: float = attrs.field(default=1.0, validator=[attrs.validators.gt(0), attrs.validators.le(1e6)])
    max_plans: int = attrs.field(default=1000, validator=attrs.validators.ge(10))

    def search(self, problem: Problem, run: Run) -> Ints:
        if narrowed := without_prohibitive_starts(problem):
            found = self._front(narrowed, run, self.max_plans // 2)
            if run.should_stop():
                return found
            if problem.evaluate(found).feasible.any():
                return np.vstack([found, self._front(problem, run, self.max_plans - len(found))])
        return self._front(problem, run, self.max_plans)

    def _front(self, problem: Problem, run: Run, capacity: int) -> Ints:
        options = [np.flatnonzero(allowed) for allowed in problem.allowed]
        if math.prod(map(len, options)) <= _FEW_SCHEDULES / max(len(options) / 10, 1):
            # Complete enumeration is then quicker than loading the compiled code, and misses nothing.
            every = np.array(list(itertools.product(*options)), dtype=np.int64).reshape(-1, len(options))
            run.effort["evaluations"] = run.effort.get("evaluations", 0) + len(every)
            return best_of(problem, every, capacity)

        from windpm_plugins.optimizers.anneal import black_box, rounds

        search = black_box.search if problem.black_boxes else rounds.search
        return search(problem, run, self.effort, capacity)


@hookimpl
def windpm_register() -> list[type[Anneal]]:
    return [Anneal]
