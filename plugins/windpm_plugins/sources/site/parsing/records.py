"""A file's rows as one series in time: choosing among several series, and joining the series of several files."""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.wording import counted
from windpm_plugins.sources.site.parsing.data_files import DataFile
from windpm_plugins.sources.site.parsing.time_columns import named_as_clocks
from windpm_plugins.sources.site.parsing.timestamps import Times

_MOST_SERIES = 200
_NAMES_A_SERIES = r"area|zone|region|country|node|hub|station|stn|site|name|id$|^l(at|on)|seq|provider|type|height"


def refuse_repeats(file: DataFile, times: Times, column: int, values: Floats) -> None:
    """Refuse two different values for one time. If other columns tell the rows apart, say how to choose."""
    if times.written.is_unique:
        return
    offsets = 0 if times.offsets is None else times.offsets
    rows = pd.DataFrame({"time": times.written, "offset": offsets, "value": values}).dropna()
    if not len(repeats := _repeats(rows)):
        return
    table = file.table
    clashes = [
        f"{table.where(row, column)}: a second, different value for {times.written[row]:%Y-%m-%d %H:%M}"
        for row in repeats[:5]
    ]
    if keys := _distinguishing_columns(file, rows, {column, *times.columns}):
        if times.written.is_normalized and (clocks := [at for at in keys if at in named_as_clocks(file)]):
            table.refuse(0, clocks[0], "a time of day such as 13:00, a range such as 13-14, or an hour's number")
            table.check()
        raise InputError(*table.faults, f"{clashes[0]}; {file.mixture(keys)}")
    for clash in clashes:
        table.fault(f"{clash}; expected one place's record, with a time of day in each row")


def joined(parts: "Sequence[tuple[DataFile, pd.Series[float]]]", what: str) -> "pd.Series[float]":
    """Join the known values of several files in order of time. Note where two files disagree."""
    known = [(file, series[series.index.notna()].dropna()) for file, series in parts]
    spans = [(file, series, series.index.min(), series.index.max()) for file, series in known if len(series)]
    for (file, one, start, end), (other_file, other, other_start, other_end) in combinations(spans, 2):
        if start > other_end or other_start > end:
            continue
        shared = one.index.intersection(other.index)
        first, second = (each[each.index.isin(shared)].groupby(level=0).mean() for each in (one, other))
        if (differing := int((~np.isclose(first, second, rtol=0.01)).sum())) > 1:
            file.table.notes.append(
                f"{file.name} and {other_file.name} give different {what} at {counted(differing, 'time')} from "
                f"{shared.min():%Y-%m-%d} to {shared.max():%Y-%m-%d}, which are averaged; list one place's files only"
            )
    return pd.concat([series for _, series in known]).sort_index()


def _repeats(rows: pd.DataFrame) -> list[int]:
    """Return the rows that repeat an earlier one in all but their value.

    One hour at night may repeat in each year, because clocks go back when daylight saving time ends.
    """
    rows = rows.drop_duplicates()
    hours = rows[rows.duplicated(rows.columns.drop("value"))]["time"].dt.floor("h")
    at_night = hours.dt.hour.isin([23, 0, 1, 2, 3])
    first_of_year = hours[at_night].groupby(hours.dt.year).transform("first").reindex(hours.index)
    return list(hours.index[hours != first_of_year])


def _distinguishing_columns(file: DataFile, rows: pd.DataFrame, skip: set[int]) -> list[int]:
    """Return one or two columns within whose values no time repeats, such as the price area. Or none."""
    cells, likely = file.table.columns, file.matching(_NAMES_A_SERIES)
    labels = [
        at
        for at in sorted(set(range(len(cells))) - skip, key=lambda at: (at not in likely, at))
        if 1 < len(set(cells[at])) <= _MOST_SERIES and (at in likely or re.search("[a-zA-Z]", cells[at][0]))
    ][:6]
    for keys in (*combinations(labels, 1), *combinations(labels, 2)):
        if not _repeats(rows.assign(**{f"key{at}": pd.Series(cells[at]) for at in keys})):
            return list(keys)
    return []
