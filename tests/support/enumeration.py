"""The true front of a tiny problem, by trying every schedule."""

import numpy as np


def all_schedules(problem):
    """Every way to give each turbine a start, allowed or not: periods ** turbines rows."""
    turbines, periods = problem.farm.shape
    return np.indices([periods] * turbines).reshape(turbines, -1).T


def feasible_schedules(problem):
    """The starts and the objective values of every schedule that keeps the rules."""
    starts = all_schedules(problem)
    evaluation = problem.evaluate(starts)
    return starts[evaluation.feasible], evaluation.values[evaluation.feasible]


def enumerated_front(problem):
    """The non-dominated values in natural sign and in a result's order, found without the product's dominance code."""
    values = feasible_schedules(problem)[1]
    points = np.round(values * problem.signs / np.maximum(np.abs(values).max(axis=0, initial=0), 1e-300), 11)
    kept = []
    for row in np.lexsort(points.T[::-1]):
        if not (points[kept] <= points[row]).all(axis=1).any():
            kept.append(row)
    return values[kept]


def assert_front_is_enumerated(result, problem):
    expected = enumerated_front(problem)
    assert len(expected), "the problem has no feasible schedule to compare with"
    np.testing.assert_allclose(result.front, expected, rtol=1e-9, atol=1e-12)
