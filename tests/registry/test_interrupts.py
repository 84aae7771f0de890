import signal
import threading

import pytest

from support.waiting import PATIENCE
from windpm.interrupts import holding_ctrl_c, stopping_on_ctrl_c
from windpm_core import Run


@pytest.fixture(autouse=True)
def usual_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.fixture
def patient(monkeypatch):
    monkeypatch.setattr("windpm.interrupts._GRACE_SECONDS", PATIENCE)


def press():
    signal.raise_signal(signal.SIGINT)


def test_the_first_press_asks_and_the_second_breaks_off(patient):
    run, reached = Run(), []
    with stopping_on_ctrl_c(run):
        press()
        reached.append(run.should_stop())
        press()
        reached.append("too far")
    assert reached == [True]


def test_a_search_that_blocks_and_swallows_the_exception_is_still_broken_off():
    run, waited_out = Run(), False
    with stopping_on_ctrl_c(run):
        try:
            press()
            threading.Event().wait(PATIENCE)
        except KeyboardInterrupt:
            threading.Event().wait(PATIENCE)
        waited_out = True
    assert run.interrupted and not waited_out


def test_a_held_press_takes_effect_after_the_outermost_block():
    reached = False
    with pytest.raises(KeyboardInterrupt), holding_ctrl_c():
        with holding_ctrl_c():
            press()
        press()
        reached = True
    assert reached


def test_a_held_press_stops_the_next_search_and_is_then_spent(patient):
    run = Run()
    with holding_ctrl_c():
        press()
        with stopping_on_ctrl_c(run):
            assert run.should_stop()
    assert run.interrupted


def test_a_programs_own_handler_is_left_in_place():
    heard, run = [], Run()
    signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    with holding_ctrl_c(), stopping_on_ctrl_c(run):
        press()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert heard and not run.interrupted


def test_an_error_without_a_press_is_not_swallowed():
    with pytest.raises(ZeroDivisionError), holding_ctrl_c(), stopping_on_ctrl_c(Run()):
        raise ZeroDivisionError
