"""Running a plan through a site's past weather."""

from collections.abc import Mapping
from typing import Any

from windpm.assembly import PathLike, as_plan
from windpm.solving import Subject, as_setup
from windpm_core.model.plans import Plan
from windpm_core.operations.replay import replay_plan
from windpm_core.operations.years import Years
from windpm_core.results.replays import Replay


def replay(
    subject: Subject,
    plan: Plan | PathLike,
    *,
    years: Years | None = None,
    overrides: Mapping[str, Any] | None = None,
    allow_local_plugins: bool = False,
) -> Replay:
    """What a plan, given as a file or as (turbine, start, end) rows, would have lost in past years.

    `years` is (first, last), a range, one year, "2010-2020" or "all". Without it, the years that were not planned on
    are replayed, or all if there are no others.
    """
    problem = as_setup(subject, None, overrides, plan, allow_local_plugins).problem
    return replay_plan(problem, as_plan(plan, problem.farm), years)
