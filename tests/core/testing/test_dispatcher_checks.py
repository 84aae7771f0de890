"""The kit, tried on dispatchers that are wrong on purpose."""

import itertools
import re

import attrs
import numpy as np
import pytest
from hypothesis import Phase, given, settings

from windpm_core import Column, Dispatcher, InputError, Queue
from windpm_core.testing import check_plugin, conformance, dispatcher_checks, plugin_checks
from windpm_core.testing.cases import Fault
from windpm_core.testing.seasons import site_cases

CALLS = itertools.count()


@attrs.frozen
class Daily(Dispatcher):
    takes_jobs = True
    flaw: object = ""

    def policy(self, season):
        jobs, seen = list(range(len(season.due))), []
        if self.flaw == "writes to the season":
            season.due[:] = -1

        def orders(day):
            fitting = day.fitting(jobs)
            match self.flaw:
                case "doubles":
                    return fitting * 2
                case "overbooks":
                    return np.flatnonzero(day.ready)
                case "ignores ready":
                    return np.flatnonzero(day.left)
                case "ignores after":
                    waiting = season.farm.work.after[:, 1]
                    return [job for job in waiting if day.left[job] and season.campaign.may_work[job, day.number]]
                case "orders finished jobs":
                    return [*fitting, *np.flatnonzero((day.left == 0) & (season.campaign.appointment < 0))]
                case "orders appointments":
                    return [*fitting, *np.flatnonzero(season.campaign.appointment >= 0)]
                case "returns a mask":
                    return day.ready
                case "returns nothing":
                    return None
                case "forgets a job":
                    return day.fitting(jobs[1:])
                case "unseeded":
                    return day.fitting(np.random.default_rng(next(CALLS)).permutation(jobs))
                case "remembers":
                    seen.append(day.number)
                    return fitting if day.number >= max(seen) else []
                case "writes to the day":
                    day.left[fitting] -= 1
                case "rounds the forecast":
                    return fitting if round(day.wind_ms[12]) < 20 else []
            return fitting

        return orders


@attrs.frozen
class Fixed(Dispatcher):
    takes_jobs = True
    flaw: str = ""

    def policy(self, season):
        jobs = np.arange(len(season.due))
        match self.flaw:
            case "unseeded":
                return Queue(np.roll(jobs, next(CALLS)))
            case "takes a plan for granted":
                return Queue(season.planned.argsort())
            case "takes day 0 for granted":
                return Queue(jobs if season.start == 0 else [])
            case "refuses a replan" if season.start:
                raise InputError("it starts on day 0 only")
            case "mask by job":
                return Queue(jobs, may_begin=np.ones(len(jobs), dtype=bool))
        return Queue(jobs)


WRONG = [
    (Daily("doubles"), "keeps_the_rules", "can have only one shift a day"),
    (Daily("overbooks"), "keeps_the_rules", "finds no free place of"),
    (Daily("ignores ready"), "keeps_the_rules", "is not released until day"),
    (Daily("ignores after"), "keeps_the_rules", "must wait until the day after the last shift of J"),
    (Daily("orders finished jobs"), "keeps_the_rules", "is finished"),
    (Daily("orders appointments"), "keeps_the_rules", "is someone else's appointment"),
    (Daily("returns a mask"), "keeps_the_rules", "expected the positions of jobs"),
    (Daily("returns nothing"), "keeps_the_rules", "or an empty list"),
    (Fixed("takes a plan for granted"), "keeps_the_rules", "must then raise InputError"),
    (Fixed("mask by job"), "keeps_the_rules", "may_begin has the shape"),
    (Daily("forgets a job"), "finishes", "of J1 undone"),
    (Daily("unseeded"), "deterministic", "seed them from the day"),
    (Daily("remembers"), "deterministic", "asked again after other days"),
    (Fixed("unseeded"), "deterministic", "a queue with another `order`"),
    (Daily("writes to the season"), "inputs_untouched", "it changed season.due"),
    (Daily("writes to the day"), "inputs_untouched", "it changed day.left"),
    (Daily(lambda: None), "picklable", "cannot be sent to another process"),
    (Daily("rounds the forecast"), "unknown_forecast", "cannot convert float NaN"),
    (Fixed("takes day 0 for granted"), "mid_season", "in a season that starts on day 7, it left"),
    (Fixed("refuses a replan"), "mid_season", "it starts on day 0 only"),
]


@pytest.fixture(scope="module")
def cases():
    """Drawn once for all wrong dispatchers, as drawing takes longer than checking."""
    drawn = []

    @settings(max_examples=16, derandomize=True, database=None, deadline=None)
    @given(site_cases(Daily(), 5, jobs=True))
    def collect(make_case):
        drawn.append(make_case())

    collect()
    return drawn


@pytest.fixture
def unshrunk(monkeypatch):
    monkeypatch.setattr(conformance, "_PHASES", [Phase.generate])


def faults(plugin, check, cases):
    for case in cases:
        try:
            getattr(dispatcher_checks, check)(attrs.evolve(case, plugin=plugin))
        except Fault as fault:
            yield str(fault)


@pytest.mark.parametrize(("plugin", "check", "said"), WRONG, ids=[said for *_, said in WRONG])
def test_a_wrong_dispatcher_fails_the_right_check(plugin, check, said, cases):
    assert any(said in fault for fault in faults(plugin, check, cases))


def test_each_check_is_proved_by_a_wrong_dispatcher():
    assert {check.__name__ for check in plugin_checks(Daily())} == {check for _, check, _ in WRONG} | {"not_vacuous"}


def test_the_drawn_campaigns_have_every_feature(cases):
    features = {
        "several resources": lambda case, campaign: (campaign.uses.sum(axis=1) > 1).any(),
        "an absence": lambda case, campaign: not campaign.has_fleet.all(),
        "a day off": lambda case, campaign: not campaign.is_open.all(),
        "a deadline": lambda case, campaign: (campaign.deadline < campaign.days - 1).any(),
        "a night shift": lambda case, campaign: campaign.shift[1] > 24,
        "restart and not": lambda case, campaign: len(set(campaign.restart)) == 2,
        "a plan": lambda case, campaign: case.plan,
        "weeks": lambda case, campaign: case.farm.periods < campaign.days,
        "a begun job": lambda case, campaign: (case.past().shifts_left % campaign.shifts).any(),
    }
    seen = {name for name, has in features.items() if any(has(case, case.farm.history.campaign) for case in cases)}
    assert seen == set(features)


def test_a_failure_shows_the_line_the_campaign_and_the_day(unshrunk):
    with pytest.raises(AssertionError) as caught:
        check_plugin(Daily("rounds the forecast"))
    shown = "fails the check 'unknown_forecast'.*round.day.wind_ms.*job +shifts +left +ready.*team places +1.*day 0"
    assert re.search(shown, str(caught.value), re.DOTALL)


def test_a_dispatcher_for_turbines_fails_on_jobs(unshrunk, monkeypatch):
    monkeypatch.setattr(conformance, "_PATIENCE", 0)
    with pytest.raises(AssertionError, match=r"(?s)refused every farm that has jobs.*written for one job per turbine"):
        check_plugin(ByTurbine(), examples=2, jobs=True)


@attrs.frozen
class ByTurbine(Dispatcher):
    needs = (Column("urgency", "turbine"),)

    def policy(self, season):
        return Queue(np.argsort(-season.farm.per_turbine("urgency")))


def test_a_dispatcher_gets_its_columns_and_no_jobs_unless_it_takes_them():
    assert check_plugin(ByTurbine(), examples=3) is None


def test_a_dispatcher_takes_no_expected_function():
    with pytest.raises(TypeError, match="a dispatcher takes no `expected`"):
        check_plugin(Daily(), lambda farm, plan: True)
