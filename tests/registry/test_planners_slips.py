"""Inputs that are valid, or nearly, and do not mean what their writer thinks."""

import pytest

import windpm
from support import cli

MANIFEST = """
farm = { turbines = "turbines.csv", periods = "periods.csv", constants = { cost = 1, duration = 1 } }
objective = [{ use = "cost" }]
constraint = [{ use = "deadline" }, { use = "priority", pairs = [["Süd 1", "B"]] }]
"""


@pytest.fixture
def check(tmp_path):
    def run(*options, deadline="", periods="date\n2027-04-05\n2027-04-12\n2027-04-19"):
        turbines = f"turbine,deadline\nSu\u0308d\u00a01,{deadline}\nB,3"
        for name, text in {"windpm.toml": MANIFEST, "turbines.csv": turbines, "periods.csv": periods}.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return cli("check", tmp_path, *options)

    return run


@pytest.mark.parametrize("deadline", ["", "2", "2027-04-18", "2027-12-31"])
def test_a_plain_deadline_needs_no_note(check, deadline):
    done = check(deadline=deadline)
    assert (done.exit_code, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("deadline", "exit_code", "said"),
    [
        ("14.04.2027", 0, "2027-04-14 stands for all of period 2, 2027-04-12 to 2027-04-18"),
        ("15", 0, "'15' is past the last period, 3"),
        ("KW 15", 2, "write a calendar week as 2027-W15"),
    ],
)
def test_a_deadline_that_would_bind_later_than_it_says(check, deadline, exit_code, said):
    done = check(deadline=deadline)
    assert done.exit_code == exit_code
    assert said in done.stderr


def test_periods_numbered_by_calendar_week(check):
    assert "for calendar weeks, give a 'date' column" in check(periods="week\n14\n15\n16").stderr


def test_a_plan_that_leaves_a_turbine_out_is_not_called_sound(check, tmp_path):
    (tmp_path / "plan.csv").write_text("turbine,start\nSüd 1,1", encoding="utf-8")
    assert "breaks no listed rule, but see the notes" in check("--plan", tmp_path / "plan.csv").stdout


def test_a_workbook_in_place_of_the_manifest():
    assert "is a table, not a manifest" in cli("check", "farm.xlsx").stderr


def test_a_plan_from_python_may_spell_a_name_as_the_manifest_does(check, tmp_path):
    check()
    assert windpm.check(windpm.load(tmp_path), [("Süd 1", 1, 1), ("B", 2, 2)]).feasible
