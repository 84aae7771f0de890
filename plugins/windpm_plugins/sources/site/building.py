"""Building a farm from a site's files."""

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from windpm_core import Column, Farm, InputError
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.columns import CAN_START, MAX_JOBS, MAX_TURBINES
from windpm_core.model.history import History
from windpm_core.model.labelled import as_texts
from windpm_core.model.usage import record, recording
from windpm_core.tables import Spelling
from windpm_core.tables.farms import named_by
from windpm_core.tables.unread_sheets import unread_sheets
from windpm_plugins.sources.site import jobs
from windpm_plugins.sources.site.climate import Climate, climate_of
from windpm_plugins.sources.site.horizon import Horizon, seasonal_mean, shifted_copies
from windpm_plugins.sources.site.inputs.layout import read_given
from windpm_plugins.sources.site.inputs.power_curves import PowerCurve, read_curve
from windpm_plugins.sources.site.inputs.prices import read_prices
from windpm_plugins.sources.site.inputs.weather import read_weather
from windpm_plugins.sources.site.keys import idle_keys, is_stated, without_value
from windpm_plugins.sources.site.parsing.files import Reader
from windpm_plugins.sources.site.settings import Settings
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
        teams: Shape (periods,), the number of teams.
        closed: Shape (periods,), True where the user closes the period.
        working: Shape (days,), True on the working days of the week.
        is_open: Shape (days,), True on a working day that has a team and is not closed.
    """

    teams: Floats
    closed: Bools
    working: Bools
    is_open: Bools


def build(site: Settings, folder: Path, needs: Sequence[Column]) -> Farm:
    """Read the site's files, and add the quantities derived from them to the data that the user gives."""
    with recording() as readings:
        reader = Reader(folder, Spelling(decimal=site.decimal, day_first=site.day_first, encoding=site.encoding))
        horizon = Horizon(site.year, 7 if site.period == "week" else 1)
        price, currency = read_prices(site, reader, horizon)
        given = _with_distances(read_given(site, reader, horizon, needs, currency))
        farm = _derived(site, reader, horizon, given, price, needs)
        reader.notes += jobs.overridden_hours(given)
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
    price, work_days = _daily_price(given, horizon, price), jobs.days_needed(site, given, horizon)
    if price is None and any(need.name == "price" and not need.optional for need in needs):
        raise InputError("[farm] has no prices; set prices = 60 for one price per MWh, or name a file")
    curves, curve = _power_curves(site, reader, given)
    climate = climate_of(site, reader, horizon, read_weather(site, reader), curves)

    roster = _roster(site, given, horizon)
    history = History(
        years=tuple(climate.years),
        planned_years=tuple(climate.planned_years),
        workable=(climate.workable == 1) & roster.is_open,
        energy_mwh=climate.energy_mwh,
        curve=curve,
        efficiency=1 - given.per_turbine("losses", site.losses),
        work_days=work_days,
        fixed=~np.isnan(jobs.stated_durations(given)),
        teams=horizon.by_day(np.minimum(roster.teams, len(given.jobs))).astype(np.int64),
        price=price,
    )
    chance = _workable_chance(site, climate)
    matrices = _matrices(site, given, horizon, climate, history, chance, roster.is_open)
    by_period = _period_columns(site, given, horizon, roster, chance, price)
    by_job = _job_columns(site, given, history)
    by_period |= _rates(site, given, horizon, roster.working)
    reader.summary += summary_lines(site, history, chance, matrices["duration"], by_period["closed"])
    reader.notes += advice(site, given, history, chance, by_period, needs)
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
    teams = given.per_period((MAX_JOBS if given.job_table else MAX_TURBINES).name, site.teams)
    closed = given.per_period("closed", 0) != 0
    working = np.isin([day.weekday() for day in horizon.days], site.weekdays)
    return _Roster(teams, closed, working, is_open=working & (horizon.by_day(teams * ~closed) > 0))


def _workable_chance(site: Settings, climate: Climate) -> Floats:
    """Return each day's probability of workable weather, estimated from the planned years."""
    # A season without data keeps its edges: smoothing neither opens its days nor closes those beside it.
    seen = np.where(climate.never_known, np.nan, climate.workable[climate.planned])
    chance = np.nan_to_num(seasonal_mean(seen, site.smoothing_days)) * ~climate.never_known
    if not chance.any():
        raise InputError("no day of the weather record is workable; check max_wave_m, max_wind_ms and the units")
    return chance


def _matrices(
    site: Settings, given: Farm, horizon: Horizon, climate: Climate, history: History, chance: Floats, is_open: Bools
) -> dict[str, Floats]:
    """Derive `power_mw` by turbine and period, and `duration` and, with prices, `expected_loss` by job and period."""
    energy = climate.energy_mwh[:, climate.planned]
    by_curve = np.array([horizon.means(seasonal_mean(daily, site.smoothing_days)) / 24 for daily in energy])
    power = by_curve[history.curve] * history.efficiency[:, None]
    lengths, length = np.unique(history.work_days, return_inverse=True)
    duration = np.array([jobs.durations(horizon, chance * is_open, days) for days in lengths])[length]
    stated = jobs.stated_durations(given)[:, None]
    matrices = {"power_mw": power, "duration": np.where(np.isnan(stated), duration, stated)}
    if history.price is not None:
        matrices["expected_loss"] = _expected_loss(site, given, horizon, climate, history, chance, is_open)
    return matrices


def _expected_loss(
    site: Settings, given: Farm, horizon: Horizon, climate: Climate, history: History, chance: Floats, is_open: Bools
) -> Floats:
    """Derive what each job would lose by itself, for each start, on all the turbines that it stops."""
    assert history.price is not None
    # Only the weather is shifted to get more samples. Weekends, closures and prices keep their dates.
    seen, max_shift = climate.workable[climate.planned], site.smoothing_days
    workable = shifted_copies(np.where(np.isnan(seen), chance > 0.5, seen), max_shift).astype(bool) & is_open
    turbine, job = given.stops.group, given.stops.job
    # Stops with the same power curve and the same work share one calculation.
    work = np.column_stack([history.curve[turbine], history.work_days[job], history.fixed[job]])
    kinds, kind = np.unique(work, axis=0, return_inverse=True)
    expected = np.zeros(given.shape)
    for number, (curve, days, is_fixed) in enumerate(kinds):
        revenue = shifted_copies(climate.energy_mwh[curve, climate.planned], max_shift) * history.price
        losses = jobs.expected_losses(workable | bool(is_fixed), revenue, days)[horizon.first_days]
        own = kind.ravel() == number
        efficiency = np.bincount(job[own], history.efficiency[turbine[own]], len(expected))
        expected[efficiency > 0] += efficiency[efficiency > 0, None] * losses
    return expected


def _period_columns(
    site: Settings, given: Farm, horizon: Horizon, roster: _Roster, chance: Floats, price: Floats | None
) -> dict[str, Floats]:
    """Derive each period's workable share, closure, number of teams, demand and price, and where jobs can start."""
    workable = horizon.means(chance)
    columns: dict[str, Floats] = {
        "workable": workable,
        "closed": (roster.closed | (workable < site.min_workable)).astype(float),
        "max_turbines": roster.teams,
        "demand_mw": given.per_period("demand_mw", site.demand_mw),
    }
    if given.job_table:
        columns |= {"max_jobs": roster.teams, "max_turbines": given.per_period("max_turbines", len(given.turbines))}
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
