"""Telling whether a planner edited the periods or the dates of a picked plan, which states each outage in both ways."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from windpm_core.arrays import Floats
from windpm_core.model.farm import Farm
from windpm_core.model.progress import JobStatus
from windpm_core.tables import workbooks
from windpm_core.tables.files import read_bytes
from windpm_core.tables.reading import read_table
from windpm_core.tables.table import Table
from windpm_core.wording import listed

# A picked workbook keeps its outages as they were on this sheet.
PICKED_SHEET, PICKED_HEADER = "as picked", ("turbine", "picked_start", "picked_end")
OBJECTIVES_SHEET, BY_DATE_SHEET = "objectives", "by date"


def edited_spans(
    table: Table,
    farm: Farm,
    jobs: Sequence[int],
    statuses: Sequence[JobStatus],
    sides: Mapping[str, Floats],
    cleared: str | None,
) -> Floats:
    """Return each row's first and last period. Where its numbers and dates differ, take those that were edited.

    `sides` holds the "dates" and the "periods". They and the answer have the shape (rows, 2), with NaN for no value.
    `cleared` is the side whose columns are wholly empty, without even a `TBD`.
    """
    dated, numbered = sides["dates"], sides["periods"]
    spans, names = np.where(np.isnan(numbered), dated, numbered), [farm.jobs[i] for i in jobs]
    # Emptying a pair says "still to plan", which cannot be meant of a job that has begun.
    begun = np.array([status not in ("", "not started") for status in statuses], dtype=bool)
    emptied = np.isnan(numbered).all(axis=1) | np.isnan(dated).all(axis=1)
    differ = ~np.isclose(numbered, dated, rtol=0, equal_nan=True).all(axis=1) & ~(begun & emptied)
    if not differ.any():
        return spans
    picked = _matched(_as_picked(table), names, sides)
    # Who clears one side and edits the other works with that one alone.
    if cleared and not all(np.array_equal(span, picked.get(row, ())) for row, span in enumerate(spans)):
        if cleared == "dates":
            table.notes.append(f"{table.place}: has no dates, so the periods are used; write TBD for a job to plan")
        return spans
    taken = defaultdict(list)
    for row in np.flatnonzero(differ).tolist():
        name, place = names[row], f"{table.place}, row {table.row_numbers[row]}"
        edited = _edited({side: each[row] for side, each in sides.items()}, picked.get(row), farm, jobs[row])
        if len(edited) == 2 and not (np.abs(numbered[row] - dated[row]) > 0).any():
            continue  # One side only fills a gap in the other.
        spans[row] = sides[edited[0]][row]
        taken[edited[0], row in picked].append(name)
        if len(edited) == 2 and row in picked:
            table.fault(
                f"{place}: both the periods and the dates of {name} were edited, and they differ; "
                "make them agree, or empty its start and end"
            )
        elif np.isnan(spans[row]).tolist() == [True, False]:
            table.fault(f"{place}: the {edited[0]} of {name} have an end but no start; give both, or empty both")
    table.check()
    table.notes += [_note(table, side, certain, some) for (side, certain), some in taken.items()]
    return spans


def _edited(both: Mapping[str, Floats], picked: Floats | None, farm: Farm, job: int) -> list[str]:
    """Return the sides of a row that were edited. If both were, an emptied one does not count."""
    if picked is not None:
        edited = [side for side, span in both.items() if not np.array_equal(span, picked)]
    else:
        # Without a record, the only sign is that a picked outage has the farm's own length.
        edited = [side for side, span in both.items() if not _has_own_length(farm, job, span)]
        unsure = not edited or (edited == ["periods"] and np.isnan(both["periods"]).any())
        edited = ["dates"] if unsure else edited
    return [side for side in edited if len(edited) == 1 or not np.isnan(both[side]).all()]


def _note(table: Table, side: str, certain: bool, names: Sequence[str]) -> str:
    unwanted = "first_day and last_day" if side == "dates" else "start and end"
    doubt = f"but the file cannot show which you edited; to use the others, delete the columns {unwanted}"
    why = "since they were edited" if certain else doubt
    return f"{table.place}: the periods and the dates of {listed(names)} differ; the {side} are used, {why}"


def _has_own_length(farm: Farm, job: int, span: Floats) -> bool:
    return bool(1 <= span[0] <= farm.periods and span[1] == farm.ends[job, int(span[0]) - 1])


def _matched(
    picked: Mapping[str, list[Floats]], names: Sequence[str], sides: Mapping[str, Floats]
) -> dict[int, Floats]:
    """Return each row's outage as picked. Of a job's pieces, that is the one which shares most cells with the row."""
    return {
        row: max(picked[name], key=lambda span: sum(int((each[row] == span).sum()) for each in sides.values()))
        for row, name in enumerate(names)
        if name in picked
    }


def _as_picked(table: Table) -> dict[str, list[Floats]]:
    """Return the first and last period of each job's outages as `pick` wrote them, if the table's file records them."""
    data = read_bytes(table.file)
    if not workbooks.is_workbook(data, table.file) or PICKED_SHEET not in workbooks.sheet_names(data, table.file):
        return {}
    record = read_table(table.file.with_name(f"{table.file.name}#{PICKED_SHEET}"), PICKED_HEADER)
    turbine, start, end = map(record.require, PICKED_HEADER)
    names, spans = record.texts(turbine), np.column_stack([record.numbers(start), record.numbers(end)])
    record.check()
    picked: dict[str, list[Floats]] = {}
    for name, span in zip(names, spans, strict=True):
        picked.setdefault(name, []).append(span)
    return picked
