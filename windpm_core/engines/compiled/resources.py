"""The limits, the totals and the loads of curves, as the kernel's uses and terms."""

from collections.abc import Sequence

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, tolerance
from windpm_core.engines.compiled.layout import LIMIT, TOTAL, Indices
from windpm_core.model.forms import Limit, PeriodCurve, Total, Use
from windpm_core.model.rules import Rules, above_least, room_for_one

_OWN_TIMINGS = ("while_active", "profile", "at_start", "at_end")


def indices(values: object) -> Indices:
    """Integers in the type and the order that the kernel is compiled for."""
    return np.array(values, dtype=np.int32, order="C")


def by_owner(rows: Ints, owners: int) -> tuple[Indices, Indices]:
    """Group rows by the number in their first column. Returns each owner's first row, and the other columns."""
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return indices(np.searchsorted(rows[:, 0], np.arange(owners + 1))), indices(rows[:, 1:])


def is_plain(limit: Limit) -> bool:
    """Whether a job's part in a limit is a use, unless the job shares an amount of it."""
    return not limit.is_floor and limit.after_end is None


def reach_by_period(use: Use) -> tuple[Floats, Floats]:
    """By period: bounds on the least and on the greatest load of a fitted form. One number stands for all periods."""
    least = most = np.zeros(1)
    for name, part in use.amounts.items():
        low = high = np.ascontiguousarray(part)
        if name == "profile":
            low, high = part.min(axis=1, keepdims=True), part.max(axis=1, keepdims=True)
        least, most = least + low.clip(max=0).sum(axis=0), most + high.clip(0).sum(axis=0)
    return least, most


class Resources:
    """Lays out every job's part in the rules' limits and totals, and in the loads of some curves.

    Args:
        rules: The rules. A limit or total that cannot bind is left out.
        curves: The curves that have a load of their own.
        longest: The most periods that a job takes.
        first_slot: The slot of the model's `shared` that the first entry of this `shared` gets.

    Attributes:
        ceilings: By cell.
        shared: The terms' shared amounts, each by group and period.
    """

    def __init__(self, rules: Rules, curves: Sequence[PeriodCurve], longest: int, first_slot: int) -> None:
        self._rules, self._longest, self._first_slot = rules, longest, first_slot
        self.ceilings = np.zeros(0)
        self.shared: list[Floats] = []
        self._uses, self._terms = [np.zeros((0, 10), dtype=np.int64)], [np.zeros((0, 15), dtype=np.int64)]
        self._pool, self._peaks = [np.zeros(1)], [np.zeros(0)]
        for limit in rules.limits:
            self._add_limit(limit)
        for total in rules.totals:
            self._add_total(total)
        for k, curve in enumerate(curves):
            parts = self._parts(curve, np.inf)
            self._add_rows(parts, self._peak(parts), 1.0, k, may_lower=True)

    def uses(self) -> tuple[Indices, Indices, Floats]:
        """The model's `first_use`, `uses` and `peaks`."""
        rows = np.concatenate(self._uses)
        peaks = np.concatenate(self._peaks)[np.argsort(rows[:, 0], kind="stable")]
        return *by_owner(rows, len(self._rules.farm.jobs)), peaks

    def terms(self) -> tuple[Indices, Indices]:
        """Its `first_term` and `terms`."""
        return by_owner(np.concatenate(self._terms), 2 * len(self._rules.farm.jobs))

    def amounts(self) -> Floats:
        """The amounts that both refer to."""
        return np.concatenate(self._pool)

    def _add_limit(self, limit: Limit) -> None:
        # A huge amount would set the unit, and hide the others. Twice the most room breaks the limit just as surely.
        parts = self._parts(limit, 2 * room_for_one(limit)[np.isfinite(limit.ceiling)].max(initial=1e-9))
        peak = self._peak(parts)
        if (peak.sum() <= limit.ceiling).all():
            return
        # In units of a typical job's use, so that one scale of penalty weights suits every limit.
        unit = peak[peak > 0].mean() if peak.any() else 1.0
        may_lower = any(part.min() < 0 for part in parts.values())
        self._add_rows(parts, peak, unit, LIMIT, may_lower, plain=is_plain(limit))
        # Running sums drift by more than the tolerance where the uses are huge and the ceiling is not.
        slack = np.maximum(tolerance(limit.ceiling), 1e-12 * unit)
        self.ceilings = np.append(self.ceilings, np.minimum(limit.ceiling + slack, 2 * peak.sum() + 1) / unit)

    def _add_total(self, total: Total) -> None:
        """A job's own amounts count as what its start adds to the least that it can use."""
        if np.isinf(total.ceiling):
            return
        extra, room = above_least(total.unshared(), self._rules)
        parts = {"at_start": extra} | ({} if total.while_any is None else {"while_any": total.while_any})
        freed = 0.0 if total.while_any is None else -total.while_any.clip(max=0).sum()
        enough = 2 * max(room + freed + 2 * float(tolerance(total.ceiling)), 1e-9)
        parts = {name: np.minimum(part, enough) for name, part in parts.items()}
        peak = self._peak(parts)
        unit = peak[peak > 0].mean() / 4 if peak.any() else 1.0  # A move changes a part of a job's range.
        self._add_rows(parts, peak, unit, TOTAL, may_lower=freed > 0)
        self.ceilings = np.append(self.ceilings, (room + max(float(tolerance(total.ceiling)), 1e-12 * unit)) / unit)

    def _parts(self, use: Use, most: float) -> dict[str, Floats]:
        """A form's amounts, at most `most`. Those by period or by offset are cut to one column if that says it all."""
        parts = use.amounts
        if use.profile is not None:
            parts["profile"] = use.profile[:, np.minimum(np.arange(self._longest), use.profile.shape[1] - 1)]
        for name, part in parts.items():
            varies = name == "after_end" or (part.strides[1] and (part != part[:, :1]).any())
            parts[name] = np.minimum(part if varies else part[:, :1], most)
        return parts

    def _peak(self, parts: dict[str, Floats]) -> Floats:
        """By job: the most that it changes the sum in one period."""
        peak = np.zeros(len(self._rules.farm.jobs))
        for name in (name for name in (*_OWN_TIMINGS, "after_end", "while_any") if name in parts):
            own = np.abs(parts[name]).max(axis=1, keepdims=True)
            peak += (self._rules.groups.by_job(own) if name == "while_any" else own)[:, 0]
        return peak

    def _add_rows(
        self, parts: dict[str, Floats], peak: Floats, unit: float, kind: int, may_lower: bool, plain: bool = False
    ) -> None:
        """Add a row for each job that has a part: to the uses if the form is `plain` and the job shares nothing."""
        jobs = np.flatnonzero(peak)
        columns = [jobs, np.full(len(jobs), len(self.ceilings))]
        for name in _OWN_TIMINGS:
            offsets, width = self._pooled(parts.get(name), jobs, unit)
            columns += [offsets, np.full(len(jobs), int(width > 1))]
        shares: Bools = self._peak({name: part for name, part in parts.items() if name == "while_any"})[jobs] > 0
        is_use = plain & ~shares
        self._uses.append(np.column_stack(columns)[is_use])
        self._peaks.append(peak[jobs[is_use]] / unit)
        if is_use.all():
            return
        tails, length = self._pooled(parts.get("after_end"), jobs, unit)
        columns[0] = 2 * jobs + may_lower
        columns += [shares * (self._first_slot + len(self.shared)), tails, np.full(len(jobs), length)]
        columns += [self._pooled(peak[:, None], jobs, unit)[0], np.full(len(jobs), kind)]
        self._terms.append(np.column_stack(columns)[~is_use])
        self.shared += [parts["while_any"] / unit] if shares.any() else []

    def _pooled(self, part: Floats | None, jobs: Ints, unit: float) -> tuple[Ints, int]:
        """Add some jobs' rows of a part to the amounts. Returns their offsets and their width."""
        if part is None:
            return np.zeros_like(jobs), 0
        size = sum(map(len, self._pool))
        self._pool.append((part[jobs] / unit).ravel())
        return size + part.shape[1] * np.arange(len(jobs)), part.shape[1]
