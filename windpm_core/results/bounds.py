"""The answer to `--bound`, as data."""

import attrs


@attrs.frozen
class Bound:
    """A dual bound on the Pareto front: how much better than the plans found any feasible plan could be.

    The gaps are upper limits. The true room for improvement is often smaller.

    Attributes:
        method: How the bound was proven: "LP relaxation and MILP", or "LP relaxation" for a large farm.
        outline: Points for drawing the bound, each with a value per objective in that objective's own unit and sign.
            With two objectives, no plan lies beyond the line through them. Otherwise there is one point, which bounds
            each objective by itself.
        gaps: For each solution of the front, the most that a plan no worse in the other objectives can gain in
            `objective`, as a share of the solution's value. A gap of 0 proves that no such plan is better. Where the
            value is 0, any possible gain counts as 1.
        objective: The name of the objective that `gaps` refers to: "cost" if there is one, and otherwise the last.
        statements: For each highlighted plan, by its label, its gaps in words, such as "no plan this reliable is more
            than 1.2% cheaper; no plan this cheap is more reliable".
    """

    method: str
    outline: tuple[tuple[float, ...], ...]
    gaps: tuple[float, ...]
    objective: str
    statements: dict[str, str] = attrs.field(factory=dict)
