from datetime import date, timedelta

import pytest

from support.spellings import DATE_SPELLINGS, SPELLINGS, write
from windpm_core import Farm, InputError
from windpm_core.tables import parse_period, read_plan

NAMES = ("007", "NA", "Süd 1")
MONDAYS = tuple(date(2027, 4, 5) + timedelta(weeks=week) for week in range(6))
FARM = Farm(NAMES, 6, turbine_columns={"duration": [2, 1, 3]}, dates=MONDAYS)
UNDATED = Farm(NAMES, 6, constants={"duration": 1})
PLAN = [("007", 1, 2), ("NA", 3, 3), ("Süd 1", 4, 6)]
NUMBERED = [["turbine", "start", "end"], *([str(cell) for cell in row] for row in PLAN)]
DATED = [NUMBERED[0], *([name, str(MONDAYS[s - 1]), str(MONDAYS[e - 1] + timedelta(6))] for name, s, e in PLAN)]


@pytest.fixture
def plan_of(tmp_path):
    return lambda content, farm=FARM: read_plan(write(tmp_path / "plan.csv", content), farm)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_plan(plan_of, spelling):
    assert plan_of(SPELLINGS[spelling](NUMBERED)) == plan_of(SPELLINGS[spelling](DATED)) == PLAN


@pytest.mark.parametrize("spelling", DATE_SPELLINGS)
def test_every_spelling_of_its_dates(plan_of, spelling):
    assert plan_of(DATE_SPELLINGS[spelling](DATED)) == PLAN


@pytest.mark.parametrize(
    "rows",
    [
        [row[:2] for row in NUMBERED],
        [["WTG", "Start week", "End (week)"], *NUMBERED[1:]],
        [["Name", "Start date", "End date"], *DATED[1:]],
        [["solution", *NUMBERED[0], "who"], *(["4", *row, "#N/A"] for row in NUMBERED[1:])],
        [[*NUMBERED[0], "first_day", "last_day"], *(a + b[1:] for a, b in zip(NUMBERED[1:], DATED[1:], strict=True))],
    ],
    ids=["no end", "other headings", "dates alone", "other columns", "numbers and dates"],
)
def test_other_forms_of_a_plan(plan_of, rows):
    assert plan_of(rows) == PLAN


def test_a_plan_that_breaks_rules_is_read_as_it_is(plan_of):
    text = "turbine,start,end\nNA,1,1\nNA,1,1\n007,5,9\n007,2,2027-05-17"
    assert plan_of(text) == [("NA", 1, 1), ("NA", 1, 1), ("007", 5, 9), ("007", 2, 7)]
    assert plan_of("turbine,start,Duration (days)\nNA,2,21") == [("NA", 2, 4)]
    assert plan_of("turbine,start,end") == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("turbine,start\nSued 1,1", "row 2, column 'turbine': unknown turbine 'Sued 1'; did you mean 'Süd 1'?"),
        ("turbine,start\nNA,0", "row 2, column 'start': found '0'; expected a period number"),
        ("turbine,start\nNA,1.5", "found '1.5'; expected a period number"),
        ("turbine,start\nNA,7", "found '7'; expected a start in periods 1 to 6"),
        ("turbine,start\nNA,2027-04-04", "or a date from 2027-04-05"),
        ("turbine,start\nNA,05/04/2027", "is ambiguous: it may be 2027-04-05 or 2027-05-04"),
        ("turbine,start,end\nNA,2,", "column 'end': found an empty cell"),
        ("turbine,start,end\nNA,2,1", "expected an end no sooner than the start"),
        ("turbine,start,Ende\nNA,2,4", "has no column 'end'; if 'Ende' is it, call it so"),
        ("turbine,start,Back on\nNA,2027-04-05,2027-04-25", "if 'Back on' is it"),
        ("turbine,start\nNA,KW 3", "that week is not period 3; write a calendar week as 2027-W03"),
        ("turbine,when\nNA,2", "has no column 'start'"),
        ("solution,turbine,start\n1,NA,1\n2,NA,2", "holds 2 solutions, not one plan; choose one with `windpm pick`"),
        (
            "turbine,Start (week),first_day\nNA,2,2027-04-05",
            "says period 2, but 2027-04-05 in 'first_day' is in period 1",
        ),
        ("turbine,start,end,last_day\nNA,1,1,2027-04-12", "says period 1, but 2027-04-12 in 'last_day' is in period 2"),
    ],
)
def test_a_bad_plan(plan_of, text, cause):
    with pytest.raises(InputError) as caught:
        plan_of(text)
    (fault,) = caught.value.faults
    assert cause in fault


def test_dates_need_dated_periods(plan_of):
    with pytest.raises(InputError, match="a date needs a 'date' column in the periods table"):
        plan_of(DATED, UNDATED)


@pytest.mark.parametrize("text", ["3", " W3", "2027-04-19", "25.04.2027", "4/20/2027", "21 April 2027"])
def test_a_period_on_the_command_line(text):
    assert parse_period(text, FARM) == 3


@pytest.mark.parametrize(
    ("text", "farm", "cause"),
    [
        ("7", FARM, "expected a number from 1 to 6"),
        ("CW3", FARM, "that week is not period 3"),
        ("soon", FARM, "or a date such as 2027-04-05"),
        ("05/04/2027", FARM, "is ambiguous"),
        ("2028-01-01", FARM, "is outside the horizon"),
        ("2027-04-19", UNDATED, "have no dates"),
    ],
)
def test_a_bad_period_on_the_command_line(text, farm, cause):
    with pytest.raises(InputError, match=cause):
        parse_period(text, farm)


def test_a_column_beside_the_start_that_is_no_end_is_ignored(plan_of):
    assert plan_of("turbine,start,team\nNA,1,2\n007,4,1") == [("NA", 1, 1), ("007", 4, 5)]


def test_a_week_is_a_period_only_where_the_two_agree(plan_of):
    def from_new_year(days):
        return Farm(
            NAMES, 6, constants={"duration": 1}, dates=[date(2027, 1, 1) + timedelta(days * t) for t in range(6)]
        )

    assert plan_of("turbine,start\nNA,KW 3", from_new_year(7)) == [("NA", 3, 3)]
    with pytest.raises(InputError, match="that week is not period 3"):
        plan_of("turbine,start\nNA,W3", from_new_year(1))


def test_an_outage_of_one_week_covers_its_days(plan_of):
    daily = Farm(NAMES, 21, constants={"duration": 1}, dates=[MONDAYS[0] + timedelta(day) for day in range(21)])
    assert plan_of("turbine,start,end,state\nNA,2027-W15,2027-W15,NY\n", daily) == [("NA", 8, 14)]
