"""From a forecast's time steps to hours."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windpm_core.arrays import Bools, Floats, Ints
from windpm_plugins.sources.site.inputs.weather import MAX_STEP_HOURS

HOURS = 192
"""Eight days, since the seventh day's shift may pass midnight."""


def hourly(hours: Ints, values: Floats, skipped: Ints) -> Floats:
    """Return a value for each hour from today's midnight. A missing value, or a missing step, stays NaN.

    Args:
        hours: By row: the hour, counted from today's midnight. The rows of one hour are averaged.
        values: By row: the value, or NaN.
        skipped: The hours that a clock change leaves out. They are no gap.
    """
    at, row = np.unique(hours, return_inverse=True)
    is_known = ~np.isnan(values)
    counts = np.bincount(row, is_known)
    # Without rounding, floating-point error could put the mean of four values of 1.5 above a limit of 1.5.
    means = (np.bincount(row, np.where(is_known, values, 0)) / np.where(counts, counts, np.nan)).round(9)
    if _has_own_step(at[counts > 0]):
        at, means = at[counts > 0], means[counts > 0]
    wanted = np.arange(HOURS)
    after = np.searchsorted(at, wanted)
    is_covered = at[after.clip(max=len(at) - 1)] == wanted
    if len(gaps := np.diff(at)) and gaps.max() > 1:
        is_step = _is_step(gaps) | ((gaps == 2) & np.isin(at[:-1] + 1, skipped))
        is_covered |= np.concatenate([[False], is_step, [False]])[after]
    return np.where(is_covered, np.interp(wanted, at, means), np.nan)


def _has_own_step(known: Ints) -> bool:
    """Return whether a column is coarser than its table throughout, as three-hourly waves beside hourly wind are."""
    gaps = np.diff(known)
    return len(gaps) > 3 and gaps.min() > 1


def _is_step(gaps: Ints) -> Bools:
    """By gap between two rows: whether it is the usual step there. Steps often widen after the first days."""
    step = np.median(sliding_window_view(np.pad(gaps, 2, mode="reflect"), 5), axis=1)
    # Where clocks go forward, two rows lie one hour further apart.
    return np.asarray((gaps <= step + (step > 2)) & (gaps <= MAX_STEP_HOURS + (step == MAX_STEP_HOURS)))
