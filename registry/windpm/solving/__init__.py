"""Solving, checking and planning again, from a manifest or from objects."""

import os
from collections.abc import Mapping
from datetime import date
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import attrs

from windpm.assembly import PathLike, Subject, assemble
from windpm.discovery import installed
from windpm.interrupts import holding_ctrl_c
from windpm.parameters import configured
from windpm.saving import check_destination, save
from windpm.solving.pipeline import find_front
from windpm.solving.provenance import with_provenance
from windpm.solving.replanning import for_replanning, with_progress
from windpm.solving.sites import forecast_dispatcher
from windpm_core import InputError, Optimizer, Result, Verdict
from windpm_core.interfaces.run import Progress
from windpm_core.model.checking import check_plan
from windpm_core.model.plans import Plan
from windpm_core.model.plugin import check_takes_jobs
from windpm_core.tables.progress.rows import holds_progress


def plugin(name: str, /, **parameters: Any) -> Any:
    """Make an installed plugin.

    Args:
        name: What `use` says in a manifest, such as `"priority"`.
        **parameters: The plugin's keys, as in a manifest.
    """
    return configured(installed().find(name).plugin, parameters, name)


def solve(
    subject: Subject,
    *,
    optimizer: Optimizer | str | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    overrides: Mapping[str, Any] | None = None,
    baseline: Plan | PathLike | None = None,
    bound: bool = False,
    backtest: bool = True,
    out: PathLike | None = None,
    progress: Progress | None = None,
    allow_local_plugins: bool = False,
) -> Result:
    """Find the plans that best trade the objectives against each other.

    Args:
        subject: A manifest's path, a `Setup` or a `Problem`.
        optimizer: An optimizer or its name. By default the manifest's, or `anneal` for a `Problem`.
        seed: Replaces the optimizer's seed.
        time_limit: Replaces the optimizer's time limit, in seconds.
        overrides: As in `load`. Only for a manifest's path.
        baseline: Your own plan, as a file or as (job, start, end) rows. The search starts from it, and the result
            compares the front with it.
        bound: Also prove how far from optimal each plan can be.
        backtest: On a site with jobs, also replay the dispatcher `forecast` in the years kept back from planning.
        out: A folder to save the result and its report in. By default nothing is written.
        progress: Called with a text and the share done, from 0 to 1. The share is None for a plain message.
        allow_local_plugins: As in `load`.

    Returns:
        The verified front. If no plan was found, `status` says so and `diagnosis` says why.
    """
    setup, stated = assemble(
        subject,
        baseline,
        needs_plan=False,
        optimizer=optimizer,
        overrides=overrides,
        allow_local_plugins=allow_local_plugins,
    )
    check_takes_jobs(setup.problem.farm, setup.exporters)
    optimizer = _with_settings(setup.optimizer, seed, time_limit)
    setup = attrs.evolve(setup, optimizer=optimizer, notes=(*setup.notes, *stated.notes))
    plan = None if baseline is None else stated.outages
    if out is not None:
        check_destination(Path(out))
    with holding_ctrl_c():
        daily = forecast_dispatcher(setup) if backtest else None
        result = find_front(setup.problem, setup.optimizer, baseline=plan, bound=bound, daily=daily, progress=progress)
        result = with_provenance(result, setup)
        if out is not None:
            if result.stop_reason == "interrupted" and not len(result.front) and Path(out, "result.json").exists():
                raise KeyboardInterrupt  # rather than replace an earlier result with nothing
            save(result, out, exporters=setup.exporters)
    return result


def check(
    subject: Subject,
    plan: Plan | PathLike,
    *,
    progress: Any = None,
    start: int | str | date | None = None,
    overrides: Mapping[str, Any] | None = None,
    allow_local_plugins: bool = False,
) -> Verdict:
    """Score a plan, and list the rules that it breaks.

    Args:
        subject: A manifest's path, a `Setup` or a `Problem`.
        plan: A plan file, or (job, start, end) rows with periods counted from 1.
        progress: For a site: the work done before `start`, as in `replan`. The plan is judged as a replan's are.
        start: The day of that progress, as in `replan`.
        overrides: As in `load`. Only for a manifest's path.
        allow_local_plugins: As in `load`.
    """
    setup, stated = assemble(subject, plan, overrides=overrides, allow_local_plugins=allow_local_plugins)
    setup, notes = with_progress(setup, progress, start)
    verdict = check_plan(setup.problem, stated.outages)
    return attrs.evolve(verdict, notes=(*stated.notes, *notes, *verdict.notes))


def replan(
    subject: Subject,
    plan: Plan | PathLike | None,
    start: int | str | date,
    *,
    progress: Any = None,
    on_progress: Progress | None = None,
    changes: bool = False,
    optimizer: Optimizer | str | None = None,
    overrides: Mapping[str, Any] | None = None,
    allow_local_plugins: bool = False,
    **options: Any,
) -> Result:
    """Plan the rest of the horizon again, and keep the work that has already begun.

    Args:
        subject: A manifest's path, a `Setup` or a `Problem`.
        plan: The plan so far, as a file or as (job, start, end) rows. A file may give each job's `status`.
            With a campaign's `progress`, it is only compared with, and may be None. Progress given here is recognised.
        start: The first period to plan, counted from 1, or a date in it. Outages that began earlier stay as they are.
            Of a job that is paused, or that has a further row to come, the remainder is planned.
        progress: For a site: the work done before `start`, as a file or a DataFrame. It has `job` and `date`, with a
            row for each shift, or `job` with `status` or `hours_left`. A callable is taken as `on_progress`.
        on_progress: The callback that `solve` calls `progress`.
        changes: Add the objective `changes`, which counts the jobs whose start moves.
        optimizer: As in `solve`.
        overrides: As in `load`. Only for a manifest's path.
        allow_local_plugins: As in `load`.
        **options: `seed`, `time_limit`, `bound`, `backtest` and `out`, as in `solve`.

    Returns:
        As `solve` does. One of its notes counts the jobs that are done, under way, paused and still to plan.

    Raises:
        InputError: A status contradicts the job's dates, a job's pieces overlap, or nothing is left of a paused job.
            Or the progress contradicts the jobs, or the farm is not a site.
    """
    if callable(progress):
        progress, on_progress = None, on_progress or progress
    if plan is None and progress is None:
        raise InputError("expected a plan's file or its rows, found None; a site may give its progress instead")
    is_progress = progress is None and holds_progress(Path(plan) if isinstance(plan, str | os.PathLike) else plan)
    setup, stated = assemble(
        subject,
        None if is_progress else plan,
        needs_plan=False,
        optimizer=optimizer,
        overrides=overrides,
        allow_local_plugins=allow_local_plugins,
    )
    if is_progress and setup.problem.farm.history:
        plan, progress = None, plan
    elif is_progress:
        setup, stated = assemble(setup, plan)
    if changes and plan is None and not setup.problem.farm.has("planned_start", "turbine"):
        raise InputError("changes are counted from an earlier plan; give that plan beside the progress")
    added = [plugin("changes")] if changes and all(goal.name != "changes" for goal in setup.problem.goals) else []
    setup, baseline = for_replanning(setup, stated, start, added, progress)
    return solve(setup, baseline=None if plan is None else baseline, progress=on_progress, **options)


def _with_settings(optimizer: Optimizer, seed: object, time_limit: object) -> Optimizer:
    changes: dict[str, Any] = {}
    if seed is not None:
        if not isinstance(seed, Integral):
            raise InputError(f"seed: expected a whole number, found {seed!r}")
        changes["seed"] = int(seed)
    if time_limit is not None:
        if not isinstance(time_limit, Real):
            raise InputError(f"time_limit: expected a number of seconds, found {time_limit!r}")
        changes["time_limit"] = float(time_limit)
    try:
        return attrs.evolve(optimizer, **changes)
    except (TypeError, ValueError) as error:
        raise InputError(f"{optimizer.name}: {error.args[0]}") from None
