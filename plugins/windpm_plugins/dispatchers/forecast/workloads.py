"""Splitting a campaign into workloads, each of which can be valued by one number: the shifts that it has left."""

from collections.abc import Iterator

import attrs
import numpy as np

from windpm_core import Season
from windpm_core.arrays import Bools, Ints

_MOST_DUE_DATES = 5


@attrs.frozen(eq=False, kw_only=True)
class Workload:
    """Shifts that compete for the same places until the same day.

    Attributes:
        jobs: The jobs that get a price from it.
        counted: The jobs whose shifts add up to it. None if each of `jobs` is a workload by itself.
        resource: The position of the resource that they share, or None.
        places: By day: how many of its shifts can be worked. It is 0 after `last`.
        last: The day by which it is due.
        weather_class: That of most of its shifts.
        length: The shifts that a start commits to: 1 with `restart`, and otherwise those of a usual job.
    """

    jobs: Ints
    counted: Ints | None
    resource: int | None
    places: Ints
    last: int
    weather_class: int
    length: int

    def left(self, by_job: Ints) -> Ints:
        """From each job's shifts left: the workload's in shape (1,), or where each job is a workload, those of each."""
        return by_job[self.jobs] if self.counted is None else by_job[self.counted].sum(keepdims=True)


def due_days(season: Season) -> Ints:
    """By job: the day by which it should end.

    That leaves time for the jobs that wait for it, also in bad weather. And a crew cannot leave a job that keeps a
    turbine off, so a job that is due before such jobs of its crews is due sooner by the length of one.
    """
    campaign, weather = season.campaign, season.simulator.history.weather
    chance = weather.chance[weather.weather_class, season.due.clip(0)].clip(0.1)
    days = np.ceil((campaign.shifts + 3 * np.sqrt(campaign.shifts * (1 - chance))) / chance).astype(np.int64)
    is_long, sooner = ~campaign.restart & (campaign.shifts > 1) & (season.simulator.left > 0), np.zeros_like(days)
    for uses in campaign.uses.T:
        if (long := uses & is_long).any():
            is_before = uses & campaign.restart & (season.due < np.median(season.due[long]))
            sooner[is_before] = np.maximum(sooner[is_before], np.median((campaign.shifts / chance)[long]))
    due = season.due - sooner
    first, second = season.farm.work.after.T
    while ((latest := due[second] - days[second]) < due[first]).any():
        np.minimum.at(due, first, latest)
    return np.asarray(due)


def workloads(season: Season, due: Ints) -> Iterator[Workload]:
    """For each resource that can bind and each due date, the jobs due by then. And each job by itself."""
    campaign, weather_class = season.campaign, season.simulator.history.weather.weather_class
    own = np.flatnonzero((season.simulator.left > 0) & (due >= season.start))
    lengths, may_work, day = np.where(campaign.restart, 1, campaign.shifts), campaign.may_work, np.arange(campaign.days)

    for resource in binding_resources(season):
        users = own[campaign.uses[own, resource]]
        dates = np.unique(due[users])
        if len(dates) > _MOST_DUE_DATES:
            dates = np.unique(np.quantile(due[users], np.linspace(0, 1, _MOST_DUE_DATES), method="lower"))
        for last in dates.tolist():
            counted = users[due[users] <= last]
            places = season.simulator.places[:, resource] * may_work[counted].any(axis=0) * (day <= last)
            usual_class = int(np.bincount(weather_class[counted], campaign.shifts[counted]).argmax())
            for jobs in filter(len, (counted[lengths[counted] == 1], counted[lengths[counted] > 1])):
                yield Workload(
                    jobs=jobs,
                    counted=counted,
                    resource=resource,
                    places=places,
                    last=last,
                    weather_class=usual_class,
                    length=int(np.median(lengths[jobs])),
                )
    _, kind = np.unique(np.column_stack([due, lengths, weather_class, campaign.uses])[own], axis=0, return_inverse=True)
    for jobs in (own[kind.ravel() == number] for number in range(kind.max(initial=-1) + 1)):
        yield Workload(
            jobs=jobs,
            counted=None,
            resource=None,
            places=(may_work[jobs].any(axis=0) & (day <= due[jobs[0]])).astype(np.int64),
            last=int(due[jobs[0]]),
            weather_class=int(weather_class[jobs[0]]),
            length=int(lengths[jobs[0]]),
        )


def binding_resources(season: Season) -> list[int]:
    """The resources, without those that always have a place for every job that their other resources allow."""
    places = season.simulator.places
    uses: Bools = np.unique(season.campaign.uses[season.simulator.left > 0], axis=0)
    kept = np.flatnonzero(uses.any(axis=0)).tolist()
    for resource in sorted(kept, key=lambda each: (-places[:, each].sum(), -each)):
        others = [[each for each in kept if each != resource and own[each]] for own in uses[uses[:, resource]]]
        if all(others):
            limiting = list({min(own, key=lambda each: places[:, each].sum()) for own in others})
            if ((places[:, limiting].sum(axis=1) <= places[:, resource]) | (places[:, resource] == 0)).all():
                kept.remove(resource)
    return list(kept)
