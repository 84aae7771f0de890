"""Simulated forecasts: the real weather, with errors of the size that a weather model makes."""

import numpy as np

from windpm_core.arrays import Floats

# Standard deviations by lead day, today first: of the wind speed in m/s, and of the logarithm of the wave height.
WIND_ERROR_MS = (2.2, 2.4, 2.5, 2.6, 2.9, 3.5, 3.7)
WAVE_ERROR = (0.19, 0.20, 0.22, 0.23, 0.25, 0.28, 0.31)
SIX_HOUR_CORRELATION = 0.5
HOURS = 24 * len(WIND_ERROR_MS)


def simulated_forecasts(hourly: Floats, rng: np.random.Generator) -> Floats:
    """Shape (days, hours, 2): each day's forecast of wind and waves, from its midnight on. NaN is unknown.

    Args:
        hourly: Shape (hours, 2): the real wind and waves, for the horizon and one more day.
        rng: The source of the errors, which follow a first-order autoregressive process.
    """
    days = len(hourly) // 24 - 1
    padded = np.pad(hourly, ((0, HOURS), (0, 0)), constant_values=np.nan)
    real = padded[24 * np.arange(days)[:, None] + np.arange(HOURS)]
    error, kept = rng.normal(size=real.shape), SIX_HOUR_CORRELATION ** (1 / 6)
    for hour in range(1, HOURS):
        error[:, hour] = kept * error[:, hour - 1] + np.sqrt(1 - kept**2) * error[:, hour]
    error *= np.repeat(np.transpose([WIND_ERROR_MS, WAVE_ERROR]), 24, axis=0)
    return np.stack([np.maximum(real[..., 0] + error[..., 0], 0), real[..., 1] * np.exp(error[..., 1])], axis=2)
