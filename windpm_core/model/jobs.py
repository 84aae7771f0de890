"""The jobs table: which jobs there are, which turbines each one stops, and which it waits for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from numbers import Integral, Real
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Ints
from windpm_core.errors import InputError
from windpm_core.model.groups import Groups
from windpm_core.model.labelled import as_array, as_texts, plain_name, positions_by_name
from windpm_core.wording import listed, unknown

KEYS = ("job", "turbine", "after", "stops")
"""The columns that say what a job is. Any other column is a quantity."""
MOST_JOBS = 100_000
MOST_JOB_PERIODS = 10_000_000
MOST_LINKS = 5_000_000
"""The limit on the pairs of a job and a turbine that it stops, and on those of a job and one that it waits for."""
MOST_CHARACTERS = 50_000_000
"""The limit on the number of jobs times the longest text of a column, which is the size of its array."""
_MOST_FAULTS = 40
_EACH, _ALL = "each", "all"


@attrs.frozen(eq=False)
class JobTable:
    """A jobs table, with a row for each job or for each turbine's job of one kind.

    Attributes:
        columns: By name, an array with a cell for each row. A quantity may also have the shape (rows, periods).
        rows: By row, what messages call it, such as "jobs.csv, row 3".
    """

    columns: dict[str, NDArray[Any]]
    rows: tuple[str, ...]

    @classmethod
    def of(cls, columns: Mapping[str, Any], rows: Sequence[str] = ()) -> Self:
        """Check the shape of some columns, or of a DataFrame. Without `rows`, messages count the rows from 1."""
        if not hasattr(columns, "items") or "job" not in (given := dict(columns.items())):
            raise InputError("the jobs table needs a column 'job'; give it as a DataFrame, or as a dict of columns")
        names = np.atleast_1d(_texts(given["job"]))
        arrays = {key: np.full(len(names), "") for key in KEYS}
        for name, cells in given.items():
            arrays[name] = as_array(name, _texts(cells) if name in KEYS else cells)
            if arrays[name].shape[:1] != names.shape or arrays[name].ndim > (1 if name in KEYS else 2):
                raise InputError(f"the jobs table: '{name}' has the shape {arrays[name].shape}; expected {names.shape}")
        return cls(arrays, tuple(rows) or tuple(f"the jobs table, row {n}" for n in range(1, len(names) + 1)))

    def with_columns(self, **columns: Any) -> Self:
        """The same table, with some columns added or replaced."""
        return self.of(self.columns | columns, self.rows)


@attrs.frozen(eq=False)
class Jobs:
    """A farm's jobs, with every name resolved.

    Attributes:
        names: The jobs' names.
        turbine: By job: the position of its own turbine, or -1 if it has none.
        stops: For each turbine, the group of the jobs that stop it.
        after: Shape (pairs, 2): the first job of each pair ends before the second begins.
        selectors: The columns of the turbines table that `stops` reads.
    """

    names: tuple[str, ...]
    turbine: Ints
    stops: Groups
    after: Ints
    selectors: frozenset[str] = frozenset()

    @classmethod
    def one_each(cls, turbines: tuple[str, ...]) -> Self:
        """The jobs of a farm without a jobs table: each turbine has one, of its own name."""
        own = np.arange(len(turbines))
        return cls(turbines, own, Groups((len(own), len(own)), own, own), np.zeros((0, 2), dtype=np.int64))


def resolved(
    table: JobTable, turbines: Sequence[str], turbine_columns: Mapping[str, NDArray[Any]], periods: int
) -> tuple[JobTable, Jobs]:
    """The table with a row for each single job, and the jobs that it states.

    Raises:
        InputError: A name is missing, doubled or unknown, the jobs wait for each other, or there are too many.
    """
    stated = _Stated(table, turbines, periods)
    stops, after = stated.stops(turbine_columns), stated.after()
    if faults := stated.faults or list(stated.cycle(after)):
        raise InputError(*faults)
    waits_for: list[list[str]] = [[] for _ in stated.names]
    for first, second in after.tolist():
        waits_for[second].append(stated.names[first])
    lists = ["; ".join(own) for own in waits_for]
    stated.check_texts("after", np.array([len(text) for text in lists]))
    for name, cells in table.columns.items():
        if cells.dtype.kind == "U" and cells.ndim == 1:
            stated.check_texts(name, np.char.str_len(cells)[stated.row])
    columns = {name: cells[stated.row] for name, cells in table.columns.items()}
    columns["job"], columns["after"] = np.array(stated.names), np.array(lists)
    columns["turbine"] = np.array([*turbines, ""])[stated.turbine]
    for cells in columns.values():
        cells.flags.writeable = False
    single = JobTable(columns, tuple(table.rows[row] for row in stated.row.tolist()))
    return single, Jobs(tuple(stated.names), stated.turbine, stops, after, frozenset(stated.selectors))


class _Stated:
    """The jobs of a table, with `each` spelt out, and the faults found so far."""

    def __init__(self, table: JobTable, turbines: Sequence[str], periods: int) -> None:
        self._table, self._turbines = table, turbines
        self._cells: dict[str, list[str]] = {key: table.columns[key].tolist() for key in KEYS}
        self.faults: list[str] = []
        self.selectors: dict[str, dict[str | float, list[int]]] = {}
        known = positions_by_name(turbines)
        each = [cell.casefold() == _EACH and cell not in known for cell in self._cells["turbine"]]
        counts = np.where(each, len(turbines), 1)
        self._check_size(counts, periods)
        self.row = np.repeat(np.arange(len(counts)), counts)
        self.names: list[str] = []
        self._kinds: dict[str, int] = {}
        own: list[int] = []
        for row, (name, cell) in enumerate(zip(self._cells["job"], self._cells["turbine"], strict=True)):
            if not name:
                self._fault(row, "the job has no name")
            if each[row]:
                self._kinds[plain_name(name)] = len(own)
            elif cell and plain_name(cell) not in known:
                self._unknown(row, "turbine", cell, turbines, _EACH)
            elif not (cell or self._cells["stops"][row]):
                self._fault(row, f"{name} stops no turbine; give its 'turbine', or 'stops'")
            self.names += [f"{name}-{turbine}" for turbine in turbines] if each[row] else [name]
            own += range(len(turbines)) if each[row] else [known.get(cell, known.get(plain_name(cell), -1))]
        self.turbine = np.array(own, dtype=np.int64)
        self._refuse_doubled_names(each)

    def stops(self, turbine_columns: Mapping[str, NDArray[Any]]) -> Groups:
        """For each turbine, the jobs that stop it."""
        further: dict[str, Ints] = {"": np.zeros(0, dtype=np.int64)}
        for row, cell in enumerate(self._cells["stops"]):
            try:
                if cell not in further and len(self.faults) < _MOST_FAULTS:
                    further[cell] = self._selected(cell, turbine_columns)
            except InputError as error:
                self._fault(row, f"'stops' is '{cell}': {error}")
        stopped = [further.get(self._cells["stops"][row], further[""]) for row in self.row.tolist()]
        counts = np.array([len(own) for own in stopped])
        self._refuse_above(counts, self.row, MOST_LINKS, "pairs of a job and a turbine that it stops")
        jobs = np.arange(len(self.row))
        turbine, job = np.concatenate([self.turbine, *stopped]), np.concatenate([jobs, np.repeat(jobs, counts)])
        return Groups.of_pairs((len(self._turbines), len(jobs)), turbine[turbine >= 0], job[turbine >= 0])

    def after(self) -> Ints:
        """The pairs of a job and one that waits for it."""
        known, pairs = positions_by_name(self.names), []
        for job, row in enumerate(self.row.tolist()):
            for name in _split(self._cells["after"][row], known, self._kinds):
                if name in self._kinds:  # The same turbine's job of that kind, or all of them if this job has none.
                    own = range(len(self._turbines)) if self.turbine[job] < 0 else [self.turbine[job]]
                    pairs += [(self._kinds[name] + turbine, job) for turbine in own]
                elif name in known:
                    pairs.append((known[name], job))
                elif job == 0 or self.row[job - 1] != row:
                    self._unknown(row, "job", name, self._cells["job"], before="'after' names the ")
            if len(pairs) > MOST_LINKS:
                raise InputError(f"{self._table.rows[row]}: 'after' passes the limit of {MOST_LINKS:,} pairs of jobs")
        return np.array(list(dict.fromkeys(pairs)), dtype=np.int64).reshape(-1, 2)

    def cycle(self, after: Ints) -> Iterator[str]:
        """A message that names the members of a cycle, if there is one."""
        order: TopologicalSorter[int] = TopologicalSorter()
        for first, second in after.tolist():
            order.add(second, first)
        try:
            order.prepare()
        except CycleError as error:
            members = error.args[1][::-1]
            names = [self.names[job] for job in members]
            chain = " after ".join(names if len(names) <= 40 else [*names[:30], f"{len(names) - 31} more", names[-1]])
            yield f"{self._table.rows[self.row[members[0]]]}: 'after' runs in a circle: {chain}"

    def check_texts(self, name: str, lengths: Ints) -> None:
        """Refuse a column of texts, with these lengths by job, whose array would be too large."""
        if lengths.max() > (most := MOST_CHARACTERS // len(lengths)):
            raise InputError(
                f"{self._table.rows[self.row[lengths.argmax()]]}: '{name}' has {lengths.max():,} characters when it is "
                f"written out; with {len(lengths):,} jobs, the limit is {most:,}"
            )

    def _selected(self, cell: str, turbine_columns: Mapping[str, NDArray[Any]]) -> Ints:
        """The turbines that `all` or `COLUMN=VALUE` stands for."""
        if cell.casefold() == _ALL:
            return np.arange(len(self._turbines))
        column, equals, value = map(plain_name, cell.partition("="))
        if not (column and equals and value):
            raise InputError("expected 'all', or a column of the turbines table and a value, such as string=C")
        columns: dict[str, Any] = {"turbine": self._turbines, **turbine_columns}
        name = column if column in columns else {_bare(name): name for name in columns}.get(_bare(column))
        if name is None:
            raise InputError(f"the turbines table has an {unknown('column', column, columns)}")
        if name not in self.selectors:
            self.selectors[name] = _by_value(as_texts(np.asarray(columns[name])).tolist())
        turbines = self.selectors[name]
        if not (found := turbines.get(value) or turbines.get(_number(value))):
            labels = sorted(label for label in turbines if isinstance(label, str) and label)
            raise InputError(f"no turbine has that value; '{name}' holds {listed(labels)}")
        return np.array(found)

    def _unknown(self, row: int, what: str, name: str, known: Sequence[str], *more: str, before: str = "") -> None:
        if len(self.faults) < _MOST_FAULTS:  # Each suggestion compares the name with all known ones.
            self._fault(row, before + unknown(what, name, [*known, *more]))

    def _refuse_doubled_names(self, each: Sequence[bool]) -> None:
        kinds = [(name, row) for row, name in enumerate(self._cells["job"]) if each[row]]
        first_row: dict[str, int] = {}
        doubled: dict[int, str] = {}
        for name, row in sorted([*kinds, *zip(self.names, self.row.tolist(), strict=True)], key=lambda pair: pair[1]):
            if name and (earlier := first_row.setdefault(plain_name(name), row)) != row:
                doubled.setdefault(row, f"there is already a job called {name} ({self._table.rows[earlier]})")
        for row, cause in doubled.items():
            self._fault(row, cause)

    def _check_size(self, counts: Ints, periods: int) -> None:
        if not len(counts):
            raise InputError("the jobs table has no rows")
        rows = np.arange(len(counts))
        self._refuse_above(counts, rows, MOST_JOBS, "jobs")
        self._refuse_above(counts * periods, rows, MOST_JOB_PERIODS, "jobs times periods")

    def _refuse_above(self, counts: Ints, rows: Ints, limit: int, what: str) -> None:
        if len(over := rows[counts.cumsum() > limit]):
            raise InputError(
                f"{self._table.rows[over[0]]}: with this row, the table passes the limit of {limit:,} {what}"
            )

    def _fault(self, row: int, cause: str) -> None:
        self.faults.append(f"{self._table.rows[row]}: {cause}")


def _texts(cells: Any) -> NDArray[np.str_]:
    return np.array(
        [_text(cell) for cell in cells] if np.iterable(cells) and not isinstance(cells, str) else _text(cells),
        dtype=str,
    )


def _text(cell: Any) -> str:
    """A name as text. Spreadsheets and pandas make numbers of some names, and NaN or NA of empty cells."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, Real):
        return str(cell) if isinstance(cell, Integral) else "" if cell != cell else f"{cell:.15g}"
    if isinstance(cell, list | tuple | np.ndarray):  # Several names in `after`.
        return "; ".join(map(_text, cell))
    return "" if cell is None or type(cell).__name__ == "NAType" else str(cell).strip()


def _split(cell: str, *known: Mapping[str, int]) -> list[str]:
    """The names in a cell, with semicolons or commas between them. A name may itself hold either."""
    if not cell or cell in known[0]:
        return [cell] if cell else []
    for marks in ("$^", "; ", ";", "[;,]"):
        names = [name for part in re.split(marks, cell) if (name := plain_name(part))]
        if all(any(name in each for each in known) for name in names):
            break
    return names


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def _by_value(labels: Sequence[str]) -> dict[str | float, list[int]]:
    """The positions of each label, and of each number. 7, 07 and 7.0 are one label, but 1.1 and 1.10 are two."""
    positions: dict[str | float, list[int]] = {}
    for position, label in enumerate(map(plain_name, labels)):
        same = positions.setdefault(number := _number(label), [])
        same.append(position)
        if isinstance(number, float) and not number.is_integer():
            positions.setdefault(label, []).append(position)
        else:
            positions[label] = same
    return positions


def _number(text: str) -> str | float:
    """The number that a text spells in plain digits, or else the text."""
    return float(text) if re.fullmatch(r"-?\d{1,15}(\.\d+)?", text) else text
