"""Opening a forecast's files and DataFrames, and telling an ensemble's members apart."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pandas as pd

from windpm_core import InputError
from windpm_core.tables import Spelling, Table, read_table
from windpm_core.tables.cells import decimal_marks
from windpm_core.tables.frames import frame_table
from windpm_core.tables.headings import heading
from windpm_core.wording import listed
from windpm_plugins.sources.site.forecasts.open_meteo import reply_table
from windpm_plugins.sources.site.inputs.weather import usual_headings
from windpm_plugins.sources.site.parsing.data_files import DataFile
from windpm_plugins.sources.site.parsing.data_rows import without_remarks, without_units
from windpm_plugins.sources.site.parsing.units import Quantity, Unit
from windpm_plugins.sources.site.settings import File, Settings

_EXAMPLES = {"time": "time", "wind": "wind_speed_100m (m/s)", "wave": "wave_height (m)"}
_MEMBER = re.compile(r"[ _-]*member[ _]?(\d+)", re.IGNORECASE)
_MEMBER_COLUMN = r"^(ensemble)?member(id|number)?$|^reali[sz]ation$"
# A statistic of an ensemble, an earlier run, or the wind at a pressure level.
_NOT_THE_WEATHER = re.compile(r"spread|percentile|[ _]p\d\d\b|previous[ _]day|\d ?hpa", re.IGNORECASE)


class ForecastFile(DataFile):
    """A file of a forecast. The site's `columns` and `units` apply only where the file leaves them open."""

    @property
    def name(self) -> str:
        """The path or the name of the DataFrame, without a member's number."""
        return self.own.file

    def setting(self, kind: str, key: str) -> str | None:
        return None

    def named(self, key: str) -> int | None:
        return self.site_column(key) if key == "time" and self.table.find("time") is None else None

    def site_column(self, key: str) -> int | None:
        """Return the column with the heading that the site's `columns` gives, if there is one."""
        text = getattr(self.site.columns, key)
        return self.table.find(text) if text else None

    def choose(self, key: str, candidates: Sequence[int], noun: str) -> int:
        if len(candidates := self.filled(candidates)) != 1 and (column := self.site_column(key)) is not None:
            return column
        return super().choose(key, candidates, noun)

    def unit(self, column: int, quantity: Quantity, default: str | None = None) -> Unit:
        usual = getattr(self.site.units, quantity.key)
        if usual and not default and not self.stated_unit(column, quantity):
            text = self.table.headings[column].text
            self.table.notes.append(
                f"{self.name}: '{text}' has no unit, and is read in {usual}, as the past weather is"
            )
        return super().unit(column, quantity, default or usual)

    def column_advice(self, key: str) -> str:
        return f"give exactly one such column, with a heading such as '{_EXAMPLES[key]}'"

    def missing_unit_advice(self, key: str) -> str:
        return "put it in the heading, in brackets"

    def unit_advice(self, key: str) -> str:
        return "put its true unit in the heading, in brackets"

    def zone_advice(self) -> str:
        return "put the zone in the heading of the times, as in 'time (UTC)'"

    def mixture(self, columns: Sequence[int]) -> str:
        texts = listed([f"'{self.table.headings[at].text}'" for at in columns])
        return f"its rows differ in {texts}; give one forecast for one place"


def open_forecasts(site: Settings, given: Any, notes: list[str]) -> list[ForecastFile]:
    """Open a path, a DataFrame or a list of those. The files add their warnings to `notes`."""
    entries = list(given) if isinstance(given, list | tuple) else [given]
    if not entries:
        raise InputError("forecast: expected at least one file or DataFrame, found an empty list")
    files = []
    for number, entry in enumerate(entries, 1):
        table = _table(site, entry, "forecast" if len(entries) == 1 else f"forecast {number}")
        if not len(table):
            raise InputError(f"{table.place}: has no rows under its header")
        notes += table.notes
        table.notes = notes
        table, below, _ = without_remarks(table)
        table, units = without_units(table)
        file = ForecastFile(site, "forecast", File(file=table.place), table, [*below, units])
        kept = [at for at, each in enumerate(table.headings) if not _NOT_THE_WEATHER.search(each.text)]
        files.append(_with_columns(file, kept))
    return files


def members(file: ForecastFile) -> list[ForecastFile]:
    """Return each member as a file of its own. The columns without a member's number are the control run."""
    table = file.table
    if columns := file.matching(_MEMBER_COLUMN):
        names = np.array(table.columns[columns[0]])
        return [_member(attrs.evolve(file, table=table.only(names == name)), name) for name in dict.fromkeys(names)]
    numbers = [match[1] if (match := _MEMBER.search(each.text)) else "" for each in table.headings]
    if not any(numbers):
        return [file]
    plain = [heading(_MEMBER.sub("", each.text)) for each in table.headings]
    renamed = attrs.evolve(file, table=attrs.evolve(table, headings=plain))
    return [
        _member(_with_columns(renamed, [at for at, own in enumerate(numbers) if own == number]), number)
        for number in dict.fromkeys(["", *numbers])
    ]


def _member(file: ForecastFile, name: str) -> ForecastFile:
    file.table.place += f", member {name}" if name else ""
    return file


def _with_columns(file: ForecastFile, kept: list[int]) -> ForecastFile:
    table = file.table
    table = attrs.evolve(
        table, headings=[table.headings[at] for at in kept], columns=[table.columns[at] for at in kept]
    )
    return attrs.evolve(file, table=table, below=[[row[at] for at in kept] for row in file.below])


def _table(site: Settings, entry: Any, frame_name: str) -> Table:
    if isinstance(entry, pd.DataFrame):
        return _frame_table(entry, frame_name)
    if not isinstance(entry, str | os.PathLike):
        raise InputError(f"{frame_name}: expected a path or a DataFrame, found a value of type {type(entry).__name__}")
    path = Path(os.path.expanduser(entry))  # noqa: PTH111 (Path's raises on ~nobody)
    spelling = Spelling(day_first=site.day_first, encoding=site.encoding)
    if (table := reply_table(path)) is None:
        table = read_table(path, usual_headings(site), sheets=["forecast"], spelling=spelling)
    # The site's decimal mark is that of its own files, so it only settles a doubt.
    if site.decimal and not table.point_by_default and not any(map(decimal_marks, table.columns)):
        table.spelling = attrs.evolve(spelling, decimal=site.decimal)
    return table


def _frame_table(frame: pd.DataFrame, place: str) -> Table:
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    return frame_table(frame, place, times=True)
