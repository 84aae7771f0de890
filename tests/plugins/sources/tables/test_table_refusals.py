"""A table that is wrong, or could be read in two ways, gets a message with the place and the cause."""

import gzip

import pytest

import windpm
from support import cli
from support.spellings import TABLES, refusal, starter_rows, text_of, workbook_of, write, write_starter

TURBINES, PERIODS, POWER = map(starter_rows, TABLES)
LONG = [["turbine", "period", "mw"], *([r[0], str(t), r[t]] for r in POWER[1:] for t in range(1, 15))]


def changed(rows, row, column, cell):
    """Rows count from 1, as in the messages."""
    rows = [list(each) for each in rows]
    rows[row - 1][rows[0].index(column)] = cell
    return rows


@pytest.mark.parametrize(
    ("table", "row", "column", "cell", "cause"),
    [
        ("turbines", 3, "duration", "", "found an empty cell; expected a whole number of periods, 1 or more"),
        ("turbines", 3, "duration", "2.5", "found '2.5'; expected a whole number of periods"),
        ("turbines", 3, "duration", "0", "found '0'; expected a whole number of periods, 1 or more"),
        ("turbines", 4, "deadline", "#N/A", "found '#N/A'; expected a period number"),
        ("turbines", 4, "deadline", "2026-12-01", "expected a period number, 1 or more, or a date from 2027-04-05"),
        ("turbines", 4, "deadline", "06/07/2027", "'06/07/2027' is ambiguous: it may be 2027-07-06 or 2027-06-07"),
        ("turbines", 5, "crew_onshore", "two", "found 'two'; expected a number, 0 or more"),
        ("turbines", 5, "equipment_cost", "1,234", "'1,234' is ambiguous: it may be 1.234 or 1234"),
        ("turbines", 5, "equipment_cost", "12,34,5", "found '12,34,5'"),
        ("turbines", 5, "equipment_cost", "1_000", "found '1_000'"),
        ("turbines", 5, "equipment_cost", "5%", "found '5%'"),
        ("turbines", 5, "turbine", "A1", "'A1' is already in row 2"),
        ("turbines", 5, "turbine", "", "found an empty cell; expected a name"),
        ("turbines", 5, "turbine", "#REF!", "found '#REF!'; expected a name"),
        ("turbines", 9, "turbine", "Total", "not a row that sums up the others"),
        ("periods", 6, "demand_mw", "nan", "found 'nan'; expected a number, 0 or more"),
        ("periods", 6, "demand_mw", "1e999", "found '1e999'; expected a number, 0 or more"),
        ("periods", 6, "wage_vessel", "1e308", "expected a number no larger than 1e+50"),
        ("periods", 6, "closed", "maybe", "found 'maybe'; expected yes or no"),
        ("periods", 6, "closed", "", "found an empty cell; expected yes or no"),
        ("periods", 6, "period", "4", "period 4 is already in row 5"),
        ("periods", 6, "date", "2027-02-30", "found '2027-02-30'; expected a date"),
        ("periods", 6, "date", "27-05-03", "found '27-05-03'; expected a date"),
        ("periods", 6, "date", "2027-04-01", "expected a date after 2027-04-26"),
        ("power", 2, "7", "-5.4", "found '-5.4'; expected a number, 0 or more"),
        ("power", 2, "7", "#N/A", "found '#N/A'; expected a number, 0 or more"),
        ("power", 3, "turbine", "7", "unknown turbine '7'"),
        ("power", 3, "turbine", "A1", "A1 is given twice"),
    ],
)
def test_a_bad_cell(tmp_path, table, row, column, cell, cause):
    first, *_ = refusal(tmp_path, **{table: changed(starter_rows(table), row, column, cell)})
    assert first.startswith(f"{table}.csv, row {row}, column '{column}': ")
    assert cause in first


BAD_TABLES = {
    "periods.csv: there is a gap: no row is for period 3": {"periods": PERIODS[:3] + PERIODS[4:]},
    "row 4, column 'date': there is a gap in the periods, from 2027-04-12 to 2027-04-26": {
        "periods": [row[1:] for row in PERIODS[:3] + PERIODS[4:]]
    },
    "power.csv: has no values for Süd 1": {"power": POWER[:4] + POWER[5:]},
    "power.csv: has no values for period 14": {"power": [row[:-1] for row in POWER]},
    "power.csv, header: found '0'; expected a period from 1 to 14": {"power": [["turbine", *range(14)], *POWER[1:]]},
    "power.csv, header: period 1 is given twice": {"power": changed(POWER, 1, "2", "1")},
    "power.csv: has no value for A1 in period 2": {"power": LONG[:2] + LONG[3:]},
    "row 114, column 'turbine': A1 in period 1 is given twice": {"power": [*LONG, LONG[1]]},
    "'Power (MWh)' is in MWh, which cannot be converted": {"power": [["Power (MWh)"], *POWER]},
    "'Demand (GWh)' is in GWh, which cannot be": {"periods": changed(PERIODS, 1, "demand_mw", "Demand (GWh)")},
    "'demand_mw (kW)' is in kW, which cannot be": {"periods": changed(PERIODS, 1, "demand_mw", "demand_mw (kW)")},
    "is in USD, which cannot be": {"periods": changed(PERIODS, 1, "wage_vessel", "Wage vessel (USD)")},
    "is in EUR/day, which cannot be": {"periods": changed(PERIODS, 1, "wage_vessel", "Wage vessel (EUR/day)")},
    "is in working days, which cannot be": {"turbines": changed(TURBINES, 1, "duration", "Duration (working days)")},
    "that is a multiple of 7": {"turbines": changed(TURBINES, 1, "duration", "Duration (days)")},
    "the heading's unit is not the length of a period": {
        "turbines": changed(TURBINES, 1, "deadline", "Deadline (day)")
    },
    "more than one column is 'vessels'": {"turbines": changed(TURBINES, 1, "helicopters", "Vessels")},
    "has no column 'turbine'; is 'turbin' meant to be it?": {"turbines": changed(TURBINES, 1, "turbine", "turbin")},
    "periods.csv has no column 'crew', and no constant stands in for it (needed by manpower)": {
        "periods": changed(PERIODS, 1, "crew", "staff")
    },
    "turbines.csv, row 2: has 10 cells, and the header has 9": {"turbines": text_of(TURBINES).replace("3100", "3,100")},
    "turbines.csv, row 3: has 10 cells": {
        "turbines": text_of([[*row[:2], *row[3:], row[2]] for row in TURBINES]).replace("2800", "2,800")
    },
    "turbines.csv, row 4: a quotation mark opens a cell": {"turbines": text_of(TURBINES).replace("NA", '"NA')},
    "'3.100' is ambiguous: it may be 3.1 or 3100": {"turbines": text_of(TURBINES, ";").replace("3100", "3.100")},
    "day and month in the same order throughout": {
        "periods": changed(changed(PERIODS, 4, "date", "19/04/2027"), 5, "date", "04/26/2027")
    },
    "row 2, column 'duration': found the formula =1+1 with no stored value": {
        "turbines": workbook_of({"Sheet1": changed(TURBINES, 2, "duration", "=1+1")})
    },
    "row 2, column 'deadline': found the formula =B2+5 with no stored value": {
        "turbines": workbook_of({"Sheet1": changed(TURBINES, 2, "deadline", "=B2+5")})
    },
    "has the sheets old, new; say which": {"turbines": workbook_of({"old": TURBINES, "new": TURBINES})},
    "row 2, column 'turbine': found an empty cell": {"turbines": changed(TURBINES[:2], 2, "turbine", "")},
    "turbines.csv: is empty": {"turbines": "\n,,\n"},
    "turbines.csv: has no turbines under its header": {"turbines": TURBINES[:1]},
    "turbines.csv: is not a text file": {"turbines": bytes(range(256))},
    "turbines.csv: is an old .xls workbook": {"turbines": b"\xd0\xcf\x11\xe0\xa1\xb1"},
    "is not a readable .xlsx workbook": {"turbines": workbook_of({"Sheet1": TURBINES})[:-300]},
    "turbines.csv: is a damaged gzip file": {"turbines": gzip.compress(text_of(TURBINES).encode())[:-20]},
    "turbines.csv: line 9 is not valid utf-8": {"turbines": text_of(TURBINES).encode().replace(b"B4", b"B\xe4")},
}


@pytest.mark.parametrize("cause", BAD_TABLES)
def test_a_bad_table(tmp_path, cause):
    assert cause in refusal(tmp_path, **BAD_TABLES[cause])[0]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("turbines", "Turbines.CSV", "no such file; did you mean 'turbines.csv'?"),
        ("turbines", ".", "is a folder, not a file"),
        ("turbines", "", "the key 'turbines' is missing"),
        ("turbines", "book.xlsx#turbins", "unknown sheet 'turbins'; did you mean 'turbines'?"),
        ("decimal", "comma", 'expected "." or ","'),
        ("decimal", ",", "found '6.4'; expected a number, 0 or more, with the decimal mark ','"),
        ("encoding", "rot13", "expected a name such as"),
    ],
)
def test_a_bad_key(tmp_path, key, value, cause):
    write(write_starter(tmp_path) / "book.xlsx", workbook_of({"turbines": TURBINES}))
    with pytest.raises(windpm.InputError) as caught:
        windpm.load(tmp_path, overrides={f"farm.{key}": value})
    assert cause in caught.value.faults[0]


def test_all_faults_come_in_one_go_and_none_begets_another(tmp_path):
    write_starter(
        tmp_path,
        turbines=[*changed(TURBINES, 2, "duration", "1.5"), TURBINES[2]],
        periods=changed(PERIODS[:5] + PERIODS[6:], 3, "crew", ""),
        power=changed(changed(POWER, 4, "2", "-1"), 9, "14", "#N/A"),
    )
    outcome = cli("solve", tmp_path, "--out", tmp_path / "result")
    assert outcome.exit_code == 2
    assert [line.split(": ")[1].removeprefix(f"{tmp_path}/") for line in outcome.stderr.splitlines()] == [
        "turbines.csv, row 10, column 'turbine'",
        "turbines.csv, row 2, column 'duration'",
        "periods.csv",
        "periods.csv, row 3, column 'crew'",
        "power.csv, row 4, column '2'",
        "power.csv, row 9, column '14'",
    ]
    assert not (tmp_path / "result").exists()
