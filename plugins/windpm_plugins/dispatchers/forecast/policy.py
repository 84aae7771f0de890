"""The daily policy of `forecast`, and its reasons."""

import numpy as np

from windpm_core import Day, InputError, Season
from windpm_core.arrays import Bools
from windpm_core.operations.dispatcher import Explanation
from windpm_core.wording import counted, day_range
from windpm_plugins.dispatchers.forecast.bundling import Bundler, Choice
from windpm_plugins.dispatchers.forecast.pricing import Prices, Pricing


class ForecastPolicy:
    """Orders each day's jobs. It keeps nothing from one day to the next."""

    def __init__(self, season: Season, min_chance: float) -> None:
        if not season.years:
            raise InputError("it learns from the planning years, and this farm has none")
        self._season, self._min_chance = season, min_chance
        self._pricing = Pricing(season)
        self._bundler = Bundler(season, self._pricing)

    def __call__(self, day: Day) -> list[int]:
        if not (wanted := self._may_sail(day)).any():
            return []
        prices = self._pricing.prices(day, wanted)
        return self._bundler.choose(day, wanted & prices.is_safe, prices).jobs

    def explain(self, day: Day) -> Explanation:
        """Why each ready job is ordered or waits, and what is likely to follow."""
        prices = self._pricing.prices(day, day.ready)
        choice = self._bundler.choose(day, self._may_sail(day) & prices.is_safe, prices)
        reasons = {job: self._reason(job, day, prices, choice) for job in np.flatnonzero(day.ready).tolist()}
        return Explanation(reasons=reasons, will_work=day.chance, finish=np.array([day.number]))

    def _may_sail(self, day: Day) -> Bools:
        return np.asarray(day.ready & (day.chance[:, 0] >= self._min_chance) & (day.chance[:, 0] > 0))

    def _reason(self, job: int, day: Day, prices: Prices, choice: Choice) -> str:
        return "calm today" if job in choice.jobs else "a calmer day is likely"
