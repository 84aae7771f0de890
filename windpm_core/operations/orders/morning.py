"""Asking a policy for one real day's jobs, and for its reasons and prospects."""

import copy
from collections.abc import Callable, Iterable
from functools import cached_property

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.errors import blamed_on
from windpm_core.operations.dispatcher import Day, Explanation, Policy, simulate
from windpm_core.operations.forecasts import DAYS
from windpm_core.operations.queues import Queue
from windpm_core.operations.season import Season
from windpm_core.operations.simulator import Outcome, Simulator
from windpm_core.tables.progress import WorkDone
from windpm_core.wording import day_range


class Morning:
    """A policy's answer on one day. Whatever it does not tell by `explain` is worked out by simulation.

    Args:
        season: The season, from day 0.
        name: The dispatcher's name.
        policy: Its policy for that season.
        number: The day, counted from 0.
        forecast: As in `Day`.
        done: The progress so far.

    Attributes:
        day: What the policy was told.
        jobs: The jobs that it ordered and that the rules allow, in its order.
        refused: The others that it ordered.
    """

    def __init__(self, season: Season, name: str, policy: Policy, number: int, forecast: Floats, done: WorkDone):
        self.season, self.name, self.done = season, name, done
        self.day = Day.of(season, number, forecast, done.shifts_left)
        simulator = season.simulator
        with blamed_on(name):
            self._policy = self._resumed(policy) if isinstance(policy, Queue) else policy
            wanted = simulator.checked(self._wanted() if self.day.ready.any() else ())
        is_booked = simulator.book(simulator.state(number, done.shifts_left), number, wanted)
        self.jobs: list[int] = wanted[is_booked].tolist()
        self.refused: list[int] = wanted[~is_booked].tolist()

    def when(self, day: int) -> str:
        """A day for a sentence, with its year only if that is not today's."""
        return day_range(self.season.date(day), self.season.date(day), self.day.date.year)

    def reason(self, job: int) -> str:
        """Why a ready job is ordered, or why it waits."""
        if self._explanation and job in self._explanation.reasons:
            return self._explanation.reasons[job]
        campaign, today = self.season.campaign, self.day.number
        if job in self.jobs:
            new = "next in the queue" if isinstance(self._policy, Queue) else f"chosen by {self.name}"
            deadline = int(campaign.deadline[job])
            due = f"; {'was ' * (deadline < today)}due on {self.when(deadline)}" * (deadline < campaign.days - 1)
            return ("under way" if self.done.begun[job] else new) + due
        if isinstance(self._policy, Queue) and job in self._policy.order:
            may_begin = np.broadcast_to(self._policy.may_begin, (len(campaign.shifts), campaign.days))[job, today:]
            if may_begin.any() and not may_begin[0]:
                return f"{self.name} does not begin it before {self.when(today + int(may_begin.argmax()))}"
            if not may_begin.any():
                return f"{self.name} no longer begins it this season"
        return f"{self.name} does not order it today"

    @cached_property
    def finish(self) -> Ints:
        """As in `Explanation`."""
        if self._explanation:
            return self._explanation.finish
        return np.asarray(self._simulated.last_days[:, self.day.left > 0].max(axis=1))

    @cached_property
    def work_chance(self) -> Floats:
        """By lead day: the chance that some job is worked. NaN is unknown."""
        days, chance = self.day.number + np.arange(DAYS), np.full(DAYS, np.nan)
        if self._explanation:
            may_work = np.pad(self.season.campaign.may_work, ((0, 0), (0, DAYS)))[:, days]
            # Those of today's jobs that end today are no reason to sail tomorrow.
            has_work = self.day.left > np.isin(np.arange(len(may_work)), self.jobs)
            chance = (self._explanation.will_work * may_work)[has_work].max(axis=0, initial=0)
        elif isinstance(self._policy, Queue):
            is_ordered = self.season.campaign.appointment[self._rest.job_of_entry] < 0
            chance = (self._simulated.logs[:, is_ordered, None] == days).any(axis=1).mean(axis=0)
        chance[0] = self.day.chance[self.jobs, 0].max(initial=0)
        return chance

    def _resumed(self, queue: Queue) -> Queue:
        """The queue with the begun jobs in the order in which they began, as a run from day 0 would have it."""
        order, worked = self.season.simulator.checked(queue.order), self.done.worked
        began = np.where(worked.any(axis=1), worked.argmax(axis=1), worked.shape[1])
        return attrs.evolve(queue, order=order[began[order].argsort(kind="stable")])

    def _wanted(self) -> Iterable[int]:
        if isinstance(self._policy, Queue):
            years = self.season.as_they_were
            fair = attrs.evolve(years, workable=np.ones_like(years.workable[:, :1]))
            jobs = self._rest.job_of_entry[self._rest.run_queue(self._policy, fair).logs[0] == self.day.number]
            return np.asarray(jobs[self.season.campaign.appointment[jobs] < 0])
        if not callable(self._policy):
            raise TypeError(f"policy() returned {self._policy!r}, which is neither a Queue nor a function")
        if (ordered := self._policy(self.day)) is None:
            raise TypeError("its policy returned None; return the positions of today's jobs, or an empty list")
        return ordered

    @cached_property
    def _explanation(self) -> Explanation | None:
        explain: Callable[[Day], Explanation] | None = getattr(self._policy, "explain", None)
        with blamed_on(self.name):
            explanation = explain(self.day) if explain else None
        # The method is not public, so another author's policy may have one of that name for other ends.
        return explanation if isinstance(explanation, Explanation) else None

    @cached_property
    def _rest(self) -> Simulator:
        return Simulator(self.season.farm, self.season.campaign, self.day.number, self.done.shifts_left)

    @cached_property
    def _simulated(self) -> Outcome:
        """The rest of the season in the planning years. For a queue, the ensemble gives the first week."""
        if isinstance(self._policy, Queue):
            years, members = self.season.as_they_were, self.day.ensemble.workable
            runs = np.arange(len(years) * -(-members.shape[1] // len(years)))
            workable = years.workable[:, runs % len(years)]
            week = workable[..., self.day.number :][..., :DAYS]
            week[:] = members[:, runs % members.shape[1], : week.shape[2]]
            return self._rest.run_queue(self._policy, attrs.evolve(years, workable=workable))
        season = copy.copy(self.season)
        season.simulator = self._rest
        with blamed_on(self.name):
            return simulate(self._policy, season, self._rest.history, season.years, lambda share: None)
