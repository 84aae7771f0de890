"""The benchmark: every optimizer on every case, beside stock NSGA-II. docs/performance.md gives the method."""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np
from matplotlib.figure import Figure

import windpm
from windpm_core.results.fronts import score

HERE = Path(__file__).parent
CASES = sorted(folder.name for folder in (HERE / "cases").iterdir())
OPTIMIZERS = ("anneal", "highs", "pymoo-nsga2", "platypus-nsga2", "stock")
LARGE_CELLS = 10_000


@cache
def problem_of(case):
    return windpm.load(HERE / "cases" / case).problem


def scored(case, values):
    reference = np.loadtxt(HERE / "cases" / case / "reference.csv", delimiter=",", skiprows=1, ndmin=2)[:, 1:]
    signs = problem_of(case).signs
    return score(values * signs, reference * signs)


def measure(case, optimizer, seed, cap):
    limit = cap if optimizer.endswith("nsga2") else 0
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "result"
        command = [sys.executable, HERE / "one_run.py", HERE / "cases" / case, optimizer, str(seed), str(limit), out]
        began = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - began
        result = windpm.open_result(out)
        with np.load(out / "trace.npz") as file:
            offers = dict(file)
    peak_mb, trace = float(offers.pop("peak_mb")), []
    for moment, starts in offers.items():
        evaluation = problem_of(case).evaluate(starts)
        trace.append((float(moment), scored(case, evaluation.values[evaluation.feasible])))
    trace.append((result.effort["seconds"], scored(case, result.front)))
    ends = [result.gaps[solution - 1] for solution in (1, len(result.front))] if result.gaps else []
    run = {"case": case, "optimizer": optimizer, "seed": seed, "score": trace[-1][1], "plans": len(result.front)}
    run |= {"search": trace[-1][0], "process": seconds, "peak_mb": peak_mb, "ends_proven": ends == [0, 0]}
    print(run, file=sys.stderr, flush=True)
    return run | {"trace": trace}


def runs_of(runs, case, optimizer):
    return [run for run in runs if (run["case"], run["optimizer"]) == (case, optimizer)]


def middle(runs, key):
    return median(run[key] for run in runs)


def table(runs):
    times = "search, s | process, s | sooner | to stock's score, s | sooner"
    yield f"| case | optimizer | seeds | score | worst | plans | {times} | MB |"
    yield "|---|---|" + "--:|" * 10
    for case, optimizer in ((case, optimizer) for case in CASES for optimizer in OPTIMIZERS):
        if not (own := runs_of(runs, case, optimizer)):
            continue
        against = ["", "", ""]
        if optimizer != "stock" and (stock := runs_of(runs, case, "stock")):
            goal = middle(stock, "score")
            reached = median(min((at for at, found in run["trace"] if found >= goal), default=math.inf) for run in own)
            against = [f"{middle(stock, 'process') / middle(own, 'process'):.1f}x", "not reached", ""]
            if reached < math.inf:
                against[1:] = f"{reached:.2f}", f"{middle(stock, 'search') / reached:,.0f}x"
        scores = [f"{value:.5f}" for value in (middle(own, "score"), min(run["score"] for run in own))]
        times = [f"{middle(own, key):.1f}" for key in ("search", "process")]
        cells = [case, optimizer, len(own), *scores, round(middle(own, "plans")), *times, *against]
        yield f"| {' | '.join(map(str, cells))} | {middle(own, 'peak_mb'):.0f} |"


def plot(runs, path):
    cases = [case for case in CASES if any(run["case"] == case for run in runs)]
    figure = Figure(figsize=(11, 3.2 * math.ceil(len(cases) / 3)), layout="constrained")
    lines = {}
    for place, case in enumerate(cases, 1):
        axes = figure.add_subplot(math.ceil(len(cases) / 3), 3, place, title=case, xscale="log")
        axes.set(xlabel="seconds of search", ylabel="score")
        for colour, optimizer in enumerate(OPTIMIZERS):
            for run in runs_of(runs, case, optimizer):
                moments, scores = zip(*run["trace"], strict=True)
                (lines[optimizer],) = axes.plot(moments, scores, f"C{colour}", drawstyle="steps-post", linewidth=1)
        if len(problem_of(case).goals) == 1:
            axes.set_ylim(0.95, 1.002)
        axes.grid(alpha=0.3)
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=len(lines), frameon=False)
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=CASES, choices=CASES)
    parser.add_argument("--optimizers", nargs="+", default=OPTIMIZERS, choices=OPTIMIZERS)
    parser.add_argument("--seeds", type=int, default=5, help="on large cases, only anneal gets more than one")
    parser.add_argument("--cap", type=float, default=0, help="a time limit for the two NSGA-II plugins, in seconds")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time of all but anneal, which runs alone")
    parser.add_argument("--out", type=Path, default=Path("benchmark-result"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)

    if "anneal" in options.optimizers:
        windpm.solve(windpm.example("starter"))  # fills the cache of compiled code
    runs = []
    for optimizer in options.optimizers:
        alone = optimizer == "anneal"
        wanted = [
            (case, optimizer, seed, options.cap)
            for case in options.cases
            for seed in range(1, 1 + (options.seeds if alone or problem_of(case).allowed.size < LARGE_CELLS else 1))
        ]
        with ThreadPoolExecutor(1 if alone else options.jobs) as pool:
            runs += pool.map(lambda arguments: measure(*arguments), wanted)
        (options.out / "runs.json").write_text(json.dumps(runs))
    print(*table(runs), sep="\n")
    plot(runs, options.out / "score-against-time.png")


if __name__ == "__main__":
    main()
