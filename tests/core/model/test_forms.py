"""Forms, and the footprints that they are summed over."""

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.building import small_farm, small_problem
from windpm_core import AllowedStarts, Constraint, Limit, Order, PeriodCurve, Schedules, StartValue
from windpm_core.model.footprint import Footprint


@given(st.integers(1, 3), st.integers(1, 6), st.integers(0, 2**32))
def test_every_timing_adds_up_as_a_loop_does(turbines, periods, seed):
    rng = np.random.default_rng(seed)
    farm = small_farm(turbines, periods, matrix={"duration": rng.integers(1, 5, (turbines, periods))})
    active, first, last = rng.integers(-5, 9, (3, turbines, periods))
    profiles = [rng.integers(0, 9, rng.integers(1, 4)).tolist() for _ in range(turbines)]
    form = StartValue(while_active=active, at_start=first, at_end=last, profile=profiles).fitted(farm)
    starts = rng.integers(0, periods, (3, turbines))

    expected = np.zeros((3, turbines, periods))
    for (row, i), start in np.ndenumerate(starts):
        down = range(start, min(start + farm.duration[i, start], periods))
        for step, t in enumerate(down):
            expected[row, i, t] = active[i, t] + profiles[i][min(step, len(profiles[i]) - 1)]
        expected[row, i, start] += first[i, start]
        expected[row, i, down[-1]] += last[i, down[-1]]
    assert (form.load(Footprint.of_schedules(Schedules.of(farm, starts))) == expected.sum(axis=1)).all()
    assert (form.by_start(farm)[np.arange(turbines), starts] == expected.sum(axis=2)).all()


def test_a_huge_amount_does_not_swallow_those_of_later_starts():
    farm = small_farm(1, 4, duration=2)
    assert StartValue(while_active=[[1e13, 1e-6, 2e-6, 4e-6]]).fitted(farm).by_start(farm)[0, 1:3] == pytest.approx(
        [3e-6, 6e-6], rel=1e-12
    )


def test_a_single_profile_serves_every_turbine():
    farm = small_farm(3, 4, turbine={"duration": [1, 2, 3]})
    assert StartValue(profile=[[3, 2]]).fitted(farm).by_start(farm)[:, 0].tolist() == [3, 5, 7]


@pytest.mark.parametrize("profile", [3, [], [3, 2], [[[3, 2]]], [[3], 2], {"0": [3]}, np.ones(2)])
def test_a_profile_is_a_list_of_lists(profile):
    with pytest.raises(ValueError, match="a list of amounts for each turbine, or one for all"):
        Limit("crew", 5, profile=profile)


@attrs.frozen
class Barge(Constraint):
    profile: list

    def forms(self, farm):
        yield Limit("barges", 9, profile=self.profile)


@pytest.mark.parametrize(
    ("profile", "named"),
    [
        ([[1, 4], [1, 2, 3]], "A"),
        ([[1], [1, 2, 3, 4]], "B"),
        ([[2, 2, 2, 2]], "A, B"),
        ([[1], [1, 2, 3]], None),
        ([[1, 1, 1], [1, 2, 3]], None),
        ([[1, 0, 0, 0, 0], [1, 2, 3, 0, 0]], None),
    ],
)
def test_figures_after_the_longest_outage_are_named_unless_they_are_padding(profile, named):
    farm = small_farm(2, 4, matrix={"duration": [[1, 1, 1, 1], [3, 2, 1, 1]]}, cost=1)
    notes = small_problem(farm, constraints=[Barge(profile)]).notes
    assert [note.split(" has ")[0] for note in notes] == ([f"Barge: the profile of {named}"] if named else [])


def test_one_dimension_means_by_turbine_even_on_a_square_farm():
    assert StartValue(at_start=[1, 2]).fitted(small_farm(2, 2)).at_start.tolist() == [[1, 1], [2, 2]]


def test_overlapping_outages_keep_a_turbine_down_once():
    farm = small_farm(2, 4)
    footprint = Footprint.of_plan(farm, [("B", 1, 2), ("B", 2, 9)])
    assert StartValue(while_active=1).fitted(farm).load(footprint).tolist() == [[0, 0, 0, 0], [1, 1, 1, 1]]
    assert StartValue(at_start=1).fitted(farm).load(footprint).tolist() == [[0, 0, 0, 0], [1, 1, 0, 0]]


def test_an_empty_plan_has_no_load():
    farm = small_farm(1, 2)
    assert StartValue(while_active=1, profile=[[1]]).fitted(farm).load(Footprint.of_plan(farm, [])).tolist() == [[0, 0]]


@pytest.mark.parametrize(
    ("timing", "mask", "faults"),
    [
        ("while_active", [1, 0, 0, 1, 1], [1, 2, 1, 0]),
        ("at_start", [0, 0, 1, 0, 0], [2, 1, 0, 1]),
        ("at_end", [1, 1, 0, 0, 0], [0, 1, 2, 3]),
        ("at_start", [0, 0, 0, 0, 0], [1, 1, 1, 1]),
    ],
)
def test_a_forbidden_start_is_as_wrong_as_it_is_far_off(timing, mask, faults):
    farm = small_farm(1, 5, duration=2)
    form = AllowedStarts("is wrong", **{timing: [mask]}).fitted(farm)
    assert form.fault.by_start(farm)[0, :4].tolist() == faults
    assert form.allowed(farm)[0, :4].tolist() == [fault == 0 for fault in faults]


@pytest.mark.parametrize(
    ("load", "ceiling", "met"),
    [
        (0.1 + 0.2, 0.3, True),
        (0.3 + 1e-8, 0.3, False),
        (1e9 + 1e-6, 1e9, True),
        (1e9 + 0.01, 1e9, False),
        (1e300, np.inf, True),
    ],
)
def test_only_rounding_error_may_pass_a_ceiling(load, ceiling, met):
    assert (Limit("crew", ceiling).excess(np.array(load)) == 0) == met


@pytest.mark.parametrize(
    ("form", "message"),
    [
        (StartValue(at_start=[1, 2, 3]), r"at_start has the shape \(3,\), which does not fit \(2, 3\)"),
        (StartValue(while_active=np.inf), "while_active holds NaN or infinity"),
        (StartValue(profile=[[1], [np.nan]]), "profile holds NaN"),
        (StartValue(profile=[[1], [1], [1]]), "profile has the shape"),
        (StartValue(at_start=[1, 2, 3]), r"an array by period needs \[None\]"),
        (Limit("crew", [1, 2], at_start=1), "ceiling has the shape"),
        (Limit("crew", np.nan, at_start=1), "ceiling holds NaN"),
        (Limit("crew", 1), "Limit would do nothing"),
        (StartValue("fees"), "StartValue would do nothing"),
        (AllowedStarts("is late"), "AllowedStarts would do nothing"),
        (AllowedStarts("is late", at_start=[0, 2]), "at_start must be a mask"),
        (Limit("crew", -np.inf), "minus infinity"),
        (Order([(0, 2)]), "no turbine's"),
        (PeriodCurve(np.square, bend=[1, 1]), "bend has the shape"),
        (PeriodCurve(np.square, flat_from=[1, 1]), "flat_from has the shape"),
        (PeriodCurve(np.square, flat_from=np.nan), "flat_from holds NaN"),
    ],
)
def test_a_form_that_does_not_fit_the_farm_says_why(form, message):
    with pytest.raises(ValueError, match=message):
        form.fitted(small_farm(2, 3))


@pytest.mark.parametrize("pairs", [[(0, 1, 2), (1, 2, 3)], [(0, 1.5)], [("0", "1")], [("A", "B")], (0, 1)])
def test_an_order_takes_only_pairs_of_indices(pairs):
    with pytest.raises(ValueError, match="expected pairs of turbine indices"):
        Order(pairs)
