"""Drawing values for a declared column.

A column is a short list that repeats, so that a farm's size shrinks without disturbing its data. Numbers are small
whole multiples of a scale that binary arithmetic keeps exact, so that limits are often met exactly.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, cast

import attrs
import numpy as np
from hypothesis import strategies as st

from windpm_core.arrays import Floats
from windpm_core.columns import DEMAND, POWER, Column
from windpm_core.model.farm import Farm

_FIELDS = {"turbine": "turbine_columns", "period": "period_columns", "matrix": "matrices", "constant": "constants"}
_ANY_PLACE = ("turbine", "matrix", "matrix", "period", "constant")
_ROW_STRIDE = 5
_BLANK = -99


def scales_for(parameters: object) -> list[float]:
    """Magnitudes at which data may matter to a plugin with these parameters, those nearest to 1 first."""
    sizes = sorted({abs(number) for number in _numbers(parameters) if 1e-30 < abs(number) < 1e30} | {1.0})
    quarters = {size / 4 for size in sizes if size % 1 == 0}
    ratios = {2.0 ** round(math.log2(top / bottom)) for top in sizes for bottom in sizes}
    return [1.0, 1.0, *sorted(quarters | ratios | {64.0, 2.0**20}, key=lambda scale: abs(math.log2(scale)))]


def _numbers(value: object) -> Iterator[float]:
    if isinstance(value, int | float):
        yield float(value)
    elif attrs.has(type(value)):
        yield from _numbers(attrs.asdict(cast(attrs.AttrsInstance, value), recurse=False))
    elif isinstance(value, Mapping | list | tuple):
        for each in list(value.values() if isinstance(value, Mapping) else value)[:20]:
            yield from _numbers(each)


@cache
def _lists(low: int, high: int, blanks: bool) -> st.SearchStrategy[list[int]]:
    cells = st.integers(low, high)
    return st.lists(st.one_of(cells, cells.map(int), st.just(_BLANK)) if blanks else cells, min_size=1, max_size=16)


def repeating(draw: st.DrawFn, shape: tuple[int, ...], low: int, high: int, blanks: bool = False) -> Floats:
    """Whole numbers from `low` to `high`, and NaN for blanks."""
    drawn = np.array(draw(_lists(low, high, blanks)), dtype=float)
    drawn[drawn == _BLANK] = np.nan
    indices = np.indices(shape)
    position = indices[0] * _ROW_STRIDE + indices[1] if len(shape) == 2 else indices.sum(axis=0)
    return np.asarray(drawn[position % len(drawn)])


def with_column(draw: st.DrawFn, farm: Farm, column: Column, scale: float) -> Farm:
    """The farm with values for the column, in one of the places where users may put it."""
    place = column.per if column.per != "both" else "turbine" if column.is_text else draw(st.sampled_from(_ANY_PLACE))
    shape = {"turbine": farm.shape[:1], "period": farm.shape[1:], "matrix": farm.shape, "constant": ()}[place]
    if column.name == DEMAND.name and place == "period" and farm.has(POWER.name):
        # Demand beyond the whole farm's power is refused, and would be the rule if it were drawn freely.
        values: Any = farm.matrix(POWER.name).sum(axis=0) * repeating(draw, shape, 0, 4) / 4
    elif column.kind == "label":
        letters = repeating(draw, shape, 0, 2, column.blanks)
        values = ["" if np.isnan(letter) else "ABC"[int(letter)] for letter in letters]
    elif column.kind == "profile":
        values = _profiles(draw, farm, column.blanks, scale)
    else:
        values = _quantities(draw, farm, column, shape, place, scale)
    # `duration` is drawn over a placeholder, since no farm exists without it.
    tables: dict[str, Any] = {field: dict(getattr(farm, field)) for field in _FIELDS.values()}
    tables["constants"].pop(column.name, None)
    tables[_FIELDS[place]][column.name] = float(values) if place == "constant" else values
    return attrs.evolve(farm, **tables)


def without(farm: Farm, name: str) -> Farm:
    """The farm without a quantity."""
    tables: dict[str, Any] = {
        field: {key: values for key, values in getattr(farm, field).items() if key != name}
        for field in _FIELDS.values()
    }
    return attrs.evolve(farm, **tables)


def _quantities(
    draw: st.DrawFn, farm: Farm, column: Column, shape: tuple[int, ...], place: str, scale: float
) -> Floats:
    blanks = column.blanks and place != "constant"
    if column.kind == "flag":
        return np.floor(repeating(draw, shape, 0, 3, blanks) / 3)
    if column.kind == "length":
        return np.minimum(repeating(draw, shape, 1, max(3, farm.periods // 3), blanks), farm.periods)
    if column.kind == "period":
        return repeating(draw, shape, 1, farm.periods + 1, blanks)
    # What is given by period tends to be a ceiling on several turbines' amounts.
    high = 10 if column.per == "period" and column.kind != "count" else 4
    values = repeating(draw, shape, -high if column.kind == "number" else 0, high, blanks)
    return values * (math.ceil(scale) if column.kind == "count" else scale)


def _profiles(draw: st.DrawFn, farm: Farm, blanks: bool, scale: float) -> list[str]:
    figures = repeating(draw, farm.shape, 0, 4) * scale
    absent = np.isnan(repeating(draw, farm.shape[:1], 0, 0, blanks))
    lengths = np.where(absent, 0, farm.duration.max(axis=1))
    return [" ".join(f"{figure:.17g}" for figure in row[:length]) for row, length in zip(figures, lengths, strict=True)]
