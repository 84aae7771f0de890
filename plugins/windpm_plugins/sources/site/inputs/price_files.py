"""Reading one file of electricity prices: its rows, its column, its unit and its currency."""

import re
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_plugins.sources.site.parsing import time_columns
from windpm_plugins.sources.site.parsing.clocks import on_site_clock
from windpm_plugins.sources.site.parsing.currencies import PER_EURO, SIGNS, currency_in, same_currency
from windpm_plugins.sources.site.parsing.data_files import UNIT_COLUMN, DataFile
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.parsing.readings import drop_fill_values
from windpm_plugins.sources.site.parsing.records import refuse_repeats
from windpm_plugins.sources.site.parsing.statements import outcome, words
from windpm_plugins.sources.site.parsing.timestamps import Times, read_times
from windpm_plugins.sources.site.parsing.units import PRICE, Unit

NAMES = (*time_columns.NAMES, "price", "Day-ahead Price", "Preis", "Datum bis", "Currency")
"""Usual headings, which help to find the header."""

_CURRENCY_COLUMN = r"(currency|währung|waehrung|valuta|ccy)(code|name|unit)?$"
_PRICE, _NOT_PRICE = r"price|preis|pris|prix|prijs|precio|lmp", rf"area|zone|{UNIT_COLUMN}|{_CURRENCY_COLUMN}"
_CREDIT = re.compile(r"\b(?i:by|from|for|source|author|contact):? (?:[A-Z][a-z]+\b ?)+")
_FILL_VALUES = (999.99, 9999, 9999.99, 99999, 999999, -999, -999.9, -999.99, -9999, -9999.99, -99999, -999999)
# A year's mean price lies between these, in euros per MWh. Under 10, it may as well be in cents per kWh.
_LOWEST, _LOWEST_WITHOUT_UNIT, _HIGHEST = 2, 10, 450


def read_price_file(reader: Reader, file: DataFile, currency: str) -> "tuple[pd.Series[float], str]":
    """Return a file's prices per MWh on the site's clock, and the currency that it states, or an empty text.

    Where the file has prices in several currencies, those in `currency` are read.
    """
    _keep_main_series(reader, file, currency)
    times = read_times(file)
    columns = _hours_of_each_day(file, times) or [_price_column(file, times, currency)]
    column, values = columns[0], _mean_prices(file, columns)
    refuse_repeats(file, times, column, values)
    file.table.check()

    size = np.nan if np.isnan(values).all() else float(np.nanmean(np.abs(values)))
    # Prices without a unit are taken to be per MWh only if they are too high to be per kWh.
    unit = file.unit(column, PRICE, None if size <= _LOWEST else "per MWh")
    stated = _currency(file, column)
    reader.notes += _doubts(file, column, size * unit.factor, unit, stated or currency)
    local_times, zone = _price_times(file, times)
    first, last = (f"'{file.table.headings[at].text}'" for at in (column, columns[-1]))
    reader.summary.append(
        f"{file.name}: {f'the mean of {first} to {last}' if columns[1:] else first} "
        f"{'' if unit.name.startswith('per') else 'in '}{unit.name}, "
        + (f"in {zone}, " if zone else "")
        + (f"with days cut in {file.site.timezone} time" if zone and file.site.timezone else "with days as written")
    )
    return pd.Series(values * unit.factor, local_times), stated


def _keep_main_series(reader: Reader, file: DataFile, currency: str) -> None:
    """Drop the rows of an auction's later sequences, and those in other currencies if some are in `currency`."""
    tests: dict[str, Callable[[str], bool]] = {
        "^sequence$": lambda text: not re.search(r"[2-9]\b", text),
        _CURRENCY_COLUMN: lambda text: not text or same_currency(text, currency),
    }
    for pattern, is_main in tests.items():
        for column in file.matching(pattern):
            cells = file.table.columns[column]
            main = {text: is_main(text) for text in dict.fromkeys(cells)}
            if not all(main.values()) and (kept := [f"'{text}'" for text in main if text and main[text]]):
                heading = file.table.headings[column].text
                reader.summary.append(f"{file.name}: only the rows whose '{heading}' is {' or '.join(kept)} are read")
                file.table = file.table.only(np.array([main[text] for text in cells]))


def _hours_of_each_day(file: DataFile, times: Times) -> list[int]:
    """Return the columns of the hours if each row is a whole day, unless `columns.price` names another column."""
    columns, named = time_columns.hour_columns(file), file.named("price")
    is_whole_day = any(abs(len(columns) - count) <= count / 24 for count in (24, 48, 96))
    if not is_whole_day or not times.written.is_normalized or named not in (None, *columns):
        return []
    if named is not None:
        file.table.notes.append(f"{file.name}: columns.price names one hour, and all hours of each day are read")
    return columns


def _mean_prices(file: DataFile, columns: list[int]) -> Floats:
    """Return each row's mean over the columns that have a price."""
    prices = np.array([file.measurements(column) for column in columns])
    codes = _fill_values(prices)
    if len(columns) > 24:
        # The columns of the hour that a clock change repeats may hold 0 on all other days.
        prices[(prices == 0) & ((prices == 0).mean(axis=1, keepdims=True) > 0.9)] = np.nan
    for column, values in zip(columns, prices, strict=True):
        drop_fill_values(file, column, values, codes)
    return pd.DataFrame(prices.T).mean(axis=1).to_numpy()


def _price_column(file: DataFile, times: Times, currency: str) -> int:
    """Find the price by its heading, or else among all numbers of a file that says elsewhere that it has prices."""
    table, per_energy = file.table, file.matching(r"[mk]wh", r"volume|menge")
    candidates = (
        [at for at in per_energy if _speaks_of_prices(table.headings[at].text)]
        or file.matching(_PRICE, _NOT_PRICE)
        or per_energy
        or file.described(rf"{_PRICE}|[mk]wh", rf"volume|menge|{_NOT_PRICE}")
    )
    if not candidates and (file.matching(_CURRENCY_COLUMN) or any(map(_speaks_of_prices, _remarks(file)))):
        others = [at for at in range(len(table.headings)) if at not in times.columns]
        candidates = [at for at in others if any(re.fullmatch(r"-?[\d.,]+", text) for text in table.columns[at])]
    if len(candidates := file.filled([at for at in candidates if at not in times.columns])) > 1 and currency:
        stated = {at: currency_in(" ".join(file.about(at).labels)) for at in candidates}
        candidates = [at for at in candidates if not stated[at] or same_currency(stated[at], currency)] or candidates
    return file.choose("price", candidates, PRICE.noun)


def _remarks(file: DataFile) -> list[str]:
    return [*file.about().titles, *(file.table.columns[at][0] for at in file.matching(UNIT_COLUMN))]


def _speaks_of_prices(text: str) -> bool:
    return bool(re.search(rf"{_PRICE}|(/|per )[mk]wh", words(text)) or currency_in(text))


def _fill_values(values: Floats) -> list[float]:
    """Return the usual fill values that no price in the file comes near. A market may really clear at -999."""
    prices = values[~np.isin(values, _FILL_VALUES) & (np.abs(values) < 1e19)]
    return [code for code in _FILL_VALUES if not (prices / code > 0.6).any()]


def _currency(file: DataFile, column: int) -> str:
    """Return the currency that `units.price` sets, or else the one that the file states nearest to the prices."""
    if given := currency_in(file.setting("units", "price") or ""):
        return given
    about = file.about(column)
    cell = file.value_of(_CURRENCY_COLUMN)
    in_cells = f"currency: {cell}" if cell else next(filter(None, file.table.columns[column]), "")
    in_heading, in_column = currency_in(*about.labels), currency_in(in_cells)
    if in_heading and in_column and not same_currency(in_heading, in_column):
        raise InputError(
            f"{file.table.place}: the heading of the prices says {in_heading}, and their rows say {in_column}; "
            f"set the true one in [farm], as {file.example('units', 'price', f'{in_column}/MWh')}"
        )
    titles = [
        _CREDIT.sub("", line)
        for line in about.titles
        if re.search(rf"{PRICE.topic}|currency|währung|wh\b|(values|amounts|figures) (are )?in", words(line))
    ]
    # In a credit or in any other line, a word such as "Ron" or "Euro" need not be money.
    titles += re.findall(rf"\b[A-Z]{{0,2}}[{SIGNS}]|[{SIGNS}]|\b[A-Z]{{3}}\b", " ".join(about.titles))
    farther = (file.value_of(f"^(price)?{UNIT_COLUMN}"), *about.legends, *map(outcome, about.titles), *titles)
    return currency_in(*about.labels, in_cells, *farther)


def _doubts(file: DataFile, column: int, size: float, unit: Unit, currency: str) -> Iterator[str]:
    """Yield a note if prices whose mean magnitude per MWh is `size` seem to have another unit or currency."""
    has_unit = file.setting("units", "price") or file.stated_unit(column, PRICE)
    per_euro = PER_EURO.get(currency_in(currency))
    lowest = (_LOWEST if has_unit else _LOWEST_WITHOUT_UNIT) * (per_euro or 1)
    if size < lowest or size > _HIGHEST * (per_euro or (10 if unit.factor > 1 else np.inf)):
        yield (
            f"{file.table.place}: read as {unit.name}, the prices are about {size:,.6g} {currency}".rstrip()
            + " per MWh, which is hard to believe; check whether they are per MWh, per kWh or in ct/kWh, "
            f"and their currency, and set {file.example('units', 'price')} if the file states it wrongly"
        )


def _price_times(file: DataFile, times: Times) -> tuple[pd.DatetimeIndex, str]:
    """Return the times on the site's clock, and the name of the file's. The price of a whole day keeps its date."""
    local_times, zone = on_site_clock(file, times)
    days = times.written.normalize()
    if times.written.is_normalized or (times.written - days).min() >= pd.Timedelta("23:59:00"):
        return _first_days(days, are_ends=any(time_columns.is_end(file, at) for at in times.columns)), ""
    return local_times, zone


def _first_days(days: pd.DatetimeIndex, *, are_ends: bool) -> pd.DatetimeIndex:
    """Date weekly, monthly or quarterly prices at their first day. `are_ends` is whether the file calls them ends."""
    step = days.unique().sort_values().to_series().diff().median() / pd.Timedelta(days=1) if days.nunique() > 1 else 0
    if step == 7 and are_ends:
        return days - pd.Timedelta(days=6)
    months = 1 if 28 < step <= 33 else 3 if 88 <= step <= 94 else 0
    if months and are_ends and days.is_month_start.all():
        days -= pd.Timedelta(days=1)
    # The last trading day may be some days before the month's end.
    if months == 1 or (months and (are_ends or days.day.min() >= 25)):
        return (days.to_period("M") - (months - 1)).to_timestamp()
    return days
