"""Turning a campaign's progress into the past that a replan holds fixed."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import attrs
import numpy as np

from windpm_core import Farm, InputError, Outage, by_job
from windpm_core.arrays import Bools, Ints
from windpm_core.model.own_rules import first_days
from windpm_core.model.past import Past
from windpm_core.model.progress import Progress, StatedPlan
from windpm_core.operations.estimates import durations
from windpm_core.tables.progress import WorkDone, campaign_of, read_progress
from windpm_core.wording import consecutive, counted, listed

_NAMES_SHOWN = 5


def resumed(source: Any, plan: StatedPlan, farm: Farm, today: date, day_first: bool | None) -> Progress:
    """The past that a progress file or DataFrame gives, and what is left of the `plan` after it.

    A job with `restart` has a piece for each run of shifts, and its remainder is planned like a job. Any other job is
    one outage, which goes on at once if it is unfinished, since its turbine is standing.
    """
    done, campaign, edges = read_progress(source, farm, today, day_first), campaign_of(farm), first_days(farm)
    now = _first_open_period(farm, today)
    lengths = _lengths_left(farm, done, edges, now)
    in_period = np.logical_or.reduceat(done.worked, edges[:-1], axis=1)
    is_held = (campaign.appointment >= 0) & (campaign.appointment < edges[now - 1])
    begun, worked, undated, remainders = [], [], [], {}
    for i in np.flatnonzero(done.begun | is_held).tolist():
        name, left = farm.jobs[i], int(done.shifts_left[i])
        pieces = [Outage(name, *run) for run in consecutive(np.flatnonzero(in_period[i]) + 1)]
        if not left and not pieces:
            undated.append(name)
        elif not left:
            worked += pieces[:-1] if campaign.restart[i] else []
            begun.append(pieces[-1] if campaign.restart[i] else pieces[0]._replace(end=pieces[-1].end))
        elif is_held[i]:
            first, last = np.searchsorted(edges, campaign.appointment[i] + [0, campaign.shifts[i] - 1], side="right")
            begun.append(Outage(name, pieces[0].start if pieces else int(first), max(int(last), now - 1)))
        elif campaign.restart[i] or campaign.appointment[i] >= 0:
            worked += pieces
            remainders[name] = tuple(lengths[i].tolist())
        else:
            end = min(now - 1 + int(lengths[i, now - 1]), farm.periods)
            begun.append(Outage(name, pieces[0].start if pieces else now, end))
    if undated and now == 1:
        raise InputError(
            f"cannot replan from {today}, the first day, with {listed(undated, _NAMES_SHOWN)} already done; "
            "take such a job out of the farm's data"
        )
    past = Past(now, tuple(begun), tuple(worked), tuple(done.shifts_left.tolist()), tuple(undated), remainders)
    notes = [*_notes(farm, done, past, today), *done.notes]
    if any(entry.status for entry in plan.entries):
        notes.append("the plan's statuses are not used: the progress alone says what is done")
    return Progress(past, [*worked, *begun, *_ahead(plan, farm, past)], notes)


def _first_open_period(farm: Farm, today: date) -> int:
    """The first period, counted from 1, of which no day is over."""
    holding = farm.period_of(today)
    if (now := holding + (farm.days(holding)[0] < today)) > farm.periods:
        raise InputError(f"cannot replan from {today}: the last {farm.naming.unit} of the horizon has begun")
    return now


def _lengths_left(farm: Farm, done: WorkDone, edges: Ints, now: int) -> Ints:
    """Shape (jobs, periods): how long the shifts that are left take, by start."""
    assert farm.history
    campaign = farm.history.campaign
    # Whether the fleet has time to spare depends on the days that are left.
    ahead = attrs.evolve(campaign, release=np.maximum(campaign.release, edges[now - 1]))
    return durations(attrs.evolve(farm.history, campaign=ahead), edges, done.shifts_left)


def _ahead(plan: StatedPlan, farm: Farm, past: Past) -> Iterator[Outage]:
    """The plan's outages of the jobs to plan. A begun job goes on at once, unless the plan has it later."""
    fixed = {outage.job for outage in past.held}
    for job, own in by_job(farm, plan.outages).items():
        if own and job in past.remainders:
            start = max(own[-1].start, past.now)
            yield Outage(job, start, start + past.remainders[job][start - 1] - 1)
        elif own and job not in fixed:
            yield from own


def _notes(farm: Farm, done: WorkDone, past: Past, today: date) -> Iterator[str]:
    """Count the jobs, and say what the plans cannot show."""

    def names(jobs: Bools) -> str:
        return listed([farm.jobs[i] for i in np.flatnonzero(jobs)], _NAMES_SHOWN)

    campaign, naming, is_left = campaign_of(farm), farm.naming, done.shifts_left > 0
    under_way, first_day = done.begun & is_left, naming.when(past.now, "first")
    yield (
        f"from {first_day}: {(~is_left).sum()} done, {under_way.sum()} under way, {(~done.begun).sum()} not begun; "
        f"{counted(int(done.shifts_left.sum()), 'shift')} left"
    )
    if farm.days(past.now)[0] != today:
        yield f"{today} is in the middle of a {naming.unit}, so nothing is planned before {first_day}"
    if (dateless := done.begun & (done.worked.sum(axis=1) == 0) & (campaign.appointment < 0)).any():
        yield (
            f"the work done on {counted(int(dateless.sum()), farm.noun)} has no dates, so the plans and the "
            "objectives leave it out; a row job,date for each shift would bring it in"
        )
    if (standing := under_way & ~campaign.restart & (campaign.appointment < 0)).any():
        yield f"begun without restart, so the turbine is standing and the work goes on at once: {names(standing)}"
    days_left = campaign.may_work[:, first_days(farm)[past.now - 1] :].sum(axis=1)
    if (stranded := standing & (days_left < done.shifts_left)).any():
        yield f"the crew or vessel has too few days left to finish, so the turbine stays off: {names(stranded)}"
