"""result.json. A field that is added to any record in it needs a default, or earlier results would stop opening."""

import json
import math
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from windpm_core.errors import InputError
from windpm_core.model.checking import Verdict
from windpm_core.results.bounds import Bound
from windpm_core.results.diagnosis import Diagnosis
from windpm_core.results.replays import Replay
from windpm_core.results.result import Measure, Status, StopReason

FORMAT = 1
FRONT, SCHEDULES, ARRAYS, RECORD, REPORT = "front.csv", "schedules.csv", "arrays.npz", "result.json", "report.html"


@attrs.frozen(kw_only=True)
class StoredFarm:
    """The three tables give each quantity's key among the arrays."""

    turbines: tuple[str, ...]
    periods: int
    dates: tuple[date, ...] | None
    last_day: date | None
    currency: str
    constants: dict[str, float]
    turbine_columns: dict[str, str]
    period_columns: dict[str, str]
    matrices: dict[str, str]


@attrs.frozen(kw_only=True)
class StoredForm:
    kind: str
    texts: dict[str, str]
    arrays: dict[str, str]


@attrs.frozen(kw_only=True)
class Facts:
    """The fields of a result that are stored as they are."""

    status: Status
    stop_reason: StopReason
    objectives: tuple[Measure, ...]
    notes: tuple[str, ...]
    effort: dict[str, float]
    manifest: dict[str, Any]
    versions: dict[str, str]
    inputs: dict[str, str]
    gaps: tuple[float | None, ...]
    bound: Bound | None
    diagnosis: Diagnosis | None
    baseline: Verdict | None
    replays: dict[str, Replay]


@attrs.frozen(kw_only=True)
class Record(Facts):
    farm: StoredFarm
    forms: tuple[StoredForm, ...]
    checksums: dict[str, str]
    """The SHA-256 of the other files."""


def facts_of(holder: object) -> dict[str, Any]:
    return {field.name: getattr(holder, field.name) for field in attrs.fields(Facts)}


def write_record(record: Record, folder: Path, solutions: int) -> None:
    document = strict({"format": FORMAT, "solutions": solutions, **attrs.asdict(record, recurse=False)})
    (folder / RECORD).write_text(json.dumps(document, indent=1, allow_nan=False) + "\n", encoding="utf-8")


def strict(value: Any) -> Any:
    """The value in JSON's own types. JSON has no infinity and no NaN, so they become "inf", "-inf" and "nan"."""
    if isinstance(value, np.ndarray | np.generic):
        return strict(value.tolist())
    if attrs.has(type(value)):
        return strict(attrs.asdict(value, recurse=False))
    if isinstance(value, Mapping):
        return {str(key): strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [strict(each) for each in value]
    native = value is None or isinstance(value, int | str) or (isinstance(value, float) and math.isfinite(value))
    return value if native else str(value)


def read_document(folder: Path) -> dict[str, Any]:
    """result.json, checked only so far as to be a result's, and of a format that can be read."""
    file = folder / RECORD
    if not file.is_file():
        cause = f"it has no {RECORD}" if folder.is_dir() else "it is a file" if folder.exists() else "it does not exist"
        raise InputError(f"{folder} is not a result folder: {cause}")
    try:
        document = json.loads(file.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is damaged: it is not valid JSON ({error})") from None
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is int and version > FORMAT:
        raise InputError(f"{file}: is of format {version}, and this windpm reads up to {FORMAT}; upgrade windpm")
    if type(version) is not int or version < 1 or "stop_reason" not in document:
        raise InputError(f"{file} is damaged, or is not windpm's: it lacks the format number or the stop reason")
    return dict(document)


def read_record(folder: Path) -> Record:
    import cattrs

    converter = cattrs.Converter()
    converter.register_structure_hook(date, lambda text, _: date.fromisoformat(text))
    converter.register_structure_hook(float, lambda number, _: number if type(number) is int else float(number))
    try:
        return converter.structure(read_document(folder), Record)
    except cattrs.BaseValidationError as error:
        faults = cattrs.transform_error(error)
        raise InputError(
            *(f"{folder / RECORD} is damaged: {fault.replace('@ $.', 'at ')}" for fault in faults)
        ) from None
