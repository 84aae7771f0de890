"""The simulator against a plain hour-by-hour one, from the files on."""

import csv
from datetime import date

import attrs
import numpy as np
import pytest

import windpm
from support.hour_by_hour import DrawnCampaign, write_weather
from windpm_core import Dispatcher, Queue

FIRST_DAYS = date(2027, 1, 1), date(2028, 1, 1), date(2027, 10, 1), date(2028, 11, 15)
SHIFTS = (7, 19), (19, 7), (0, 24), (22, 3), (6, 14)


@attrs.frozen(eq=False)
class Given(Dispatcher):
    takes_jobs = True
    given: object

    def policy(self, season):
        return self.given


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    write_weather(folder := tmp_path_factory.mktemp("site"))
    return folder


@pytest.mark.parametrize("seed", range(10))
def test_it_agrees_with_the_rules_followed_hour_by_hour(folder, seed):
    drawn = DrawnCampaign(seed, FIRST_DAYS[seed // 2 % 4], SHIFTS[seed % 5])
    setup, rng = windpm.load(drawn.write(folder)), np.random.default_rng(seed)
    # These orders pay no heed to the rules: they repeat jobs, and name the appointment and jobs that are not ready.
    wild = rng.integers(0, 7, (len(drawn.days), 5)).tolist()
    order, may_begin = rng.permutation(7).tolist(), rng.random((7, len(drawn.days))) < 0.7

    def queued(number, worked):
        begun = sorted((n for n in order if worked[n]), key=lambda n: (drawn.jobs[n]["restart"] == "yes", worked[n][0]))
        return begun + [n for n in order if not worked[n] and may_begin[n, number]]

    for policy, orders in (
        (lambda day: wild[day.number], lambda number, worked: wild[number]),
        (Queue(order, may_begin), queued),
    ):
        replay = windpm.replay(setup, dispatcher=Given(policy), years=(2019, 2021), log=folder / "log.csv")
        rows = list(csv.DictReader((folder / "log.csv").read_text(encoding="utf-8-sig").splitlines()))
        for found in replay.by_year:
            log, lost, wasted = drawn.simulate(found.year, orders)
            assert {
                (row["job"], date.fromisoformat(row["date"])) for row in rows if int(row["year"]) == found.year
            } == log
            assert (found.energy_mwh, found.revenue, found.wasted_trips) == pytest.approx((lost, 10 * lost, wasted))
        assert any("against the rules" in note for note in replay.notes) == callable(policy)


def test_a_dispatcher_sees_forecasts_and_no_later_year(folder):
    drawn, seen = DrawnCampaign(1, FIRST_DAYS[0], SHIFTS[0]), {}
    setup = windpm.load(drawn.write(folder), overrides={"farm.weather_years": [2019, 2020]})

    @attrs.frozen
    class Spy(Dispatcher):
        takes_jobs = True

        def policy(self, season):
            seen["years"] = season.years, season.farm.history.years, len(season.farm.history.weather.hourly)
            return lambda day: seen.setdefault(day.number, day.wind_ms)[:0].astype(int)

    windpm.replay(setup, dispatcher=Spy(), years=2021)
    assert seen.pop("years") == ((2019, 2020), (2019, 2020), 2)
    errors = np.array(
        [[wind[hour] - drawn.weather(2021, day, hour)[0] for hour in range(168)] for day, wind in seen.items()]
    )
    assert errors[:, :24].std() == pytest.approx(2.2, rel=0.2)
    assert errors[:, -24:].std() == pytest.approx(3.7, rel=0.2)


@pytest.mark.parametrize(
    ("policy", "cause"),
    [
        (lambda day: [7], "from 0 to 6"),
        (lambda day: [-1], "from 0 to 6"),
        (lambda day: day.ready, "positions of jobs"),
        (lambda day: None, "returned None"),
        (Queue([0.5]), "positions of jobs"),
        (Queue([1], may_begin=[True] * 7), "does not fit"),
        ([1, 2], "neither a Queue nor a function"),
    ],
)
def test_orders_that_name_no_job_are_blamed_on_the_dispatcher(loaded, policy, cause):
    with pytest.raises(windpm.PluginError, match=f"'Given' failed.*{cause}"):
        windpm.replay(loaded, dispatcher=Given(policy))


@pytest.fixture(scope="module")
def loaded(folder):
    return windpm.load(DrawnCampaign(1, FIRST_DAYS[0], SHIFTS[0]).write(folder))
