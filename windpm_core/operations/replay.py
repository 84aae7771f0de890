"""Replaying a season through past years, and summing up what happened."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

import attrs
import numpy as np

from windpm_core.arrays import Floats
from windpm_core.errors import blamed_on
from windpm_core.model.plans import Plan, by_job
from windpm_core.model.plugin import check_takes_jobs
from windpm_core.model.problem import Problem, check_needs, notes_of
from windpm_core.operations.dispatcher import Dispatcher, Policy, simulate
from windpm_core.operations.enforcement import unenforced
from windpm_core.operations.queues import Queue
from windpm_core.operations.season import Season
from windpm_core.operations.simulator import Outcome
from windpm_core.operations.years import Years, chosen_years
from windpm_core.results.replays import DeadlineRisk, Replay, ReplayedYear, Spread
from windpm_core.wording import counted, listed, year_ranges

_FEW_YEARS = 5


def _unheard(share: float) -> None:
    """Take a report of progress that nobody waits for."""


class Replayer:
    """A dispatcher that is ready for a problem's season.

    Args:
        problem: A problem whose farm comes from a site.
        dispatcher: Chooses each day's jobs.
        plan: The season's plan, if there is one.

    Attributes:
        name: The dispatcher's name.
        reads_forecasts: False for a `Queue`, which orders its shifts whatever the forecast.
    """

    def __init__(self, problem: Problem, dispatcher: Dispatcher, plan: Plan | None = None) -> None:
        self._problem, self.name, self._plan = problem, dispatcher.name, plan
        self._season = Season(problem, plan)
        check_takes_jobs(problem.farm, [dispatcher])
        check_needs(problem.farm, [dispatcher])
        self._notes = notes_of(dispatcher, self._season.farm)
        with blamed_on(self.name):
            self._policy: Policy = dispatcher.policy(self._season)
        self.reads_forecasts = not isinstance(self._policy, Queue)

    def run(
        self, years: Years | None = None, on_year: Callable[[float], None] = _unheard, error_factor: float = 1
    ) -> tuple[Replay, Iterator[tuple[int, str, date]]]:
        """The summary of the years that `chosen_years` gives, and the year, job and date of each shift worked."""
        history, season = self._problem.farm.history, self._season
        assert history
        chosen = chosen_years(history, years)
        with blamed_on(self.name):
            outcome = simulate(self._policy, season, history, chosen, on_year, error_factor)
        replay = attrs.evolve(
            _summary(season, chosen, outcome),
            about=self._policy.about if isinstance(self._policy, Queue) else "",
            dispatcher=self.name,
            unenforced=tuple(unenforced(self._problem, season.campaign)),
        )
        notes = (*self._notes, *_notes_on_years(replay), *self._notes_on_rules(replay, outcome), *self._notes_on_plan())
        return attrs.evolve(replay, notes=notes), _shifts(season, chosen, outcome)

    def year(self, year: int, error_factor: float = 1) -> ReplayedYear:
        """The figures of one year."""
        assert self._problem.farm.history
        with blamed_on(self.name):
            outcome = simulate(self._policy, self._season, self._problem.farm.history, [year], _unheard, error_factor)
        return _summary(self._season, [year], outcome).by_year[0]

    def _notes_on_rules(self, replay: Replay, outcome: Outcome) -> Iterator[str]:
        if replay.unenforced:
            yield f"the replay does not enforce these constraints, and may break them: {listed(replay.unenforced)}"
        if outcome.refused:
            yield f"{self.name} ordered {counted(outcome.refused, 'shift')} against the rules; none was worked"
        if past := self._problem.past:
            begins = self._season.farm.naming.during(past.now, "first")
            yield f"the replay begins {begins}; earlier losses are not counted"

    def _notes_on_plan(self) -> Iterator[str]:
        if self._plan is None:
            return
        if not self._season.has_read_plan:
            yield f"the plan has no effect, since {self.name} does not read it"
            return
        farm, past = self._problem.farm, self._problem.past
        outages = by_job(farm, past.without_worked(self._plan) if past else self._plan)
        to_do = [job for job, left in zip(farm.jobs, self._season.simulator.left, strict=True) if left]
        if absent := [job for job in to_do if not outages[job]]:
            yield f"the plan has no outage for {listed(absent)}; each counts as unfinished"
        if split := [job for job in to_do if len(outages[job]) > 1]:
            yield f"the plan has several outages for {listed(split)}; each is replayed as one job, from the first"


def _summary(season: Season, years: Sequence[int], outcome: Outcome) -> Replay:
    days, has_prices = season.campaign.days, season.simulator.history.price is not None
    finish, unfinished = outcome.last_days.max(axis=1), (outcome.last_days == days).sum(axis=1)

    def iso(day: float) -> str | None:
        return season.date(int(day)).isoformat() if day < days else None

    by_year = (
        ReplayedYear(
            year=year,
            energy_mwh=float(outcome.energy_mwh[run]),
            revenue=float(outcome.revenue[run]) if has_prices else None,
            finish=iso(finish[run]),
            unfinished=int(unfinished[run]),
            late_shifts=int(late),
            wasted_trips=int(outcome.wasted_trips[run]),
        )
        for run, (year, late) in enumerate(zip(years, outcome.late_shifts, strict=True))
    )
    return Replay(
        by_year=tuple(by_year),
        energy_mwh=_spread(outcome.energy_mwh),
        revenue=_spread(outcome.revenue) if has_prices else None,
        currency=season.farm.currency,
        finish_p50=iso(np.quantile(finish, 0.5, method="inverted_cdf")),
        finish_p90=iso(np.quantile(finish, 0.9, method="inverted_cdf")),
        unfinished_chance=float((unfinished > 0).mean()),
        deadlines=tuple(_risks(season, outcome)),
        overlap=tuple(year for year in years if year in season.years),
        since=iso(season.start) if season.start else None,
    )


def _risks(season: Season, outcome: Outcome) -> Iterator[DeadlineRisk]:
    campaign = season.campaign
    jobs = zip(season.farm.jobs, campaign.deadline, outcome.chance_late, season.simulator.left, strict=True)
    for job, deadline, chance, left in jobs:
        if deadline < campaign.days - 1 and (left or not season.start):
            yield DeadlineRisk(turbine=job, deadline=season.date(deadline).isoformat(), chance=float(chance))


def _spread(losses: Floats) -> Spread:
    return Spread(float(losses.mean()), *np.quantile(losses, [0.5, 0.9]).tolist())


def _shifts(season: Season, years: Sequence[int], outcome: Outcome) -> Iterator[tuple[int, str, date]]:
    dates = [season.date(day) for day in range(season.campaign.days)]
    for year, log in zip(years, outcome.logs, strict=True):
        for day, job in sorted(zip(log.tolist(), season.simulator.job_of_entry.tolist(), strict=True)):
            if 0 <= day < len(dates):
                yield year, season.farm.jobs[job], dates[day]


def _notes_on_years(replay: Replay) -> Iterator[str]:
    years = counted(len(replay.years), "year")
    if replay.overlap:
        yield (
            f"the years replayed overlap those planned on ({year_ranges(replay.overlap)}), which flatters a plan; "
            "weather_years can keep some back"
        )
    if len(replay.years) < _FEW_YEARS:
        yield f"the figures rest on only {years} of weather"
    if unfinished := sum(each.unfinished > 0 for each in replay.by_year):
        yield f"work is left unfinished in {unfinished} of {years}; what it would lose after the horizon is not counted"
