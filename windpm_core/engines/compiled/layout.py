"""The arrays that the kernel works on. Plugins hand it data, never code, so a new form needs no new compilation.

A *cell* is one inequality: a limit in one period, a total, or one pair of an order. Smaller is better in every
objective.

A job's part in a limit is a *use* if it is plain: its own amounts, within its own periods. Swaps are screened by those.
Any other part in a limit, a total or the load of a curve is a *term*.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Floats

Indices = NDArray[np.int32]

DRAWS = 4096
"""How many random draws of each distribution are made in advance."""
BLOCK = 24
"""The most jobs that move together."""
SLOT, TAIL, TAIL_LENGTH, PEAK, KIND = range(9, 14)
"""The columns that a row of `terms` has beyond those of `uses`."""
LIMIT, TOTAL = -1, -2
"""The kinds of term that are not the load of a curve."""


class Extras(NamedTuple):
    """The terms and the groups of jobs.

    Attributes:
        first_term: Two entries by job: its first row of `terms`, and its first row of those that may lower the cost.
        terms: Rows as in `uses`, and then: the slot of `shared`, or 0 for none; the offset and the number of the
            amounts after the end; the offset of the peak; and `LIMIT`, `TOTAL`, or a row of `load_curves`.
        load_curves: By curve that has a load of its own, period and knot.
        load_axes: By such curve and period: the load at the first knot, and the density of the knots.
        load_goals: By such curve: its objective's position.
        first_group: By job: its first entry of `groups`.
        groups: The groups that the jobs are in.
        first_member: By group: its first entry of `members`.
        members: The jobs that the groups have.
        shared: By slot, group and period: what a group's jobs share. The first slot is power, those of `values` follow,
            and then those of the terms.
        first_chain: The groups from this one on share nothing. Maximum lags tie their jobs, so they move together.
    """

    first_term: Indices
    terms: Indices
    load_curves: Floats
    load_axes: Floats
    load_goals: Indices
    first_group: Indices
    groups: Indices
    first_member: Indices
    members: Indices
    shared: Floats
    first_chain: int


class Model(NamedTuple):
    """A problem's forms, read-only and shared by all threads.

    Attributes:
        ends: By job and start: the first period after the outage, or 0 where the start is not allowed.
        spans: By job: its first allowed start, one past its last, and its longest outage.
        values: By linear objective, job and start: the objective's start values.
        value_goals: By linear objective: its position among all objectives.
        power: By job and period, in MW.
        curves: By curved objective, period and knot: the curve at evenly spaced amounts of lost power.
        curve_goals: By curved objective: its position among all objectives.
        knots_per_mw: By period: the density of the knots.
        ceilings: By cell, with the tolerance added. The limits come first, period by period, then totals and pairs.
        first_use: By job: its first row of `uses`, as in a compressed sparse row matrix.
        uses: A row for each job and limit that it uses. It holds the limit's first cell, and then an offset into
            `amounts` and a stride for each timing: while active, by profile, at start and at end.
        peaks: By row of `uses`: the most that the job uses in one period.
        amounts: The amounts of all uses and terms, flat.
        first_link: By job: its first row of `links`.
        links: A row for each job and pair that it is in: the pair's cell, the other job, 1 if this job goes first,
            and the fewest and the most free periods.
        gumbels: Draws from the Gumbel distribution, made in advance because logarithms are slow.
        exponentials: Draws from the exponential distribution, likewise.
        goals: The number of objectives.
        extras: None if there are neither terms nor groups. numba then leaves out the code behind each test of this
            argument, so such a problem compiles and runs as fast as if that code did not exist.
    """

    ends: Indices
    spans: Indices
    values: Floats
    value_goals: Indices
    power: Floats
    curves: Floats
    curve_goals: Indices
    knots_per_mw: Floats
    ceilings: Floats
    first_use: Indices
    uses: Indices
    peaks: Floats
    amounts: Floats
    first_link: Indices
    links: Indices
    gumbels: Floats
    exponentials: Floats
    goals: int
    extras: Extras | None


class State(NamedTuple):
    """One schedule, with the sums that let a move be evaluated incrementally.

    Attributes:
        starts: By job; -1 until the job is placed.
        lost: By period: the lost power in MW.
        curve_now: By period: the value of `curve` at `lost`.
        totals: By objective: its value.
        excess: By cell: the use less the ceiling. The cell is violated where this is positive.
        penalty_weights: By cell: the penalty for each unit of excess.
        violated: One number: how many cells are violated.
        random: One number: the state of the random generator.
        weights: By objective: its weight in the weighted sum. One more number follows, the weight of `curve`.
        period_weights: By period: the weight of `curve`, or 0 where a kick ignores it.
        curve: By period and knot: the curves of all objectives as one table.
        start_costs: By job and start: the weighted start values, or infinity where the start is not allowed.
        prefix_sums: Scratch space: running sums over the periods.
        costs: Scratch space: one job's cost at each start.
        touched: Scratch space: the periods that a swap changes.
        under_way: By group and period: how many of its jobs are under way.
        loads: By row of `load_curves` and period: the load.
        block: Scratch space: the jobs that move together, each with its old start.
    """

    starts: Indices
    lost: Floats
    curve_now: Floats
    totals: Floats
    excess: Floats
    penalty_weights: Floats
    violated: NDArray[np.int64]
    random: NDArray[np.uint64]
    weights: Floats
    period_weights: Floats
    curve: Floats
    start_costs: Floats
    prefix_sums: Floats
    costs: Floats
    touched: NDArray[np.int64]
    under_way: Indices
    loads: Floats
    block: NDArray[np.int64]


class RunArchive(NamedTuple):
    """The feasible, non-dominated schedules that one annealing run finds.

    Attributes:
        known: The front before the run, sorted by the first objective. A schedule that it dominates is not kept.
        points: By slot and objective.
        starts: By slot and job.
        filled: One number: how many slots are in use.
    """

    known: Floats
    points: Floats
    starts: Indices
    filled: NDArray[np.int64]


class Task(NamedTuple):
    """One annealing run. Temperatures and penalty weights are multiples of a move's typical change in cost.

    Attributes:
        starts: The schedule to begin with.
        penalty_weights: By cell: the weights to begin with. The run overwrites them with those that it has learnt.
        kick: Two ranges of periods, each as its first period and one past its last. A kick ignores the curves in the
            first range, and penalises work in the second.
        kick_sweeps: For how many sweeps the kick holds.
        sweeps: The length of the run. A sweep tries moves for every job once.
        first_temperature: Where the cooling begins.
        last_temperature: Where it ends.
        min_penalty_weight: No cell begins with a lower weight.
    """

    starts: Indices
    penalty_weights: Floats
    kick: Indices
    kick_sweeps: int = 0
    sweeps: int = 1
    first_temperature: float = 1.0
    last_temperature: float = 1.0
    min_penalty_weight: float = 0.3
