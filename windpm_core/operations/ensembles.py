"""From a forecast to an ensemble: equally likely courses of the coming week's weather.

A single forecast is taken as the real weather plus errors of known size. The planning years give a Gaussian prior for
the wind and the logarithm of the wave height, and the members are drawn from the posterior by Matheron's rule. So
neighbouring hours, the waves and the season all sharpen what one hour's forecast says about the wind.
"""

from functools import cached_property

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats
from windpm_core.model.campaign import Campaign
from windpm_core.model.history import POWER_STEP_MS, History
from windpm_core.operations.forecasts import DAYS, ERRORS, HOURLY_CORRELATION, errors

_MEMBERS = 48
_HOURS = 24 * (DAYS + 1)  # The time after the last day's shift reaches into the next.
_SEASON_DAYS = 30
_SMALLEST_WAVE_M = 0.05
# The prior's least standard deviations, and its share of plain persistence. A short record would be too sure.
_LEAST_SPREAD, _PERSISTENCE = np.array([2.0, 0.25]), 0.005
# A forecast is a storm if one hour, or the shift's mean, passes a limit by this many standard deviations of its error.
_STORM_HOUR, _STORM_SHIFT = 2.5, 1.25
_MOST_POSTERIORS = 32


@attrs.frozen(eq=False, slots=False, repr=False)
class Ensemble:
    """What the coming days may bring. Lead day 0 is today.

    Attributes:
        workable: Shape (weather classes, members, lead days): True where a shift keeps the limits.
        energy_mwh: Shape (members, slots): what the farm's mean turbine would generate, by slot as in `Samples`.
        revenue: The same in money. On a site without prices it equals the energy.
    """

    workable: Bools
    energy_mwh: Floats
    revenue: Floats

    @cached_property
    def chance(self) -> Floats:
        """Shape (weather classes, lead days): the chance that a shift is workable."""
        return np.asarray(self.workable.mean(axis=1))

    def in_shift(self, slots: Floats) -> Floats:
        """Shape (weather classes, lead days): the mean of `energy_mwh` or `revenue` in a shift, if it is workable."""
        weights = self.workable + 1e-9
        return np.asarray((weights * slots[:, ::2]).sum(axis=1) / weights.sum(axis=1))


class Forecaster:
    """Makes ensembles for a site.

    Args:
        history: The site's past, of which only the planning years are read.
        campaign: The site's campaign.

    Attributes:
        size: By turbine: its usual energy, as a multiple of the mean turbine's.
    """

    def __init__(self, history: History, campaign: Campaign) -> None:
        self._campaign, weather = campaign, history.weather
        self._errors = np.repeat(np.vstack([ERRORS, ERRORS[-1]]), 24, axis=0) * weather.forecast_error
        self._past = _gaussian(weather.hourly[history.planned, : 24 * campaign.days])
        self._limits = np.full((len(weather.chance), 2), np.inf)
        self._limits[weather.weather_class] = _gaussian(campaign.limits)
        self._needs_weather = np.isin(np.arange(len(self._limits)), weather.weather_class[~campaign.any_weather])
        self._is_read = np.array([True, np.isfinite(self._limits[:, 1]).any()])
        self._shift = 24 * np.arange(DAYS)[:, None] + campaign.shift_hours
        edges = (24 * np.arange(DAYS + 1)[:, None] + campaign.shift).ravel()[:-1]
        self._slots = np.diff((edges - np.arange(_HOURS)[:, None]).clip(0, 1), axis=1)
        price = np.ones(campaign.days) if history.price is None else history.price
        self._price = np.repeat(np.pad(price, (0, DAYS + 1)), 24)
        self._power_mw = history.efficiency @ weather.power_mw[history.curve] / len(history.curve)
        usual = history.energy_mwh[:, history.planned].sum(axis=(1, 2))[history.curve] * history.efficiency
        self.size: Floats = usual / usual.mean() if usual.any() else np.ones(len(usual))
        self._posteriors: dict[tuple[int, bytes], tuple[Floats, Floats, Floats]] = {}

    def ensemble(self, day: int, forecast: Floats) -> Ensemble:
        """The ensemble of one day's forecast.

        Today's shift is not workable if the forecast lacks one of its hours. Later gaps are filled from the prior.

        Args:
            day: Today, counted from 0.
            forecast: Shape (members, hours, 2): the wind and the waves from today's midnight on, NaN where unknown.
                Several members are taken as they are.
        """
        given = np.full((len(forecast), _HOURS, 2), np.nan)
        given[:, : forecast.shape[1]] = _gaussian(forecast[:, :_HOURS])
        is_unknown = np.isnan(given)
        if len(given) == 1:
            members, is_storm = self._drawn(day, given[0]), self._storms(given[0])
        else:
            counts = (~is_unknown).sum(axis=0)
            drawn = self._drawn(day, np.nansum(given, axis=0) / np.where(counts, counts, np.nan))
            members, is_storm = np.where(is_unknown, np.resize(drawn, given.shape), given), np.zeros((1, 1), dtype=bool)
        wind, waves = members.T[:, self._shift.T].max(axis=1).swapaxes(1, 2)
        workable = (wind <= self._limits[:, :1, None]) & (waves <= self._limits[:, 1:, None]) & ~is_storm[:, None]
        lacks_today = (is_unknown[:, self._shift[0]] & self._is_read).any(axis=(1, 2))
        workable[..., 0] &= ~(self._needs_weather[:, None] & lacks_today)
        power = self._power_mw.take((members[..., 0] / POWER_STEP_MS + 0.5).astype(np.intp), mode="clip")
        return Ensemble(workable, power @ self._slots, power @ (self._price[24 * day :][:_HOURS, None] * self._slots))

    def _storms(self, forecast: Floats) -> Bools:
        """By weather class and lead day: whether the forecast is so far past a limit that no prior may excuse it."""
        excess = ((forecast - self._limits[:, None]) / self._errors)[:, self._shift]
        return np.asarray(((excess > _STORM_HOUR).any(axis=2) | (excess.mean(axis=2) > _STORM_SHIFT)).any(axis=2))

    def _drawn(self, day: int, forecast: Floats) -> Floats:
        """Shape (members, hours, 2): draws from the posterior. Waves are logarithms, here and in `forecast`."""
        seen = forecast.ravel()
        is_seen = ~np.isnan(seen) & np.tile(self._is_read, _HOURS)
        key = day // _SEASON_DAYS, is_seen.tobytes()
        if key not in self._posteriors:
            if len(self._posteriors) == _MOST_POSTERIORS:
                self._posteriors.clear()
            self._posteriors[key] = self._posterior(key[0], is_seen)
        usual, gain, spread = self._posteriors[key]
        return np.asarray((usual + gain @ (seen - usual)[is_seen] + spread).reshape(_MEMBERS, _HOURS, 2))

    def _posterior(self, season: int, is_seen: Bools) -> tuple[Floats, Floats, Floats]:
        """For a part of the year: the prior's mean, the Kalman gain, and the members' offsets from their mean."""
        days = (np.arange(-_SEASON_DAYS // 2, _SEASON_DAYS * 3 // 2) + season * _SEASON_DAYS) % self._campaign.days
        hours = (24 * days[:, None] + np.arange(24)).ravel()
        usual, anomalies = _anomalies(self._past[:, hours])
        prior = _covariance(anomalies)
        lag = np.abs(np.subtract.outer(np.arange(_HOURS), np.arange(_HOURS)))
        noise = np.kron(HOURLY_CORRELATION**lag, np.eye(2)) * np.outer(self._errors, self._errors)
        gain = np.linalg.solve((prior + noise)[np.ix_(is_seen, is_seen)], prior[is_seen]).T

        rng = np.random.default_rng(season)
        real = rng.normal(size=(_MEMBERS // 2, len(prior))) @ np.linalg.cholesky(prior).T
        wrong = (errors(rng, _MEMBERS // 2, _HOURS) * self._errors).reshape(real.shape)
        spread = real - (real + wrong)[:, is_seen] @ gain.T
        return np.tile(usual, (DAYS + 1, 1)).ravel(), gain, np.vstack([spread, -spread])


def _gaussian(weather: Floats) -> Floats:
    """The wind, and the logarithm of the wave height."""
    return np.stack([weather[..., 0], np.log(np.maximum(weather[..., 1], _SMALLEST_WAVE_M))], axis=-1)


def _anomalies(weather: Floats) -> tuple[Floats, Floats]:
    """From shape (years, hours, 2): the mean by hour of the day, and the differences from it, 0 where unknown."""
    by_day = weather.reshape(-1, 24, 2)
    usual = np.nansum(by_day, axis=0) / np.maximum((~np.isnan(by_day)).sum(axis=0), 1)
    return usual, np.nan_to_num(by_day - usual).reshape(weather.shape)


def _covariance(anomalies: Floats) -> Floats:
    """The covariance of the wind and the waves of `_HOURS` hours in a row, with the two taking turns."""
    years, hours, _ = anomalies.shape
    spectra = np.fft.rfft(anomalies, hours + _HOURS, axis=1)
    by_lag = np.fft.irfft(np.einsum("yfa,yfb->fab", spectra, spectra.conj()), axis=0) / max(years * hours, 1)
    lag, variance = np.subtract.outer(np.arange(_HOURS), np.arange(_HOURS)), by_lag[0].diagonal()
    added = np.maximum(_LEAST_SPREAD**2 - variance, _PERSISTENCE * variance)
    covariance = by_lag[lag] + np.exp(-np.abs(lag) / 24)[..., None, None] * np.diag(added)
    return np.asarray(covariance.swapaxes(1, 2).reshape(2 * _HOURS, 2 * _HOURS))
