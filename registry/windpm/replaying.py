"""The public `replay`. The work is done in `windpm_core.operations`."""

from collections.abc import Mapping
from typing import Any

import attrs

from windpm.assembly import PathLike, Subject, assemble
from windpm_core import Plan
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
    """Work out what a plan would have lost in the weather of past years.

    Args:
        subject: A manifest's path, a `Setup` or a `Problem`. Its farm must come from the `site` source.
        plan: A plan file, or (turbine, start, end) rows with periods counted from 1.
        years: `(first, last)`, a range, one year, `"2010-2020"` or `"all"`. By default, the years that were not
            planned on, or all years if there are no others.
        overrides: As in `load`. Only for a manifest's path.
        allow_local_plugins: As in `load`.
    """
    setup, stated = assemble(subject, plan, overrides=overrides, allow_local_plugins=allow_local_plugins)
    replayed = replay_plan(setup.problem, stated.outages, years)
    return attrs.evolve(replayed, notes=(*stated.notes, *replayed.notes))
