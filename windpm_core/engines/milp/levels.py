"""The levels of lost power at which a period curve is evaluated, to make it piecewise linear."""

from collections.abc import Callable, Iterator

import numpy as np

from windpm_core.arrays import Bools, Floats, tolerance
from windpm_core.engines.milp.model import Model
from windpm_core.model.forms import PeriodCurve
from windpm_core.model.problem import Problem

_SAMPLES = 1025
_MOST_SUMS = 2048
_MOST_STEPS = 20_000


class Levels:
    """The amounts of power that each period can lose, in MW.

    A period uses the first of these kinds of level that applies:

    - "sums": every subset sum of the turbines' powers, if there are few enough.
    - "steps": every multiple of the powers' greatest common divisor, if there are few enough and the curve states no
      `bend`.
    - "samples": an even grid. Plans can fall between its levels, so a bound holds only if the curve states its `bend`.
    """

    def __init__(self, problem: Problem, model: Model) -> None:
        cells = model.footprint.active
        can_be_down = np.zeros(problem.farm.shape, dtype=bool)
        can_be_down[cells.job, cells.period] = True
        power = np.where(can_be_down, problem.farm.matrix("power_mw"), 0.0)
        count, self._most = _most_down(problem, model, can_be_down, power)
        self._least = np.minimum(power, 0).sum(axis=0)
        self._powers = [column[column != 0] for column in power.T]
        self._sums = [_subset_sums(*period) for period in zip(self._powers, count, self._most, strict=True)]

    def breakpoints(
        self, form: PeriodCurve, curve: Callable[[Floats], Floats]
    ) -> Iterator[tuple[Floats, Floats, bool]]:
        """For each period: the levels x, the values y, and whether the polyline through them is a valid bound.

        It is valid if no plan can have a value of `curve` below it.
        """
        kinds, levels = zip(*(self._levels(form, t) for t in range(len(self._sums))), strict=True)
        width = max(map(len, levels))
        table = np.column_stack([np.pad(x, (0, width - len(x)), mode="edge") for x in levels])
        values = curve(table)
        if any(stepped := np.equal(kinds, "steps")):
            # Rounding can put a sum just above or below its multiple of the step, and the curve may jump there.
            for nudge in (-1e-13, 1e-13):
                values = np.minimum(values, curve(table * (1 + nudge * stepped)))
        for t, (kind, x) in enumerate(zip(kinds, levels, strict=True)):
            y = values[: len(x), t].copy()
            if kind == "samples":
                # Between two samples, a convex curve lies below its chord by less than the second difference.
                y[:_SAMPLES] -= np.pad(np.diff(y[:_SAMPLES], 2).clip(0), 1, mode="edge")
                # The flat part has one value from end to end, even if the curve jumps where that part begins.
                y[_SAMPLES + 1] = y[-1] if x[-1] > form.flat_from[t] else y[_SAMPLES + 1]
            yield *_distinct(x, y), kind != "samples" or form.bend is not None

    def _levels(self, form: PeriodCurve, t: int) -> tuple[str, Floats]:
        """The kind of level that period `t` uses, and the levels."""
        powers, least, most = self._powers[t], self._least[t], self._most[t]
        if (sums := self._sums[t]) is not None:
            return "sums", sums
        if form.bend is None and (step := _common_step(powers)) and (most - least) / step <= _MOST_STEPS:
            return "steps", step * np.arange(np.round(least / step), np.floor(most / step + 1e-6) + 1)
        first = least if least < 0 else min(powers.min(), most)
        last = np.clip(form.flat_from[t], first, most)
        # Three levels follow the grid: no loss at all, and the two ends of the curve's flat part.
        return "samples", np.append(np.linspace(first, last, _SAMPLES), [0.0, last, most])


def _most_down(problem: Problem, model: Model, can_be_down: Bools, power: Floats) -> tuple[Floats, Floats]:
    """By period: upper bounds that the limits imply on the number of turbines down, and on the power lost."""
    cells, loss = model.footprint.active, power.clip(0)
    count, most = can_be_down.sum(axis=0), loss.sum(axis=0)
    for limit in problem.limits:
        least_use = np.full(power.shape, np.inf)
        np.minimum.at(least_use, (cells.job, cells.period), model.use(limit).value)
        if least_use.min() < 0:  # One job can then make room for another, and neither bound below holds.
            continue
        capacity = np.minimum(limit.ceiling + tolerance(limit.ceiling), 1e150).clip(0) * (1 + 1e-13)
        count = np.minimum(count, (np.sort(least_use, axis=0).cumsum(axis=0) <= capacity).sum(axis=0))
        most = np.minimum(most, _fractional_knapsack(loss, np.where(can_be_down, least_use, 0), capacity))
    largest = -np.sort(-loss, axis=0) * (np.arange(len(loss))[:, None] < count)
    return count, np.minimum(most, largest.sum(axis=0)) * (1 + 1e-12)


def _fractional_knapsack(profit: Floats, weight: Floats, capacity: Floats) -> Floats:
    """Dantzig's bound for the knapsack in each column: take items by profit per weight, and a part of the next."""
    order = np.argsort(weight / np.maximum(profit, 1e-150), axis=0)
    weight, profit = np.take_along_axis(weight, order, 0), np.take_along_axis(profit, order, 0)
    room = capacity - weight.cumsum(axis=0) + weight
    share = np.divide(room, weight, out=np.ones(weight.shape), where=weight > 0).clip(0, 1)
    return np.asarray((share * profit).sum(axis=0))


def _subset_sums(powers: Floats, count: float, most: float) -> Floats | None:
    """Every sum of at most `count` powers, up to `most`; None if there are too many.

    The powers are added in the same order as in the evaluator, so the rounding errors are the same.
    """
    sums, terms = np.zeros(1), np.zeros(1)
    most -= np.minimum(powers, 0).sum()
    for power in powers:
        grows = (terms < count) & (sums + power <= most)
        sums, terms = np.append(sums, sums[grows] + power), np.append(terms, terms[grows] + 1)
        order = np.argsort(terms, kind="stable")
        sums, fewest = np.unique(sums[order], return_index=True)
        terms = terms[order][fewest]
        if len(sums) > _MOST_SUMS or (len(sums) > 64 and len(powers) > 200):
            return None
    return sums


def _common_step(powers: Floats) -> float | None:
    """The greatest common divisor of the powers, if they have at most six decimals."""
    for scale in 10.0 ** np.arange(7):
        if np.allclose(integers := np.round(powers * scale), powers * scale, rtol=1e-14, atol=0):
            return float(np.gcd.reduce(integers.astype(np.int64)) / scale)
    return None


def _distinct(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The points sorted by x. Levels that differ only by rounding become one, with the lowest of their values."""
    order = np.argsort(x)
    firsts = np.flatnonzero(np.diff(x[order], prepend=-np.inf) > 1e-13 * np.abs(x[order]))
    return x[order][firsts], np.minimum.reduceat(y[order], firsts)
