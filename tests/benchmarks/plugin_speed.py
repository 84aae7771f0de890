"""Processor time of `anneal` on farm50 with the tutorial's constraint, against built-in limits."""

import re
import statistics
import time
from pathlib import Path

import attrs

import windpm

HERE = Path(__file__).parent
SEEDS = range(1, 6)
TURBINES_PER_CABLE = 5


def tutorials_constraint():
    page = (HERE.parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")
    module = {"__name__": __name__}
    exec(re.search(r"```python\n(.*?)```", page, flags=re.DOTALL)[1], module)
    return module["CableCap"]()


def seconds(problem, seed):
    began = time.process_time()
    assert windpm.solve(problem, optimizer="anneal", seed=seed).status == "feasible"
    return time.process_time() - began


def main():
    plain = windpm.load(HERE / "cases" / "farm50").problem
    farm = plain.given_farm
    cables = [f"{i // TURBINES_PER_CABLE:03}" for i in range(len(farm.turbines))]
    farm = attrs.evolve(farm, turbine_columns={**farm.turbine_columns, "cable": cables})
    groups = [
        {"turbines": farm.turbines[i : i + TURBINES_PER_CABLE]} for i in range(0, len(cables), TURBINES_PER_CABLE)
    ]
    added = {
        "nothing": [],
        "the tutorial's cable-cap": [tutorials_constraint()],
        "the built-in exclusion, for the same cables": [windpm.plugin("exclusion", groups=groups)],
    }
    problems = [plain.replace(farm=farm, constraints=[*plain.constraints, *rules]) for rules in added.values()]
    seconds(plain, 0)  # Compiles.
    rounds = [[seconds(problem, seed) for problem in problems] for seed in SEEDS]
    for label, times in zip(added, zip(*rounds, strict=True), strict=True):
        print(f"{statistics.median(times):.2f} s ({min(times):.2f} to {max(times):.2f}) adding {label}")


if __name__ == "__main__":
    main()
