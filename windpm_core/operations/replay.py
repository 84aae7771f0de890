"""Replaying a plan, or a plain campaign, through past years."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.model.history import History
from windpm_core.model.plans import Plan, by_job
from windpm_core.model.problem import Problem
from windpm_core.operations.simulator import loss, simulate
from windpm_core.operations.years import Years, chosen_years
from windpm_core.results.replays import DeadlineRisk, Replay, ReplayedYear, Spread
from windpm_core.results.result import Result
from windpm_core.wording import counted, listed, year_ranges

CAMPAIGN = "back to back"
_FEW_YEARS = 5
# Past this, the campaign's start is sought among every second or third day, to bound the memory.
_JOBS_AT_ONCE = 5_000_000


def replay_plan(problem: Problem, plan: Plan, years: Years | None = None) -> Replay:
    """What a plan would have lost in each of the years that `chosen_years` gives."""
    farm, history = problem.farm, _history(problem.farm)
    outages = by_job(farm, plan)
    never = len(history.teams)
    planned = np.array([_first_day(farm, own[0].start) if own else never for own in outages.values()])
    notes = []
    if absent := [job for job, own in outages.items() if not own]:
        notes.append(f"the plan has no outage for {listed(absent)}; each counts as unfinished")
    if split := [job for job, own in outages.items() if len(own) > 1]:
        notes.append(f"the plan has several outages for {listed(split)}; each is replayed as one job, from the first")
    replay = _replay(problem, planned, _queue(problem, planned), chosen_years(history, years))
    return attrs.evolve(replay, notes=(*replay.notes, *notes))


def replay_campaign(problem: Problem, years: Years | None = None) -> Replay:
    """Replay a plain campaign: every team works without a pause, and jobs with a deadline go first.

    It begins on the day that loses least in the years that were planned on.
    """
    farm, history, past = problem.farm, _history(problem.farm), problem.past
    days = len(history.teams)
    step = 1 + days * len(history.planned_years) * len(farm.stops.job) // _JOBS_AT_ONCE
    starts = np.arange(_first_day(farm, past.now) if past else 0, days, step)
    planned = np.tile(starts[:, None], len(farm.jobs))
    for outage in past.begun if past else ():
        planned[:, farm.job_index(outage.job)] = _first_day(farm, outage.start)
    queue = _queue(problem, planned[0])

    rows = np.searchsorted(history.years, history.planned_years)
    year = np.tile(rows, len(starts))
    begin, end = simulate(history, year, np.repeat(planned, len(rows), axis=0), queue, farm.work.after)
    # A job that never begins loses nothing, so finishing comes first.
    unfinished, lost = (end > days).sum(axis=1), loss(history, farm.stops, history.energy_mwh, year, begin, end)
    best = np.lexsort([each.reshape(len(starts), -1).sum(axis=1) for each in (lost, unfinished)])[0]
    day = _date(farm, starts[best])
    about = (
        f"every team back to back from {day.day} {day:%B}, "
        f"the best single start on {year_ranges(history.planned_years)}"
    )
    return attrs.evolve(_replay(problem, planned[best], queue, chosen_years(history, years)), about=about)


def with_replays(problem: Problem, result: Result) -> Result:
    """The result with its highlighted plans replayed, and a plain campaign to compare them with."""
    replays = {label: replay_plan(problem, result.plan(solution)) for label, solution in result.highlights().items()}
    return attrs.evolve(result, replays=replays | {CAMPAIGN: replay_campaign(problem)})


def _history(farm: Farm) -> History:
    if farm.history is None:
        raise InputError('a replay takes past weather, and this farm has none; describe it with [farm] use = "site"')
    return farm.history


def _first_day(farm: Farm, period: int) -> int:
    return (farm.days(period)[0] - farm.days(1)[0]).days


def _date(farm: Farm, day: int) -> date:
    return farm.days(1)[0] + timedelta(int(day))


def _deadlines(problem: Problem) -> dict[int, int]:
    """By job, the first day that is too late, wherever a rule forbids an outage to end with the horizon."""
    farm, may_end = problem.farm, np.ones(problem.farm.shape, dtype=bool)
    for window in (window for window in problem.windows if window.at_end is not None):
        may_end &= window.at_end != 0
    last_period = (may_end * np.arange(1, farm.periods + 1)).max(axis=1).tolist()
    return {i: _first_day(farm, last + 1) for i, last in enumerate(last_period) if last < farm.periods}


def _queue(problem: Problem, planned: Ints) -> Ints:
    """The jobs by planned start, then by deadline, then by turbine, so that a turbine's jobs can share a stop."""
    farm, deadlines = problem.farm, _deadlines(problem)
    due = np.array([deadlines.get(i, np.inf) for i in range(len(planned))])
    first, second = farm.work.after.T
    while (due[second] < due[first]).any():  # A job is as urgent as those that wait for it.
        np.minimum.at(due, first, due[second])
    return np.lexsort((farm.work.turbine, due, planned))


def _replay(problem: Problem, planned: Ints, queue: Ints, years: Sequence[int]) -> Replay:
    farm, history = problem.farm, _history(problem.farm)
    rows, days = np.searchsorted(history.years, years), len(history.teams)
    begin, end = simulate(history, rows, np.tile(planned, (len(rows), 1)), queue, farm.work.after)
    energy = loss(history, farm.stops, history.energy_mwh, rows, begin, end)
    revenue = None
    if history.price is not None:
        revenue = loss(history, farm.stops, history.energy_mwh * history.price, rows, begin, end)
    finish, unfinished = end.max(axis=1), (end > days).sum(axis=1)

    def day_before(day: int) -> str | None:
        return _date(farm, day - 1).isoformat() if day <= days else None

    overlap = tuple(year for year in years if year in history.planned_years)
    return Replay(
        by_year=tuple(
            ReplayedYear(
                year=year,
                energy_mwh=float(energy[row]),
                revenue=None if revenue is None else float(revenue[row]),
                finish=day_before(finish[row]),
                unfinished=int(unfinished[row]),
            )
            for row, year in enumerate(years)
        ),
        energy_mwh=_spread(energy),
        revenue=None if revenue is None else _spread(revenue),
        currency=farm.currency,
        finish_p50=day_before(int(np.quantile(finish, 0.5, method="inverted_cdf"))),
        finish_p90=day_before(int(np.quantile(finish, 0.9, method="inverted_cdf"))),
        unfinished_chance=float((unfinished > 0).mean()),
        deadlines=tuple(_risks(problem, end)),
        overlap=overlap,
        notes=tuple(_notes(problem, years, overlap, unfinished)),
    )


def _risks(problem: Problem, end: Ints) -> Iterator[DeadlineRisk]:
    for i, too_late in _deadlines(problem).items():
        deadline, chance = _date(problem.farm, too_late - 1).isoformat(), float((end[:, i] > too_late).mean())
        yield DeadlineRisk(turbine=problem.farm.jobs[i], deadline=deadline, chance=chance)


def _spread(losses: Floats) -> Spread:
    return Spread(float(losses.mean()), *np.quantile(losses, [0.5, 0.9]).tolist())


def _notes(problem: Problem, years: Sequence[int], overlap: Sequence[int], unfinished: Ints) -> Iterator[str]:
    if overlap:
        yield (
            f"the years replayed overlap those planned on ({year_ranges(overlap)}), which flatters a plan; "
            "weather_years can keep some back"
        )
    if len(years) < _FEW_YEARS:
        yield f"the figures rest on only {counted(len(years), 'year')} of weather"
    if unfinished.any():
        yield (
            f"work is left unfinished in {np.count_nonzero(unfinished)} of {counted(len(years), 'year')}; "
            "what it would lose after the horizon is not counted"
        )
    if problem.past:
        yield f"the work begun before period {problem.past.now} is replayed too, though its weather is known by now"
