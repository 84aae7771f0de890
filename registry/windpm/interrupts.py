"""Turning Ctrl-C into an orderly stop."""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from windpm_core.interfaces.run import Run

_GRACE_SECONDS = 0.8


class _Defer:
    """A Ctrl-C handler that only records that the key was pressed."""

    pressed = False

    def __call__(self, *_: object) -> None:
        self.pressed = True


class _Stop:
    """A Ctrl-C handler that first asks a run to stop. After a grace period or a second Ctrl-C, it raises."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.over = threading.Event()
        self.repeater = threading.Thread(target=self._repeat_signal, daemon=True)
        self.asked = self.leaving = False

    def __call__(self, *_: object) -> None:
        asked, self.asked, self.run.interrupted = self.asked, True, True
        if asked and not self.leaving:
            raise KeyboardInterrupt
        if not self.leaving:
            self.repeater.start()

    def _repeat_signal(self) -> None:
        # Repeat until the block ends, since a library may catch the KeyboardInterrupt and go on.
        while not self.over.wait(_GRACE_SECONDS):
            if hasattr(signal, "pthread_kill"):
                # Only a real signal ends a blocking call.
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
            else:
                _thread.interrupt_main()


@contextmanager
def holding_ctrl_c() -> Iterator[None]:
    """Delay Ctrl-C until the block has ended, unless a `stopping_on_ctrl_c` inside the block handles it."""
    if not _may_handle_ctrl_c() or isinstance(signal.getsignal(signal.SIGINT), _Defer):
        yield
        return
    hold = _Defer()
    before = signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if hold.pressed:
        signal.raise_signal(signal.SIGINT)


@contextmanager
def stopping_on_ctrl_c(run: Run) -> Iterator[None]:
    """Make Ctrl-C ask the run to stop. If the block does not end soon after, abort it without an exception."""
    stop, ours = _Stop(run), _may_handle_ctrl_c()
    before = signal.signal(signal.SIGINT, stop) if ours else None
    try:
        if isinstance(before, _Defer) and before.pressed:
            before.pressed = False
            stop()
        yield
    except KeyboardInterrupt:
        run.interrupted = True
    except Exception:
        # A library that is interrupted during an import or a compilation may raise any exception.
        if not stop.asked:
            raise
    finally:
        stop.leaving = True
        stop.over.set()
        with suppress(RuntimeError):  # The thread starts only on Ctrl-C.
            stop.repeater.join()
        if ours:
            signal.signal(signal.SIGINT, before)


def _may_handle_ctrl_c() -> bool:
    """Whether windpm may set a handler: only in the main thread, and only if the program has set none of its own."""
    handler = signal.getsignal(signal.SIGINT)
    usual = handler is signal.default_int_handler or isinstance(handler, _Defer | _Stop)
    return usual and threading.current_thread() is threading.main_thread()
