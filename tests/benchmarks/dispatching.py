"""The dispatcher `forecast` on the example `campaign`: the command, later calls, and the backtest."""

import subprocess
import sys
from statistics import median

import pandas as pd
from campaign import RATED_DAY_MWH, timed

import windpm

folder, today = windpm.example("campaign").parent, "2027-06-14"
files = {"forecast": folder / "forecast.csv", "progress": folder / "progress.csv"}
command = [sys.executable, "-m", "windpm", "dispatch", folder, "--today", today]
command += [each for name, file in files.items() for each in (f"--{name}", file)]
subprocess.run(command, check=True, capture_output=True)  # fills the cache of compiled code

setup, frames = windpm.load(folder), {name: pd.read_csv(file) for name, file in files.items()}
calls = [timed(lambda: windpm.dispatch(setup, today=today, **frames).today) for _ in range(21)]
replays = []
seconds = {
    "reading the files": timed(windpm.load, folder),
    "the command": median(timed(subprocess.run, command, check=True, capture_output=True) for _ in range(3)),
    "each later call on a loaded setup": median(calls[1:]),
    "the backtest of eleven years, after reading": timed(lambda: replays.append(windpm.replay(setup, compare=True))),
}
print("| what | s | times the reading |\n|---|--:|--:|")
for what, time in seconds.items():
    print(f"| {what} | {time:.3g} | {time / seconds['reading the files']:.2g} |")

backtest = replays[0].backtest
rows = backtest.by_dispatcher | {
    f"{name}, errors 1.5 times as large": years for name, years in backtest.with_larger_errors.items()
}
print("\n| dispatcher | mean score | worst year | late shifts | wasted trips |\n|---|" + "--:|" * 4)
for name, years in rows.items():
    table = pd.DataFrame([(each.energy_mwh, each.late_shifts, each.wasted_trips) for each in years])
    scores = table[0] + RATED_DAY_MWH * table[1]
    print(f"| {name} | {scores.mean():,.0f} | {scores.max():,.0f} | {table[1].mean():.1f} | {table[2].mean():.0f} |")
print(f"| perfect-foresight bound | {pd.Series(backtest.bound_mwh).mean():,.0f} | {max(backtest.bound_mwh):,.0f} | | |")
