"""Turning Ctrl-C into an orderly stop."""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from windpm_core.run import Run

_GRACE_SECONDS = 1.0


@contextmanager
def stopping_on_ctrl_c(run: Run) -> Iterator[None]:
    """Ctrl-C asks the run to stop. A block that has not ended a moment later is broken off, without an exception."""
    insist = threading.Timer(_GRACE_SECONDS, _thread.interrupt_main)
    insist.daemon = True

    def ask_then_insist(*_: object) -> None:
        if run.interrupted:
            raise KeyboardInterrupt
        run.interrupted = True
        insist.start()

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, ask_then_insist)
    try:
        yield
    except KeyboardInterrupt:
        run.interrupted = True
    finally:
        insist.cancel()
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
