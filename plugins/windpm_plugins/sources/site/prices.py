"""Reading electricity prices from plain tables and from SMARD and ENTSO-E exports."""

import re

import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.tables import Table
from windpm_plugins.sources.site import timestamps
from windpm_plugins.sources.site.files import (
    Reader,
    Units,
    choose_column,
    column_unit,
    file_list,
    matching_columns,
    measurements,
)
from windpm_plugins.sources.site.horizon import Horizon, seasonal_mean
from windpm_plugins.sources.site.settings import Settings

_NAMES = ("price", "Day-ahead Price", "Preis", "Datum bis", "Currency")
_PER_ENERGY: Units = {
    "ct/kWh": (r"(\w*cents?|ct?|p|pence|øre|öre|ore)([ _/]+|[ _]per[ _])kwh", 10),
    "per kWh": (r"\S*kwh", 1000),
    "per MWh": (r"\S*mwh", 1),
}
_SYMBOLS = {"€": "EUR", "£": "GBP", "$": "$", "EURO": "EUR"}
_CURRENCY = re.compile(r"[€£$]|(?<![A-Z])(?:EURO?|USD|GBP|DKK|NOK|SEK|CHF|PLN|CNY|JPY|KRW|TWD|AUD|CAD)(?![A-Z])")
_MIN_COVERAGE = 0.5


def read_prices(site: Settings, reader: Reader, horizon: Horizon) -> tuple[Floats | None, str]:
    """Return the price per MWh of each planned day (None if the site has no prices), and the currency."""
    if site.prices is None or site.prices == ():
        return None, site.currency
    if isinstance(site.prices, int | float):
        reader.summary.append(f"prices: {site.prices:g} {site.currency}".strip() + " per MWh throughout")
        return np.full(len(horizon.days), float(site.prices)), site.currency

    currency, parts, places = site.currency, [], []
    for file in file_list(site.prices):
        table = reader.table(file, [*timestamps.NAMES, *_NAMES, site.columns.time, site.columns.price], "prices")
        series, stated = _series(site, table)
        if stated and currency and not _same_currency(stated, currency):
            raise InputError(f"{table.place}: the prices are in {stated}, and the farm's currency is {currency}")
        currency = currency or stated
        parts.append(series)
        places.append(table.place)
    return _for_horizon(site, reader, horizon, pd.concat(parts).dropna().sort_index(), ", ".join(places)), currency


def _series(site: Settings, table: Table) -> "tuple[pd.Series[float], str]":
    """Return one file's prices per MWh, and the currency that its unit states, or an empty text."""
    times = timestamps.read_times(table, site.columns.time)
    candidates = matching_columns(table, r"[mk]wh", r"volume|menge") or matching_columns(
        table, r"price|preis|pris|prix|lmp", "area|zone"
    )
    column = choose_column(table, "price", site.columns.price, candidates, "price")
    text, values = table.headings[column].text, measurements(table, column)
    timestamps.refuse_repeats(table, times, column, values)
    table.check()
    # Prices without a unit are taken to be per MWh only if they are too high to be per kWh.
    looks_per_mwh = np.isnan(values).all() or np.nanmean(np.abs(values)) > 2
    if site.units.price or re.search("[mk]wh", text.casefold()) or not looks_per_mwh:
        values *= _PER_ENERGY[column_unit(table, column, "price", site.units.price, _PER_ENERGY)][1]
    money = _CURRENCY.search(f"{site.units.price or ''} {text}".upper())
    return pd.Series(values, times.written), _SYMBOLS.get(money[0], money[0]) if money else ""


def _same_currency(stated: str, ours: str) -> bool:
    """Compare two currencies. `$` matches any code that ends in D, such as USD or AUD."""
    ours = _SYMBOLS.get(ours.upper(), ours.upper())
    return stated == ours or ("$" in (stated, ours) and (stated + ours).strip("$").endswith("D"))


def _for_horizon(site: Settings, reader: Reader, horizon: Horizon, prices: "pd.Series[float]", place: str) -> Floats:
    """Return a price for each planned day.

    Prices of the planned year are used as they are. Those of other years are smoothed, as their peaks will not recur.
    """
    if prices.empty:
        raise InputError(f"{place}: has no prices; the column is there, but its values are missing")
    years = range(prices.index[0].year, prices.index[-1].year + 1)
    by_year = _daily_prices(prices, years, horizon)
    covered = ~np.isnan(by_year).all(axis=0)
    span = f"{prices.index[0]:%Y-%m-%d} to {prices.index[-1]:%Y-%m-%d}"
    if covered.mean() < _MIN_COVERAGE:
        raise InputError(
            f"{place}: too little coverage: the prices, from {span}, cover {covered.sum()} days of the year, and at "
            "least half are needed; give a longer record, or one price per MWh"
        )
    price, how = seasonal_mean(by_year, site.smoothing_days), f"averaged within {site.smoothing_days} days of each date"
    if site.year in years:
        own = by_year[years.index(site.year)]
        price, how = np.where(np.isnan(own), price, own), f"with those of {site.year} as they stand"
    mean = float(np.nanmean(by_year))
    if unpriced := int(np.isnan(price).sum()):
        reader.notes.append(
            f"{place}: the prices, from {span}, leave {(~covered).sum()} days of the year uncovered; "
            f"the {unpriced} that have no price nearby take the mean, {mean:.2f}"
        )
    reader.summary.append(f"prices: {span}, mean {mean:.2f} per MWh, {how}")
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
        [daily.reindex(pd.date_range(f"{y}-01-01", periods=366)).to_numpy()[horizon.same_days(y)] for y in years]
    )
