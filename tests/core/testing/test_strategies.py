import attrs
import numpy as np
import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from windpm_core import Column, Constraint, InputError, Order
from windpm_core.columns import EXPECTED
from windpm_core.model.plans import by_job, plan_of
from windpm_core.testing import broken_plans, farms, problems, schedules
from windpm_core.testing.strategies import unvetted_farms

SEARCH = settings(max_examples=2000)


@attrs.frozen
class Reads(Constraint):
    takes_jobs = True
    columns: tuple = ()

    @property
    def needs(self):
        return self.columns

    def forms(self, farm):
        return ()


@attrs.frozen
class Before(Constraint):
    first: str
    second: str

    def forms(self, farm):
        if farm.periods == 1:
            raise InputError("one period is too few")
        yield Order([(farm.index(self.first), farm.index(self.second))])


COLUMNS = st.builds(
    Column,
    st.just("x"),
    st.sampled_from(["turbine", "period", "both"]),
    st.sampled_from(list(EXPECTED)),
    blanks=st.booleans(),
)


@given(COLUMNS, st.booleans(), st.data())
def test_any_declared_column_is_drawn_as_its_kind_demands(column, jobs, data):
    farm = data.draw(unvetted_farms([Reads((column,))], 4, 7, jobs))
    assert farm.has("x", column.per)
    assert not list(farm.faults(column))


MAYBE = Column("x", "both", optional=True, blanks=True)
PROFILE, LABEL = Column("x", "turbine", "profile"), Column("x", "turbine", "label")
VARIETY = {
    "durations that depend on the start": (MAYBE, lambda farm: not farm.steady_durations),
    "an absent optional column": (MAYBE, lambda farm: not farm.has("x")),
    "a blank cell": (MAYBE, lambda farm: farm.has("x") and (farm.matrix("x", default=-1) < 0).any()),
    "a constant": (MAYBE, lambda farm: "x" in farm.constants),
    "dates": (MAYBE, lambda farm: farm.dates is not None),
    "an uneven profile": (PROFILE, lambda farm: np.ptp(farm.profiles("x")[0]) > 0),
    "different labels": (LABEL, lambda farm: len(set(farm.labels("x"))) > 1),
}


@pytest.mark.parametrize("wanted", VARIETY)
def test_farms_vary(wanted):
    column, condition = VARIETY[wanted]
    assert find(farms(Reads((column,))), condition, settings=settings(SEARCH, phases=[Phase.generate]))


def own_cells(farm):
    return np.isnan(farm.job_table.columns.get("x", np.zeros(1)))


WITH_JOBS = {
    "no jobs table": lambda farm: not farm.job_table,
    "several jobs on a turbine": lambda farm: any(len(farm.jobs_of(name)) > 1 for name in farm.turbines),
    "a turbine that nothing stops": lambda farm: (farm.stops.sizes == 0).any(),
    "a job without a turbine": lambda farm: (farm.work.turbine < 0).any(),
    "a job that stops some others": lambda farm: 2 in np.diff(farm.stops.first) and len(farm.turbines) > 2,
    "after": lambda farm: len(farm.work.after),
    "a job column with empty cells": lambda farm: farm.job_table and 0 < own_cells(farm).mean() < 1,
    "a job's values by period": lambda farm: farm.job_table and own_cells(farm).ndim == 2,
}


def test_farms_with_jobs_vary():
    unseen = dict(WITH_JOBS)

    @given(farms(Reads((MAYBE,)), jobs=True))
    def look(farm):
        assert not farm.job_table or len(farm.jobs) != len(farm.turbines)
        for name in [name for name, holds in unseen.items() if holds(farm)]:
            del unseen[name]

    look()
    assert not unseen


def test_farms_with_jobs_are_not_drawn_for_a_plugin_that_takes_none():
    with pytest.raises(InputError, match="'Before' was written for one job per turbine"):
        find(farms(Before("T1", "T2"), jobs=True), lambda farm: False, settings=settings(phases=[Phase.generate]))


def test_farms_shrink_to_a_few_turbines_and_periods():
    large = farms(Reads((LABEL,)), max_turbines=20, max_periods=30)
    farm = find(large, lambda farm: farm.periods > 1 and "C" in farm.labels("x"), settings=SEARCH)
    assert max(farm.shape) <= 3


@given(problems(lambda farm: Before(farm.turbines[-1], "T1")))
def test_a_plugin_can_be_made_for_the_farm_and_refused_farms_are_left_out(problem):
    assert problem.farm.periods > 1
    assert problem.orders[0].pairs.tolist() == [[len(problem.farm.turbines) - 1, 0]]


@given(problems(), st.data())
def test_schedules_end_inside_the_horizon(problem, data):
    assert problem.evaluate(data.draw(schedules(problem.farm))).feasible.all()


@given(farms(jobs=True), st.data())
def test_no_schedule_stands_for_a_broken_plan(farm, data):
    plan = data.draw(broken_plans(farm))
    outages = by_job(farm, plan).values()
    assert plan != plan_of(farm, np.array([own[0].start - 1 if own else 0 for own in outages]))
