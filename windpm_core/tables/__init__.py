"""Readers and writers of users' files: tables, plans and time series, as CSV or xlsx.

`read_table`, `Table`, `Spelling`, `resolve_path`, `write_csv` and `write_workbook` are stable for authors of sources
and exporters.
"""

from windpm_core.tables.farms import farm_columns, turbine_names
from windpm_core.tables.files import read_text, resolve_path
from windpm_core.tables.limits import check_farm_size
from windpm_core.tables.matrices import read_matrix
from windpm_core.tables.periods import Periods, read_periods
from windpm_core.tables.plans import parse_period, read_plan
from windpm_core.tables.reading import read_table
from windpm_core.tables.table import Spelling, Table
from windpm_core.tables.writing import csv_cell, write_csv, write_farm, write_workbook

__all__ = [
    "Periods",
    "Spelling",
    "Table",
    "check_farm_size",
    "csv_cell",
    "farm_columns",
    "parse_period",
    "read_matrix",
    "read_periods",
    "read_plan",
    "read_table",
    "read_text",
    "resolve_path",
    "turbine_names",
    "write_csv",
    "write_farm",
    "write_workbook",
]
