"""A site from end to end, and the figures known for the bundled weather."""

import json

import attrs
import pytest

import windpm
from support import cli, outside_file
from support.sites import KEYS, weather, write_site
from windpm_core import InputError
from windpm_core.results.replays import CAMPAIGN

ALL_YEAR = [1 + 20 * (job // 3) for job in range(50)]
APRIL_1, MAY_25 = [91] * 50, [145] * 50


@pytest.fixture(scope="module")
def example():
    return windpm.load(windpm.example("site"))


def lost_mwh(subject, farm, starts):
    plan = [(turbine, start, start) for turbine, start in zip(farm.turbines, starts, strict=True)]
    return windpm.replay(subject, plan, years=(2010, 2020)).energy_mwh.mean


def test_the_example_is_small_and_credited():
    manifest = windpm.example("site")
    assert sum(file.stat().st_size for file in manifest.parent.iterdir()) < 2_000_000
    assert {"WOMBAT-LICENSE", "WOMBAT-NOTICE"} <= {file.name for file in manifest.parent.iterdir()}
    assert "Contains modified Copernicus Climate Change Service information" in manifest.read_text()


def test_a_calendar_is_read_on_the_sites_clock_and_its_notes_reach_a_replay(example, tmp_path):
    turbine, year = example.problem.farm.turbines[0], example.problem.farm.dates[0].year
    events = (f"DTSTART:{year}0111T020000Z", f"DTSTART:{year}0201\nSTATUS:CANCELLED")
    text = "".join(f"BEGIN:VEVENT\nLOCATION:{turbine}\n{event}\nEND:VEVENT\n" for event in events)
    (tmp_path / "plan.ics").write_text(f"BEGIN:VCALENDAR\n{text}END:VCALENDAR")
    setup = attrs.evolve(example, source=example.source | {"timezone": "America/New_York"})
    assert windpm.check(setup, tmp_path / "plan.ics").plan == ((turbine, 10, 10),)
    assert "cancelled, and so left out: event 2" in windpm.replay(setup, tmp_path / "plan.ics").notes[0]


def test_the_known_values(example):
    farm, history = example.problem.farm, example.problem.farm.history
    assert (len(farm.turbines), len(history.years), example.notes, farm.notes) == (50, 31, (), ())
    assert history.energy_mwh.mean() / 24 == pytest.approx(6.477, abs=0.0005)
    found = [history.workable.sum() / 31, *(lost_mwh(example, farm, plan) for plan in (ALL_YEAR, APRIL_1, MAY_25))]
    # These come from a separate script on the bundled file, whose waves are rounded to the centimetre.
    assert found == pytest.approx([182.129, 79_980.7, 40_361.9, 30_755.4], rel=2e-5)


def test_the_example_plan_holds_up_in_unseen_years(example, tmp_path):
    result = windpm.solve(example, out=tmp_path / "result")
    best = result.replays["best"]
    assert (best.years, best.overlap, best.unfinished_chance) == (tuple(range(2010, 2021)), (), 0)
    assert best.energy_mwh.mean <= 1.02 * result.replays[CAMPAIGN].energy_mwh.mean
    assert windpm.open_result(tmp_path / "result").replays == result.replays
    assert result.replays[CAMPAIGN].about in (tmp_path / "result" / "report.html").read_text(encoding="utf-8")


def manifest(folder, extra="", files=(), **keys):
    write_site(folder, files)
    lines = [f"{key} = {json.dumps(value)}" for key, value in (KEYS | keys).items()]
    rules = '[[objective]]\nuse = "lost-revenue"\n[[constraint]]\nuse = "period"\n'
    (folder / "windpm.toml").write_text("\n".join(['[farm]\nuse = "site"', *lines, extra, rules]))
    return folder


def test_horns_rev(tmp_path):
    layout, curve = (str(outside_file("real", name)) for name in ("layout_hornsrev1.csv", "power_curve_v80.csv"))
    site = manifest(tmp_path, layout=layout, power_curve=curve, teams=2, period="week")
    result = windpm.solve(site, overrides={"optimizer.effort": 0.05})
    assert len(result.plan(1)) == 80
    assert result.replays["best"].energy_mwh.mean == pytest.approx(80 * 36 * 1.341)


def test_the_papers_model_works_on_a_site_and_on_its_tables(tmp_path):
    plain = ("supply-demand", "deadline", "weather", "manpower", "vehicle", "marine-ecosystem", "bird-population")
    extra = (
        "port = { x = 0, y = 0 }\n"
        "[farm.constants]\ncrew = 4\nvessels = 1\nhelicopters = 1\nmoving_vessels = 2\nmoving_helicopters = 2\n"
        + "".join(f'[[objective]]\nuse = "{name}"\n' for name in ("reliability", "ssr", "cost"))
        + "".join(f'[[constraint]]\nuse = "{name}"\n' for name in plain)
        + '[[constraint]]\nuse = "greenhouse-gas"\n'
        + "limit_kg = 9\nvessel_rate = 1e-3\nhelicopter_rate = 0\nperson_kg = 80"
    )
    layout = {"layout.csv": "id,x,y,deadline,helicopters\nA,0,0,2027-01-05,0\nB,3000,4000,,1\n"}
    keys = {"team_size": 3, "technician_day_rate": 100, "vessel_day_rate": 1000, "demand_mw": 5, "teams": 2}
    site = windpm.load(manifest(tmp_path, extra, layout, **keys))
    verdict = windpm.check(site, [("A", 1, 2), ("B", 3, 4)])
    assert verdict.feasible
    assert (verdict.values["cost"], verdict.values["lost-revenue"]) == (4 * 1300, pytest.approx(2 * 36 * 500))
    assert verdict.values["reliability"] == pytest.approx((361 + 4 / 3) / 365)
    together = [("A", 5, 6), ("B", 5, 6)]
    breaches = windpm.check(site, together).breaches
    assert {breach.plugin for breach in breaches} == {"supply-demand", "deadline", "manpower", "vehicle"}
    on_tables = windpm.check(windpm.write_tables(site, tmp_path / "tables"), together)
    assert on_tables.values == pytest.approx(windpm.check(site, together).values)
    assert {breach.plugin for breach in on_tables.breaches} == {breach.plugin for breach in breaches}


@pytest.fixture
def two_years(tmp_path):
    files = {
        "weather.csv": weather(2021, 2022, wave=lambda time: 3 if time.startswith("2022-06-02") else 1),
        "layout.csv": "id,deadline\nA,2027-06-02\n",
        "plan.csv": "turbine,start,end\nA,2027-06-01,2027-06-02\n",
    }
    return manifest(tmp_path, '[[constraint]]\nuse = "deadline"', files, weather_years=[2021, 2021], currency="EUR")


def test_the_command_prints_years_spread_and_deadlines(two_years):
    outcome = cli("replay", two_years, "--plan", two_years / "plan.csv", "--years", "2021-2022")
    lines = [line.split() for line in outcome.stdout.splitlines()]
    assert outcome.exit_code == 0
    assert ["2022", "600", "30,000", "2027-06-03", "1"] in lines
    assert ["mean", "480", "24,000"] in lines
    assert ["A", "2027-06-02", "50%"] in lines
    assert "overlap those planned on (2021)" in outcome.stderr


def test_the_command_gives_json(two_years):
    document = json.loads(cli("replay", two_years, "--plan", two_years / "plan.csv", "--json").stdout)
    assert (document["years"], document["overlap"]) == ([2022], [])
    assert document["energy_mwh"] == {"mean": 600, "p50": 600, "p90": 600}


def test_years_in_every_spelling(two_years):
    setup, plan = windpm.load(two_years), [("A", 1, 2)]
    for years in ("all", "2021 to 2022", (2021, 2022), range(2021, 2023)):
        assert windpm.replay(setup, plan, years=years).years == (2021, 2022)
    assert windpm.replay(setup, plan, years=2021).years == (2021,)
    for years, message in (("2020-2022", "the weather covers 2021 to 2022"), ("2022-2021", "the first and the last")):
        with pytest.raises(InputError, match=message):
            windpm.replay(setup, plan, years=years)


def test_a_farm_without_weather_cannot_be_replayed():
    with pytest.raises(InputError, match='use = "site"'):
        windpm.replay(windpm.example("gms21"), [])
