"""A study whose runs are quick, and can be watched, held and broken from outside."""

import csv
import pickle

import windpm
from windpm.studies.tasks import execute

# Each run notes in `desk` that it began, and waits, raises or dies while a file there tells it to.
PLUGIN = """
import os, resource, signal, time
from pathlib import Path

import attrs
import numpy as np

from windpm_core import Optimizer, hookimpl


@attrs.frozen(kw_only=True)
class Guess(Optimizer):
    name = "guess"
    desk: str
    tries: int = 300

    def search(self, problem, run):
        desk = Path(self.desk)
        with (desk / "began").open("a") as log:
            log.write(f"{self.seed} {os.getpid()} {os.getppid()} {os.environ['WINDPM_THREADS']}\\n")
        print("a plugin may print \\u2713")
        while (desk / f"hold-{self.seed}").exists():
            time.sleep(0.02)
        if (desk / f"raise-{self.seed}").exists():
            raise ValueError("told to")
        if (desk / f"die-{self.seed}").exists():
            os._exit(7)
        for number in (signal.SIGSEGV, signal.SIGKILL):
            if (desk / f"{number.name}-{self.seed}").exists():
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                signal.raise_signal(number)
        return np.column_stack([run.rng.choice(np.flatnonzero(row), self.tries) for row in problem.allowed])


@hookimpl
def windpm_register():
    return [Guess]
"""

MANIFEST = """
plugins = ["guess.py"]
objective = [{{ use = "reliability" }}, {{ use = "cost" }}]
constraint = [{{ use = "period" }}]
optimizer = {{ use = "guess", desk = '{desk}' }}

[farm]
turbines = "turbines.csv"
periods = "periods.csv"
constants = {{ max_turbines = 2 }}
"""


def run_in_this_process(monkeypatch):
    """For tests of what a study plans and stores, which do not depend on where its runs are solved."""

    def run_here(tasks, workers):
        for position, task in enumerate(tasks):
            yield position, pickle.loads(execute(pickle.dumps(task)))

    monkeypatch.setenv("WINDPM_THREADS", "1")
    monkeypatch.setattr("windpm.studies.runner.run_locally", run_here)


class Bench:
    def __init__(self, folder):
        self.inputs, self.desk, self.out = folder / "inputs", folder / "desk", folder / "out"
        self.file = self.inputs / "study.toml"
        self.inputs.mkdir()
        self.desk.mkdir()
        turbines = [f"T{i},{1 + i % 2},{3 + i}" for i in range(6)]
        periods = [f"{t},{20 - t},{10 + t * t}" for t in range(1, 11)]
        (self.inputs / "turbines.csv").write_text("\n".join(["turbine,duration,power_mw", *turbines]))
        (self.inputs / "periods.csv").write_text("\n".join(["period,demand_mw,cost", *periods]))
        (self.inputs / "guess.py").write_text(PLUGIN)
        (self.inputs / "windpm.toml").write_text(MANIFEST.format(desk=self.desk))

    def write(self, text):
        self.file.write_text(f'base = "windpm.toml"\n{text}', encoding="utf-8")

    def install_plugin(self, site):
        """Make the plugin a package's, for processes with `site` on their path. Returns its module."""
        metadata = site / "windpm_guess-1.2.dist-info"
        metadata.mkdir(parents=True)
        (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: windpm-guess\nVersion: 1.2\n")
        (metadata / "entry_points.txt").write_text("[windpm]\nguess = windpm_guess\n")
        manifest = self.inputs / "windpm.toml"
        manifest.write_text(manifest.read_text().replace('plugins = ["guess.py"]', ""))
        return (self.inputs / "guess.py").rename(site / "windpm_guess.py")

    def run(self, out=None, **options):
        return windpm.study(self.file, out or self.out, allow_local_plugins=True, **options)

    def arguments(self, *more):
        return ["study", self.file, "--out", self.out, "--allow-local-plugins", *more]

    def began(self):
        """Seed, process, parent process and threads of each run that has begun."""
        log = self.desk / "began"
        lines = log.read_text().split("\n")[:-1] if log.exists() else []
        return [tuple(map(int, line.split())) for line in lines]

    def seeds_begun(self):
        return [seed for seed, *_ in self.began()]

    def summary(self):
        with (self.out / "summary.csv").open(encoding="utf-8-sig", newline="") as stream:
            return list(csv.DictReader(stream))
