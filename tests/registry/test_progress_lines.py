import threading
from contextlib import contextmanager

import pytest

from support import cli
from support.waiting import PATIENCE
from windpm.cli import console


def printed(capsys, seconds, calls):
    """Tick once a second on a made-up clock. `calls` holds what the callback is given, by the second."""
    now = 100
    lines = console.ProgressLines(lambda: now)
    for now in range(101, 101 + seconds):
        if call := calls.get(now - 100):
            lines(*call)
        lines.tick()
    out, err = capsys.readouterr()
    assert not out
    return err.splitlines()


def test_a_quick_run_prints_only_its_messages(capsys):
    assert printed(capsys, 3, {1: ("annealing", 0.5), 2: ("bounding", 0.5), 3: ("A doubt.", None)}) == ["A doubt."]


def test_a_step_that_never_calls_back_is_named_now_and_then(capsys):
    assert printed(capsys, 21, {}) == [
        "reading and preparing (4 s)",
        "reading and preparing (12 s)",
        "reading and preparing (20 s)",
    ]


def test_a_new_step_is_named_sooner_than_the_same_one_again(capsys):
    calls = {second: ("annealing", second / 20) for second in range(5, 18)} | {18: ("bounding", 0)}
    assert printed(capsys, 21, calls) == [
        "reading and preparing (4 s)",
        "annealing: 40% (8 s)",
        "annealing: 80% (16 s)",
        "bounding (20 s)",
    ]


@pytest.mark.parametrize(("fraction", "lines"), [(1, ["still working (8 s)"]), (None, ["last", "still working (9 s)"])])
def test_a_step_that_is_over_is_not_named_again(capsys, fraction, lines):
    assert printed(capsys, 10, {1: ("last", fraction)}) == lines


def test_ticks_come_while_the_block_waits_and_end_with_it():
    ticked, before = threading.Event(), set(threading.enumerate())
    with console.ticking(ticked.set, seconds=0.001):
        assert ticked.wait(PATIENCE)
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("command", [("solve",), ("study",), ("replan", "--plan", "plan.csv", "--from", 2)])
@pytest.mark.parametrize(("setting", "lines"), [("", ["reading and preparing (0 s)"]), ("0", [])])
def test_the_long_commands_tick_when_piped_unless_told_not_to(monkeypatch, tmp_path, command, setting, lines):
    @contextmanager
    def at_once(tick):
        tick()
        yield

    made = console.ProgressLines
    monkeypatch.setenv("WINDPM_PROGRESS", setting)
    monkeypatch.setattr(console, "ticking", at_once)
    monkeypatch.setattr(console, "ProgressLines", lambda: made(lambda: 0))
    monkeypatch.setattr(console, "_NEW_STEP_SECONDS", 0)
    (tmp_path / "empty.toml").write_text("=")
    done = cli(*command, tmp_path / "empty.toml", "--out", tmp_path / "out")
    assert [line for line in done.stderr.splitlines() if not line.startswith("error: ")] == lines
    assert not done.stdout
