"""Simulated forecasts: the real weather, with errors of the size that a weather model makes."""

import numpy as np

from windpm_core.arrays import Floats

ERRORS = np.transpose([(2.2, 2.4, 2.5, 2.6, 2.9, 3.5, 3.7), (0.19, 0.20, 0.22, 0.23, 0.25, 0.28, 0.31)])
"""Standard deviations by lead day, today first: of the wind speed in m/s, and of the logarithm of the wave height."""
HOURLY_CORRELATION = 0.5 ** (1 / 6)
DAYS = len(ERRORS)
HOURS = 24 * DAYS


def errors(rng: np.random.Generator, count: int, hours: int) -> Floats:
    """Shape (count, hours, 2): errors of size 1 that follow a first-order autoregressive process."""
    error = rng.normal(size=(count, hours, 2))
    for hour in range(1, hours):
        error[:, hour] = HOURLY_CORRELATION * error[:, hour - 1] + np.sqrt(1 - HOURLY_CORRELATION**2) * error[:, hour]
    return error


def simulated_forecasts(hourly: Floats, rng: np.random.Generator, scale: float) -> Floats:
    """Shape (days, hours, 2): each day's forecast of wind and waves, from its midnight on. NaN is unknown.

    Args:
        hourly: Shape (hours, 2): the real wind and waves, for the horizon and one more day.
        rng: The source of the errors.
        scale: A factor on the errors.
    """
    days = len(hourly) // 24 - 1
    padded = np.pad(hourly, ((0, HOURS), (0, 0)), constant_values=np.nan)
    real = padded[24 * np.arange(days)[:, None] + np.arange(HOURS)]
    error = errors(rng, days, HOURS) * np.repeat(ERRORS, 24, axis=0) * scale
    return np.stack([np.maximum(real[..., 0] + error[..., 0], 0), real[..., 1] * np.exp(error[..., 1])], axis=2)
