import json
from datetime import date
from xml.etree import ElementTree

import openpyxl
import pytest
from icalendar import Calendar

import windpm
from support import cli
from support.awkward import NAMES, Everything, awkward_manifest, solved
from support.building import small_farm, small_problem
from windpm_core import Farm, InputError
from windpm_core.tables.plans.calendars import read_calendar
from windpm_plugins.exporters.barred import barred

DAYS = (date(2027, 6, 1), date(2027, 6, 2))


@pytest.fixture(scope="module")
def manifest(tmp_path_factory):
    return awkward_manifest(tmp_path_factory.mktemp("awkward"))


@pytest.fixture(scope="module")
def result(manifest):
    return solved(manifest)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.ics", "PLAN.CSV"])
def test_a_picked_plan_comes_back_unchanged_through_check(manifest, result, tmp_path, name):
    choice = windpm.pick(result, out=tmp_path / name)
    assert list(windpm.check(manifest, tmp_path / name).plan) == choice.plan
    checked = cli("check", manifest, "--plan", tmp_path / name, "--json")
    assert checked.exit_code == 0
    assert json.loads(checked.stdout)["values"] == pytest.approx(choice.values)


def test_no_name_is_a_formula(result, tmp_path):
    windpm.pick(result, out=tmp_path / "plan.csv")
    windpm.pick(result, out=tmp_path / "plan.xlsx")
    lines = (tmp_path / "plan.csv").read_text(encoding="utf-8").splitlines()
    assert lines[0] == "turbine,start,end,first_day,last_day"
    assert lines[2].startswith("'=1+1,")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["plan"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]


def events_of(result, solution, file):
    windpm.pick(result, solution=solution, out=file)
    return Calendar.from_ical(file.read_bytes()).walk("VEVENT")


def test_events_last_whole_days_and_keep_their_identity(result, tmp_path):
    events = events_of(result, 1, tmp_path / "plan.ics")
    assert [event["summary"] for event in events] == [f"Maintenance: {name}" for name in NAMES]
    assert [(event.end - event.start).days for event in events] == [14, 7, 7, 14]
    assert events[0].start == result.farm.dates[result.starts[0, 0]]
    assert type(events[0].start) is date
    uids = [event["uid"] for event in events]
    assert len(set(uids)) == 4
    assert [event["uid"] for event in events_of(result, 2, tmp_path / "other.ics")] == uids


def test_a_later_export_is_a_later_revision(result, tmp_path):
    first, second = (events_of(result, solution, tmp_path / "plan.ics")[0]["sequence"] for solution in (2, 1))
    assert 0 < first < second < 2**31


def test_a_farm_keeps_its_uids_through_edits_and_replans_and_shares_them_with_no_other(tmp_path):
    def uids(result):
        return {event["uid"] for event in events_of(result, 1, tmp_path / "plan.ics")}

    for name in ("east", "west"):
        (tmp_path / name / "farm").mkdir(parents=True)
    east, west = (awkward_manifest(tmp_path / name / "farm") for name in ("east", "west"))
    first = solved(east)
    assert not uids(first) & uids(solved(west))
    windpm.save(first, tmp_path / "result")
    assert uids(tmp_path / "result") == uids(first)
    assert "east" not in first.farm_id
    east.write_text(east.read_text().replace("12.5", "99"))
    assert uids(windpm.replan(east.parent, first.plan(1), 3, optimizer=Everything())) == uids(first)


def test_farms_without_a_manifest_are_told_apart_by_their_data(tmp_path):
    def uid(result):
        return events_of(result, 1, tmp_path / "plan.ics")[0]["uid"]

    cheap, dear = (small_problem(Farm("A", 2, constants={"duration": 1, "cost": c}, dates=DAYS)) for c in (1, 2))
    assert uid(solved(dear)) != uid(solved(cheap))
    assert uid(windpm.replan(cheap, [("A", 1, 2)], 2, optimizer=Everything())) == uid(solved(cheap))


def test_backslashes_in_names_survive_a_calendar(tmp_path):
    farm = Farm(["B\\N2", "B\\n2", "C\\", "D\\,%2C", "é" * 90], 2, constants={"duration": 2, "cost": 1}, dates=DAYS)
    choice = windpm.pick(solved(small_problem(farm)), out=tmp_path / "plan.ics")
    assert read_calendar(tmp_path / "plan.ics", farm) == choice.plan


def calendar(*lines):
    return "\r\n".join(["BEGIN:VCALENDAR", "BEGIN:VEVENT", *lines, "END:VEVENT", "END:VCALENDAR"])


def test_an_event_with_times_covers_its_periods(result, tmp_path):
    (tmp_path / "plan.ics").write_text(calendar("LOCATION:=1+1", "DTSTART:20270309T080000", "DTEND:20270315T120000"))
    assert read_calendar(tmp_path / "plan.ics", result.farm) == [("=1+1", 2, 3)]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("turbine,start", "cannot be read as a calendar"),
        (calendar("DTSTART:20270309"), "event 1: .* location"),
        (calendar("LOCATION:=1+2", "DTSTART:20270309"), "event 1: unknown turbine"),
        (calendar("LOCATION:=1+1", "DTSTART:20260309"), "event 1: 2026-03-09 is outside the horizon"),
        (calendar("LOCATION:=1+1", "DTSTART:20270319", "DTEND:20270309"), "event 1: .*before"),
        (calendar("LOCATION:=1+1", "DTSTART:soon"), "plan.ics"),
        (calendar("LOCATION:=1+1"), "event 1"),
    ],
)
def test_a_bad_calendar_is_refused(result, tmp_path, text, fault):
    (tmp_path / "plan.ics").write_text(text)
    with pytest.raises(InputError, match=fault):
        read_calendar(tmp_path / "plan.ics", result.farm)


def test_a_calendar_needs_dates_and_a_refusal_spares_the_former_file(tmp_path):
    (tmp_path / "plan.ics").write_text("former")
    with pytest.raises(InputError, match="no dates"):
        windpm.pick(solved(small_problem(small_farm(2, 2, cost=1))), out=tmp_path / "plan.ics")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.ics", "former")]


def test_a_chart_holds_the_names_as_text(result, tmp_path):
    windpm.pick(result, out=tmp_path / "plan.svg")
    texts = {text.text for text in ElementTree.parse(tmp_path / "plan.svg").iterfind(".//{*}text")}
    assert {*NAMES, "Closed (weather)", "Too late (deadline)"} <= texts


def test_an_undated_plan_as_a_picture(tmp_path):
    windpm.pick(solved(small_problem(small_farm(2, 2, cost=1))), out=tmp_path / "plan.png")
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_barred_stretches(result):
    closed, late = barred(result)
    assert (closed.shared.tolist(), closed.own.tolist(), closed.due.tolist()) == ([[0, 1]], [], [])
    assert (late.shared.tolist(), late.own.tolist(), late.due.tolist()) == ([], [[1, 6, 8]], [[1, 6]])
