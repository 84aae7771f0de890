"""Dominance and hypervolume. Points are rows in which smaller is better."""

import numpy as np

from windpm_core.arrays import Floats, Ints

CORNER = 1.1


def best_rows(points: Floats) -> Ints:
    """The rows of the distinct, non-dominated points, sorted by the first objective."""
    if not len(points):
        return np.zeros(0, dtype=np.int64)
    ranks = np.column_stack([_ranks(values) for values in points.T])
    if points.shape[1] == 1:
        return np.array([ranks.argmin()])
    import moocore

    rows = np.flatnonzero(moocore.is_nondominated(ranks))
    return rows[np.lexsort(ranks[rows].T[::-1])]


def _ranks(values: Floats) -> Floats:
    """Each value's rank. Values that differ only by rounding error tie, so that they do not look like a trade-off."""
    distinct, position = np.unique(values, return_inverse=True)
    rounding = np.maximum(1e-13 * np.abs(distinct), 1e-300)
    apart = np.diff(distinct, prepend=-np.inf) > rounding
    # A long run of values that are each close to the next is no tie, so it is cut into lengths of one rounding error.
    first = np.flatnonzero(apart)[np.cumsum(apart) - 1]
    lengths = (distinct - distinct[first]) // rounding[first]
    return np.cumsum(apart | (np.diff(lengths, prepend=0) > 0), dtype=float)[position]


def scaled(points: Floats, reference: Floats) -> Floats:
    """Points on a scale where the reference runs from 0 to 1 in each objective."""
    span = np.ptp(reference, axis=0)
    result: Floats = (points - reference.min(axis=0)) / np.where(span > 0, span, 1.0)
    return result


def score(points: Floats, reference: Floats) -> float:
    """Hypervolume as a share of the reference front's; with one objective, the ratio of the two best values."""
    import moocore

    if not len(points):
        return 0.0
    if points.shape[1] == 1:
        found, known = float(points.min()), float(reference.min())
        if np.sign(found) * np.sign(known) <= 0:  # A ratio to zero, or across it, means nothing.
            return float(found <= known)
        return known / found if found > 0 else found / known
    corner = np.full(points.shape[1], CORNER)
    volume, whole = (moocore.hypervolume(scaled(front, reference), ref=corner) for front in (points, reference))
    return float(volume / whole)
