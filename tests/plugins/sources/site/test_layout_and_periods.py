import numpy as np
import pytest

import windpm
from support.sites import site_farm
from windpm_core import Column, InputError, Problem

CREW = [Column("crew", "period")]
JULY_1 = 181


def with_periods(folder, text, **keys):
    return site_farm(folder, {"p.csv": text}, periods="p.csv", **keys)


@pytest.mark.parametrize(
    "text",
    [
        "date,max_turbines\n2027-07-03,3\n2027-07-02,3\n",
        "period,Teams\n183,3\n184,3\n",
        "From;To;Number of teams\n02.07.2027;03.07.2027;3\n30.12.2027;;\n",
        "Date from,Date to,teams,closed\n2027-07-02,2027-07-03,3,\n2027-07-03,2027-07-20,,x\n",
        "week,date,teams\n26,2027-07-02,3\n26,2027-07-03,3\n",
    ],
)
def test_a_periods_table_lists_only_the_days_that_differ(tmp_path, text):
    teams = with_periods(tmp_path, text).per_period("max_turbines")
    assert (teams[JULY_1 : JULY_1 + 4].tolist(), teams.sum()) == ([1, 3, 3, 1], 365 + 4)


@pytest.mark.parametrize(
    ("text", "closed"),
    [
        ("date,closed\n2027-W02,1\n", range(10, 17)),
        ("Week starting,closed\n2027-01-11,1\n", range(10, 17)),
        ("month,closed\nFeb 2027,1\n", range(31, 59)),
        ("from,to,closed\n2026-12-20,2027-01-02,1\n2027-12-31,2028-01-05,1\n", [0, 1, 364]),
    ],
)
def test_a_row_covers_all_the_days_that_it_names(tmp_path, text, closed):
    assert np.flatnonzero(with_periods(tmp_path, text).per_period("closed")).tolist() == list(closed)


def test_a_list_of_holidays_alone_is_said_to_do_nothing(tmp_path):
    assert "p.csv: has no effect" in " ".join(with_periods(tmp_path, "date,name\n2027-12-25,Christmas\n").notes)


def test_a_column_of_the_teams_names_is_no_limit(tmp_path):
    farm = with_periods(tmp_path, "date,teams,closed\n2027-12-25,Red,1\n")
    assert (farm.per_period("max_turbines") == 1).all()


def test_coordinates_in_other_units(tmp_path):
    west = site_farm(tmp_path, {"layout.csv": "id,lat,Longitude (°W)\nA,0,1\n"}, port={"latitude": 0, "longitude": -2})
    feet = site_farm(tmp_path, {"layout.csv": "id,x (US ft),y (UTM 32N)\nA,10000,0\n"}, port={"x": 0, "y": 0})
    assert [farm.per_turbine("distance_km")[0] for farm in (west, feet)] == pytest.approx([111.2, 3.048], abs=0.01)


def test_a_constant_gives_the_days_that_are_not_listed(tmp_path):
    text = "date,crew,closed,price\n2027-07-01,2,,\n2027-07-02,,x,80\n"
    farm = with_periods(tmp_path, text, needs=CREW, constants={"crew": 9})
    found = [farm.per_period(name)[JULY_1 - 1 : JULY_1 + 3].tolist() for name in ("crew", "closed", "price")]
    assert found == [[9, 2, 9, 9], [0, 0, 1, 0], [50, 50, 80, 50]]
    assert "crew" not in farm.constants


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("date,closed\n2026-07-01,1\n", {}, "row 2, column 'date': found '2026-07-01'"),
        ("date,closed\n2028-07-01,1\n", {}, "or a date up to 2027-12-31"),
        ("from,to,closed\n2027-07-01,2027-07-09,1\n2027-07-09,,0\n", {}, "row 3: gives another 'closed' than row 2"),
        ("from,to,closed\n2027-07-09,2027-07-01,1\n", {}, "an end no sooner than the start"),
        ("period,date,closed\n5,2027-07-01,1\n", {}, "the number of the period in 'date'"),
        ("year,month,day,closed\n2027,7,14,1\n", {}, "'day' does not seem to count"),
        ("week,closed\n30,1\n", {}, "'week' does not seem to count the site's 365 days"),
        ("period,closed\n" + "".join(f"{n},0\n" for n in range(1, 53)), {}, "does not seem to count"),
        ("date,closed\n2027-01-04,1\n", {"period": "week"}, "one of the site's weeks, such as 2027-01-01"),
    ],
)
def test_rows_that_may_mean_other_days_are_refused(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        with_periods(tmp_path, text, **keys)


def test_a_row_for_each_month_is_said_to_hold_for_a_day(tmp_path):
    farm = with_periods(tmp_path, "date,teams\n" + "".join(f"2027-{month:02}-01,2\n" for month in range(1, 13)))
    assert "each row holds for one day only" in " ".join(farm.notes)


@pytest.mark.parametrize(
    ("layout", "turbines"),
    [
        ("id,substation_id\nHub,Hub\nA,Hub\n", ("A",)),
        ("id\nNorth_OSS1\nOSS1-A03\nOSP B\nMet mast 2\nMoss\nHVDC converter\n", ("OSS1-A03", "Moss")),
        ("id\n" + "".join(f"{n}-OSS1\n" for n in range(5)), tuple(f"{n}-OSS1" for n in range(5))),
        ("id\nOSS_Alpha\nOSS1a\nMet tower\nOffshore platform\nA\n", ("A",)),
        ("id,type\nA,spar-buoy\nB,Full converter\nC,converter\n", ("A", "B")),
        ("id,substation\n1,1\n2,1\n", ("1", "2")),
        ("id,Asset type\nZ1,Offshore Substation\nOSS,Wind turbine\n", ("OSS",)),
    ],
)
def test_only_turbines_get_a_job(tmp_path, layout, turbines):
    assert site_farm(tmp_path, {"layout.csv": layout}).turbines == turbines


def test_a_row_of_an_unknown_type_is_named(tmp_path):
    farm = site_farm(tmp_path, {"layout.csv": "id,type\nA,WTG\nB,\nH,hotel\n"})
    assert "layout.csv: counted as turbines, although they may be none: H;" in " ".join(farm.notes)


@pytest.mark.parametrize(
    ("layout", "port", "note"),
    [
        ("id,lat,lon\nA,7.8,55.5\n", {"latitude": 55.5, "longitude": 8.4}, "the port is up to 6,"),
        ("id,distance_km\nA,40\nB,41000\n", None, "up to 41,000 km from B;"),
        ("id,x,y\nA,7.8,55.5\nB,7.9,55.5\n", {"x": 8.4, "y": 55.5}, "if they are degrees"),
        ("id,x,y\nA,7.8,55.5\n", {"x": 8.4, "y": 55.5}, "within 0.6 m of the port"),
    ],
)
def test_an_implausible_distance_is_flagged(tmp_path, layout, port, note):
    assert note in " ".join(site_farm(tmp_path, {"layout.csv": layout}, port=port).notes)


def test_plausible_distances_are_only_shown(tmp_path):
    farm = site_farm(tmp_path, port={"x": -30_000, "y": -40_000}, vessel_speed_kn=20)
    assert "distance from port: 50.0 to 55.0 km" in farm.history.summary
    assert farm.notes == site_farm(tmp_path).notes


def test_no_job_starts_on_a_day_off(tmp_path):
    problem = Problem(site_farm(tmp_path, working_days=["Mon-Thu", "Friday"]), [windpm.plugin("lost-revenue")])
    days = np.array([day.weekday() for day in problem.farm.dates])
    assert (problem.allowed[:, :360] == (days[:360] < 5)).all()
    (breach,) = windpm.check(problem, [("A", 2, 5), ("B", 4, 5)]).breaches
    assert (breach.turbines, "day off" in breach.message) == (("A",), True)
