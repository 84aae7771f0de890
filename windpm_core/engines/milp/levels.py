"""The levels of load at which a period curve is evaluated, to make it piecewise linear."""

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
    """The loads that a curve can read in each period, such as the MW lost. An *item* of a load is a job or a group.

    A period uses the first of these kinds of level that applies:

    - "sums": every subset sum of the items' amounts, if there are few enough.
    - "steps": every multiple of the amounts' greatest common divisor, if there are few enough and the curve states no
      `bend`.
    - "samples": an even grid. Plans can fall between its levels, so a bound holds only if the curve states its `bend`.
    """

    def __init__(self, problem: Problem, model: Model, form: PeriodCurve) -> None:
        cells, own = model.footprint.active, model.own_amounts(form)
        low, high = np.zeros(problem.farm.shape), np.zeros(problem.farm.shape)
        np.minimum.at(low, (cells.job, cells.period), own)
        np.maximum.at(high, (cells.job, cells.period), own)
        shared = np.zeros(model.has_extra.shape) if form.while_any is None else form.while_any
        low, high = np.vstack([low, shared.clip(max=0)]), np.vstack([high, shared.clip(0)])
        count, self._most = _most_down(problem, model, low != high, high)
        self._form, self._least = form, low.sum(axis=0)
        options = list((low + high).T)
        if not form.amounts.keys() <= {"while_active", "while_any"}:  # A job's amount then depends on its start.
            period, _, amount = np.unique(np.column_stack([cells.period, cells.job, own]), axis=0).T
            options = [np.append(amount[period == t], shared[:, t]) for t in range(problem.farm.periods)]
        self._amounts = [column[column != 0] for column in options]
        self._sums = [_subset_sums(*period) for period in zip(self._amounts, count, self._most, strict=True)]
        # The evaluator adds one timing up in the same order as `_subset_sums`. Binary fractions add up exactly anyway.
        exact = form.amounts.keys() == {"while_active"} or not (np.concatenate(options) * 1024 % 1).any()
        self._rounded = ("steps",) if exact else ("steps", "sums")

    def breakpoints(self, curve: Callable[[Floats], Floats]) -> Iterator[tuple[Floats, Floats, bool]]:
        """For each period: the levels x, the values y, and whether the polyline through them is a valid bound.

        It is valid if no plan can have a value of `curve` below it.
        """
        form = self._form
        kinds, levels = zip(*(self._levels(form, t) for t in range(len(self._sums))), strict=True)
        width = max(map(len, levels))
        table = np.column_stack([np.pad(x, (0, width - len(x)), mode="edge") for x in levels])
        values = curve(table)
        if any(stepped := np.isin(kinds, self._rounded)):
            # Rounding can put a sum just above or below its level, and the curve may jump there.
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
        amounts, least, most = self._amounts[t], self._least[t], self._most[t]
        if (sums := self._sums[t]) is not None:
            return "sums", sums
        if form.bend is None and (step := _common_step(amounts)) and (most - least) / step <= _MOST_STEPS:
            return "steps", step * np.arange(np.round(least / step), np.floor(most / step + 1e-6) + 1)
        first = least if least < 0 else min(amounts.min(), most)
        last = np.clip(form.flat_from[t], first, most)
        # Three levels follow the grid: no loss at all, and the two ends of the curve's flat part.
        return "samples", np.append(np.linspace(first, last, _SAMPLES), [0.0, last, most])


def _most_down(problem: Problem, model: Model, counts: Bools, load: Floats) -> tuple[Floats, Floats]:
    """By period: upper bounds that the limits imply on the number of items that add to the load, and on the load."""
    cells = model.footprint.active
    count, most = counts.sum(axis=0), load.sum(axis=0)
    for limit in problem.limits:
        least_use = np.full(load.shape, np.inf)
        np.minimum.at(least_use, (cells.job, cells.period), model.own_amounts(limit))
        least_use[len(model.farm.jobs) :] = 0.0 if limit.while_any is None else limit.while_any
        if least_use.min() < 0 or (limit.after_end is not None and limit.after_end.min() < 0):
            continue  # One job can make room for another, and neither bound below holds.
        least_use[~counts] = np.inf
        capacity = np.minimum(limit.ceiling + tolerance(limit.ceiling), 1e150).clip(0) * (1 + 1e-13)
        count = np.minimum(count, (np.sort(least_use, axis=0).cumsum(axis=0) <= capacity).sum(axis=0))
        most = np.minimum(most, _fractional_knapsack(load, np.where(counts, least_use, 0), capacity))
    largest = -np.sort(-load, axis=0) * (np.arange(len(load))[:, None] < count)
    return count, np.minimum(most, largest.sum(axis=0)) * (1 + 1e-12)


def _fractional_knapsack(profit: Floats, weight: Floats, capacity: Floats) -> Floats:
    """Dantzig's bound for the knapsack in each column: take items by profit per weight, and a part of the next."""
    order = np.argsort(weight / np.maximum(profit, 1e-150), axis=0)
    weight, profit = np.take_along_axis(weight, order, 0), np.take_along_axis(profit, order, 0)
    room = capacity - weight.cumsum(axis=0) + weight
    share = np.divide(room, weight, out=np.ones(weight.shape), where=weight > 0).clip(0, 1)
    return np.asarray((share * profit).sum(axis=0))


def _subset_sums(amounts: Floats, count: float, most: float) -> Floats | None:
    """Every sum of at most `count` amounts, up to `most`; None if there are too many."""
    sums, terms = np.zeros(1), np.zeros(1)
    most -= np.minimum(amounts, 0).sum()
    for amount in amounts:
        grows = (terms < count) & (sums + amount <= most)
        sums, terms = np.append(sums, sums[grows] + amount), np.append(terms, terms[grows] + 1)
        order = np.argsort(terms, kind="stable")
        sums, fewest = np.unique(sums[order], return_index=True)
        terms = terms[order][fewest]
        if len(sums) > _MOST_SUMS or (len(sums) > 64 and len(amounts) > 200):
            return None
    return sums


def _common_step(amounts: Floats) -> float | None:
    """The greatest common divisor of the amounts, if they have at most six decimals."""
    for scale in 10.0 ** np.arange(7):
        if np.allclose(integers := np.round(amounts * scale), amounts * scale, rtol=1e-14, atol=0):
            return float(np.gcd.reduce(integers.astype(np.int64)) / scale)
    return None


def _distinct(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The points sorted by x. Levels that differ only by rounding become one, with the lowest of their values."""
    order = np.argsort(x)
    firsts = np.flatnonzero(np.diff(x[order], prepend=-np.inf) > 1e-13 * np.abs(x[order]))
    return x[order][firsts], np.minimum.reduceat(y[order], firsts)
