"""The compiled core of the simulator. docs/campaign.md numbers the rules.

A run's log has an entry for each shift of each job: the day on which it is worked, `BEFORE` if that was before the
run began, or the number of days in the horizon if it is never worked.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.jit import entry, inlined, inner

BEFORE = -1
Logs = NDArray[np.int16]


class Lists(NamedTuple):
    """A list for each key: that of key k is `items[first[k] : first[k + 1]]`."""

    first: Ints
    items: Ints


def lists(keys: Ints, items: Ints, count: int) -> Lists:
    """The lists of the keys below `count`, from pairs of a key and an item."""
    first = np.append(0, np.bincount(keys, minlength=count).cumsum())
    return Lists(first.astype(np.int64), items[keys.argsort(kind="stable")].astype(np.int64))


class Rules(NamedTuple):
    """A campaign's rules as arrays.

    Attributes:
        first_entry: By job, and once more at the end: where its shifts begin in a log.
        weather_class: By job.
        restart: By job.
        may_work: Shape (days, jobs): True from the job's release, where its fleet is there and the day is not off.
        places: Shape (days, resources): those that the appointments leave.
        uses: By job: its resources.
        waits_for: By job: the jobs in its `after`.
    """

    first_entry: Ints
    weather_class: Ints
    restart: Bools
    may_work: Bools
    places: Ints
    uses: Lists
    waits_for: Lists


class State(NamedTuple):
    """How far a run has come.

    Attributes:
        left: By job: the shifts that are still to work.
        booked: By job: the last day for which a shift was booked, or -1. For a finished job, that is its last shift.
        free: By resource: the places that are still free today.
    """

    left: Ints
    booked: Ints
    free: Ints


@inlined
def _may_book(rules: Rules, state: State, job: int, day: int) -> bool:
    """Rules 1 to 3, apart from the weather."""
    if state.left[job] == 0 or state.booked[job] >= day or not rules.may_work[day, job]:
        return False
    for at in range(rules.uses.first[job], rules.uses.first[job + 1]):
        if state.free[rules.uses.items[at]] == 0:
            return False
    for at in range(rules.waits_for.first[job], rules.waits_for.first[job + 1]):
        earlier = rules.waits_for.items[at]
        if state.left[earlier] > 0 or state.booked[earlier] >= day:
            return False
    return True


@inlined
def _book(rules: Rules, state: State, job: int, day: int) -> None:
    state.booked[job] = day
    for at in range(rules.uses.first[job], rules.uses.first[job + 1]):
        state.free[rules.uses.items[at]] -= 1


@inlined
def _work(rules: Rules, state: State, job: int, day: int, workable: Bools, log: Logs) -> bool:
    """Work a booked shift if the weather, by class and day, allows it."""
    if not workable[rules.weather_class[job], day]:
        return False
    log[rules.first_entry[job + 1] - state.left[job]] = day
    state.left[job] -= 1
    return True


@entry
def book(rules: Rules, state: State, day: int, jobs: Ints, is_booked: Bools, each_alone: bool) -> None:
    """Book the jobs in order, as far as the rules allow. With `each_alone`, only say which could be booked."""
    for at in range(len(jobs)):
        is_booked[at] = _may_book(rules, state, jobs[at], day)
        if is_booked[at] and not each_alone:
            _book(rules, state, jobs[at], day)


@entry
def work(rules: Rules, state: State, day: int, jobs: Ints, workable: Bools, log: Logs) -> int:
    """Work the booked jobs. Returns the wasted trips."""
    wasted = 0
    for job in jobs:
        wasted += not _work(rules, state, job, day, workable, log)
    return wasted


class Waiting(NamedTuple):
    """A `Queue` as arrays.

    Attributes:
        begun: How many jobs at its front have begun.
        may_begin: Shape (days, jobs).
        opens: By job: the first day on which it may begin, or any job behind it.
    """

    begun: int
    may_begin: Bools
    opens: Ints


@entry
def run_queue(
    rules: Rules, runs: State, first_day: int, queues: Ints, waiting: Waiting, workable: Bools, logs: Logs, wasted: Ints
) -> None:
    """Run a queue to the end of the horizon. `runs`, `queues`, `workable`, `logs` and `wasted` have a row by run."""
    for run in range(len(logs)):
        state = State(runs.left[run], runs.booked[run], runs.free[run])
        wasted[run] = _run(rules, state, first_day, queues[run], waiting, workable[run], logs[run])


@inner
def _run(rules: Rules, state: State, first_day: int, queue: Ints, waiting: Waiting, workable: Bools, log: Logs) -> int:
    """The `queue` keeps the finished jobs before `done`, and then those that have begun, up to `begun`."""
    wasted, done, begun = 0, 0, waiting.begun
    for day in range(first_day, len(rules.places)):
        for resource in range(len(state.free)):
            state.free[resource] = rules.places[day, resource]
        for at in range(done, len(queue)):
            job, is_new = queue[at], at >= begun
            if is_new and waiting.opens[job] > day:
                break
            if (is_new and not waiting.may_begin[day, job]) or not _may_book(rules, state, job, day):
                continue
            _book(rules, state, job, day)
            if not _work(rules, state, job, day, workable, log):
                wasted += 1
                continue
            place = done if state.left[job] == 0 else min(at, begun)
            while is_new and place > done and rules.restart[queue[place - 1]] and not rules.restart[job]:
                place -= 1
            for behind in range(at, place, -1):
                queue[behind] = queue[behind - 1]
            queue[place] = job
            done, begun = done + (state.left[job] == 0), begun + is_new
    return wasted


@entry
def add_losses(
    rules: Rules, stopped_by: Lists, logs: Logs, start: int, slots: Floats, curve: Ints, seen: Ints, lost: Floats
) -> None:
    """Rule 5: add to `lost`, by run and turbine, the `slots` of the turbine's curve in which it is off.

    `seen` is scratch space by slot, filled with -1. Time before the day `start` is not counted.
    """
    days, mark = len(rules.places), 0
    for run in range(len(logs)):
        for turbine in range(len(curve)):
            mark += 1
            for at in range(stopped_by.first[turbine], stopped_by.first[turbine + 1]):
                job = stopped_by.items[at]
                final = rules.first_entry[job + 1] - 1
                for shift in range(rules.first_entry[job], final + 1):
                    day = logs[run, shift]
                    # Without a restart, the turbine stays off until the job's next shift or the horizon's end.
                    end = 2 * day + 1 if rules.restart[job] or shift == final else 2 * logs[run, shift + 1]
                    for slot in range(2 * max(day, start), min(end, 2 * days)):
                        if seen[slot] != mark:
                            seen[slot] = mark
                            lost[run, turbine] += slots[curve[turbine], run, slot]
