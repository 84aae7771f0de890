"""Solving, checking and planning again, from a manifest or from objects."""

import os
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import attrs

from windpm.assembly import DEFAULTS, PathLike, Setup, as_plan, load, with_planned_starts
from windpm.discovery import installed
from windpm.interrupts import holding_ctrl_c
from windpm.parameters import configured
from windpm.saving import check_destination, save
from windpm.solving.pipeline import find_front
from windpm.solving.provenance import resolved_manifest, versions
from windpm_core import Farm, InputError, Optimizer, Problem, Result, Verdict
from windpm_core.interfaces.run import Progress
from windpm_core.model.checking import check_plan
from windpm_core.model.past import Past
from windpm_core.model.plans import Plan
from windpm_core.tables import parse_period

Subject = PathLike | Setup | Problem


def plugin(name: str, /, **parameters: Any) -> Any:
    """An installed plugin, with parameters as in a manifest."""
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
    out: PathLike | None = None,
    progress: Progress | None = None,
    allow_local_plugins: bool = False,
) -> Result:
    """Find the front of a manifest, a loaded setup or a problem, and write it to `out` if that is given.

    The search starts from the `baseline` plan, and the result compares with it. `bound` adds what no plan can beat.
    """
    setup = as_setup(subject, optimizer, overrides, baseline, allow_local_plugins)
    chosen = _with_settings(setup.optimizer, seed, time_limit)
    plan = None if baseline is None else as_plan(baseline, setup.problem.farm)
    if out is not None:
        check_destination(Path(out))
    with holding_ctrl_c():
        result = find_front(setup.problem, chosen, baseline=plan, bound=bound, progress=progress)
        result = attrs.evolve(
            result,
            notes=(*setup.notes, *result.notes),
            manifest=resolved_manifest(attrs.evolve(setup, optimizer=chosen)),
            versions=versions(setup),
            inputs=setup.inputs,
        )
        if out is not None:
            if result.stop_reason == "interrupted" and not len(result.front) and Path(out, "result.json").exists():
                raise KeyboardInterrupt  # rather than replace an earlier result with nothing
            save(result, out, exporters=setup.exporters)
    return result


def check(
    subject: Subject,
    plan: Plan | PathLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    allow_local_plugins: bool = False,
) -> Verdict:
    """Score a plan, given as a file or as (turbine, start, end) rows, and list its breaches."""
    problem = as_setup(subject, None, overrides, plan, allow_local_plugins).problem
    return check_plan(problem, as_plan(plan, problem.farm))


def replan(
    subject: Subject,
    plan: Plan | PathLike,
    start: int | str,
    *,
    changes: bool = False,
    optimizer: Optimizer | str | None = None,
    overrides: Mapping[str, Any] | None = None,
    allow_local_plugins: bool = False,
    **options: Any,
) -> Result:
    """Solve again from the period or date `start`, with the work begun before it held as it was.

    `changes` adds the objective of that name. The other options are those of `solve`.
    """
    setup = as_setup(subject, optimizer, overrides, plan, allow_local_plugins)
    problem = setup.problem
    outages, now = as_plan(plan, problem.farm), _period(start, problem.farm)
    problem = problem.replace(
        farm=with_planned_starts(problem.given_farm, outages),
        past=Past(now, tuple(outage for outage in outages if outage.start < now)),
    )
    if changes and all(objective.name != "changes" for objective in problem.objectives):
        problem = problem.replace(objectives=[*problem.objectives, plugin("changes")])
    return solve(attrs.evolve(setup, problem=problem), baseline=outages, **options)


def as_setup(
    subject: Subject,
    optimizer: Optimizer | str | None = None,
    overrides: Mapping[str, Any] | None = None,
    plan: Plan | PathLike | None = None,
    allow_local_plugins: bool = False,
) -> Setup:
    if not isinstance(subject, str | os.PathLike | Setup | Problem):
        raise InputError(f"expected a manifest's path, a Setup or a Problem, found {subject!r}")
    name = optimizer if isinstance(optimizer, str) else None
    if not isinstance(subject, Setup | Problem):
        setup = load(subject, overrides=overrides, optimizer=name, plan=plan, allow_local_plugins=allow_local_plugins)
    elif overrides:
        raise InputError("overrides change a manifest's keys, and this is already loaded; pass them to load()")
    else:
        setup = subject if isinstance(subject, Setup) else Setup(subject, plugin(DEFAULTS["optimizer"]))
        if name and name != setup.optimizer.name:
            kept = {"seed": setup.optimizer.seed, "time_limit": setup.optimizer.time_limit}
            optimizer = configured(installed().find(name, "optimizer").plugin, kept, name)  # type: ignore[assignment]
    if optimizer is None or isinstance(optimizer, str):
        return setup
    if not isinstance(optimizer, Optimizer):
        raise InputError(f"{optimizer!r} is neither an optimizer's name nor an instance of Optimizer")
    return attrs.evolve(setup, optimizer=optimizer)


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


def _period(start: int | str, farm: Farm) -> int:
    try:
        return parse_period(str(start), farm)
    except InputError as error:
        raise InputError(f"cannot replan from '{start}': {error}") from None
