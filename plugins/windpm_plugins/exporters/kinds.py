"""Kinds of job, such as the services of all turbines, which a Gantt chart tells apart by colour."""

import re
from collections import Counter

import attrs

from windpm_core import Farm

# Neither red nor amber, which mark breaches and the user's own plan.
_COLOURS = ("#1668a5", "#1b9a74", "#b5589b", "#6bb4e0", "#a3a82f", "#6a4bbf")
_OTHER_COLOUR = "#6b7785"
WORKED_LABEL, WORKED_COLOUR = "Done before a pause", "#aebac4"
_SEPARATORS = r"[-\s_:./]+"


@attrs.frozen
class Kind:
    """Jobs that have the same name, apart from their turbine's.

    Args:
        label: The text for the legend.
        colour: The colour of their bars.
        jobs: Their positions.
    """

    label: str
    colour: str
    jobs: list[int]


def kinds(farm: Farm) -> list[Kind]:
    """Return the kinds, the one with the most bars first. If the colours run out, the rarest kinds share one."""
    labels = [
        _label(job, "" if own < 0 else farm.turbines[own])
        for job, own in zip(farm.jobs, farm.work.turbine.tolist(), strict=True)
    ]
    ranked = [label for label, _ in Counter(labels[job] for job in farm.stops.job.tolist()).most_common()]
    found = [
        Kind(label, colour, [job for job, own in enumerate(labels) if own == label])
        for label, colour in zip(ranked, _COLOURS, strict=False)
    ]
    rare = set(ranked[len(_COLOURS) :])
    rest = [job for job, own in enumerate(labels) if own in rare]
    return [*found, Kind(min(rare) if len(rare) == 1 else "Other jobs", _OTHER_COLOUR, rest)] if rest else found


def _label(job: str, turbine: str) -> str:
    """Drop the turbine's name from either end of the job's, as in "service-T01" or "T01 service"."""
    if job == turbine:
        return "Outage"
    name = re.escape(turbine)
    return (re.sub(f"{_SEPARATORS}{name}$|^{name}{_SEPARATORS}", "", job, count=1) if turbine else "") or job
