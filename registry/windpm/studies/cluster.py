"""Runs on a dask.distributed cluster. Only bytes travel, so the scheduler needs no windpm."""

import pickle
from collections.abc import Generator, Sequence
from typing import Any

from windpm.studies.jobs import Job, Outcome
from windpm_core import InputError
from windpm_core.interfaces.run import Progress


def run_on_cluster(jobs: Sequence[Job], address: str, progress: Progress) -> Generator[tuple[int, Outcome], None, None]:
    """Each job's position and outcome, as they finish. Dask gives a lost worker's jobs to the others."""

    # Nested, so that it is sent as code and can speak for itself on a worker without windpm.
    def windpm_run(parcel: bytes) -> bytes:
        import pickle
        import platform

        try:
            from windpm.studies.processes import run_alone
        except ImportError as error:
            return pickle.dumps(f"the worker on {platform.node()} lacks windpm; install it on every worker ({error})")
        return run_alone(parcel)

    with _connected(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            progress(f"the scheduler at {address} has no workers yet; waiting for one", None)
        positions = {client.submit(windpm_run, pickle.dumps(job), pure=False): at for at, job in enumerate(jobs)}
        for future in as_completed(positions, loop=client.loop):
            try:
                outcome = pickle.loads(future.result())
            except Exception as error:
                outcome = f"the cluster gave no result: {type(error).__name__}: {error}"
            yield positions.pop(future), outcome
            future.release()


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install it with `pip install 'windpm[dask]'`") from None
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
