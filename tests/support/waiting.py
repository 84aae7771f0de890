"""Real processes, and waiting for what they do rather than for time to pass."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager, suppress

PATIENCE = 300
# A shell starts background jobs with SIGINT ignored, and Python would leave it so.
HEAR_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"


def wait_for(condition, *processes):
    """The condition's first true value. Fails at once if one of the processes ends first."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        ended = [process for process in processes if process.poll() is not None]
        assert not ended, f"it ended too soon: {ended[0].communicate(timeout=PATIENCE)}"
        assert time.monotonic() < deadline, "the condition never came about"
        time.sleep(0.02)
    return value


@contextmanager
def running(command, **options):
    """A process in a group of its own, as in a terminal, which does not outlive the block."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with subprocess.Popen([*map(str, command)], text=True, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
