"""Writing and reading result.json.

A new field in any of its records needs a default, so that results from earlier versions still open.
"""

import json
import math
from collections.abc import Mapping
from datetime import date
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from windpm_core.errors import InputError
from windpm_core.model.checking import Verdict
from windpm_core.model.plans import Outage
from windpm_core.results.bounds import Bound
from windpm_core.results.diagnosis import Diagnosis
from windpm_core.results.replays import Backtest, Replay
from windpm_core.results.result import Measure, Status, StopReason
from windpm_core.results.sites import SiteFacts

if TYPE_CHECKING:
    import cattrs

FORMAT = 2
"""The newest format. Only a result with a jobs table has it; any other has format 1."""
FRONT, SCHEDULES, ARRAYS, RECORD, REPORT = "front.csv", "schedules.csv", "arrays.npz", "result.json", "report.html"
# Marks a field that result.json leaves out while it is empty.
_OPTIONAL = {"optional": True}


@attrs.frozen(kw_only=True)
class StoredFarm:
    """A farm in result.json. The columns and matrices map each quantity's name to its key in arrays.npz."""

    turbines: tuple[str, ...]
    periods: int
    dates: tuple[date, ...] | None
    last_day: date | None
    currency: str
    constants: dict[str, float]
    turbine_columns: dict[str, str]
    period_columns: dict[str, str]
    matrices: dict[str, str]
    job_columns: dict[str, str] = attrs.field(factory=dict, metadata=_OPTIONAL)
    by_date: bool = attrs.field(default=False, metadata=_OPTIONAL)


@attrs.frozen(kw_only=True)
class StoredForm:
    """A form in result.json: its kind, its texts and integers, and the key in arrays.npz of each array."""

    kind: str
    texts: dict[str, str]
    arrays: dict[str, str]
    integers: dict[str, int] = attrs.field(factory=dict, metadata=_OPTIONAL)


@attrs.frozen(kw_only=True)
class Facts:
    """The fields of a `Result` that result.json stores directly."""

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
    farm_id: str = ""
    worked: tuple[Outage, ...] = attrs.field(default=(), metadata=_OPTIONAL)
    undated: tuple[str, ...] = attrs.field(default=(), metadata=_OPTIONAL)
    backtest: Backtest | None = attrs.field(default=None, metadata=_OPTIONAL)
    site: SiteFacts | None = attrs.field(default=None, metadata=_OPTIONAL)


@attrs.frozen(kw_only=True)
class Record(Facts):
    """The content of result.json, apart from the format number and the number of solutions."""

    farm: StoredFarm
    forms: tuple[StoredForm, ...]
    further_forms: dict[int, StoredForm] = attrs.field(factory=dict, metadata=_OPTIONAL)
    """In format 1, the forms that its first readers would refuse or misread, by their position among all forms."""
    checksums: dict[str, str]
    """The SHA-256 of front.csv, schedules.csv and arrays.npz, by file name."""


def facts_of(holder: object) -> dict[str, Any]:
    """Return the fields of `Facts`, by name, from a `Result` or a `Record`."""
    return {field.name: getattr(holder, field.name) for field in attrs.fields(Facts)}


def write_record(record: Record, folder: Path, solutions: int) -> None:
    """Write result.json in `folder`."""
    document = {"format": FORMAT if record.farm.job_columns else 1, "solutions": solutions, **strict(record)}
    (folder / RECORD).write_bytes(f"{json.dumps(document, indent=1, allow_nan=False)}\n".encode())


def strict(value: Any) -> Any:
    """Convert a value to the types of strict JSON. Infinity and NaN become the texts "inf", "-inf" and "nan"."""
    if isinstance(value, np.ndarray | np.generic):
        return strict(value.tolist())
    if attrs.has(type(value)):
        return strict(attrs.asdict(value, recurse=False, filter=_is_written))
    if isinstance(value, Mapping):
        return {str(key): strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [strict(each) for each in value]
    native = value is None or isinstance(value, int | str) or (isinstance(value, float) and math.isfinite(value))
    return value if native else str(value)


def _is_written(field: "attrs.Attribute[Any]", value: Any) -> bool:
    return "optional" not in field.metadata or bool(value)


def read_document(folder: Path) -> dict[str, Any]:
    """Read result.json as a dictionary. Check only that windpm wrote it, in a format that this version reads."""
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
        advice = "upgrade windpm from a clone, as it is not on PyPI"
        raise InputError(f"{file}: is of format {version}, and this windpm reads up to {FORMAT}; {advice}")
    if type(version) is not int or version < 1 or "stop_reason" not in document:
        raise InputError(f"{file} is damaged, or is not windpm's: it lacks the format number or the stop reason")
    return dict(document)


def read_record(folder: Path) -> Record:
    """Read result.json, and check the type of every field."""
    import cattrs

    try:
        return _converter().structure(read_document(folder), Record)
    except cattrs.BaseValidationError as error:
        faults = cattrs.transform_error(error)
        raise InputError(
            *(f"{folder / RECORD} is damaged: {fault.replace('@ $.', 'at ')}" for fault in faults)
        ) from None


@cache
def _converter() -> "cattrs.Converter":
    """Return the reader of records. It generates code on its first use, and a study opens many results."""
    import cattrs

    converter = cattrs.Converter()
    converter.register_structure_hook(date, lambda text, _: date.fromisoformat(text))
    converter.register_structure_hook(float, lambda number, _: number if type(number) is int else float(number))
    return converter
