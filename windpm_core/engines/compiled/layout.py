"""The arrays that the kernel works on. Plugins hand it data, never code, so one compilation serves every problem."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Floats

Indices = NDArray[np.int32]


class Model(NamedTuple):
    """A problem's forms. Smaller is better in every objective."""

    ends: Indices
    """By turbine and start; 0 where the start is not allowed."""
    spans: Indices
    """By turbine: its first allowed start, one past its last, and its longest outage."""
    values: Floats
    """By objective with start values, turbine and start."""
    value_goals: Indices
    power: Floats
    curves: Floats
    """By objective with curves, period, and evenly spaced knot of lost power."""
    curve_goals: Indices
    knots_per_mw: Floats
    ceilings: Floats
    """By limit and period, flat, with the tolerance added; then a cell for each pair of an order."""
    first_use: Indices
    uses: Indices
    """A row per turbine and limit that it uses: the limit's first cell, then an offset into `amounts` and a stride
    for each of while active, by profile, at start and at end."""
    peaks: Floats
    """By row of `uses`: the most that it takes in a period."""
    amounts: Floats
    first_link: Indices
    links: Indices
    """A row per turbine and pair that it is in: the pair's cell, the other turbine, and 1 if this one goes first."""
    noise: Floats
    """Gumbel draws: the least of cost less heat times noise is a Boltzmann sample."""
    bars: Floats
    """Exponential draws, for Metropolis' rule."""
    goals: int


class State(NamedTuple):
    """One schedule with its running sums, and room to work."""

    starts: Indices
    """-1 until a turbine is placed."""
    lost: Floats
    curve_now: Floats
    totals: Floats
    over: Floats
    """Use less ceiling, by cell."""
    prices: Floats
    """The penalty for each unit over, by cell."""
    broken: NDArray[np.int64]
    """One number: how many cells are over."""
    random: NDArray[np.uint64]
    weights: Floats
    regard: Floats
    """By period: how much its curves count."""
    curve: Floats
    """The objectives' curves as one table, which counts `weights[-1]` times."""
    values: Floats
    """The weighted start values, by turbine and start; infinite where the start is not allowed."""
    running: Floats
    costs: Floats
    periods: NDArray[np.int64]


class Finds(NamedTuple):
    """Feasible schedules that nothing known dominates."""

    known: Floats
    """The front so far, sorted by the first objective."""
    points: Floats
    starts: Indices
    filled: NDArray[np.int64]


class Task(NamedTuple):
    """One annealing run. Heats and prices count in the typical step of a move."""

    starts: Indices
    prices: Floats
    """By cell: what to begin with, and afterwards what the run has learnt."""
    kick: Indices
    """From and to of a window of periods whose curves are ignored at first, and of one that is emptied."""
    kick_sweeps: int = 0
    sweeps: int = 1
    first_heat: float = 1.0
    last_heat: float = 1.0
    least_price: float = 0.3
