import io
from datetime import date

import numpy as np
import openpyxl
import pytest

from support import outside_file
from support.spellings import rewritten, workbook_of, write
from windpm_core import Column, InputError
from windpm_core.tables import Periods, farm_columns, read_table
from windpm_core.tables.matrices import read_matrix

# openpyxl stores no value with a formula, and a spreadsheet does.
NO_VALUE = r"<v(?: ?/>|></v>)"


@pytest.fixture
def table_of(tmp_path):
    return lambda content, *expect: read_table(write(tmp_path / "table", content), expect)


@pytest.mark.parametrize(
    ("content", "number"),
    [
        ("a,b\n1.234,1", 1.234),
        ("a;b\n0,234;1", 0.234),
        ("a;b\n1,234;1\n2,5;1", 1.234),
        ("a;b\n1,234;2,5", 1.234),
        ("a;b\n1,234;2.5", 1234),
        ("a;b\n1.234;2,5", 1234),
        ("a;b\n1.234;1.234.567", 1234),
        ('a,b\n1.234,"2,5"', 1234),
        ('a,b\n1.234,"North, far"', 1.234),
        ("a;b\n1,234;2.5\n0,5;2.5", 1.234),
        ("a;b\n1,23,456;1", 123456),
        ("a;b\n(1 200,5);1", -1200.5),
        ("a;b\n\u22123;1", -3),
        ("a;b\n\uff11\uff12;1", 12),
        ("```csv\na,b\n7,1\n```\n", 7),
        ("a;b\n1,234;1", None),
        ("a\tb\n1.234\t1", None),
        ("a;b;c\n1.234;2,5;2.5", None),
        ("a;b\n1.234;01.02.2027", None),
    ],
)
def test_a_number_is_read_as_the_rest_of_the_table_settles_it(table_of, content, number):
    table = table_of(content, "a", "b")
    value = table.numbers(0)[0]
    if number is None:
        assert "is ambiguous" in table.faults[0]
    else:
        assert (value, table.faults) == (number, [])


def test_names_do_not_settle_the_decimal_mark(table_of):
    table = table_of("turbine;cost\n1.1;24.100\n1.2;25.300", "turbine")
    assert table.texts(0) == ["1.1", "1.2"]
    assert np.isnan(table.numbers(1)).all()
    assert len(table.faults) == 1


@pytest.mark.parametrize(
    "text", ["3. März 2027", "3rd of March 2027", "Wed 3 Mar 27", "3. 3. 2027", "3/3/2027 1:00 PM"]
)
def test_dates_in_words(table_of, text):
    assert table_of(f"date;b\n{text};1").dates(0) == [date(2027, 3, 3)]


def test_missing_values_and_picked_rows_keep_their_place(table_of):
    table = table_of("#YY WSPD\n#yr m/s\n2019 MM\n2019 1.5\n2019 calm\n2019 x\n").only(
        np.array([1, 1, 0, 1], dtype=bool)
    )
    values = table.numbers(table.require("wspd"), missing=("MM",))
    assert (table.headings[1].unit, values[1], np.isnan(values).tolist()) == ("m/s", 1.5, [True, False, True])
    with pytest.raises(InputError, match=r"^[^\n]*row 6, column 'WSPD \(m/s\)': found 'x'; expected a number$"):
        table.check()


@pytest.mark.parametrize("names", [["Nord 1", "Nord 2", "Nord 3"], ["K", "M", "#1", "#a"]])
def test_no_name_is_taken_for_a_unit_a_comment_or_two_columns(table_of, names):
    assert table_of("\n".join(["turbine", *names]), "turbine").texts(0) == names
    assert table_of("\n".join(["turbine,size", *(f"{name},M" for name in names)]), "turbine").texts(0) == names


def test_labels_stay_as_typed_and_profiles_are_normalised(table_of):
    table = table_of('id;String;Crew profile\nA;1.10;"10; 2,5"\nB;007;4, 3 3\nC;NA;', "id")
    needs = [Column("string", "turbine", "label"), Column("crew_profile", "turbine", "profile", blanks=True)]
    columns = farm_columns(table, "turbine", needs, Periods(3), skip={0})
    assert {name: values.tolist() for name, values in columns.items()} == {
        "string": ["1.10", "007", "NA"],
        "crew_profile": ["10 2.5", "4 3 3", ""],
    }


def test_a_formula_gives_its_stored_value(table_of):
    workbook = workbook_of({"s": [["a", "b"], ["=1+1", '=""']]})
    table = table_of(
        rewritten(workbook, {"1</f>" + NO_VALUE: "1</f><v>2</v>", '<c r="B2"': '<c r="B2" t="str"'}), "a", "b"
    )
    assert (table.numbers(0).tolist(), table.texts(1, blanks=True), table.faults) == ([2], [""], [])


def test_the_zero_that_a_library_stores_for_a_formula_is_not_a_value(table_of):
    workbook, zero = workbook_of({"s": [["a"], ["=1-1"]]}), {NO_VALUE: "<v>0</v>"}
    table = table_of(rewritten(workbook, zero))
    table.numbers(0)
    assert "no stored value" in table.faults[0]
    assert table_of(rewritten(workbook, zero | {' fullCalcOnLoad="1"': ""})).numbers(0).tolist() == [0]


def test_a_workbook_gives_numbers_as_they_are_and_names_as_they_show(table_of):
    book = openpyxl.Workbook()
    for row in (["turbine", "cost", "closed"], [7, 1.234, True], [8, "2,5", False]):
        book.active.append(row)
    book.active["A2"].number_format = book.active["XFD900"].number_format = "000"
    book.save(stream := io.BytesIO())
    table = table_of(stream.getvalue())
    assert (table.texts(0), table.numbers(1).tolist(), table.flags(2).tolist()) == (["007", "8"], [1.234, 2.5], [1, 0])


def matrix(tmp_path, content, turbines=("1", "2"), kind="amount"):
    return read_matrix(write(tmp_path / "m", content), Column("m", "both", kind), turbines, Periods(2))[0].tolist()


def test_the_corner_settles_a_matrix_whose_labels_fit_both_ways(tmp_path):
    assert matrix(tmp_path, "turbine,1,2\n1,5,6\n2,7,8") == [[5, 6], [7, 8]]
    assert matrix(tmp_path, "week,1,2\n1,5,6\n2,7,8") == [[5, 7], [6, 8]]
    assert matrix(tmp_path, ",1,2,3\n1,5,6,7\n2,7,8,9", ("1", "2", "3")) == [[5, 7], [6, 8], [7, 9]]
    with pytest.raises(InputError, match="is ambiguous: turbines and periods have the same labels"):
        matrix(tmp_path, ",1,2\n1,5,6\n2,7,8")


def test_a_matrix_keeps_its_header_under_a_comment_or_with_a_year_in_its_corner(tmp_path):
    assert matrix(tmp_path, "# turbine and week\nWEA,1,2\nA,5,6", ("A",)) == [[5, 6]]
    assert matrix(tmp_path, "2027,1,2\n11,5,6", ("11",)) == [[5, 6]]


def test_an_empty_cell_is_a_no_only_in_a_matrix_of_ticks(tmp_path):
    assert matrix(tmp_path, "turbine,1,2\nA,x,\nB,,", ("A", "B"), "flag") == [[1, 0], [0, 0]]
    with pytest.raises(InputError, match="row 3, column '1': found an empty cell; expected yes or no"):
        matrix(tmp_path, "turbine,1,2\nA,1,0\nB,,0", ("A", "B"), "flag")


@pytest.mark.parametrize(
    ("file", "column", "rows", "unit", "first"),
    [
        ("ndbc_46097h201908qc.txt", "wspd", 4464, "m/s", 1.6),
        ("open-meteo-44.04N95.20W438m.csv", "wind_speed_100m", 8808, "m/s", 10.15),
        ("smard_dayahead_2023_first3cols.csv", "Deutschland/Luxemburg Originalauflösungen", 8760, "€/MWh", -5.17),
        ("entsoe_dayahead_DK1_2024.csv", "day_ahead_price", 8785, "EUR/MWh", 16.99),
    ],
)
def test_files_as_their_publishers_write_them(file, column, rows, unit, first):
    table = read_table(outside_file("real", file), [column])
    at = table.require(column)
    assert (len(table), table.headings[at].unit, table.numbers(at, missing=("", "-"))[0]) == (rows, unit, first)
    table.check()


def test_a_row_of_negative_numbers_is_no_comment(tmp_path):
    (tmp_path / "a.csv").write_text("name,value\nA,1\n# a,-1\n# a remark,- and more\n")
    assert read_table(tmp_path / "a.csv", ["name", "value"]).texts(0) == ["A", "# a"]


@pytest.mark.parametrize(
    ("top", "delimiter", "headings"),
    [
        ("", ",", ["", ""]),
        ("# Measured at sea in May", " ", ["", ""]),
        ("# power curve", " ", ["", ""]),
        ("#Made by us, for the tender of 2027", ",", ["", ""]),
        ("% power of the V164", "\t", ["", ""]),
        ("Power curve of the V164", " ", ["", ""]),
        ("# V164 (speed, power(kW))", ",", ["speed", "power(kW)"]),
        ("# V164\n# columns: speed, power\n# from the maker", " ", ["speed", "power"]),
        ("# speed (m/s), power (kW)", " ", ["speed (m/s)", "power (kW)"]),
        ("# Wind speed [m/s] Power [kW]", " ", ["Wind speed [m/s]", "Power [kW]"]),
        ("# speed and power of the V164\nv P", " ", ["v", "P"]),
        ("# ws kW", " ", ["ws", "kW"]),
        ("# speed,power", ",", ["# speed", "power"]),
    ],
)
def test_a_comment_gives_headings_only_if_it_has_one_for_each_column(table_of, top, delimiter, headings):
    table = table_of(f"{top}\n3{delimiter}0\n12{delimiter}8000\n25{delimiter}8000\n", "speed", "power")
    assert [each.text for each in table.headings] == headings
    assert (table.numbers(0).tolist(), table.faults) == ([3, 12, 25], [])


def test_a_file_without_a_header_says_so(table_of):
    table = table_of("# Where each turbine stands\n0 0\n900 0\n", "turbine")
    assert table.titles == [["#", "Where", "each", "turbine", "stands"]]
    with pytest.raises(InputError, match="has no header, and so no column 'turbine'"):
        table.require("turbine")


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("losses\n10%\n0\n2.5%", [0.1, 0, 0.025]),
        ("Losses (in %)\n10%\n0\n2.5", [10, 0, 2.5]),
        ("service_hours\n48:00\n7:30:00\n12", [48, 7.5, 12]),
        ("Duration (days)\n48:00\n12:00\n3", [2, 0.5, 3]),
    ],
)
def test_a_typed_percent_or_duration_is_in_the_unit_of_its_heading(table_of, content, values):
    table = table_of(content, content.split("\n")[0])
    assert (table.numbers(0).tolist(), table.faults) == (values, [])
