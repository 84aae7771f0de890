"""A workbook is read as a person sees it."""

from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import MAC_EPOCH

from support.spellings import rewritten, write
from windpm_core import Column, InputError
from windpm_core.tables import Periods, farm_columns, read_matrix, read_table

DAYS = Periods.dated([date(2027, 5, 1) + timedelta(day) for day in range(3)])


def book_of(rows, merged=""):
    """A cell is a value, or a value with its number format."""
    book = openpyxl.Workbook()
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            value, number_format = cell if isinstance(cell, tuple) else (cell, None)
            made = book.active.cell(number, column, value)
            made.number_format = number_format or made.number_format
    for cells in merged.split():
        book.active.merge_cells(cells)
    return book


@pytest.fixture
def saved(tmp_path):
    def save(book):
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def shown(table):
    return {each.text: list(column) for each, column in zip(table.headings, table.columns, strict=True)}


MERGED = {
    "down": (
        [["turbine", "crew"], ["A", 4], ["B"], ["C", 5]],
        "B2:B3",
        {"turbine": ["A", "B", "C"], "crew": ["4", "4", "5"]},
    ),
    "a name over two rows": (
        [["turbine", "start"], ["A", 1], [None, 5]],
        "A2:A3",
        {"turbine": ["A", "A"], "start": ["1", "5"]},
    ),
    "a block": (
        [["turbine", 1, 2, 3], ["A", "x"], ["B", None, None, "y"]],
        "B2:C3",
        {"turbine": ["A", "B"], "1": ["x", "x"], "2": ["x", "x"], "3": ["", "y"]},
    ),
    "only to look larger": (
        [["turbine", None, "crew"], [], ["A", None, 4], [], ["B", None, 5]],
        "A1:B2 C1:C2 A3:B4 C3:C4 A5:B6 C5:C6",
        {"turbine": ["A", "B"], "crew": ["4", "5"]},
    ),
    "a title": ([["Turbine crew (kW)"], ["turbine", "crew"], ["A", 4]], "A1:B1", {"turbine": ["A"], "crew": ["4"]}),
    "a narrow title": (
        [["Jobs (EUR)"], [*"abcde"], [1, 2, 3, 4, 5]],
        "A1:B1",
        {"a": ["1"], "b": ["2"], "c": ["3"], "d": ["4"], "e": ["5"]},
    ),
    "a title beside a date": (
        [["Farm (MW)", None, "May"], ["turbine", "crew", "start"], ["A", 4, 1]],
        "A1:B1",
        {"turbine": ["A"], "crew": ["4"], "start": ["1"]},
    ),
    "a remark down the side": (
        [["turbine", "crew", "draft"], ["A", 4], ["B", 5]],
        "C1:C3",
        {"turbine": ["A", "B"], "crew": ["4", "5"], "draft": ["", ""]},
    ),
    "a name in two parts": (
        [["Turbine", "Crew", None, "Start"], [None, "onshore", "vessel"], ["A", 2, 3, 1]],
        "A1:A2 B1:C1 D1:D2",
        {"Turbine": ["A"], "Crew onshore": ["2"], "Crew vessel": ["3"], "Start": ["1"]},
    ),
    "the same without merging down": (
        [["Turbine", "Crew", None, "Start"], [None, "onshore", "vessel"], ["A", 2, 3, 1]],
        "B1:C1",
        {"Turbine": ["A"], "Crew onshore": ["2"], "Crew vessel": ["3"], "Start": ["1"]},
    ),
    "a group that is no part of the names": (
        [["Plan for May"], ["Turbine", "Outage"], [None, "Start", "End"], ["A", 1, 2]],
        "A1:C1 A2:A3 B2:C2",
        {"Turbine": ["A"], "Start": ["1"], "End": ["2"]},
    ),
    "groups with the same parts": (
        [[None, "Old", None, "New"], ["Turbine", "start", "end", "start", "end"], ["A", 1, 2, 3, 4]],
        "B1:C1 D1:E1",
        {"Turbine": ["A"], "Old start": ["1"], "Old end": ["2"], "New start": ["3"], "New end": ["4"]},
    ),
    "a group's unit": (
        [[None, "Costs (kEUR)"], ["Turbine", "parts", "fuel"], ["A", 1, 2]],
        "B1:C1",
        {"Turbine": ["A"], "parts (kEUR)": ["1"], "fuel (kEUR)": ["2"]},
    ),
    "units in the lower row": (
        [["Turbine", "Rating", "Crew"], [None, "kW"], ["A", 8000, 2]],
        "A1:A2 C1:C2",
        {"Turbine": ["A"], "Rating (kW)": ["8000"], "Crew": ["2"]},
    ),
    "a unit across the lower row": (
        [["Turbine", "Parts", "Fuel"], [None, "kEUR"], ["A", 1, 2]],
        "A1:A2 B2:C2",
        {"Turbine": ["A"], "Parts (kEUR)": ["1"], "Fuel (kEUR)": ["2"]},
    ),
    "three rows": (
        [["Turbine", "Needs"], [None, "Crew"], [None, "onshore", "vessel"], ["A", 2, 3]],
        "A1:A3 B1:C1 B2:C2",
        {"Turbine": ["A"], "Crew onshore": ["2"], "Crew vessel": ["3"]},
    ),
}


@pytest.mark.parametrize("case", MERGED)
def test_merged_cells(saved, case):
    rows, merged, columns = MERGED[case]
    table = read_table(saved(book_of(rows, merged)), ["turbine", "start", "end", "crew", "crew_onshore", "crew_vessel"])
    assert (shown(table), table.notes) == (columns, [])


def test_a_value_under_a_merged_range_does_not_count(saved):
    path = saved(book_of([["turbine", "crew"], ["A", 4], ["B", 9]]))
    merge = {"</sheetData>": '</sheetData><mergeCells><mergeCell ref="B2:B3"/></mergeCells>'}
    assert read_table(write(path, rewritten(path.read_bytes(), merge))).numbers(1).tolist() == [4, 4]


def test_a_caption_across_the_table_is_no_turbine(saved):
    table = read_table(saved(book_of([["turbine", "crew"], ["North"], ["A", 4]], "A2:B2")), ["turbine"])
    assert table.texts(0) == ["A"]
    assert table.notes[0].endswith("is left out: 'North' in row 2")


def test_a_heading_over_two_full_columns_is_ambiguous(saved):
    table = read_table(saved(book_of([["turbine", "crew"], ["A", 4, 5]], "B1:C1")), ["turbine"])
    table.find("crew")
    assert "more than one column is 'crew'" in table.faults[0]


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ([["Turbine", "Power (kW)"], [None, 1, 2, 3], [(7, '"T"00'), 1000, None, 3000]], "A1:A2 B1:D1 B3:C3"),
        ([["Turbine", "Week"], [None, 1, 2, 3], ["T07", 1, 1, 3]], "A1:A2 B1:D1"),
        ([["Turbine", *((n, '"Semana "0') for n in (1, 2, 3))], ["T07", 1, 1, 3]], ""),
        ([["Turbine", 1, 2, 3], ["T07", (1000, '0 "kW"'), (1, '0 "MW"'), (3, '0 "MW"')]], ""),
        ([["Period", (7, '"T"00')], *([n, (kw, '0 "kW"')] for n, kw in ((1, 1000), (2, 1000), (3, 3000)))], ""),
    ],
)
def test_a_matrix(saved, rows, merged):
    values, table = read_matrix(saved(book_of(rows, merged)), Column("power_mw", "both"), ["T07"], DAYS)
    assert (values.tolist(), table.notes) == ([[1, 1, 3]], [])


@pytest.mark.parametrize(
    ("number_format", "cause"), [('0 "MW"', "contradicts 'Power in kW'"), ("0.0,", "whose format does not divide it")]
)
def test_a_matrix_whose_cells_contradict_its_title(saved, number_format, cause):
    book = book_of([["Power in kW"], ["Turbine", 1, 2, 3], ["A", *[(900, number_format)] * 3]])
    with pytest.raises(InputError, match=cause):
        read_matrix(saved(book), Column("power_mw", "both"), ["A"], DAYS)


def test_a_matrix_in_which_only_some_columns_show_a_unit(saved):
    book = book_of([["Turbine", 1, 2, 3], ["A", (900, '0 "kW"'), 1, 2]])
    values, table = read_matrix(saved(book), Column("power_mw", "both"), ["A"], DAYS)
    assert values.tolist() == [[0.9, 1, 2]]
    assert table.notes[0].endswith("'1 (kW)' is converted, but the columns that show no unit are not")


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet(saved, state):
    book = book_of([["turbine", "start"], ["A", 1]])
    book.active.title = "plan"
    other = book.create_sheet("Cover")
    other.append(["For the crew"])
    book.active, book["plan"].sheet_state = 1, state

    def read():
        return read_table(saved(book), ["turbine", "start"], sheets=["plan", "schedule"])

    assert read().notes[0].endswith("#plan: this sheet is hidden, and is read all the same")
    other.append(["turbine", "start"])
    with pytest.raises(InputError, match="the sheet plan is hidden, and Cover may hold the table too"):
        read()
    other.title = "Schedule"
    assert read().place.endswith("#Schedule")


def test_hidden_and_struck_parts_are_read_and_named(saved):
    book = book_of([["Title"], ["turbine", "crew", "old", "older"], *([name, 1, 2, 3] for name in "ABCD")])
    sheet = book.active
    for number in (1, 3, 4, 40):
        sheet.row_dimensions[number].hidden = True
    sheet.column_dimensions.group("C", "F", hidden=True)
    sheet["A6"].font = Font(strike=True)
    table = read_table(saved(book), ["turbine"])
    assert table.texts(0) == list("ABCD")
    assert [note.split(": ")[1].partition(", but still read")[0] for note in table.notes] == [
        "rows 3 to 4 are hidden or filtered out",
        "row 6 is struck through, wholly or in part",
        "columns 'old', 'older' are hidden",
    ]


NOON = 46508.5
SECOND = 1 / 86400
SHOWN = [
    ((7, '"WTG"00'), "WTG07"),
    ((7, '"A-"0'), "A-7"),
    ((7, r"\B\ 000"), "B 007"),
    ((7, '0"N"'), "7N"),
    ((102, r"00\-00"), "01-02"),
    ((3, '[<10]"A"0;"B"0'), "A3"),
    ((12, '[<10]"A"0;"B"0'), "B12"),
    ((7, '[Blue]"H"General'), "H7"),
    (("A1", '"N-"@'), "N-A1"),
    ((1.1, "0.00"), "1.10"),
    ((7, "#,##0.00_);(#,##0.00)"), "7"),
    ((1200.25, r"#\ ##0.0"), "1200.25"),
    ((2, "dd/mm/yyyy"), "1900-01-02 00:00:00"),
    ((1.5, "# ?/?"), "1.5"),
    ((1500, "0.00E+00"), "1500"),
    ((NOON - 0.004 * SECOND, "yyyy-mm-dd hh:mm"), "2027-05-01 12:00:00"),
    ((NOON - 2.7 * SECOND, "m/d/yy h:mm AM/PM"), "2027-05-01 12:00:00"),
    ((NOON - SECOND, "yyyy-mm-dd hh:mm:ss.000"), "2027-05-01 11:59:59"),
    ((NOON + 0.5 - 0.01 * SECOND, "[$-407]dd.mm.yyyy;@"), "2027-05-02 00:00:00"),
    ((NOON + 0.49999, "dd/mm/yyyy"), "2027-05-01 23:59:59"),
    ((0.25 - 0.01 * SECOND, "h:mm"), "06:00:00"),
    ((1.25, "h:mm"), "06:00:00"),
]


def test_each_cell_is_what_its_format_shows(saved):
    table = read_table(saved(book_of([["name"], *([cell] for cell, _ in SHOWN)])), ["name"])
    assert (table.texts(0), table.notes) == ([text for _, text in SHOWN], [])


@pytest.mark.parametrize("as_text", [False, True])
def test_dates_that_count_from_1904(saved, as_text):
    book = book_of([["day", "at"], [date(2027, 5, 1), time(6)], [datetime(2027, 5, 2, 6)], [45048], [45048.9999999]])
    book.epoch, book.iso_dates = MAC_EPOCH, as_text
    table = read_table(saved(book), ["day"])
    assert (table.dates(0), table.columns[1][0]) == ([date(2027, 5, day) for day in (1, 2, 3, 4)], "06:00:00")


# A heading, a cell, the name under which a plugin asks for it, and the value that it gets or a part of the fault.
QUANTITIES = [
    ("share", (0.07, "0%"), "share", 0.07),
    ("share", (7, '0"%"'), "share", 0.07),
    ("share", "7,5 %", "share", 0.075),
    ("share_pct", (0.07, "0.0 %"), "share_pct", 7),
    ("share_percent", "7%", "share_percent", 7),
    ("lift_t", (0.07, "0%"), "lift_t", "found '7%', whose unit is not that of its column"),
    ("work_hours", (timedelta(hours=48), "[h]:mm"), "work_hours", 48),
    ("Shift (hh:mm)", (time(7, 30), "h:mm"), "shift_hours", 7.5),
    ("job_hours", (1.5, "h:mm"), "job_hours", 36),
    ("trip_hours", "36:15", "trip_hours", 36.25),
    ("wait_days", (1.5, "[mm]:ss"), "wait_days", 1.5),
    ("duration", (2, "[h]:mm:ss"), "duration", 2),
    ("crew", (time(8), "h:mm"), "crew", "found '08:00:00'"),
    ("rating_mw", (6.44, '0.0 "MW"'), "rating_mw", 6.44),
    ("Cable", (6400, '#,##0 "kW"'), "cable_mw", 6.4),
    ("grid_mw", (6400, '0 "kW"'), "grid_mw", "found '6400 kW', whose unit"),
    ("Peak (kW)", (6400, '0.0,"k"'), "peak_mw", 6.4),
    ("wind_ms", (20, '0 "kn"'), "wind_ms", "found '20 kn', whose unit"),
    ("Gust (m/s)", (20, '0 "m/s"'), "gust_m_s", 20),
    ("parts", (-900, "#,##0.00 [$€-407];[Red]-#,##0.00 [$€-407]"), "parts", -900),
    ("fuel", (900, '_("$"* #,##0_);_("$"* (#,##0);_("$"* "-"_);_(@_)'), "fuel", "is in $, which cannot be converted"),
    ("port", (900, "[$kr.-406] 0"), "port", "is in DKK, which cannot be converted"),
    ("Hire (EUR)", "£900", "hire", "found '£900', whose unit"),
    ("Crane (kEUR)", (12000, "#,##0,"), "crane", 12000),
    ("Barge (EUR)", (12000, '0,"k€"'), "barge", 12000),
    ("tug", (12000, "#,##0,"), "tug", 12000),
    ("blade", (1.2, '"€"0.0"M"'), "blade", 1.2e6),
    ("Price (EUR/MWh)", (8, '0 "ct/kWh"'), "price", "found '8 ct/kWh', whose unit"),
    ("people", (4, '0 "technicians"'), "people", 4),
]


@pytest.mark.parametrize(("heading", "cell", "name", "result"), QUANTITIES)
def test_a_unit_that_a_cell_shows(saved, heading, cell, name, result):
    table = read_table(saved(book_of([["turbine", heading], ["A", cell]])), ["turbine"])
    need = Column(name, "turbine", "length" if name == "duration" else "number")
    (value,) = farm_columns(table, "turbine", [need], DAYS, skip={0}, currency="EUR")[name]
    if isinstance(result, str):
        assert result in table.faults[0]
    else:
        assert (value, table.faults, table.notes) == (result, [], [])


def test_cells_of_one_column_that_show_different_units(saved):
    kw, mw = (900, '0 "kW"'), (1, '0 "MW"')
    table = read_table(saved(book_of([["a", "b", "c"], [kw, kw, kw], [kw, kw, 900], [mw, 900, 900]])), "abc")
    assert [each.unit for each in table.headings] == ["kW", "kW", ""]
    assert table.notes[0].endswith("column 'b': some cells show no unit, and are read in kW like the others")
    for column in range(3):
        table.numbers(column)
    assert [fault.split(", ")[1] for fault in table.faults] == ["row 4", "row 2"]


def test_a_heading_that_is_a_formula_without_a_value(saved):
    book = book_of([["turbine", 1, "=B1+1", 3], ["A", 1, 2, 3]])
    with pytest.raises(InputError, match=r"header: found the formula =B1\+1 with no stored value"):
        read_matrix(saved(book), Column("m", "both"), ["A"], DAYS)


def test_shown_units_in_a_farms_columns(saved):
    book = book_of([["rating", "cost"], [6.4, 900]])
    book.active["A2"].number_format, book.active["B2"].number_format = '0.0 "units"', '"$"0'
    table = read_table(saved(book))
    columns = farm_columns(table, "turbine", [Column("cost", "turbine")], Periods(1), currency="AUD")
    assert (columns["rating"].tolist(), columns["cost"].tolist(), table.faults) == ([6.4], [900], [])
