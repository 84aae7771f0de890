"""The result of a small site, written out so that the tests of its report and workbook need no solve."""

from datetime import date, timedelta

import numpy as np

from windpm_core import Farm, Result
from windpm_core.results.replays import DeadlineRisk, Replay, ReplayedYear, Spread
from windpm_core.results.result import Measure
from windpm_core.results.sites import Hire, SiteFacts, Spell

DAYS = [date(2027, 5, 1) + timedelta(day) for day in range(120)]
# The job, its turbine and type, its first day from 1 May, and its days. One of two teams is away on 14 and 15 June.
JOBS = [
    ("service-A1", "A1", "service", 40, 3),
    ("service-B1", "B1", "service", 40, 5),
    ("lift-A1", "A1", "<b>lift", 43, 1),
    ("lift-B1", "B1", "<b>lift", 45, 1),
    ("lift-A2", "A2", "<b>lift", 46, 1),
    ("=grid", "", "grid", 41, 2),
]
TEAMS = (
    Spell("2027-06-01", "2027-06-13", 2),
    Spell("2027-06-14", "2027-06-15", 1),
    Spell("2027-06-16", "2027-07-31", 2),
)
SITE = SiteFacts(
    name="North <i>Bank",
    planned_years=tuple(range(1990, 2010)),
    on_time=0.9,
    fleet=(
        Hire(resource="team", serves=1, spells=TEAMS, cost=0, jobs=(0, 1, 2, 3, 4)),
        Hire(
            resource="ctv", serves=3, spells=(Spell("2027-06-01", "2027-07-31", 1),), cost=195_200, jobs=(0, 1, 2, 3, 4)
        ),
    ),
    shifts=(2, 4, 1, 1, 1, 2),
    appointments=(5,),
    restarts=(2, 3, 4),
    days_off=("2027-06-12",),
    any_weather=(5,),
)


def replay_of(energy, late=0, **fields):
    """A year from 2010 for each loss in MWh, at 50 EUR."""
    years = [
        ReplayedYear(year=year, energy_mwh=mwh, revenue=50 * mwh, finish="2027-06-18", unfinished=0, late_shifts=late)
        for year, mwh in enumerate(energy, 2010)
    ]
    spread = np.array([np.mean(energy), *np.quantile(energy, [0.5, 0.9])])
    usual = {
        "energy_mwh": Spread(*spread),
        "revenue": Spread(*50 * spread),
        "currency": "EUR",
        "finish_p50": "2027-06-18",
        "finish_p90": "2027-06-25",
        "unfinished_chance": 0.0,
    }
    return Replay(by_year=tuple(years), **usual | fields)


def site_result():
    """One plan, which the search values at 77,777 EUR and the replay at 60,000."""
    job, turbine, kind, first, days = zip(*JOBS, strict=True)
    table = {"job": job, "turbine": turbine, "type": kind, "duration": days, "stops": [""] * 5 + ["string=B"]}
    strings = {"string": ["A", "A", "B"], "type": ["turbine"] * 3}
    farm = Farm(
        ["A1", "A2", "B1"],
        len(DAYS),
        job_table=table,
        turbine_columns=strings,
        dates=DAYS,
        by_date=True,
        currency="EUR",
    )
    risks = tuple(
        DeadlineRisk(turbine=name, deadline="2027-06-20", chance=chance)
        for name, chance in zip(job[2:5], (0, 0, 0.2), strict=True)
    )
    return Result(
        status="feasible",
        stop_reason="finished",
        objectives=(Measure("lost-revenue", maximise=False, unit="EUR", money=True),),
        front=np.array([[77_777.0]]),
        starts=np.array([first]),
        farm=farm,
        site=SITE,
        replays={
            "best": replay_of([1000, 1100, 1200, 1300, 1400], deadlines=risks, planning_revenue=66_666),
            "back to back": replay_of([1300, 1400, 1500, 1600, 1700], about="every team from 1 June"),
        },
    )
