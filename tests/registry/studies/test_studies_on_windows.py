"""Run names that Windows refuses, and files that are open in Excel. The runs are solved in this process."""

import hashlib
import re

import pytest

from support import cli
from support.results import contents
from support.studies import Bench, run_in_this_process
from support.windows import hold_open
from windpm.studies.names import run_folder, slugs
from windpm_core import InputError


@pytest.fixture
def bench(tmp_path, monkeypatch):
    run_in_this_process(monkeypatch)
    monkeypatch.setattr("windpm_core.pages._plotly_script", lambda: "")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return Bench(tmp_path)


@pytest.mark.parametrize(
    ("label", "seed", "name"),
    [
        ("AUX", None, "aux_"),
        ("con.", None, "con_"),
        ("prn ", None, "prn_"),
        ("nul.x", None, "nul_.x"),
        ("nul.x", 1, "nul_.x-seed-1"),
        ("COM1", None, "com1_"),
        ("lpt9.a.b", None, "lpt9_.a.b"),
        ("CONIN$", None, "conin"),
        ("aux", 1, "aux-seed-1"),
        ("com10", None, "com10"),
        ("auxiliary.", None, "auxiliary"),
        ("x" * 60, None, "x" * 60),
    ],
)
def test_no_run_is_named_like_a_device(tmp_path, label, seed, name):
    (slug,) = slugs([label])
    assert run_folder(tmp_path, slug, slug, seed) == tmp_path / name


def test_names_stay_apart_whatever_their_case_and_a_cut_name_is_short():
    labels = ["Aux", "aux", "aux.", "aux ", "x" * 61, "x" * 62, "X" * 62, "x" * 29 + "." + "y" * 99]
    names = slugs(labels)
    assert len(set(names)) == len(labels)
    assert all(re.fullmatch(r"[a-z0-9.-]{0,38}[a-z0-9]", name) for name in names)


def test_runs_that_are_stored_under_their_former_names_are_kept(bench):
    long = "x" * 70
    bench.write(f'variant = [{{ name = "aux" }}, {{ name = "{long}" }}]')
    former = ["aux", f"{long[:60]}-{hashlib.sha256(long.encode()).hexdigest()[:8]}"]
    for run, name in zip(bench.run().runs, former, strict=True):
        assert run.folder.name != name
        run.folder.rename(run.folder.with_name(name))
    assert [(run.folder.name, run.reused) for run in bench.run().runs] == [(name, True) for name in former]


def test_an_open_summary_stops_a_study_before_its_runs_and_changes_nothing(bench, monkeypatch):
    bench.write("seeds = [1]")
    bench.run()
    before = contents(bench.out)
    bench.write("seeds = [1, 2]")
    hold_open(monkeypatch, bench.out / "summary.csv")
    done = cli(*bench.arguments())
    assert done.exit_code == 2 and f"cannot replace {bench.out / 'summary.csv'}: " in done.stderr
    assert "close it" in done.stderr
    assert (contents(bench.out), list(bench.out.rglob(".*")), bench.seeds_begun()) == (before, [], [1])


def test_a_summary_that_is_opened_meanwhile_loses_no_run(bench, monkeypatch):
    def open_the_summary(doing, fraction):
        if (doing, fraction) == ("solving", 0):
            before.update(contents(bench.out))
            hold_open(excel, bench.out / "summary.csv")

    before = {}
    bench.write("seeds = [1, 2]")
    with monkeypatch.context() as excel, pytest.raises(InputError, match=r"summary\.csv.*Every finished run is kept"):
        bench.run(progress=open_the_summary)
    assert len(before) == 3 and before.items() < contents(bench.out).items()
    assert [run.reused for run in bench.run().runs] == [True, True]


def test_a_run_whose_front_is_open_keeps_its_old_files_and_saves_its_plans_elsewhere(bench, monkeypatch):
    bench.write("")
    before = contents(bench.run().runs[0].folder)
    bench.write("set.optimizer.tries = 200")
    hold_open(monkeypatch, bench.out / "runs" / "base" / "front.csv")
    (run,) = bench.run().runs
    assert (run.status, contents(run.folder)) == ("failed", before)
    assert re.search(r"base.front\.csv: .*close it; the plans are in", run.message)
