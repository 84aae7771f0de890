"""What the two NSGA-II plugins share: the paper's settings, and everything but the breeding."""

from abc import abstractmethod
from collections.abc import Callable, Iterator

import attrs
import numpy as np
from attrs.validators import ge, le

from windpm_core import Optimizer, Problem, Run
from windpm_core.arrays import Floats, Ints
from windpm_plugins.optimizers.nsga2.first_population import first_population
from windpm_plugins.optimizers.nsga2.pool import GenePool
from windpm_plugins.optimizers.prohibitive import without_prohibitive_starts

_SHARE_WITHOUT_PROHIBITIVE = 0.8

Breeder = Callable[["NSGA2", GenePool, Floats], Iterator[None]]
"""Runs a library from a first population of genes, and yields after each generation, the first included."""


@attrs.frozen(kw_only=True)
class NSGA2(Optimizer):
    """The base of both NSGA-II plugins. Its defaults are the paper's settings.

    Args:
        population: How many schedules each generation has.
        generations: How many generations to run, the first included.
        crossover_probability: The chance that a pair of parents is crossed, by simulated binary crossover.
        crossover_index: The crossover's distribution index. A larger one keeps children nearer to their parents.
        mutation_probability: The chance that each gene is changed, by polynomial mutation.
        mutation_index: The mutation's distribution index. A larger one makes smaller changes.
        avoid_repeats: If a child repeats an earlier schedule, draw one of its genes again.
    """

    population: int = attrs.field(default=100, validator=[ge(2), le(10_000)])
    generations: int = attrs.field(default=5000, validator=ge(1))
    crossover_probability: float = attrs.field(default=0.54, validator=[ge(0), le(1)])
    crossover_index: float = attrs.field(default=20.0, validator=ge(0))
    mutation_probability: float = attrs.field(default=0.06, validator=[ge(0), le(1)])
    mutation_index: float = attrs.field(default=20.0, validator=ge(0))
    avoid_repeats: bool = True

    @abstractmethod
    def breeder(self) -> Breeder:
        """Import the library, and return the function that runs it."""

    def search(self, problem: Problem, run: Run) -> Ints:
        breed = self.breeder()
        if "evaluations" not in run.effort:  # A second search in one run gets no second time limit.
            run.restart_clock()
        if narrowed := without_prohibitive_starts(problem):
            best, done = self._evolve(breed, narrowed, run, 0, _SHARE_WITHOUT_PROHIBITIVE)
            if done == self.generations or run.should_stop():
                return best
            run.initial = best
            return np.vstack([best, self._evolve(breed, problem, run, done, 1.0)[0]])
        return self._evolve(breed, problem, run, 0, 1.0)[0]

    def _evolve(self, breed: Breeder, problem: Problem, run: Run, done: int, share: float) -> tuple[Ints, int]:
        """Go on from `done` generations until this share of the work is done. Returns the best, and the new count."""
        pool = GenePool(problem, run, self.avoid_repeats)
        run.report("building a first population", done / self.generations)
        first = pool.encoded(first_population(problem, pool.allowed, self.population, run))
        for _ in breed(self, pool, first):
            done += 1
            run.effort["generations"] = run.effort.get("generations", 0) + 1
            run.offer(pool.best)
            spent = max(done / self.generations, run.elapsed / self.time_limit if self.time_limit else 0)
            run.report("breeding", min(spent, 1))
            if run.should_stop() or spent >= share or pool.exhausted:
                break
        return pool.best, done
