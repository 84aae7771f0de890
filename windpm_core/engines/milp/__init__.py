"""The problem as a mixed-integer linear program (MILP), built from forms alone. HiGHS loads only when one is solved.

The modules, in the order in which to read them:

- The formulation: `program` holds rows and columns, `model` states the constraints, and `objectives` states the
  objectives on their `scales`, with `levels` and `envelope` for those that are not linear.
- Solving: `solver` runs HiGHS within a time `budget`, and `linear_relaxation` solves the LP by column generation,
  or by `first_order` where many jobs share amounts. `lagrangian` turns the duals of either into a bound.
- Bounds: `frontier` solves epsilon-constraint subproblems, `dual_bound` collects what they prove, `frontiers` gives
  each its scale, and `bounding` turns that into the answer to `--bound`, with `statements` for its sentences.
- Infeasibility: `explaining` makes the diagnosis, from `feasibility` (proofs and conflicts), `elastic` (the plan that
  breaks the rules least) and `relaxations` (the changes that would make that plan feasible).
"""

from windpm_core.engines.milp.model import verdicts

__all__ = ["verdicts"]
