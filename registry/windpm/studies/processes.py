"""Executing a study's tasks in worker processes, so that a crash loses only one run.

The workers are plain subprocesses, because the usual process pools do not survive every crash. `multiprocessing` runs
the caller's script again, and its pools break when one worker dies. loky waits for ever if a worker is killed while it
sends a result. With both, the workers outlive a parent that is killed.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing, suppress
from typing import TypeVar

from windpm.studies.tasks import Outcome, Task, execute
from windpm_core.engines.threads import thread_count

T = TypeVar("T")
_THREAD_VARIABLES = ("WINDPM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# Ctrl-C reaches every process of the terminal, and only the study should act on it.
# As on the command line, garbage is collected less often, which shortens the imports.
_START = (
    "import gc, signal; signal.signal(signal.SIGINT, signal.SIG_IGN); gc.set_threshold(50_000); "
    f"from {__name__} import serve; serve()"
)


class Worker:
    """A subprocess that executes one task after another, with at most `threads` threads."""

    def __init__(self, threads: int) -> None:
        environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads))
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        # -P: a Python file in the working folder must not be imported in place of a library.
        self.process = subprocess.Popen(
            [sys.executable, "-Pu", "-c", _START], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )

    def run(self, payload: bytes) -> bytes:
        """Send a pickled task and wait for its pickled outcome. If the process dies, the outcome says how."""
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(payload, self.process.stdin)
            self.process.stdin.flush()
            return bytes(pickle.load(self.process.stdout))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
        code = self.process.returncode
        how = f"signal {-code}" if code < 0 else f"exit code {code}"
        return pickle.dumps(f"its process ended with {how}: a plugin crashed, or memory ran out")

    def close(self) -> None:
        """Kill the process, even in the middle of a task."""
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()


def serve() -> None:
    """Run a worker's main loop: read tasks from standard input, and write their outcomes to standard output."""
    # Keep private copies of both pipes. Plugins then read an empty input, and print to standard error.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # It escapes what a Windows code page lacks, where standard output would raise.
    payloads: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                payloads.put(pickle.load(requests))
        # The pipe closes when the parent ends, even by a kill. The worker then ends too, even in mid-run.
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(execute(payloads.get()), replies)
        replies.flush()


def run_alone(payload: bytes) -> bytes:
    """Execute one task in a new process. Dask expects a task to use one core, so the default is one thread."""
    with closing(Worker(thread_count() if "WINDPM_THREADS" in os.environ else 1)) as worker:
        return worker.run(payload)


def share_cores(cores: int, workers: int | None, tasks: int) -> tuple[int, int]:
    """Return the number of processes to start, and the number of threads for each."""
    count = min(workers or cores, tasks)
    return count, max(cores // count, 1)


def run_locally(tasks: Sequence[Task], workers: int | None) -> Generator[tuple[int, Outcome], None, None]:
    """Yield each task's position and outcome as it finishes. Closing the generator kills the workers."""
    count, threads = share_cores(thread_count(), workers, len(tasks))
    waiting = iter(range(len(tasks)))
    finished: queue.SimpleQueue[tuple[Worker, int, bytes]] = queue.SimpleQueue()

    def submit_next(worker: Worker | None) -> None:
        if (position := next(waiting, None)) is not None:
            if worker is None or worker.process.returncode is not None:
                worker = started.enter_context(closing(Worker(threads)))
            payload = pickle.dumps(tasks[position])
            threading.Thread(target=lambda: finished.put((worker, position, worker.run(payload))), daemon=True).start()

    with ExitStack() as started:
        for _ in range(count):
            submit_next(None)
        for _ in tasks:
            worker, position, reply = _interruptible_get(finished)
            submit_next(worker)
            yield position, pickle.loads(reply)


def _interruptible_get(items: queue.SimpleQueue[T]) -> T:
    while True:
        # A wait without a timeout ignores Ctrl-C on Windows, and wherever another thread gets the signal.
        with suppress(queue.Empty):
            return items.get(timeout=0.2)
