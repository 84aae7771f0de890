"""A campaign from its manifest to a problem, and written out as tables again."""

import json

import numpy as np
import pytest
import tomli_w

import windpm
from support import cli
from support.sites import KEYS, weather, write_site

JOBS = """job,turbine,type,release,deadline,start,stops
service,each,service,2027-04-03,2027-04-20,,
blade,A,blade,,,,
grid,,grid,,,2027-04-10,all
"""
FARM = {key: value for key, value in KEYS.items() if key not in ("teams", "service_hours")} | {
    "use": "site",
    "jobs": "jobs.csv",
    "resources": {
        "boat": {"count": 1, "serves": 2, "from": "2027-04-01", "to": "2027-04-30", "day_rate": 5},
        "ropes": {"count": 1, "to": "2027-04-15"},
    },
    "job_types": {
        "service": {"hours": 36, "uses": ["boat"]},
        "blade": {"hours": 24, "uses": ["boat", "ropes"], "max_wave_m": 0.5},
        "grid": {"hours": 24},
    },
}
CALM = {"weather.csv": weather(wave=lambda time: 1 if "-04-01" in time else 0.2)}


def loaded(folder, rules=(), objective="lost-revenue", **keys):
    write_site(folder, {"jobs.csv": JOBS} | CALM)
    farm = {key: value for key, value in (FARM | keys).items() if value is not None}
    manifest = {"farm": farm, "objective": [{"use": objective}], "constraint": [{"use": rule} for rule in rules]}
    (folder / "windpm.toml").write_text(tomli_w.dumps(manifest))
    return windpm.load(folder)


def notes(setup):
    return [note for note in (*setup.notes, *setup.problem.notes) if "only 1 year" not in note]


def test_dates_hold_whether_or_not_their_constraints_are_listed(tmp_path):
    bare, with_rules = loaded(tmp_path), loaded(tmp_path, ["release", "deadline"])
    assert np.flatnonzero(bare.problem.allowed[0]).tolist() == list(range(92, 108))
    assert (bare.problem.allowed == with_rules.problem.allowed).all()
    assert notes(bare) == notes(with_rules) == []


def test_waves_are_read_if_only_a_type_limits_them(tmp_path):
    past = loaded(tmp_path, max_wave_m=None).problem.farm.history.weather
    assert past.workable[past.weather_class[[0, 2]], 0, 90].tolist() == [1, 0]


def test_a_day_rate_that_may_be_paid_twice_gets_a_note(tmp_path):
    assert "'vessel_day_rate' is paid on top of" in notes(loaded(tmp_path, objective="cost", vessel_day_rate=9))[0]


def test_written_tables_keep_the_dates_and_name_what_they_lose(tmp_path):
    setup = loaded(tmp_path)
    document = json.loads(cli("check", tmp_path, "--write", tmp_path / "out", "--json").stdout)
    lost = "the written tables keep the dates of ropes, but not the counts, so a plan may overbook them"
    assert lost in document["notes"]
    assert (tmp_path / "out" / "windpm.toml").read_text().startswith(f"# {lost}\n")
    written = windpm.load(tmp_path / "out")
    starts = np.column_stack([np.random.default_rng(1).integers(88, 112, (400, 3)), np.repeat([99, 100], [380, 20])])
    ours, theirs = (each.problem.evaluate(starts) for each in (setup, written))
    assert theirs.values == pytest.approx(ours.values)
    assert (theirs.violation == 0).tolist() == (ours.violation == 0).tolist()
    assert (ours.violation == 0).any()
    assert notes(written) == []


def test_the_copied_example_stands_alone(tmp_path):
    text = windpm.init(tmp_path, "campaign").read_text()
    assert "../" not in text
    for name in ("weather.csv.gz", "curve.csv", "WOMBAT-LICENSE", "WOMBAT-NOTICE"):
        assert name in text
        assert (tmp_path / name).read_bytes() == (windpm.example("site").parent / name).read_bytes()
