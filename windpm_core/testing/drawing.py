"""Drawing a jobs table, and values for a declared column.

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
from numpy.typing import NDArray

from windpm_core.arrays import Floats, Ints
from windpm_core.columns import DEMAND, POWER, Column
from windpm_core.model.farm import Farm
from windpm_core.model.jobs import KEYS, JobTable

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


def with_jobs(draw: st.DrawFn, farm: Farm, max_jobs: int, after_in: int = 4) -> Farm:
    """The farm with a jobs table. In one of `after_in` tables, a job waits for another.

    There are never as many jobs as turbines, and no job has a turbine's name, so neither can pass for the other.
    """
    turbines = len(farm.turbines)
    count = draw(st.integers(2, max_jobs - (2 <= turbines <= max_jobs)))
    names = [f"J{j + 1}" for j in range(count + (2 <= turbines <= count))]

    def cells(choices: list[str]) -> list[str]:
        return [choices[int(pick)] for pick in repeating(draw, (len(names),), 0, len(choices) - 1)]

    own = cells([*farm.turbines, ""])
    further = ["all", *(f"turbine={turbine}" for turbine in farm.turbines)]
    stops = cells([cell for each in further for cell in ("", "", each)])
    stops = [cell if cell or turbine else "all" for cell, turbine in zip(stops, own, strict=True)]
    after = [""] * len(names)
    if draw(st.integers(0, after_in - 1)) == after_in - 1:
        first, second = draw(st.lists(st.integers(0, len(names) - 1), min_size=2, max_size=2, unique=True))
        after[second] = names[first]
    return attrs.evolve(farm, job_table=JobTable.of({"job": names, "turbine": own, "after": after, "stops": stops}))


def with_column(draw: st.DrawFn, farm: Farm, column: Column, scale: float) -> Farm:
    """The farm with values for the column, in one of the places where users may put it. Some jobs get their own."""
    place = column.per if column.per != "both" else "turbine" if column.is_text else draw(st.sampled_from(_ANY_PLACE))
    whole = len(farm.turbines), farm.periods
    shape = {"turbine": whole[:1], "period": whole[1:], "matrix": whole, "constant": ()}[place]
    if column.name == DEMAND.name and place == "period" and farm.has(POWER.name):
        # Demand beyond the whole farm's power is refused, and would be the rule if it were drawn freely.
        values: Any = farm.turbine_matrix(POWER.name).sum(axis=0) * repeating(draw, shape, 0, 4) / 4
    elif column.is_text:
        values = _texts(draw, farm, column, _turbine_lengths(farm), scale)
    else:
        values = _quantities(draw, farm, column, shape, place, scale)
    # `duration` is drawn over a placeholder, since no farm exists without it.
    tables: dict[str, Any] = {field: dict(getattr(farm, field)) for field in _FIELDS.values()}
    tables["constants"].pop(column.name, None)
    tables[_FIELDS[place]][column.name] = float(values) if place == "constant" else values
    if farm.job_table and column.per != "period" and column.name not in (POWER.name, *KEYS):
        own = _own_cells(draw, farm, column, place, scale)
        tables["job_table"] = farm.job_table if own is None else farm.job_table.with_columns(**{column.name: own})
    return attrs.evolve(farm, **tables)


def without(farm: Farm, name: str) -> Farm:
    """The farm without a quantity."""

    def rest(table: Mapping[str, Any]) -> dict[str, Any]:
        return {key: values for key, values in table.items() if key != name}

    tables: dict[str, Any] = {field: rest(getattr(farm, field)) for field in _FIELDS.values()}
    if farm.job_table and name not in KEYS:
        tables["job_table"] = attrs.evolve(farm.job_table, columns=rest(farm.job_table.columns))
    return attrs.evolve(farm, **tables)


def _own_cells(draw: st.DrawFn, farm: Farm, column: Column, place: str, scale: float) -> NDArray[Any] | None:
    """A column of the jobs table, if there is to be one. A cell is filled where the turbine's value would not do."""
    lengths, filled = farm.duration.max(axis=1), np.zeros(len(farm.jobs), dtype=bool)
    if column.kind == "profile":
        filled = lengths != np.append(_turbine_lengths(farm), 0)[farm.work.turbine]
    elif column.kind in ("length", "period") and place == "turbine" and not column.blanks:
        filled = farm.work.turbine < 0
    if step := draw(st.integers(0, 3)):
        filled = filled | (np.arange(len(filled)) % step == step // 2)
    if not filled.any():
        return None
    full = attrs.evolve(column, blanks=False)
    if column.is_text:
        return np.where(filled, _texts(draw, farm, full, lengths, scale), "")
    shape = farm.shape if column.per == "both" and draw(st.booleans()) else filled.shape
    return np.where(filled, _quantities(draw, farm, full, shape, "job", scale).T, np.nan).T


def _turbine_lengths(farm: Farm) -> Ints:
    return np.asarray(farm.turbine_matrix("duration").max(axis=1), dtype=np.int64)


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


def _texts(draw: st.DrawFn, farm: Farm, column: Column, lengths: Ints, scale: float) -> list[str]:
    """A label or a profile for each of some turbines or jobs, whose outages have these lengths."""
    if column.kind == "label":
        letters = repeating(draw, lengths.shape, 0, 2, column.blanks)
        return ["" if np.isnan(letter) else "ABC"[int(letter)] for letter in letters]
    figures = repeating(draw, (len(lengths), farm.periods), 0, 4) * scale
    lengths = np.where(np.isnan(repeating(draw, lengths.shape, 0, 0, column.blanks)), 0, lengths)
    return [" ".join(f"{figure:.17g}" for figure in row[:length]) for row, length in zip(figures, lengths, strict=True)]
