"""pymoo's NSGA-II, a generation at a time."""

from collections.abc import Iterator

from pymoo.algorithms.moo.nsga2 import NSGA2 as Algorithm
from pymoo.config import Config
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.problems.static import StaticProblem

from windpm_core.arrays import Floats
from windpm_plugins.optimizers.nsga2 import NSGA2
from windpm_plugins.optimizers.nsga2.pool import GenePool

# It would go to standard output, where `--json` promises one document.
Config.warnings["not_compiled"] = False


def breed(settings: NSGA2, pool: GenePool, first: Floats) -> Iterator[None]:
    space = Problem(n_var=len(pool.choices), n_obj=len(pool.problem.goals), n_ieq_constr=1, xl=0.0, xu=pool.choices)
    algorithm = Algorithm(
        pop_size=settings.population,
        sampling=first,
        crossover=SBX(prob=settings.crossover_probability, eta=settings.crossover_index),
        # `prob` is per individual, and `prob_var` per gene.
        mutation=PM(prob=1.0, prob_var=settings.mutation_probability, eta=settings.mutation_index),
        # pymoo compares genes, and different genes can stand for one schedule.
        eliminate_duplicates=False,
    )
    algorithm.tournament_type = "comp_by_rank_and_crowding"
    algorithm.setup(space, termination=NoTermination(), seed=int(pool.rng.integers(2**63)))
    while True:
        children = algorithm.ask()
        genes = pool.renewed(children.get("X"))
        points, violation = pool.scored(genes)
        children.set("X", genes)
        algorithm.evaluator.eval(StaticProblem(space, F=points, G=violation[:, None]), children)
        algorithm.tell(infills=children)
        yield
