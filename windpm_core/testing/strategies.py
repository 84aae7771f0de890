"""Hypothesis strategies for farms, problems, schedules and broken plans."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from copy import deepcopy
from datetime import date, timedelta

import attrs
import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from windpm_core.arrays import Ints
from windpm_core.columns import DEMAND, DURATION, Column
from windpm_core.errors import InputError, PluginError
from windpm_core.interfaces import Attitude, Constraint, Objective, Plugin
from windpm_core.model.farm import Farm
from windpm_core.model.forms import Form, Total
from windpm_core.model.plans import Outage, plan_of
from windpm_core.model.plugin import check_takes_jobs
from windpm_core.model.problem import Problem
from windpm_core.testing.drawing import repeating, scales_for, with_column, with_jobs, without
from windpm_core.testing.stand_ins import Lateness, Limited

Subject = Plugin | Callable[[Farm], Plugin]
"""A plugin; or, where its parameters name turbines or periods, a function that makes one for a farm."""

_ATTEMPTS = 3
_EXPONENTS = np.array([1, 2, 0.5, 0, 7])
_CALENDARS = st.none() | st.tuples(st.integers(0, 51), st.sampled_from([7, 1]))


def plugin_for(subject: Subject, farm: Farm) -> Plugin:
    """The plugin to use on a farm: the subject itself, or what its function makes."""
    if isinstance(subject, type):
        raise TypeError(f"expected a plugin with its parameters, such as {subject.__name__}(), not the class")
    return subject if isinstance(subject, Plugin) else subject(farm)


def problem_of(farm: Farm, plugins: Sequence[Plugin]) -> Problem:
    """A problem of these plugins. If none is an objective, or a `Total` names one that is not there, one is added."""
    objectives = [plugin for plugin in plugins if isinstance(plugin, Objective)]
    constraints = [plugin for plugin in plugins if isinstance(plugin, Constraint)]
    attitude = next((plugin for plugin in plugins if isinstance(plugin, Attitude)), None)
    try:
        return Problem(farm, objectives or [Lateness()], constraints, attitude)
    except InputError:
        if not (limited := _limited_objectives(farm, plugins)):
            raise
    return Problem(farm, [*objectives, *limited], constraints, attitude)


def _limited_objectives(farm: Farm, plugins: Sequence[Plugin]) -> list[Limited]:
    """A stand-in for each objective that a `Total` names, and that is not among the plugins."""
    forms: list[Form] = []
    for rule in (plugin for plugin in plugins if isinstance(plugin, Constraint)):
        # On copies, and in silence: whatever the rule does wrong is for the checks to find.
        with suppress(Exception):
            stated = deepcopy(rule).forms(without(farm, ""))
            forms += [stated] if isinstance(stated, Form) else stated
    names = {form.objective for form in forms if isinstance(form, Total) and form.objective}
    return [Limited(name) for name in sorted(names - {each.name for each in plugins if isinstance(each, Objective)})]


@st.composite
def unvetted_farms(
    draw: st.DrawFn, subjects: Sequence[Subject], max_turbines: int, max_periods: int, jobs: bool = False
) -> Farm:
    """Farms with the columns that the plugins declare. A plugin may still refuse some of them."""
    turbines = draw(st.integers(min(2, max_turbines), max_turbines))
    periods = draw(st.integers(1, max_periods) | st.integers(max(max_periods // 2, 1), max_periods))
    dates = None
    if calendar := draw(_CALENDARS):
        dates = tuple(date(2027, 1, 4) + timedelta(7 * calendar[0] + calendar[1] * t) for t in range(periods))
    farm = Farm([f"T{i + 1}" for i in range(turbines)], periods, constants={"duration": 1}, dates=dates)
    if jobs:
        farm = with_jobs(draw, farm, max(max_turbines, 3))
    farm = with_column(draw, farm, DURATION, 1)
    plugins = [plugin_for(subject, farm) for subject in subjects]
    if any(isinstance(plugin, Objective) for plugin in plugins):
        farm = attrs.evolve(farm, exponents=_EXPONENTS[repeating(draw, (periods,), 0, 4).astype(int)])
    scales = st.sampled_from(scales_for(plugins))
    # Columns mostly share a scale, as a use and its ceiling do.
    shared = draw(scales)
    scales = st.just(shared) if draw(st.integers(0, 3)) < 3 else scales
    for plugin in plugins:
        farm = with_needs(draw, farm, plugin, scales)
    return _with_columns(draw, farm, [each.column for each in _limited_objectives(farm, plugins)], scales)


def with_needs(draw: st.DrawFn, farm: Farm, plugin: Plugin, scales: st.SearchStrategy[float]) -> Farm:
    """The farm with one plugin's columns.

    Optional columns often exclude or require one another. If the plugin refuses a choice of them, one column is
    dropped, or the choice is drawn again.
    """
    needs = sorted(plugin.needs, key=lambda column: column.name == DEMAND.name)
    optional = list(dict.fromkeys(column.name for column in needs if column.optional))
    if not optional:
        return _with_columns(draw, farm, needs, scales)
    for _ in range(_ATTEMPTS):
        few, only_those = draw(st.lists(st.sampled_from(optional), max_size=3)), draw(st.booleans())
        chosen = [column for column in needs if not column.optional or (column.name in few) == only_those]
        extended = _with_columns(draw, farm, chosen, scales)
        for spare in ("", *(name for name in optional if extended.has(name) and not farm.has(name))):
            if not _refuses(plugin, without(extended, spare)):
                return without(extended, spare)
    return extended


def _with_columns(draw: st.DrawFn, farm: Farm, columns: Iterable[Column], scales: st.SearchStrategy[float]) -> Farm:
    for column in columns:
        if not farm.has(column.name, column.per):
            farm = with_column(draw, farm, column, draw(scales))
    return farm


def _refuses(plugin: Plugin, farm: Farm) -> bool:
    try:
        problem_of(farm, [plugin])
    except (InputError, PluginError) as error:
        return isinstance(error, InputError)
    return False


def problems(
    *plugins: Subject, max_turbines: int = 4, max_periods: int = 7, jobs: bool = False
) -> st.SearchStrategy[Problem]:
    """A strategy for small problems, with every column that the plugins declare. Some have no feasible schedule.

    Turbines are called T1, T2 and so on, and the jobs of a jobs table J1, J2. Farms that a plugin refuses are left out.

    Args:
        *plugins: Objectives, constraints and an attitude: instances, or functions that make one from a `Farm`.
        max_turbines: The most turbines in a farm. There are at least two, unless this is 1.
        max_periods: The most periods in a farm.
        jobs: Give most farms a jobs table, with up to `max_turbines` jobs, or 3. Every plugin must take jobs.
    """

    def assembled(farm: Farm) -> Problem:
        made: list[Plugin] = []
        try:
            made = [plugin_for(plugin, farm) for plugin in plugins]
            return problem_of(farm, made)
        except InputError:
            check_takes_jobs(farm, made)
            reject()

    plain, with_table = (unvetted_farms(plugins, max_turbines, max_periods, each) for each in (False, True))
    return (st.sampled_from([plain, with_table, with_table]).flatmap(lambda each: each) if jobs else plain).map(
        assembled
    )


def farms(
    *plugins: Subject, max_turbines: int = 4, max_periods: int = 7, jobs: bool = False
) -> st.SearchStrategy[Farm]:
    """A strategy for the farms of `problems`.

    Args:
        *plugins: The plugins whose columns the farms must have, as in `problems`.
        max_turbines: The most turbines in a farm.
        max_periods: The most periods in a farm.
        jobs: As in `problems`.
    """
    drawn = problems(*plugins, max_turbines=max_turbines, max_periods=max_periods, jobs=jobs)
    return drawn.map(lambda problem: problem.farm)


def fitting_starts(farm: Farm) -> list[Ints]:
    """For each job, the starts whose outage ends inside the horizon; the first period if there is none."""
    return [np.flatnonzero(row) if row.any() else np.zeros(1, np.int64) for row in farm.ends <= farm.periods]


def schedules(farm: Farm, max_rows: int = 8) -> st.SearchStrategy[Ints]:
    """A strategy for arrays of shape (schedules, jobs): starts, counted from 0, whose outages fit the horizon.

    Args:
        farm: The farm to schedule.
        max_rows: The most schedules in one array.
    """
    row = st.tuples(*(st.sampled_from(starts.tolist()) for starts in fitting_starts(farm)))
    return st.lists(row, min_size=1, max_size=max_rows).map(lambda rows: np.array(rows, dtype=np.int64))


@st.composite
def broken_plans(draw: st.DrawFn, farm: Farm) -> list[Outage]:
    """A strategy for plans in which some job's outage is missing, doubled, split or of the wrong length.

    Args:
        draw: Supplied by Hypothesis. Leave it out.
        farm: The farm to plan for.
    """
    plan = {outage.job: [outage] for outage in plan_of(farm, draw(schedules(farm, max_rows=1))[0])}
    for job in draw(st.lists(st.sampled_from(farm.jobs), min_size=1, max_size=2, unique=True)):
        (outage,) = plan[job]
        _, start, end = outage
        again = draw(st.integers(1, farm.periods))
        ways = [[], [outage._replace(end=end + 1)], [outage, Outage(job, again, again + end - start)]]
        if end > start:
            ways.append([outage._replace(end=end - 1)])
        if start < end < farm.periods:
            ways.append([outage._replace(end=start), Outage(job, start + 2, end + 1)])
        plan[job] = draw(st.sampled_from(ways))
    return [outage for outages in plan.values() for outage in outages]
