"""Kinds of job, such as the services of all turbines, which a Gantt chart tells apart by colour."""

import re
from collections import Counter

import attrs

from windpm_core import Farm
from windpm_core.model.labelled import as_texts

# Neither red nor amber, which mark breaches and the user's own plan.
_COLOURS = ("#1668a5", "#1b9a74", "#b5589b", "#6bb4e0", "#a3a82f", "#6a4bbf")
_OTHER_COLOUR = "#6b7785"
WORKED_LABEL, WORKED_COLOUR = "Done before a pause", "#aebac4"
_SEPARATORS = r"[-\s_:./]+"


@attrs.frozen
class Kind:
    """Jobs that have the same name, apart from their turbine's, or on a site the same type.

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
    labels = [own or stem for own, stem in zip(job_types(farm), job_stems(farm), strict=True)]
    ranked = [label for label, _ in Counter(labels[job] for job in farm.stops.job.tolist()).most_common()]
    found = [
        Kind(label, colour, [job for job, own in enumerate(labels) if own == label])
        for label, colour in zip(ranked, _COLOURS, strict=False)
    ]
    rare = set(ranked[len(_COLOURS) :])
    rest = [job for job, own in enumerate(labels) if own in rare]
    return [*found, Kind(min(rare) if len(rare) == 1 else "Other jobs", _OTHER_COLOUR, rest)] if rest else found


def job_types(farm: Farm) -> list[str]:
    """Return the type of each job of a site, or "" if it has none. A layout's column `type` means something else."""
    types = farm.job_table.columns.get("type") if farm.job_table and farm.by_date else None
    return [""] * len(farm.jobs) if types is None else as_texts(types).tolist()


def job_stems(farm: Farm) -> list[str]:
    """Return each job's name without its turbine's."""
    turbines = [*farm.turbines, ""]
    return [_label(job, turbines[own]) for job, own in zip(farm.jobs, farm.work.turbine.tolist(), strict=True)]


def _label(job: str, turbine: str) -> str:
    """Drop the turbine's name from either end of the job's, as in "service-T01" or "T01 service"."""
    if job == turbine:
        return "Outage"
    name = re.escape(turbine)
    return (re.sub(f"{_SEPARATORS}{name}$|^{name}{_SEPARATORS}", "", job, count=1) if turbine else "") or job
