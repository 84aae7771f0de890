"""Writing a result to the files of a folder, and reading it back."""

import hashlib
import zipfile
from pathlib import Path

import attrs
import numpy as np

from windpm_core.errors import InputError
from windpm_core.model.plans import Schedules
from windpm_core.results.plan_rows import name_columns
from windpm_core.results.result import Result
from windpm_core.results.storage import packing
from windpm_core.results.storage.record import (
    ARRAYS,
    FRONT,
    RECORD,
    SCHEDULES,
    Record,
    StoredFarm,
    facts_of,
    read_record,
    write_record,
)
from windpm_core.tables import csv_cell, write_csv


def write_result(result: Result, folder: Path) -> None:
    """Write the result's files into an existing folder. This is not atomic; `windpm.save` makes it so."""
    _write_tables(result, folder)
    starts = result.starts.astype(np.min_scalar_type(result.farm.periods))
    arrays: packing.Arrays = {"front": result.front, "starts": starts}
    farm = packing.packed_farm(result.farm, arrays)
    forms, further = packing.packed_forms(result.forms, result.farm, arrays)
    packing.write_arrays(arrays, folder / ARRAYS)
    checksums = {name: _checksum(name, (folder / name).read_bytes()) for name in (FRONT, SCHEDULES, ARRAYS)}
    record = Record(**facts_of(result), farm=farm, forms=forms, further_forms=further, checksums=checksums)
    write_record(record, folder, len(result.front))


def read_result(folder: Path) -> Result:
    """Read a result. The plans come from arrays.npz, so it does not matter if a spreadsheet rounded the CSV files."""
    record = read_record(folder)
    if missing := [name for name in (FRONT, SCHEDULES, ARRAYS) if not (folder / name).is_file()]:
        raise InputError(*(f"{folder} is damaged: {name} is missing" for name in missing))
    if _checksum(ARRAYS, (folder / ARRAYS).read_bytes()) != record.checksums.get(ARRAYS):
        raise InputError(f"{folder} is damaged: {ARRAYS} is not the file that was written with {RECORD}")
    try:
        arrays = packing.read_arrays(folder / ARRAYS)
        farm = packing.unpacked_farm(_stored_farm(record), arrays)
        forms = packing.unpacked_forms(record, arrays, farm)
        if any(not 1 <= start <= end <= farm.periods or job not in farm.jobs for job, start, end in record.worked):
            raise ValueError("a worked piece names no job, or lies outside the horizon")
        front, starts = arrays["front"], arrays["starts"].astype(np.int64)
        gaps = (record.gaps, record.bound.gaps if record.bound else ())
        if front.shape != (len(starts), len(record.objectives)) or any(len(g) not in (0, len(front)) for g in gaps):
            raise ValueError("its objectives or gaps are not those of the plans")
    except (InputError, LookupError, TypeError, ValueError, zipfile.BadZipFile) as error:
        raise InputError(f"{folder} is damaged: {RECORD} does not fit {ARRAYS} ({error})") from None
    rows = {FRONT: len(front), SCHEDULES: starts.size + len(front) * (len(record.worked) - len(record.undated))}
    notes = (*record.notes, *_notes_on_edits(folder, record, rows))
    return Result(**facts_of(attrs.evolve(record, notes=notes)), front=front, starts=starts, farm=farm, forms=forms)


def _stored_farm(record: Record) -> StoredFarm:
    """The record's farm. Earlier releases did not store `by_date`, which holds for every site."""
    source = record.manifest.get("farm")
    is_site = isinstance(source, dict) and source.get("use") == "site" and record.farm.dates is not None
    return attrs.evolve(record.farm, by_date=True) if is_site else record.farm


def _write_tables(result: Result, folder: Path) -> None:
    names = [measure.name for measure in result.objectives]
    write_csv(folder / FRONT, ["solution", *names], ([n, *row] for n, row in enumerate(result.front.tolist(), 1)))
    farm, columns = result.farm, name_columns(result.farm)
    write_csv(folder / SCHEDULES, ["solution", *columns, "start", "end"], [])
    # There may be a million rows, so each name is escaped only once, and `Result.plan` would be too slow.
    cells = [",".join(map(csv_cell, row)) for row in zip(*columns.values(), strict=True)]
    worked = sorted((farm.job_index(job), start, end) for job, start, end in result.worked)
    schedules, undated = Schedules.of(farm, result.starts), set(map(farm.job_index, result.undated))
    with (folder / SCHEDULES).open("a", encoding="utf-8", newline="") as stream:
        for solution, (starts, ends) in enumerate(zip(schedules.starts + 1, schedules.ends, strict=True), 1):
            outages = sorted([*zip(range(len(cells)), starts.tolist(), ends.tolist(), strict=True), *worked])
            outages = [outage for outage in outages if outage[0] not in undated] if undated else outages
            stream.write("".join([f"{solution},{cells[job]},{start},{end}\n" for job, start, end in outages]))


def _notes_on_edits(folder: Path, record: Record, rows: dict[str, int]) -> list[str]:
    """Return a note for each CSV file that has changed. Raise an `InputError` if one has lost rows."""
    notes = []
    for name, count in rows.items():
        content = (folder / name).read_bytes()
        if _checksum(name, content) != record.checksums.get(name):
            if len(content.splitlines()) <= count:
                raise InputError(f"{folder} is damaged: {name} no longer has its header and {count:,} rows")
            notes.append(f"{name} was changed after the solve; the plans and values here are the original ones")
    return notes


def _checksum(name: str, content: bytes) -> str:
    """Return a file's SHA-256. For CSV files, ignore carriage returns, which version control may add."""
    return hashlib.sha256(content if name == ARRAYS else content.replace(b"\r", b"")).hexdigest()
