"""Turning Ctrl-C into an orderly stop."""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from windpm_core.interfaces.run import Run

_GRACE_SECONDS = 0.8


class _Hold:
    """A handler of Ctrl-C that only takes note."""

    pressed = False

    def __call__(self, *_: object) -> None:
        self.pressed = True


class _Stop:
    """A handler of Ctrl-C that first asks a run to stop, and then breaks it off."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.over = threading.Event()
        self.insisting = threading.Thread(target=self._insist, daemon=True)
        self.asked = self.leaving = False

    def __call__(self, *_: object) -> None:
        asked, self.asked, self.run.interrupted = self.asked, True, True
        if asked and not self.leaving:
            raise KeyboardInterrupt
        if not self.leaving:
            self.insisting.start()

    def _insist(self) -> None:
        # Again and again, since a library may swallow the exception.
        while not self.over.wait(_GRACE_SECONDS):
            if hasattr(signal, "pthread_kill"):
                # Only a real signal ends a blocking call.
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
            else:
                _thread.interrupt_main()


@contextmanager
def holding_ctrl_c() -> Iterator[None]:
    """Ctrl-C takes effect when the block has ended, unless a `stopping_on_ctrl_c` inside takes it up."""
    if not _is_ours() or isinstance(signal.getsignal(signal.SIGINT), _Hold):
        yield
        return
    hold = _Hold()
    before = signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if hold.pressed:
        signal.raise_signal(signal.SIGINT)


@contextmanager
def stopping_on_ctrl_c(run: Run) -> Iterator[None]:
    """Ctrl-C asks the run to stop. A block that has not ended a moment later is broken off, without an exception."""
    stop, ours = _Stop(run), _is_ours()
    before = signal.signal(signal.SIGINT, stop) if ours else None
    try:
        if isinstance(before, _Hold) and before.pressed:
            before.pressed = False
            stop()
        yield
    except KeyboardInterrupt:
        run.interrupted = True
    except Exception:
        # Broken off in the middle of an import or a compilation, a library may raise anything.
        if not stop.asked:
            raise
    finally:
        stop.leaving = True
        stop.over.set()
        with suppress(RuntimeError):  # It has not started unless Ctrl-C came.
            stop.insisting.join()
        if ours:
            signal.signal(signal.SIGINT, before)


def _is_ours() -> bool:
    """Only the main thread gets signals, and a program with a handler of its own keeps it."""
    handler = signal.getsignal(signal.SIGINT)
    usual = handler is signal.default_int_handler or isinstance(handler, _Hold | _Stop)
    return usual and threading.current_thread() is threading.main_thread()
