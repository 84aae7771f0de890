"""A day's jobs by crew, with what each shift loses, and why the other crews stay in port."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from windpm_core.arrays import Ints
from windpm_core.model.campaign import Campaign, Resource
from windpm_core.operations.correcting.strings import along_layout
from windpm_core.operations.orders.morning import Morning
from windpm_core.results.orders import InPort, Shift
from windpm_core.wording import counted, listed

_HOPELESS = 0.05
_NAMES_SHOWN = 3


class Roster:
    """Shares a morning's jobs among the crews.

    Attributes:
        shifts: The ordered shifts, turbine by turbine along the strings.
        appointments: Today's appointments.
    """

    def __init__(self, morning: Morning) -> None:
        self._morning, self._day, self._farm = morning, morning.day, morning.season.farm
        campaign = self._campaign = morning.season.campaign
        self._crew = _crews(campaign)
        self._is_standing = morning.done.begun & (morning.done.shifts_left > 0) & ~campaign.restart
        step = self._day.number - campaign.appointment
        held = np.flatnonzero((campaign.appointment >= 0) & (step >= 0) & (step < campaign.shifts)).tolist()
        self._stopper = self._stoppers([*held, *morning.jobs])
        self._taken = campaign.uses[[*held, *morning.jobs]].sum(axis=0)
        self._numbers = [count(1) for _ in campaign.resources]
        # A job without a turbine has the position -1, and so comes last.
        place = np.append(np.argsort(along_layout(self._farm)), len(self._farm.turbines))[self._farm.work.turbine]
        self.shifts = tuple(map(self._shift, sorted(morning.jobs, key=lambda job: place[job])))
        self.appointments = tuple(map(self._shift, held))

    def in_port(self) -> Iterator[InPort]:
        """For each kind of crew: those that are there and have no job."""
        for position, resource in enumerate(self._campaign.resources):
            idle = range(int(self._taken[position]) + 1, int(resource.units[self._day.number]) + 1)
            if idle and position in self._crew:
                yield InPort(crews=tuple(_named(resource, n) for n in idle), reason=self._why_in_port(position))

    def _stoppers(self, jobs: list[int]) -> Ints:
        """By turbine: the first job that has it off in today's shift, or -1. A job that left it off comes first."""
        stops, stopper = self._farm.stops, np.full(len(self._farm.turbines), -1)
        for job in reversed([*np.flatnonzero(self._is_standing).tolist(), *jobs]):
            stopper[stops.of_job(job)] = job
        return stopper

    def _shift(self, job: int) -> Shift:
        farm, campaign, season, ensemble = self._farm, self._campaign, self._morning.season, self._day.ensemble
        is_held, crew, turbine = campaign.appointment[job] >= 0, self._crew[job], farm.work.turbine[job]
        left = campaign.appointment[job] + campaign.shifts[job] - self._day.number if is_held else self._day.left[job]
        size = season.forecaster.size[self._stopper == job].sum() * (is_held or not self._is_standing[job])
        weather = season.simulator.history.weather.weather_class[job]
        energy, revenue = (ensemble.in_shift(each)[weather, 0] for each in (ensemble.energy_mwh, ensemble.revenue))
        chance = float(self._day.chance[job, 0])
        return Shift(
            job=farm.jobs[job],
            turbine=farm.turbines[turbine] if turbine >= 0 else "",
            crew=_named(campaign.resources[crew], next(self._numbers[crew])) if crew >= 0 else "",
            takes=tuple(campaign.resources[each].name for each in np.flatnonzero(campaign.uses[job]) if each != crew),
            number=int(campaign.shifts[job] - left + 1),
            of=int(campaign.shifts[job]),
            loss_mwh=float(size * energy),
            revenue=None if season.simulator.history.price is None else float(size * revenue),
            remark="; ".join(self._remarks(job, is_last=left == 1)),
            chance=chance,
            warning=self._warning() if chance < _HOPELESS else "",
            reason="an appointment" if is_held else self._morning.reason(job),
        )

    def _warning(self) -> str:
        if np.isnan(self._day.wind_ms[self._campaign.shift_hours]).any():
            return "the forecast does not cover this shift"
        return "the forecast gives this shift almost no chance"

    def _remarks(self, job: int, is_last: bool) -> Iterator[str]:
        farm = self._farm
        own = farm.stops.of_job(job)
        if len(own) > 1:
            yield f"stops {counted(len(own), 'turbine')}"
        shared = own[self._stopper[own] != job]
        if len(shared):
            others = listed([farm.jobs[each] for each in np.unique(self._stopper[shared])], _NAMES_SHOWN)
            yield f"{self._are(shared)} off anyway, for {others}"
        elif len(own) and self._is_standing[job] and self._campaign.appointment[job] < 0:
            yield f"{self._are(own)} off anyway, until this job is done"
        if len(own) and not (self._campaign.restart[job] or self._is_standing[job] or is_last):
            yield "no restart until the job is done"

    def _are(self, turbines: Ints) -> str:
        names = [self._farm.turbines[each] for each in turbines]
        return f"{listed(names, _NAMES_SHOWN)} {'is' if len(names) == 1 else 'are'}"

    def _why_in_port(self, resource: int) -> str:
        morning, campaign, day = self._morning, self._campaign, self._day
        by_urgency = np.lexsort((~morning.done.begun, morning.season.due, ~self._is_standing))
        left = by_urgency[(campaign.uses[:, resource] & (day.left > 0))[by_urgency]].tolist()
        if not (waiting := [job for job in left if job not in morning.jobs]):
            return "no other job is left" if left else "no work is left"
        if not (campaign.is_open[day.number] or campaign.any_weather[waiting].any()):
            return "a day off"
        free = morning.season.simulator.places[day.number] - campaign.uses[morning.jobs].sum(axis=0)
        ready = [job for job in waiting if day.ready[job]]
        if fitting := [job for job in ready if free[campaign.uses[job]].all()]:
            return f"{self._farm.jobs[fitting[0]]} waits: {morning.reason(fitting[0])}"
        if not (released := [job for job in waiting if campaign.release[job] <= day.number]):
            return f"no job is released before {morning.when(campaign.release[waiting].min())}"
        return self._obstacle((ready or released)[0], free)

    def _obstacle(self, job: int, free: Ints) -> str:
        """The rule that keeps a released job from being worked today."""
        campaign, today, names = self._campaign, self._day.number, self._farm.jobs
        earlier = self._farm.work.after[self._farm.work.after[:, 1] == job, 0]
        is_open = np.where(campaign.appointment < 0, self._day.left, campaign.appointment + campaign.shifts - today) > 0
        if unfinished := [names[each] for each in earlier if is_open[each]]:
            return f"{names[job]} waits for {listed(unfinished, _NAMES_SHOWN)}"
        for each in np.flatnonzero(campaign.uses[job] & (free <= 0)):
            resource = campaign.resources[each]
            if resource.units[today]:
                return f"{names[job]} finds no free place of {resource.name}"
            return f"{names[job]} needs {resource.name}, and none is there today"
        return "a day off"


def _crews(campaign: Campaign) -> Ints:
    """By job: the busiest of its resources that serve one job at a time, or -1 if it has none."""
    crew = np.full(len(campaign.shifts), -1)
    utilisation = campaign.shifts @ campaign.uses / campaign.places.sum(axis=1).clip(1)
    for resource in (-utilisation).argsort(kind="stable")[::-1]:
        if campaign.resources[resource].serves == 1:
            crew[campaign.uses[:, resource]] = resource
    return crew


def _named(resource: Resource, number: int) -> str:
    return f"{resource.name} {number}" if resource.units.max() > 1 else resource.name
