"""Dispatchers side by side: in `replay`, in a solve, and in its report."""

import json
import re

import attrs
import pytest
import tomli_w

import windpm
from support import cli
from support.site_results import replay_of
from support.sites import KEYS, weather, write_site
from windpm.cli.summary import _document, _print_replays
from windpm.solving import sites
from windpm_core import Run
from windpm_core.results.comparisons import daily_gain
from windpm_core.results.replays import Backtest

PLAN = [("s-A", 152, 152), ("s-B", 153, 153)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Two shifts to work from 1 to 6 June. The wind is 12 m/s, but 2 m/s on two days that differ from year to year."""
    calm = {"2021-06-01", "2021-06-02", "2022-06-03", "2022-06-05", "2023-06-02", "2023-06-04"}
    files = {
        "weather.csv": weather(2021, 2023, wind=lambda time: 2 if time[:10] in calm else 12, wave=lambda time: 0.5),
        "jobs.csv": "job,turbine,hours,restart,uses\ns,each,12,yes,team\n",
        "plan.csv": "job,start\ns-A,2027-06-01\ns-B,2027-06-02\n",
    }
    write_site(folder := tmp_path_factory.mktemp("site"), files)
    farm = {key: value for key, value in KEYS.items() if key not in ("teams", "service_hours")} | {
        "use": "site",
        "jobs": "jobs.csv",
        "max_wind_ms": 25,
        "weather_years": [2021, 2021],
        "resources": {"team": {"count": 1, "from": "2027-06-01", "to": "2027-06-06"}},
    }
    manifest = {"farm": farm, "objective": [{"use": "lost-revenue"}], "optimizer": {"effort": 0.02}}
    (folder / "windpm.toml").write_text(tomli_w.dumps(manifest))
    return folder


@pytest.fixture(scope="module")
def setup(folder):
    return windpm.load(folder)


@pytest.fixture(scope="module")
def result(setup):
    return windpm.solve(setup)


@pytest.fixture
def command(folder, setup, monkeypatch):
    monkeypatch.setattr(windpm, "load", lambda *_, **__: setup)  # Reading the weather again would double the time.
    return lambda *options: cli("replay", folder, "--plan", folder / "plan.csv", *options).stdout


def test_python_compares_only_when_asked(setup):
    alone, compared = windpm.replay(setup), windpm.replay(setup, PLAN, compare=True)
    backtest = compared.backtest
    assert (alone.dispatcher, alone.backtest, compared.dispatcher) == ("forecast", None, "follow-plan")
    assert list(backtest.by_dispatcher) == ["back-to-back", "follow-plan", "forecast"]
    assert backtest.by_dispatcher["forecast"] == alone.by_year
    assert [year.energy_mwh for year in backtest.by_dispatcher["follow-plan"]] == pytest.approx([288, 168])
    assert list(backtest.with_larger_errors) == ["forecast"]
    assert (backtest.penalty_mwh, *backtest.bound_mwh) == pytest.approx((24 * 12, 2 * 12 * 2, 2 * 12 * 2))


def test_the_command_leaves_out_forecast_beside_a_plan_and_says_so(command):
    lines = command().splitlines()
    assert ["back-to-back", "follow-plan", "bound"] in [line.split() for line in lines]
    assert "2023 168 0 0 | 168 0 0 | 48" in [" ".join(line.split()) for line in lines]
    assert "sail in any forecast" in lines[-2]
    assert "add --compare" in lines[-1]


def test_json_keeps_the_chosen_dispatcher_and_adds_the_gains(command):
    document = json.loads(command("--compare", "--json"))
    backtest, gain = document["backtest"], document["backtest"]["gains"][1]
    assert (document["dispatcher"], document["by_year"]) == ("follow-plan", backtest["by_dispatcher"]["follow-plan"])
    assert (backtest["forecasts"], gain["dispatcher"], gain["over"]) == ("simulated", "forecast", "follow-plan")
    for share, runs in (("share", "by_dispatcher"), ("with_larger_errors", "with_larger_errors")):
        assert gain[share] == pytest.approx(1 - sum(year["energy_mwh"] for year in backtest[runs]["forecast"]) / 456)


def test_a_solve_stores_and_shows_its_backtest(result, tmp_path, capsys):
    assert (list(result.replays), result.backtest.years) == (["best", "back to back"], (2022, 2023))
    windpm.save(result, tmp_path)
    assert windpm.open_result(tmp_path).backtest == result.backtest
    _print_replays(result)
    page, gain = (
        (tmp_path / "report.html").read_text(encoding="utf-8"),
        r"with simulated forecasts; \d+% \w+ with errors",
    )
    assert re.search(gain, page)
    assert re.search(gain, capsys.readouterr().out)
    assert '<th class="first" colspan="3" scope="colgroup">follow-plan</th>' in page
    assert [gain["over"] for gain in _document(result, tmp_path)["backtest"]["gains"]] == ["back-to-back", "best"]


def test_a_solve_takes_fewer_years_or_none(setup, result, monkeypatch):
    def again(run):
        bare = attrs.evolve(result, backtest=None, notes=())
        return sites.with_backtest(setup.problem, bare, sites.forecast_dispatcher(setup), run)

    def press_ctrl_c(doing, share):
        run.interrupted = doing.startswith("comparing")

    stopped = again(run := Run(progress=press_ctrl_c)).backtest
    assert (stopped.years, len(stopped.by_dispatcher["back-to-back"]), len(stopped.bound_mwh)) == ((2022,), 1, 1)
    assert "only in 2022, as Ctrl-C" in stopped.notes[0]
    late = again(Run(time_limit=1e-12))
    assert (late.backtest, "as time ran out" in late.notes[0]) == (None, True)
    monkeypatch.setattr(sites, "_MOST_JOB_DAYS", 1)
    large = again(Run())
    assert (large.backtest, "to keep the solve short" in large.notes[0]) == (None, True)


def test_a_gain_is_measured_in_the_same_years_and_names_its_late_shifts():
    backtest = Backtest(
        years=(2010, 2011),
        by_dispatcher={"forecast": replay_of([500, 700]).by_year},
        with_larger_errors={"forecast": replay_of([1000, 1200], late=2).by_year},
        penalty_mwh=288,
        bound_mwh=(),
    )
    assert daily_gain(backtest, replay_of([900, 1100, 5000]).by_year, "this plan") == (
        "In the weather of 2010 to 2011, dispatching each morning from a forecast would lose about 600 MWh, 40% less "
        "than this plan, with simulated forecasts; 10% more with errors 1.5 times as large. It leaves 0 shifts late "
        "or undone in 2 years (4 with those errors), against 0."
    )
