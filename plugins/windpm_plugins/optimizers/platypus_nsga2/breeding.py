"""Platypus's NSGA-II, a generation at a time."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import platypus

from windpm_core.arrays import Floats
from windpm_plugins.optimizers.nsga2 import NSGA2
from windpm_plugins.optimizers.nsga2.pool import GenePool

_ONE_AT_A_TIME = threading.Lock()


def breed(settings: NSGA2, pool: GenePool, first: Floats) -> Iterator[None]:
    space = platypus.Problem(len(pool.choices), len(pool.problem.goals), 1)
    space.types[:] = [platypus.Real(0, choices) for choices in pool.choices.tolist()]
    algorithm = platypus.NSGAII(
        space,
        settings.population,
        generator=platypus.InjectedPopulation([_Individual(space, genes) for genes in first.tolist()]),
        selector=platypus.TournamentSelector(2, _RankAndCrowding()),
        variator=platypus.GAOperator(
            _Crossover(settings.crossover_probability, settings.crossover_index),
            # An integer would be divided by the number of genes.
            platypus.PM(float(settings.mutation_probability), settings.mutation_index),
        ),
        evaluator=_BatchEvaluator(pool),
    )
    generator = random.Random(int(pool.rng.integers(2**63)))
    algorithm.initialize()
    platypus.nondominated_sort(algorithm.population)
    while True:
        yield
        with _drawing_from(generator):
            algorithm.iterate()


@contextmanager
def _drawing_from(generator: random.Random) -> Iterator[None]:
    """Platypus's operators call the module `random`. Seeding that would disturb, and be disturbed by, other threads."""
    with _ONE_AT_A_TIME:
        try:
            platypus.operators.random = generator
            yield
        finally:
            platypus.operators.random = random


class _Individual(platypus.Solution):  # type: ignore[misc]
    def __init__(self, space: Any, genes: list[float]) -> None:
        super().__init__(space)
        self.variables[:] = genes

    def __deepcopy__(self, memo: Any) -> "_Individual":
        """Operators copy every child twice. This is quicker, and sends unchanged children to the evaluator too."""
        return _Individual(self.problem, self.variables[:])


class _RankAndCrowding(platypus.Dominance):  # type: ignore[misc]
    def compare(self, one: Any, other: Any) -> int:
        return int(platypus.nondominated_sort_cmp(one, other))


class _Crossover(platypus.SBX):  # type: ignore[misc]
    def sbx_crossover(self, one: float, other: float, low: float, high: float) -> Any:
        """Platypus skips a gene unless the second parent's is the larger. It hands the children out at random."""
        return super().sbx_crossover(min(one, other), max(one, other), low, high)


class _BatchEvaluator(platypus.Evaluator):  # type: ignore[misc]
    def __init__(self, pool: GenePool) -> None:
        super().__init__()
        self.pool = pool

    def evaluate_all(self, jobs: list[Any], **_: Any) -> list[Any]:
        genes = self.pool.renewed(np.array([job.solution.variables[:] for job in jobs]))
        points, violations = self.pool.scored(genes)
        for job, own, point, violation in zip(jobs, genes.tolist(), points.tolist(), violations.tolist(), strict=True):
            solution = job.solution
            solution.variables[:], solution.objectives[:], solution.constraints[:] = own, point, [violation]
            solution.constraint_violation, solution.feasible, solution.evaluated = violation, violation == 0, True
        return jobs
