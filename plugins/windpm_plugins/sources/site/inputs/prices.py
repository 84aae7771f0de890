"""Reading the files of electricity prices into a price for each planned day."""

import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_plugins.sources.site.horizon import Horizon, seasonal_mean
from windpm_plugins.sources.site.inputs.price_files import NAMES, read_price_file
from windpm_plugins.sources.site.parsing.currencies import same_currency
from windpm_plugins.sources.site.parsing.data_files import require_named
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.parsing.records import joined
from windpm_plugins.sources.site.seasons import date_ranges
from windpm_plugins.sources.site.settings import Settings

_MIN_COVERAGE = 0.5


def read_prices(site: Settings, reader: Reader, horizon: Horizon) -> tuple[Floats | None, str]:
    """Return the price per MWh of each planned day (None if the site has no prices), and the currency."""
    if site.prices is None or site.prices == ():
        return None, site.currency
    if isinstance(site.prices, int | float):
        reader.summary.append(f"prices: {site.prices:g} {site.currency}".strip() + " per MWh throughout")
        return np.full(len(horizon.days), float(site.prices)), site.currency

    files = reader.open(site, "prices", site.prices, [*NAMES, site.columns.time, site.columns.price])
    require_named(files, "price")
    currency, parts = site.currency, []
    for file in files:
        series, stated = read_price_file(reader, file, currency)
        if stated and currency and not same_currency(stated, currency):
            raise InputError(
                f"{file.table.place}: the prices are in {stated}, and the farm's currency is {currency}; convert them, "
                f"or if both are the same money, set their unit, as {file.example('units', 'price', f'{currency}/...')}"
            )
        currency = currency or stated
        parts.append((file, series))
    place = ", ".join(file.table.place for file in files)
    price = _for_horizon(site, reader, horizon, _whole_days(joined(parts, "prices")), place, currency)
    # Costs in DKK, NOK or SEK would all be refused as another currency than "kr", and those in JPY or CNY than "¥".
    return price, site.currency if currency in ("kr", "¥") else currency


def _whole_days(prices: "pd.Series[float]") -> "pd.Series[float]":
    """Drop the few hours by which a record runs into another day at either end, as it does on another clock."""
    days = pd.DatetimeIndex(prices.index).normalize()
    hours = pd.DatetimeIndex(prices.index).floor("h").unique().normalize().value_counts().sort_index()
    ends = ((0, 1), (-1, -2)) if len(hours) > 2 else ()
    return prices[~days.isin([hours.index[end] for end, beside in ends if hours.iloc[end] * 2 < hours.iloc[beside]])]


def _for_horizon(
    site: Settings, reader: Reader, horizon: Horizon, prices: "pd.Series[float]", place: str, currency: str
) -> Floats:
    """Return a price for each planned day.

    Prices of the planned days are used as they are. Those of other years are smoothed, as their peaks will not recur.
    """
    if prices.empty:
        raise InputError(f"{place}: has no prices; the column is there, but its values are missing")
    # A season that does not begin at New Year runs into the next year.
    years = range(prices.index[0].year - (horizon.days[-1].year - horizon.days[0].year), prices.index[-1].year + 1)
    by_year = _daily_prices(prices, years, horizon)
    covered = ~np.isnan(by_year).all(axis=0)
    span = f"{prices.index[0]:%Y-%m-%d} to {prices.index[-1]:%Y-%m-%d}"
    if covered.mean() < _MIN_COVERAGE:
        raise InputError(
            f"{place}: too little coverage: the prices, from {span}, cover {covered.sum()} days of the year, and at "
            "least half are needed; give a longer record, or one price per MWh"
        )
    price, how = seasonal_mean(by_year, site.smoothing_days), f"averaged within {site.smoothing_days} days of each date"
    first, last = horizon.days[0], horizon.days[-1]
    if first.year in years and not np.isnan(own := by_year[years.index(first.year)]).all():
        planned = first.year if first.year == last.year else f"{first} to {last}"
        price, how = np.where(np.isnan(own), price, own), f"with those of {planned} as they stand"
    mean = float(np.nanmean(by_year))
    if unpriced := int(np.isnan(price).sum()):
        reader.notes.append(
            f"{place}: the prices, from {span}, leave {(~covered).sum()} days of the year uncovered; the {unpriced} "
            f"that have no price nearby ({date_ranges(horizon, np.isnan(price))}) take the mean, {mean:.2f}"
        )
    money = f"in {currency}" if currency else "in no stated currency"
    reader.summary.append(f"prices: {span}, mean {mean:.2f} per MWh, {money}, {how}")
    return np.nan_to_num(price, nan=mean)


def _daily_prices(prices: "pd.Series[float]", years: range, horizon: Horizon) -> Floats:
    """Return the mean price of each day. Shape (years, days of the horizon), with NaN where there is none."""
    daily = prices.resample("h").mean().resample("D").mean()
    gaps = np.diff(np.flatnonzero(daily.notna()))
    if len(gaps) and 7 <= (step := int(np.median(gaps))) <= 92:
        # A weekly, monthly or quarterly price holds until the next.
        days = pd.date_range(daily.index[0], periods=len(daily) + step + 2)
        daily = daily.reindex(days).ffill(limit=step + 1 if step > 7 else 6)
    return np.array(
        [daily.reindex(pd.date_range(f"{y}-01-01", periods=2 * 366)).to_numpy()[horizon.same_days(y)] for y in years]
    )
