"""Time, memory and proven gaps on a drawn farm of 100 turbines and 300 jobs over 365 days."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from drawn import drawn_campaign

import windpm

CASES = ("lost-revenue", "cost"), ("reliability", "cost"), ("lost-revenue",)
SEEDS = (1, 2, 3)


def measured(manifest, seed, out):
    """The seconds of the search and of the process, and the peak memory."""
    command = [sys.executable, Path(__file__).with_name("one_run.py"), manifest, "anneal", str(seed), "0", out]
    began = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - began
    return windpm.open_result(out).effort["seconds"], seconds, float(np.load(out / "trace.npz")["peak_mb"])


windpm.solve(windpm.example("jobs"))  # fills the cache of compiled code
windpm.solve(windpm.example("starter"))
print("| objectives | search, s | process, s | times farm500's | MB | proven gap |\n|---|" + "--:|" * 4 + "---|")
with tempfile.TemporaryDirectory() as scratch:
    out = Path(scratch) / "result"
    farm500 = median(measured(Path(__file__).with_name("cases") / "farm500", seed, out)[1] for seed in SEEDS)
    for objectives in CASES:
        setup = windpm.Setup(drawn_campaign(100, 365, objectives), windpm.plugin("anneal"))
        manifest = windpm.write_tables(setup, Path(scratch) / " ".join(objectives))
        search, process, peak_mb = np.median([measured(manifest, seed, out) for seed in SEEDS], axis=0)
        bound = windpm.solve(manifest, bound=True).bound
        least, middle, most = np.quantile(bound.gaps, [0, 0.5, 1])
        gap = f"{middle:.1%} in {bound.objective}" + f", from {least:.1%} to {most:.1%}" * (len(objectives) > 1)
        times = f"{search:.1f} | {process:.1f} | {process / farm500:.1f}"
        print(f"| {', '.join(objectives)} | {times} | {peak_mb:.0f} | {gap} |")
