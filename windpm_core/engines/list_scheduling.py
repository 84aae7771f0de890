"""Finding a campaign's schedule by list scheduling.

A campaign has many alike jobs on a long horizon, where HiGHS needs minutes for what this finds at once.
"""

from collections.abc import Collection

import numpy as np

from windpm_core.arrays import Ints
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import Limit
from windpm_core.model.plans import plan_of
from windpm_core.model.rules import Rules, without


def is_campaign(farm: Farm) -> bool:
    """Whether the farm is a site with jobs."""
    return bool(farm.history and farm.job_table)


def list_schedule(rules: Rules, soft: Collection[str] = ()) -> tuple[float, Ints] | None:
    """A penalty, and a schedule that breaks only the windows and limits of the plugins `soft`. None proves nothing."""
    from windpm_core.model.list_scheduling import ListScheduler

    farm, hard = rules.farm, without(rules, soft)
    unshared = Rules(farm, [form.at_most(farm) if isinstance(form, Limit) else form for form in rules.forms])
    # A job is as urgent as all rules make it, also those that may be broken.
    on_time = np.where(rules.allowed.any(axis=1, keepdims=True), rules.usable, hard.allowed)
    penalty, starts = ListScheduler(unshared, soft).by_urgency(on_time)
    return (penalty, starts) if penalty < np.inf and _keeps_the_rest(hard, starts) else None


def _keeps_the_rest(rules: Rules, starts: Ints) -> bool:
    """Check what the placing does not look at, such as totals, floors, uses at a job's start, and maximum lags."""
    together = Footprint.of_plan(rules.farm, plan_of(rules.farm, starts)).together()
    first, second, least, most = rules.links.T
    lags = starts[second] - rules.farm.ends[first, starts[first]]
    return not (
        ((lags < least) | (lags > most)).any()
        or any(limit.excess(limit.load(together)[0]).any() for limit in rules.limits)
        or any(total.excess(total.load(together).sum()) for total in rules.totals)
    )
