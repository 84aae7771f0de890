"""However its tables are saved, the starter is the same farm."""

from datetime import date

import pytest

import windpm
from support.spellings import (
    DATE_SPELLINGS,
    SPELLINGS,
    TABLES,
    contents,
    load_starter,
    starter_rows,
    text_of,
    workbook_of,
    write,
    write_starter,
)

TURBINES, PERIODS, POWER = map(starter_rows, TABLES)
DAYS = [row[1] for row in PERIODS[1:]]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return contents(load_starter(tmp_path_factory.mktemp("clean")))


def with_column(rows, name, heading=None, change=str):
    at = rows[0].index(name)
    cells = [heading or name, *(change(row[at]) for row in rows[1:])]
    return [[*row[:at], cell, *row[at + 1 :]] for row, cell in zip(rows, cells, strict=True)]


def transposed(rows, corner):
    return [list(column) for column in zip([corner, *rows[0][1:]], *rows[1:], strict=True)]


def long_form(header, labels=POWER[0][1:], change=str):
    rows = [[row[0], label, change(cell)] for row in POWER[1:] for label, cell in zip(labels, row[1:], strict=True)]
    return [header, *rows[::-1]]


def kilo(cell):
    return f"{float(cell) * 1000:.0f}"


def test_the_clean_tables_give_what_they_hold(tmp_path):
    farm = load_starter(tmp_path)
    assert farm.turbines[:4] == ("A1", "007", "NA", "Süd 1")
    assert farm.matrix("power_mw").tolist() == [[float(cell) for cell in row[1:]] for row in POWER[1:]]
    assert farm.per_period("demand_mw").tolist() == [float(row[2]) for row in PERIODS[1:]]
    assert farm.per_turbine("deadline", 0).tolist() == [float(row[2] or 0) for row in TURBINES[1:]]
    assert [str(day) for day in farm.dates] == DAYS
    assert [file.name for file in farm.files] == ["turbines.csv", "periods.csv", "power.csv"]
    assert farm.origins == {"turbine": str(tmp_path / "turbines.csv"), "period": str(tmp_path / "periods.csv")}
    assert farm.notes == ()


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_the_tables(tmp_path, clean, spelling):
    tables = {table: SPELLINGS[spelling](starter_rows(table)) for table in TABLES}
    assert contents(load_starter(tmp_path, **tables)) == clean


@pytest.mark.parametrize("spelling", DATE_SPELLINGS)
def test_every_spelling_of_the_dates(tmp_path, clean, spelling):
    assert contents(load_starter(tmp_path, periods=DATE_SPELLINGS[spelling](PERIODS))) == clean


@pytest.mark.parametrize(("yes", "no"), [("yes", "no"), ("TRUE", "False"), ("x", ""), ("Y", "N"), ("ja", "nein")])
def test_every_spelling_of_the_flags(tmp_path, clean, yes, no):
    periods = with_column(PERIODS, "closed", change={"1": yes, "0": no}.get)
    assert contents(load_starter(tmp_path, periods=periods)) == clean


OTHER_FORMS = {
    "MW": {"periods": with_column(PERIODS, "demand_mw", "Demand (MW)")},
    "kW": {"periods": with_column(PERIODS, "demand_mw", "Demand [kW]", kilo)},
    "kW in the name": {"periods": with_column(PERIODS, "demand_mw", "demand_kw", kilo)},
    "a row of units": {
        "periods": [
            ["Week", "Date", "Demand", *PERIODS[0][3:]],
            ["", "", "kW"],
            *with_column(PERIODS, "demand_mw", change=kilo)[1:],
        ]
    },
    "kEUR": {"turbines": with_column(TURBINES, "equipment_cost", "Equipment cost (k€)", lambda c: str(int(c) / 1000))},
    "weeks": {"turbines": with_column(TURBINES, "duration", "Duration (weeks)")},
    "days": {"turbines": with_column(TURBINES, "duration", "Duration in days", lambda cell: str(int(cell) * 7))},
    "a remark in brackets": {"turbines": with_column(TURBINES, "crew_onshore", "Crew onshore (people)")},
    "a name partly in brackets": {"turbines": with_column(TURBINES, "crew_vessel", "Crew (vessel)")},
    "Excel's guard for 007": {"turbines": with_column(TURBINES, "turbine", "Turbine ID", '="{}"'.format)},
    "deadlines as dates": {"turbines": with_column(TURBINES, "deadline", change=lambda c: c and DAYS[int(c) - 1])},
    "a dash for no deadline": {"turbines": with_column(TURBINES, "deadline", change=lambda cell: cell or "-")},
    "periods as W01": {"periods": with_column(PERIODS, "period", "Week", lambda cell: f"W{cell:0>2}")},
    "periods backwards": {"periods": [PERIODS[0], *PERIODS[:0:-1]]},
    "periods by date alone": {"periods": [row[1:] for row in (PERIODS[0], *PERIODS[:0:-1])]},
    "columns backwards": {"turbines": [row[::-1] for row in TURBINES], "periods": [row[::-1] for row in PERIODS]},
    "matrix rows backwards": {"power": [POWER[0], *POWER[:0:-1]]},
    "matrix columns backwards": {"power": [row[::-1] for row in POWER]},
    "matrix without a corner": {"power": [["", *POWER[0][1:]], *POWER[1:]]},
    "matrix by date": {"power": [["turbine", *DAYS], *POWER[1:]]},
    "matrix by date in a workbook": {"power": workbook_of({"Sheet1": [["turbine", *DAYS], *POWER[1:]]})},
    "matrix with remarks": {"power": [[*row, "checked" if i else "remarks"] for i, row in enumerate(POWER)]},
    "matrix in kW by its title": {
        "power": [["Power in kW"], POWER[0], *([r[0], *map(kilo, r[1:])] for r in POWER[1:])]
    },
    "matrix with a decomposed name": {"power": text_of(POWER).replace("Süd 1", "Su\u0308d\u00a01")},
    "matrix transposed": {"power": transposed(POWER, "period")},
    "matrix transposed without a corner": {"power": transposed(POWER, "")},
    "matrix transposed, corner and all": {"power": transposed(POWER, "turbine")},
    "matrix transposed by date": {"power": transposed([["", *DAYS], *POWER[1:]], "Date")},
    "matrix in long form": {"power": long_form(["turbine", "period", "value"])},
    "matrix in long form by date, in kW": {"power": long_form(["Turbine", "Date", "Power (kW)"], DAYS, kilo)},
    "matrix in long form among other columns": {
        "power": [
            [row[2], "a" if i else "site", *row[:2]] for i, row in enumerate(long_form(["id", "week", "power_mw"]))
        ]
    },
}


@pytest.mark.parametrize("form", OTHER_FORMS)
def test_other_forms_of_the_same_data(tmp_path, clean, form):
    assert contents(load_starter(tmp_path, **OTHER_FORMS[form])) == clean


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_manifest_from_windows(tmp_path, clean, encoding):
    manifest = write_starter(tmp_path) / "windpm.toml"
    (tmp_path / "Süd").mkdir()
    (tmp_path / "turbines.csv").rename(tmp_path / "Süd" / "turbines.csv")
    text = manifest.read_text(encoding="utf-8").replace('"turbines.csv"', r"'.\Süd\turbines.csv'")
    write(manifest, text.replace("\n", "\r\n").encode(encoding))
    assert contents(windpm.load(manifest).problem.given_farm) == clean


def test_one_workbook_with_a_sheet_for_each_table(tmp_path, clean):
    sheets = {"Notes": [["made up"]], "Power (MW)": POWER, "Periods": PERIODS, "TURBINES": TURBINES}
    write(write_starter(tmp_path) / "book.xlsx", workbook_of(sheets))
    manifest = (tmp_path / "windpm.toml").read_text(encoding="utf-8").splitlines()
    kept = "\n".join(line for line in manifest if ".csv" not in line)
    write(tmp_path / "windpm.toml", kept.replace("[farm]", '[farm]\nworkbook = "book.xlsx"'))
    farm = windpm.load(tmp_path).problem.given_farm
    assert contents(farm) == clean
    assert farm.files == (tmp_path / "book.xlsx",)
    assert farm.notes == ("book.xlsx: nothing reads the sheet Notes",)


def test_the_manifest_settles_what_the_files_leave_open(tmp_path):
    turbines = with_column(TURBINES, "equipment_cost", change=lambda cell: "1,234")
    assert load_starter(tmp_path, 'decimal = "."', turbines=turbines).per_turbine("equipment_cost")[0] == 1234
    power = text_of(POWER, ";").replace(".", ",")
    farm = load_starter(tmp_path, 'decimal = ","', turbines=turbines, power=power)
    assert farm.per_turbine("equipment_cost")[0] == 1.234

    days = iter([f"01/{month:02}/2027" for month in range(1, 13)] + ["01/01/2028", "01/02/2028"])
    periods = with_column(PERIODS, "date", change=lambda cell: next(days))
    farm = load_starter(tmp_path, "day_first = true", periods=periods)
    assert farm.days(14) == (date(2028, 2, 1), date(2028, 2, 29))


def test_another_code_page_is_noted_and_can_be_named(tmp_path):
    tables = {table: text_of(starter_rows(table)).replace("Süd", "Łeba").encode("cp1250") for table in TABLES}
    assert load_starter(tmp_path, 'encoding = "cp1250"', **tables).turbines[3] == "Łeba 1"
    assert "read as Windows-1252; if '£eba' looks wrong" in load_starter(tmp_path, **tables).notes[0]


def test_columns_that_nothing_reads_are_kept_and_warned_of(tmp_path):
    extra = [["Cable", "Hub height (m)", "Crew onshor", "Release", "Remark"], *[["01", "90", "1", "2", "#N/A"]] * 8]
    write_starter(tmp_path, turbines=[[*row, *more] for row, more in zip(TURBINES, extra, strict=True)])
    setup = windpm.load(tmp_path)
    columns = setup.problem.farm.turbine_columns
    assert (columns["cable"][0], columns["hub_height_m"][0], columns["remark"][0]) == ("01", 90, "#N/A")
    others, near_miss, unused = setup.notes
    assert others.endswith("nothing reads 'cable', 'hub_height_m'")
    assert "nothing reads 'crew_onshor'; is it meant to be 'crew_onshore'?" in near_miss
    assert "'release' has no effect" in unused


def test_a_long_period_among_numbered_ones_is_noted(tmp_path):
    periods = with_column(PERIODS, "date", change=lambda cell: cell.replace("07-05", "07-12"))
    (note,) = load_starter(tmp_path, periods=periods).notes
    assert "row 15, column 'date': the period before lasts 14 days, and most 7" in note
