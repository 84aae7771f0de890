from datetime import date, timedelta

import pytest

from windpm_core import Column, InputError
from windpm_core.tables import Periods, farm_columns, read_matrix, read_table
from windpm_plugins.sources.tables import Tables

MAY_AND_JUNE = Periods.dated([date(2027, 5, 1) + timedelta(day) for day in range(61)])
NEEDS = [
    Column("price", "both", "number"),
    Column("crm_cost", "both"),
    Column("duration", "both", "length"),
    Column("crew_vessel", "turbine"),
    Column("deadline", "turbine", "period"),
    Column("release", "turbine", "period"),
]


def read(folder, text):
    (folder / "t.csv").write_text(text, encoding="utf-8")
    table = read_table(folder / "t.csv", [need.name for need in NEEDS])
    columns = farm_columns(table, "turbine", NEEDS, MAY_AND_JUNE, currency="EUR")
    table.check()
    return [values[0] for values in columns.values()], table.notes


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Price (EUR/kWh)\n0.09\n", [90]),
        ("Price (ct/kWh)\n9\n", [90]),
        ("Price (EUR/MWh)\n90\n", [90]),
        ("Vessel costs in kEUR and durations in hours,,\ncrm_cost,duration,crew_vessel\n2,48,3\n", [2000, 2, 3]),
        ("Costs in kEUR,\ncrm_cost (EUR),duration\n2,1\n", [2, 1]),
        ("deadline,release\nMay 2027,June 2027\n", [31, 32]),
        ("deadline,release\n2027-W19,2027-W19\n", [16, 10]),
    ],
)
def test_a_figure_means_what_the_file_says(tmp_path, text, expected):
    assert read(tmp_path, text) == (expected, [])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Budget in kEUR,\ncrm_cost,duration\n2,1\n", "if it is the unit of crm_cost, put it in the heading"),
        (",hours\ncrm_cost,duration\n2,48\n", "'hours' above the header is not applied"),
        ("crm_cost,,duration\n2,x,1\n", "nothing reads column 2, which has no heading"),
    ],
)
def test_what_cannot_be_placed_is_named(tmp_path, text, note):
    (found,) = read(tmp_path, text)[1]
    assert note in found


def test_a_title_in_another_currency_is_refused(tmp_path):
    with pytest.raises(InputError, match="is in USD"):
        read(tmp_path, "Costs in USD,\ncrm_cost,duration\n2,1\n")


def test_two_currencies_are_never_added_up(tmp_path):
    (tmp_path / "t.csv").write_text("turbine,duration,crm_cost (GBP)\nA,1,5\n")
    (tmp_path / "p.csv").write_text("period,price (EUR/MWh)\n1,60\n")
    with pytest.raises(InputError, match=r"is in GBP and .* is in EUR/MWh; windpm converts no money"):
        Tables(turbines="t.csv", periods="p.csv").load(tmp_path, NEEDS)


def test_a_further_column_of_a_long_matrix_is_named(tmp_path):
    (tmp_path / "m.csv").write_text("turbine,period,date,price,closed\nA,1,2027-05-01,5,1\n")
    (note,) = read_matrix(tmp_path / "m.csv", NEEDS[0], ["A"], Periods(1))[1].notes
    assert "nothing reads 'closed'" in note
