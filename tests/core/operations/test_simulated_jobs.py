"""The simulator with overlapping jobs, against a plain walk through the days."""

import numpy as np

from windpm_core.model.groups import Groups
from windpm_core.model.history import History
from windpm_core.operations.simulator import loss, simulate

DAYS, JOBS, TURBINES = 14, 5, 3


def walked(history, year, planned, queue, after):
    """The days on which each job is under way."""
    left, days = history.work_days.tolist(), [[] for _ in range(JOBS)]
    for day in range(DAYS):
        workable = history.workable[year, day]
        active = [job for job in range(JOBS) if days[job] and left[job]]
        for job in queue:
            is_free = not days[job] and not any(left[first] for first, second in after if second == job)
            if workable and is_free and planned[job] <= day and len(active) < history.teams[day]:
                active.append(job)
        for job in active:
            days[job].append(day)
            left[job] -= bool(workable or history.fixed[job])
    return days


def test_jobs_wait_for_each_other_and_a_turbine_loses_each_day_once():
    rng = np.random.default_rng(3)
    for _ in range(30):
        history = History(
            years=(2001, 2002),
            planned_years=(2001,),
            workable=rng.random((2, DAYS)) < 0.7,
            energy_mwh=rng.integers(1, 9, (2, 2, DAYS)).astype(float),
            curve=rng.integers(0, 2, TURBINES),
            efficiency=np.ones(TURBINES),
            work_days=rng.integers(1, 4, JOBS),
            fixed=rng.random(JOBS) < 0.3,
            teams=rng.integers(1, 4, DAYS),
        )
        stops = Groups.of_members(rng.random((TURBINES, JOBS)) < 0.5, JOBS)
        after, planned = np.argwhere(np.triu(rng.random((JOBS, JOBS)) < 0.2, 1)), rng.integers(0, 8, JOBS)
        queue, years = np.argsort(planned, kind="stable"), np.arange(2)
        begin, end = simulate(history, years, np.tile(planned, (2, 1)), queue, after)
        for year, lost in enumerate(loss(history, stops, history.energy_mwh, years, begin, end)):
            days = walked(history, year, planned, queue, after)
            assert [list(range(b, min(e, DAYS))) for b, e in zip(begin[year], end[year], strict=True)] == days
            down = [sorted({day for job in jobs for day in days[job]}) for jobs in stops.members]
            assert lost == sum(
                history.energy_mwh[c, year, own].sum() for c, own in zip(history.curve, down, strict=True)
            )
