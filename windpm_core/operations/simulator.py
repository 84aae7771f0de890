"""The simulator: when each job is worked in a past year, and what that loses.

A job begins on the first workable day, on or after its planned start, on which a team is free. Its turbine is then off
for whole days until the job or the horizon ends. Jobs that wait are taken in the order of their planned starts.
"""

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.history import History


def simulate(history: History, year: Ints, planned: Ints, queue: Ints) -> tuple[Ints, Ints]:
    """Work through the horizon day by day, for many runs at once.

    Args:
        history: The past weather and the teams.
        year: Shape (runs,): each run's year, as a position in `history.years`.
        planned: Shape (runs, turbines): the first day on which each job may begin, counted from 0.
        queue: The turbines, in the order in which they get a team.

    Returns:
        Each job's first day and the day after its last, both of shape (runs, turbines). A job that never begins has the
        day after the horizon as its first day. An unfinished job ends one day after that.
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


def loss(history: History, daily: Floats, year: Ints, begin: Ints, end: Ints) -> Floats:
    """Each run's loss: the sum of `daily`, by power curve, year and day, over the days when a turbine is off."""
    running = np.pad(daily.cumsum(axis=2), ((0, 0), (0, 0), (1, 1)))
    running[..., -1] = running[..., -2]
    at = (history.curve, year[:, None])
    lost: Floats = (running[*at, end] - running[*at, begin]) @ history.efficiency
    return lost
