"""solve, check, replan and plugins, as a planner runs them."""

import csv
import json
import subprocess
import sys

import attrs
import pytest

import windpm
from support import cli
from windpm.cli.console import print_table
from windpm.discovery import Entry, Registry
from windpm_core import Optimizer
from windpm_core.tables import write_csv

QUICK = ("--set", "optimizer.effort=0.1")


@pytest.fixture(scope="module")
def plan():
    result = windpm.solve(windpm.example("starter"), overrides={"optimizer.effort": 0.1})
    return result.plan(result.highlights()["cheapest"])


@pytest.fixture
def farm(tmp_path):
    return windpm.init(tmp_path / "farm")


def saved(folder, outages):
    write_csv(folder / "plan.csv", ["turbine", "start", "end"], outages)
    return folder / "plan.csv"


def test_a_solve_ends_with_three_plans_and_where_the_files_are(farm, tmp_path):
    done = cli("solve", farm, "--out", tmp_path / "out", *QUICK)
    assert done.exit_code == 0
    for expected in ("cheapest", "compromise", "most reliable", "cost (EUR)", str(tmp_path / "out" / "report.html")):
        assert expected in done.stdout
    with (tmp_path / "out" / "front.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.reader(file)) == ["solution", "reliability", "cost"]


def test_json_is_one_document_with_the_same_figures_as_the_files(farm, tmp_path):
    document = json.loads(cli("solve", farm, "--out", tmp_path / "out", "--json", "--seed", 4, *QUICK).stdout)
    result = windpm.open_result(tmp_path / "out")
    assert document["highlights"]["cheapest"]["cost"] == result.front[:, 1].min()
    assert result.manifest["optimizer"]["seed"] == 4
    assert len(result.manifest["attitude"]["exponents"]) == 14
    assert set(result.inputs) == {"windpm.toml", "turbines.csv", "periods.csv", "power.csv"}


def test_a_swap_says_what_it_set_aside(farm, tmp_path):
    swap = ("--optimizer", "pymoo-nsga2", "--set", "optimizer.generations=3")
    done = cli("solve", farm, "--out", tmp_path / "out", *QUICK, *swap)
    assert done.exit_code == 0
    assert "set aside, since pymoo-nsga2 has no such parameter: effort = 0.1" in done.stderr


def test_bad_input_infeasible_and_none_found_are_told_apart(farm, tmp_path):
    (farm.parent / "never.py").write_text(
        "import attrs, numpy\nfrom windpm_core import BatchConstraint, hookimpl\n"
        "@attrs.frozen\nclass Never(BatchConstraint):\n"
        "    def violations(self, farm, schedules):\n        return numpy.ones(len(schedules))\n"
        "@hookimpl\ndef windpm_register():\n    return [Never]\n"
    )

    def outcome(*settings):
        done = cli("solve", farm, "--out", tmp_path / "out", "--json", "--allow-local-plugins", *QUICK, *settings)
        return done.exit_code, json.loads(done.stdout)["status"]

    assert outcome("--set", "attitude.use=gloomy") == (2, "bad-input")
    assert outcome("--set", "constraint.priority.pairs=[['A1','B1'],['B1','A1']]") == (1, "infeasible")
    assert outcome("--set", "plugins=['never.py']", "--set", "constraint.weather.use=Never") == (1, "none-found")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"manpower"', '"manpowr"', "unknown constraint 'manpowr'; did you mean 'manpower'?"),
        ('"manpower"', '"cost"', "'cost' is of the kind objective, not constraint"),
        ("vessel_fixed", "vesel_fixed", "cost: unknown key 'vesel_fixed'; did you mean 'vessel_fixed'?"),
        ("[attitude]", "[attitud]", "unknown key 'attitud'; did you mean 'attitude'?"),
        ('"A1", "B1"', '"A1", "B11"', "priority: unknown turbine 'B11'; did you mean 'B1'?"),
        ('[["A1", "B1"]]', '["A1", "B1"]', "pairs item 1: expected a list in square brackets"),
        ("= 6000", "= nan", "vessel_fixed: expected a finite number, found nan"),
        ("= 6000", "= -1", "'vessel_fixed' must be >= 0"),
        ("seed = 7", "seed = 7.5", "seed: expected a whole number, found 7.5"),
        ('"manpower"', '"bird-population"', "no column 'moving_helicopters'"),
        ('"manpower"', '"bird-population"', "(needed by bird-population)"),
        ('"manpower"', '"greenhouse-gas"', "the key 'limit_kg' is missing"),
        ('"rational"\nseed = 7', '"explicit"\nexponents = [1, 2]', "lists 2 values, and the farm has 14 periods"),
        ("[optimizer]", "[[optimizer]]", "must be written as [optimizer]"),
        ("format = 1", "format = 2", "upgrade windpm"),
        ("format = 1", "format = = 1", "not valid TOML"),
    ],
)
def test_a_bad_manifest_gets_its_name_and_the_cause(farm, tmp_path, old, new, expected):
    farm.write_text(farm.read_text().replace(old, new))
    done = cli("solve", farm, "--out", tmp_path / "out")
    assert done.exit_code == 2
    assert f"{farm}: " in done.stderr
    assert expected in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((), "either a manifest or --example"),
        (("--example", "farm5"), "did you mean 'farm50'?"),
        (("--example", "paper-study"), "windpm study"),
        (("--example", "starter", "--set", "seed"), "expected KEY=VALUE"),
        (("--example", "starter", "--set", "constraint.wether.x=1"), "did you mean 'weather'?"),
        (("--example", "starter", "--time-limit", "0"), "'time_limit' must be > 0"),
        (("--example", "starter", "--seed", "-1"), "'seed' must be >= 0"),
    ],
)
def test_a_bad_option_is_named(arguments, expected, tmp_path):
    done = cli("solve", "--out", tmp_path / "out", *arguments)
    assert (done.exit_code, expected in done.stderr) == (2, True), done.stderr


def test_an_idle_limit_and_a_likely_misspelling_are_pointed_out(farm):
    farm.write_text(farm.read_text().replace('"period"', '"weather"').replace("crm_cost = ", "crm_costs = "))
    done = cli("check", farm)
    assert done.exit_code == 0
    assert "'max_turbines' has no effect, since the constraint period is not in the manifest" in done.stderr
    assert "nothing reads 'crm_costs'; is it meant to be 'crm_cost'?" in done.stderr
    assert cli("check", "--example", "starter").stderr == ""


def test_check_accepts_a_solved_plan_and_lists_what_is_wrong_with_another(farm, plan, tmp_path):
    assert cli("check", farm, "--plan", saved(tmp_path, plan)).exit_code == 0
    done = cli("check", farm, "--plan", saved(tmp_path, [("A2", 5, 6), ("B1", 6, 7), ("B1", 11, 12), ("A4", 2, 2)]))
    assert done.exit_code == 1
    assert "vehicle: period 6 needs 2 helicopters, 1 available: A2, B1" in done.stdout
    assert "necessity: A1 is never serviced" in done.stdout
    assert "necessity: B1 begins 2 times" in done.stdout
    assert "duration: A4 is down for 1 period and needs 3" in done.stdout


def test_written_tables_state_the_same_problem(farm, plan, tmp_path):
    assert cli("check", farm, "--write", tmp_path / "copy").exit_code == 0
    assert windpm.check(tmp_path / "copy", plan) == windpm.check(farm, plan)
    assert cli("check", farm, "--write", tmp_path / "copy").exit_code == 2


def test_a_baseline_is_scored_beside_a_front_that_is_no_worse(farm, plan, tmp_path):
    done = cli("solve", farm, "--baseline", saved(tmp_path, plan), "--out", tmp_path / "out", *QUICK)
    result = windpm.open_result(tmp_path / "out")
    assert "your plan" in done.stdout
    assert result.front[:, 1].min() <= result.baseline.values["cost"] * (1 + 1e-12)


def test_replan_keeps_a_past_that_broke_rules_and_starts_nothing_else_in_it(farm, tmp_path):
    # Both began in a closed week and shared the one helicopter, B1 jumped the queue, and A2 ran long.
    past = [("A2", 1, 4), ("B1", 1, 2)]
    ahead = [("A1", 5, 6), ("A3", 5, 5), ("A4", 7, 9), ("B2", 10, 11), ("B3", 12, 12), ("B4", 13, 14)]
    options = ("--plan", saved(tmp_path, past + ahead), "--from", "2027-04-28", "--changes", *QUICK)
    assert cli("replan", farm, "--out", tmp_path / "out", *options).exit_code == 0
    result = windpm.open_result(tmp_path / "out")
    for solution in range(1, len(result.front) + 1):
        plan = result.plan(solution)
        assert [outage for outage in plan if outage.start < 4] == past
        assert result.values(solution)["changes"] == len(set(plan) - set(past + ahead))
    assert result.values(result.highlights()["fewest changes"])["changes"] == 0


@pytest.mark.parametrize("start", ["0", "15", "2031-01-01", "soon"])
def test_replan_refuses_a_moment_outside_the_horizon(farm, plan, tmp_path, start):
    done = cli("replan", farm, "--plan", saved(tmp_path, plan), "--from", start, "--out", tmp_path / "out")
    assert (done.exit_code, "cannot replan from" in done.stderr) == (2, True)


def test_a_table_keeps_text_as_it_is_and_is_not_fitted_to_the_terminal(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "10")
    print_table(["", "id", "cost"], [["[red]", "007", "1,234,567.50"], ["", "", ""], [":smile:", "1e3", ""]])
    assert capsys.readouterr().out.splitlines() == [
        "          id          cost",
        "[red]    007  1,234,567.50",
        "",
        ":smile:  1e3",
    ]


def test_plugins_lists_them_all_and_explains_one():
    listing = cli("plugins").stdout
    assert all(f"  {plugin.name} " in listing for plugin in windpm.plugins())
    shown = cli("plugins", "greenhouse-gas").stdout
    for expected in ("constraint from windpm", "limit_kg (float; required)", "distance_km (per turbine"):
        assert expected in shown


def test_plugins_prints_each_documented_argument_under_its_parameter(monkeypatch):
    @attrs.frozen(kw_only=True)
    class Base(Optimizer):
        """A base.

        Args:
            rounds (int): How long to search.
        """

        rounds: int = 5

    @attrs.frozen(kw_only=True)
    class Climb(Base):
        """Hill climbing.

        Args:
            step: The longest move,
                unit: periods.

        It needs no data.
        """

        name = "climb"
        step: int

    @attrs.frozen(kw_only=True)
    class Stray(Base):
        """Its docstring is out of date.

        Args:
            other: Not a parameter.
        """

        name = "stray"

    monkeypatch.setattr("windpm.catalogue.installed", lambda: Registry((Entry(Climb, "mine"), Entry(Stray, "mine"))))
    shown = cli("plugins", "climb").stdout
    assert "Hill climbing.\n\nIt needs no data.\n\nparameters\n" in shown
    assert "  rounds (int; default 5)\n      How long to search.\n" in shown
    assert shown.endswith("  step (int; required)\n      The longest move, unit: periods.\n")
    assert "other: Not a parameter." in cli("plugins", "stray").stdout


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import windpm.cli", "numpy tabulate"),
        ("import windpm; windpm.plugins()", "numba pandas pymoo platypus highspy matplotlib plotly openpyxl dask"),
    ],
)
def test_heavy_libraries_load_on_use(code, unwanted):
    code += "; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "windpm" in loaded
    assert set(unwanted.split()).isdisjoint(loaded)


def test_a_row_of_starts_is_not_taken_for_a_plan():
    with pytest.raises(windpm.InputError, match="expected an outage"):
        windpm.check(windpm.example("starter"), [2, 3, 4])
