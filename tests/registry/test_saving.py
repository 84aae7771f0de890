import errno
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import attrs
import pytest

import windpm
from support import cli
from support.results import ShortReport, assert_same_result, contents, quick_result
from windpm.saving import check_destination
from windpm_core import Exporter, InputError, PluginError

FILES = {"front.csv", "schedules.csv", "result.json", "arrays.npz", "report.html"}


@pytest.fixture(scope="module")
def old():
    return quick_result(1)


@pytest.fixture(scope="module")
def new():
    return quick_result(2)


@pytest.fixture
def out(old, tmp_path, monkeypatch):
    """A folder with an earlier result."""
    (tmp_path / "spare").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "spare"))
    return save(old, tmp_path / "results" / "out")


@attrs.frozen
class Extra(Exporter):
    name = "extra"
    file: str = "extra/plans.txt"
    error: Exception | None = None

    def write(self, result, path):
        (path / self.file).parent.mkdir(exist_ok=True)
        (path / self.file).write_text((path / "front.csv").read_text())
        if self.error:
            raise self.error


def save(result, out, *exporters):
    return windpm.save(result, out, exporters=[ShortReport(), *exporters])


def test_a_folder_has_its_files_and_nothing_is_left_beside_it(new, out):
    windpm.save(new, out)
    assert {file.name for file in out.iterdir()} == FILES
    assert list(out.parent.iterdir()) == [out]
    assert_same_result(windpm.open_result(out), new)
    assert_same_result(windpm.open_result(out / "result.json"), new)


def test_pick_and_report_work_after_the_inputs_have_gone(tmp_path):
    manifest = windpm.init(tmp_path / "farm")
    settings = ("--optimizer", "pymoo-nsga2", "--set", "optimizer.generations=2")
    assert cli("solve", manifest, *settings, "--out", tmp_path / "a").exit_code == 0
    shutil.rmtree(manifest.parent)
    moved = (tmp_path / "a").rename(tmp_path / "b")
    page = (moved / "report.html").read_bytes()
    (moved / "report.html").unlink()
    assert windpm.report(moved).read_bytes() == page
    assert windpm.check(windpm.example("starter"), windpm.pick(moved, "cost").plan).feasible


@pytest.mark.parametrize("can_exchange", [True, False])
def test_the_users_files_and_the_folder_itself_stay(new, out, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr("windpm_core.results.storage.folders.ctypes.CDLL", lambda _: None)
    (out / "extra").mkdir()
    own = {"plan.csv": b"picked", "extra/notes.txt": b"mine"}
    for name, content in own.items():
        (out / name).write_bytes(content)
    monkeypatch.chdir(out)
    save(new, ".", Extra())
    assert own.items() <= contents(Path()).items()
    assert set(contents(out)) == FILES | set(own) | {"extra/plans.txt"}
    assert_same_result(windpm.open_result("."), new)


def test_a_link_to_a_folder_stays_a_link(new, out, tmp_path):
    (tmp_path / "latest").symlink_to(out)
    save(new, tmp_path / "latest")
    assert (tmp_path / "latest").is_symlink()
    assert_same_result(windpm.open_result(out), new)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("thesis.tex", "mine", "not a result"),
        ("front.csv", "mine", "not a result"),
        ("result.json", '{"format": 1, "accuracy": 0.9}', "not windpm's"),
        ("result.json", '{"format": 3}', "upgrade windpm"),
    ],
)
def test_a_folder_that_is_no_result_is_refused_before_the_search(tmp_path, monkeypatch, name, content, cause):
    monkeypatch.setattr("windpm.solving.find_front", lambda *_, **__: pytest.fail("it searched"))
    (tmp_path / name).write_text(content)
    outcome = cli("solve", "--example", "starter", "--out", tmp_path)
    assert outcome.exit_code == 2 and cause in outcome.stderr
    assert contents(tmp_path) == {name: content.encode()}


@pytest.mark.parametrize("place", ["file", "file/below", "dangling", "x" * 300, "new/" + "x" * 300])
def test_an_unwritable_place_is_refused_before_the_search(tmp_path, monkeypatch, place):
    monkeypatch.setattr("windpm.solving.find_front", lambda *_, **__: pytest.fail("it searched"))
    (tmp_path / "file").write_text("mine")
    (tmp_path / "dangling").symlink_to(tmp_path / "gone")
    outcome = cli("solve", "--example", "starter", "--out", tmp_path / place)
    assert outcome.exit_code == 2 and "cannot write to" in outcome.stderr
    assert sorted(entry.name for entry in tmp_path.iterdir()) == ["dangling", "file"]


def test_a_file_that_cannot_be_replaced_is_found_before_the_search(out):
    (out / "report.html").unlink()
    (out / "report.html").mkdir()
    with pytest.raises(InputError, match=r"cannot replace .*report\.html"):
        check_destination(out)


def test_save_itself_refuses_a_foreign_folder_and_keeps_the_plans_elsewhere(new, out):
    with pytest.raises(InputError, match=r"not a result.*the plans are in"):
        save(new, out.parent)
    assert list(out.parent.iterdir()) == [out]
    (spare,) = Path(tempfile.gettempdir()).iterdir()
    assert_same_result(windpm.open_result(spare), new)


def test_a_failing_exporter_costs_only_its_own_files(new, out):
    with pytest.raises(PluginError, match=r"'extra' failed: KeyError.*\nthe rest of the result is saved"):
        save(new, out, Extra(error=KeyError("oops")), Extra("second.txt"))
    assert set(contents(out)) == FILES | {"second.txt"}
    assert_same_result(windpm.open_result(out), new)


def test_an_earlier_report_does_not_stand_in_for_one_that_failed(new, out, monkeypatch):
    monkeypatch.setattr(ShortReport, "write", lambda *_: 1 / 0)
    with pytest.raises(PluginError, match="'report' failed"):
        save(new, out)
    assert set(contents(out)) == FILES - {"report.html"}


def test_a_disk_that_fills_in_the_last_exporter_leaves_the_earlier_result(new, out):
    before = contents(out)
    with pytest.raises(InputError, match="No space left"):
        save(new, out, Extra(error=OSError(errno.ENOSPC, "No space left on device")))
    assert contents(out) == before and {file.name for file in out.iterdir()} == FILES


def test_writers_to_one_folder_take_turns(old, new, out, tmp_path):
    whole = [contents(out), contents(save(new, tmp_path / "new"))]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(save, [old, new] * 4, [out] * 8))
    assert contents(out) in whole
