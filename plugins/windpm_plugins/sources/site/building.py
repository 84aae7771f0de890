"""Building a farm from a site's files."""

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from windpm_core import Column, Farm, InputError
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.columns import CAN_START, MAX_JOBS, MAX_TURBINES
from windpm_core.errors import RuledOutError
from windpm_core.model.campaign import Campaign
from windpm_core.model.history import History
from windpm_core.model.labelled import as_texts
from windpm_core.model.usage import record, recording
from windpm_core.operations import estimates
from windpm_core.tables import Spelling
from windpm_core.tables.farms import named_by
from windpm_core.tables.unread_sheets import unread_sheets
from windpm_core.wording import listed
from windpm_plugins.sources.site.campaign import campaign_of, farm_name
from windpm_plugins.sources.site.climate import climate_of
from windpm_plugins.sources.site.horizon import Horizon, horizon_of, seasonal_mean
from windpm_plugins.sources.site.inputs.job_columns import by_row
from windpm_plugins.sources.site.inputs.layout import read_given
from windpm_plugins.sources.site.inputs.power_curves import PowerCurve, read_curve
from windpm_plugins.sources.site.inputs.prices import read_prices
from windpm_plugins.sources.site.inputs.weather import read_weather
from windpm_plugins.sources.site.keys import idle_keys, is_stated, without_value
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.settings import Settings
from windpm_plugins.sources.site.shifts import stated_durations
from windpm_plugins.sources.site.summary import advice, summary_lines

# The quantities that are made from one key each, for the plugins to read.
_FROM_KEYS = {
    "demand_mw": "demand_mw",
    "crew_vessel": "team_size",
    "vessel_trip_cost": "vessel_day_rate",
    "wage_vessel": "technician_day_rate",
}
_BY_JOB = ("duration", "expected_loss")


@attrs.frozen(eq=False)
class _Roster:
    """When teams are available, whatever the weather.

    Args:
        teams: Shape (periods,), the number of teams. None if only resources limit the jobs.
        closed: Shape (periods,), True where the user closes the period.
        working: Shape (days,), True on the working days of the week.
        is_open: Shape (days,), True on a working day that is not closed.
    """

    teams: Floats | None
    closed: Bools
    working: Bools
    is_open: Bools


def build(site: Settings, folder: Path, needs: Sequence[Column]) -> Farm:
    """Read the site's files, and add the quantities derived from them to the data that the user gives."""
    with recording() as readings:
        reader = Reader(folder, Spelling(decimal=site.decimal, day_first=site.day_first, encoding=site.encoding))
        horizon = horizon_of(site)
        price, currency = read_prices(site, reader, horizon)
        given = _with_distances(read_given(site, reader, horizon, needs, currency))
        farm = _derived(site, reader, horizon, given, price, needs)
    # The site reads the demand only to pass it on.
    used = {f"{each.place}:{each.name}" for each in readings if each.name != "demand_mw"}
    notes = [
        *reader.notes,
        *(note for table in reader.tables for note in table.notes),
        *idle_keys(site, given, readings, needs),
        *unread_sheets(reader.tables, site.ignore),
    ]
    return attrs.evolve(
        farm,
        files=tuple(dict.fromkeys(reader.files)),
        derived=farm.derived | used | named_by(site.ignore),
        notes=tuple(dict.fromkeys(notes)),
    )


def _derived(
    site: Settings, reader: Reader, horizon: Horizon, given: Farm, price: Floats | None, needs: Sequence[Column]
) -> Farm:
    """Derive the power, the durations and the losses from the weather."""
    price, roster = _daily_price(given, horizon, price), _roster(site, given, horizon)
    teams = None if roster.teams is None else horizon.by_day(roster.teams).astype(np.int64)
    campaign = campaign_of(site, reader, given, horizon, teams, roster.is_open)
    if price is None and any(need.name == "price" and not need.optional for need in needs):
        raise InputError("[farm] has no prices; set prices = 60 for one price per MWh, or name a file")
    curves, curve = _power_curves(site, reader, given)
    climate = climate_of(site, reader, horizon, read_weather(site, reader, campaign), curves, campaign)
    teams = np.full(campaign.days, len(given.jobs)) if teams is None else teams.clip(0, len(given.jobs))
    history = History(
        name=farm_name(site, reader.folder),
        years=tuple(climate.years),
        planned_years=tuple(climate.planned_years),
        workable=climate.workable & roster.is_open & (teams > 0),
        energy_mwh=climate.energy_mwh,
        curve=curve,
        efficiency=1 - given.per_turbine("losses", site.losses),
        work_days=campaign.shifts,
        fixed=campaign.any_weather,
        teams=teams,
        price=price,
        campaign=campaign,
        weather=climate.in_shifts,
    )
    _check_weather_allows(given, history)
    matrices = _matrices(site, given, horizon, history)
    by_period = _period_columns(site, given, horizon, roster, climate.chance, price)
    by_job = _job_columns(site, given, history)
    by_period |= _rates(site, given, horizon, roster.working) | _fleet_cost(given, horizon, campaign)
    reader.summary += summary_lines(site, history, climate.chance, matrices["duration"], by_period["closed"])
    reader.notes += advice(site, given, history, climate.chance, by_period, needs)
    history = attrs.evolve(history, summary=tuple(dict.fromkeys(reader.summary)))
    return _combined(site, given, history, matrices, by_job, by_period)


def _with_distances(given: Farm) -> Farm:
    """Give a job that has no turbine the mean distance of the turbines that it stops, unless it has its own."""
    if not (given.job_table and "distance_km" in given.turbine_columns and (given.work.turbine < 0).any()):
        return given
    stops, own = given.stops, given.job_table.columns.get("distance_km", np.nan)
    mean = np.bincount(stops.job, given.turbine_columns["distance_km"][stops.group]) / np.bincount(stops.job)
    distance_km = np.where(np.isnan(own) & (given.work.turbine < 0), mean, own)
    derived = frozenset({"job:distance_km"})
    return attrs.evolve(given, job_table=given.job_table.with_columns(distance_km=distance_km), derived=derived)


def _daily_price(given: Farm, horizon: Horizon, price: Floats | None) -> Floats | None:
    """Return the price of each day. A price in the periods table overrides the one from `prices`."""
    if not given.has("price", "period"):
        return price
    own = horizon.by_day(given.per_period("price", np.nan if price is not None else None))
    return own if price is None else np.where(np.isnan(own), price, own)


def _power_curves(site: Settings, reader: Reader, given: Farm) -> tuple[list[PowerCurve], Ints]:
    """Read each distinct power curve once. Return the curves, and the position of each turbine's curve."""
    own = np.full(len(given.turbines), "")
    if "power_curve" in given.turbine_columns:
        record("turbine", "power_curve")
        own = as_texts(given.turbine_columns["power_curve"])
    files, positions = np.unique(own, return_inverse=True)
    return [read_curve(site, reader, str(file) or site.power_curve) for file in files], positions


def _roster(site: Settings, given: Farm, horizon: Horizon) -> _Roster:
    name = (MAX_JOBS if given.job_table else MAX_TURBINES).name
    has_teams = site.teams is not None or given.has(name, "period")
    teams = given.per_period(name, site.teams or len(given.jobs)) if has_teams else None
    closed = given.per_period("closed", 0) != 0
    working = np.isin([day.weekday() for day in horizon.days], site.weekdays)
    return _Roster(teams, closed, working, is_open=working & (horizon.by_day(closed.astype(float)) == 0))


def _check_weather_allows(given: Farm, history: History) -> None:
    """Refuse the jobs whose limits the weather keeps on none of their days, in any planning year."""
    campaign, chance = history.campaign, history.weather.chance[history.weather.weather_class]
    if not (campaign.any_weather.all() or chance[~campaign.any_weather].any()):
        raise InputError("no day of the weather record is workable; check max_wave_m, max_wind_ms and the units")
    own_days = campaign.may_work & (np.arange(campaign.days) <= campaign.deadline[:, None])
    barred = np.flatnonzero(own_days.any(axis=1) & ~(chance * own_days).any(axis=1)).tolist()
    if given.job_table and barred:
        raise RuledOutError(
            *(
                f"{row}: no day allows {listed([given.jobs[job] for job in jobs])}: in the planning years, the weather "
                "never kept its max_wind_ms and max_wave_m for a whole shift on the days when it may be worked"
                for row, jobs in by_row(given, barred)
            )
        )


def _matrices(site: Settings, given: Farm, horizon: Horizon, history: History) -> dict[str, Floats]:
    """Derive `power_mw` by turbine and period, and `duration` and, with prices, `expected_loss` by job and period."""
    energy = history.energy_mwh[:, history.planned]
    by_curve = np.array([horizon.means(seasonal_mean(daily, site.smoothing_days)) / 24 for daily in energy])
    edges, stated = np.append(horizon.first_days, len(horizon.days)), stated_durations(given)[:, None]
    duration = estimates.durations(history, edges, hurried=given.job_table is not None)
    matrices = {
        "power_mw": by_curve[history.curve] * history.efficiency[:, None],
        "duration": np.where(np.isnan(stated) | (history.campaign.appointment[:, None] >= 0), duration, stated),
    }
    if history.price is not None:
        matrices["expected_loss"] = estimates.expected_losses(history, given.stops, edges)
    return matrices


def _period_columns(
    site: Settings, given: Farm, horizon: Horizon, roster: _Roster, chance: Floats, price: Floats | None
) -> dict[str, Floats]:
    """Derive each period's workable share, closure, number of teams, demand and price, and where jobs can start."""
    workable = horizon.means(chance)
    columns: dict[str, Floats] = {
        "workable": workable,
        "closed": (roster.closed | (workable < site.min_workable)).astype(float),
        "demand_mw": given.per_period("demand_mw", site.demand_mw),
    }
    if given.job_table:
        columns["max_turbines"] = given.per_period("max_turbines", len(given.turbines))
    if roster.teams is not None:
        columns[(MAX_JOBS if given.job_table else MAX_TURBINES).name] = roster.teams
    can_start = (horizon.sums(roster.working.astype(float)) > 0) * given.per_period(CAN_START.name, 1)
    if not can_start.all() or given.has(CAN_START.name):
        columns[CAN_START.name] = can_start
    return columns if price is None else columns | {"price": horizon.means(price)}


def _job_columns(site: Settings, given: Farm, history: History) -> dict[str, Floats]:
    """Derive each job's `work_days`, and its vessels and crew unless the user gives them."""
    defaults = {"vessels": 1.0}  # A constant of that name is the whole fleet.
    if site.team_size and "crew_vessel" not in given.constants:
        defaults["crew_vessel"] = float(site.team_size)
    columns = {}
    for name, default in defaults.items():
        if (lacking := without_value(given, name)).any() and (given.job_table or name not in given.turbine_columns):
            own = given.job_table.columns.get(name, np.nan) if given.job_table else np.nan
            columns[name] = np.where(lacking, default, own)
    return columns | {"work_days": np.where(history.fixed, np.nan, history.work_days)}


def _rates(site: Settings, given: Farm, horizon: Horizon, working: Bools) -> dict[str, Floats]:
    """Convert the day rates to the costs per period that `cost` reads. Days lost to weather are paid for too."""
    rates = {}
    for key, name, days in (
        ("vessel_day_rate", "vessel_trip_cost", horizon.lengths),
        ("technician_day_rate", "wage_vessel", horizon.sums(working.astype(float))),
    ):
        if (rate := getattr(site, key)) is not None:
            if given.has(name):
                raise InputError(
                    f"{key} in [farm] sets '{name}', which is also given as a column or constant; keep one"
                )
            rates[name] = rate * days
    if "wage_vessel" in rates and not (site.team_size or given.has("crew_vessel", "turbine")):
        raise InputError("technician_day_rate needs team_size in [farm], or crew_vessel in the layout")
    return rates


def _fleet_cost(given: Farm, horizon: Horizon, campaign: Campaign) -> dict[str, Floats]:
    """Derive the column that `cost` reads, if any resource is paid for. The user's own `fleet_cost` is added to it."""
    if not any(each.day_rate or each.mobilisation for each in campaign.resources):
        return {}
    hire = horizon.sums(np.sum([each.cost_by_day for each in campaign.resources], axis=0))
    return {"fleet_cost": hire + given.per_period("fleet_cost", 0)}


def _combined(
    site: Settings,
    given: Farm,
    history: History,
    matrices: dict[str, Floats],
    by_job: dict[str, Floats],
    by_period: dict[str, Floats],
) -> Farm:
    """Add the derived quantities to the user's farm."""
    replaced = {*matrices, *by_period} - {*given.period_columns}
    made = {"turbine": by_job, "period": by_period, "matrix": matrices}
    job_table, stated = given.job_table, set()
    if job_table:
        own = {name: values for name, values in matrices.items() if name in _BY_JOB} | by_job
        made |= {"turbine": {}, "job": own, "matrix": {name: matrices[name] for name in matrices if name not in own}}
        stated = {f"job:{name}" for name in job_table.columns}
        job_table = job_table.with_columns(**own)
    from_keys = {name: key for name, key in _FROM_KEYS.items() if is_stated(site, key) and not given.has(name)}
    # The site only passes these on to the plugins, so they are unused if no plugin reads them.
    passed_on = {*from_keys, *["demand_mw"] * given.has("demand_mw")}
    derived = {f"{place}:{name}" for place in made for name in made[place] if name not in passed_on}
    return attrs.evolve(
        given,
        job_table=job_table,
        turbine_columns=given.turbine_columns | made["turbine"],
        period_columns=given.period_columns | by_period,
        matrices=made["matrix"],
        constants={name: value for name, value in given.constants.items() if name not in replaced},
        history=history,
        derived=given.derived | (derived - stated),
        from_keys={**given.from_keys, **from_keys},
    )
