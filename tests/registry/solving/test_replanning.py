"""The plan so far: its statuses, its edits, and what the user is told about it."""

import csv
from datetime import date

import openpyxl
import pytest

import windpm
from support import cli
from support.awkward import Everything, solved
from support.building import small_problem
from windpm_core import Farm, InputError

DAYS = [date(2027, 6, day) for day in range(1, 11)]
FARM = Farm("ABC", 10, constants={"duration": 3}, period_columns={"cost": range(10)}, dates=DAYS)
PROBLEM = small_problem(FARM, ["cost"], ["necessity", "duration"])


@pytest.fixture
def replan(tmp_path):
    def from_period_5(rows, header="turbine,start,end,status"):
        (tmp_path / "plan.csv").write_text("\n".join([header, *rows.split("|")]))
        result = windpm.replan(PROBLEM, tmp_path / "plan.csv", 5, optimizer=Everything())
        return result.plan(1)[0][1:], "\n".join(result.notes)

    return from_period_5


@pytest.mark.parametrize(
    ("rows", "span", "count"),
    [
        ("A,1,3,Complete|B,4,6,In-Progress|C,8,10,planned", (1, 3), "1 done, 1 under way, 1 to plan"),
        ("A,1,3,|B,4,6,|C,8,10,", (1, 3), "1 done, 1 under way, 1 to plan"),
        ("A,2,2,100%|B,8,10,0%", (2, 2), "1 done, 0 under way, 2 to plan"),
        ("A,3,5,done", (3, 5), "1 done, 0 under way, 2 to plan"),
        ("A,5,9,underway", (5, 9), "0 done, 1 under way, 2 to plan"),
        ("A,4,,started", (4, 6), "0 done, 1 under way, 2 to plan"),
    ],
)
def test_jobs_are_counted_and_a_sound_plan_gets_no_other_note(replan, rows, span, count):
    assert replan(rows) == (span, f"from period 5: {count}")


@pytest.mark.parametrize(
    ("rows", "span", "note"),
    [
        ("A,1,3,not_started", (5, 7), "not started, and so planned again: A"),
        ("A,3,5,Scheduled", (5, 7), "not started, and so planned again: A"),
        ("A,6,8,cancelled|A,1,3,done", (1, 3), "1 done"),
        ("A,1,2,planned|A,,,", (5, 7), "0 done"),
        ("A,1,3,Canceled", (5, 7), "cancelled, and so left out: A"),
        ("A,,,|B,TBD,tbd,planned", (5, 7), "without dates, and so still to plan: A, B"),
        ("A,8,10,ask Kim", (5, 7), "row 2, column 'status': unknown status 'ask Kim'"),
        ("A,1,3,|B,1,3,done", (1, 3), "without a status, and taken to have gone as their dates say: A"),
        ("A,1,2,", (1, 2), "shorter than the work takes: A (2 of 3 periods)"),
        ("A,4,5,ongoing", (4, 5), "shorter than the work takes: A (2 of 3 periods)"),
    ],
)
def test_what_is_assumed_is_named(replan, rows, span, note):
    found, notes = replan(rows)
    assert (found, note in notes) == (span, True), notes


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("A,1,3,done|A,,,not started", "row 2: A has begun and row 3 has no dates, but nothing is left of it"),
        ("A,3,5,done|A,8,8,", "further outage in period 8, but nothing is left of it after 3 periods of work"),
        ("A,TBD,TBD,|A,4,5,", "row 3: A is under way until period 5, but row 2 has no dates; mark it 'paused'"),
        ("A,1,3,paused|A,3,5,under way", "row 3: A begins again in period 3, but its outage from period 1 lasts"),
        ("A,6,7,paused", "A is marked paused, but it starts in period 6"),
        ("A,,,paused", "row 2, column 'start': found an empty cell; expected the periods in which the paused job"),
        ("A,1,3,99.5%", "A is still under way"),
        ("A,1,3,101%", "its status is unknown"),
        ("A,1,3,On hold", "row 2: A is paused, but nothing is left of it"),
        ("A,1,3,in progress", "A is still under way in period 5, but was to end in period 3"),
        ("A,1,3,60 %", "A is still under way"),
        ("A,6,8,in progress", "A is marked under way, but it starts in period 6"),
        ("A,4,6,done", "A is marked done, but it ends in period 6"),
        ("A,1,3,done?", "its status is unknown"),
        ("A,,,done", "column 'start': found an empty cell; expected a start"),
        ("A,,3,", "column 'start': found an empty cell; expected a start"),
        ("A,1,,done", "column 'end': found an empty cell"),
    ],
)
def test_a_plan_that_would_lose_work_or_contradicts_itself_is_refused(replan, rows, fault):
    with pytest.raises(InputError, match=fault):
        replan(rows)


@pytest.mark.parametrize(
    "heading", ["Actual end", "ActualFinish", "End (revised)", "% complete", "Stauts", "days_left"]
)
def test_a_column_on_how_the_work_went_is_named_if_it_is_not_read(replan, heading):
    assert f"nothing reads '{heading}';" in replan("A,1,3,x,x,y", f"turbine,start,end,{heading},vendor,weekend")[1]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Remarks", "Not started"),
        ("TaskState", "open"),
        ("Auftragsstatus", "offen"),
        ("% complete", "0"),
        ("", "to do"),
    ],
)
def test_the_status_column_is_known_by_its_cells(replan, heading, cell):
    span, notes = replan(f"A,1,3,{cell},x|B,1,3,,y", f"turbine,start,end,{heading},crew")
    assert (span, "is read as the jobs' status" in notes, "1 done" in notes) == ((5, 7), True, True)


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("note", "A,1,3,not started|B,8,10,ask Kim"),
        ("note", "A,4,6,crew hasn't started yet"),
        ("note", "A,1,3,gearbox not finished"),
        ("status,note", "A,1,3,done,On hold"),
        ("state,progress", "A,4,6,active,0%"),
        ("stage,permit status", "A,1,3,planned,approved"),
        ("Done?", "A,1,3,no"),
        ("Completed (Y/N)", "A,1,3,N"),
        ("status,note", "A,1,3,closed,never started: no vessel"),
        ("Started", "A,4,6,FALSE"),
        ("Cancelled", "A,1,3,x"),
    ],
)
def test_a_job_is_not_held_fixed_against_another_cell_of_its_row(replan, headings, rows):
    with pytest.raises(InputError, match=r"row 2: A would be taken as (done|under way), but the column '.*' says"):
        replan(rows, f"turbine,start,end,{headings}")


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("kind,permit,derating", "A,3,5,scheduled,approved,0%"),
        ("status,note,report", "A,3,5,done,flight cancelled so went by boat,in progress"),
        ("note", "A,3,5,|B,8,10,not started as the crane is late"),
        ("Done?", "A,3,5,no"),
    ],
)
def test_other_cells_that_contradict_nothing_change_nothing(replan, headings, rows):
    span, notes = replan(rows, f"turbine,start,end,{headings}")
    assert (span, "jobs' status" in notes) == ((3, 5), False)


def test_an_event_whose_title_says_not_started_is_not_taken_as_done(tmp_path):
    event = "BEGIN:VEVENT\nLOCATION:A\nSUMMARY:Service (not started)\nDTSTART;VALUE=DATE:20270601\nEND:VEVENT"
    (tmp_path / "plan.ics").write_text(f"BEGIN:VCALENDAR\n{event}\nEND:VCALENDAR\n")
    with pytest.raises(InputError, match="event 1: A would be taken as done, but its SUMMARY says"):
        windpm.replan(PROBLEM, tmp_path / "plan.ics", 5)


def test_a_workbooks_shares_are_statuses_and_its_other_sheets_are_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "plan"
    book.active.append(["turbine", "start", "end", "progress"])
    book.active.append(["A", 4, 6, 2 / 3])
    book.active["D2"].number_format = "0%"
    book.create_sheet("Log").append(["A is late"])
    book.save(tmp_path / "plan.xlsx")
    assert windpm.replan(PROBLEM, tmp_path / "plan.xlsx", 5, optimizer=Everything()).notes == (
        "plan.xlsx: nothing reads the sheet Log",
        "from period 5: 0 done, 1 under way, 2 to plan",
    )


def test_a_blank_job_beside_durations(replan):
    assert replan("A,1,4|B,,", "turbine,start,duration")[0] == replan("A,1,4|B,,")[0] == (1, 4)


@pytest.fixture(scope="module")
def result():
    return solved(PROBLEM)


def edited(result, file, rows=1, **cells):
    """Pick the plan, in which every job is in periods 1 to 3, and change cells of its first rows."""
    windpm.pick(result, out=file)
    if file.suffix == ".xlsx":
        book = openpyxl.load_workbook(file)
        for heading, *column in book["plan"].columns:
            for cell in column[:rows]:
                cell.value = cells.get(heading.value, cell.value)
        book.save(file)
    else:
        header, *body = csv.reader(file.read_text().splitlines())
        body[:rows] = [(dict(zip(header, row, strict=True)) | cells).values() for row in body[:rows]]
        with file.open("w", newline="") as stream:
            csv.writer(stream).writerows([header, *body])
    return windpm.check(PROBLEM, file)


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
@pytest.mark.parametrize(
    ("cells", "span", "note"),
    [
        ({"first_day": DAYS[4], "last_day": DAYS[6]}, [(5, 7)], "of A differ; the dates are used"),
        ({"last_day": DAYS[4]}, [(1, 5)], "of A differ; the dates are used"),
        ({"end": 5}, [(1, 5)], "of A differ; the periods are used"),
        ({"first_day": None, "last_day": None}, [], "still to plan: A"),
        ({"start": 2, "end": 6, "first_day": None, "last_day": None}, [(2, 6)], "the periods are used"),
        ({"start": None, "end": None, "last_day": DAYS[3]}, [(1, 4)], "the dates are used"),
        ({"end": 4, "last_day": DAYS[3]}, [(1, 4)], ""),
        ({"end": 4, "last_day": None}, [(1, 4)], ""),
        ({"end": None, "last_day": DAYS[3]}, [(1, 4)], ""),
        ({"rows": 3, "first_day": "TBD", "last_day": "TBD"}, [], "still to plan: A, B, C"),
        ({"rows": 3, "end": 4, "first_day": None, "last_day": None}, [(1, 4)], "the periods are used"),
    ],
)
def test_a_picked_plan_is_edited_by_its_dates_or_its_periods(result, tmp_path, name, cells, span, note):
    verdict = edited(result, tmp_path / name, **cells)
    assert [outage[1:] for outage in verdict.plan if outage.turbine == "A"] == span
    assert note in " ".join(verdict.notes) if note else not verdict.notes


def test_only_a_workbook_shows_that_a_job_was_moved_by_its_periods(result, tmp_path):
    assert edited(result, tmp_path / "plan.xlsx", start=4, end=6).plan[0] == ("A", 4, 6)
    assert "still to plan: A" in edited(result, tmp_path / "plan.xlsx", start=None, end=None).notes[1]
    assert "cannot show which you edited" in edited(result, tmp_path / "plan.csv", start=4, end=6).notes[0]


def test_a_workbook_shows_that_all_dates_were_emptied(result, tmp_path):
    assert not edited(result, tmp_path / "plan.xlsx", rows=3, first_day=None, last_day=None).plan


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
@pytest.mark.parametrize(("column", "fault"), [("last_day", "has no last day"), ("first_day", "an end but no start")])
def test_one_emptied_date_is_not_filled_from_the_old_periods(result, tmp_path, name, column, fault):
    with pytest.raises(InputError, match=f"row 2: .*{fault}"):
        edited(result, tmp_path / name, **{column: None})


def test_edits_that_disagree_are_refused(result, tmp_path):
    with pytest.raises(InputError, match="row 2: both the periods and the dates of A were edited"):
        edited(result, tmp_path / "plan.xlsx", end=4, last_day=DAYS[5])
    with pytest.raises(InputError, match="row 2: starts in period 6 and ends in period 3"):
        edited(result, tmp_path / "plan.xlsx", first_day=DAYS[5])


@pytest.fixture
def farm(tmp_path):
    (tmp_path / "turbines.csv").write_text("turbine,duration,planned_start\nA,1,2\nB,1,3\n")
    (tmp_path / "periods.csv").write_text("period\n1\n2\n3\n")
    (tmp_path / "plan.csv").write_text("turbine,start,end,actual end\nA,1,1,2\nB,3,3,\n")
    (tmp_path / "windpm.toml").write_text(
        'objective = [{ use = "changes" }]\n[farm]\nturbines = "turbines.csv"\nperiods = "periods.csv"'
    )
    return tmp_path


def test_changes_are_counted_from_the_farms_own_starts_except_in_a_replan(farm):
    plan = farm / "plan.csv"
    assert windpm.check(farm, plan).values == solved(farm, baseline=plan).baseline.values == {"changes": 1}
    result = windpm.replan(farm, plan, 2, optimizer=Everything())
    assert (result.values(1), "not from the farm's own 'planned_start'" in result.notes[-1]) == ({"changes": 0}, True)
    (farm / "turbines.csv").write_text("turbine,duration\nA,1\nB,1\n")
    assert windpm.check(farm, plan).values == {"changes": 0}


def test_a_note_on_the_plan_reaches_the_user_once(farm):
    plan = farm / "plan.csv"
    outcomes = (
        windpm.check(farm, plan),
        solved(farm, baseline=plan),
        windpm.replan(farm, plan, 2, optimizer=Everything()),
    )
    for said in (*(" ".join(each.notes) for each in outcomes), cli("check", farm, "--plan", plan).stderr):
        assert said.count("nothing reads 'actual end'") == 1
