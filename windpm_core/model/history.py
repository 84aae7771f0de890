"""A site's past weather, and the campaign that is simulated in it."""

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.model.campaign import Campaign, Resource

POWER_STEP_MS = 0.05


@attrs.frozen(eq=False, kw_only=True, repr=False)
class ShiftWeather:
    """What the past weather means for a campaign's shifts. Jobs with the same limits have the same weather class.

    Attributes:
        weather_class: By job: the position of its class.
        workable: Shape (classes, years, days): 1 where a shift keeps the limits, 0 where not, and NaN if it is unknown.
        chance: Shape (classes, days): the chance of that, estimated from the planning years.
        until_mwh: Shape (2, power curves, years, days): what a turbine would generate from midnight to the time at
            which the shift starts, and to the time at which it ends.
        hourly: Shape (years, hours, 2): the wind speed in m/s and the wave height in m, from the horizon's first
            midnight to a day after its last. NaN is unknown.
        power_mw: Shape (power curves, speeds): the power at wind speeds that are `POWER_STEP_MS` apart, from 0.
        forecast_error: A factor on the usual errors of a forecast.
        smoothing_days: The most days by which a year's weather may be moved to give a further sample.
    """

    weather_class: Ints
    workable: Floats
    chance: Floats
    until_mwh: Floats
    hourly: Floats
    power_mw: Floats
    forecast_error: float = 1.0
    smoothing_days: int = 0


@attrs.frozen(eq=False, kw_only=True, repr=False)
class History:
    """Past years laid over the days of the horizon. Days count from 0, at the first day of the first period.

    A source may leave out `campaign` and `weather`. They are then made from the daily fields, with shifts of a whole
    day in which each job takes one of the `teams`.

    Attributes:
        years: The years that the weather record covers well enough to replay, by the year of their first day.
        planned_years: The years that the farm's power and durations were derived from.
        workable: Shape (years, days): True where a team can work its whole shift, within the farm's own limits.
        energy_mwh: Shape (power curves, years, days): what a turbine would generate, before losses.
        curve: Shape (turbines,): which power curve each has.
        efficiency: Shape (turbines,): the share of the curve's energy that is left after losses.
        work_days: Shape (jobs,): the workable days that each job takes.
        fixed: Shape (jobs,): True for a job whose `work_days` are calendar days, whatever the weather.
        teams: Shape (days,): the teams available.
        price: Shape (days,), per MWh.
        summary: Sentences on what was read and derived, for `windpm check`.
        name: The farm's name.
        campaign: The jobs and the fleet.
        weather: The weather in the campaign's shifts.
    """

    years: tuple[int, ...]
    planned_years: tuple[int, ...]
    workable: Bools
    energy_mwh: Floats
    curve: Ints
    efficiency: Floats
    work_days: Ints
    fixed: Bools = attrs.field(
        default=attrs.Factory(lambda self: np.zeros(len(self.work_days), dtype=bool), takes_self=True)
    )
    teams: Ints
    price: Floats | None = None
    summary: tuple[str, ...] = ()
    name: str = ""
    campaign: Campaign = attrs.field()
    weather: ShiftWeather = attrs.field()

    @campaign.default
    def _one_team_for_each_job(self) -> Campaign:
        return Campaign(
            shifts=np.asarray(self.work_days),
            is_open=np.ones(len(self.teams), dtype=bool),
            resources=(Resource(name="team", units=np.asarray(self.teams), is_stated=False),),
            uses=np.ones((len(self.work_days), 1), dtype=bool),
            any_weather=np.asarray(self.fixed),
        )

    @weather.default
    def _whole_days(self) -> ShiftWeather:
        workable = np.array([self.workable, np.ones_like(self.workable)], dtype=float)
        return ShiftWeather(
            weather_class=np.asarray(self.fixed, dtype=np.int64),
            workable=workable,
            chance=workable[:, self.planned].mean(axis=1) if self.planned_years else workable.mean(axis=1),
            until_mwh=np.array([np.zeros_like(self.energy_mwh), self.energy_mwh]),
            hourly=np.full((len(self.years), 24 * (len(self.teams) + 1), 2), np.nan),
            power_mw=np.zeros((len(self.energy_mwh), 1)),
        )

    @property
    def planned(self) -> Ints:
        """The positions of the planning years in `years`."""
        return np.searchsorted(self.years, self.planned_years)
