"""From a site's files to a farm."""

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from windpm_core import Column, Farm, InputError
from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.model.history import History
from windpm_core.tables import Spelling
from windpm_core.wording import counted, listed, year_ranges
from windpm_plugins.sources.site import jobs
from windpm_plugins.sources.site.climate import Climate, climate_of
from windpm_plugins.sources.site.files import Reader
from windpm_plugins.sources.site.horizon import Horizon, nearby, usual
from windpm_plugins.sources.site.layout import OWN, read_given
from windpm_plugins.sources.site.power_curves import read_curve
from windpm_plugins.sources.site.prices import read_prices
from windpm_plugins.sources.site.settings import Settings
from windpm_plugins.sources.site.weather import read_weather

_KM_PER_NAUTICAL_MILE = 1.852


def build(site: Settings, folder: Path, needs: Sequence[Column]) -> Farm:
    horizon = Horizon(site.year, 7 if site.period == "week" else 1)
    reader = Reader(folder, Spelling(decimal=site.decimal, day_first=site.day_first, encoding=site.encoding))
    price, currency = read_prices(site, reader, horizon)
    given = read_given(site, reader, horizon, needs, currency)
    price, work_days = _price(given, horizon, price), _work_days(site, given)
    if price is None and any(need.name == "price" and not need.optional for need in needs):
        raise InputError("[farm] has no prices; set prices = 60 for one price per MWh, or name a file")
    own_curves = given.labels("power_curve") if "power_curve" in given.turbine_columns else [""] * len(given.turbines)
    curve_files, curve = np.unique([own or site.power_curve for own in own_curves], return_inverse=True)
    curves = [read_curve(site, reader, str(file)) for file in curve_files]
    climate = climate_of(site, reader, horizon, read_weather(site, reader), curves)

    teams, shut = given.per_period("max_turbines", site.teams), given.per_period("closed", 0) != 0
    working = np.isin([day.weekday() for day in horizon.days], site.weekdays)
    is_open = working & (horizon.by_day(teams * ~shut) > 0)
    history = History(
        years=tuple(climate.years),
        planned_years=tuple(climate.planned_years),
        workable=(climate.workable == 1) & is_open,
        energy_mwh=climate.energy_mwh,
        curve=curve,
        efficiency=1 - given.per_turbine("losses", site.losses),
        work_days=work_days,
        teams=horizon.by_day(np.minimum(teams, len(given.turbines))).astype(np.int64),
        price=price,
    )
    chance = np.nan_to_num(usual(climate.workable[climate.planned], site.smoothing_days))
    if not chance.any():
        raise InputError("no day of the weather record is workable; check max_wave_m, max_wind_ms and the units")
    matrices = _matrices(site, horizon, climate, history, chance, is_open)
    by_period = {
        "workable": horizon.means(chance),
        "closed": shut | (horizon.means(chance) < site.min_workable),
        "max_turbines": teams,
        "demand_mw": given.per_period("demand_mw", site.demand_mw),
    } | ({} if price is None else {"price": horizon.means(price)})
    by_turbine, rates = _costs(site, given, horizon, working)
    by_turbine["work_days"] = work_days.astype(float)
    _describe(site, reader, history, matrices, by_period, chance)

    ours = {*matrices, *by_period}
    # These two bind only through their constraints, so a manifest without them deserves a warning.
    unread = set(by_period) - {need.name for need in needs}
    if "max_turbines" in unread and teams.min() < len(given.turbines):
        reader.notes.append('teams has no effect on the plan; add [[constraint]] with use = "period" to keep to it')
    if "closed" in unread and np.any(by_period["closed"]):
        reader.notes.append('the plan may work in closed periods; add [[constraint]] with use = "weather" to keep out')
    return attrs.evolve(
        given,
        turbine_columns=given.turbine_columns | by_turbine,
        period_columns=given.period_columns | by_period | rates,
        matrices=matrices,
        constants={name: value for name, value in given.constants.items() if name not in ours},
        history=attrs.evolve(history, summary=tuple(dict.fromkeys(reader.summary))),
        files=tuple(dict.fromkeys(reader.files)),
        derived=frozenset({*ours, *by_turbine, *rates, *(own.name for own in OWN)}),
        notes=tuple(dict.fromkeys(reader.notes)),
    )


def _price(given: Farm, horizon: Horizon, price: Floats | None) -> Floats | None:
    """By day. A price in the periods table replaces the other."""
    if not given.has("price", "period"):
        return price
    own = horizon.by_day(given.per_period("price", np.nan if price is not None else None))
    return own if price is None else np.where(np.isnan(own), price, own)


def _work_days(site: Settings, given: Farm) -> Ints:
    """By turbine: the shifts that its service takes, after the way out and back."""
    if site.service_hours is None and not given.has("service_hours", "turbine"):
        raise InputError(f"service_hours is missing: set it in [farm], or as a column of {given.origins['turbine']}")
    hours = given.per_turbine("service_hours", site.service_hours)
    on_site = np.full(len(hours), site.shift_span[1] - site.shift_span[0])
    if site.vessel_speed_kn:
        if not given.has("distance_km", "turbine"):
            raise InputError("vessel_speed_kn needs a distance: set port in [farm], or give distance_km")
        on_site -= 2 * given.per_turbine("distance_km") / (site.vessel_speed_kn * _KM_PER_NAUTICAL_MILE)
    for wrong, cause in (
        (on_site <= 0, "the way from port and back takes the whole shift"),
        (hours == 0, "service_hours is 0"),
    ):
        if wrong.any():
            raise InputError(
                f"{given.origins['turbine']}: {cause} for {listed(np.array(given.turbines)[wrong].tolist())}"
            )
    days: Ints = np.ceil(np.minimum(hours, 1000 * on_site) / on_site - 1e-9).clip(1).astype(np.int64)
    return days


def _matrices(
    site: Settings, horizon: Horizon, climate: Climate, history: History, chance: Floats, is_open: Bools
) -> dict[str, Floats]:
    reach, energy = site.smoothing_days, climate.energy_mwh[:, climate.planned]
    efficiency = history.efficiency[:, None]
    power = np.array([horizon.means(usual(daily, reach)) / 24 for daily in energy])
    kinds, kind = np.unique(np.column_stack([history.curve, history.work_days]), axis=0, return_inverse=True)
    duration = np.array([jobs.durations(horizon, chance * is_open, days) for _, days in kinds])
    matrices = {"power_mw": power[history.curve] * efficiency, "duration": duration[kind.ravel()].astype(float)}
    if history.price is not None:
        # The weather moves by some days; weekends, closures and prices stay where they are.
        seen = climate.workable[climate.planned]
        workable = nearby(np.where(np.isnan(seen), chance > 0.5, seen), reach).astype(bool) & is_open
        losses = [jobs.expected_losses(workable, nearby(energy[c], reach) * history.price, days) for c, days in kinds]
        matrices["expected_loss"] = np.array(losses)[:, horizon.firsts][kind.ravel()] * efficiency
    return matrices


def _costs(
    site: Settings, given: Farm, horizon: Horizon, working: Bools
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The paper's columns by turbine and by period, where the user gave none. A day lost to weather is paid for too."""
    by_turbine, rates = {}, {}
    if "vessels" not in given.turbine_columns:
        by_turbine["vessels"] = np.ones(len(given.turbines))
    if site.team_size and not given.has("crew_vessel", "turbine"):
        by_turbine["crew_vessel"] = np.full(len(given.turbines), float(site.team_size))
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
    return by_turbine, rates


def _describe(
    site: Settings,
    reader: Reader,
    history: History,
    matrices: dict[str, Floats],
    by_period: dict[str, Floats],
    chance: Floats,
) -> None:
    def span(values: Floats | Ints, noun: str) -> str:
        return counted(values.max(), noun) if np.ptp(values) == 0 else f"{values.min():g} to {values.max():g} {noun}s"

    unseen = [year for year in history.years if year not in history.planned_years]
    rows = np.searchsorted(history.years, history.planned_years)
    mean_mw = (history.energy_mwh[:, rows].mean(axis=(1, 2))[history.curve] * history.efficiency).mean() / 24
    duration = matrices["duration"]
    fitting = duration[np.arange(duration.shape[1]) + duration <= duration.shape[1]]
    reader.summary += [
        f"planned on {year_ranges(history.planned_years)}; "
        + (f"kept back for replays: {year_ranges(unseen)}" if unseen else "no year is kept back for replays"),
        f"mean power: {mean_mw:.3f} MW a turbine",
        f"workable weather: {chance.sum():.1f} days a year, from {chance.min():.0%} of days in the worst season "
        f"to {chance.max():.0%} in the best",
        f"closed: {counted(int(by_period['closed'].sum()), site.period)}",
        f"a job takes {span(history.work_days, 'workable day')}, "
        + (f"which is {span(fitting, site.period)} with the waiting" if fitting.size else "more than the year has"),
    ]
    if site.period == "week" and np.median(history.work_days) <= 3.5 * chance.max():
        reader.notes.append('a team could do two jobs in a good week, and weekly periods allow one; try period = "day"')
