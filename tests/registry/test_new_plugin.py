import json
import runpy
import tomllib

import pytest

import windpm
from support import cli


def new(folder, name="my-rule", kind="constraint", *more):
    return cli("new-plugin", folder, "--kind", kind, f"--name={name}", *more)


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_the_package_has_an_entry_point_and_never_asks_an_index_for_windpm(tmp_path):
    outcome = new(tmp_path / "a" / "b", "my-rule", "objective", "--json")
    assert json.loads(outcome.stdout)["module"] == str(tmp_path / "a" / "b" / "windpm_my_rule.py")
    settings = tomllib.loads((tmp_path / "a" / "b" / "pyproject.toml").read_text())
    assert settings["project"]["entry-points"] == {"windpm": {"my-rule": "windpm_my_rule"}}
    required = settings["project"]["dependencies"] + settings["build-system"]["requires"]
    assert {"hypothesis", "pytest"} < set(required)
    assert not [name for name in required if "windpm" in name]


@pytest.mark.parametrize("name", ["", "My-Rule", "my_rule", "2fast", "a--b", "a-", "../x", "a\n", "é", "x" * 41])
def test_a_name_that_is_no_package_name_is_refused(name, tmp_path):
    outcome = new(tmp_path / "new", name)
    assert (outcome.exit_code, "as in cable-cap" in outcome.stderr) == (2, True)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("name", "kind", "said"),
    [
        ("cost", "constraint", "taken by a plugin from windpm"),
        ("core", "constraint", "hides the installed windpm_core"),
        ("my-rule", "constrain", "did you mean 'constraint'"),
    ],
)
def test_a_taken_name_or_an_unknown_kind_is_refused(name, kind, said, tmp_path):
    outcome = new(tmp_path, name, kind)
    assert (outcome.exit_code, said in outcome.stderr) == (2, True)
    assert not contents(tmp_path)


@pytest.mark.parametrize("file", ["new", "new/README.md", "new/tests", "new/tests/test_windpm_my_rule.py"])
def test_nothing_is_written_where_a_file_is_in_the_way(file, tmp_path):
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_text("mine")
    outcome = new(tmp_path / "new")
    assert (outcome.exit_code, str(tmp_path / file) in outcome.stderr) == (2, True)
    assert contents(tmp_path) == {tmp_path / file: b"mine"}


@pytest.mark.parametrize("name", ["limit", "column", "none", "constraint", "x2-y"])
def test_a_name_never_hides_what_the_module_imports(name, tmp_path):
    module = runpy.run_path(str(windpm.new_plugin(tmp_path, "constraint", name)))
    (plugin,) = module["windpm_register"]()
    assert plugin.name == name
    assert {module[each].__module__.partition(".")[0] for each in ("Limit", "Column", "Constraint")} == {"windpm_core"}
