"""Relaxing the forms of constraints, so that a replan is not refused for what can no longer be changed."""

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, tolerance
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import AllowedStarts, Limit, Order, Total
from windpm_core.wording import counted, figures_apart, listed


@attrs.define
class Excuses:
    """Relaxes each kind of form by what the past alone breaks.

    Attributes:
        farm: The farm, in which a paused job lasts as long as its remainder.
        now: The first period to plan, counted from 1.
        fixed: By job: whether nothing of it is left to plan.
        past: The footprint of all work that has begun.
        notes: What the user should know about the forms so far.
    """

    farm: Farm
    now: int
    fixed: Bools
    past: Footprint
    notes: list[str] = attrs.field(factory=list)

    def window(self, form: AllowedStarts) -> AllowedStarts:
        """The fixed jobs may be where they are."""
        masks = (form.while_active, form.at_start, form.at_end)
        active, start, end = (None if mask is None else np.where(self.fixed[:, None], 1, mask) for mask in masks)
        return attrs.evolve(form, while_active=active, at_start=start, at_end=end)

    def limit(self, form: Limit, load: Floats) -> Limit:
        """The past's `load` by period is within the bounds, except where the work to plan must make up for it."""
        over = np.arange(len(load)) < self.now - 1
        # A ceiling below zero or a floor above it, in a period still to come, was not caused by the past.
        ceiling = np.where(over | (load > 0), np.maximum(form.ceiling, load), form.ceiling)
        if form.floor is None:
            return attrs.evolve(form, ceiling=ceiling)
        floor = np.where(over | (form.floor <= 0), np.minimum(form.floor, load), form.floor)
        return attrs.evolve(form, ceiling=ceiling, floor=floor)

    def total(self, form: Total, ahead: Total, allowed: Bools) -> Total:
        """A bound that the past misses becomes the past's own sum, if the work to plan at best adds nothing to it.

        `ahead` is the form for the jobs' remainders, and `allowed` holds their starts.
        """
        if self.now == 1 and not self.fixed.any():
            return form
        for side, side_ahead in zip(form.sides(), ahead.sides(), strict=True):
            used = side.load(self.past.together()).sum()
            if side.excess(used) and abs(self._least(side_ahead, allowed)) <= tolerance(used):
                sign, bound = (-1, "floor") if side.is_floor else (1, "ceiling")
                found, stated = figures_apart(sign * used, sign * float(side.ceiling))
                why = "can add none" if side.is_floor else "needs none and gets none"
                self.notes.append(
                    f"{form.plugin}: the work that has begun uses {found} {form.resource}, and the {bound} is "
                    f"{stated}; that is forgiven, as the work to plan {why}"
                )
                form = attrs.evolve(form, **{bound: sign * used})
        return form

    def order(self, form: Order) -> Order:
        """A pair is dropped if its second job has begun, or if its `max_lag` has run out."""
        first, second = form.pairs.T
        end = np.zeros(len(self.fixed), dtype=np.int64)
        np.maximum.at(end, self.past.last.job, self.past.last.period + 1)
        begun = end[second] > 0
        if self.farm.job_table and (early := begun & ~self.fixed[first]).any():
            self._note_pairs(form, early, "these began although a job that they wait for is still to do")
        most = self.farm.periods if form.max_lag is None else form.max_lag
        if (late := self.fixed[first] & ~begun & (self.now - 1 - end[first] > most)).any():
            lag = counted(most, f"free {self.farm.naming.unit}")
            self._note_pairs(form, late, f"these can no longer begin within {lag}, and may now begin at any time")
        return attrs.evolve(form, pairs=form.pairs[~(begun | late)])

    def _note_pairs(self, form: Order, which: Bools, what: str) -> None:
        pairs = [f"{self.farm.jobs[second]} after {self.farm.jobs[first]}" for first, second in form.pairs[which]]
        self.notes.append(f"{form.plugin}: {what}: {listed(pairs)}")

    def _least(self, total: Total, allowed: Bools) -> float:
        """The sum of the least that each job to plan adds to the past's use."""
        if total.while_any is not None:
            paid, amounts = self.past.of_groups(total.groups), total.while_any.copy()
            amounts[paid.job, paid.period] = 0
            total = attrs.evolve(total, while_any=amounts)
        uses = np.where(allowed, total.by_start(self.farm), np.inf)
        return float(uses[~self.fixed & allowed.any(axis=1)].min(axis=1).sum())
