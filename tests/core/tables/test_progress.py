from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.building import small_farm
from support.progress import campaign_farm
from windpm_core import InputError
from windpm_core.tables import write_workbook
from windpm_core.tables.progress import read_progress
from windpm_core.tables.progress.rows import holds_progress

TODAY = date(2027, 6, 1)


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    return campaign_farm(tmp_path_factory.mktemp("site"))


@pytest.fixture
def read(farm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def reader(text, today=TODAY):
        (tmp_path / "p.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return read_progress("p.csv", farm, today)

    return reader


@pytest.mark.parametrize(
    "text",
    [
        "job,date|oil,2027-05-02|oil,2027-05-03|gear,2027-05-20|oil,2027-05-13",
        "year,job,date|2014,oil,2027-05-02|2014,oil,2027-05-03|2014,oil,2027-05-13|2014,gear,2027-05-20",
        "Shifts||Task;Shift date|oil;02/05/2027|oil;03/05/2027|oil;13/05/2027|gear;20/05/2027",
        "job,hours_left|oil,0|gear,24.5|paint,36",
        "job;Status;Remaining hours|oil;Completed;|gear;;24,5|paint;open;",
    ],
)
def test_each_form_gives_the_shifts_left(read, text):
    done = read(text)
    assert (done.shifts_left.tolist(), done.notes) == ([0, 3, 3, 3, 3], ())
    assert done.begun.tolist() == [True, False, True, False, False]
    assert np.flatnonzero(done.worked[0]).tolist() == ([121, 122, 132] if "date" in text else [])


@pytest.mark.parametrize("kind", [str, date.fromisoformat, pd.Timestamp, lambda day: pd.Timestamp(f"{day} 23:00-05")])
def test_a_frame_may_hold_any_kind_of_date(farm, kind):
    frame = pd.DataFrame({"job": ["oil", None, "oil"], "date": [kind("2027-05-02"), None, kind("2027-05-04")]})
    for each in (frame, frame.set_index("job")):
        assert np.argwhere(read_progress(each, farm, TODAY).worked).tolist() == [[0, 121], [0, 123]]


def test_frames_and_workbooks_may_mix_statuses_and_hours(farm, tmp_path):
    frame = pd.DataFrame({"job": ["oil", "gear"], "status": ["done", None], "hours_left": [np.nan, 12]})
    write_workbook(tmp_path / "p.xlsx", {"progress": (list(frame), [["oil", "done", ""], ["gear", "", 12]])})
    for source in (frame, tmp_path / "p.xlsx"):
        assert read_progress(source, farm, TODAY).shifts_left.tolist() == [0, 3, 1, 3, 3]


def test_no_rows_mean_that_nothing_has_begun(farm, read):
    frames = pd.DataFrame(), pd.DataFrame(columns=["job", "date"])
    for done in (read("job,date|"), *(read_progress(frame, farm, TODAY) for frame in frames)):
        assert (done.shifts_left.tolist(), done.begun.any()) == ([3, 3, 4, 3, 3], False)


def test_the_way_from_port_shortens_a_shift(tmp_path):
    farm = campaign_farm(tmp_path, vessel_speed_kn=10, constants={"distance_km": 18.52})
    frame = pd.DataFrame({"job": ["oil", "paint"], "hours_left": [10, 11]})
    assert read_progress(frame, farm, TODAY).shifts_left[:2].tolist() == [1, 2]


@pytest.mark.parametrize("text", ["job,date|", "job,date|grid,2027-06-10", "job,status|grid,under way"])
def test_an_appointment_is_held_whether_or_not_it_is_listed(read, text):
    done = read(text, date(2027, 6, 12))
    assert (done.shifts_left[4], done.worked[4].sum(), done.notes) == (1, 2, ())


@pytest.mark.parametrize(
    ("text", "left", "note"),
    [
        ("job,status|gear,in progress", 3, "only one shift is taken as worked"),
        ("job,hours_left|oil,0|gear,", 4, "and so taken as not begun: gear"),
        ("job,status|gear,cancelled", 4, "cancelled, but planned again"),
        ("job,date,status|gear,2027-05-02,done", 0, "done after fewer shifts than the job takes: gear"),
        ("job,date|gear,2027-04-30", 3, "worked before its release: gear"),
        ("job,date|gear,2027-05-02|test,2027-05-03", 3, "before the end of a job that it comes after: test"),
        ("job,date|oil,2027-03-31", 4, "without enough crews or vessels: oil"),
        ("job,date|oil,2027-05-02|gear,2027-05-02", 3, "without enough crews or vessels: oil, gear"),
        ("job,date|grid,2027-05-02", 4, "on other days than those of its appointment: grid"),
        ("job,hours_left,crew|gear,1,Ann", 1, "nothing reads 'crew'"),
    ],
)
def test_what_is_assumed_or_forgiven_gets_one_note(read, text, left, note):
    done = read(text)
    assert done.shifts_left[2] == left
    assert [note in each for each in done.notes] == [True]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("job,date|oill,2027-05-02", "row 2: unknown job 'oill'; did you mean 'oil'"),
        ("job,date|oil,2027-06-01", "row 2: oil has a shift on 2027-06-01, but the progress is that of the morning"),
        ("job,date|oil,2026-05-02", "row 2: oil has a shift on 2026-05-02, outside the horizon"),
        ("job,date|oil,2027-05-02|oil,2027-05-02", "row 3: oil already has a shift on 2027-05-02, in row 2"),
        ("job,date" + "".join(f"|oil,2027-05-0{day}" for day in "1234"), "row 5: oil takes only 3 shifts"),
        ("job,date|oil,2027-02-30", "row 2, column 'date': found '2027-02-30'"),
        ("job,date|oil,2027-05-02|paint,", "row 3, column 'date': found an empty cell"),
        ("job,hours_left|oil,-1", "row 2, column 'hours_left': found '-1'"),
        ("job,hours_left|oil,37", "row 2: oil has 37 hours left, more than its 3 shifts of 12 hours"),
        ("job,hours_left (days)|oil,1", "is in days; expected hours"),
        ("job,status,hours_left|oil,done,5", "row 2: oil is marked done, but has 5 hours left"),
        ("job,status,hours_left|oil,paused,0", "row 2: oil is marked paused, but has 0 hours left"),
        ("job,status,hours_left|oil,not started,5", "row 2: oil is marked not started, but has 5 hours left"),
        ("job,status,date|oil,not started,2027-05-02", "row 2: oil is marked not started, but has a shift's date"),
        ("job,status|oil,done|oil,open", "row 3: oil is already in row 2"),
        ("job,status|oil,soon", "row 2, column 'status': found 'soon'"),
        ("job,crew|oil,Ann", "has no column 'date', 'status' or 'hours_left'"),
        ("year,job,date|2010,oil,2027-05-02|2011,oil,2027-05-02", "2 replayed years, 2010 to 2011"),
    ],
)
def test_a_contradiction_is_refused_with_its_place(read, text, fault):
    with pytest.raises(InputError, match=r"^p\.csv") as error:
        read(text)
    assert [fault in each for each in error.value.faults] == [True]


def test_progress_takes_a_site_and_a_table(farm):
    with pytest.raises(InputError, match='only a farm with \\[farm\\] use = "site"'):
        read_progress(pd.DataFrame(), small_farm(2, 4, duration=1), TODAY)
    with pytest.raises(InputError, match="expected a file's path or a DataFrame"):
        read_progress([("oil", TODAY)], farm, TODAY)


@pytest.mark.parametrize(
    ("header", "expected"),
    [("job,date", True), ("turbine,status", True), ("job,start,status", False), ("job,first_day,date", False)],
)
def test_whatever_has_starts_is_a_plan(tmp_path, header, expected):
    (tmp_path / "p.csv").write_text(f"{header}\noil,2027-05-02\n")
    assert holds_progress(tmp_path / "p.csv") is expected


def test_the_sites_day_first_settles_an_ambiguous_date(farm, tmp_path):
    (file := tmp_path / "p.csv").write_text("job,date\noil,03/05/2027\n")
    days = [read_progress(file, farm, TODAY, day_first).worked[0].argmax() for day_first in (True, False)]
    assert days == [date(2027, *day).timetuple().tm_yday - 1 for day in ((5, 3), (3, 5))]
