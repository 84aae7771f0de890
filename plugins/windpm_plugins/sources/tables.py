"""A farm from CSV files or a workbook."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import attrs

from windpm_core import Column, Farm, InputError, Source, hookimpl
from windpm_core.tables import (
    Spelling,
    Table,
    check_farm_size,
    farm_columns,
    read_matrix,
    read_periods,
    read_table,
    resolve_path,
    turbine_names,
)
from windpm_core.tables.files import read_bytes
from windpm_core.tables.headings import DATE_NAMES, PERIOD_NAMES, TURBINE_NAMES, heading
from windpm_core.tables.limits import PERIODS, TURBINES, RowLimit
from windpm_core.tables.workbooks import sheet_names
from windpm_core.wording import listed


@attrs.frozen(kw_only=True)
class Tables(Source):
    """A table of turbines, a table of periods, and any matrices by turbine and period: CSV, TSV or xlsx.

    In a `workbook`, the sheets `turbines` and `periods` are those tables, and a sheet named after a quantity is its
    matrix. `decimal`, `day_first` and `encoding` settle what the files leave open.
    """

    name = "tables"

    turbines: str | None = None
    periods: str | None = None
    matrices: dict[str, str] = attrs.field(factory=dict)
    constants: dict[str, float] = attrs.field(factory=dict)
    workbook: str | None = None
    currency: str = ""
    decimal: str | None = None
    day_first: bool | None = None
    encoding: str | None = None

    def __attrs_post_init__(self) -> None:
        self._spelling()
        if missing := [key for key in ("turbines", "periods") if not (getattr(self, key) or self.workbook)]:
            raise InputError(*(f"the key '{key}' is missing; give its file, or a workbook" for key in missing))

    def load(self, folder: Path, needs: Sequence[Column]) -> Farm:
        faults: list[str] = []
        tables: list[Table] = []
        names = [need.name for need in needs]
        with _collecting(faults):
            turbine_table = self._table(folder, "turbines", TURBINES, [*TURBINE_NAMES, *names])
            key = turbine_table.require(*TURBINE_NAMES)
            turbines = turbine_names(turbine_table, key)
            tables.append(turbine_table)
        with _collecting(faults):
            period_table = self._table(folder, "periods", PERIODS, [*PERIOD_NAMES, *DATE_NAMES, *names])
            periods, order, keys = read_periods(period_table)
            tables.append(period_table)
        if faults:
            raise InputError(*(fault for table in tables for fault in table.faults), *faults)
        check_farm_size(f"{turbine_table.place} with {period_table.place}", len(turbines), periods.count)

        by_turbine = farm_columns(turbine_table, "turbine", needs, periods, skip={key}, currency=self.currency)
        by_period = farm_columns(period_table, "period", needs, periods, skip=keys, currency=self.currency)
        faults = [*turbine_table.faults, *period_table.faults]
        if not (named := [turbine for turbine in turbines if turbine]):
            raise InputError(*faults)
        matrices = {}
        for name, path in self._matrix_paths(folder, needs).items():
            # What no plugin reads may hold any numbers, and gaps.
            wanted = [need for need in needs if need.name == name and not need.is_text]
            need = wanted[0] if wanted else Column(name, "both", "number", blanks=True)
            with _collecting(faults):
                matrices[name], table = read_matrix(
                    path, need, named, periods, spelling=self._spelling(), currency=self.currency
                )
                tables.append(table)
        if faults:
            raise InputError(*faults)
        return Farm(
            turbines,
            periods.count,
            turbine_columns=by_turbine,
            period_columns={name: values[order] for name, values in by_period.items()},
            matrices=matrices,
            constants=self.constants,
            dates=periods.dates,
            last_day=periods.last_day,
            currency=self.currency,
            origins={"turbine": turbine_table.place, "period": period_table.place},
            files=tuple(dict.fromkeys(table.file for table in tables)),
            notes=(*dict.fromkeys(note for table in tables for note in table.notes), *self._unread(folder, tables)),
        )

    def _spelling(self) -> Spelling:
        return Spelling(decimal=self.decimal, day_first=self.day_first, encoding=self.encoding)

    def _path(self, folder: Path, text: str) -> Path:
        """Beside a workbook, a name without an ending is one of its sheets."""
        is_sheet = self.workbook and "." not in text
        return resolve_path(folder, f"{self.workbook}#{text.removeprefix('#')}" if is_sheet else text)

    def _table(self, folder: Path, key: str, most: int, expect: Sequence[str]) -> Table:
        path = self._path(folder, getattr(self, key) or key)
        return read_table(path, expect, sheets=[key], spelling=self._spelling(), most=RowLimit(most, key))

    def _matrix_paths(self, folder: Path, needs: Sequence[Column]) -> dict[str, Path]:
        paths = {name: self._path(folder, text) for name, text in self.matrices.items()}
        sheets = self._sheets(folder)
        for need in (need for need in needs if need.per == "both" and need.name not in paths):
            if named := [sheet for sheet in sheets if heading(sheet).closeness(need.name)]:
                paths[need.name] = sheets[max(named, key=lambda sheet: heading(sheet).closeness(need.name))]
        return paths

    def _sheets(self, folder: Path) -> dict[str, Path]:
        if not self.workbook:
            return {}
        book = resolve_path(folder, self.workbook)
        return {sheet: book.with_name(f"{book.name}#{sheet}") for sheet in sheet_names(read_bytes(book), book)}

    def _unread(self, folder: Path, tables: Sequence[Table]) -> Iterator[str]:
        """A sheet with a misspelt name would otherwise drop out unseen."""
        read = {table.place for table in tables}
        if unread := [sheet for sheet, path in self._sheets(folder).items() if str(path) not in read]:
            yield f"{self.workbook}: nothing reads the sheet{'s' * (len(unread) > 1)} {listed(unread)}"


@contextmanager
def _collecting(faults: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults += error.faults


@hookimpl
def windpm_register() -> list[type[Tables]]:
    return [Tables]
