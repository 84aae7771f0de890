"""Turning a setup and the plan so far into the setup for the rest of the horizon."""

from collections.abc import Iterator, Sequence

import attrs

from windpm.assembly import Setup, with_planned_starts
from windpm_core import Farm, InputError, Objective, Problem
from windpm_core.model.forgiving import Forgiving
from windpm_core.model.progress import StatedPlan, past_of
from windpm_core.tables import parse_period
from windpm_core.wording import figure


def for_replanning(setup: Setup, plan: StatedPlan, start: int | str, added: Sequence[Objective]) -> Setup:
    """The setup with the work that has begun by `start` held fixed, the `added` objectives, and notes on the past."""
    farm = setup.problem.given_farm
    past, notes = past_of(plan, farm, _period(start, farm))
    problem = setup.problem.replace(
        farm=with_planned_starts(farm, plan.outages), objectives=[*setup.problem.objectives, *added], past=past
    )
    return attrs.evolve(setup, problem=problem, notes=(*setup.notes, *plan.notes, *notes, *_notes(problem, farm)))


def _period(start: int | str, farm: Farm) -> int:
    try:
        return parse_period(str(start), farm)
    except InputError as error:
        raise InputError(f"cannot replan from '{start}': {error}") from None


def _notes(problem: Problem, farm: Farm) -> Iterator[str]:
    """Name what is forgiven under black-box rules, and the planned starts of `farm` if they were replaced."""
    for rule in problem.batch_rules:
        if isinstance(rule, Forgiving):
            yield f"{rule.name}: the work that has begun breaks this rule by {figure(rule.forgiven)}; that is forgiven"
    name = "planned_start"
    counts_changes = any(column.name == name for objective in problem.objectives for column in objective.needs)
    if counts_changes and name in farm.turbine_columns and (farm.labels(name) != problem.farm.labels(name)).any():
        yield f"changes are counted from the plan so far, and not from the farm's own '{name}'"
