"""Turning a setup and the plan so far, or a campaign's progress, into the setup for the rest of the horizon."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import attrs

from windpm.assembly import Setup, with_planned_starts
from windpm.solving.resuming import resumed
from windpm_core import Farm, InputError, Objective, Outage, Problem
from windpm_core.model.forgiving import Forgiving
from windpm_core.model.progress import StatedPlan, progress_of
from windpm_core.tables import dates, parse_period
from windpm_core.tables.progress import campaign_of
from windpm_core.wording import figure, listed


def for_replanning(
    setup: Setup, plan: StatedPlan, start: int | str | date, added: Sequence[Objective], progress: Any = None
) -> tuple[Setup, list[Outage]]:
    """The setup with the work that has begun by `start` held fixed, and the plan to compare with.

    The setup gains the `added` objectives, and notes on the past. With a campaign's `progress`, that alone says what
    has begun.
    """
    farm = setup.problem.given_farm
    if progress is None:
        past, baseline, notes = progress_of(plan, farm, _period(start, farm))
    else:
        campaign_of(farm)
        first_day = farm.days(_period(start, farm))[0]
        today = dates.day(str(start)) or first_day
        past, baseline, notes = resumed(progress, plan, farm, today, setup.source.get("day_first"))
    keeps_own = progress is not None and not plan.entries
    planned = farm if keeps_own else with_planned_starts(farm, past.without_worked(baseline))
    problem = setup.problem.replace(farm=planned, objectives=[*setup.problem.objectives, *added], past=past)
    notes += _notes(problem)
    notes += [] if keeps_own else _notes_on_changes(problem, farm, plan)
    return attrs.evolve(setup, problem=problem, notes=(*setup.notes, *plan.notes, *notes)), baseline


def with_progress(setup: Setup, progress: Any, start: int | str | date | None) -> tuple[Setup, tuple[str, ...]]:
    """The setup after a campaign's progress, if one is given, and the notes on that."""
    if progress is None and start is None:
        return setup, ()
    if progress is None:
        raise InputError(f"'{start}' is the day of a site's progress, so give that too, with --progress")
    if start is None:
        raise InputError("give the day of the progress too, with --from (in Python, start)")
    rest, _ = for_replanning(setup, StatedPlan(), start, [], progress)
    return rest, rest.notes[len(setup.notes) :]


def _period(start: int | str | date, farm: Farm) -> int:
    try:
        return parse_period(str(start), farm)
    except InputError as error:
        raise InputError(f"cannot replan from '{start}': {error}") from None


def _notes(problem: Problem) -> Iterator[str]:
    """Name what black-box plugins forgive or miss."""
    if problem.black_boxes and problem.past and problem.past.undated:
        first = problem.farm.naming.during(1)
        yield f"{listed(problem.black_boxes)}: a black-box plugin sees the jobs without dates as done {first}"
    if problem.black_boxes and problem.past and problem.past.worked:
        jobs = listed(list(dict.fromkeys(piece.job for piece in problem.past.worked)))
        yield f"{listed(problem.black_boxes)}: a black-box plugin sees only the remainder of {jobs}"
    for rule in problem.batch_rules:
        if isinstance(rule, Forgiving):
            yield f"{rule.name}: the work that has begun breaks this rule by {figure(rule.forgiven)}; that is forgiven"


def _notes_on_changes(problem: Problem, farm: Farm, plan: StatedPlan) -> Iterator[str]:
    """Name the planned starts of `farm` if the plan's replaced them."""
    name = "planned_start"
    counts_changes = any(column.name == name for objective in problem.objectives for column in objective.needs)
    has_own = name in farm.turbine_columns or (farm.job_table and name in farm.job_table.columns)
    if counts_changes and has_own and (farm.labels(name) != with_planned_starts(farm, plan.outages).labels(name)).any():
        yield f"changes are counted from the plan so far, and not from the farm's own '{name}'"
