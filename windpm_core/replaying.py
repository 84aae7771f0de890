"""Running a plan through past weather.

A job begins on the first workable day, on or after its planned start, on which a team is free. Its turbine is then off
for whole days until the job or the horizon ends. Jobs that wait are taken in the order of their planned starts.
"""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.errors import InputError
from windpm_core.farm import Farm
from windpm_core.history import DeadlineRisk, History, Replay, ReplayedYear, Spread
from windpm_core.plans import Plan, by_turbine
from windpm_core.problem import Problem
from windpm_core.result import Result
from windpm_core.wording import counted, listed

CAMPAIGN = "back to back"
_FEW_YEARS = 5
# Past this, the campaign's start is sought among every second or third day, to bound the memory.
_JOBS_AT_ONCE = 5_000_000


def replay_plan(problem: Problem, plan: Plan, years: Sequence[int] | None = None) -> Replay:
    """Without `years`, those that were not planned on, or all if there are no others."""
    farm, history = problem.farm, _history(problem.farm)
    outages = by_turbine(farm, plan)
    never = len(history.teams)
    planned = np.array([_first_day(farm, own[0].start) if own else never for own in outages.values()])
    notes = []
    if absent := [turbine for turbine, own in outages.items() if not own]:
        notes.append(f"the plan has no outage for {listed(absent)}; each counts as unfinished")
    if split := [turbine for turbine, own in outages.items() if len(own) > 1]:
        notes.append(f"the plan has several outages for {listed(split)}; each is replayed as one job, from the first")
    replay = _replay(problem, planned, _queue(problem, planned), years)
    return attrs.evolve(replay, notes=(*replay.notes, *notes))


def replay_campaign(problem: Problem, years: Sequence[int] | None = None) -> Replay:
    """Every team works without a pause, from the day that is best in the years planned on. Deadlines go first."""
    farm, history, past = problem.farm, _history(problem.farm), problem.past
    days = len(history.teams)
    step = 1 + days * len(history.planned_years) * len(farm.turbines) // _JOBS_AT_ONCE
    starts = np.arange(_first_day(farm, past.now) if past else 0, days, step)
    planned = np.tile(starts[:, None], len(farm.turbines))
    for outage in past.begun if past else ():
        planned[:, farm.index(outage.turbine)] = _first_day(farm, outage.start)
    queue = _queue(problem, planned[0])

    rows = np.searchsorted(history.years, history.planned_years)
    year = np.tile(rows, len(starts))
    begin, end = _worked(history, year, np.repeat(planned, len(rows), axis=0), queue)
    # A job that never begins loses nothing, so finishing comes first.
    unfinished, lost = (end > days).sum(axis=1), _lost(history, history.energy_mwh, year, begin, end)
    best = np.lexsort([each.reshape(len(starts), -1).sum(axis=1) for each in (lost, unfinished)])[0]
    day = _date(farm, starts[best])
    about = (
        f"every team back to back from {day.day} {day:%B}, "
        f"the best single start on {year_ranges(history.planned_years)}"
    )
    return attrs.evolve(_replay(problem, planned[best], queue, years), about=about)


def with_replays(problem: Problem, result: Result) -> Result:
    """The result with its highlighted plans replayed, and a plain campaign to compare them with."""
    replays = {label: replay_plan(problem, result.plan(solution)) for label, solution in result.highlights().items()}
    return attrs.evolve(result, replays=replays | {CAMPAIGN: replay_campaign(problem)})


def year_ranges(years: Sequence[int]) -> str:
    """`1990 to 1994, 1996`"""
    runs = np.split(np.array(years), np.flatnonzero(np.diff(years) != 1) + 1)
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)


def _history(farm: Farm) -> History:
    if farm.history is None:
        raise InputError('a replay takes past weather, and this farm has none; describe it with [farm] use = "site"')
    return farm.history


def _first_day(farm: Farm, period: int) -> int:
    return (farm.days(period)[0] - farm.days(1)[0]).days


def _date(farm: Farm, day: int) -> date:
    return farm.days(1)[0] + timedelta(int(day))


def _deadlines(problem: Problem) -> dict[int, int]:
    """By turbine, the first day that is too late, wherever a rule forbids an outage to end with the horizon."""
    farm, may_end = problem.farm, np.ones(problem.farm.shape, dtype=bool)
    for window in (window for window in problem.windows if window.at_end is not None):
        may_end &= window.at_end != 0
    last_period = (may_end * np.arange(1, farm.periods + 1)).max(axis=1).tolist()
    return {i: _first_day(farm, last + 1) for i, last in enumerate(last_period) if last < farm.periods}


def _queue(problem: Problem, planned: Ints) -> Ints:
    """The turbines by planned start, then by deadline, then as the farm lists them."""
    deadlines = _deadlines(problem)
    return np.lexsort((np.array([deadlines.get(i, np.inf) for i in range(len(planned))]), planned))


def _worked(history: History, year: Ints, planned: Ints, queue: Ints) -> tuple[Ints, Ints]:
    """Each job's first day and the day after its last, for many runs at once: a row each, with its own year.

    A job that never begins does so on the day after the horizon, and an unfinished one ends later still.
    """
    runs, days = len(year), len(history.teams)
    done_before = history.workable.cumsum(axis=1) - history.workable
    nth_workable = np.full((len(history.years), days + 1), days)
    rows, workable_days = np.nonzero(history.workable)
    nth_workable[rows, done_before[rows, workable_days]] = workable_days

    begin, end = np.full(planned.shape, days), np.full(planned.shape, days + 1)
    taken, busy, freed = np.zeros(runs, dtype=int), np.zeros(runs, dtype=int), np.zeros((days + 2, runs), np.int32)
    for day, teams in enumerate(history.teams):
        busy -= freed[day]
        run = np.flatnonzero(history.workable[year, day])
        while len(run := run[(busy[run] < teams) & (taken[run] < len(queue))]):
            run = run[planned[run, queue[taken[run]]] <= day]
            turbine = queue[taken[run]]
            last = np.minimum(done_before[year[run], day] + history.work_days[turbine] - 1, days)
            begin[run, turbine], end[run, turbine] = day, nth_workable[year[run], last] + 1
            freed[end[run, turbine], run] += 1
            busy[run] += 1
            taken[run] += 1
    return begin, end


def _lost(history: History, daily: Floats, year: Ints, begin: Ints, end: Ints) -> Floats:
    running = np.pad(daily.cumsum(axis=2), ((0, 0), (0, 0), (1, 1)))
    running[..., -1] = running[..., -2]
    at = (history.curve, year[:, None])
    lost: Floats = (running[*at, end] - running[*at, begin]) @ history.efficiency
    return lost


def _replay(problem: Problem, planned: Ints, queue: Ints, years: Sequence[int] | None) -> Replay:
    farm, history = problem.farm, _history(problem.farm)
    unseen = [year for year in history.years if year not in history.planned_years]
    years = sorted(years or unseen or history.years)
    rows, days = np.searchsorted(history.years, years), len(history.teams)
    begin, end = _worked(history, rows, np.tile(planned, (len(rows), 1)), queue)
    energy = _lost(history, history.energy_mwh, rows, begin, end)
    revenue = None if history.price is None else _lost(history, history.energy_mwh * history.price, rows, begin, end)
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
        deadlines=tuple(
            DeadlineRisk(
                turbine=farm.turbines[i],
                deadline=_date(farm, too_late - 1).isoformat(),
                chance=float((end[:, i] > too_late).mean()),
            )
            for i, too_late in _deadlines(problem).items()
        ),
        overlap=overlap,
        notes=tuple(_notes(problem, years, overlap, unfinished)),
    )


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
