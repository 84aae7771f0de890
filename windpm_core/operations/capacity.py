"""Whether the fleet has enough shifts for the work, counted without a schedule."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.campaign import Resource
from windpm_core.model.history import History
from windpm_core.operations.samples import Samples

_MOST_WINDOWS = 50


@attrs.frozen(eq=False, kw_only=True)
class Workload:
    """The jobs that must be done within some days, and the shifts that can be worked on them then.

    Attributes:
        resource: The resource that they all use. None for jobs that are counted each by itself, at one shift a day.
        jobs: Their positions.
        first: The first of the days.
        last: The last of the days.
        needed: The shifts that the jobs take. Without a resource, those that each of them takes.
        at_most: The shifts that could be worked in perfect weather.
        possible: By sample of the weather: an upper bound on the shifts that can be worked.
    """

    resource: Resource | None
    jobs: Ints
    first: int
    last: int
    needed: int
    at_most: int
    possible: Floats


def workloads(history: History, samples: Samples, shifts: Ints, start: int = 0) -> Iterator[Workload]:
    """The workload of each resource in each job's window of days and in its whole season, and that of each job.

    Args:
        history: The site's campaign and past weather.
        samples: The weather to count in.
        shifts: By job: the shifts to work.
        start: The first day on which they can be worked.
    """
    campaign, weather_class, day = history.campaign, history.weather.weather_class, np.arange(history.campaign.days)
    may_work = campaign.may_work & (day >= start) & (day <= campaign.deadline[:, None])
    to_do = (shifts > 0) & (campaign.appointment < 0) & may_work.any(axis=1)
    first, last = may_work.argmax(axis=1), campaign.days - 1 - may_work[:, ::-1].argmax(axis=1)

    def workload(resource: Resource | None, jobs: Ints, places: Ints | int) -> Workload:
        classes = np.unique(weather_class[jobs])
        open_to = np.array([may_work[jobs[weather_class[jobs] == each]].any(axis=0) for each in classes])
        daily = open_to.any(axis=0) * np.minimum(places, len(jobs))
        return Workload(
            resource=resource,
            jobs=jobs,
            first=int(first[jobs].min()),
            last=int(last[jobs].max()),
            needed=int(shifts[jobs].sum() if resource else shifts[jobs[0]]),
            at_most=int(daily.sum()),
            possible=(samples.workable[classes] & open_to[:, None]).any(axis=0) @ daily.astype(float),
        )

    for resource, places, uses in zip(
        campaign.resources, campaign.places, (campaign.uses & to_do[:, None]).T, strict=True
    ):
        windows, counts = np.unique(np.column_stack([first, last])[uses], axis=0, return_counts=True)
        common = {*map(tuple, windows[np.argsort(-counts, kind="stable")[:_MOST_WINDOWS]].tolist())}
        for begin, end in sorted(common | {(0, campaign.days)}):
            if len(jobs := np.flatnonzero(uses & (first >= begin) & (last <= end))) > 1:
                yield workload(resource, jobs, places)
    rows = np.column_stack([first, last, shifts, weather_class, campaign.uses])[to_do]
    _, kind = np.unique(rows, axis=0, return_inverse=True)
    for number in range(kind.max(initial=-1) + 1):
        yield workload(None, np.flatnonzero(to_do)[kind.ravel() == number], 1)


def room(history: History, samples: Samples, shifts: Ints) -> Floats:
    """Shape (2, jobs): the shifts possible for each shift needed, in a job's tightest workload.

    The first row is for a bad year, the worst of ten, and the second for a good one, the best of ten.
    """
    least = np.full((2, len(shifts)), np.inf)
    for each in workloads(history, samples, shifts):
        ratios = np.quantile(each.possible, [[0.1], [0.9]]) / each.needed
        least[:, each.jobs] = np.minimum(least[:, each.jobs], ratios)
    return least
