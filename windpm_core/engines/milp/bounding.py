"""`--bound`: a dual bound on the front that any optimizer has found."""

from collections.abc import Collection

import attrs
import numpy as np

from windpm_core.arrays import Floats
from windpm_core.engines.milp.budget import TimeBudget
from windpm_core.engines.milp.frontier import Frontier, Subproblem
from windpm_core.engines.milp.frontiers import Frontiers
from windpm_core.engines.milp.scales import NOISE
from windpm_core.engines.milp.statements import statement
from windpm_core.interfaces.run import Run
from windpm_core.model.problem import Problem
from windpm_core.results.bounds import Bound
from windpm_core.results.result import Result

_SECONDS = 25.0
_HYPERPLANES = 33
_SECONDS_PER_MILP = 0.6


def with_bound(problem: Problem, result: Result, run: Run) -> Result:
    """The result with a bound on its front, or with a note that says why there can be none."""
    if black_boxes := [goal.name for goal in problem.goals if goal.name in problem.black_boxes]:
        return _noted(result, f"there is no bound, because {', '.join(black_boxes)} has no form")
    budget = TimeBudget.of(_SECONDS, lambda: run.interrupted)
    run.report("bounding the front", 0.0)
    frontiers = Frontiers(problem, np.random.default_rng(0), result.starts)
    if sampled := ", ".join(sorted(frontiers.widest.objectives.without_valid_bound)):
        why = f"the curve of {sampled} states no bend, and its amounts are no multiples of a coarse enough step"
        return _noted(result, f"there is no bound, because {why}")
    result = attrs.evolve(result, bound=_bound(frontiers, result, budget, run))
    result = _noted(result, *frontiers.doubts(result.front))
    if problem.black_boxes:
        return _noted(
            result, f"the bound leaves out {', '.join(problem.black_boxes)}, which has no form; it still holds"
        )
    return result


def _noted(result: Result, *notes: str) -> Result:
    return attrs.evolve(result, notes=(*result.notes, *notes))


def _bound(frontiers: Frontiers, result: Result, budget: TimeBudget, run: Run) -> Bound:
    """Improve the dual bounds around the result's front, and express them in the objectives' own units."""
    names = [goal.name for goal in frontiers.widest.problem.goals]
    goal = names.index("cost") if "cost" in names else len(names) - 1
    highlights = {label: solution - 1 for label, solution in result.highlights().items()}
    widest = frontiers.widest.objectives.scaled(result.front)
    # The outline needs a scale that has room for the whole front. Each plan also gets the scale that suits it.
    whole = frontiers.at(widest.max(axis=0))
    rows_of: dict[Frontier, list[int]] = {whole: []}
    for row, point in enumerate(widest):
        rows_of.setdefault(frontiers.at(point), []).append(row)
    for done, (frontier, rows) in enumerate(rows_of.items()):
        points, share = frontier.objectives.scaled(result.front), budget.share(1 / (len(rows_of) - done))
        highlighted = [points[row] for row in highlights.values() if row in rows]
        _improve_dual_bound(frontier, goal, points[rows], highlighted, share, run)
    return Bound(
        method="LP relaxation" if whole.large or whole.lp.is_slow else "LP relaxation and MILP",
        outline=tuple(map(tuple, _outline(whole, result.front).tolist())),
        gaps=tuple(frontiers.relative_gap(goal, values) for values in result.front),
        objective=names[goal],
        statements={label: statement(frontiers, result.front[row], goal) for label, row in highlights.items()},
    )


def _outline(frontier: Frontier, front: Floats) -> Floats:
    """The dual bound's outline in the objectives' own units, moved back by the noise."""
    outline = frontier.dual_bound.outline(frontier.objectives.scaled(front))
    return frontier.objectives.unscaled(outline - NOISE)


def _improve_dual_bound(
    frontier: Frontier, goal: int, points: Floats, highlights: Collection[Floats], budget: TimeBudget, run: Run
) -> None:
    """Solve LPs for the ends of the front, along it and at the highlighted plans; then MILPs for the highlighted."""
    count = points.shape[1]
    ends = [Subproblem(j, np.full(count, np.inf)) for j in range(count)]
    if frontier.lp.is_slow:
        # The first points are the ends. Each LP in between also gives a hyperplane that holds for its neighbours.
        lps = [*ends[::-1], *(_no_worse_than(point, 0) for point in _spread_out(points, count + 2)[count:])]
        for done, subproblem in enumerate(lps):
            run.report("bounding the front", done / len(lps))
            frontier.bound_by_lp(subproblem, budget.share(1 / (len(lps) - done)))
        return
    if count > 1:
        along = [_no_worse_than(point, goal) for point in _spread_out(points, _HYPERPLANES)]
        highlighted = [_no_worse_than(point, j) for point in highlights for j in range(count)]
    else:
        along, highlighted = [], ends
    lps = ends + along + highlighted
    for done, subproblem in enumerate(lps):
        run.report("bounding the front", done / (len(lps) + len(highlighted)))
        if not budget.expired:
            frontier.bound_by_lp(subproblem, budget.share(0.3) if budget.remaining > 3 else budget)
    if not frontier.large:
        seconds = _SECONDS_PER_MILP * (1 if count > 1 else 4)  # A single objective needs only one MILP.
        for subproblem in highlighted:
            frontier.bound_by_milp(subproblem, budget.at_most(seconds))


def _no_worse_than(point: Floats, goal: int) -> Subproblem:
    """Minimise `goal` over the plans that are no worse than `point` in the other objectives."""
    return Subproblem(goal, np.where(np.arange(len(point)) == goal, np.inf, point))


def _spread_out(points: Floats, count: int) -> Floats:
    """Farthest-point sampling: each point is as far as possible from the earlier ones.

    If time runs out early, the first few points therefore still cover the front.
    """
    scaled = points / np.maximum(np.ptp(points, axis=0), 1e-12) if len(points) else points
    distance, rows = np.full(len(points), np.inf), []
    for _ in range(min(count, len(points))):
        rows.append(int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(scaled - scaled[rows[-1]], axis=1))
    return points[rows]
