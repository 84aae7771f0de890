"""Dispatching a real day: a policy's orders, as far as the rules allow, and what a planner needs beside them."""

import datetime
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from windpm_core.arrays import Floats
from windpm_core.errors import blamed_on
from windpm_core.model.plans import Plan
from windpm_core.model.plugin import check_takes_jobs
from windpm_core.model.problem import Problem, check_needs, notes_of
from windpm_core.operations.dispatcher import Dispatcher
from windpm_core.operations.enforcement import unenforced
from windpm_core.operations.orders import outlook
from windpm_core.operations.orders.crews import Roster
from windpm_core.operations.orders.morning import Morning
from windpm_core.operations.season import Season
from windpm_core.results.orders import Finish, InPort, OutlookDay, Shift
from windpm_core.tables.progress import WorkDone
from windpm_core.wording import listed

_NAMES_SHOWN = 5


class Orders:
    """What to do on one day. All but `today` is worked out when it is first read.

    Attributes:
        date: The day.
        today: The names of the jobs to work on. An appointment is never among them.
        dispatcher: The name of the dispatcher that chose them.
        shifts_left: The shifts that were still to work this morning, appointments apart.
        currency: The unit of the figures in money.
    """

    def __init__(self, morning: Morning, notes: Sequence[str]) -> None:
        self._morning, self._notes, farm = morning, notes, morning.season.farm
        self.date: datetime.date = morning.day.date
        self.today: list[str] = [farm.jobs[job] for job in morning.jobs]
        self.dispatcher, self.shifts_left, self.currency = morning.name, int(morning.day.left.sum()), farm.currency

    def __repr__(self) -> str:
        return f"<Orders for {self.date}: {listed(self.today) or 'no work'}>"

    @cached_property
    def _roster(self) -> Roster:
        return Roster(self._morning)

    @property
    def shifts(self) -> tuple[Shift, ...]:
        """Today's jobs along the strings, each with its crew, its loss, its chance and its reason."""
        return self._roster.shifts

    @property
    def appointments(self) -> tuple[Shift, ...]:
        """Other people's work today."""
        return self._roster.appointments

    @cached_property
    def in_port(self) -> tuple[InPort, ...]:
        """The crews that are there and get no job, and why."""
        return tuple(self._roster.in_port())

    @cached_property
    def outlook(self) -> tuple[OutlookDay, ...]:
        """Today and the next six days."""
        return tuple(outlook.week(self._morning))

    @cached_property
    def limits(self) -> tuple[float | None, float | None]:
        """The highest wind speed and wave height that the outlook's chances are for. None is no limit."""
        wind, wave = self._morning.season.campaign.limits[outlook.usual_job(self._morning)].tolist()
        return wind if wind < np.inf else None, wave if wave < np.inf else None

    @cached_property
    def finish(self) -> Finish | None:
        """When the work may end under this dispatcher, or None if none is left."""
        return outlook.finish(self._morning) if self.shifts_left else None

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the inputs and the orders."""
        return (*self._notes, *self._warnings())

    def as_dict(self) -> dict[str, Any]:
        """Everything as plain values, with dates as text. This is what `--json` prints."""

        def plain(record: Any) -> dict[str, Any]:
            return {key: str(v) if isinstance(v, datetime.date) else v for key, v in attrs.asdict(record).items()}

        facts = {key: getattr(self, key) for key in ("today", "dispatcher", "shifts_left", "currency", "limits")}
        lists = {key: list(map(plain, getattr(self, key))) for key in ("shifts", "appointments", "in_port", "outlook")}
        return {"date": str(self.date), **facts, **lists, "finish": self.finish and plain(self.finish)} | {
            "notes": list(self.notes)
        }

    def _warnings(self) -> Iterator[str]:
        morning, jobs = self._morning, self._morning.season.farm.jobs
        if refused := [jobs[job] for job in morning.refused]:
            yield f"{self.dispatcher} ordered these against the rules, so they are left out: {listed(refused)}"
        if hopeless := [shift.job for shift in self.shifts if shift.warning]:
            yield f"{self.dispatcher} orders these with almost no chance of being workable: {listed(hopeless)}"
        campaign, today, left = morning.season.campaign, morning.day.number, morning.day.left
        if late := [jobs[job] for job in np.flatnonzero((left > 0) & (campaign.deadline < today))]:
            yield f"unfinished, and past the deadline: {listed(late, _NAMES_SHOWN)}"
        if standing := [jobs[job] for job in np.flatnonzero(~campaign.restart & (left > 0) & (left < campaign.shifts))]:
            names = listed(standing, _NAMES_SHOWN)
            yield f"these keep a turbine off day and night, which today's loss leaves out: {names}"
        if stranded := [jobs[job] for job in np.flatnonzero(campaign.may_work[:, today:].sum(axis=1) < left)]:
            yield f"the crew or vessel has gone, or has too few days left to finish: {listed(stranded, _NAMES_SHOWN)}"
        has_fleet = np.asarray(campaign.has_fleet[left > 0, today:].any(axis=0))
        if has_fleet.any() and not has_fleet[0]:
            yield f"no job that is left has its crew and vessel before {morning.when(today + int(has_fleet.argmax()))}"


class Coordinator:
    """A dispatcher that is ready for any day of a problem's season. It keeps no reference to the problem.

    Args:
        problem: A problem whose farm comes from a site.
        dispatcher: Chooses each day's jobs.
        plan: The season's plan, if there is one.
    """

    def __init__(self, problem: Problem, dispatcher: Dispatcher, plan: Plan | None = None) -> None:
        check_takes_jobs(problem.farm, [dispatcher])
        check_needs(problem.farm, [dispatcher])
        self._name, self._season = (
            dispatcher.name,
            Season(problem.replace(past=None) if problem.past else problem, plan),
        )
        self._notes = list(notes_of(dispatcher, self._season.farm))
        with blamed_on(self._name):
            self._policy = dispatcher.policy(self._season)
        if plan is not None and not self._season.has_read_plan:
            self._notes.append(f"the plan has no effect, since {self._name} does not read it")
        if ignored := unenforced(problem, self._season.campaign):
            self._notes.append(f"the orders do not heed these constraints, and may break them: {listed(ignored)}")

    def orders(self, today: datetime.date, forecast: Floats, done: WorkDone | None, notes: Sequence[str]) -> Orders:
        """The orders for a day of the horizon. `notes` are those on the forecast and the plan."""
        campaign, number = self._season.campaign, (today - self._season.date(0)).days
        if done is None:
            is_under_way = campaign.may_work[campaign.appointment < 0, :number].any()
            held = np.where(campaign.appointment < 0, 0, (number - campaign.appointment).clip(0, campaign.shifts))
            done = WorkDone(
                shifts_left=campaign.shifts - held,
                begun=held > 0,
                worked=np.zeros((len(held), campaign.days), dtype=bool),
                notes=("no progress is given, so no job is taken to have begun",) if is_under_way else (),
            )
        morning = Morning(self._season, self._name, self._policy, number, forecast, done)
        return Orders(morning, (*notes, *done.notes, *self._notes))
