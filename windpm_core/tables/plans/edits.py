"""Telling whether a planner edited the periods or the dates of a picked plan, which states each outage in both ways."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from windpm_core.arrays import Bools, Floats
from windpm_core.model.farm import Farm
from windpm_core.model.progress import JobStatus
from windpm_core.tables import workbooks
from windpm_core.tables.files import read_bytes
from windpm_core.tables.reading import read_table
from windpm_core.tables.table import Table
from windpm_core.wording import listed

# A picked workbook keeps its outages as they were on this sheet.
PICKED_SHEET, PICKED_HEADER = "as picked", ("turbine", "picked_start", "picked_end")


def edited_spans(
    table: Table, farm: Farm, turbines: Sequence[int], statuses: Sequence[JobStatus], numbered: Floats, dated: Floats
) -> Floats:
    """Return each row's first and last period. Where its numbers and dates differ, take those that were edited.

    `numbered`, `dated` and the answer have the shape (rows, 2), with NaN for an empty cell.
    """
    spans = np.where(np.isnan(numbered), dated, numbered)
    waiting = np.array([status in ("", "not started") for status in statuses], dtype=bool)
    differ = (np.abs(numbered - dated) > 0).any(axis=1) | (
        waiting & (_emptied(numbered, dated) | _emptied(dated, numbered))
    )
    picked = _as_picked(table) if differ.any() else {}
    taken = defaultdict(list)
    for row in np.flatnonzero(differ).tolist():
        name, both = farm.turbines[turbines[row]], {"dates": dated[row], "periods": numbered[row]}
        if name in picked:
            edited = [side for side, span in both.items() if not np.array_equal(span, picked[name])]
        else:
            # Without a record, the only sign is that a picked outage has the farm's own length.
            edited = [side for side, span in both.items() if not _has_own_length(farm, turbines[row], span)]
            edited = ["dates"] if np.isnan(numbered[row]).any() or not edited else edited
        if len(edited) == 2:
            edited = [side for side in edited if not np.isnan(both[side]).all()]
        if len(edited) == 2 and name in picked:
            table.fault(
                f"{table.place}, row {table.row_numbers[row]}: both the periods and the dates of {name} were edited, "
                "and they differ; make them agree, or empty its start and end"
            )
        spans[row] = both[edited[0]]
        taken[edited[0], name in picked].append(name)
    table.notes += [_note(table, side, certain, names) for (side, certain), names in taken.items()]
    return spans


def _emptied(spans: Floats, others: Floats) -> Bools:
    """Return the rows that are empty in `spans` alone. If all rows are, the planner works with the others only."""
    empty = np.isnan(spans).all(axis=1)
    return np.array(empty & ~np.isnan(others[:, 0]) & ~empty.all())


def _note(table: Table, side: str, certain: bool, names: Sequence[str]) -> str:
    unwanted = "first_day and last_day" if side == "dates" else "start and end"
    doubt = f"but the file cannot show which you edited; to use the others, delete the columns {unwanted}"
    why = "since they were edited" if certain else doubt
    return f"{table.place}: the periods and the dates of {listed(names)} differ; the {side} are used, {why}"


def _has_own_length(farm: Farm, turbine: int, span: Floats) -> bool:
    return bool(1 <= span[0] <= farm.periods and span[1] == farm.ends[turbine, int(span[0]) - 1])


def _as_picked(table: Table) -> dict[str, Floats]:
    """Return each turbine's first and last period as `pick` wrote them, if the table's file records them."""
    data = read_bytes(table.file)
    if not workbooks.is_workbook(data, table.file) or PICKED_SHEET not in workbooks.sheet_names(data, table.file):
        return {}
    record = read_table(table.file.with_name(f"{table.file.name}#{PICKED_SHEET}"), PICKED_HEADER)
    turbine, start, end = map(record.require, PICKED_HEADER)
    names, spans = record.texts(turbine), np.column_stack([record.numbers(start), record.numbers(end)])
    record.check()
    return dict(zip(names, spans, strict=True))
