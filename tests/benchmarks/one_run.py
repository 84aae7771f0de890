"""One solve in a process of its own, which also keeps what the search had found as time went by.

usage: one_run.py CASE OPTIMIZER SEED TIME_LIMIT OUT
"""

import re
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np

import windpm
from windpm.cli import main
from windpm_core import Run

case, optimizer, seed, time_limit, out = sys.argv[1:]
trace = {}
offer = Run.offer


def traced(run, starts):
    offer(run, starts)
    if run.elapsed > 1.3 * float(next(reversed(trace), 0)):
        trace[str(run.elapsed)] = run.offered.astype(np.int16)


Run.offer = traced
if optimizer == "stock":
    from stock_nsga2 import Stock

    windpm.solve(case, optimizer=Stock(seed=int(seed)), out=out)
else:
    limit = ["--time-limit", time_limit] if float(time_limit) else []
    sys.argv[1:] = ["solve", case, "--optimizer", optimizer, "--seed", seed, "--out", out, *limit]
    with suppress(SystemExit):
        main()

# Linux alone: the portable figure, ru_maxrss, begins at the parent's size.
status = Path("/proc/self/status")
peak = re.search(r"VmHWM:\s+(\d+)", status.read_text())[1] if status.exists() else "nan"
np.savez(Path(out) / "trace.npz", peak_mb=float(peak) / 1024, **trace)
