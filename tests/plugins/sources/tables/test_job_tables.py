"""A jobs table in a file: reading it, refusing it, naming what is unused, and writing it again."""

import csv

import attrs
import numpy as np
import pytest
import tomli_w

import windpm
from support import cli
from windpm.solving.provenance import with_provenance
from windpm_core import InputError
from windpm_core.tables import write_workbook

TURBINES = "WTG,duration,cost,String No.\nA,1,10,1\nB,2,20,2\n007,1,30,2\n"
PERIODS = "date\n2027-05-03\n2027-05-10\n2027-05-17\n2027-05-24\n"
EACH = "job,turbine\nservice,each\n"


def loaded(folder, jobs, turbines=TURBINES, rules=(), files=(), objective="cost", **keys):
    for name, text in ({"t.csv": turbines, "p.csv": PERIODS, "jobs.csv": jobs} | dict(files)).items():
        (folder / name).write_text(text, encoding="utf-8")
    farm = keys if "workbook" in keys else {"turbines": "t.csv", "periods": "p.csv", "jobs": "jobs.csv"} | keys
    manifest = {"farm": farm, "objective": [{"use": objective}], "constraint": [{"use": rule} for rule in rules]}
    (folder / "windpm.toml").write_text(tomli_w.dumps(manifest))
    return windpm.load(folder)


def test_jobs_have_the_spellings_of_turbines_and_take_their_values(tmp_path):
    jobs = """Work for 2027

Task;WTG;Duration (days);Predecessors;Cost (kEUR);Due date
01;each;;-;;
1;007;14;01;1,5;23.05.2027
2;B;7;"1; 01-A";;3
"""
    setup = loaded(tmp_path, jobs, rules=["deadline"])
    farm = setup.problem.farm
    assert farm.jobs == ("01-A", "01-B", "01-007", "1", "2")
    assert (farm.duration[:, 0].tolist(), farm.per_job("cost").tolist()) == ([1, 2, 1, 2, 1], [10, 20, 30, 1500, 20])
    assert farm.per_job("deadline", 4).tolist() == [4, 4, 4, 3, 3]
    assert (farm.work.after.tolist(), farm.row_of(3)) == ([[2, 3], [3, 4], [0, 4]], f"{tmp_path / 'jobs.csv'}, row 5")
    assert "jobs.csv" in setup.inputs


@pytest.mark.parametrize("turbines", ["turbine\nA\nB\n", "turbine,duration,cost\nA,,\nB,,\n"])
def test_the_turbines_may_lack_what_the_jobs_give(tmp_path, turbines):
    farm = loaded(tmp_path, "job,turbine,duration,cost\na,each,2,5\n", turbines).problem.farm
    assert (farm.duration[:, 0].tolist(), farm.per_job("cost").tolist()) == ([2, 2], [5, 5])


def test_an_empty_flag_takes_the_value_from_elsewhere_or_else_means_no(tmp_path):
    jobs = "job,turbine,closed\na,A,x\nb,B,\n"
    closed = {"p.csv": "period,closed\n1,no\n2,yes\n"}
    for files, expected in ((closed, [0, 1]), ({}, [0, 0, 0, 0])):
        assert (
            loaded(tmp_path, jobs, rules=["weather"], files=files).problem.farm.matrix("closed")[1].tolist() == expected
        )


@pytest.mark.parametrize(
    ("heading", "cells", "stops"),
    [
        ("String No.", ["1", "2", "2"], "string no = 2"),
        ("Voltage (kV)", ["33", "66.0", "66.0"], "Voltage (kV)=66"),
        ("Feeder", ["1.1", "1.10", "1.10"], "Feeder=1.10"),
        ("Feeder", ["1,5", "2,5", "2,5"], "Feeder=2,5"),
        ("Cable (A);Cable (B)", ["x;x", "x;y", "y;y"], "Cable (B)=y"),
        ("Due date", ["2027-05-09", "2027-05-30", "2027-05-30"], "Due date=2027-05-30"),
    ],
)
def test_stops_is_written_as_in_the_turbines_table(tmp_path, heading, cells, stops):
    turbines = f"id;{heading}\n" + "".join(f"{name};{cell}\n" for name, cell in zip("ABC", cells, strict=True))
    jobs = f"job;id;stops;duration;cost;deadline\ngrid;;{stops};1;1;4\none;;id=A;1;1;4\n"
    setup = loaded(tmp_path, jobs, turbines, ["deadline"])
    for each in (setup, windpm.load(windpm.write_tables(setup, tmp_path / "out"))):
        assert [jobs.tolist() for jobs in each.problem.farm.stops.members] == [[1], [0], [0]]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("b,07,,,,", "row 3: unknown turbine '07'; did you mean '007'?"),
        ("b,A,,servise,,", "row 3: 'after' names the unknown job 'servise'; did you mean 'service'?"),
        ("b,A,,,strng no=1,", "row 3: 'stops' is 'strng no=1': the turbines table has an unknown column"),
        ("b,A,,,String No.=3,", "row 3: 'stops' is 'string_no=3': no turbine has that value; 'string_no' holds 1, 2"),
        ("b,A,,,B,", "row 3: 'stops' is 'B': expected 'all', or a column"),
        ("b,A,,c,,\nc,A,,b,,", "row 3: 'after' runs in a circle: b after c after b"),
        ("service-A,B,,,,", "row 3: there is already a job called service-A"),
        ("b,A,5,,,", "row 3: b cannot fit: it takes 5 periods, and the horizon has 4"),
        ("b,,1,,,", "row 3: b stops no turbine"),
        ("b,,,,all,1", "row 3: 'duration' of b is empty"),
        (",A,,,,", "row 3, column 'job': found an empty cell; expected a name"),
        ("b,#N/A,,,,", "row 3, column 'turbine': found '#N/A'"),
        ("b,A,1.5,,,", "row 3, column 'duration': found '1.5'; expected a whole number of periods"),
        ("b,A,,,,much", "row 3, column 'cost': found 'much'"),
        (f"{'b' * 201},A,,,,", "expected at most 200 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_an_error_names_its_row(tmp_path, row, fault):
    with pytest.raises(InputError) as raised:
        loaded(tmp_path, f"job,turbine,duration,after,stops,cost\nservice,each,,,,\n{row}\n")
    assert [fault in each and each.startswith(str(tmp_path / "jobs.csv")) for each in raised.value.faults] == [True]


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ({"jobs": "job,turbine\n"}, "jobs.csv: has no jobs under its header"),
        ({"jobs": "job,turbin\na,A\n"}, "has no column 'turbine'; is 'turbin' meant to be it?"),
        ({"jobs": "job,turbine,cost\na,A,\n", "turbines": "id,duration\nA,1\n"}, "t.csv gives none for A"),
        ({"jobs": EACH, "turbines": "id,duration,cost\nA,1,1\nA,2,1\n"}, 'with jobs = "jobs.csv" in'),
        ({"jobs": "job,turbine,cost (USD)\na,A,1\n", "turbines": "id,duration,cost (EUR)\nA,1,1\n"}, "one currency"),
        ({"jobs": "job,turbine,cost\na,A,1\n", "job_matrices": {"cost": "p.csv"}}, "jobs table too; keep one"),
        (
            {"jobs": "job,turbine,power_mw\na,A,1\n", "objective": "lost-revenue", "constants": {"price": 1}},
            "'power_mw' belongs to a turbine and not to a job",
        ),
    ],
)
def test_a_table_is_refused_with_its_cause(tmp_path, given, fault):
    with pytest.raises(InputError) as raised:
        loaded(tmp_path, **given)
    assert fault in str(raised.value)


@pytest.mark.parametrize(
    ("sheet", "ignore", "jobs", "notes"),
    [
        ("job,turbine\n7,A\n8,A", [], ("7", "8"), 0),
        ("job,turbine\n7,A", ["Jobs"], ("A",), 0),
        ("name,job\nAnna,electrician", [], ("A",), 1),
        ("", [], ("A",), 1),
    ],
)
def test_a_sheet_called_jobs_is_read_only_if_it_is_a_jobs_table(tmp_path, sheet, ignore, jobs, notes):
    header, *rows = list(csv.reader(sheet.splitlines())) or [[]]
    sheets = {"turbines": (["id", "duration", "cost"], [["A", 1, 1]]), "periods": (["period"], [[1]])}
    write_workbook(tmp_path / "farm.xlsx", sheets | {"Jobs": (header, rows)})
    farm = loaded(tmp_path, "", workbook="farm.xlsx", ignore=ignore).problem.farm
    assert (farm.jobs, len(farm.notes)) == (jobs, notes)
    assert all(note.startswith("farm.xlsx: nothing reads the sheet Jobs; for a jobs table") for note in farm.notes)


@pytest.mark.parametrize(
    ("heading", "cell", "note"),
    [
        ("Due date", "2", "jobs.csv: 'due_date' has no effect, since the constraint deadline is not in the manifest"),
        ("deadlin", "2", "jobs.csv: nothing reads 'deadlin'; is it meant to be 'deadline'?"),
        ("aftr", "x", "jobs.csv: nothing reads 'aftr'; is it meant to be 'after'?"),
        ("power_mw", "8", "jobs.csv: 'power_mw' has no effect, since that belongs to a turbine"),
        ("duration", "1", "t.csv: 'duration' has no effect, since"),
    ],
)
def test_what_is_not_used_gets_one_note(tmp_path, heading, cell, note):
    jobs = f"job,turbine,stops,{heading},remark\na,each,String No.=2,{cell},soon\n"
    assert [note in each for each in loaded(tmp_path, jobs).notes] == [True]


def test_turbines_without_a_job_get_one_note(tmp_path):
    (note,) = loaded(tmp_path, "job,turbine\na,A\n", ignore=["String No."]).notes
    assert "jobs.csv: no job stops B, 007" in note
    assert loaded(tmp_path, "job,turbine\na,A\n", ignore=["String No.", "B", "007"]).notes == ()


def test_written_tables_hold_the_same_jobs(tmp_path):
    jobs = "job,turbine,after,stops,cost\n'=1,each,,,\n\"a, b\",,'=1,all,4\n"
    lengths = "job,1,2,3,4\n'=1-B,1,1,2,2\n'=1-A,,,,\n'=1-007,2,1,1,1\n\"a, b\",1,1,1,3\n"
    setup = loaded(tmp_path, jobs, files={"d.csv": lengths}, job_matrices={"duration": "d.csv"})
    first, second = setup.problem.farm, windpm.load(windpm.write_tables(setup, tmp_path / "out")).problem.farm
    assert second.duration.tolist() == [[1, 1, 1, 1], [1, 1, 2, 2], [2, 1, 1, 1], [1, 1, 1, 3]]
    np.testing.assert_equal(second.job_table.columns, first.job_table.columns)


def test_a_farms_fingerprint_covers_its_jobs_but_not_an_earlier_plan(tmp_path):
    setup = attrs.evolve(loaded(tmp_path, EACH), farm_id="")
    result, farm = windpm.solve(setup), setup.problem.farm

    def fingerprint(**columns):
        changed = attrs.evolve(farm, job_table=farm.job_table.with_columns(**columns))
        return with_provenance(result, attrs.evolve(setup, problem=setup.problem.replace(farm=changed))).farm_id

    assert result.farm_id == fingerprint(planned_start=[1, 1, 1]) != fingerprint(after=["", "service-A", ""])


def test_bundling_pays_in_the_example_and_check_counts_its_jobs():
    assert cli("check", "--example", "jobs").stdout.startswith("12 turbines with 27 jobs over 16 periods")
    problem = windpm.load(windpm.example("jobs")).problem
    together = np.zeros(27, dtype=int)
    apart = np.where(np.arange(27) == problem.farm.job_index("lift-A1"), 2, together)
    bundled, separate = problem.evaluate(np.array([together, apart])).values[:, 0]
    assert separate - bundled == pytest.approx(4.4 * 168 * 58)
