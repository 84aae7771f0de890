from datetime import date

import pytest

import windpm
from windpm_core import Farm, InputError, Problem


def lost(plan, constants=(), **data):
    constants = {"duration": 1, "power_mw": 2, **dict(constants)}
    farm = Farm(["A"], 3, constants=constants, period_columns={"price": [10, -5, 30]}, **data)
    return windpm.check(Problem(farm, [windpm.plugin("lost-revenue")]), [("A", *plan)]).values["lost-revenue"]


def test_it_is_power_times_hours_times_price():
    assert lost((1, 2), {"hours": 168}) == 2 * 168 * (10 - 5)


def test_dates_give_the_hours():
    assert lost((2, 3), dates=(date(2027, 1, 1), date(2027, 2, 1), date(2027, 3, 1)), last_day=date(2027, 3, 31)) == (
        2 * 24 * (28 * -5 + 31 * 30)
    )


def test_without_dates_or_hours_it_says_so():
    with pytest.raises(InputError, match="length of a period is unknown"):
        lost((1, 1))


def test_an_expected_loss_stands_for_the_usual_length_and_an_overrun_adds_to_it():
    given = {"hours": 1, "expected_loss": 7}
    assert (lost((2, 2), given), lost((2, 3), given)) == (7, 7 + 2 * 30)


def test_a_short_outage_loses_its_share_of_the_expected_loss():
    constants = {"duration": 4, "power_mw": 2, "hours": 1, "price": 10, "expected_loss": 40}
    problem = Problem(Farm(["A"], 6, constants=constants), [windpm.plugin("lost-revenue")])
    assert windpm.check(problem, [("A", 1, 1)]).values["lost-revenue"] == 10
    assert windpm.check(problem, [("A", 1, 1), ("A", 3, 5)]).values["lost-revenue"] == 40
    replanned = windpm.replan(problem, [("A", 1, 1)], 3)
    assert replanned.values(1) == replanned.baseline.values == {"lost-revenue": 10}


def test_a_bundle_loses_its_largest_expected_loss():
    jobs = {"job": ["long", "short", "middle"], "turbine": ["A"] * 3, "expected_loss": [60, 5, 40]}
    farm = Farm(["A"], 2, job_table=jobs, constants={"duration": 1, "power_mw": 1, "hours": 1, "price": 100})
    values = Problem(farm, [windpm.plugin("lost-revenue")]).evaluate([[0, 1, 1], [0, 1, 0], [0, 0, 0]]).values
    assert values.ravel() == pytest.approx([100, 65, 60])
