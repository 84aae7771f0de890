"""A plan's optimality gaps, in a planner's words."""

from windpm_core.arrays import Floats
from windpm_core.engines.milp.frontiers import Frontiers
from windpm_core.wording import figure, percent_at_most


def statement(frontiers: Frontiers, values: Floats, first: int) -> str:
    """For a plan with these values, a clause for each objective, beginning with objective `first`.

    For example: "no plan this reliable is more than 1.2% cheaper; no plan this cheap is more reliable".
    """
    words = [_words(objective.name, objective.maximise) for objective in frontiers.widest.problem.objectives]
    clauses = []
    for goal in sorted(range(len(words)), key=lambda j: j != first):
        as_good = " and ".join(equal for j, (equal, _) in enumerate(words) if j != goal)
        gap, size = frontiers.absolute_gap(goal, values), abs(values[goal])
        by = f"more than {percent_at_most(gap / size) if gap < size * 10 else figure(gap * 1.00001)} " if gap else ""
        clauses.append(f"no plan {as_good} is {by}{words[goal][1]}".replace("  ", " "))
    return "; ".join(clauses)


def _words(name: str, maximise: bool) -> tuple[str, str]:
    """How to say "as good as this" and "better" for an objective."""
    plain = {"cost": ("this cheap", "cheaper"), "reliability": ("this reliable", "more reliable")}
    return plain.get(
        name, (f"this {'high' if maximise else 'low'} in {name}", f"{'higher' if maximise else 'lower'} in {name}")
    )
