"""The daily policy of `forecast`."""

import numpy as np

from windpm_core import Day, InputError, Season
from windpm_core.arrays import Bools
from windpm_core.operations.dispatcher import Explanation
from windpm_plugins.dispatchers.forecast.bundling import Bundler, Offers, standing
from windpm_plugins.dispatchers.forecast.choosing import chosen
from windpm_plugins.dispatchers.forecast.explaining import Explainer
from windpm_plugins.dispatchers.forecast.pricing import Prices, Pricing


class ForecastPolicy:
    """Prices the jobs, and orders those that gain most. It keeps nothing from one day to the next."""

    def __init__(self, season: Season, min_chance: float) -> None:
        if not season.years:
            raise InputError("it learns from the planning years, and this farm has none")
        self._season, self._min_chance = season, min_chance
        self._pricing = Pricing(season)
        self._bundler = Bundler(season, self._pricing)

    def __call__(self, day: Day) -> list[int]:
        uses, wanted = self._season.campaign.uses, self._may_sail(day)
        first = wanted & standing(self._season, day)
        free = self._season.simulator.places[day.number] - uses[first].sum(axis=0)
        if (free >= 0).all() and not (uses[wanted & ~first] <= free).all(axis=1).any():
            return list(np.flatnonzero(first).tolist())  # No other job can be worked, so none needs a price.
        prices = self._pricing.prices(day, wanted)
        return list(self._chosen(day, prices, self._bundler.offers(day, prices)))

    def explain(self, day: Day) -> Explanation:
        """Why each ready job is ordered or waits, and what is likely to follow."""
        prices = self._pricing.prices(day, day.ready)
        offers = self._bundler.offers(day, prices)
        explainer = Explainer(self._season, self._pricing, day, prices, offers)
        return explainer.explanation(self._chosen(day, prices, offers), self._min_chance)

    def _may_sail(self, day: Day) -> Bools:
        return np.asarray(day.ready & (day.chance[:, 0] >= self._min_chance) & (day.chance[:, 0] > 0))

    def _chosen(self, day: Day, prices: Prices, offers: Offers) -> dict[int, bool]:
        return chosen(self._season, day, offers, self._may_sail(day) & prices.is_safe, self._bundler.ranks)
