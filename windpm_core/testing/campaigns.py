"""Drawing a small site: its campaign, and some years of weather."""

from datetime import date, timedelta

import attrs
import numpy as np
from hypothesis import strategies as st

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.model.campaign import Campaign, Resource
from windpm_core.model.farm import Farm
from windpm_core.model.history import POWER_STEP_MS, History, ShiftWeather
from windpm_core.testing.drawing import repeating, with_jobs

FIRST_DAY = date(2027, 6, 1)
DAYS = 42
EARLY_DAYS = 14
"""Every release and appointment falls within these. The rest of the horizon is about twice what all jobs take."""
_YEARS, _PLANNING_YEARS = (2001, 2002, 2003, 2004), (2001, 2002)
_SHIFTS = [(7.0, 19.0), (19.0, 31.0), (0.0, 24.0), (7.5, 16.25)]
_LIMITS = np.array([[16, 1.5], [10, 2], [12, np.inf]])
_RESOURCES = ("team", "ctv", "jack-up")


@st.composite
def campaigns(draw: st.DrawFn, max_jobs: int = 5, jobs: bool = True) -> Farm:
    """A strategy for a site's farm over six weeks, in periods of a day or a week. Its `history` has the campaign.

    Args:
        draw: Supplied by Hypothesis. Leave it out.
        max_jobs: The most jobs, and the most turbines.
        jobs: Whether it has a jobs table. Without, it has what such a site has: one resource, and one kind of job.
    """
    period = draw(st.sampled_from([7, 1]))
    dates = tuple(FIRST_DAY + timedelta(day) for day in range(0, DAYS, period))
    turbines = [f"T{i + 1}" for i in range(draw(st.integers(2, max_jobs)))]
    farm = Farm(turbines, len(dates), constants={"duration": 1}, dates=dates, by_date=True)
    farm = with_jobs(draw, farm, max_jobs, after_in=2) if jobs else farm
    count = len(farm.jobs)

    def by_job(low: int, high: int) -> Ints:
        return repeating(draw, (count,), low, high).astype(np.int64)

    def rarely(shape: tuple[int, ...]) -> Bools:
        return np.asarray(repeating(draw, shape, 0, 3) == 3)

    def resource(name: str) -> Resource:
        units = np.full(DAYS, draw(st.integers(1, 2)))
        for first, length in draw(st.lists(st.tuples(st.integers(0, EARLY_DAYS), st.integers(1, DAYS)), max_size=2)):
            units[first : first + length] -= units[first : first + length] > 0
        return Resource(name=name, units=units, serves=draw(st.integers(1, 2)) if jobs else 1, is_stated=jobs)

    resources = tuple(map(resource, _RESOURCES[: draw(st.integers(1, len(_RESOURCES))) if jobs else 1]))
    # The bits of a number from 1 on, so that every job uses something.
    uses = (by_job(1, 2 ** len(resources) - 1)[:, None] >> np.arange(len(resources))) % 2 == 1
    shifts, is_appointed = by_job(1, 3), rarely((count,)) & jobs
    is_appointed[farm.work.after[:, 1]] = False  # Its date would not wait for the earlier job.
    release = np.where(is_appointed, 0, by_job(0, EARLY_DAYS // 2))
    campaign = Campaign(
        shifts=shifts,
        is_open=~np.resize(rarely((7,)) & (np.arange(7) >= 4), DAYS),
        resources=resources,
        uses=uses,
        shift=draw(st.sampled_from(_SHIFTS)),
        limits=np.where(is_appointed[:, None], np.inf, _LIMITS[by_job(0, len(_LIMITS) - 1) * jobs]),
        any_weather=is_appointed,
        restart=(by_job(0, 1) == 1) & jobs,
        release=release,
        deadline=np.where(rarely((count,)) & ~is_appointed, release + shifts + by_job(0, EARLY_DAYS), DAYS - 1),
        appointment=np.where(is_appointed, by_job(0, EARLY_DAYS - 3), -1),
    )
    duration = np.ceil(shifts / period)
    if farm.job_table:
        farm = attrs.evolve(farm, job_table=farm.job_table.with_columns(duration=duration))
    else:
        farm = attrs.evolve(farm, turbine_columns={"duration": duration}, constants={})
    # Each day has its own wind and waves, and the hours vary a little about them.
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    daily = rng.gamma(4, [2, 0.25], (len(_YEARS), DAYS + 1, 2)).repeat(24, axis=1)
    return _with_history(farm, campaign, daily * rng.uniform(0.9, 1.1, daily.shape))


def made_easy(farm: Farm) -> Farm:
    """The site in calm weather and without deadlines. After the early days, the whole fleet is there every day."""
    assert farm.history
    campaign, is_later = farm.history.campaign, np.arange(DAYS) >= EARLY_DAYS
    easy = attrs.evolve(
        campaign,
        resources=tuple(
            attrs.evolve(each, units=np.where(is_later, max(each.units.max(), 1), each.units))
            for each in campaign.resources
        ),
        is_open=campaign.is_open | is_later,
        deadline=np.full_like(campaign.deadline, DAYS - 1),
    )
    return _with_history(farm, easy, np.full_like(farm.history.weather.hourly, [1, 0.1]))


def without_forecasts(farm: Farm) -> Farm:
    """The site as a source gives it that knows the workable days, and not the hourly weather."""
    assert farm.history
    weather = attrs.evolve(farm.history.weather, hourly=np.full_like(farm.history.weather.hourly, np.nan))
    return attrs.evolve(farm, history=attrs.evolve(farm.history, weather=weather))


def _with_history(farm: Farm, campaign: Campaign, hourly: Floats) -> Farm:
    """The farm with a campaign, in the weather of shape (years, hours, 2). A turbine gives 1 MW for each m/s."""
    peaks = hourly[:, 24 * np.arange(DAYS)[:, None] + campaign.shift_hours].max(axis=2)
    limits, weather_class = np.unique(campaign.limits, axis=0, return_inverse=True)
    workable = (peaks <= limits[:, None, None]).all(axis=3)
    start, end = campaign.shift
    times = np.array([24, start, end - 24 * (end > 24)])
    power_mw = hourly[:, :-24, 0].reshape(1, len(_YEARS), DAYS, 24)
    energy_mwh = np.moveaxis(power_mw @ (times - np.arange(24)[:, None]).clip(0, 1), -1, 0)
    weather = ShiftWeather(
        weather_class=weather_class.ravel(),
        workable=workable.astype(float),
        chance=workable[:, : len(_PLANNING_YEARS)].mean(axis=1),
        until_mwh=energy_mwh[1:],
        hourly=hourly,
        power_mw=np.arange(0, 50, POWER_STEP_MS)[None],
    )
    history = History(
        years=_YEARS,
        planned_years=_PLANNING_YEARS,
        workable=workable.all(axis=0) & campaign.is_open,
        energy_mwh=energy_mwh[0],
        curve=np.zeros(len(farm.turbines), dtype=np.int64),
        efficiency=np.ones(len(farm.turbines)),
        work_days=campaign.shifts,
        fixed=campaign.any_weather,
        teams=campaign.places[0],
        campaign=campaign,
        weather=weather,
    )
    return attrs.evolve(farm, history=history)
