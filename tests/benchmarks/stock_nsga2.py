"""The baseline: pymoo's NSGA-II as it comes, with the paper's settings and a vectorised evaluator."""

import attrs
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize

from windpm_core import Optimizer
from windpm_plugins.optimizers.nsga2.first_population import first_population


class _Starts(Problem):
    def __init__(self, problem):
        allowed = problem.allowed
        first, last = allowed.argmax(axis=1), allowed.shape[1] - 1 - allowed[:, ::-1].argmax(axis=1)
        super().__init__(n_var=len(allowed), n_obj=len(problem.goals), n_ieq_constr=1, xl=first, xu=last, vtype=int)
        self.problem = problem

    def _evaluate(self, genes, out, *_, **__):
        evaluation = self.problem.evaluate(genes)
        out["F"], out["G"] = evaluation.values * self.problem.signs, evaluation.violation


@attrs.frozen(kw_only=True)
class Stock(Optimizer):
    name = "stock"

    def search(self, problem, run):
        algorithm = NSGA2(
            pop_size=100,
            sampling=first_population(problem, problem.allowed, 100, run),
            crossover=SBX(prob=0.54, eta=20, vtype=float, repair=RoundingRepair()),
            mutation=PM(prob=1.0, prob_var=0.06, eta=20, vtype=float, repair=RoundingRepair()),
        )

        def offer(state):
            if state.n_gen < 50 or state.n_gen % 25 == 0:
                run.offer(state.pop.get("X").astype(np.int64))

        outcome = minimize(_Starts(problem), algorithm, ("n_gen", 5000), seed=self.seed, callback=offer)
        return outcome.pop.get("X").astype(np.int64)
