"""An outer bound on any optimizer's front."""

import itertools
import math

import attrs
import numpy as np

from windpm_core.arrays import Floats
from windpm_core.engines.milp.clock import Clock
from windpm_core.engines.milp.floor import Floor
from windpm_core.engines.milp.frontier import Frontier
from windpm_core.interfaces.run import Run
from windpm_core.model.problem import Problem
from windpm_core.results.bounds import Bound
from windpm_core.results.result import Result
from windpm_core.wording import figure

_SECONDS = 25.0
_PLANES = 33
_SECONDS_PER_MILP = 0.6


def with_bound(problem: Problem, result: Result, run: Run) -> Result:
    """The result with what no plan can beat, or with a note on why that cannot be said."""
    names = [goal.name for goal in problem.goals]
    if formless := [name for name in names if name in problem.black_boxes]:
        return _noted(result, f"there is no bound, because {', '.join(formless)} has no form")
    clock = Clock.of(_SECONDS, lambda: run.interrupted)
    run.report("bounding the front", 0.0)
    frontier = Frontier(problem, np.random.default_rng(0), result.starts)
    if unsure := ", ".join(sorted(frontier.objectives.unsure)):
        why = f"the curve of {unsure} states no bend, and the powers are no multiples of a coarse enough step"
        return _noted(result, f"there is no bound, because {why}")
    points = frontier.objectives.points(result.front)
    goal = names.index("cost") if "cost" in names else len(names) - 1
    highlights = {label: points[solution - 1] for label, solution in result.highlights().items()}

    questions = [(j, np.full(len(names), np.inf)) for j in range(len(names))]
    if len(names) > 1:
        marked = [(j, _but(j, point)) for point in highlights.values() for j in range(len(names))]
        planes = [(goal, _but(goal, point)) for point in _spread_out(points, _PLANES)]
    else:
        marked, planes = questions, []
    for done, (j, ceilings) in enumerate(questions + planes + marked):
        run.report("bounding the front", done / (len(questions) + len(planes) + 2 * len(marked)))
        if not clock.over:
            frontier.relax(j, ceilings, clock.share(0.3) if clock.remaining > 3 else clock)
    with_milp = not frontier.large
    for j, ceilings in marked if with_milp else ():
        frontier.prove(j, ceilings, clock.at_most(_SECONDS_PER_MILP * (1 if planes else 4)))

    bound = Bound(
        method="LP relaxation and MILP" if with_milp else "LP relaxation",
        outline=tuple(map(tuple, frontier.objectives.values(_outline(frontier.floor, points)).tolist())),
        gaps=tuple(frontier.gap(goal, point) for point in points),
        objective=names[goal],
        statements={label: _statement(problem, frontier, point, goal) for label, point in highlights.items()},
    )
    result = attrs.evolve(result, bound=bound)
    if problem.black_boxes:
        return _noted(
            result, f"the bound leaves out {', '.join(problem.black_boxes)}, which has no form; it still holds"
        )
    return result


def _noted(result: Result, note: str) -> Result:
    return attrs.evolve(result, notes=(*result.notes, note))


def _but(goal: int, point: Floats) -> Floats:
    return np.where(np.arange(len(point)) == goal, np.inf, point)


def _spread_out(points: Floats, count: int) -> Floats:
    """Some of the points, each as far as can be from those before it, so that any first few cover the front."""
    scaled = points / np.maximum(np.ptp(points, axis=0), 1e-12)
    distance, rows = np.full(len(points), np.inf), []
    for _ in range(min(count, len(points))):
        rows.append(int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(scaled - scaled[rows[-1]], axis=1))
    return points[rows]


def _outline(floor: Floor, points: Floats) -> Floats:
    """With two objectives, the corners of the region that the planes leave; otherwise the best of each objective."""
    ideal = floor.ideal
    if len(ideal) != 2:
        return ideal[None]
    planes = np.isinf(floor.ceilings).all(axis=1) & (floor.weights > 1e-6).all(axis=1)
    slopes = np.append(-floor.weights[planes, 0] / floor.weights[planes, 1], 0.0)
    heights = np.append(floor.bounds[planes] / floor.weights[planes, 1], ideal[1])
    crossings = [
        (heights[a] - heights[b]) / (slopes[b] - slopes[a])
        for a, b in itertools.combinations(range(len(slopes)), 2)
        if abs(slopes[b] - slopes[a]) > 1e-9
    ]
    x = np.unique([ideal[0], *(crossing for crossing in crossings if crossing > ideal[0])])
    lines = heights + slopes * x[:, None]
    y = lines.max(axis=1)
    corner = ((y[:, None] - lines <= 1e-9 * (1 + np.abs(heights))).sum(axis=1) > 1) | (x == x[0])
    last = int((y <= ideal[1] + 1e-9 * (1 + np.abs(heights).max())).argmax())
    corner[last], corner[last + 1 :], y[last] = True, False, ideal[1]
    x, y = x[corner], y[corner]
    # Straight ends carry the line as far as the front reaches.
    far = points.max(axis=0)
    return np.array(
        [*[(x[0], far[1])] * int(far[1] > y[0]), *zip(x, y, strict=True), *[(far[0], y[-1])] * int(far[0] > x[-1])]
    )


def _statement(problem: Problem, frontier: Frontier, point: Floats, first: int) -> str:
    """`no plan this reliable is more than 1.2% cheaper; no plan this cheap is more reliable`"""
    words = [_words(objective.name, objective.maximise) for objective in problem.objectives]
    sentences = []
    for goal in sorted(range(len(words)), key=lambda j: j != first):
        alike = " and ".join(this for j, (this, _) in enumerate(words) if j != goal)
        gain, size = frontier.gain(goal, point), abs(frontier.objectives.values(point)[goal])
        by = f"more than {_percent(gain / size) if gain < size * 10 else figure(gain * 1.00001)} " if gain else ""
        sentences.append(f"no plan {alike} is {by}{words[goal][1]}".replace("  ", " "))
    return "; ".join(sentences)


def _words(name: str, maximise: bool) -> tuple[str, str]:
    plain = {"cost": ("this cheap", "cheaper"), "reliability": ("this reliable", "more reliable")}
    return plain.get(
        name, (f"this {'high' if maximise else 'low'} in {name}", f"{'higher' if maximise else 'lower'} in {name}")
    )


def _percent(share: float) -> str:
    """Two digits, rounded up so that the sentence stays true."""
    decimals = int(np.clip(1 - math.floor(math.log10(100 * share)), 0, 3))
    return f"{math.ceil(100 * share * 10**decimals) / 10**decimals:,.{decimals}f}%"
