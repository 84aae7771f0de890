"""The `tables` source: a farm from CSV files or a workbook."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import attrs

from windpm_core import Column, Farm, InputError, Source, hookimpl
from windpm_core.arrays import Floats
from windpm_core.model.jobs import JobTable, resolved
from windpm_core.tables import (
    Periods,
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
from windpm_core.tables.conversions import mixed_currencies
from windpm_core.tables.farms import headings_of, known_constants, named_by
from windpm_core.tables.files import read_bytes
from windpm_core.tables.headings import DATE_NAMES, PERIOD_NAMES, TURBINE_NAMES, heading, normalised
from windpm_core.tables.jobs import MOST_ROWS, TurbinesTable, holds_jobs, job_headings, read_jobs, with_blanks
from windpm_core.tables.limits import PERIODS, ROWS, TURBINES, RowLimit
from windpm_core.tables.unread_sheets import unread_sheets
from windpm_core.tables.workbooks import sheet_names


class _TurbineRows(NamedTuple):
    """The turbines table, with its turbines identified."""

    table: Table
    names: list[str]
    key_column: int


class _PeriodRows(NamedTuple):
    """The periods table, with what `read_periods` returns for it."""

    table: Table
    periods: Periods
    order: list[int]
    key_columns: set[int]


@attrs.frozen(kw_only=True)
class Tables(Source):
    """Reads a farm from CSV, TSV or xlsx tables of turbines, periods, jobs, and values by turbine and period.

    Give either `turbines` and `periods`, or a `workbook`. Paths are relative to the manifest, and "book.xlsx#name"
    selects one sheet of a workbook.

    Args:
        turbines: The file with a row per turbine. The column `turbine` holds the names.
        periods: The file with a row per period. The column `period` numbers them from 1, or `date` gives their first
            days, or both.
        jobs: The file with a row per job: the columns `job`, `turbine`, `after`, `stops`, and any that a turbine may
            have. An empty cell takes the turbine's value. Without it, each turbine has one job.
        matrices: A file for each quantity that varies by turbine and period, such as { power_mw = "power.csv" }.
        job_matrices: A file for each quantity that varies by job and period. Its first column is `job`.
        constants: Quantities with one value for all turbines and periods, such as { duration = 2 }. Each is in the
            unit of the column that it replaces.
        workbook: An .xlsx file that holds the tables. By default, the sheets `turbines`, `periods` and `jobs` are read,
            and a sheet named after a quantity, such as `power_mw`, is its matrix. With a workbook, a name without a
            dot in the keys above is one of its sheets.
        currency: The unit of money, such as "EUR". A column whose heading states another currency is refused.
        decimal: The decimal mark, "." or ",". Set it if numbers such as 1,234 are ambiguous.
        day_first: Whether 03/04/2027 is 3 April (true) or 4 March (false). Set it if dates are ambiguous.
        encoding: The encoding of text files that are neither Unicode nor Windows-1252, such as "cp1250".
        ignore: Columns, constants and sheets that you know to be unused, such as ["colour"]. They get no warning.
    """

    name = "tables"

    turbines: str | None = None
    periods: str | None = None
    jobs: str | None = None
    matrices: dict[str, str] = attrs.field(factory=dict)
    job_matrices: dict[str, str] | None = None
    constants: dict[str, float] = attrs.field(factory=dict)
    workbook: str | None = None
    currency: str = ""
    decimal: str | None = None
    day_first: bool | None = None
    encoding: str | None = None
    ignore: tuple[str, ...] = ()

    def __attrs_post_init__(self) -> None:
        """Refuse an invalid spelling, and a table that has neither a file nor a workbook."""
        self._spelling()
        if missing := [key for key in ("turbines", "periods") if not (getattr(self, key) or self.workbook)]:
            raise InputError(*(f"the key '{key}' is missing; give its file, or a workbook" for key in missing))

    def load(self, folder: Path, needs: Sequence[Column]) -> Farm:
        turbine_rows, period_rows, job_rows = self._read_tables(folder, needs)
        turbine_table, turbines, key = turbine_rows
        period_table, periods, order, keys = period_rows
        check_farm_size(f"{turbine_table.place} with {period_table.place}", len(turbines), periods.count)

        lenient = with_blanks(needs, job_rows)
        by_turbine = farm_columns(turbine_table, "turbine", lenient, periods, skip={key}, currency=self.currency)
        by_period = farm_columns(period_table, "period", needs, periods, skip=keys, currency=self.currency)
        faults = [*turbine_table.faults, *period_table.faults]
        if not (named := [turbine for turbine in turbines if turbine]):
            raise InputError(*faults)
        matrices = self._read_matrices(self._matrix_paths(folder, needs), needs, named, periods, faults)
        tables = [turbine_table, period_table, *(table for _, table in matrices.values())]
        origins, jobs = {"turbine": turbine_table.place, "period": period_table.place}, None
        if job_rows is not None:
            given, others = TurbinesTable(turbine_table, key, by_turbine), [*by_period, *matrices, *self.constants]
            with _collecting(faults):
                jobs = read_jobs(job_rows, given, needs, periods, self.currency, others)
            faults += job_rows.faults
            tables.append(job_rows)
            origins["job"] = job_rows.place
        if faults:
            raise InputError(*faults)
        if self.job_matrices:
            if jobs is None:
                raise InputError('job_matrices needs a jobs table; set jobs = "jobs.csv" in [farm]')
            jobs, _ = resolved(jobs, turbines, by_turbine, periods.count)
            jobs = self._with_job_matrices(jobs, folder, needs, periods, tables)
        if faults := list(mixed_currencies(tables)):
            raise InputError(*faults)
        books = [resolve_path(folder, self.workbook)] if self.workbook else []
        return Farm(
            turbines,
            periods.count,
            job_table=jobs,
            turbine_columns=by_turbine,
            period_columns={name: values[order] for name, values in by_period.items()},
            matrices={name: values for name, (values, _) in matrices.items()},
            constants=known_constants(self.constants, needs),
            dates=periods.dates,
            last_day=periods.last_day,
            currency=self.currency,
            origins=origins,
            files=tuple(dict.fromkeys(table.file for table in tables)),
            derived=named_by(self.ignore),
            notes=(
                *dict.fromkeys(note for table in tables for note in table.notes),
                *unread_sheets(tables, self.ignore, books),
            ),
        )

    def _read_tables(self, folder: Path, needs: Sequence[Column]) -> tuple[_TurbineRows, _PeriodRows, Table | None]:
        """Read the turbines, periods and jobs. If one is unusable, still read the others, to raise all faults."""
        names = headings_of(needs)
        cell_faults: list[str] = []
        fatal_faults: list[str] = []
        with _collecting(fatal_faults):
            table = self._table(folder, "turbines", TURBINES, [*TURBINE_NAMES, *names])
            key = table.require(*TURBINE_NAMES)
            turbine_rows = _TurbineRows(table, turbine_names(table, key), key)
            cell_faults += table.faults
        with _collecting(fatal_faults):
            table = self._table(folder, "periods", PERIODS, [*PERIOD_NAMES, *DATE_NAMES, *names])
            period_rows = _PeriodRows(table, *read_periods(table))
            cell_faults += table.faults
        with _collecting(fatal_faults):
            job_rows = self._job_rows(folder, needs)
        if fatal_faults:
            raise InputError(*cell_faults, *fatal_faults)
        return turbine_rows, period_rows, job_rows

    def _job_rows(self, folder: Path, needs: Sequence[Column]) -> Table | None:
        """Read the table that `jobs` names, or else the workbook's sheet of that name if it is a jobs table."""
        if self.jobs:
            return self._table(folder, "jobs", MOST_ROWS.rows, job_headings(needs))
        if self.workbook and "jobs" not in map(normalised, self.ignore):
            with suppress(InputError):  # There is no such sheet, or it holds something else.
                table = self._table(folder, "jobs", ROWS, job_headings(needs))
                stated = (self.turbines, self.periods, *self.matrices.values())
                is_taken = any(normalised(text.rpartition("#")[2]) == "jobs" for text in stated if text)
                return table if holds_jobs(table) and len(table) and not is_taken else None
        return None

    def _with_job_matrices(
        self, jobs: JobTable, folder: Path, needs: Sequence[Column], periods: Periods, tables: list[Table]
    ) -> JobTable:
        """Add the matrices by job to a table of single jobs, and their tables to `tables`."""
        paths = {name: self._path(folder, text) for name, text in (self.job_matrices or {}).items()}
        faults = [
            f"{paths[name]}: '{name}' is a column of the jobs table too; keep one"
            for name in jobs.columns
            if name in paths
        ]
        lenient = [attrs.evolve(need, blanks=True) for need in needs]
        matrices = self._read_matrices(paths, lenient, jobs.columns["job"].tolist(), periods, faults, "job")
        if faults:
            raise InputError(*faults)
        tables += [table for _, table in matrices.values()]
        return jobs.with_columns(**{name: values for name, (values, _) in matrices.items()})

    def _read_matrices(
        self,
        paths: dict[str, Path],
        needs: Sequence[Column],
        labels: Sequence[str],
        periods: Periods,
        faults: list[str],
        noun: str = "turbine",
    ) -> dict[str, tuple[Floats, Table]]:
        """Return the values and the table of each valid matrix, and add the faults of the others to `faults`."""
        matrices = {}
        for name, path in paths.items():
            wanted = [need for need in needs if need.name == name and not need.is_text]
            # A matrix that no plugin reads may hold any numbers, and empty cells.
            need = wanted[0] if wanted else Column(name, "both", "number", blanks=True)
            with _collecting(faults):
                matrices[name] = read_matrix(
                    path, need, labels, periods, spelling=self._spelling(), currency=self.currency, noun=noun
                )
        return matrices

    def _spelling(self) -> Spelling:
        return Spelling(decimal=self.decimal, day_first=self.day_first, encoding=self.encoding)

    def _path(self, folder: Path, text: str) -> Path:
        """Resolve a table's path. If there is a workbook, a name without a dot is one of its sheets."""
        is_sheet = self.workbook and "." not in text
        return resolve_path(folder, f"{self.workbook}#{text.removeprefix('#')}" if is_sheet else text)

    def _table(self, folder: Path, key: str, most: int, expect: Sequence[str]) -> Table:
        path = self._path(folder, getattr(self, key) or key)
        return read_table(path, expect, sheets=[key], spelling=self._spelling(), most=RowLimit(most, key))

    def _matrix_paths(self, folder: Path, needs: Sequence[Column]) -> dict[str, Path]:
        """Return the matrices that the manifest lists, and the sheets that are named after a needed quantity."""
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


@contextmanager
def _collecting(faults: list[str]) -> Iterator[None]:
    """Catch an `InputError` in the block, and add its faults to `faults`."""
    try:
        yield
    except InputError as error:
        faults += error.faults


@hookimpl
def windpm_register() -> list[type[Tables]]:
    return [Tables]
