"""Reading a column of wind speeds or wave heights, and judging whether its values can be believed."""

import re
from collections.abc import Iterator

import attrs
import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.wording import counted, listed
from windpm_plugins.sources.site.parsing.data_files import DataFile
from windpm_plugins.sources.site.parsing.publishers import publisher_of
from windpm_plugins.sources.site.parsing.units import WAVE, WIND, Quantity, Unit

_FILL_VALUES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999, 32767, 32768)
_LONG_RECORD = pd.Timedelta(days=180)


@attrs.frozen
class Range:
    """What the weather at sea can be, in m/s or m.

    Args:
        quantity: The wind speed or the wave height.
        label: What its mean is called.
        unit: The unit of that mean.
        highest: The highest possible reading.
        usual: The lowest and the highest believable mean of half a year or more.
        extreme: The same for a shorter record.
        steady_hours: The longest time for which a working sensor may repeat one value.
        mistakes: The units that are mistaken for one another.
    """

    quantity: Quantity
    label: str
    unit: str
    highest: float
    usual: tuple[float, float]
    extreme: tuple[float, float]
    steady_hours: int
    mistakes: str


WIND_RANGE = Range(WIND, "wind", "m/s at hub height", 100, (4.8, 13), (1.5, 18), 48, "knots, km/h or m/s")
WAVE_RANGE = Range(WAVE, "wave height", "m", 30, (0.2, 3.5), (0.05, 7), 96, "cm, feet or m")


def read_values(file: DataFile, column: int, unit: Unit, limits: Range, *, signed: bool = False) -> Floats:
    """Read a column in m/s or m, with NaN for a fill value such as -999. Refuse impossible values."""
    table, highest = file.table, limits.highest / unit.factor
    values, lowest = file.measurements(column), -highest if signed else 0
    # Keep a fill value that is also a plausible reading, such as a wind of 99 km/h or a component of -9 m/s.
    codes = [code for code in (-9, *_FILL_VALUES, *np.negative(_FILL_VALUES)) if not lowest <= code / 0.9 <= highest]
    drop_fill_values(file, column, values, [*codes, 999, -999])
    known = values[~np.isnan(values)]
    if (known > highest).sum() > max(len(known) / 20, 5):
        raise InputError(
            f"{table.place}: read in {unit.name}, '{table.headings[column].text}' has a mean of {known.mean():.4g}, "
            f"and a {limits.quantity.noun} cannot be above {highest:.0f}; " + file.unit_advice(limits.quantity.key)
        )
    noun = "wind component" if signed else limits.quantity.noun
    table.refuse((values < lowest) | (values > highest), column, f"a {noun} from {lowest:.0f} to {highest:.0f}")
    return np.round(values * unit.factor, 9)


def drop_fill_values(file: DataFile, column: int, values: Floats, codes: list[float]) -> None:
    """Replace the `codes`, and netCDF's huge fill values, by NaN. Note it, unless the file is known to use them."""
    is_code = np.isin(values, codes) | (np.abs(values) > 1e19)
    if not is_code.any():
        return
    declared = re.findall(r"-?\d+(?:\.\d+)?", " ".join(file.about(column).titles))
    found = np.setdiff1d(values[is_code], np.array(declared, dtype=float))
    if len(found) and not publisher_of(file.table).wind_unit:
        file.table.notes.append(
            f"{file.table.where(int(np.isin(values, found).argmax()), column)}: "
            f"{listed([f'{code:g}' for code in found])} is taken to mean no value, "
            f"in {counted(int(np.isin(values, found).sum()), 'row')}"
        )
    values[is_code] = np.nan


def doubtful_mean(place: str, series: "pd.Series[float]", limits: Range) -> Iterator[str]:
    """Yield a note if the mean of a series in m/s or m suggests that it has another unit than it says."""
    lowest, highest = limits.usual if series.index.max() - series.index.min() >= _LONG_RECORD else limits.extreme
    if (mean := series.mean()) < lowest or mean > highest:
        yield (
            f"{place}: the mean {limits.label} is {mean:.3g} {limits.unit}, which is hard to believe; "
            f"check its unit ({limits.mistakes}), and set units.{limits.quantity.key} if the file states it wrongly"
        )


def frozen_sensor(place: str, series: "pd.Series[float]", limits: Range) -> Iterator[str]:
    """Yield a note if an hourly series that usually varies keeps one value for days."""
    values = series.to_numpy()
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    lengths = np.diff(starts, append=len(values))
    is_frozen, is_known = lengths > limits.steady_hours, ~np.isnan(values[starts])
    others = lengths[is_known & ~is_frozen]
    if is_frozen.any() and len(others) > 100 and others.mean() < 12:
        start, length = starts[lengths.argmax()], lengths.max()
        more = int(is_frozen.sum()) - 1
        yield (
            f"{place}: the {limits.quantity.noun} stays the same from {series.index[start]:%Y-%m-%d} to "
            f"{series.index[start + length - 1]:%Y-%m-%d}"
            + (f", and in {counted(more, 'shorter spell')}" if more else "")
            + "; if the sensor was frozen or the value fills a gap, empty those cells"
        )
