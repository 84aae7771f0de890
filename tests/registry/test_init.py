import json
import shlex
import shutil

import pytest

import windpm
from support import cli
from support.spellings import contents
from windpm import examples


def files_in(folder):
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_init_copies_the_starter_and_says_what_to_run(tmp_path):
    outcome = cli("init", tmp_path / "my farm")
    assert outcome.exit_code == 0
    assert files_in(tmp_path / "my farm") == files_in(windpm.example("starter").parent)
    assert shlex.split(outcome.stdout.splitlines()[-1])[:3] == [
        "windpm",
        "solve",
        str(tmp_path / "my farm/windpm.toml"),
    ]


def test_a_study_is_run_with_another_command(tmp_path):
    document = json.loads(cli("init", tmp_path, "--example", "paper-study", "--json").stdout)
    assert document["manifest"] == str(tmp_path / "study.toml")
    assert document["next"].startswith("windpm study ")


@pytest.mark.parametrize("name", ["starter", "gms21"])
def test_the_workbook_holds_the_same_farm(tmp_path, name):
    assert cli("init", tmp_path, "--example", name, "--xlsx").exit_code == 0
    assert set(files_in(tmp_path)) == {"windpm.toml", "farm.xlsx"}
    copied, bundled = (windpm.load(manifest).problem.farm for manifest in (tmp_path, windpm.example(name)))
    assert contents(copied) == contents(bundled)


def test_init_changes_no_file_and_adds_none_when_one_is_in_the_way(tmp_path):
    (tmp_path / "turbines.csv").write_text("mine")
    outcome = cli("init", tmp_path)
    assert (outcome.exit_code, files_in(tmp_path)) == (2, {"turbines.csv": b"mine"})
    assert "already has turbines.csv" in outcome.stderr


def test_init_can_be_repeated_and_leaves_other_files_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert windpm.init(tmp_path) == windpm.init(tmp_path) == tmp_path / "windpm.toml"
    assert files_in(tmp_path)["notes.txt"] == b"mine"


def test_compiled_python_is_not_copied(tmp_path, monkeypatch):
    bundled = shutil.copytree(windpm.example("starter").parent, tmp_path / "bundled")
    (bundled / "__pycache__").mkdir()
    (bundled / "__pycache__" / "rule.pyc").touch()
    monkeypatch.setattr(examples, "example", lambda name: bundled / "windpm.toml")
    copied = files_in(windpm.init(tmp_path / "copy").parent)
    assert set(files_in(bundled)) - set(copied) == {"__pycache__/rule.pyc"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["new", "--example", "farm5"], "did you mean 'farm50'?"),
        (["new", "--example", "paper-study", "--xlsx"], "has no tables of its own"),
        (["file/new"], "cannot be written"),
    ],
)
def test_a_bad_request_leaves_nothing_behind(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    outcome = cli("init", *arguments)
    assert (outcome.exit_code, [entry.name for entry in tmp_path.iterdir()]) == (2, ["file"])
    assert cause in outcome.stderr
