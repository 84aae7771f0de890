"""What is written reads back equal, and no text becomes a formula."""

import csv
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from support.spellings import contents
from windpm_core import Column, Farm
from windpm_core.tables import read_table, write_csv, write_farm, write_workbook
from windpm_plugins.sources.tables import Tables

AWKWARD = ["=1+1", "</script><b>", "A;B,C", "'@home", "@home", "007", "-5", "'", 'say "hi"', "a;=1", '="007"', "# a"]
AWKWARD += ["#N/A", "'#REF!", "####", "_x0041_", "10%", "48:00", "$5", "TRUE"]
TEXTS = st.text("aZé風0 ',;|\"=+-@#.\t\n", min_size=1, max_size=6).map(str.strip).filter(bool) | st.sampled_from(
    AWKWARD
)
NUMBERS = st.floats(-1e50, 1e50) | st.integers(1000, 99999).map(lambda whole: whole / 1000)
DAYS = st.dates(date(1950, 1, 1), date(2200, 1, 1))
HEADER = ["name", "value", "day"]
WRITERS = {"csv": write_csv, "xlsx": lambda path, header, rows: write_workbook(path, {"only": (header, rows)})}


@pytest.mark.parametrize("kind", WRITERS)
@given(rows=st.lists(st.tuples(TEXTS, NUMBERS | st.none(), DAYS), min_size=1, max_size=6))
@example(rows=[(text, 0.1 + 0.2, date(2027, 1, 2)) for text in AWKWARD])
@example(rows=[("a,b", 1.234, date(2027, 1, 2)), ("1,5", 2.345, date(2027, 1, 2))])
def test_a_table_reads_back_equal(tmp_path_factory, kind, rows):
    path = tmp_path_factory.getbasetemp() / f"written.{kind}"
    WRITERS[kind](path, HEADER, rows)
    table = read_table(path, HEADER)
    names = table.texts(0)
    values = [None if np.isnan(value) else value for value in table.numbers(1, blanks=True)]
    assert (list(zip(names, values, table.dates(2), strict=True)), table.faults) == (rows, [])


@pytest.mark.parametrize("delimiter", ",;")
def test_no_csv_cell_begins_as_a_formula(tmp_path, delimiter):
    write_csv(tmp_path / "a.csv", ["=name"], [[text] for text in AWKWARD])
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as stream:
        cells = [cell for row in csv.reader(stream, delimiter=delimiter) for cell in row]
    assert len(cells) == len(AWKWARD) + 1
    assert not [cell for cell in cells if cell[0] in "=+-@"]


def test_texts_in_a_workbook_are_string_cells(tmp_path):
    write_workbook(tmp_path / "a.xlsx", {"s": (AWKWARD, [[np.float64(-1.5), np.int64(3), float("nan"), "bell\a"]])})
    header, row = openpyxl.load_workbook(tmp_path / "a.xlsx")["s"].rows
    assert [(cell.value, cell.data_type) for cell in header] == [(text, "s") for text in AWKWARD]
    assert [cell.value for cell in row[:4]] == [-1.5, 3, None, "bell\ufffd"]


@st.composite
def farms(draw):
    names = st.one_of(TEXTS, st.sampled_from("123"))
    turbines = draw(st.lists(names, min_size=1, max_size=4, unique_by=lambda name: tuple(name.split())))
    periods = draw(st.integers(1, 4))
    first, step = draw(st.none() | DAYS), draw(st.sampled_from([1, 7, 30]))
    return Farm(
        turbines,
        periods,
        turbine_columns={
            "duration": draw(arrays(int, len(turbines), elements=st.integers(1, 3))),
            "cable": draw(st.lists(TEXTS, min_size=len(turbines), max_size=len(turbines))),
        },
        period_columns={"price": draw(arrays(float, periods, elements=NUMBERS | st.just(np.nan))) + 0.0},
        matrices={"periods": draw(arrays(float, (len(turbines), periods), elements=NUMBERS)) + 0.0},
        constants={"crew": 3.5},
        dates=first and tuple(first + timedelta(step * period) for period in range(periods)),
        currency="€",
    )


@given(farms())
def test_a_farm_reads_back_equal(tmp_path_factory, farm):
    folder = tmp_path_factory.getbasetemp() / "written farm"
    keys = write_farm(farm, folder)
    assert keys.pop("use") == "tables"
    assert contents(Tables(**keys).load(folder, [Column("cable", "turbine", "label")])) == contents(farm)


def test_a_matrix_is_not_written_to_a_windows_device(tmp_path):
    farm = Farm("A", 1, constants={"duration": 1}, matrices={"AUX": [[1]]})
    assert write_farm(farm, tmp_path)["matrices"] == {"AUX": "AUX_.csv"}
