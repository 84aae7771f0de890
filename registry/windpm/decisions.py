"""From a result to a decision: one plan as a file, and the report."""

from pathlib import Path

import attrs

from windpm.assembly import PathLike
from windpm.choosing import Weights, choose, require_plans
from windpm.discovery import installed
from windpm.parameters import configured
from windpm.saving import open_result
from windpm.solving import plugin
from windpm_core import Exporter, InputError, Outage, Result
from windpm_core.errors import blamed_on
from windpm_core.results.storage import FILES, RECORD
from windpm_core.tables.drafts import replacing


@attrs.frozen
class Choice:
    """One plan of a result."""

    solution: int
    values: dict[str, float]
    plan: list[Outage]


def pick(
    result: Result | PathLike,
    strategy: str | None = None,
    *,
    min_reliability: float | None = None,
    budget: float | None = None,
    weights: Weights | None = None,
    solution: int | None = None,
    out: PathLike | None = None,
) -> Choice:
    """Take one plan from a result or its folder, and write it to `out` in the format that the ending names.

    The strategy is "cost", "reliability" or "compromise". Left out, it is "cost" with only `min_reliability`,
    "reliability" with only `budget`, and otherwise "compromise". Raises `NoSuchPlan` if no plan will do.
    """
    if solution is not None and any(option is not None for option in (strategy, min_reliability, budget, weights)):
        raise InputError("a solution's number leaves nothing to choose; give it without strategy, threshold or weights")
    opened = result if isinstance(result, Result) else open_result(result)
    if solution is None:
        solution = choose(opened, strategy, min_reliability, budget, weights)
    require_plans(opened)
    choice = Choice(solution, opened.values(solution), opened.plan(solution))
    if out is not None:
        _export(opened.only(solution), Path(out))
    return choice


def report(folder: PathLike) -> Path:
    """Write a result folder's report.html again, from the folder alone."""
    result, exporter = open_result(folder), plugin("report")
    place = Path(folder).parent if Path(folder).is_file() else Path(folder)
    with blamed_on(exporter.name):
        exporter.write(result, place)
    return place / "report.html"


def _export(result: Result, file: Path) -> None:
    if file.is_dir():
        raise InputError(f"{file} is a folder; name a file, such as {file / 'plan.csv'}")
    if (target := file.resolve()).name.lower() in FILES and target.with_name(RECORD).exists():
        raise InputError(f"{file} is part of a result; give the plan another name")
    # By name, since the inputs may have been edited or moved since the solve.
    if file.exists() and target.name.casefold() in {Path(name).name.casefold() for name in result.inputs}:
        raise InputError(f"{file} has the name of one of the farm's own files; give the plan another name")
    exporter = _exporter_for(file)
    with replacing(file) as draft, blamed_on(exporter.name):
        exporter.write(result, draft)


def _exporter_for(file: Path) -> Exporter:
    classes = [entry.plugin for entry in installed().entries if issubclass(entry.plugin, Exporter)]
    able = [each for each in classes if file.name.lower().endswith(tuple(each.suffixes))]
    if not able:
        endings = sorted({suffix for each in classes for suffix in each.suffixes})
        raise InputError(f"{file}: no exporter writes such a file; end its name in {', '.join(endings)}")
    if len(able) > 1:
        raise InputError(f"{file}: {' and '.join(each.name for each in able)} write such files; uninstall one")
    return configured(able[0], {}, able[0].name)
