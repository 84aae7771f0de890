"""Windows and macOS, by simulation: files in use, permissions, long paths, shells and wheels."""

import errno
import json
import os
import stat
import tempfile
import tomllib
from pathlib import Path
from types import SimpleNamespace

import attrs
import pytest
from packaging.requirements import Requirement

import windpm
from support import ROOT, cli
from support.results import ShortReport, contents
from support.windows import hold_open, limit_paths, without_exchange
from windpm.cli.shells import shell_command
from windpm.manifest import parse_setting, read_toml
from windpm.saving import check_destination
from windpm_core import InputError
from windpm_core.results.storage import FILES
from windpm_core.tables import drafts

STORED = ROOT / "tests" / "fixtures" / "format-1"


@pytest.fixture(scope="module")
def new():
    return attrs.evolve(windpm.open_result(STORED / "front"), bound=None, baseline=None)


@pytest.fixture
def out(new, tmp_path, monkeypatch):
    """A folder with an earlier result, in which every file differs from the new one's."""
    (tmp_path / "spare").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "spare"))
    return save(new.only(2), tmp_path / "out")


def save(result, out):
    return windpm.save(result, out, exporters=[ShortReport()])


def hidden(folder):
    return list(folder.rglob(".*"))


@pytest.mark.parametrize("can_exchange", [True, False])
@pytest.mark.parametrize("name", FILES)
def test_a_file_in_use_is_named_and_leaves_the_result_wholly_old(new, out, monkeypatch, name, can_exchange):
    before, identity = contents(out), out.stat().st_ino
    if not can_exchange:
        without_exchange(monkeypatch)
    hold_open(monkeypatch, out / name)
    with pytest.raises(InputError, match="close it; the plans are in") as refusal:
        save(new, out)
    assert str(refusal.value).startswith(f"cannot replace {out / name}: ")
    assert (contents(out), out.stat().st_ino, hidden(out.parent)) == (before, identity, [])
    (spare,) = Path(tempfile.gettempdir()).iterdir()
    assert len(windpm.open_result(spare).front) == len(new.front)


def test_undoing_brings_back_a_deleted_file_and_takes_away_an_added_one(new, out, monkeypatch):
    monkeypatch.setattr(ShortReport, "write", lambda _, result, path: None)
    (out / "front.csv").unlink()
    before = contents(out)
    hold_open(monkeypatch, out / "result.json")
    with pytest.raises(InputError, match=r"cannot replace .*result\.json"):
        save(new, out)
    assert contents(out) == before


@pytest.mark.parametrize("ready", [".windpm-ready", ".wpm-set"])
def test_a_half_replaced_folder_is_completed_once_the_file_is_closed(new, out, tmp_path, monkeypatch, ready):
    whole = contents(save(new, tmp_path / "new"))
    (tmp_path / "new").rename(out / ready)
    with monkeypatch.context() as excel, pytest.raises(InputError, match=r"out.front\.csv: .*close it"):
        hold_open(excel, out / "front.csv")
        windpm.open_result(out)
    windpm.open_result(out)
    assert (contents(out), hidden(out)) == (whole, [])


def test_a_file_that_cannot_even_be_read_is_named(out, monkeypatch):
    def read_bytes(file, usual=Path.read_bytes):
        if file.name == "front.csv":
            raise PermissionError(errno.EACCES, "Permission denied", str(file))
        return usual(file)

    monkeypatch.setattr(Path, "read_bytes", read_bytes)
    with pytest.raises(InputError, match=r"cannot read .*front\.csv: .*close it"):
        windpm.open_result(out)


@pytest.mark.parametrize(
    ("name", "command"), [("plan.csv", ["pick", "--out", "plan.csv"]), ("report.html", ["report"])]
)
def test_a_plan_or_a_report_in_use_stays_as_it_was(out, monkeypatch, name, command):
    monkeypatch.chdir(out)
    (out / name).write_text("mine")
    hold_open(monkeypatch, out / name)
    done = cli(*command, ".")
    assert done.exit_code == 2 and f"cannot replace {name}: " in done.stderr and "close it" in done.stderr
    assert ((out / name).read_text(), hidden(out)) == ("mine", [])


def test_a_virus_scanner_that_lets_go_is_waited_for(tmp_path, monkeypatch):
    def replace(source, target, usual=os.replace):
        if next(refusals, False):
            raise PermissionError(errno.EACCES, "Access is denied")
        usual(source, target)

    refusals = iter([True, True])
    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(drafts, "_PAUSES", (0, 0))
    with drafts.replacing(tmp_path / "plan.csv") as draft:
        draft.write_text("new")
    assert contents(tmp_path) == {"plan.csv": b"new"}


def test_no_draft_is_private_to_its_owner(new, out, tmp_path, monkeypatch):
    """Windows turns the mode 0o700 into an access list, which the files keep when they move."""
    modes, usual = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.append(mode), usual(path, mode)))
    windpm.pick(save(new, tmp_path / "new"), out=tmp_path / "plan.csv")
    windpm.report(save(new, out))
    assert modes and all(mode & stat.S_IRWXO for mode in modes)


@pytest.mark.parametrize("place", ["out", "new", "new/deeper", "plan.csv"])
def test_a_folder_that_denies_access_is_tried_once(new, out, tmp_path, monkeypatch, place):
    def denied(path, *_, **__):
        if Path(path).exists():
            raise FileExistsError
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied", str(path))

    tries = []
    monkeypatch.setattr(os, "mkdir", denied)
    with pytest.raises(InputError, match=f"{place}.*: Access is denied$"):
        windpm.pick(new, out=tmp_path / place) if place == "plan.csv" else check_destination(tmp_path / place)
    assert len(tries) == 1


def test_a_draft_adds_nine_characters_and_a_longer_path_is_refused_before_the_search(new, tmp_path, monkeypatch):
    without_exchange(monkeypatch)
    limit_paths(monkeypatch, 259)
    out = tmp_path / ("x" * (259 - 9 - len(f"{tmp_path}//schedules.csv")))
    for _ in ("new", "replaced"):
        windpm.save(new, out)
    windpm.pick(new, out=out / "the-plans.csv")
    with pytest.raises(InputError, match="the path is too long"):
        windpm.pick(new, out=out / "the-plans2.csv")
    with pytest.raises(InputError, match="the path is too long"):
        check_destination(Path(f"{out}x"))


def test_a_result_has_the_same_bytes_where_text_files_get_carriage_returns(new, tmp_path, monkeypatch):
    def windows_open(file, mode="r", buffering=-1, encoding=None, errors=None, newline=None, usual=Path.open):
        if "b" not in mode and "r" not in mode:
            encoding, newline = encoding if encoding == "utf-8" else "cp1252", "\r\n" if newline is None else newline
        return usual(file, mode, buffering, encoding, errors, newline)

    result = attrs.evolve(new, farm=attrs.evolve(new.farm, turbines=[f"Łeba {name}" for name in new.farm.turbines]))
    here = contents(windpm.save(result, tmp_path / "here"))
    monkeypatch.setattr(Path, "open", windows_open)
    there = contents(windpm.save(result, tmp_path / "there"))
    assert here == there


@pytest.mark.parametrize(
    ("word", "in_cmd", "in_powershell"),
    [
        (r"C:\farms\Horns-Rev_2", r"C:\farms\Horns-Rev_2", None),
        ("Ørsted/windpm.toml", "Ørsted/windpm.toml", None),
        ("my farm", '"my farm"', None),
        ("O'Neill", '"O\'Neill"', None),
        ("O&M(2027),a;b", '"O&M(2027),a;b"', None),
        ("Jo's $plan", '"Jo\'s $plan"', "'Jo''s $plan'"),
    ],
)
def test_a_word_is_quoted_for_the_windows_shell(monkeypatch, word, in_cmd, in_powershell):
    monkeypatch.setattr("windpm.cli.shells.sys", SimpleNamespace(platform="win32"))
    monkeypatch.setenv("PROMPT", "$P$G")
    assert shell_command("cd", word) == f"cd {in_cmd}"
    monkeypatch.delenv("PROMPT")
    assert shell_command("cd", word) == f"cd {in_powershell or in_cmd}"


def test_the_next_steps_are_printed_for_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("windpm.cli.shells.sys", SimpleNamespace(platform="win32"))
    step = json.loads(cli("init", "my farm", "--json").stdout)["next"]
    assert step == 'windpm solve "my farm/windpm.toml" --out "my farm/result"'
    assert '  cd "my rule"\n' in cli("new-plugin", "my rule", "--kind", "constraint", "--name", "my-rule").stdout


@pytest.mark.parametrize("path", [r"data\power.csv", r"C:\Users\jo\a.csv", r"data\ud800.csv", "data\\"])
def test_a_backslash_that_toml_refuses_gets_a_hint(tmp_path, path):
    (tmp_path / "windpm.toml").write_text(f'file = "{path}"\n')
    with pytest.raises(InputError, match="in 'single quotes' or with /"):
        read_toml(tmp_path / "windpm.toml")


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        (r'farm.turbines="data\power.csv"', "in 'single quotes' or with /"),
        (r'farm.weather=["C:\Users\jo\a.csv"]', "in 'single quotes' or with /"),
        ("'optimizer.effort=2'", 'in cmd, write --set "KEY=VALUE"'),
    ],
)
def test_a_setting_that_windows_has_garbled_gets_a_hint(text, hint):
    with pytest.raises(InputError, match=hint):
        parse_setting(text)


@pytest.mark.parametrize("value", [r"data\turbines.csv", r"[2027]\power.csv", r"'data\turbines.csv'"])
def test_a_setting_keeps_its_backslashes(value):
    assert parse_setting(f"farm.turbines={value}") == ("farm.turbines", value.strip("'"))


@pytest.mark.parametrize(
    ("system", "machine", "newest"),
    [
        ("darwin", "x86_64", "0.62.1"),
        ("darwin", "arm64", "0.63"),
        ("linux", "x86_64", "0.63"),
        ("win32", "AMD64", "0.63"),
    ],
)
def test_only_an_intel_mac_is_held_to_the_last_numba_with_wheels_for_it(system, machine, newest):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    platform = {"sys_platform": system, "platform_machine": machine}
    allowed = ["0.62.1", "0.63"]
    for needed in map(Requirement, declared):
        if needed.name == "numba" and (not needed.marker or needed.marker.evaluate(platform)):
            allowed = list(needed.specifier.filter(allowed))
    assert allowed[-1] == newest
