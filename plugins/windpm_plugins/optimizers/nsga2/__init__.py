"""What the two NSGA-II plugins share: the paper's settings, and everything but the breeding."""

from abc import abstractmethod
from collections.abc import Callable, Iterator

import attrs
from attrs.validators import ge, le

from windpm_core import Optimizer, Problem, Run
from windpm_core.arrays import Floats, Ints
from windpm_plugins.optimizers.nsga2.first_population import first_population
from windpm_plugins.optimizers.nsga2.pool import GenePool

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
        pool = GenePool(problem, run, self.avoid_repeats)
        run.report("building a first population", 0)
        first = pool.encoded(first_population(problem, pool.allowed, self.population, run))
        for generation, _ in enumerate(breed(self, pool, first), 1):
            run.effort["generations"] = run.effort.get("generations", 0) + 1
            run.offer(pool.best)
            spent = run.elapsed / self.time_limit if self.time_limit else 0
            run.report("breeding", min(max(generation / self.generations, spent), 1))
            if generation == self.generations or run.should_stop() or pool.exhausted:
                break
        return pool.best
