"""Using a result: picking one plan from it, and writing its report."""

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
from windpm_core.model.plugin import check_takes_jobs
from windpm_core.results.storage import FILES, RECORD, REPORT
from windpm_core.tables.drafts import replacing


@attrs.frozen
class Choice:
    """One plan of a result.

    Attributes:
        solution: The plan's number in the result, from 1.
        values: Each objective's value in its own unit, by name.
        plan: The outages, as (job, start, end). Periods count from 1, and the end is included. Without a jobs table, a
            job has the name of its turbine.
    """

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
    """Take one plan from a result, and write it to a file if asked.

    Args:
        result: A result, or its folder.
        strategy: "cost" takes the cheapest plan, "reliability" the most reliable, and "compromise" the best balance.
            The default is "cost" with only `min_reliability`, "reliability" with only `budget`, else "compromise".
        min_reliability: Consider only plans that are at least this reliable.
        budget: Consider only plans that cost at most this much, in the result's currency.
        weights: For the compromise, the importance of each objective, in the result's order or by name. Each objective
            is first scaled to its range on the front. One that is not named gets the weight 0.
        solution: Take the plan with this number, from 1. It cannot be combined with the four arguments above.
        out: The file to write. Its ending selects the format: .csv, .xlsx, .ics, .png, .svg, or that of another
            installed exporter.

    Returns:
        The plan, with its number and its objectives' values.

    Raises:
        NoSuchPlan: No plan meets the thresholds, or the result holds no plan.
        InputError: The arguments do not fit each other or the result, or `out` cannot be written.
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
    """Write a result's report.html again. It needs only the result folder.

    Args:
        folder: The result folder, or one of the result's files in it.

    Returns:
        The path of the report.

    Raises:
        InputError: The folder holds no result that can be read, or the report cannot be replaced.
    """
    result, exporter = open_result(folder), plugin("report")
    place = Path(folder).parent if Path(folder).is_file() else Path(folder)
    with replacing(place / REPORT) as draft, blamed_on(exporter.name):
        exporter.write(result, draft.parent)
    return place / REPORT


def _export(result: Result, file: Path) -> None:
    """Write a result with one plan to a file, but never over a file of a result or of the farm."""
    if file.is_dir():
        raise InputError(f"{file} is a folder; name a file, such as {file / 'plan.csv'}")
    if (target := file.resolve()).name.lower() in FILES and target.with_name(RECORD).exists():
        raise InputError(f"{file} is part of a result; give the plan another name")
    # Compare names only, because the inputs may have been edited or moved after the solve.
    if file.exists() and target.name.casefold() in {Path(name).name.casefold() for name in result.inputs}:
        raise InputError(f"{file} has the name of one of the farm's own files; give the plan another name")
    exporter = _exporter_for(file)
    check_takes_jobs(result.farm, [exporter])
    with replacing(file) as draft, blamed_on(exporter.name):
        exporter.write(result, draft)


def _exporter_for(file: Path) -> Exporter:
    """Return the one installed exporter that writes files with this ending."""
    classes = [entry.plugin for entry in installed().entries if issubclass(entry.plugin, Exporter)]
    able = [each for each in classes if file.name.lower().endswith(tuple(each.suffixes))]
    if not able:
        endings = sorted({suffix for each in classes for suffix in each.suffixes})
        raise InputError(f"{file}: no exporter writes such a file; end its name in {', '.join(endings)}")
    if len(able) > 1:
        raise InputError(f"{file}: {' and '.join(each.name for each in able)} write such files; uninstall one")
    return configured(able[0], {}, able[0].name)
