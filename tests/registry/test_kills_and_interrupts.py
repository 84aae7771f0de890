"""Real processes, stopped in mid-solve and at every step of a write."""

import json
import os
import signal
import subprocess
import sys

import pytest

import windpm
from support import ROOT
from support.results import ShortReport, contents, quick_result
from support.waiting import HEAR_CTRL_C, PATIENCE, running, wait_for
from windpm_core.results.storage.folders import _exchange

ENVIRONMENT = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}
ENVIRONMENT["PYTHONPATH"] = os.pathsep.join([str(ROOT / "tests"), *filter(None, [os.environ.get("PYTHONPATH")])])

# The command line, except that the search says when it has a plan, and cannot end before the signal has come.
SOLVE = """
import pathlib, sys, time
import windpm, windpm.cli, windpm_core
sign, offer = pathlib.Path(sys.argv.pop(1)), windpm_core.Run.offer
problem = windpm.load(windpm.example("starter")).problem

def offer_and_wait(run, starts):
    offer(run, starts)
    if run.offered.size and problem.evaluate(run.offered).feasible.any():
        sign.touch()
        while not run.interrupted:
            time.sleep(0.01)

windpm_core.Run.offer = offer_and_wait
windpm.cli.main()
"""

# Saves into work/1, work/2, ..., each in a process that gets the signal before that step on the file system.
SAVE = """
import itertools, os, pathlib, shutil, sys
import windpm, windpm.interrupts, windpm_core.results.storage.folders
from support.results import ShortReport
from windpm.discovery import installed
new, earlier, work = map(pathlib.Path, sys.argv[1:4])
result, _ = windpm.open_result(new), installed()
if sys.argv[5] == "plain":
    windpm_core.results.storage.folders.ctypes.CDLL = lambda _: None
# A slow disk must not pass for an exporter that hangs.
windpm.interrupts._GRACE_SECONDS = 300
CHANGES = {"os.mkdir", "os.rename", "os.remove", "os.rmdir", "os.link", "ctypes.dlopen"}

def save(out, fatal):
    steps = itertools.count(1)
    def before(event, details):
        if (event in CHANGES or event == "open" and "w" in str(details[1])) and next(steps) == fatal:
            os.kill(os.getpid(), int(sys.argv[4]))
    sys.addaudithook(before)
    try:
        windpm.save(result, out, exporters=[ShortReport()])
    except KeyboardInterrupt:
        return 130
    return 0

# What a first save loads and prepares is then there for every child.
windpm.save(result, work / "first", exporters=[ShortReport()])
for step in itertools.count(1):
    out = work / str(step) / "out"
    shutil.copytree(earlier, out) if earlier.exists() else out.parent.mkdir(parents=True)
    if not (child := os.fork()):
        os._exit(save(out, step))
    if not (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])):
        break
    print(step, code, flush=True)
"""

LIMITED = """
import resource, sys, windpm
result = windpm.open_result(sys.argv[1])
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[3]),) * 2)
try:
    windpm.save(result, sys.argv[2])
except windpm.InputError as error:
    print(error)
"""


def python(script, *arguments):
    return [sys.executable, "-c", HEAR_CTRL_C + script, *map(str, arguments)]


def printed(command, **variables):
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, env=ENVIRONMENT | variables)
    assert done.returncode == 0 and not done.stderr, done.stderr
    return done.stdout


def save(result, out):
    return windpm.save(result, out, exporters=[ShortReport()])


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    return save(quick_result(2), tmp_path_factory.mktemp("new"))


@pytest.fixture
def earlier(tmp_path):
    folder = save(quick_result(1), tmp_path / "earlier")
    (folder / "notes.txt").write_text("mine")
    return folder


def signalled_solve(tmp_path, out, number, *options):
    sign = tmp_path / "has-a-plan"
    with running(python(SOLVE, sign, "solve", "--example", "starter", "--out", out, "--json", *options)) as process:
        wait_for(sign.exists, process)
        process.send_signal(number)
        return (*process.communicate(timeout=PATIENCE), process.returncode)


def signalled_saves(new, earlier, work, number, system="any"):
    """Each folder whose writer got the signal, with the writer's exit code."""
    lines = printed(python(SAVE, new, earlier, work, int(number), system)).splitlines()
    assert len(lines) >= 8
    return [(work / step / "out", int(code)) for step, code in map(str.split, lines)]


@pytest.mark.parametrize("optimizer", ["anneal", "pymoo-nsga2", "platypus-nsga2", "highs"])
def test_ctrl_c_in_mid_solve_saves_the_front_so_far(tmp_path, optimizer):
    stdout, stderr, code = signalled_solve(tmp_path, tmp_path / "out", signal.SIGINT, "--optimizer", optimizer)
    assert code == 130 and "Traceback" not in stderr, stderr
    result = windpm.open_result(tmp_path / "out")
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")
    assert json.loads(stdout)["solutions"] == len(result.front)
    assert windpm.check(windpm.example("starter"), result.plan(1)).feasible
    assert (tmp_path / "out" / "report.html").exists()


def test_a_kill_in_mid_solve_leaves_the_earlier_result(tmp_path, earlier):
    before = contents(earlier)
    assert signalled_solve(tmp_path, earlier, signal.SIGKILL, "--optimizer", "platypus-nsga2")[2] == -signal.SIGKILL
    assert contents(earlier) == before


@pytest.mark.parametrize("system", ["any", "plain"])
def test_a_kill_at_any_step_of_a_write_leaves_the_earlier_result_or_the_new_one(tmp_path, new, earlier, system):
    whole, seen = [contents(earlier), contents(new) | {"notes.txt": b"mine"}], set()
    result = windpm.open_result(new)
    for out, code in signalled_saves(new, earlier, tmp_path / "work", signal.SIGKILL, system):
        assert code == -signal.SIGKILL
        # Where two folders cannot be exchanged, it takes windpm's next look to complete the change.
        if system == "any" and can_exchange(tmp_path):
            assert contents(out) in whole
        windpm.open_result(out)
        seen.add(whole.index(contents(out)))
        save(result, out)
        assert contents(out) == whole[1] and not list(out.parent.rglob(".*"))
    assert seen == {0, 1}


def can_exchange(folder):
    for name in "ab":
        (folder / name).mkdir(exist_ok=True)
    try:
        _exchange(folder / "a", folder / "b")
    except OSError:
        return False
    return True


def test_a_kill_while_a_first_result_is_written_leaves_no_folder(tmp_path, new):
    for out, _ in signalled_saves(new, tmp_path / "none", tmp_path / "work", signal.SIGKILL):
        assert not out.exists() or contents(out) == contents(new)
        assert contents(save(windpm.open_result(new), out)) == contents(new)
        assert list(out.parent.iterdir()) == [out]


def test_ctrl_c_at_any_step_of_a_write_lets_it_finish(tmp_path, new, earlier):
    for out, code in signalled_saves(new, earlier, tmp_path / "work", signal.SIGINT):
        assert code == 130
        assert contents(out) == contents(new) | {"notes.txt": b"mine"}


def test_ctrl_c_ends_an_exporter_that_hangs_and_keeps_the_front(tmp_path, new):
    script = """
import os, sys, time, attrs, windpm, windpm_core

@attrs.frozen
class Hanging(windpm_core.Exporter):
    def write(self, result, path):
        (path / "half.txt").touch()
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(10_000)

try:
    windpm.save(windpm.open_result(sys.argv[1]), sys.argv[2], exporters=[Hanging()])
except KeyboardInterrupt:
    print("interrupted")
"""
    assert printed(python(script, new, tmp_path / "out")) == "interrupted\n"
    assert contents(tmp_path / "out").keys() == contents(new).keys()


@pytest.mark.parametrize(("room", "rescued"), [(500, False), (200_000, True)])
def test_a_write_that_runs_out_of_room_leaves_the_earlier_result(tmp_path, new, earlier, room, rescued):
    before = contents(earlier)
    message = printed(python(LIMITED, new, earlier, room), TMPDIR=str(tmp_path))
    assert f"cannot write to {earlier}: File too large" in message
    assert contents(earlier) == before and not list(tmp_path.rglob(".*"))
    assert len(list(tmp_path.glob("windpm-result-*/result.json"))) == rescued == ("the plans are in" in message)
