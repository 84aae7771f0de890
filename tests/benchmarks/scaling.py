"""How reading, searching and memory grow with the farm, on drawn farms of 500 and 5,000 turbines."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from drawn import drawn_problem

import windpm

print("| turbines | reading, s | search, s | process, s | ns per move | plans | MB |\n|" + "--:|" * 7)
for turbines in (500, 5000):
    with tempfile.TemporaryDirectory() as scratch:
        setup = windpm.Setup(drawn_problem(turbines, 52), windpm.plugin("anneal"))
        manifest, out = windpm.write_tables(setup, Path(scratch) / "farm"), Path(scratch) / "result"
        readings = []
        for _ in range(3):
            began = time.perf_counter()
            windpm.load(manifest)
            readings.append(time.perf_counter() - began)
        command = [sys.executable, Path(__file__).with_name("one_run.py"), manifest, "anneal", "1", "0", out]
        began = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        process = time.perf_counter() - began
        result, peak_mb = windpm.open_result(out), float(np.load(out / "trace.npz")["peak_mb"])
    seconds, moves = result.effort["seconds"], result.effort["moves"]
    print(
        f"| {turbines:,} | {min(readings):.2f} | {seconds:.1f} | {process:.1f} | {1e9 * seconds / moves:.0f} "
        f"| {len(result.front)} | {peak_mb:.0f} |"
    )
