"""The files and the terminal's table of a plan on a farm with a jobs table."""

import json
from xml.etree import ElementTree

import attrs
import numpy as np
import openpyxl
import pytest
from icalendar import Calendar

import windpm
from support import cli
from support.awkward import solved
from support.bundled import REPAIR, SERVICES, SWITCHGEAR, bundled_problem
from support.results import ShortReport
from windpm_core import Exporter, Farm, InputError, Outage, PluginError
from windpm_plugins.exporters.barred import barred
from windpm_plugins.exporters.kinds import kinds
from windpm_plugins.exporters.stops import saving, stops_of


@pytest.fixture(scope="module")
def result():
    """One plan, in which the repair was paused after period 1 and shares its second stop with two other jobs."""
    chosen = {"starts": np.array([[0, 3, 4, 3, 3]]), "worked": (Outage(REPAIR, 1, 1),)}
    return attrs.evolve(solved(bundled_problem()).only(1), **chosen)


@attrs.frozen
class ForTurbines(Exporter):
    name = "for-turbines"

    def write(self, result, path):
        (path / "turbines.txt").touch()


def test_tables_name_the_job_and_its_own_turbine(result, tmp_path):
    windpm.pick(result, out=tmp_path / "plan.csv")
    windpm.pick(result, out=tmp_path / "plan.xlsx")
    assert (tmp_path / "plan.csv").read_text(encoding="utf-8").splitlines() == [
        "job,turbine,start,end,first_day,last_day",
        "service-A,A,1,2,2027-03-01,2027-03-14",
        "service-B,B,4,4,2027-03-22,2027-03-28",
        "service-C,C,5,5,2027-03-29,2027-04-04",
        "</script><b>,B,1,1,2027-03-01,2027-03-07",
        "</script><b>,B,4,6,2027-03-22,2027-04-11",
        "'=1+1,,4,4,2027-03-22,2027-03-28",
    ]
    *_, last = openpyxl.load_workbook(tmp_path / "plan.xlsx")["plan"].rows
    assert [cell.value for cell in last[:4]] == [SWITCHGEAR, None, 4, 4] and last[0].data_type == "s"


def test_the_terminal_shows_the_job(result, tmp_path):
    windpm.save(result, tmp_path, exporters=[ShortReport()])
    lines = cli("pick", tmp_path).stdout.splitlines()
    assert [line.split()[:4] for line in lines[1:3]] == [
        ["job", "turbine", "start", "end"],
        ["service-A", "A", "1", "2"],
    ]
    plan = json.loads(cli("pick", tmp_path, "--json").stdout)["plan"]
    assert plan[-1] == {"job": SWITCHGEAR, "turbine": "", "start": 4, "end": 4}


def test_each_job_keeps_its_event_and_a_worked_piece_gets_another(result, tmp_path):
    def events(result):
        windpm.pick(result, out=tmp_path / "plan.ics")
        return {str(each["uid"]): each for each in Calendar.from_ical((tmp_path / "plan.ics").read_bytes()).events}

    before, after = events(attrs.evolve(result, worked=(), starts=result.starts // 2)), events(result)
    assert [event["location"] for event in before.values()] == [*SERVICES, REPAIR, SWITCHGEAR]
    assert all(after[uid]["location"] == event["location"] for uid, event in before.items())
    (piece,) = (after[uid] for uid in after.keys() - before.keys())
    assert (piece["location"], piece.start) == (REPAIR, result.farm.dates[0])
    *_, last = after.values()
    assert (last["summary"], last["description"]) == ("=1+1: maintenance of B, C", "B, C are down in period 4.")


def test_a_chart_names_the_kinds_and_the_saving(result, tmp_path):
    windpm.pick(result, out=tmp_path / "plan.svg")
    texts = {text.text for text in ElementTree.parse(tmp_path / "plan.svg").iterfind(".//{*}text")}
    assert {"service", REPAIR, SWITCHGEAR, "Shared stop", "Done before a pause", *"ABC"} <= texts
    assert "Jobs share 1 of the 5 turbine stops. That saves 2 stops and 2 turbine-periods of downtime." in texts


def test_only_outages_that_overlap_share_a_stop(result):
    chain = [(SERVICES[1], 1, 2), (REPAIR, 2, 4), (SWITCHGEAR, 4, 4)]
    first, second = stops_of(result.farm, chain)
    assert (first.start, first.end, first.lanes) == (1, 4, [[chain[0], chain[2]], [chain[1]]])
    assert (second.turbine, second.lanes) == (2, [[chain[2]]])
    assert saving(stops_of(result.farm, [(SERVICES[1], 1, 1), (REPAIR, 2, 3)])) == "No two jobs share a stop."


def test_kinds_drop_the_turbines_name_and_the_rarest_share_a_colour():
    names = ["lift-T1", "T1 lift", "T1", "T10 check", *"abcde"]
    farm = Farm(["T1"], 1, job_table={"job": names, "turbine": ["T1"] * 9}, constants={"duration": 1})
    found = [(kind.label, kind.jobs) for kind in kinds(farm)]
    assert found[:3] == [("lift", [0, 1]), ("Outage", [2]), ("T10 check", [3])]
    assert found[6:] == [("Other jobs", [7, 8])]


def test_one_jobs_deadline_shades_its_turbine_only_in_part(result):
    (late,) = barred(result)
    assert (late.own.tolist(), late.partly.tolist()) == ([], [[1, 5, 6]])
    assert (late.by_job.tolist(), late.due.tolist()) == ([[3, 5, 6]], [[3, 5]])


def test_an_exporter_for_turbines_is_refused_by_name(result, tmp_path, monkeypatch):
    with pytest.raises(PluginError, match=r"(?s)'for-turbines' was written for one job per turbine.*is saved"):
        windpm.save(result, tmp_path, exporters=[ShortReport(), ForTurbines()])
    assert windpm.open_result(tmp_path).plan(1) == result.plan(1)
    monkeypatch.setattr("windpm_plugins.exporters.plan_csv.PlanCsv.takes_jobs", False)
    with pytest.raises(InputError, match="the exporter 'csv' was written for one job per turbine"):
        windpm.pick(result, out=tmp_path / "plan.csv")
    assert not {"turbines.txt", "plan.csv"} & {file.name for file in tmp_path.iterdir()}
