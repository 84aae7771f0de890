"""The simulator: when each job is worked in a past year, and what that loses.

A job begins on the first workable day, on or after its planned start, on which a team is free and the jobs that it
waits for have ended. The turbines that it stops are then off for whole days until the job or the horizon ends. Jobs
that wait are taken in the order of their planned starts.
"""

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.groups import Groups
from windpm_core.model.history import History


def simulate(history: History, year: Ints, planned: Ints, queue: Ints, after: Ints) -> tuple[Ints, Ints]:
    """Work through the horizon day by day, for many runs at once.

    Args:
        history: The past weather and the teams.
        year: Shape (runs,): each run's year, as a position in `history.years`.
        planned: Shape (runs, jobs): the first day on which each job may begin, counted from 0.
        queue: The jobs, in the order in which they get a team.
        after: Shape (pairs, 2): the first job of each pair ends before the second begins.

    Returns:
        Each job's first day and the day after its last, both of shape (runs, jobs). A job that never begins has the
        day after the horizon as its first day. An unfinished job ends one day after that.
    """
    runs, days = len(year), len(history.teams)
    done_before = history.workable.cumsum(axis=1) - history.workable
    nth_workable = np.full((len(history.years), days + 1), days)
    rows, workable_days = np.nonzero(history.workable)
    nth_workable[rows, done_before[rows, workable_days]] = workable_days

    begin, end = np.full(planned.shape, days), np.full(planned.shape, days + 1)
    first, busy, freed = np.zeros(runs, dtype=int), np.zeros(runs, dtype=int), np.zeros((days + 2, runs), np.int32)
    waits_for = Groups.of_pairs((len(queue), len(queue)), *after.T)
    for day, teams in enumerate(history.teams):
        busy -= freed[day]
        # Each run goes down its queue from the first job that has not begun, and passes over those that must wait.
        run, place = np.flatnonzero(history.workable[year, day]), first.copy()
        while len(run := run[(busy[run] < teams) & (place[run] < len(queue))]):
            run = run[planned[run, queue[place[run]]] <= day]
            own, begun = run, queue[place[run]]
            done = place[run] == first[run]
            if len(after):
                position, earlier = waits_for.of_each(begun)
                waits = np.bincount(position, end[run[position], earlier] > day, len(run)) > 0
                ready = ~waits & (begin[run, begun] == days)
                own, begun, done = run[ready], begun[ready], done & ~waits
            last = np.minimum(done_before[year[own], day] + history.work_days[begun] - 1, days)
            last_day = np.where(history.fixed[begun], day + history.work_days[begun] - 1, nth_workable[year[own], last])
            begin[own, begun], end[own, begun] = day, np.minimum(last_day, days) + 1
            freed[end[own, begun], own] += 1
            busy[own] += 1
            first[run] += done
            place[run] += 1
    return begin, end


def loss(history: History, stops: Groups, daily: Floats, year: Ints, begin: Ints, end: Ints) -> Floats:
    """Each run's loss: the sum of `daily`, by power curve, year and day, over the days when a turbine is off."""
    running = np.pad(daily.cumsum(axis=2), ((0, 0), (0, 0), (1, 1)))
    running[..., -1] = running[..., -2]
    lost = np.zeros((len(year), len(stops)))
    for size in np.unique(stops.sizes[stops.sizes > 0]):
        turbines = np.flatnonzero(stops.sizes == size)
        jobs = np.array([stops.members[turbine] for turbine in turbines])
        begins, ends = begin[:, jobs], end[:, jobs]
        if size > 1:  # Sorting the begins and the ends separately leaves the same days covered. Overlaps are cut off.
            begins, ends = np.sort(begins), np.sort(ends)
            begins[..., 1:] = np.maximum(begins[..., 1:], ends[..., :-1])
        at = (history.curve[turbines, None], year[:, None, None])
        lost[:, turbines] = (running[*at, ends] - running[*at, begins]).sum(axis=2)
    return lost @ history.efficiency
