"""Holding the past fixed when the rest of the year is planned again."""

import attrs
import numpy as np

from windpm_core.arrays import Bools, Ints
from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import AllowedStarts, Form, Limit, Order, StartValue
from windpm_core.model.plans import Outage, by_job


@attrs.frozen
class Past:
    """The work that began before the time of replanning. It stays as it was, and no other work starts before `now`.

    Args:
        now: The first period to plan, counted from 1.
        begun: The outages that began before `now`, or early in that period.
    """

    now: int
    begun: tuple[Outage, ...]

    def applied(self, farm: Farm, forms: list[Form]) -> tuple[Farm, list[Form]]:
        """The farm and the forms for replanning.

        The begun outages get their real lengths and a single allowed start. Rules are relaxed just enough that those
        outages alone break none.
        """
        if not 1 <= self.now <= farm.periods:
            raise InputError(f"cannot replan from period {self.now}: the horizon has periods 1 to {farm.periods}")
        duration = farm.duration.copy()
        allowed = np.tile(np.arange(farm.periods) >= self.now - 1, (len(farm.jobs), 1))
        fixed = np.zeros(len(farm.jobs), dtype=bool)
        for i, outages in enumerate(by_job(farm, self.begun).values()):
            if len(outages) > 1:
                raise InputError(
                    f"{farm.jobs[i]} began {len(outages)} outages before period {self.now}; a plan holds one per "
                    f"turbine, so give one row from period {outages[0].start} to {max(o.end for o in outages)}"
                )
            for _, start, end in outages:
                fixed[i] = True
                duration[i] = min(end, farm.periods) - start + 1
                allowed[i] = np.arange(farm.periods) == start - 1
        forms = [form.for_plan(farm, self.begun) if isinstance(form, StartValue) else form for form in forms]
        farm = _with_duration(farm, duration)
        footprint = Footprint.of_plan(farm, self.begun)
        past = AllowedStarts(f"changes what happened before period {self.now}", at_start=allowed, plugin="replan")
        return farm, [*(_relaxed(form, fixed, footprint, self.now) for form in forms), past.fitted(farm)]


def _with_duration(farm: Farm, duration: Ints) -> Farm:
    tables = {
        name: dict(getattr(farm, name)) for name in ("turbine_columns", "period_columns", "matrices", "constants")
    }
    for table in tables.values():
        table.pop("duration", None)
    if farm.job_table:
        return attrs.evolve(farm, job_table=farm.job_table.with_columns(duration=duration))
    tables["matrices"]["duration"] = duration
    return attrs.evolve(farm, **tables)  # type: ignore[arg-type]


def _relaxed(form: Form, fixed: Bools, footprint: Footprint, now: int) -> Form:
    match form:
        case AllowedStarts():
            masks = (form.while_active, form.at_start, form.at_end)
            active, start, end = (None if mask is None else np.where(fixed[:, None], 1, mask) for mask in masks)
            return attrs.evolve(form, while_active=active, at_start=start, at_end=end)
        case Limit():
            load = form.load(footprint).sum(axis=0)
            # A ceiling below zero in a period still to come was not caused by the past, so it stays.
            touched = (np.arange(len(load)) < now - 1) | (load > 0)
            return attrs.evolve(form, ceiling=np.where(touched, np.maximum(form.ceiling, load), form.ceiling))
        case Order():
            return attrs.evolve(form, pairs=form.pairs[~fixed[form.pairs[:, 1]]])
    return form
