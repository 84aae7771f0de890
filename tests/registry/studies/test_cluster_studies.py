"""A real scheduler and real workers, all on loopback."""

import json
import os
import socket
import sys
from contextlib import ExitStack, suppress

import numpy as np
import pytest

import windpm
from support import command_line, process
from support.studies import Bench
from support.waiting import PATIENCE, running, wait_for
from windpm_core import InputError

dask = pytest.importorskip("dask")
pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# On a crowded machine, a slow answer must not pass for a lost one.
UNHURRIED = {
    "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "300s",
    "DASK_DISTRIBUTED__COMM__TIMEOUTS__TCP": "300s",
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
}


def environment(*paths):
    inherited = filter(None, [os.environ.get("PYTHONPATH")])
    return os.environ | UNHURRIED | {"PYTHONPATH": os.pathsep.join([*map(str, paths), *inherited])}


class Cluster:
    """The scheduler cannot import windpm, and need not."""

    def __init__(self, folder, stack):
        self.folder, self.stack, self.without_windpm = folder, stack, folder / "without"
        self.without_windpm.mkdir(parents=True)
        for package in ("windpm", "windpm_core"):
            (self.without_windpm / f"{package}.py").write_text("raise ImportError('not installed')")
        self.log = stack.enter_context((folder / "log").open("w"))
        self.scheduler = self._start("scheduler", ["--port", 0, "--scheduler-file", "at.json"], self.without_windpm)
        self.address = wait_for(self._address, self.scheduler)

    def worker(self, *paths):
        options = ["--no-nanny", "--nthreads", 1, "--memory-limit", 0, "--local-directory", self.folder]
        return self._start("worker", [self.address, *options], *paths)

    def _start(self, role, options, *paths):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *LOOPBACK]
        streams = {"stdout": self.log, "stderr": self.log}
        return self.stack.enter_context(running(command, cwd=self.folder, env=environment(*paths), **streams))

    def _address(self):
        with suppress(OSError, ValueError):
            return json.loads((self.folder / "at.json").read_text())["address"]


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path / "cluster", stack)


def test_a_cluster_that_loses_a_worker_gives_the_fronts_of_a_local_run(bench, cluster, tmp_path):
    bench.write(
        """
        seeds = [1, 2]
        variant = [{ name = "guess" }, { name = "anneal", example = "starter", optimizer.effort = 0.05 }]
        """
    )
    local = bench.run(tmp_path / "local", workers=1).runs
    (bench.desk / "began").unlink()
    (bench.desk / "hold-2").touch()

    with running(command_line(*bench.arguments("--scheduler", cluster.address)), env=environment()) as study:
        # The first summary follows the reading. Whatever a worker knows of the inputs has then come over the wire.
        wait_for((bench.out / "summary.csv").exists, study)
        bench.inputs.rename(tmp_path / "moved")
        workers = {worker.pid: worker for worker in (cluster.worker(), cluster.worker())}
        (busy,) = wait_for(lambda: [parent for seed, _, parent, _ in bench.began() if seed == 2], study)
        workers.pop(busy).kill()
        wait_for(lambda: bench.seeds_begun().count(2) == 2, study, *workers.values())
        (bench.desk / "hold-2").unlink()
        stderr = study.communicate(timeout=PATIENCE)[1]
    assert study.returncode == 0, stderr

    for run, row in zip(local, bench.summary(), strict=True):
        here, there = windpm.open_result(run.folder), windpm.open_result(bench.out / "runs" / row["run"])
        assert len(here.front) > 1 and float(row["hypervolume"]) == run.hypervolume
        np.testing.assert_array_equal(there.front, here.front)
        np.testing.assert_array_equal(there.starts, here.starts)


def test_a_worker_says_that_it_lacks_a_plugin_or_windpm(bench, cluster, tmp_path):
    module = bench.install_plugin(tmp_path / "client")
    bench.write("")

    for paths, lack in [
        ([], "lacks the optimizer plugin 'guess' of windpm-guess 1.2"),
        ([cluster.without_windpm], "lacks windpm"),
    ]:
        worker = cluster.worker(*paths)
        done = process(*bench.arguments("--scheduler", cluster.address), env=environment(module.parent))
        assert done.returncode == 1 and lack in done.stderr, done.stderr
        assert lack in bench.summary()[0]["message"]
        worker.kill()
        worker.wait()


def test_a_scheduler_that_does_not_answer_is_named(bench):
    bench.write("")
    # Bound and not listening, so that the port is ours and refuses.
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"):
            bench.run(scheduler=address)


def test_without_dask_the_message_names_the_package_to_install(bench, monkeypatch):
    bench.write("")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'pip install "dask\[distributed\]"'):
        bench.run(scheduler="tcp://127.0.0.1:0")
