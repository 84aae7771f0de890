"""The periods in which the constraints forbid a job to start, end or be under way, for shading in a Gantt chart."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import AllowedStarts, Result
from windpm_core.arrays import Bools, Ints

_COLOURS = {"while_active": "#7d8b97", "at_start": "#d9b44a", "at_end": "#d9695f"}


@attrs.frozen(eq=False)
class Barred:
    """The ranges of periods that one constraint forbids. Periods count from 0, and a range excludes its `stop`.

    Args:
        label: The text for the legend.
        colour: The colour of the shading.
        shared: A row (first, stop) for each range that is forbidden for all jobs.
        own: A row (turbine, first, stop) for each other range that is forbidden for all jobs that stop a turbine.
        partly: The same, for the ranges that are forbidden for only some of those jobs.
        by_job: With a jobs table, a row (job, first, stop) for each range that is not shared.
        due: A row (job, period) for each deadline. The outage must end before that period.
    """

    label: str
    colour: str
    shared: Ints
    own: Ints
    partly: Ints
    by_job: Ints
    due: Ints


def barred(result: Result) -> Iterator[Barred]:
    """Yield the forbidden ranges of each `AllowedStarts` form, separately for working, starting and ending."""
    farm = result.farm
    for form in (form for form in result.forms if isinstance(form, AllowedStarts)):
        if farm.by_date and form.plugin == "start":
            continue  # An appointment forbids every other day, and its bar says as much.
        for timing, colour in _COLOURS.items():
            if (allowed := getattr(form, timing)) is None or allowed.all():
                continue
            mask = allowed == 0
            everyone, runs = mask.all(axis=0), _runs(mask)
            leading, trailing = runs[:, 1] == 0, runs[:, 2] == farm.periods
            label = {
                "while_active": "Closed",
                "at_start": "Too early" if leading.all() else "No start",
                "at_end": "Too late" if trailing.all() else "No finish",
            }[timing]
            due = runs[trailing & (timing == "at_end"), :2]
            others = mask & ~everyone
            counts = np.array([others[jobs].sum(axis=0) for jobs in farm.stops.members])
            whole = (counts > 0) & (counts == farm.stops.sizes[:, None])
            yield Barred(
                f"{label} ({form.plugin})",
                colour,
                shared=_runs(everyone[None])[:, 1:],
                own=_runs(whole),
                partly=_runs((counts > 0) & ~whole),
                by_job=_runs(others if farm.job_table else others[:0]),
                due=due,
            )


def _runs(mask: Bools) -> Ints:
    """Return (row, first, stop) for each run of True values in a row of `mask`."""
    rows, edges = np.nonzero(np.diff(mask, prepend=False, append=False))
    return np.column_stack([rows[::2], edges[::2], edges[1::2]])
