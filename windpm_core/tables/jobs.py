"""Reading a jobs table. The farm resolves its names, and checks them."""

from collections.abc import Collection, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core.columns import Column
from windpm_core.errors import InputError
from windpm_core.model.jobs import KEYS, MOST_CHARACTERS, MOST_JOBS, JobTable
from windpm_core.model.labelled import as_texts, plain_name
from windpm_core.tables import cells, limits
from windpm_core.tables.farms import LONGEST_NAME, declared_columns, farm_columns, headings_of
from windpm_core.tables.headings import JOB_NAMES, TURBINE_NAMES
from windpm_core.tables.periods import Periods
from windpm_core.tables.table import Table

MOST_ROWS = limits.RowLimit(MOST_JOBS, "jobs")
# In a jobs table, these name the job and not the turbine.
_GENERAL_NAMES = ("id", "name")
_HEADINGS = {
    "job": (*JOB_NAMES, *_GENERAL_NAMES),
    "turbine": tuple(name for name in TURBINE_NAMES if name not in _GENERAL_NAMES),
    "after": ("after", "predecessor", "predecessors", "depends_on"),
    "stops": ("stops",),
}
_DASHES = ("-", "\N{EN DASH}")

_Columns = dict[str, NDArray[Any]]


def job_headings(needs: Sequence[Column]) -> list[str]:
    """Return the headings that a jobs table may have."""
    return [*(name for names in _HEADINGS.values() for name in names), *headings_of(needs)]


def holds_jobs(table: Table) -> bool:
    """Return whether a table that the user did not name has the columns of a jobs table."""
    wanted = (JOB_NAMES, (*_HEADINGS["turbine"], "stops"))
    return all(any(each.closeness(name) for each in table.headings for name in names) for names in wanted)


def with_blanks(needs: Sequence[Column], jobs: Table | None) -> list[Column]:
    """Return the needs for the turbines table, whose cells may be empty in the columns that the jobs table has too."""
    given = declared_columns(jobs, "turbine", needs) if jobs else {}
    return [attrs.evolve(need, blanks=True) if need.name in given else need for need in needs]


@attrs.frozen(eq=False)
class TurbinesTable:
    """The turbines table, as the jobs table refers to it.

    Args:
        table: The table as it was written.
        key: The position of the turbines' names.
        columns: What `farm_columns` read from it. A column that `stops` needs as text is replaced here.
    """

    table: Table
    key: int
    columns: _Columns


def read_jobs(
    table: Table,
    turbines: TurbinesTable,
    needs: Sequence[Column],
    periods: Periods,
    currency: str,
    others: Collection[str],
) -> JobTable:
    """Read a table with a row per job, and record the faults of its cells in the table.

    Args:
        table: The jobs table.
        turbines: The turbines table.
        needs: The columns that the plugins declare.
        periods: The horizon.
        currency: The farm's currency, if it is set.
        others: The quantities that stand outside these two tables.

    Raises:
        InputError: The table has no rows, too many, or no column for the jobs' names or their turbines.
    """
    limits.check_size(table.place, len(table), *MOST_ROWS)
    if not len(table):
        raise InputError(f"{table.place}: has no jobs under its header")
    keys = _key_columns(table, turbines)
    texts = {key: _names(table, column, key) for key, column in keys.items()}
    if "stops" in texts:
        selectors = _Selectors(turbines, needs)
        texts["stops"] = cells.map_distinct(selectors.respelt, texts["stops"])
    lenient = [attrs.evolve(need, blanks=True) for need in needs]
    columns = farm_columns(table, "turbine", lenient, periods, skip=keys.values(), currency=currency)
    flags = {need.name for need in needs if need.kind == "flag"} & {*turbines.columns, *others}
    for name, column in declared_columns(table, "turbine", needs).items():
        if name in flags:  # An empty cell means no only if there is no other value to take.
            columns[name][[not text for text in table.columns[column]]] = np.nan
    quantities = {name: values for name, values in columns.items() if name not in KEYS}
    return JobTable.of(texts | quantities, [f"{table.place}, row {number}" for number in table.row_numbers])


def _key_columns(table: Table, turbines: TurbinesTable) -> dict[str, int]:
    """Find the columns that say what a job is. The turbine may also have the heading that the turbines table uses."""
    job = table.require(*_HEADINGS["job"])
    found = {key: table.find(*names) for key, names in _HEADINGS.items()}
    if found["turbine"] is None and (same := table.find(turbines.table.headings[turbines.key].text)) != job:
        found["turbine"] = same
    if found["turbine"] is None and found["stops"] is None:
        table.require("turbine")
    return {key: column for key, column in found.items() if column is not None}


def _names(table: Table, column: int, key: str) -> list[str]:
    texts = table.texts(column, blanks=key != "job")
    # In a NumPy array, every text takes as much memory as the longest.
    longest = MOST_CHARACTERS // len(texts) if key == "after" else LONGEST_NAME * (2 if key == "stops" else 1)
    table.refuse(np.array([len(text) > longest for text in texts]), column, f"at most {longest:,} characters")
    return ["" if len(text) > longest or (key != "job" and text in _DASHES) else text for text in texts]


class _Selectors:
    """Translates `COLUMN=VALUE` from the spelling of the turbines table to the farm's names and values."""

    def __init__(self, turbines: TurbinesTable, needs: Sequence[Column]) -> None:
        self._turbines, self._table = turbines, turbines.table
        declared = declared_columns(turbines.table, "turbine", needs)
        self._declared = {column: name for name, column in declared.items()}
        self._known: dict[str, tuple[str, dict[str, str]]] = {}

    def respelt(self, cell: str) -> str:
        """Return a cell of `stops` as the farm reads it. What matches nothing stays, and the farm reports it."""
        heading, equals, value = map(plain_name, cell.partition("="))
        if not (heading and equals):
            return cell
        if heading not in self._known:
            self._known[heading] = self._column(heading)
        name, values = self._known[heading]
        return f"{name}={values.get(value) or value}"

    def _column(self, heading: str) -> tuple[str, dict[str, str]]:
        """Return the farm's name for a column, and the farm's value for each text in it."""
        table, columns = self._table, self._turbines.columns
        if (column := table.find(heading)) is None:
            return heading, {}
        if column == self._turbines.key:
            return "turbine", {}
        written = [plain_name(cells.unescaped(text))[:LONGEST_NAME] for text in table.columns[column]]
        if (name := self._declared.get(column)) is None:
            name = table.headings[column].name
            if name in self._declared.values() or any(each.name == name for each in table.headings[:column]):
                name = table.headings[column].text
            # As numbers, the strings 1.1 and 1.10 would be one.
            if name not in columns or len(set(as_texts(columns[name]))) < len(set(written)):
                columns[name] = np.array(written)
        return name, dict(zip(written, as_texts(columns[name]).tolist(), strict=True))
