"""A site's plan by crew, and the workbook's sheet by date."""

from datetime import datetime
from itertools import pairwise

import attrs
import numpy as np
import openpyxl
import pytest

import windpm
from support.site_results import DAYS, SITE, site_result
from windpm_core import Farm, Outage
from windpm_core.results.sites import Hire, Spell
from windpm_core.tables.plans import read_stated_plan
from windpm_plugins.exporters.crews import crew_lanes


def jobs_by_lane(farm, site, plan):
    return [(lane.name, [stint.outage.job for stint in lane.stints]) for lane in crew_lanes(farm, site, plan)]


def test_crews_keep_to_their_strings_and_the_free_one_is_away():
    result = site_result()
    assert jobs_by_lane(result.farm, SITE, result.plan(1)) == [
        ("team 1", ["service-B1", "lift-B1"]),
        ("team 2", ["service-A1", "lift-A1", "lift-A2"]),
        ("appointments", ["=grid"]),
    ]
    away = [lane.away for lane in crew_lanes(result.farm, SITE, result.plan(1))]
    assert away == [[(0, 31), (92, 120)], [(0, 31), (44, 46), (92, 120)], []]


def test_a_job_goes_to_its_tightest_resource_or_to_none():
    result = site_result()
    crane = Hire(resource="crane", serves=1, spells=(Spell("2027-06-10", "2027-06-14", 1),), cost=0, jobs=(1,))
    site = attrs.evolve(SITE, fleet=(attrs.evolve(SITE.fleet[0], jobs=(0, 1)), SITE.fleet[1], crane))
    assert jobs_by_lane(result.farm, site, result.plan(1))[:3] == [
        ("team 1", ["service-A1"]),
        ("crane", ["service-B1"]),
        ("no crew", ["lift-A1", "lift-B1", "lift-A2"]),
    ]


def test_a_plan_with_too_many_jobs_at_once_loses_none():
    plan = [Outage(job, 41, 41) for job in ("lift-A1", "lift-B1", "lift-A2")]
    assert [name for name, _ in jobs_by_lane(site_result().farm, SITE, plan)] == ["team 1", "team 2", "no team free"]


@pytest.mark.parametrize("seed", range(5))
def test_the_units_suffice_whenever_no_day_has_too_many_jobs(seed):
    rng = np.random.default_rng(seed)
    units = rng.integers(1, 5, 24).repeat(5)
    room, spans = units.copy(), []
    for first, days in zip(rng.integers(0, 112, 200), rng.integers(1, 9, 200), strict=True):
        if room[first : first + days].all():
            room[first : first + days] -= 1
            spans.append((int(first) + 1, int(first + days)))
    jobs = range(len(spans))
    strings = {"string": rng.integers(0, 4, len(spans))}
    farm = Farm(jobs, len(DAYS), turbine_columns=strings, constants={"duration": 1}, dates=DAYS, by_date=True)
    spells = tuple(Spell(str(day), str(day), count) for day, count in zip(DAYS, units, strict=True))
    team = Hire(resource="team", serves=1, spells=spells, cost=0, jobs=tuple(jobs))
    site = attrs.evolve(SITE, fleet=(team,), shifts=(1,) * len(spans), appointments=())

    lanes = crew_lanes(farm, site, [Outage(str(job), *span) for job, span in enumerate(spans)])
    assert sorted(stint.job for lane in lanes for stint in lane.stints) == list(jobs)
    there = np.full(len(DAYS), len(lanes))
    for lane in lanes:
        taken = sorted([*lane.away, *(stint[:2] for stint in lane.stints)])
        assert all(stop <= first for (_, stop), (first, _) in pairwise(taken))
        for first, stop in lane.away:
            there[first:stop] -= 1
    assert there.tolist() == units.tolist()


def test_the_workbook_has_a_sheet_by_date_and_is_still_a_plan(tmp_path):
    result = site_result()
    windpm.pick(result, out=tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[:2] == ["plan", "by date"]
    sheet = book["by date"]
    # 12 June is a day off, but not for the appointment.
    assert list(sheet.values)[:8] == [
        ("date", "weekday", "crew", "job", "turbine", "type", "day"),
        (datetime(2027, 6, 10), "Thu", "team 1", "service-B1", "B1", "service", "1 of 4"),
        (datetime(2027, 6, 10), "Thu", "team 2", "service-A1", "A1", "service", "1 of 2"),
        (datetime(2027, 6, 11), "Fri", "team 1", "service-B1", "B1", "service", "2 of 4"),
        (datetime(2027, 6, 11), "Fri", "team 2", "service-A1", "A1", "service", "2 of 2"),
        (datetime(2027, 6, 11), "Fri", "appointments", "=grid", None, "grid", "1 of 2"),
        (datetime(2027, 6, 12), "Sat", "appointments", "=grid", None, "grid", "2 of 2"),
        (datetime(2027, 6, 13), "Sun", "team 1", "service-B1", "B1", "service", "3 of 4"),
    ]
    assert (sheet["D6"].data_type, sheet.auto_filter.ref) == ("s", "A1:G12")
    stated = read_stated_plan(tmp_path / "plan.xlsx", result.farm)
    assert (stated.outages, stated.notes) == (result.plan(1), ())


def test_a_result_without_a_fleet_has_the_sheet_without_crews(tmp_path):
    windpm.pick(attrs.evolve(site_result(), site=None), out=tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["by date"].values)
    assert rows[1] == (datetime(2027, 6, 10), "Thu", None, "service-A1", "A1", "service", "1 of 3")
