"""The example `campaign`, and the same with ten times the turbines, jobs and fleet: time, memory and scores."""

import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

import windpm

SEEDS = (1, 2, 3)
RATED_DAY_MWH = 288


def enlarged(folder, factor):
    """The example with `factor` copies of its farm side by side, which share a fleet that many times as large."""
    manifest = windpm.init(folder, "campaign")
    layout, jobs, calendar = (pd.read_csv(folder / f"{name}.csv", dtype=str) for name in ("layout", "jobs", "calendar"))
    single = jobs[jobs.turbine != "each"]

    def copies(table, columns):
        return [table.assign(**{name: table[name] + f"x{n}" for name in columns}) for n in range(1, factor)]

    pd.concat([layout, *copies(layout, ["turbine", "string"])]).to_csv(folder / "layout.csv", index=False)
    pd.concat([jobs, *copies(single, ["job", "turbine", "after", "stops"])]).to_csv(folder / "jobs.csv", index=False)
    calendar.assign(count=calendar["count"].astype(int) * factor).to_csv(folder / "calendar.csv", index=False)
    data = tomllib.loads(manifest.read_text(encoding="utf-8"))
    for resource in data["farm"]["resources"].values():
        resource["count"] *= factor
    manifest.write_text(tomli_w.dumps(data), encoding="utf-8")
    return manifest


def solved(manifest, seed, out):
    """The seconds from launch to exit, the peak memory, and the scores of the plan and of back to back."""
    command = [sys.executable, Path(__file__).with_name("one_run.py"), manifest, "anneal", str(seed), "0", out]
    seconds = timed(subprocess.run, command, check=True, capture_output=True)
    scores = map(score, windpm.open_result(out).replays.values())
    return seconds, float(np.load(out / "trace.npz")["peak_mb"]), *scores


def score(replay):
    return np.mean([year.energy_mwh + RATED_DAY_MWH * year.late_shifts for year in replay.by_year])


def timed(function, *arguments, **keywords):
    began = time.perf_counter()
    function(*arguments, **keywords)
    return time.perf_counter() - began


if __name__ == "__main__":
    windpm.solve(windpm.example("campaign"))  # fills the cache of compiled code
    print("| jobs | files to report, s | MB | follow-plan, s | back-to-back, s | plan's score | back to back's |")
    print("|--:" * 7 + "|")
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for factor in (1, 10):
            manifest, out = enlarged(Path(scratch) / str(factor), factor), Path(scratch) / "result"
            seconds, peak_mb, *scores = np.median([solved(manifest, seed, out) for seed in SEEDS], axis=0)
            setup, plan = windpm.load(manifest), windpm.open_result(out).plan(1)
            replays = [timed(windpm.replay, setup, plan), timed(windpm.replay, setup, dispatcher="back-to-back")]
            rows.append(np.array([len(plan), seconds, peak_mb, *replays, *scores]))
            print("| {:,.0f} | {:.1f} | {:.0f} | {:.2f} | {:.2f} | {:,.0f} | {:,.0f} |".format(*rows[-1]), flush=True)
    print("| " + " | ".join(f"x {ratio:.1f}" for ratio in rows[1] / rows[0]) + " |")
