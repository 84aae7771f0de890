"""Reading job types, resources, the calendar and the jobs' dates. No weather is needed for that."""

from datetime import date, timedelta

import numpy as np
import pytest

from support.sites import KEYS
from windpm.parameters import configured, described
from windpm_core import InputError
from windpm_core.tables import Spelling, write_workbook
from windpm_plugins.sources.site import Site
from windpm_plugins.sources.site.campaign import campaign_of, farm_name
from windpm_plugins.sources.site.horizon import Horizon, horizon_of
from windpm_plugins.sources.site.inputs.layout import read_given
from windpm_plugins.sources.site.inputs.prices import read_prices
from windpm_plugins.sources.site.parsing.files import Reader

APRIL_1, MAY_1 = 90, 120
FLEET = {
    "team": {"count": 2, "from": date(2027, 4, 1), "to": "2027-04-30"},
    "crew boat": {"count": 1, "serves": 3, "day_rate": 10, "mobilisation": 100},
}
TYPES = {"service": {"hours": 30, "uses": ["team", "crew boat"], "restart": True, "max_wind_ms": 10}}
CAMPAIGN = {"jobs": "jobs.csv", "resources": FLEET, "job_types": TYPES, "teams": None, "service_hours": None}


def site_of(**keys):
    return configured(
        Site, {key: value for key, value in (KEYS | CAMPAIGN | keys).items() if value is not None}, "farm"
    )


@pytest.fixture
def read(tmp_path):
    def read(rows="job,turbine,type\ns,each,service\n", calendar=None, layout="id\nA\nB\n", **keys):
        if calendar:
            (tmp_path / "calendar.csv").write_text(f"resource,from,to,count\n{calendar}")
        (tmp_path / "layout.csv").write_text(layout)
        (tmp_path / "jobs.csv").write_text(rows)
        site, reader = site_of(**{"calendar": calendar and "calendar.csv"} | keys), Reader(tmp_path, Spelling())
        horizon = horizon_of(site)
        given = read_given(site, reader, horizon, (), "EUR")
        is_open = np.isin([day.weekday() for day in horizon.days], site.weekdays)
        teams = site.teams and np.full(len(is_open), site.teams)
        campaign = campaign_of(site, reader, given, horizon, teams, is_open)
        read.notes, read.summary, read.given = reader.notes, reader.summary, given
        return campaign

    return read


def faults_of(read, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        read(*arguments, **keys)
    return str(caught.value)


def test_a_job_takes_its_type_unless_its_row_says_otherwise(read):
    campaign = read(
        "Job,Turbine,Job type,Hours,Uses,Restart,Max wave (ft),max_wind_ms\n"
        "a,A,Service,,,,,\nb,B,service,13,Crew boat,no,10,20\nc,B,service,,none,,,\n"
    )
    assert campaign.shifts.tolist() == [3, 2, 3]
    assert campaign.uses.tolist() == [[True, True], [False, True], [False, False]]
    assert campaign.restart.tolist() == [True, False, True]
    assert campaign.limits.tolist() == [[10, 1.5], [20, 3.048], [10, 1.5]]
    assert (read.given.labels("type").tolist(), read.notes) == (["service"] * 3, [])


def test_an_empty_restart_is_the_types_even_if_no_cell_says_no(read):
    assert read("job,turbine,type,restart\na,A,service,\nb,B,service,x\n").restart.all()


@pytest.mark.parametrize("cell", ["a;b", '"a, b"', "a b", "A + B", "\"['a', 'b']\""])
def test_resources_may_be_listed_in_several_ways(read, cell):
    fleet = {name: {"count": 1} for name in "abc"}
    campaign = read(f"job,turbine,hours,uses\nj,A,1,{cell}\n", job_types=None, resources=fleet)
    assert campaign.uses.tolist() == [[True, True, False]]


def test_hours_come_from_the_job_then_its_type_then_its_turbine_then_the_farm(read):
    campaign = read(
        "job,turbine,type,service_hours,duration\na,A,t,12,\nb,A,t,,\nc,A,,,\nd,B,,,\ne,B,t,,9\n",
        layout="id,service_hours\nA,36\nB,\n",
        job_types={"t": {"hours": 24}},
        service_hours=48,
    )
    assert campaign.shifts.tolist() == [1, 2, 3, 4, 9]
    assert campaign.any_weather.tolist() == [False] * 4 + [True]


def test_an_appointment_takes_no_team_no_travel_time_and_any_weather(read):
    campaign = read(
        "job,turbine,type,start\na,A,service,\nb,B,service,2027-04-02\n",
        layout="id,distance_km\nA,37.04\nB,37.04\n",
        vessel_speed_kn=10,
        teams=4,
    )
    assert (campaign.shifts.tolist(), campaign.appointment.tolist()) == ([4, 3], [-1, APRIL_1 + 1])
    assert [(each.name, each.is_stated) for each in campaign.resources][2:] == [("job slot", False)]
    assert campaign.uses[:, 2].tolist() == [True, False]
    assert np.isinf(campaign.limits[1]).all()


def test_dates_are_exact_days_in_weekly_periods_and_a_job_takes_its_turbines(read):
    campaign = read(
        "job,turbine,hours,Earliest,Due date\na,A,1,2027-04-06,\nb,A,1,2026-12-01,20\nc,B,1,3,May 2027\nd,B,1,,\n",
        layout="id,deadline\nA,2027-05-01\nB,\n",
        **{"job_types": None, "resources": None, "teams": 1, "period": "week"},
    )
    assert campaign.release.tolist() == [APRIL_1 + 5, 0, 14, 0]
    assert campaign.deadline.tolist() == [MAY_1, 139, MAY_1 + 30, 364]
    assert (read.given.per_job("deadline", 52).tolist(), read.notes) == ([18, 20, 22, 52], [])


def test_a_site_without_jobs_is_the_simplest_campaign(read):
    keys = dict.fromkeys(CAMPAIGN) | {"teams": 2, "service_hours": 24}
    campaign = read(layout="id,deadline\nA,5\nB,5\n", **keys)
    assert [(each.name, each.is_stated) for each in campaign.resources] == [("team", False)]
    assert (campaign.shifts.tolist(), campaign.deadline.tolist()) == ([2, 2], [364, 364])
    assert campaign.uses.all()
    assert not campaign.restart.any()


def test_later_rows_of_the_calendar_win_and_ranges_are_cut_to_the_horizon(read):
    rows = (
        "team,2027-04-10,2027-05-02,5\nTeam,2027-04-11,2027-04-11,0\nteam,2026-12-01,2027-01-01,1\nteam,2027-12-31,,7\n"
    )
    expected = np.zeros(365)
    expected[APRIL_1:MAY_1], expected[APRIL_1 + 9 : MAY_1 + 2], expected[[APRIL_1 + 10, 0, 364]] = 2, 5, (0, 1, 7)
    assert read(calendar=rows).resources[0].units.tolist() == expected.tolist()


def test_a_calendar_may_have_no_rows(read):
    assert read(calendar="\n").places.tolist() == read().places.tolist()


def test_the_jobs_and_the_calendar_may_be_sheets(read, tmp_path):
    sheets = {
        "Calendar": (["Resource", "First day", "Last day", "Units"], [["team", date(2027, 4, 2), date(2027, 4, 2), 9]]),
        "Jobs": (["Job", "Turbine", "Type", "Deadline"], [["a", "A", "service", date(2027, 4, 20)]]),
    }
    write_workbook(tmp_path / "farm.xlsx", sheets)
    site, reader = site_of(jobs="farm.xlsx", calendar="farm.xlsx"), Reader(tmp_path, Spelling())
    (tmp_path / "layout.csv").write_text("id\nA\n")
    horizon = horizon_of(site)
    campaign = campaign_of(site, reader, read_given(site, reader, horizon, (), ""), horizon, None, np.ones(365, bool))
    assert (campaign.deadline[0], campaign.resources[0].units[APRIL_1 + 1]) == (APRIL_1 + 19, 9)


def test_the_summary_gives_the_types_the_fleet_and_its_cost(read):
    read()
    assert read.summary[1:] == [
        "type service: 2 jobs of 3 shifts, with team, crew boat; restarted between shifts",
        "resource team: 2 from 2027-04-01 to 2027-04-30",
        "resource crew boat: 1 from 2027-01-01 to 2027-12-31; each serves 3 jobs; 3,750 EUR",
        "the fleet costs 3,750 EUR, used or idle",
    ]


def test_the_name_and_the_keys_that_python_reserves_are_written_back_as_they_were_given(tmp_path):
    site = site_of(name="Horns Rev")
    assert (site.name, farm_name(site, tmp_path), farm_name(site_of(), tmp_path)) == (
        "site",
        "Horns Rev",
        tmp_path.name,
    )
    table = described(site)
    assert (table.pop("use"), table["resources"]["team"]["from"]) == ("site", "2027-04-01")
    assert configured(Site, table, "farm") == site


def team(**keys):
    return {"resources": FLEET | {"team": {"count": 1} | keys}}


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"year": None}, "the key 'year' is missing"),
        ({"first_day": "2028-01-01"}, "year is 2027, and first_day is 2028-01-01; keep one"),
        ({"first_day": "01/10/2027"}, "first_day: '01/10/2027' is ambiguous"),
        ({"jobs": None}, "job_types needs a table of jobs"),
        ({"jobs": None, "resources": None, "job_types": None}, "the key 'teams' is missing"),
        ({"resources": None, "job_types": {"service": {"hours": 1}}}, "the key 'teams' is missing"),
        ({"resources": ["team"]}, "resources: expected a table, found ['team']"),
        ({"on_time": 90}, "'on_time' must be <= 1"),
        ({"name": 1.5}, "farm: name: expected a text"),
        ({"job_types": {"service": {"uses": ["taem"]}}}, "service.uses: unknown resource 'taem'; did you mean 'team'?"),
        ({"job_types": {"service": {"hours": 0}}}, "job_types.service: 'hours' must be > 0"),
        ({"job_types": {"service": {}}}, "service_hours is missing: give each type its hours"),
        (team(serves=0), "resources.team: 'serves' must be >= 1"),
        (team(count=-1), "resources.team: 'count' must be >= 0"),
        (team(count=10**9), "resources.team: 'count' must be <= 10000"),
        (team(form="2027-01-01"), "unknown key 'form'; did you mean 'from'?"),
        (team(**{"from": "spring"}), "resources.team.from: expected a date such as 2027-04-01, found 'spring'"),
        (team(**{"from": 1.5}), "resources.team.from: expected"),
        (team(**{"from": "2027-05-01", "to": "2027-04-01"}), "resources.team: the dates are in the wrong order"),
        (team(to="2026-10-31"), "resources.team: 'to' is 2026-10-31, before the horizon, 2027-01-01 to 2027-12-31"),
        (team(count=0), "row 2: s-A has no day to be worked on: the count of team is 0 on every day; 1 more job"),
        ({"calendar": "crew boat,2027-04-01,2027-04-30,0\n"}, "team and crew boat are never there together"),
        ({"calendar": "tema,,,1\n"}, "calendar.csv, row 2, column 'resource': unknown resource 'tema'; did you mean"),
        ({"calendar": "team,2027-05-02,2027-05-01,1\n"}, "calendar.csv, row 2: the dates are in the wrong order"),
        ({"calendar": "team,2028-05-01,2028-05-02,1\n"}, "row 2: 'from' is 2028-05-01, after the horizon"),
        ({"calendar": "team,,,1.5\n"}, "column 'count': found '1.5'; expected a whole number of units"),
        ({"rows": "job,turbine\na,A\n"}, "jobs.csv: has no column 'type'"),
    ],
)
def test_a_bad_key_or_calendar_is_refused(read, keys, fault):
    assert fault in faults_of(read, **keys)


@pytest.mark.parametrize(
    ("columns", "rows", "fault"),
    [
        ("uses", ["team;boot"], "row 2: 'uses' names the unknown resource 'boot'"),
        ("hours", ["0"], "row 2, column 'hours': found '0'; expected a number above 0"),
        ("hours (days)", ["2"], "give 'hours (days)' in working hours"),
        ("deadline", ["2026-04-01"], "column 'deadline': found '2026-04-01'; expected a date in the horizon"),
        ("deadline", ["04/05/2027"], "'04/05/2027' is ambiguous"),
        ("release", ["2028-04-01"], "column 'release': found '2028-04-01'; expected a date in the horizon"),
        ("start", ["400"], "expected a date, or a period up to 365"),
        ("release,deadline", ["2027-04-20,2027-04-10"], "row 2: a has its dates in the wrong order"),
        (
            "release",
            ["2027-04-29"],
            "it takes 3 shifts, and from 2027-04-29 to 2027-12-31 it has only 2 days with team",
        ),
        ("start,uses", ["2027-12-30,none"], "takes 3 days, so it runs past the end of the horizon, 2027-12-31"),
        ("start,release", ["2027-04-05,2027-04-06"], "starts on 2027-04-05, before its release, 2027-04-06"),
        ("start,deadline", ["2027-04-05,2027-04-06"], "so it ends after its deadline, 2027-04-06"),
        ("start", ["2027-04-29"], "row 2: a overbooks team on 2027-05-01: none is there"),
        (
            "start",
            ["2027-04-05"] * 2 + ["2027-04-07"],
            "row 4: c overbooks team on 2027-04-07: its 2 places went to a, b",
        ),
        (
            "start,after",
            ["2027-04-05,", "2027-04-07,a"],
            "row 3: b starts on 2027-04-07, but waits for a, which is app",
        ),
        ("release,deadline,after", ["2027-04-20,,", ",2027-04-19,a"], "for a, which has its release on 2027-04-20"),
    ],
)
def test_a_job_that_its_own_row_rules_out_is_refused(read, columns, rows, fault):
    lines = "".join(f"{name},A,service,{cells}\n" for name, cells in zip("abc", rows, strict=False))
    assert fault in faults_of(read, f"job,turbine,type,{columns}\n{lines}")


def test_days_off_count_against_a_deadline(read):
    fault = faults_of(read, "job,turbine,type,deadline\na,A,service,2027-04-04\n", working_days=["mon-fri"])
    assert "it has only 2 working days with team" in fault


def test_faults_of_the_jobs_and_the_calendar_come_together(read):
    faults = faults_of(read, "job,turbine,type\na,each,servce\n", "boat,,,1\n").splitlines()
    assert len(faults) == 2
    assert faults[0].endswith("jobs.csv, row 2: unknown type 'servce'; did you mean 'service'?")


def test_a_fleet_that_is_only_too_small_is_left_to_the_diagnosis(read):
    campaign = read("job,turbine,type,hours\n" + "".join(f"{name},A,service,360\n" for name in "abc"))
    assert campaign.shifts.sum() > campaign.places[0].sum()


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"job_types": TYPES | {"blade": {}}}, "[farm.job_types]: no job has the type blade"),
        ({"resources": FLEET | {"crane": {"count": 1, "day_rate": 1}}}, "no job uses crane, but it is paid for"),
        ({"service_hours": 5}, "[farm]: 'service_hours' has no effect, since every job has its own hours or those"),
        ({"layout": "id,service_hours\nA,1\nB,1\n"}, "layout.csv: 'service_hours' has no effect"),
        ({"rows": "job,turbine,type,hours\na,A,service,\nb,B,,1\n"}, "row 3: no crew or vessel limits b"),
        ({"rows": "job,turbine,type,deadline\na,A,service,2028-01-05\n"}, "so the job must end by 2027-12-31"),
        ({"rows": "job,turbine,type,duration,max_wave_m\na,A,service,1,2\n"}, "'max_wave_m' has no effect for a"),
    ],
)
def test_what_has_no_effect_gets_a_note(read, keys, note):
    read(**keys)
    assert [note in each for each in read.notes] == [True]


@pytest.mark.parametrize("first", ["2027-01-01", "2028-01-01", "2027-10-01", "2028-02-29", "2028-03-01", "2027-03-01"])
def test_the_horizon_is_twelve_months_and_each_day_has_its_date_in_past_seasons(first):
    horizon = horizon_of(site_of(year=None, first_day=first, period="week"))
    dates = [f"{day:%m-%d}" for day in horizon.days]
    assert (str(horizon.days[0]), len(set(dates)), len(horizon.first_days)) == (first, len(dates), 52)
    assert len(set(dates) - {"02-29"}) == 365
    for year in (2018, 2019, 2020):
        past = [date(year, 1, 1) + timedelta(day) for day in horizon.same_days(year).tolist()]
        assert (past[0].year, past) == (year, sorted(past))
        assert {(f"{day:%m-%d}", own) for day, own in zip(past, dates, strict=True) if f"{day:%m-%d}" != own} <= {
            ("02-28", "02-29")
        }


@pytest.mark.parametrize(("year", "how"), [(2023, "averaged within"), (2028, "2027-10-01 to 2028-09-30 as they stand")])
def test_a_calendar_year_of_prices_covers_a_season_from_autumn(tmp_path, year, how):
    days = Horizon(year, 1).days
    (tmp_path / "p.csv").write_text("date,price (EUR/MWh)\n" + "".join(f"{day},{day.month}\n" for day in days))
    site, reader = site_of(year=None, first_day=date(2027, 10, 1), prices="p.csv"), Reader(tmp_path, Spelling())
    horizon = horizon_of(site)
    assert read_prices(site, reader, horizon)[0].tolist() == [day.month for day in horizon.days]
    assert how in reader.summary[-1]


def test_the_periods_table_counts_from_the_first_day(read, tmp_path):
    keys = {"year": None, "first_day": "2026-10-01", "period": "week", "periods": "periods.csv"}
    (tmp_path / "periods.csv").write_text("from,to,closed\n2026-09-01,2026-10-07,yes\n2027-09-23,2027-12-31,yes\n")
    read(**keys)
    assert np.flatnonzero(read.given.per_period("closed", 0)).tolist() == [0, 51]
    (tmp_path / "periods.csv").write_text("week,closed\n3,yes\n")
    read(**keys)
    assert "'week' counts from first_day, 2026-10-01, and not from New Year" in read.notes[0]
