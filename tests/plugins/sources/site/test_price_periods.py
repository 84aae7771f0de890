"""The days for which a price holds."""

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from support.series import TIMES, WINDS, assert_series, opened, prices_from, record
from windpm_core import InputError
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.inputs.prices import read_prices

YEAR = pd.date_range("2027-01-01", "2027-12-31")


def planned(folder, header, rows):
    site, reader = opened(folder, {"p.csv": "\n".join([header, *rows])}, prices="p.csv")
    prices = read_prices(site, reader, Horizon(2027, 1))[0]
    assert reader.notes == []
    return prices.tolist()


@pytest.mark.parametrize(
    ("heading", "first", "every", "months"),
    [
        ("date", "2027-01-01", "MS", 1),
        ("date", "2027-01-31", "ME", 1),
        ("date", "2027-01-29", "BME", 1),
        ("date", "2027-01-15", pd.DateOffset(months=1), 1),
        ("date", "2027-01-31 23:59:59", "ME", 1),
        ("period end", "2027-02-01", "MS", 1),
        ("date", "2027-01-01", "QS", 3),
        ("date", "2027-03-31", "QE", 3),
    ],
)
def test_a_price_holds_for_its_month_or_quarter(tmp_path, heading, first, every, months):
    rows = [f"{day},{50 + at}" for at, day in enumerate(pd.date_range(first, periods=12 // months, freq=every))]
    assert planned(tmp_path, f"{heading},price", rows) == (50 + (YEAR.month - 1) // months).tolist()


def test_a_week_may_be_dated_at_its_end(tmp_path):
    rows = [f"{day:%Y-%m-%d},{50 + at}" for at, day in enumerate(pd.date_range("2027-01-07", periods=53, freq="7D"))]
    assert planned(tmp_path, "Week ending,price", rows) == [50 + day // 7 for day in range(365)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Trade date,Delivery date,hour", "2020-12-{t.day},{t:%Y-%m-%d},{n}"),
        ("Auction time,Delivery day,hour", "2020-12-{t.day} 12:00,{t:%Y-%m-%d},{n}"),
        ("Handelsdatum,Liefertag,Stunde", "{t.day}.12.2020,{t:%d.%m.%Y},{n}"),
        ("Trade date,Trade time,Contract,hour", "2020-12-{t.day},12:00,{t:%Y-%m-%d},{n}"),
        ("Trading date,Delivery hour", "{t:%Y-%m-%d},{n}"),
    ],
)
def test_the_day_of_delivery_counts(tmp_path, header, row):
    assert_series(prices_from(tmp_path, record(header + ",price", row + ",{v}"))[0])


@pytest.mark.parametrize("heading", ["Hour {n}", "HE{n:02}", "{n}", "{h:02}:00", "{h:02}-{n:02}", "Price H{n} (€/MWh)"])
def test_a_column_for_each_hour(tmp_path, heading):
    header = ",".join(["Date", *(heading.format(h=h, n=h + 1) for h in range(24)), "Peak price"])
    rows = [",".join([f"2027-01-{day}", *(str(day + h) for h in range(24)), "99"]) for day in (13, 14)]
    text = "\n".join([header, *rows])
    series, _, reader = prices_from(tmp_path, text)
    assert series.to_dict() == {pd.Timestamp("2027-01-13"): 24.5, pd.Timestamp("2027-01-14"): 25.5}
    assert reader.notes == []
    assert prices_from(tmp_path, text, columns={"price": "Peak price"})[0].tolist() == [99, 99]


def test_a_spare_column_for_the_repeated_hour_is_no_price_of_zero(tmp_path):
    text = "Date," + ",".join(f"H{n}" for n in range(1, 26)) + "\n2027-01-13," + "60," * 24 + "0"
    assert prices_from(tmp_path, text)[0].tolist() == [60]


def test_a_few_hours_do_not_stand_for_the_day(tmp_path):
    with pytest.raises(InputError, match="several columns may be the price: 'Hour 1', 'Hour 2'"):
        prices_from(tmp_path, "Prices in EUR/MWh\nDate,Hour 1,Hour 2\n2027-01-13,20,30.5")


def test_hours_that_are_not_understood_are_not_taken_for_series(tmp_path):
    with pytest.raises(InputError, match="row 2, column 'hour': found 'slot 1'; expected a time of day"):
        prices_from(tmp_path, record("date,hour,price", "{t:%Y-%m-%d},slot {n},{v}"))


def test_serial_numbers_count_from_the_workbooks_own_first_day(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = MAC_EPOCH
    book.active.append(["time", "price"])
    for time, price in zip(TIMES, WINDS, strict=True):
        book.active.append([(time - MAC_EPOCH).total_seconds() / 86_400, price])
    book.save(tmp_path / "p.xlsx")
    assert_series(prices_from(tmp_path, "", prices="p.xlsx")[0])
