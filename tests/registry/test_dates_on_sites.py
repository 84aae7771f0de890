"""A site's user reads dates, and never a period's number."""

import json
import re
from datetime import date, timedelta

import attrs
import pytest

import windpm
from support import cli
from support.building import small_problem
from support.sites import KEYS, write_site
from windpm_core import Farm, InputError, by_job

NUMBERED = re.compile(r"periods? \d|\d (free |turbine-)?periods?", re.IGNORECASE)
RULES = ("period", "deadline", "release", "necessity", "continuity", "duration")
LAYOUT = "id,x,y,release,deadline\nA,0,0,2027-05-26,{0}\nB,3000,4000,2027-05-26,{0}\n"
BAD_PLAN = "turbine,first_day,last_day\nA,2027-05-24,2027-05-27\nB,2027-05-25,2027-05-27\nB,2027-07-01,2027-07-01\n"


def dated(step=1, periods=365, first=date(2027, 1, 1), **more):
    dates = [first + timedelta(step * period) for period in range(periods)]
    return Farm(["A"], periods, constants={"duration": 1}, dates=dates, **{"by_date": True} | more)


def site(folder, deadline="2027-06-30", **keys):
    write_site(folder, {"layout.csv": LAYOUT.format(deadline)})
    farm = "".join(f"{key} = {json.dumps(value)}\n" for key, value in (KEYS | keys).items())
    rules = "".join(f'[[constraint]]\nuse = "{rule}"\n' for rule in RULES)
    rest = '[[objective]]\nuse = "lost-revenue"\n[optimizer]\nuse = "highs"\n'
    (folder / "windpm.toml").write_text(f'format = 1\n[farm]\nuse = "site"\n{farm}{rules}{rest}')
    return folder / "windpm.toml"


def said(*arguments, exit_code=0):
    done = cli(*arguments)
    assert done.exit_code == exit_code, done.stderr
    assert not NUMBERED.search(done.stdout + done.stderr)
    return done.stdout


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    said("solve", site(folder), "--out", folder / "result")
    return folder / "result"


@pytest.mark.parametrize(
    ("farm", "periods", "edge", "words"),
    [
        (dated(), 146, None, "on 26 May"),
        (dated(), range(146, 155), None, "from 26 May to 3 June"),
        (dated(), [22, 3, 20, 21], None, "on 3 January, 20 to 22 January"),
        (dated(), [365, 366], None, "from 31 December 2027 to 1 January 2028"),
        (dated(), 0, None, "on 31 December 2026"),
        (dated(), 10**12, "first", "on 31 December 9999"),
        (dated(first=date(2027, 10, 1)), 152, None, "on 29 February 2028"),
        (dated(7, 52), 2, None, "from 8 to 14 January"),
        (dated(7, 52), 2, "first", "on 8 January"),
        (dated(7, 52, last_day=date(2027, 12, 31)), 52, "last", "on 31 December"),
        (dated(by_date=False), [22, 3, 20, 21], None, "in periods 3, 20 to 22"),
    ],
)
def test_periods_are_named(farm, periods, edge, words):
    assert farm.naming.during(periods, edge) == words


def test_days_that_miss_the_same_ceiling_make_one_breach():
    farm = Farm("ABC", 5, constants={"duration": 1, "cost": 1}, period_columns={"max_turbines": [1, 1, 0, 0, 0]})
    plan = [("A", 1, 3), ("B", 1, 2), ("C", 2, 2), ("C", 5, 5)]

    def breaches(**changes):
        problem = small_problem(attrs.evolve(farm, dates=dated(periods=5).dates, **changes), ["cost"], ["period"])
        return [breach.message for breach in windpm.check(problem, plan).breaches]

    assert breaches(by_date=True) == [
        "from 1 to 2 January, the plan needs up to 3 turbines down, 1 available: A, B, C",
        "on 3 January, the plan needs 1 turbine down, 0 available: A",
        "on 5 January, the plan needs 1 turbine down, 0 available: C",
    ]
    assert [message.partition(" needs")[0] for message in breaches()] == [f"period {t}" for t in (1, 2, 3, 5)]


def test_lengths_are_counted_in_the_farms_own_unit():
    farms = dated(), dated(7, 52), dated(3, 9), dated(by_date=False)
    assert [farm.naming.count(3) for farm in farms] == ["3 days", "3 weeks", "3 periods", "3 periods"]


def test_faults_in_data_and_plans_give_dates():
    with pytest.raises(InputError, match="by_date needs the periods' dates"):
        attrs.evolve(dated(), dates=None)
    with pytest.raises(InputError, match="'crew' on 2 January is empty"):
        dated(periods=2, period_columns={"crew": [1, float("nan")]}).per_period("crew")
    with pytest.raises(InputError, match="A runs from 26 May to 25 May; an outage starts in the horizon, 1 January to"):
        by_job(dated(), [("A", 146, 145)])


def test_breaches_give_dates(tmp_path):
    (tmp_path / "plan.csv").write_text(BAD_PLAN)
    document = json.loads(said("check", site(tmp_path), "--plan", tmp_path / "plan.csv", "--json", exit_code=1))
    assert document["breaches"][0] == {
        "plugin": "period",
        "message": "from 25 to 27 May, the plan needs 2 turbines down, 1 available: A, B",
        "amount": 3,
        "turbines": ["A", "B"],
        "period": 145,
        "date": "2027-05-25",
    }
    assert {
        "A, down from 24 to 27 May, starts before its release (2 days)",
        "B begins 2 times, on 25 May, 1 July",
        "A is down for 4 days and needs 2",
    } <= {breach["message"] for breach in document["breaches"]}


@pytest.mark.parametrize(("period", "deadline"), [("day", "2027-05-28"), ("week", "2027-05-27")])
def test_a_diagnosis_gives_dates(tmp_path, period, deadline):
    text = said("solve", site(tmp_path, deadline, period=period), "--out", tmp_path / "result", exit_code=1)
    assert f"{period}{'s' * (period == 'day')} open to work" in text
    assert re.search(r"What would make room:\n.* \d+ (May|June)", text)


def test_a_picked_plan_gives_dates(solved, tmp_path):
    first = min(windpm.open_result(solved).plan(1), key=lambda outage: outage.start)
    day = date(2027, 1, 1) + timedelta(first.start - 1)
    assert said("pick", solved).splitlines()[2].split() == [first.job, str(day), str(day + timedelta(1))]
    rows = json.loads(said("pick", solved, "--json"))["plan"]
    assert (first.start, str(day)) in [(row["start"], row["first_day"]) for row in rows]
    said("pick", solved, "--out", tmp_path / "plan.ics")
    assert f"{first.job} is down from {day.day} " in (tmp_path / "plan.ics").read_text()


def test_a_chart_is_zoomed_to_the_season(solved, tmp_path):
    said("pick", solved, "--out", tmp_path / "plan.svg")
    words = " ".join(re.findall(r">([^<>]+)</text>", (tmp_path / "plan.svg").read_text()))
    assert re.search(r"(May|June|July) 2027", words)
    assert not re.search(r"Jan|Dec|[Pp]eriod", words)


def test_a_site_that_an_earlier_release_stored_gives_dates(solved, tmp_path):
    windpm.save(windpm.open_result(solved), tmp_path / "old")
    record = json.loads((tmp_path / "old" / "result.json").read_text())
    assert record["farm"].pop("by_date") is True
    (tmp_path / "old" / "result.json").write_text(json.dumps(record))
    assert windpm.open_result(tmp_path / "old").farm.naming.when(146) == "26 May"
