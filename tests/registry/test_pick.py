import json
from datetime import date

import attrs
import numpy as np
import pytest

import windpm
from support import cli
from support.building import small_farm
from windpm.choosing import NoSuchPlan
from windpm_core import InputError, PluginError, Result
from windpm_core.results.result import Measure
from windpm_plugins.exporters.plan_csv import PlanCsv

MEASURES = {
    "reliability": Measure("reliability", maximise=True),
    "ssr": Measure("ssr", maximise=False),
    "changes": Measure("changes", maximise=False),
    "cost": Measure("cost", maximise=False, money=True),
    "lost_revenue": Measure("lost-revenue", maximise=False, money=True),
}


def front(**columns):
    """A result with these values, in which solution n starts its one turbine in period n."""
    values = np.array(list(columns.values()), dtype=float).T
    return Result(
        status="feasible" if len(values) else "infeasible",
        stop_reason="finished",
        objectives=tuple(MEASURES[name] for name in columns),
        front=values,
        starts=np.arange(len(values))[:, None],
        farm=small_farm(1, 5),
    )


PAPER = front(reliability=[0.95, 0.9399996, 0.9, 0.8, 0.6], cost=[9e6, 7_000_000.4, 5.5e6, 5.2e6, 5e6])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return windpm.save(PAPER, tmp_path_factory.mktemp("paper"))


@pytest.mark.parametrize(
    ("options", "solution"),
    [
        ({}, 3),
        ({"strategy": "cost"}, 5),
        ({"strategy": "reliability"}, 1),
        ({"strategy": "cost", "min_reliability": 0.8}, 4),
        ({"min_reliability": 0.7}, 4),
        ({"budget": 8e6}, 2),
        ({"strategy": "compromise", "budget": 8e6}, 3),
        ({"strategy": "compromise", "budget": 5.3e6}, 4),
        ({"min_reliability": 0.91, "budget": 1e7}, 2),
        ({"weights": [10, 1]}, 2),
        ({"weights": {"cost": 1}}, 5),
        ({"weights": {"cost": 1, "reliability": 100}, "budget": 6e6}, 3),
        ({"solution": 4}, 4),
    ],
)
def test_strategies(options, solution):
    choice = windpm.pick(PAPER, **options)
    assert (choice.solution, choice.plan) == (solution, [("A", solution, solution)])
    assert choice.values == PAPER.values(solution)


def test_a_plan_meets_its_own_printed_figures():
    assert windpm.pick(PAPER, min_reliability=0.94).solution == 2
    assert windpm.pick(PAPER, budget=7_000_000).solution == 2
    assert windpm.pick(PAPER, min_reliability=0.940001).solution == 1
    assert windpm.pick(PAPER, budget=6_999_999).solution == 3


@pytest.mark.parametrize(
    "result",
    [
        front(ssr=[0.1, 0.2, 0.5], cost=[9, 5, 4]),
        front(lost_revenue=[10, 20, 50], cost=[9, 5, 4]),
        front(reliability=[0.9, 0.8, 0.5], lost_revenue=[9, 5, 4]),
        front(changes=[5, 0, 3], reliability=[0.9, 0.8, 0.5], cost=[9, 5, 4]),
    ],
)
def test_other_objectives_stand_in(result):
    assert windpm.pick(result, "reliability").solution == 1
    assert windpm.pick(result, "reliability", budget=6).solution == 2
    assert windpm.pick(result, "cost").solution == 3


@pytest.mark.parametrize("strategy", ["cost", "reliability", "compromise"])
def test_one_objective_has_one_answer(strategy):
    assert windpm.pick(front(ssr=[3]), strategy).solution == 1
    with pytest.raises(NoSuchPlan):
        windpm.pick(front(lost_revenue=[3]), strategy, budget=2)


@pytest.mark.parametrize(
    ("result", "options", "fault"),
    [
        (PAPER, {"solution": 1, "strategy": "compromise"}, "nothing to choose"),
        (PAPER, {"solution": 1, "budget": 0}, "nothing to choose"),
        (PAPER, {"solution": 0}, "solutions 1 to 5"),
        (PAPER, {"strategy": "cots"}, "did you mean 'cost'"),
        (PAPER, {"strategy": "cost", "weights": [1, 1]}, "weights belong to"),
        (PAPER, {"weights": [1]}, "one for each of reliability, cost"),
        (PAPER, {"weights": [0, 0]}, "not all 0"),
        (PAPER, {"weights": [1, -1]}, "0 or more"),
        (PAPER, {"weights": {"costs": 1}}, "did you mean 'cost'"),
        (PAPER, {"budget": float("nan")}, "must be a number"),
        (front(ssr=[1, 2], cost=[2, 1]), {"min_reliability": 0.5}, "more is better"),
        (front(ssr=[1]), {"budget": 5}, "in money"),
        (front(ssr=[1, 2], changes=[2, 1]), {"strategy": "cost"}, "in money"),
    ],
)
def test_refusals(result, options, fault):
    with pytest.raises(InputError, match=fault):
        windpm.pick(result, **options)


def test_the_command_writes_or_prints_the_plan(folder, tmp_path):
    done = cli("pick", folder, "--strategy", "reliability", "--budget", "7,000,000", "--out", tmp_path / "new/plan.csv")
    assert done.exit_code == 0
    assert "Solution 2: reliability 0.94, cost 7,000,000" in done.stdout
    assert (tmp_path / "new/plan.csv").read_text() == "turbine,start,end\nA,2,2\n"
    assert cli("pick", folder, "--weights", "10,1").stdout.split()[-3:] == ["A", "2", "2"]
    document = json.loads(cli("pick", folder, "--weights", "cost=1, reliability=0", "--json").stdout)
    assert (document["solution"], document["plan"]) == (5, [{"turbine": "A", "start": 5, "end": 5}])


def test_a_threshold_that_nothing_meets_names_the_nearest_plan(folder, tmp_path):
    done = cli("pick", folder, "--min-reliability", 0.99, "--out", tmp_path / "plan.csv")
    assert done.exit_code == 1
    assert "the nearest is solution 1, with reliability 0.95 and cost 9,000,000" in done.stderr
    assert not (tmp_path / "plan.csv").exists()
    assert json.loads(cli("pick", folder, "--budget", 1, "--json").stdout)["nearest"] == 5


@pytest.mark.parametrize("options", [[], ["--solution", 1]])
def test_a_result_without_plans_exits_1(tmp_path, options):
    done = cli("pick", windpm.save(front(reliability=[], cost=[]), tmp_path), *options)
    assert (done.exit_code, "holds no plan" in done.stderr) == (1, True)


@pytest.mark.parametrize(
    ("option", "value", "fault"),
    [
        ("--budget", "7,5", "expected an amount"),
        ("--weights", "a,b", "expected a list"),
        ("--weights", "cost=1,cost=2", "twice"),
        ("--out", "{folder}/plan.pdf", ".csv, .ics, .png, .svg, .xlsx"),
        ("--out", "{folder}", "is a folder"),
        ("--out", "{folder}/front.csv", "is part of a result"),
        ("--out", "{folder}/front.csv/plan.csv", "cannot be written"),
    ],
)
def test_bad_options_exit_2(folder, option, value, fault):
    done = cli("pick", folder, option, value.format(folder=folder))
    assert done.exit_code == 2
    assert fault in done.stderr


def test_an_export_that_fails_halfway_spares_the_former_file(tmp_path, monkeypatch):
    def halfway(self, result, path):
        path.write_text("turbine,st")
        raise OSError("the disk is full")

    monkeypatch.setattr(PlanCsv, "write", halfway)
    (tmp_path / "plan.csv").write_text("former")
    with pytest.raises(PluginError, match="the disk is full"):
        windpm.pick(PAPER, out=tmp_path / "plan.csv")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.csv", "former")]


def test_a_plan_never_replaces_the_farms_own_workbook(tmp_path):
    result, book = attrs.evolve(PAPER, inputs={"data/farm.xlsx": "0"}), tmp_path / "farm.xlsx"
    book.write_text("a year's work")
    done = cli("pick", windpm.save(result, tmp_path / "result"), "--out", book)
    assert (done.exit_code, book.read_text()) == (2, "a year's work")
    assert "one of the farm's own files" in done.stderr


def test_a_printed_plan_has_its_dates(tmp_path):
    farm = attrs.evolve(PAPER.farm, dates=tuple(date(2027, month, 1) for month in range(1, 6)))
    done = cli("pick", windpm.save(attrs.evolve(PAPER, farm=farm), tmp_path), "--solution", 2)
    assert done.stdout.split()[-5:] == ["A", "2", "2", "2027-02-01", "2027-02-28"]
