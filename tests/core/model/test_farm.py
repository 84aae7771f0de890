from datetime import date

import numpy as np
import pytest

from support.building import small_farm
from windpm_core import Column, Farm, InputError

WEEKS = (date(2027, 1, 4), date(2027, 1, 11), date(2027, 1, 18))


def dated(dates=WEEKS, **options):
    return Farm(["A"], len(dates), constants={"duration": 1}, dates=dates, **options)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"q": 7}, [[7, 7], [7, 7]]),
        ({"turbine": {"q": [1, 2]}}, [[1, 1], [2, 2]]),
        ({"period": {"q": [1, 2]}}, [[1, 2], [1, 2]]),
        ({"matrix": {"q": [[1, 2], [3, 4]]}}, [[1, 2], [3, 4]]),
        ({"turbine": {"q": ["1", "2.5"]}}, [[1, 1], [2.5, 2.5]]),
    ],
)
def test_a_quantity_may_come_in_any_of_four_ways(given, expected):
    assert small_farm(2, 2, **given).matrix("q").tolist() == expected


def test_one_name_may_mean_one_thing_per_turbine_and_another_per_period():
    farm = small_farm(2, 3, turbine={"vessels": [1, 2]}, vessels=9)
    assert (farm.per_turbine("vessels").tolist(), farm.per_period("vessels").tolist()) == ([1, 2], [9, 9, 9])
    with pytest.raises(InputError, match=r"'vessels' is given in the turbines table and in \[farm.constants\]"):
        farm.matrix("vessels")


def test_a_default_stands_in_for_an_absent_column_and_for_empty_cells():
    farm = small_farm(2, 1, turbine={"q": [None, 2]})
    assert (farm.per_turbine("q", 5).tolist(), farm.per_turbine("other", 5).tolist()) == ([5, 2], [5, 5])
    with pytest.raises(InputError, match="'q' of A is empty"):
        farm.per_turbine("q")


def test_a_missing_column_suggests_a_near_one():
    with pytest.raises(InputError, match=r"has no column 'demand_mw'.*is 'demand_MW' meant to be it"):
        small_farm(1, 1, period={"demand_MW": [1]}).per_period("demand_mw")


@pytest.mark.parametrize(
    ("kind", "good", "bad"),
    [("amount", 0, -1), ("number", -1, np.inf), ("count", 2, 1.5), ("length", 1, 0), ("flag", 1, 2), ("period", 9, 0)],
)
def test_a_fault_names_the_cell_that_is_not_of_the_columns_kind(kind, good, bad):
    farm = small_farm(2, 2, matrix={"q": [[good, good], [bad, good]]})
    (fault,) = farm.faults(Column("q", "both", kind))
    assert fault.startswith(f"the matrices: 'q' of B in period 1 is {bad}; expected")


def test_the_farm_keeps_read_only_copies():
    values = np.ones(2)
    farm = small_farm(2, 1, turbine={"q": values})
    values[0] = 5
    assert farm.per_turbine("q").tolist() == [1, 1]
    assert not farm.turbine_columns["q"].flags.writeable
    assert not farm.exponents.flags.writeable


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["north", "", "7"], ["north", "", "7"]),
        ([1, None, 2.5], ["1", "", "2.5"]),
        (np.array(["north", None, np.nan], dtype=object), ["north", "", ""]),
    ],
)
def test_labels_are_text_however_they_came(values, expected):
    assert small_farm(3, 1, turbine={"cable": values}).labels("cable").tolist() == expected


def test_where_a_start_ends_follows_its_own_duration():
    farm = small_farm(2, 3, matrix={"duration": [[2, 1, 2], [1e30, 1, 1]]})
    assert farm.ends.tolist() == [[2, 2, 4], [4, 2, 3]]
    assert not farm.steady_durations
    assert small_farm(2, 3, turbine={"duration": [1, 2]}).steady_durations


def test_periods_and_days_map_to_each_other():
    assert [dated().days(period)[1].day for period in (1, 2, 3)] == [10, 17, 24]
    assert dated(last_day=date(2027, 1, 31)).days(3) == (WEEKS[2], date(2027, 1, 31))
    assert dated(WEEKS[:1]).days(1) == (WEEKS[0], WEEKS[0])
    assert [dated().period_of(date(2027, 1, day)) for day in (4, 10, 11, 24)] == [1, 1, 2, 3]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Farm([], 3), "at least one turbine and one period"),
        (lambda: Farm(["A"], 0), "at least one turbine and one period"),
        (lambda: Farm(["A", "B", "A"], 1), "more than one turbine is called A"),
        (lambda: Farm(["A"], 1), "'duration' is missing"),
        (lambda: small_farm(1, 1, duration=1.5), "'duration' is 1.5; expected a whole number of periods"),
        (lambda: small_farm(2, 3, period={"q": [1, 2]}), r"'q' has the shape \(2,\); expected \(3,\)"),
        (lambda: small_farm(2, 2, matrix={"q": [[1, 2], [3]]}), "'q' is neither an array of numbers nor"),
        (lambda: small_farm(1, 1, turbine={"q": ["many"]}).per_turbine("q"), "'q' must hold numbers"),
        (lambda: dated(exponents=[1, 1]), "expected 3 exponents"),
        (lambda: dated(exponents=[1, -1, 1]), "expected 3 exponents"),
        (lambda: dated(WEEKS[::-1]), "each later than the one before"),
        (lambda: dated(last_day=WEEKS[1]), "cannot end on 2027-01-11"),
        (lambda: dated().period_of(date(2027, 1, 25)), "outside the horizon, 2027-01-04 to 2027-01-24"),
        (lambda: small_farm(1, 1).days(1), "add a 'date' column"),
    ],
)
def test_bad_data_is_refused_with_its_cause(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_a_turbine_is_found_however_its_name_is_spaced_or_composed():
    farm = Farm(["Su\u0308d\u00a01", "Nord 1", "Nord  1"], 1, constants={"duration": 1})
    assert [farm.index(name) for name in ("Süd 1", "Su\u0308d 1", "Nord 1", "Nord  1")] == [0, 0, 1, 2]
    with pytest.raises(InputError, match="unknown turbine"):
        farm.index("Sud 1")
