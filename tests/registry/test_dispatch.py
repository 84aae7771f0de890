"""A day's orders on a tiny site, whose turbines give 1 MW for each m/s."""

import gc
import json
import pickle
import weakref
from datetime import UTC, date, datetime

import attrs
import numpy as np
import pandas as pd
import pytest

import windpm
from support import cli
from support.sites import weather, write_site
from windpm_core import Dispatcher, InputError, PluginError, Queue
from windpm_core.operations.dispatcher import Explanation

TODAY = date(2027, 6, 14)
MANIFEST = """
[farm]
use = "site"
year = 2027
layout = "layout.csv"
jobs = "jobs.csv"
power_curve = "curve.csv"
weather = "weather.csv"
weather_years = [2021, 2021]
prices = 50
currency = "EUR"
shift = ["07:00", "19:00"]
max_wave_m = 1.5
max_wind_ms = 16
working_days = ["mon-sat"]
smoothing_days = 0
[farm.resources]
team = { count = 3, from = 2027-06-01, to = 2027-06-30 }
diver = { count = 1, from = 2027-06-01, to = 2027-06-30 }
ctv = { count = 1, serves = 3, from = 2027-06-01, to = 2027-06-30 }
[farm.job_types]
service = { hours = 24, uses = ["team", "ctv"], restart = true }
repair = { hours = 24, uses = ["team", "ctv"] }
dive = { hours = 12, uses = ["diver", "ctv"], restart = true }
grid = { hours = 24 }
[[objective]]
use = "lost-revenue"
"""
JOBS = """job,turbine,type,release,deadline,after,start
oil,B,service,,,,
<b>bolts,A,service,,2027-06-16,,
lift,B,service,,,,
gear,C,repair,,,,
scour,A,dive,2027-06-08,,gear,
cable,A,grid,,,,2027-06-21
"""
OIL, BOLTS, LIFT, GEAR, SCOUR, CABLE = range(6)


@attrs.frozen
class Fixed(Dispatcher):
    takes_jobs = True
    jobs: tuple[int, ...]

    def policy(self, season):
        return lambda day: self.jobs


@attrs.frozen
class InOrder(Dispatcher):
    takes_jobs = True
    jobs: tuple[int, ...] = (OIL, BOLTS, LIFT, GEAR, SCOUR)
    first: int = 0

    def policy(self, season):
        return Queue(self.jobs, np.arange(season.campaign.days) >= self.first)


def site(folder, record):
    write_site(
        folder, {"layout.csv": "id\nA\nB\nC\n", "jobs.csv": JOBS, "windpm.toml": MANIFEST, "weather.csv": record}
    )
    return folder


def forecast(wind=10.0, wave=1.0, day=TODAY):
    times = pd.date_range(day, periods=168, freq="h")
    return pd.DataFrame({"time": times, "wind_speed_ms": wind, "wave_height_m": wave})


def worked(**days):
    rows = [(job, date(2027, 6, day)) for job, own in days.items() for day in own]
    return pd.DataFrame(rows, columns=["job", "date"])


def dispatch(setup, dispatcher=None, day=14, progress=None, **weather):
    today = date(2027, 6, day)
    given = forecast(day=today, **weather)
    return windpm.dispatch(setup, today=today, forecast=given, progress=progress, dispatcher=dispatcher)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return site(tmp_path_factory.mktemp("site"), weather(2021))


@pytest.fixture(scope="module")
def setup(folder):
    return windpm.load(folder)


def test_weather_outside_the_planning_years_changes_no_order(setup, tmp_path):
    this_year = weather(2027, wind=lambda time: 20 * (time > "2027-06-15"), wave=lambda time: 4).partition("\n")[2]
    other = windpm.load(site(tmp_path, weather(2021) + this_year))
    assert other.problem.farm.history.years == (2021, 2027)
    ours, theirs = (dispatch(each, wind=4.0) for each in (setup, other))
    assert ours.today
    assert ours.as_dict() == theirs.as_dict()


@pytest.mark.parametrize("storm", [{"wind": 22.0}, {"wave": 2.6}])
def test_no_crew_is_sent_into_a_storm_however_urgent_the_work(setup, storm):
    orders = dispatch(setup, day=29, progress=worked(gear=[1]), **storm)
    assert (orders.today, orders.outlook[0].chance, len(orders.outlook)) == ([], 0, 7)
    assert orders.in_port[0].crews == ("team 1", "team 2", "team 3")
    assert "unfinished, and past the deadline: <b>bolts" in orders.notes


def test_a_queue_that_sails_into_a_storm_is_flagged(setup):
    orders = dispatch(setup, InOrder(), wave=3.0)
    assert [bool(shift.warning) for shift in orders.shifts] == [True] * 3
    assert "almost no chance of being workable: <b>bolts, oil, lift" in orders.notes[-1]


def test_notes_say_when_the_fleet_is_not_there(setup):
    early = windpm.dispatch(setup, today="2027-05-20", forecast=forecast(day="2027-05-20"), dispatcher=InOrder())
    assert early.notes == ("no job that is left has its crew and vessel before 1 June",)
    last = dispatch(setup, InOrder(), 30, worked(oil=[1], lift=[1, 2]))
    assert last.notes[-1] == "the crew or vessel has gone, or has too few days left to finish: <b>bolts, gear"


def test_a_policy_that_explains_itself_gives_the_reasons_and_the_finish(setup):
    class Policy:
        def __call__(self, day):
            return [OIL]

        def explain(self, day):
            reasons = {job: f"reason {job}" for job in np.flatnonzero(day.ready)}
            return Explanation(reasons=reasons, will_work=np.full((6, 7), 0.25), finish=np.array([170, 170, 171, 365]))

    orders = dispatch(setup, type("Talking", (Dispatcher,), {"takes_jobs": True, "policy": lambda *_: Policy()})())
    assert (orders.shifts[0].reason, orders.in_port[0].reason) == ("reason 0", "<b>bolts waits: reason 1")
    assert attrs.astuple(orders.finish) == (date(2027, 6, 20), None, 0.25)
    assert [day.work_chance for day in orders.outlook[1:]] == [0.25] * 5 + [0]


def test_the_same_inputs_give_the_same_orders_whatever_came_before(setup):
    first = dispatch(setup, wind=6.0, progress=worked(oil=[2])).as_dict()
    dispatch(setup, day=25, wind=3.0, progress=worked(gear=[2, 3])).as_dict()
    assert dispatch(setup, wind=6.0, progress=worked(oil=[2])).as_dict() == first


def test_a_setup_is_prepared_once_and_is_not_kept_alive(setup):
    seasons = []

    class Counting(InOrder):
        def policy(self, season):
            seasons.append(weakref.ref(season))
            return InOrder.policy(self, season)

    Counting.takes_jobs = True
    copy = pickle.loads(pickle.dumps(setup))
    assert dispatch(copy, Counting()).today == dispatch(copy, Counting(), day=15).today
    assert len(seasons) == 1
    del copy
    gc.collect(), gc.collect()
    assert seasons[0]() is None


def test_a_turbine_loses_its_shift_once(setup):
    orders = dispatch(setup, Fixed((GEAR, LIFT, OIL)), progress=worked(gear=[12], oil=[12]))
    assert orders.today == ["gear", "lift", "oil"]
    assert [(each.crew, each.job, each.number, each.takes, each.remark) for each in orders.shifts] == [
        ("team 1", "lift", 1, ("ctv",), ""),
        ("team 2", "oil", 2, ("ctv",), "B is off anyway, for lift"),
        ("team 3", "gear", 2, ("ctv",), "C is off anyway, until this job is done"),
    ]
    assert [each.loss_mwh for each in orders.shifts] == pytest.approx([120, 0, 0], rel=0.02)
    assert orders.shifts[0].revenue == pytest.approx(50 * orders.shifts[0].loss_mwh)


def test_an_appointment_is_shown_but_not_ordered(setup):
    orders = dispatch(setup, Fixed((BOLTS, CABLE, SCOUR, BOLTS)), day=22)
    (held,), (shift,) = orders.appointments, orders.shifts
    assert (orders.today, held.job, held.number, shift.loss_mwh) == (["<b>bolts"], "cable", 2, 0)
    assert held.loss_mwh == pytest.approx(120, rel=0.02)
    assert "Fixed ordered these against the rules, so they are left out: cable, scour, <b>bolts" in orders.notes
    assert "no progress is given" in orders.notes[0]


@pytest.mark.parametrize(
    ("dispatcher", "day", "done", "reasons"),
    [
        (InOrder(), 1, {}, ["no job is released before 8 June"]),
        (InOrder(), 14, {}, ["scour waits for gear"]),
        (InOrder(), 14, {"gear": [1, 2]}, ["scour finds no free place of ctv"]),
        (InOrder(), 13, {}, ["a day off"] * 2),
        (
            Fixed(()),
            14,
            {"gear": [1, 2], "scour": [8]},
            ["<b>bolts waits: Fixed does not order it today", "no work is left"],
        ),
        (
            InOrder(first=166),
            14,
            {},
            ["<b>bolts waits: InOrder does not begin it before 16 June", "scour waits for gear"],
        ),
    ],
)
def test_why_a_crew_stays_in_port(setup, dispatcher, day, done, reasons):
    assert [each.reason for each in dispatch(setup, dispatcher, day, worked(**done)).in_port] == reasons


def test_a_queue_goes_on_with_begun_jobs_and_is_simulated_from_today(setup):
    orders = dispatch(setup, InOrder(), progress=worked(lift=[2], gear=[3]), wind=5.0, wave=0.3)
    assert (orders.today, orders.shifts_left) == (["oil", "lift", "gear"], 7)
    assert [day.work_chance for day in orders.outlook] == [1, 1, 1, 0, 0, 0, 0]
    assert (orders.finish.p50, orders.finish.unfinished_chance) == (date(2027, 6, 16), 0)
    assert dispatch(setup, InOrder(), day=30).finish.p50 is None


@pytest.mark.parametrize("today", ["14 June 2027", datetime(2027, 6, 14, 6), pd.Timestamp(TODAY), np.datetime64(TODAY)])
def test_today_has_many_forms(setup, today):
    assert windpm.dispatch(setup, today=today, forecast=forecast(), dispatcher=InOrder()).date == TODAY


def test_a_moment_is_read_on_the_sites_clock(setup):
    local = attrs.evolve(setup, source=setup.source | {"timezone": "Asia/Tokyo"})
    now = datetime(2027, 6, 13, 21, tzinfo=UTC)
    assert windpm.dispatch(local, today=now, forecast=forecast(), dispatcher=InOrder()).date == TODAY


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"today": "2028-01-01"}, "outside the horizon, 2027-01-01 to 2027-12-31"),
        ({"today": "June 2027"}, "expected a date"),
        ({"today": pd.NaT}, "expected a date"),
        ({"progress": worked(oil=[1, 2, 3])}, "oil takes only 2 shifts"),
        ({"progress": worked(oil=[14])}, "oil has a shift on 2027-06-14"),
        ({"progress": worked(oyl=[1])}, "did you mean 'oil'"),
        ({"dispatcher": "follow-plan"}, "it needs a plan"),
        ({"out": "progress.csv"}, "name a file such as orders.html"),
    ],
)
def test_bad_input_is_named(setup, given, message):
    with pytest.raises(InputError, match=message):
        windpm.dispatch(setup, **{"today": TODAY, "forecast": forecast()} | given)


def test_what_cannot_be_dispatched(setup):
    with pytest.raises(InputError, match="give the manifest, or the Setup"):
        dispatch(setup.problem)
    with pytest.raises(PluginError, match=r"'Fixed' failed.*from 0 to 5"):
        dispatch(setup, Fixed((6,)))


def test_a_local_source_reads_the_forecast(folder, tmp_path):
    (tmp_path / "own.py").write_text(
        "import attrs, numpy\nfrom windpm_core import hookimpl\nfrom windpm_plugins.sources.site import Site\n"
        "@attrs.frozen(kw_only=True)\nclass Own(Site):\n"
        "    def forecast(self, given, today, notes):\n        return numpy.full((1, 192, 2), given)\n"
        "windpm_register = hookimpl(lambda: [Own])\n"
    )
    overrides = {"plugins": [str(tmp_path / "own.py")], "farm.use": "Own"}
    setup = windpm.load(folder, overrides=overrides, allow_local_plugins=True)
    assert windpm.dispatch(setup, today=TODAY, forecast=0.5, dispatcher=InOrder()).outlook[0].wind_ms == 0.5


def test_the_command_takes_several_files_and_writes_a_page(folder, tmp_path):
    wind, waves, plan, page = (tmp_path / name for name in ("wind.csv", "waves.csv", "plan.csv", "orders.html"))
    forecast().drop(columns="wave_height_m").to_csv(wind, index=False)
    forecast().drop(columns="wind_speed_ms").to_csv(waves, index=False)
    plan.write_text("job,start\n<b>bolts,2027-06-10\noil,2027-06-15\n")
    common = ["--today", TODAY, "--dispatcher", "follow-plan", "--plan", plan]
    text = cli("dispatch", "--forecast", wind, waves, folder, *common, "--out", page).stdout
    document = json.loads(cli("dispatch", folder, "--forecast", wind, "--forecast", waves, *common, "--json").stdout)
    assert (document["today"], document["outlook"][1]["date"]) == (["<b>bolts"], "2027-06-15")
    assert "team 1 <b>bolts A 1 of 2 ctv" in " ".join(text.split())
    html = page.read_text("utf-8")
    assert ("&lt;b&gt;bolts" in html, "<b>bolts" in html, "<script" in html) == (True, False, False)


def test_the_examples_morning_fits_its_jobs(folder):
    example = windpm.example("campaign").parent
    overrides = {"farm.weather": str(folder / "weather.csv"), "farm.weather_years": [2021, 2021]}
    files = {"forecast": example / "forecast.csv", "progress": example / "progress.csv"}
    orders = windpm.dispatch(example, today=TODAY, dispatcher=InOrder(), overrides=overrides, **files)
    assert (orders.notes, orders.shifts_left) == ((), 446 - len(pd.read_csv(files["progress"])))
