"""Working along the strings, where the order of the turbines makes no difference."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from windpm_core.arrays import Ints
from windpm_core.model.farm import Farm
from windpm_core.model.forms import Use
from windpm_core.model.labelled import as_texts
from windpm_core.model.problem import Problem


def along_strings(problem: Problem, starts: Ints) -> Ints:
    """The schedules, where turbines with the same work have exchanged their starts so as to follow the layout.

    Turbines are taken by the layout's column `string`, if it has one, and then by row. A schedule stays as it is if the
    exchange would change its values or break a rule.
    """
    ordered = starts.copy()
    for jobs in _interchangeable(problem):
        own = starts[:, jobs]
        by_time = own.min(axis=2).argsort(axis=1, kind="stable")
        ordered[:, jobs] = np.take_along_axis(own, by_time[..., None], axis=1)
    before, after = problem.evaluate(starts), problem.evaluate(ordered)
    is_same = after.feasible & np.isclose(after.values, before.values, rtol=1e-11, atol=0).all(axis=1)
    return np.where(is_same[:, None], ordered, starts)


def _interchangeable(problem: Problem) -> list[Ints]:
    """For each set of turbines that nothing tells apart: their own jobs, in shape (turbines, jobs of each)."""
    farm, marks = problem.farm, _marks(problem)
    assert farm.history
    links = defaultdict(list)
    for link in problem.links.tolist():
        links[link[0]].append(link)
        links[link[1]].append(link)
    is_own = np.diff(farm.stops.first) == 1
    alike = defaultdict(list)
    for turbine in along_layout(farm):
        members = farm.stops.members[turbine]
        own = sorted(members[is_own[members]].tolist(), key=marks.__getitem__)
        # Within a turbine, jobs go by their rank. Any other job keeps its position.
        names = {job: -1 - rank for rank, job in enumerate(own)}
        key = (
            tuple(marks[job] for job in own),
            tuple(members[~is_own[members]].tolist()),
            frozenset((names.get(a, a), names.get(b, b), *lags) for job in own for a, b, *lags in links[job]),
            farm.history.curve[turbine],
            farm.history.efficiency[turbine],
        )
        alike[key].append(own)
    return [np.array(jobs) for jobs in alike.values() if len(jobs) > 1 and jobs[0]]


def _marks(problem: Problem) -> list[int]:
    """By job: a number that is the same for jobs that neither the forms nor the simulator tell apart."""
    farm = problem.farm
    assert farm.history
    campaign = farm.history.campaign
    by_start = [form.by_start(farm) for form in problem.forms if isinstance(form, Use)]
    facts = [campaign.shifts, campaign.restart, campaign.limits, campaign.uses, campaign.release, campaign.deadline]
    rows = [np.column_stack(facts), problem.allowed, farm.duration, *by_start]
    left = problem.past and problem.past.shifts_left
    numbers: dict[Hashable, int] = {}
    keys = ((left and left[job], *(row[job].tobytes() for row in rows)) for job in range(len(farm.jobs)))
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def along_layout(farm: Farm) -> list[int]:
    """The turbines by string, and then by row. The strings come in the order of their first rows."""
    if "string" not in farm.turbine_columns:
        return list(range(len(farm.turbines)))
    _, first_row, string = np.unique(as_texts(farm.turbine_columns["string"]), return_index=True, return_inverse=True)
    order: list[int] = first_row[string].argsort(kind="stable").tolist()
    return order
