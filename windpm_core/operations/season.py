"""What a dispatcher knows before the season: the work, the fleet, the plan and the planning years."""

import copy
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.errors import InputError
from windpm_core.model.campaign import Campaign
from windpm_core.model.farm import Farm
from windpm_core.model.own_rules import first_days
from windpm_core.model.pieces import share_left
from windpm_core.model.plans import Plan, by_job
from windpm_core.model.problem import Problem
from windpm_core.operations.ensembles import Forecaster
from windpm_core.operations.estimates import chance_to_finish
from windpm_core.operations.queues import Queue
from windpm_core.operations.samples import Samples
from windpm_core.operations.simulator import Outcome, Simulator


class Score(NamedTuple):
    """How well a way of dispatching does. Smaller is better, and scores compare in the order of their fields.

    Attributes:
        shortfall: The sum, over the jobs, of how far the chance of being on time is below `on_time`.
        loss: The mean revenue lost, plus a turbine's best day for each shift that is late or undone.
    """

    shortfall: float
    loss: float


class Season:
    """All that a dispatcher may know before the first day. It holds no weather but that of the planning years.

    Days count from 0, at the first day of the horizon.

    Args:
        problem: A problem whose farm comes from a site.
        plan: The season's plan, if there is one.

    Attributes:
        farm: The farm, for its jobs' and turbines' names and data.
        campaign: The jobs and the fleet. Its arrays by job are `shifts`, `restart`, `release`, `deadline`,
            `appointment` (its first day, or -1) and `limits` (the highest wind speed and wave height). `uses` is by job
            and resource, and `places` by resource and day. `shift_hours` lists the shift's hours, from midnight.
        start: The first day to dispatch. It is 0, unless the season has been planned again.
        years: The planning years.
    """

    def __init__(self, problem: Problem, plan: Plan | None = None) -> None:
        if problem.farm.history is None:
            raise InputError(
                'a replay takes past weather, and this farm has none; describe it with [farm] use = "site"'
            )
        self.farm, self._edges = _without_later_years(problem.farm), first_days(problem.farm)
        self.campaign = _with_listed_dates(problem, problem.farm.history.campaign)
        self.start = int(self._edges[problem.past.now - 1]) if problem.past else 0
        self.simulator = Simulator(self.farm, self.campaign, self.start, _shifts_left(problem, self.campaign))
        self.years = problem.farm.history.planned_years
        self.has_read_plan = False
        self._planned: Ints | None = None
        if plan is not None:
            rest = problem.past.without_worked(plan) if problem.past else plan
            outages = by_job(self.farm, rest).values()
            self.follow(np.array([own[0].start - 1 if own else self.farm.periods for own in outages]))

    @property
    def planned(self) -> Ints | None:
        """By job: the day of its planned start, or the number of days if it has none. None without a plan."""
        self.has_read_plan = True
        return self._planned

    def follow(self, starts: Ints) -> None:
        """Change the plan.

        Args:
            starts: By job: its first period, counted from 0.
        """
        self._planned = self._edges[starts]

    def date(self, day: int) -> date:
        """The date of a day.

        Args:
            day: Counted from 0.
        """
        return self.farm.days(1)[0] + timedelta(int(day))

    @cached_property
    def workable(self) -> Bools:
        """Shape (jobs, planning years, days): True where the weather kept the job's limits."""
        return np.asarray(self.as_they_were.workable[self.simulator.history.weather.weather_class])

    @cached_property
    def due(self) -> Ints:
        """By job: the last day that keeps its deadline, its fleet's dates and those of the jobs that wait for it."""
        campaign = self.campaign
        due = np.where(campaign.appointment < 0, campaign.last_day, campaign.appointment + campaign.shifts - 1)
        first, second = self.farm.work.after.T
        while ((latest := due[second] - campaign.shifts[second]) < due[first]).any():
            np.minimum.at(due, first, latest)
        return due

    @cached_property
    def safe_to_begin(self) -> Bools:
        """Shape (jobs, days): False where a job without `restart` might leave its turbine off after its fleet has gone.

        A start is safe if the job is then finished with the chance `on_time`, or nearly as often as from its best day.
        """
        chance = chance_to_finish(self.simulator.history, self.campaign)
        best = (chance * self.campaign.may_work)[:, self.start :].max(axis=1, keepdims=True)
        return np.asarray(self.campaign.restart[:, None] | (chance >= self.campaign.on_time * best))

    @cached_property
    def forecaster(self) -> Forecaster:
        """Makes each day's ensemble."""
        return Forecaster(self.simulator.history, self.campaign)

    @cached_property
    def size(self) -> Floats:
        """By job: the usual energy of the turbines that it stops, as a multiple of the mean turbine's."""
        stops = self.farm.stops
        return np.bincount(stops.job, self.forecaster.size[stops.group], len(self.farm.jobs)).astype(float)

    @cached_property
    def as_they_were(self) -> Samples:
        """The planning years, as the simulator takes them."""
        return Samples.of_years(self.simulator.history, self.years)

    def score(self, queue: Queue) -> Score:
        """Simulate a queue in the planning years. Of two scores, the smaller is the better.

        Args:
            queue: The queue to try.
        """
        return self.score_of(self.simulator.run_queue(queue, self.as_they_were))

    def score_of(self, outcome: Outcome) -> Score:
        """The score of some runs."""
        shortfall = (outcome.chance_late - (1 - self.campaign.on_time)).clip(0).sum()
        return Score(round(float(shortfall), 9), float((outcome.revenue + self.penalty * outcome.late_shifts).mean()))

    @cached_property
    def penalty(self) -> float:
        """What a late or undone shift counts as: the revenue of a turbine's best day."""
        history = self.simulator.history
        return float(history.energy_mwh.max() * (1 if history.price is None else np.abs(history.price).mean()))


def _without_later_years(farm: Farm) -> Farm:
    """The farm, with only the planning years in its history."""
    assert farm.history
    history, rows = farm.history, farm.history.planned
    weather = attrs.evolve(
        history.weather,
        workable=history.weather.workable[:, rows],
        until_mwh=history.weather.until_mwh[:, :, rows],
        hourly=history.weather.hourly[rows],
    )
    kept: dict[str, Floats | Bools] = {"workable": history.workable[rows], "energy_mwh": history.energy_mwh[:, rows]}
    return attrs.evolve(farm, history=attrs.evolve(history, years=history.planned_years, weather=weather, **kept))  # type: ignore[arg-type]


def _with_listed_dates(problem: Problem, campaign: Campaign) -> Campaign:
    """The campaign with the releases and deadlines that the problem's constraints state."""
    edges, release, deadline = first_days(problem.farm), campaign.release, campaign.deadline
    for window in problem.whole.windows:
        if window.at_start is not None and (np.diff(window.at_start, axis=1) >= 0).all():
            release = np.maximum(release, edges[(window.at_start == 0).sum(axis=1)])
        if window.at_end is not None:
            last_period = ((window.at_end != 0) * np.arange(1, problem.farm.periods + 1)).max(axis=1)
            deadline = np.minimum(deadline, edges[last_period] - 1)
    own = attrs.evolve(campaign, release=release, deadline=deadline)
    return copy.deepcopy(own)  # Whatever a dispatcher does to it, the problem stays as it is.


def _shifts_left(problem: Problem, campaign: Campaign) -> Ints | None:
    """By job: the shifts still to work after the problem's past."""
    past, farm = problem.past, problem.given_farm
    if past is None or past.shifts_left is not None:
        return None if past is None else np.array(past.shifts_left)
    shares = np.array([share_left(farm, pieces) for pieces in by_job(farm, past.worked).values()])
    for job, start, end in past.begun:
        shares[farm.job_index(job)] *= min(max(end + 1 - past.now, 0) / (end + 1 - start), 1)
    return np.asarray(np.ceil(shares * campaign.shifts - 1e-9), dtype=np.int64)
