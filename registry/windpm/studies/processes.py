"""Runs in processes of their own, so that a crash costs one run.

`multiprocessing` is not used: it runs the caller's script again, its pools end at the first crash, and its workers
outlive a parent that is killed.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence
from contextlib import suppress

from windpm.studies.jobs import Job, Outcome, execute
from windpm_core.engines.threads import thread_count

_THREAD_VARIABLES = ("WINDPM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# Ctrl-C reaches every process of the terminal, and only the study should act on it.
_START = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); from {__name__} import serve; serve()"


class Worker:
    """A process that carries out one job after another."""

    def __init__(self, threads: int) -> None:
        environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads))
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        self.process = subprocess.Popen(
            [sys.executable, "-Pu", "-c", _START], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )

    def ask(self, parcel: bytes) -> bytes:
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(parcel, self.process.stdin)
            self.process.stdin.flush()
            return bytes(pickle.load(self.process.stdout))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
        code = self.process.returncode
        how = f"signal {-code}" if code < 0 else f"exit code {code}"
        return pickle.dumps(f"its process ended with {how}: a plugin crashed, or memory ran out")

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()


def serve() -> None:
    """A worker's life. It ends when its input does, in mid-run too, so it never outlives the study."""
    # What plugins and libraries read and print must stay out of the exchange.
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    parcels: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                parcels.put(pickle.load(questions))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(execute(parcels.get()), answers)
        answers.flush()


def run_alone(parcel: bytes) -> bytes:
    """One job for a cluster, whose workers count on a task taking one core."""
    worker = Worker(thread_count() if "WINDPM_THREADS" in os.environ else 1)
    try:
        return worker.ask(parcel)
    finally:
        worker.close()


def share_cores(cores: int, workers: int | None, jobs: int) -> tuple[int, int]:
    """How many processes, and how many threads in each."""
    count = min(workers or cores, jobs)
    return count, max(cores // count, 1)


def run_locally(jobs: Sequence[Job], workers: int | None) -> Generator[tuple[int, Outcome], None, None]:
    """Each job's position and outcome, as they finish."""
    count, threads = share_cores(thread_count(), workers, len(jobs))
    waiting = iter(enumerate(jobs))
    finished: queue.SimpleQueue[tuple[Worker, int, bytes]] = queue.SimpleQueue()
    started: list[Worker] = []

    def hand_out(worker: Worker | None) -> None:
        if task := next(waiting, None):
            if worker is None or worker.process.returncode is not None:
                started.append(worker := Worker(threads))
            position, parcel = task[0], pickle.dumps(task[1])
            threading.Thread(target=lambda: finished.put((worker, position, worker.ask(parcel))), daemon=True).start()

    try:
        for _ in range(count):
            hand_out(None)
        for _ in jobs:
            worker, position, answer = _next_of(finished)
            hand_out(worker)
            yield position, pickle.loads(answer)
    finally:
        for worker in started:
            worker.close()


def _next_of(finished: "queue.SimpleQueue[tuple[Worker, int, bytes]]") -> tuple[Worker, int, bytes]:
    while True:
        # A wait without a timeout is deaf to Ctrl-C on Windows, and wherever another thread gets the signal.
        with suppress(queue.Empty):
            return finished.get(timeout=0.2)
