"""Which of a problem's constraints the simulator's own rules do not imply."""

import numpy as np

from windpm_core.model.campaign import Campaign
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Form, Limit, Order
from windpm_core.model.own_rules import first_days
from windpm_core.model.problem import Problem
from windpm_core.model.rules import amounts


def unenforced(problem: Problem, campaign: Campaign) -> list[str]:
    """The names of the listed constraints that a replay may break. A deadline is not among them: its risk is given."""
    doubtful = {rule.name for rule in problem.batch_rules}
    # The forms of a replan hold exceptions for the past, which say nothing about the rest.
    stated = problem.replace(past=None) if problem.past else problem
    listed = [constraint.name for constraint in problem.constraints]
    doubtful |= {
        form.plugin for form in stated.forms if form.plugin in listed and not _holds(form, stated.farm, campaign)
    }
    return [name for name in dict.fromkeys(listed) if name in doubtful]


def _holds(form: Form, farm: Farm, campaign: Campaign) -> bool:
    match form:
        case AllowedStarts():
            is_release = form.at_start is None or (np.diff(form.at_start, axis=1) >= 0).all()
            is_deadline = form.at_end is None or (np.diff(form.at_end, axis=1) <= 0).all()
            may_work = np.logical_or.reduceat(campaign.may_work, first_days(farm)[:-1], axis=1)
            return bool(is_release and is_deadline and (form.while_active is None or form.while_active[may_work].all()))
        case Limit() if form.floor is None and form.alone.amounts.keys() == {"while_active"}:
            (use,) = amounts(form.alone)
            most = np.maximum.reduceat(campaign.places, first_days(farm)[:-1], axis=1)
            covered = (use.max(axis=1) <= 0)[:, None] | campaign.uses
            highest = [use.clip(0).sum(axis=0), *(use.max(axis=0).clip(0) * most[covered.all(axis=0)])]
            return bool((np.min(highest, axis=0) <= form.ceiling).all())
        case Order():
            waits = set(map(tuple, farm.work.after.tolist()))
            return not form.min_lag and form.max_lag is None and waits.issuperset(map(tuple, form.pairs.tolist()))
    return False
