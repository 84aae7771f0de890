import json
import multiprocessing
import os
import pickle
import signal
import sys

import numpy as np
import pytest

import windpm
from support import cli, process
from support.results import contents
from support.studies import Bench, run_in_this_process
from support.waiting import HEAR_CTRL_C, PATIENCE, running, wait_for
from windpm.studies.processes import run_alone, share_cores
from windpm_core import InputError
from windpm_core.results.fronts import best_rows, score

COMMAND = [sys.executable, "-c", HEAR_CTRL_C + "from windpm.cli import main; main()"]


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


def test_a_study_gives_the_fronts_of_single_solves_and_compares_within_each_problem(bench, monkeypatch):
    monkeypatch.setenv("WINDPM_THREADS", "5")
    bench.write(
        """
        seeds = [1]
        variant = [
          { name = "few", optimizer.tries = 20 },
          { name = "many" },
          { name = "spelt out", attitude = { use = "explicit", exponents = [1, 1, 1, 1, 1, 1, 1, 1, 1, 1] } },
          { name = "alone", farm.constants.max_turbines = 3 },
        ]
        """
    )
    runs = bench.run(workers=2).runs
    assert {threads for *_, threads in bench.began()} == {2} and len({pid for _, pid, *_ in bench.began()}) == 2
    results = [windpm.open_result(run.folder) for run in runs]
    for run, result in zip(runs, results, strict=True):
        alone = windpm.solve(bench.inputs, overrides=run.settings, seed=1, allow_local_plugins=True)
        np.testing.assert_array_equal(result.starts, alone.starts)
        assert (result.manifest, result.inputs) == (alone.manifest, alone.inputs)

    rows = bench.summary()
    joint = np.concatenate([result.points for result in results[:3]])
    shares = [score(result.points, joint[best_rows(joint)]) for result in results[:3]]
    assert [row["problem"] for row in rows] == ["1", "1", "1", "2"]
    assert [float(row["hypervolume"]) for row in rows[:3]] == shares and shares[0] < shares[1]
    assert rows[3]["hypervolume"] == ""
    assert (rows[0]["run"], rows[0]["optimizer.tries"]) == ("few-seed-1", "20")
    assert float(rows[1]["cost_min"]) == results[1].front[:, 1].min()


def test_the_summary_says_when_an_optimizer_had_help(bench, monkeypatch):
    run_in_this_process(monkeypatch)
    bench.write("grid.optimizer.tries = [0, 300]")
    bench.run(workers=1)
    helped, alone = bench.summary()
    assert helped["status"] == alone["status"] == "feasible"
    assert "guess found no feasible plan by itself" in helped["message"] and not alone["message"]


def test_failed_and_infeasible_runs_are_recorded_and_only_the_failed_run_again(bench):
    bench.write(
        """
        variant = [
          { name = "raises", optimizer.seed = 1 },
          { name = "dies", optimizer.seed = 2 },
          { name = "misspelt", optimizer.trys = 2 },
          { name = "no room", farm.constants.max_turbines = 0, optimizer.seed = 4 },
          { name = "sound", optimizer.seed = 3 },
        ]
        """
    )
    orders = [bench.desk / "raise-1", bench.desk / "die-2"]
    for order in orders:
        order.touch()
    outcome = cli(*bench.arguments("--workers", 1, "--json"))
    assert outcome.exit_code == 1 and json.loads(outcome.stdout)["status"] == "incomplete"
    rows = bench.summary()
    assert [row["status"] for row in rows] == ["failed", "failed", "failed", "infeasible", "feasible"]
    for row, said in zip(rows, ["'guess' failed: ValueError", "exit code 7", "did you mean 'tries'"], strict=False):
        assert said in row["message"]
    assert rows[3]["message"]

    for file in [*orders, bench.desk / "began"]:
        file.unlink()
    assert [run.reused for run in bench.run(workers=1).runs] == [False, False, False, True, True]
    assert bench.seeds_begun() == [1, 2]


def test_a_crash_ends_only_its_own_run_and_not_one_that_is_under_way_beside_it(bench):
    def release_the_first_run_last(message, _):
        if message.startswith("[3/4]"):
            (bench.desk / "hold-1").unlink()

    bench.write("seeds = [1, 2, 3, 4]")
    for order in ("hold-1", "die-2", "SIGSEGV-3", "SIGKILL-4"):
        (bench.desk / order).touch()
    survivor, *crashed = bench.run(workers=2, progress=release_the_first_run_last).runs
    assert survivor.status == "feasible" and sorted(bench.seeds_begun()) == [1, 2, 3, 4]
    assert [(run.status, run.message) for run in crashed] == [
        ("failed", f"its process ended with {how}: a plugin crashed, or memory ran out")
        for how in ("exit code 7", "signal 11", "signal 9")
    ]


def test_a_script_without_a_main_guard_runs_once_and_its_workers_start_as_they_should(bench, tmp_path):
    site = bench.install_plugin(tmp_path / "site").parent
    bench.write("")
    # Python imports this module as it starts, and so before NumPy.
    (site / "sitecustomize.py").write_text(
        "import os; os.write(2, os.environ['OMP_NUM_THREADS'].encode() + b' threads')"
    )
    (bench.inputs / "queue.py").write_text("raise SystemExit('a worker imported from the working folder')")
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path.insert(0, {str(site)!r})\n"
        f"import windpm; print(windpm.study('study.toml', {str(bench.out)!r}).runs[0].status)"
    )
    environment = os.environ | {"WINDPM_THREADS": "3", "PYTHONIOENCODING": "cp1252"}
    with running([sys.executable, tmp_path / "script.py"], cwd=bench.inputs, env=environment) as script:
        stdout, stderr = script.communicate(timeout=PATIENCE)
    assert stdout == "feasible\n", stderr
    assert "3 threads" in stderr and r"a plugin may print \u2713" in stderr


def test_a_daemon_process_such_as_a_dask_worker_can_start_a_run(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert pickle.loads(run_alone(b"")) == "EOFError: Ran out of input"


def test_a_run_is_repeated_when_its_inputs_change_and_only_then(bench, monkeypatch):
    def reused_after(file, addition):
        file.write_text(file.read_text() + addition)
        return [run.reused for run in bench.run(workers=1).runs]

    run_in_this_process(monkeypatch)
    bench.write('[[variant]]\nname = "one"\n')
    bench.run()
    (bench.out / "notes.txt").write_text("mine")
    assert reused_after(bench.inputs / "windpm.toml", "# A comment\n") == [True]
    assert reused_after(bench.file, '[[variant]]\nname = "two"\n') == [True, False]
    assert reused_after(bench.file, "optimizer.tries = 200\n") == [True, False]
    assert reused_after(bench.out / "runs" / "one" / "result.json", "\n") == [True, True]
    record = json.loads((bench.out / "runs" / "one" / "result.json").read_text())
    del record["manifest"]["farm"]["ignore"]  # As an earlier release stored it.
    (bench.out / "runs" / "one" / "result.json").write_text(json.dumps(record))
    assert reused_after(bench.file, "") == [True, True]
    (bench.out / "runs" / "one" / "arrays.npz").unlink()
    assert reused_after(bench.file, "") == [False, True]
    assert reused_after(bench.inputs / "periods.csv", "1") == [False, False]
    assert reused_after(bench.inputs / "guess.py", "# New code\n") == [False, False]
    assert (bench.out / "notes.txt").read_text() == "mine"


def test_new_code_in_an_installed_plugin_counts_as_a_change(bench, tmp_path):
    module = bench.install_plugin(tmp_path / "site")
    bench.write("")
    path = os.pathsep.join(filter(None, [str(module.parent), os.environ.get("PYTHONPATH")]))
    for kept in (False, True, False):
        done = process(*bench.arguments("--json"), env=os.environ | {"PYTHONPATH": path})
        (run,) = json.loads(done.stdout)["runs"]
        assert (run["status"], run["reused"]) == ("feasible", kept)
        module.write_text(module.read_text() + "# New code\n" * kept)


@pytest.mark.parametrize("stop", ["kill", "ctrl-c"])
def test_a_study_stopped_half_way_resumes_with_what_is_missing(bench, stop):
    bench.write("seeds = [1, 2, 3, 4]")
    (bench.desk / "hold-3").touch()
    with running([*COMMAND, *bench.arguments("--workers", 1)]) as study:
        wait_for(lambda: 3 in bench.seeds_begun() and (bench.out / "runs" / "base-seed-2").exists(), study)
        study.kill() if stop == "kill" else os.killpg(study.pid, signal.SIGINT)
        # The worker shares the pipe of standard error, so this returns only once it has ended too.
        stderr = study.communicate(timeout=PATIENCE)[1]
    assert "Traceback" not in stderr and "Warning" not in stderr
    if stop == "ctrl-c":
        assert study.returncode == 130
        assert [row["status"] for row in bench.summary()] == ["feasible", "feasible", "not-run", "not-run"]

    finished = contents(bench.out / "runs")
    (bench.desk / "hold-3").unlink()
    outcome = cli(*bench.arguments("--workers", 1))
    assert outcome.exit_code == 0 and "2 of 4 runs kept" in outcome.stderr and "4 feasible" in outcome.stdout
    assert bench.seeds_begun() == [1, 2, 3, 3, 4]
    assert finished.items() < contents(bench.out / "runs").items()


@pytest.mark.parametrize(
    ("cores", "workers", "tasks", "expected"),
    [(8, None, 100, (8, 1)), (8, None, 3, (3, 2)), (8, 2, 100, (2, 4)), (8, 4, 1, (1, 8)), (2, 4, 9, (4, 1))],
)
def test_processes_and_threads_share_the_cores(cores, workers, tasks, expected):
    assert share_cores(cores, workers, tasks) == expected


def test_a_study_that_cannot_start_writes_nothing(bench):
    bench.write("seeds = [1, 2]")
    with pytest.raises(InputError, match="--allow-local-plugins"):
        windpm.study(bench.file, bench.out)
    with pytest.raises(InputError, match="1 or more"):
        bench.run(workers=0)
    before = contents(bench.inputs)
    with pytest.raises(InputError, match="is not a study"):
        bench.run(bench.inputs)
    assert contents(bench.inputs) == before and not bench.out.exists() and not bench.began()
