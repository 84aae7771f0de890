"""The `site` source: a farm derived from a real site's weather, layout, power curve and prices."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

import attrs

from windpm_core import Column, Farm, Source, hookimpl
from windpm_core.arrays import Floats
from windpm_plugins.sources.site.settings import Settings


@attrs.frozen(kw_only=True)
class Site(Settings, Source):
    """Derives a farm from hourly wind and waves, a layout, a power curve and prices.

    A day is workable if the weather stays within `max_wave_m` and `max_wind_ms` in every hour of the `shift`. Power,
    workable days and the length of a job are averaged over `weather_years`. Plans are replayed in the other years.
    Files may be CSV, TSV or xlsx, and their paths are relative to the manifest. A file in `power_curve`, `weather`,
    `waves` or `prices` may be a table with its own `columns`, `units`, `rows` and `timezone`, such as
    { file = "prices.csv", units = { price = "DKK/MWh" }, rows = { PriceArea = "DK1" } }.

    Args:
        name: The farm's name, for the report. Without it, the manifest's folder gives the name.
        year: The calendar year to plan. It is required unless `first_day` is set.
        first_day: The first day of the twelve months to plan, such as 2027-10-01. Past weather is then cut into
            seasons from that date, and each is named by the year in which it begins.
        period: The length of a period, "day" or "week". Weeks start on the first day, and the 52nd has 8 or 9 days.
        layout: The file with a row per turbine. Its columns `service_hours`, `losses` and `power_curve` override
            those parameters for single turbines. It may have any other column by turbine, such as `deadline`.
        jobs: The file with a row per job, as for the `tables` source. A job lasts its `duration` in periods, or else
            as long as its `hours` take in the weather. The table may give its `type`, any key of a type, and the days
            of its `release`, its `deadline` and, for an appointment, its `start`. These always hold. Without the
            table, each turbine has one job.
        job_types: The types of job by name, such as { service = { hours = 48, uses = ["team"], restart = true } }.
            It needs `jobs`.
        resources: The crews and vessels by name, such as { team = { count = 3, from = 2027-04-01 } }. It needs `jobs`.
        calendar: A file with the columns `resource`, `from`, `to` and `count`. Each row overrides the count of one of
            the `resources` on those days, and overrides the rows above it.
        on_time: The chance, from 0 to 1, with which a plan should meet each deadline. It needs `jobs`.
        power_curve: The file that gives a turbine's power at each wind speed.
        weather: The file, or list of files, with past wind speeds and usually wave heights. It needs a row at least
            every 6 hours.
        waves: The file, or list of files, with wave heights to use instead of those in `weather`. It is read only if
            the farm or a job has a `max_wave_m`.
        weather_years: The first and the last year of weather to plan on, such as [1990, 2009]. The other years are
            kept for replays. Without it, all years are planned on.
        prices: The price of electricity: one number, in money per MWh, or a file or list of files with a time series.
        currency: The unit of money, such as "EUR". Without it, the file of prices gives it. A file that
            states another currency is refused.
        service_hours: The work on one turbine, in hours. It is required unless the layout, `constants`, the jobs
            or their types give it.
        shift: The start and the end of the daily shift, in the site's local time. It may pass midnight.
        working_days: The days of the week on which teams work, such as ["mon", "wed"] or ["mon-fri"].
        teams: The number of teams. Each serves one turbine at a time. This becomes the column `max_turbines`, which
            the `period` constraint enforces. With `jobs`, each team does one job at a time, and this always holds.
            It is required unless `resources` states the crews.
        max_wave_m: The highest significant wave height at which a team can work, in m. Without it, there is no limit.
        max_wind_ms: The highest wind speed at which a team can work, in m/s at hub height. Without it, there is no
            limit.
        min_workable: A share from 0 to 1. A period with a smaller share of workable days is marked as `closed`, which
            the `weather` constraint enforces.
        team_size: The number of people in a team. This becomes the column `crew_vessel`, unless that is given.
        technician_day_rate: The cost of one person, in money per working day of an outage. This becomes the column
            `wage_vessel`. It needs `team_size` or `crew_vessel`.
        vessel_day_rate: The cost of one vessel, in money per calendar day of an outage. This becomes the column
            `vessel_trip_cost`.
        port: The port's position in the layout's coordinates: { x = 0, y = 0 } in m, or
            { latitude = 55.5, longitude = 8.4 } in degrees. It gives each turbine's straight-line `distance_km`,
            unless the layout has that column.
        vessel_speed_kn: The vessel's speed, in knots. The trip from the port and back is subtracted from each shift.
            It needs `port` or `distance_km`.
        losses: The share of the power curve's output that is lost to wakes and cables, from 0 to under 1.
        demand_mw: The power that the farm must deliver in every period, in MW. The `supply-demand` constraint
            enforces it.
        hub_height_m: The height of the hub, in m. If the height of the wind data is known too, wind speeds are
            multiplied by (hub height / wind height) ** shear.
        wind_height_m: The height of the wind data, in m. Without it, the file gives it, as in `wind_speed_100m`. It
            needs `hub_height_m`.
        shear: The exponent of the power law that scales the wind to hub height, from 0 to 1.
        smoothing_days: The days on each side of a date that count towards its average weather, from 0 to 60. Prices
            of other years than the planned one are averaged in the same way.
        forecast_error: A factor on the errors of a forecast, both those that a replay simulates and those that
            `dispatch` assumes. At 1, today's wind is off by 2.2 m/s and its waves by 19%.
        timezone: The site's time zone, such as "Europe/Berlin". Weather and prices in a known time zone are
            converted to it. Any others are taken to be in local time.
        weather_timezone: The time zone of weather files whose rows have no offset from UTC. It overrides what their
            header says, and needs `timezone`.
        columns: The headings of columns that are not recognised automatically, such as { wind = "ff" }. The keys are
            `time`, `wind`, `wave`, `power`, `price` and `turbine`.
        units: Units that the files lack or that override theirs, as in { wind = "0.1 m/s" }. The keys are `wind`
            (m/s, km/h, kn or mph), `wave` (m, cm or ft), `power` (W, kW or MW) and `price` (per MWh, per kWh or
            ct/kWh).
        periods: A file with any columns by period, such as `crew`. It may list only the periods that differ, by their
            `date`, or from `first_day` to `last_day`. Its columns `teams` (or `max_turbines`), `price` and `demand_mw`
            override those parameters, except in empty cells. Its column `closed` closes further periods.
        constants: Quantities with one value for all turbines and periods, such as { crew = 12 }. Each is in the unit
            of the column that it replaces.
        decimal: The decimal mark, "." or ",". Set it if numbers such as 1,234 are ambiguous.
        day_first: Whether 03/04/2027 is 3 April (true) or 4 March (false). Set it if dates are ambiguous.
        encoding: The encoding of text files that are neither Unicode nor Windows-1252, such as "cp1250".
        ignore: Columns, constants, keys and sheets that you know to be unused, such as ["colour"]. They get no
            warning.
    """

    name = "site"

    def load(self, folder: Path, needs: Sequence[Column]) -> Farm:
        from windpm_plugins.sources.site.building import build

        return build(self, folder, needs)

    def forecast(self, given: Any, today: date, notes: list[str]) -> Floats:
        from windpm_plugins.sources.site.forecasts.reading import read_forecast

        return read_forecast(self, given, today, notes)


@hookimpl
def windpm_register() -> list[type[Site]]:
    return [Site]
