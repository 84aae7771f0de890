"""The power that each period can lose, and points that a curve never falls below there."""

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
    def __init__(self, problem: Problem, model: Model) -> None:
        cells = model.footprint.active
        can_be_down = np.zeros(problem.farm.shape, dtype=bool)
        can_be_down[cells.turbine, cells.period] = True
        power = np.where(can_be_down, problem.farm.matrix("power_mw"), 0.0)
        count, self._most = _most_down(problem, model, can_be_down, power)
        self._least = np.minimum(power, 0).sum(axis=0)
        self._powers = [column[column != 0] for column in power.T]
        self._sums = [_sums(*period) for period in zip(self._powers, count, self._most, strict=True)]

    def points(self, form: PeriodCurve, curve: Callable[[Floats], Floats]) -> Iterator[tuple[Floats, Floats, bool]]:
        """By period: levels, values, and whether it is sure that no plan's curve falls below the lines between them."""
        kinds, levels = zip(*(self._levels(form, t) for t in range(len(self._sums))), strict=True)
        width = max(map(len, levels))
        table = np.column_stack([np.pad(x, (0, width - len(x)), mode="edge") for x in levels])
        values = curve(table)
        if any(stepped := np.equal(kinds, "steps")):
            # A sum comes out a little above or below its step, and the curve may jump just there.
            for nudge in (-1e-13, 1e-13):
                values = np.minimum(values, curve(table * (1 + nudge * stepped)))
        for t, (kind, x) in enumerate(zip(kinds, levels, strict=True)):
            y = values[: len(x), t].copy()
            if kind == "samples":
                # Between samples, a convex curve sags below its chord by less than the second difference.
                y[:_SAMPLES] -= np.pad(np.diff(y[:_SAMPLES], 2).clip(0), 1, mode="edge")
                y[_SAMPLES + 1] = y[-1] if x[-1] > form.flat_from[t] else y[_SAMPLES + 1]
            yield *_distinct(x, y), kind != "samples" or form.bend is not None

    def _levels(self, form: PeriodCurve, t: int) -> tuple[str, Floats]:
        powers, least, most = self._powers[t], self._least[t], self._most[t]
        if (sums := self._sums[t]) is not None:
            return "sums", sums
        if form.bend is None and (step := _common_step(powers)) and (most - least) / step <= _MOST_STEPS:
            return "steps", step * np.arange(np.round(least / step), np.floor(most / step + 1e-6) + 1)
        first = least if least < 0 else min(powers.min(), most)
        last = np.clip(form.flat_from[t], first, most)
        # After the samples come nothing lost, and the two ends of the flat part.
        return "samples", np.append(np.linspace(first, last, _SAMPLES), [0.0, last, most])


def _most_down(problem: Problem, model: Model, can_be_down: Bools, power: Floats) -> tuple[Floats, Floats]:
    """By period: the most turbines that can be down, and the most power that they can take away."""
    cells, gain = model.footprint.active, power.clip(0)
    count, most = can_be_down.sum(axis=0), gain.sum(axis=0)
    for limit in problem.limits:
        use = np.full(power.shape, np.inf)
        np.minimum.at(use, (cells.turbine, cells.period), model.use(limit).value)
        if use.min() < 0:
            continue
        room = np.minimum(limit.ceiling + tolerance(limit.ceiling), 1e150).clip(0) * (1 + 1e-13)
        count = np.minimum(count, (np.sort(use, axis=0).cumsum(axis=0) <= room).sum(axis=0))
        # The knapsack's relaxation: most power per unit of the resource first, and a part of the next.
        use[~can_be_down] = 0
        order = np.argsort(use / np.maximum(gain, 1e-150), axis=0)
        use, gained = np.take_along_axis(use, order, 0), np.take_along_axis(gain, order, 0)
        share = np.divide(room - use.cumsum(axis=0) + use, use, out=np.ones(use.shape), where=use > 0).clip(0, 1)
        most = np.minimum(most, (share * gained).sum(axis=0))
    largest = -np.sort(-gain, axis=0) * (np.arange(len(gain))[:, None] < count)
    return count, np.minimum(most, largest.sum(axis=0)) * (1 + 1e-12)


def _sums(powers: Floats, count: float, most: float) -> Floats | None:
    """Every sum of at most `count` powers, added in the evaluator's order; None if there are too many."""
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
    for scale in 10.0 ** np.arange(7):
        if np.allclose(whole := np.round(powers * scale), powers * scale, rtol=1e-14, atol=0):
            return float(np.gcd.reduce(whole.astype(np.int64)) / scale)
    return None


def _distinct(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """In order, and with the lowest value of the levels that only rounding parts."""
    order = np.argsort(x)
    firsts = np.flatnonzero(np.diff(x[order], prepend=-np.inf) > 1e-13 * np.abs(x).max())
    return x[order][firsts], np.minimum.reduceat(y[order], firsts)
