"""Moving the deadlines that a site can no longer meet, so that a replan does that work soon instead of failing."""

import attrs
import numpy as np

from windpm_core.arrays import Ints
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Form
from windpm_core.model.rules import Rules
from windpm_core.wording import listed

_NAMES_SHOWN = 5


def with_later_deadlines(farm: Farm, forms: list[Form]) -> tuple[list[Form], list[str]]:
    """The forms and a note for each deadline that is missed even if the most urgent jobs go first.

    The jobs that miss it must instead end when the last of them then does.
    """
    masks = {form: form.at_end for form in forms if isinstance(form, AllowedStarts) and form.at_end is not None}
    dues = {form: mask.sum(axis=1).astype(np.int64) for form, mask in masks.items() if (np.diff(mask) <= 0).all()}
    if not dues:
        return forms, []
    due = np.minimum.reduce(list(dues.values()))
    ends = _soonest_ends(Rules(farm, [attrs.evolve(f, at_end=None) if f in dues else f for f in forms]), due)
    moved, notes = np.zeros_like(due), []
    for period in np.unique(due[ends > due]).tolist():
        late = np.flatnonzero((ends > due) & (due == period))
        moved[late] = ends[late].max()
        missed, instead = (farm.naming.when(each, "last") for each in (period, int(ends[late].max())))
        notes.append(
            f"deadline: {missed} is out of reach for {listed([farm.jobs[i] for i in late], _NAMES_SHOWN)}; "
            f"that is forgiven, and the work is planned to end by {instead}"
        )
    later: dict[Form, Form] = {
        form: attrs.evolve(form, at_end=np.arange(farm.periods) < np.maximum(own, moved)[:, None])
        for form, own in dues.items()
    }
    return [later.get(form, form) for form in forms], notes


def _soonest_ends(rules: Rules, due: Ints) -> Ints:
    """By job: its last period, counted from 1, or 0 if it finds no place."""
    from windpm_core.model.list_scheduling import ListScheduler

    ends = rules.farm.ends
    latest = np.minimum(due, np.where(rules.allowed, ends, 0).max(axis=1))
    _, starts = ListScheduler(rules).by_urgency(ends <= latest[:, None])
    return np.where(starts < 0, 0, ends[np.arange(len(starts)), starts])
