"""Scalarisation: the weights of the objectives in each run, and the schedule that it starts from."""

import numpy as np

from windpm_core import Problem
from windpm_core.arrays import Floats, Ints
from windpm_core.results.fronts import scaled


def log_uniform(rng: np.random.Generator, low: float, high: float, count: int) -> Floats:
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def random_schedules(problem: Problem, rng: np.random.Generator, count: int) -> Ints:
    """Schedules whose starts are drawn uniformly from the allowed ones."""
    options = problem.allowed.cumsum(axis=1)
    draws = rng.random((count, len(options), 1)) * options[:, -1:]
    return np.array([(options > draw).argmax(axis=1) for draw in draws])


def rough_spans(problem: Problem, rng: np.random.Generator) -> Floats:
    """How far each objective can vary, before there is a front to measure."""
    values = problem.evaluate(random_schedules(problem, rng, 8)).values
    spans = np.ptp(values, axis=0) * np.sqrt(len(problem.farm.jobs))
    size = np.abs(values).max(axis=0)
    return np.asarray(np.where(spans > 1e-12 * size, spans, np.maximum(size, 1.0)))


def search_directions(points: Floats, rough: Floats, rng: np.random.Generator, count: int) -> tuple[Floats, Ints]:
    """Weights for `count` runs, and the row of `points` that each begins from.

    A run's place in the list says roughly which part of the front it aims at. So the penalty weights that it learns
    suit the run that has the same place in the next round.
    """
    goals = len(rough)
    shares = rng.dirichlet(np.full(goals, 0.6), count)
    shares = shares[np.argsort(-shares[:, 0])]
    nearby = np.full(count, -1)
    if goals == 2 and len(points) > 2:
        shares, nearby = _along_the_front(points, rng, count)
        nearby[rng.random(count) < 0.2] = -1  # These begin from the best point for their weights.
    for goal, place in enumerate(np.linspace(0, count - 1, min(goals, count)).astype(int)):
        shares[place], nearby[place] = np.eye(goals)[goal] + log_uniform(rng, 1e-4, 3e-2, 1), -1
    spans = np.maximum(np.ptp(points, axis=0), 1e-3 * rough) if len(points) > 1 else rough
    weights = (shares + 1e-6) / spans
    return weights, np.where(nearby < 0, (points @ weights.T).argmin(axis=0), nearby) if len(points) else nearby


def _along_the_front(points: Floats, rng: np.random.Generator, count: int) -> tuple[Floats, Ints]:
    """Points spread evenly along the front, each with the front's normal there as its weights.

    A short run stays near its point, so it also improves non-convex parts, which a weighted sum alone would miss.
    """
    unit = scaled(points, points)
    arc = np.concatenate([[0], np.hypot(*np.diff(unit, axis=0).T).cumsum()])
    place = np.clip((np.arange(count) - 1 + rng.random(count)) / (count - 2), 0, 1) * arc[-1]
    reach = log_uniform(rng, 0.02, 0.2, count)
    along, down = (np.interp(place + reach, arc, axis) - np.interp(place - reach, arc, axis) for axis in unit.T)
    normal = np.column_stack([-down * rng.lognormal(0, 0.3, count), along]) + 1e-12
    return normal / normal.sum(axis=1, keepdims=True), np.interp(place, arc, np.arange(len(arc))).round().astype(int)
