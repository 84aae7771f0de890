"""What a user stated is used, or named as unused."""

import attrs
import numpy as np
import pytest
import tomli_w

import windpm
from support import cli
from support.sites import KEYS, write_site
from windpm import plugin
from windpm.examples import names
from windpm_core import BatchObjective, Column, Farm, Problem
from windpm_core.tables import write_workbook


def loaded(folder, farm, objective, rules, **tables):
    manifest = {"farm": farm, "objective": [{"use": objective}], "constraint": [{"use": rule} for rule in rules]}
    (folder / "windpm.toml").write_text(tomli_w.dumps(manifest | tables))
    return windpm.load(folder)


def tables(folder, turbines="", periods="", rules=(), keys=(), **others):
    """Each of `turbines` and `periods` is one more column, as "heading=cell"."""
    for file, text, more in (("t.csv", ["turbine,cost", "A,1"], turbines), ("p.csv", ["date", "2027-05-01"], periods)):
        cells = more.split("=") if more else ["", ""]
        (folder / file).write_text("".join(f"{row},{cell}\n" for row, cell in zip(text, cells, strict=True)))
    farm = {"turbines": "t.csv", "periods": "p.csv", "constants": {"duration": 1}} | dict(keys)
    return loaded(folder, farm, "cost", rules, **others)


def site(folder, files=(), rules=("period",), **keys):
    write_site(folder, files)
    return loaded(folder, {"use": "site"} | KEYS | keys, "lost-revenue", rules)


def notes(setup):
    return [note for note in (*setup.notes, *setup.problem.notes) if "only 1 year" not in note]


@pytest.mark.parametrize(
    ("given", "note"),
    [
        ({"turbines": "Colour=red"}, "t.csv: nothing reads 'colour'"),
        ({"turbines": "deadlin=1"}, "nothing reads 'deadlin'; is it meant to be 'deadline'?"),
        ({"turbines": "Earliest start=1"}, "since the constraint release is not in the manifest"),
        ({"turbines": "power_mw=8"}, "'power_mw' has no effect, since the constraint supply-demand is not"),
        ({"turbines": "Vessels=2"}, "'vessels' has no effect, since the constraint"),
        ({"periods": "Due date=1", "rules": ["necessity"]}, "it is read only from the turbines table"),
        ({"keys": {"constants": {"duration": 1, "fuel": 3}}}, "[farm.constants]: nothing reads 'fuel'"),
        (
            {"periods": "teams=1", "rules": ["period"], "keys": {"constants": {"duration": 1, "max_turbines": 4}}},
            "p.csv has a column of that name",
        ),
        ({"attitude": {"use": "pessimistic", "exponent": 2}}, "the attitude pessimistic has no effect"),
    ],
)
def test_unused_data_in_tables_gets_one_note(tmp_path, given, note):
    (found,) = notes(tables(tmp_path, **given))
    assert note in found


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"turbines": "Due Date=2027-05-01", "rules": ["deadline"]}, "deadline"),
        ({"turbines": "Not before=1", "rules": ["release"]}, "release"),
        ({"periods": "TEAMS=1", "rules": ["period"]}, "max_turbines"),
        ({"keys": {"constants": {"duration": 1, "teams": 1}}, "rules": ["period"]}, "max_turbines"),
    ],
)
def test_known_spellings_are_understood(tmp_path, given, name):
    setup = tables(tmp_path, **given)
    assert (setup.problem.farm.matrix(name).tolist(), notes(setup)) == ([[1]], [])


def test_descriptions_and_ignored_columns_get_no_note(tmp_path):
    assert notes(tables(tmp_path, "Easting (m)=400", "Remarks=calm")) == []
    assert "do not affect the plan: easting_m, remarks\n" in cli("check", tmp_path).stdout
    assert notes(tables(tmp_path, "Hub height (m)=90", keys={"ignore": ["Hub height (m)"]})) == []


@pytest.mark.parametrize(
    ("given", "note"),
    [
        ({"files": {"layout.csv": "id,Max wave (m)\nA,1\n"}}, "only for the whole farm, as a key of [farm]"),
        ({"files": {"layout.csv": "id,service_hours\nA,9\n"}}, "'service_hours' has no effect, since"),
        ({"files": {"layout.csv": "id,distance_km\nA,9\n"}}, "'distance_km' has no effect, since [farm] has no"),
        ({"files": {"p.csv": "from,to,teams\n1,365,2\n"}, "periods": "p.csv"}, "'teams' has no effect, since"),
        ({"files": {"p.csv": "period,vessels\n9,2\n"}, "periods": "p.csv"}, "p.csv: 'vessels' has no effect"),
        ({"constants": {"price": 70}}, "'prices' has no effect, since [farm.constants] gives 'price'"),
        ({"vessel_day_rate": 900}, "[farm]: 'vessel_day_rate' has no effect, since the objective cost is not"),
        ({"demand_mw": 4}, "[farm]: 'demand_mw' has no effect, since the constraint supply-demand is not"),
        ({"port": {"x": 9000, "y": 0}}, "'port' has no effect, since [farm] has no vessel_speed_kn"),
        ({"shear": 0.1}, "[farm]: 'shear' has no effect"),
    ],
)
def test_unused_data_at_a_site_gets_one_note(tmp_path, given, note):
    (found,) = notes(site(tmp_path, **given))
    assert note in found


def test_a_sites_unread_sheets_are_named(tmp_path):
    write_workbook(tmp_path / "farm.xlsx", {name: (["id"], [["A"]]) for name in ("layout", "Closures", "Old")})
    assert notes(site(tmp_path, layout="farm.xlsx", ignore=["old"])) == ["farm.xlsx: nothing reads the sheet Closures"]


def test_the_tables_written_from_a_site_raise_no_note(tmp_path):
    setup = site(tmp_path, port={"x": 9000, "y": 0}, vessel_speed_kn=20, working_days=["mon", "tue"])
    written = windpm.load(windpm.write_tables(setup, tmp_path / "out"))
    assert notes(setup) == notes(written) == []
    assert (written.problem.allowed == setup.problem.allowed).all()


@pytest.mark.parametrize("name", [name for name in names() if not name.endswith("study")])
def test_the_examples_use_all_that_they_state(name):
    setup = windpm.load(windpm.example(name))
    assert (*setup.notes, *setup.problem.farm.notes) == ()


def test_a_solve_names_what_a_problem_made_in_python_does_not_use():
    farm = Farm("AB", 2, constants={"duration": 1, "cost": 1, "vessels": 2}, turbine_columns={"colour": ["r", "g"]})
    unread, twice = windpm.solve(Problem(farm, [plugin("cost")], [plugin("vehicle")])).notes
    assert unread == "the turbines table: nothing reads 'colour'"
    assert twice.startswith("the constant 'vessels' is read both as each job's need and as the number available")


def test_a_black_box_uses_what_it_declares():
    @attrs.frozen
    class Risk(BatchObjective):
        needs = (Column("risk", "period", optional=True),)

        def values(self, farm, schedules):
            return farm.per_period("risk")[schedules.starts].sum(axis=1)

    farm = Farm("A", 2, constants={"duration": 1}, period_columns={"risk": np.array([2, 1])})
    assert windpm.solve(Problem(farm, [Risk()])).notes == ()
