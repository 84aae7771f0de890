from datetime import date

import attrs
import pandas as pd
import pytest

from windpm_core import Farm, InputError, Limit

DATES = tuple(date(2027, 5, day) for day in (1, 2, 3))
COST = pd.DataFrame([[1, 2, 3], [4, 5, 6]], index=["A", "B"])


def farm(turbines=("A", "B"), **tables):
    return Farm(turbines, 3, constants={"duration": 1}, dates=DATES, **tables)


@pytest.mark.parametrize("columns", [[1, 2, 3], ["1", "2", "3"], DATES, pd.to_datetime(DATES), list(map(str, DATES))])
@pytest.mark.parametrize("turned", [False, True])
def test_a_frame_is_matched_by_both_its_labels(columns, turned):
    frame = COST.set_axis(pd.Index(columns, name="period"), axis=1).iloc[::-1, [2, 0, 1]]
    made = farm(matrices={"cost": frame.T if turned else frame})
    assert (made.matrix("cost").tolist(), made.notes) == ([[1, 2, 3], [4, 5, 6]], ())


def test_series_are_matched_by_their_labels():
    table = pd.DataFrame({"crew": pd.array([None, 4], dtype="Int64"), "cable": ["south", None]}, index=[102, 101])
    by_day = pd.Series([3, 1, 2], index=pd.period_range("2027-05-01", periods=3)[[2, 0, 1]])
    made = farm(["101", "102"], turbine_columns=table, period_columns={"price": by_day}, exponents=by_day)
    assert (made.per_turbine("crew", 0).tolist(), made.labels("cable").tolist()) == ([4, 0], ["", "south"])
    assert made.per_period("price").tolist() == made.exponents.tolist() == [1, 2, 3]


def test_row_numbers_are_no_labels():
    table = pd.DataFrame({"name": [1, 0, 7], "crew": [5, 6, 7]})
    for rows in (table, table.sort_values("crew", ascending=False), table.iloc[:2], table.iloc[1:]):
        made = farm(rows["name"], turbine_columns={"crew": rows["crew"]})
        assert (made.per_turbine("crew").tolist(), made.notes) == (rows["crew"].tolist(), ())


def test_labels_that_partly_fit_are_refused():
    with pytest.raises(InputError, match="'cost': its labels are not the farm's turbines; missing: B; unknown: C"):
        farm(matrices={"cost": COST.set_axis(["A", "C"])})
    with pytest.raises(InputError, match="missing: 2027-05-01; unknown: 2027-05-04"):
        farm(period_columns={"price": pd.Series(1, index=pd.date_range("2027-05-02", periods=3)[::-1])})


def test_labels_that_do_not_fit_at_all_are_named():
    made = farm(matrices={"cost": COST.set_axis(["WTG B", "WTG A"])})
    assert made.notes == ("'cost' is taken by position, as its labels are not the turbines: WTG B, WTG A",)
    shifted = farm(period_columns={"price": pd.Series(1, index=pd.date_range("2027-04-30", periods=3))})
    assert "its labels are not the periods: 2027-04-30" in shifted.notes[0]


def test_numbers_that_may_be_something_else():
    months = [date(2027 + (month < 10), month, 1) for month in [10, 11, 12, *range(1, 10)]]
    price = pd.Series(range(12), index=[day.month for day in months])
    made = Farm("A", 12, constants={"duration": 1}, dates=months, period_columns={"price": price})
    assert (made.per_period("price").tolist(), made.notes) == (list(range(12)), ())
    assert "'price' is reordered" in farm(period_columns={"price": pd.Series(1, index=[3, 1, 2])}).notes[0]


def test_a_farm_is_made_again_from_its_fields():
    assert Farm(**attrs.asdict(farm(exponents=[1, 2, 3]), recurse=False)).exponents.tolist() == [1, 2, 3]


def test_a_forms_amounts_are_matched_by_their_labels_too():
    ceiling, crews = pd.Series([30, 10, 20], index=[3, 1, 2]), pd.Series({"B": 2, "A": 1})
    limit = Limit("crew", ceiling, while_active=crews, at_end=COST.iloc[::-1]).fitted(farm())
    assert (limit.ceiling.tolist(), limit.while_active[:, 0].tolist()) == ([10, 20, 30], [1, 2])
    assert limit.at_end.tolist() == COST.to_numpy().tolist()


def test_pandas_dates_and_lengths_of_time():
    days = pd.to_datetime(DATES)
    made = Farm(
        "A", 3, constants={"duration": 1}, dates=days, period_columns={"price": pd.Series([3, 2, 1], days[::-1])}
    )
    assert (made.dates, made.per_period("price").tolist()) == (DATES, [1, 2, 3])
    with pytest.raises(InputError, match="'duration' holds dates or lengths of time"):
        Farm("A", 3, turbine_columns={"duration": pd.Series(pd.to_timedelta([1], "D"))})
