"""Building a farm from a site's files."""

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from windpm_core import Column, Farm, InputError
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.columns import CAN_START
from windpm_core.model.history import History
from windpm_core.model.usage import recording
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
from windpm_plugins.sources.site.keys import idle_keys, is_stated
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
        given = read_given(site, reader, horizon, needs, currency)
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
    price, work_days = _daily_price(given, horizon, price), jobs.shifts_needed(site, given)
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
        teams=horizon.by_day(np.minimum(roster.teams, len(given.turbines))).astype(np.int64),
        price=price,
    )
    chance = _workable_chance(site, climate)
    matrices = _matrices(site, horizon, climate, history, chance, roster.is_open)
    by_period = _period_columns(site, given, horizon, roster, chance, price)
    by_turbine = _turbine_columns(site, given, work_days)
    by_period |= _rates(site, given, horizon, roster.working)
    reader.summary += summary_lines(site, history, chance, matrices["duration"], by_period["closed"])
    reader.notes += advice(site, history, chance, by_period, needs)
    history = attrs.evolve(history, summary=tuple(dict.fromkeys(reader.summary)))
    return _combined(site, given, history, matrices, by_turbine, by_period)


def _daily_price(given: Farm, horizon: Horizon, price: Floats | None) -> Floats | None:
    """Return the price of each day. A price in the periods table overrides the one from `prices`."""
    if not given.has("price", "period"):
        return price
    own = horizon.by_day(given.per_period("price", np.nan if price is not None else None))
    return own if price is None else np.where(np.isnan(own), price, own)


def _power_curves(site: Settings, reader: Reader, given: Farm) -> tuple[list[PowerCurve], Ints]:
    """Read each distinct power curve once. Return the curves, and the position of each turbine's curve."""
    own = given.labels("power_curve") if "power_curve" in given.turbine_columns else [""] * len(given.turbines)
    files, positions = np.unique(own, return_inverse=True)
    return [read_curve(site, reader, str(file) or site.power_curve) for file in files], positions


def _roster(site: Settings, given: Farm, horizon: Horizon) -> _Roster:
    teams, closed = given.per_period("max_turbines", site.teams), given.per_period("closed", 0) != 0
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
    site: Settings, horizon: Horizon, climate: Climate, history: History, chance: Floats, is_open: Bools
) -> dict[str, Floats]:
    """Derive `power_mw`, `duration` and, if there are prices, `expected_loss`. Shape (turbines, periods)."""
    max_shift, energy = site.smoothing_days, climate.energy_mwh[:, climate.planned]
    efficiency = history.efficiency[:, None]
    power = np.array([horizon.means(seasonal_mean(daily, max_shift)) / 24 for daily in energy])
    # Turbines with the same power curve and the same work share one calculation.
    kinds, kind = np.unique(np.column_stack([history.curve, history.work_days]), axis=0, return_inverse=True)
    duration = np.array([jobs.durations(horizon, chance * is_open, days) for _, days in kinds])
    matrices = {"power_mw": power[history.curve] * efficiency, "duration": duration[kind.ravel()].astype(float)}
    if history.price is not None:
        # Only the weather is shifted to get more samples. Weekends, closures and prices keep their dates.
        seen = climate.workable[climate.planned]
        workable = shifted_copies(np.where(np.isnan(seen), chance > 0.5, seen), max_shift).astype(bool) & is_open
        losses = [
            jobs.expected_losses(workable, shifted_copies(energy[c], max_shift) * history.price, days)
            for c, days in kinds
        ]
        matrices["expected_loss"] = np.array(losses)[:, horizon.first_days][kind.ravel()] * efficiency
    return matrices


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
    can_start = (horizon.sums(roster.working.astype(float)) > 0) * given.per_period(CAN_START.name, 1)
    if not can_start.all() or given.has(CAN_START.name):
        columns[CAN_START.name] = can_start
    return columns if price is None else columns | {"price": horizon.means(price)}


def _turbine_columns(site: Settings, given: Farm, work_days: Ints) -> dict[str, Floats]:
    """Derive each job's `work_days`, and its vessels and crew unless the user gives them."""
    columns = {}
    if "vessels" not in given.turbine_columns:
        columns["vessels"] = np.ones(len(given.turbines))
    if site.team_size and not given.has("crew_vessel", "turbine"):
        columns["crew_vessel"] = np.full(len(given.turbines), float(site.team_size))
    return columns | {"work_days": work_days.astype(float)}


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
    by_turbine: dict[str, Floats],
    by_period: dict[str, Floats],
) -> Farm:
    """Add the derived quantities to the user's farm."""
    made = {"turbine": by_turbine, "period": by_period, "matrix": matrices}
    from_keys = {name: key for name, key in _FROM_KEYS.items() if is_stated(site, key) and not given.has(name)}
    # The site only passes these on to the plugins, so they are unused if no plugin reads them.
    passed_on = {*from_keys, *["demand_mw"] * given.has("demand_mw")}
    replaced = {*matrices, *by_period} - {*given.period_columns}
    return attrs.evolve(
        given,
        turbine_columns=given.turbine_columns | by_turbine,
        period_columns=given.period_columns | by_period,
        matrices=matrices,
        constants={name: value for name, value in given.constants.items() if name not in replaced},
        history=history,
        derived=frozenset(f"{place}:{name}" for place in made for name in made[place] if name not in passed_on),
        from_keys={**given.from_keys, **from_keys},
    )
