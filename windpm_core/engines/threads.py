"""How much of the machine to use."""

import math
import os
from contextlib import suppress
from pathlib import Path

from windpm_core.errors import InputError


def thread_count() -> int:
    """WINDPM_THREADS, or else the cores that this process may use."""
    if given := os.environ.get("WINDPM_THREADS", "").strip():
        if not given.isdecimal() or int(given) < 1:
            raise InputError(
                f"the environment variable WINDPM_THREADS is '{given}'; expected a whole number, 1 or more"
            )
        return int(given)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # A container sees all the host's cores, whatever its share of them.
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores
