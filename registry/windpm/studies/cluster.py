"""Executing a study's tasks on a Dask cluster. Tasks travel as bytes, so the scheduler does not need windpm."""

import pickle
from collections.abc import Generator, Sequence
from typing import Any

from windpm.studies.tasks import Outcome, Task
from windpm_core import InputError
from windpm_core.interfaces.run import Progress


def run_on_cluster(
    tasks: Sequence[Task], address: str, progress: Progress
) -> Generator[tuple[int, Outcome], None, None]:
    """Yield each task's position and outcome as it finishes. Dask gives a lost worker's tasks to the others."""

    # Dask sends a nested function as code, so it runs even on a worker without windpm, and can report that.
    def windpm_run(payload: bytes) -> bytes:
        import pickle
        import platform

        try:
            from windpm.studies.processes import run_alone
        except ImportError as error:
            advice = "install it on every worker from a clone, as it is not on PyPI"
            return pickle.dumps(f"the worker on {platform.node()} lacks windpm; {advice} ({error})")
        return run_alone(payload)

    with _connect(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            progress(f"the scheduler at {address} has no workers yet; waiting for one", None)
        positions = {client.submit(windpm_run, pickle.dumps(task), pure=False): at for at, task in enumerate(tasks)}
        for future in as_completed(positions, loop=client.loop):
            try:
                outcome = pickle.loads(future.result())
            except Exception as error:
                outcome = f"the cluster gave no result: {type(error).__name__}: {error}"
            yield positions.pop(future), outcome
            future.release()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; install it with `pip install "dask[distributed]"`') from None
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
