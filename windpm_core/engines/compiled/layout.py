"""The arrays that the kernel works on. Plugins hand it data, never code, so a new form needs no new compilation.

A *cell* is one inequality: a limit in one period, or one pair of an order. Smaller is better in every objective.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Floats

Indices = NDArray[np.int32]


class Model(NamedTuple):
    """A problem's forms, read-only and shared by all threads.

    Attributes:
        ends: By turbine and start: the first period after the outage, or 0 where the start is not allowed.
        spans: By turbine: its first allowed start, one past its last, and its longest outage.
        values: By linear objective, turbine and start: the objective's start values.
        value_goals: By linear objective: its position among all objectives.
        power: By turbine and period, in MW.
        curves: By curved objective, period and knot: the curve at evenly spaced amounts of lost power.
        curve_goals: By curved objective: its position among all objectives.
        knots_per_mw: By period: the density of the knots.
        ceilings: By cell, with the tolerance added. The limits come first, period by period, and then the pairs.
        first_use: By turbine: its first row of `uses`, as in a compressed sparse row matrix.
        uses: A row for each turbine and limit that it uses. It holds the limit's first cell, and then an offset into
            `amounts` and a stride for each timing: while active, by profile, at start and at end.
        peaks: By row of `uses`: the most that the turbine uses in one period.
        amounts: All amounts of all limits, flat.
        first_link: By turbine: its first row of `links`.
        links: A row for each turbine and pair that it is in: the pair's cell, the other turbine, and 1 if this turbine
            goes first.
        gumbels: Draws from the Gumbel distribution, made in advance because logarithms are slow.
        exponentials: Draws from the exponential distribution, likewise.
        goals: The number of objectives.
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


class State(NamedTuple):
    """One schedule, with the sums that let a move be evaluated incrementally.

    Attributes:
        starts: By turbine; -1 until the turbine is placed.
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
        start_costs: By turbine and start: the weighted start values, or infinity where the start is not allowed.
        prefix_sums: Scratch space: running sums over the periods.
        costs: Scratch space: one turbine's cost at each start.
        touched: Scratch space: the periods that a swap changes.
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


class RunArchive(NamedTuple):
    """The feasible, non-dominated schedules that one annealing run finds.

    Attributes:
        known: The front before the run, sorted by the first objective. A schedule that it dominates is not kept.
        points: By slot and objective.
        starts: By slot and turbine.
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
        sweeps: The length of the run. A sweep tries moves for every turbine once.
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
