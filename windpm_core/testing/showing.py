"""A failing case as a person would write it down."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from windpm_core.model.farm import Farm
from windpm_core.model.jobs import KEYS
from windpm_core.model.plans import Plan
from windpm_core.operations.dispatcher import Day, Dispatcher
from windpm_core.operations.season import Season
from windpm_core.testing.cases import Case
from windpm_core.wording import counted


def shown(case: Case, plan: Plan | None) -> str:
    """The case's plugins, tables and plan as text."""
    plugins = ", ".join(map(repr, (case.plugin, *case.company)))
    jobs = f" with {counted(len(case.farm.jobs), 'job')}" if case.farm.job_table else ""
    size = f"{counted(len(case.farm.turbines), 'turbine')}{jobs} over {counted(case.farm.periods, 'period')}"
    blocks = [f"{plugins} on {size}", *_tables(case.farm)]
    if plan is not None:
        blocks.append(_table([("plan", "start", "end"), *plan]))
    return "\n\n".join(blocks)


def shown_season(dispatcher: Dispatcher, season: Season, day: Day | None) -> str:
    """A season's jobs and fleet as text, and one of its days. A column that says nothing is left out."""
    farm, campaign = season.farm, season.campaign
    waits_for = farm.job_table.columns["after"] if farm.job_table else ""
    by_job: dict[str, Any] = {
        "shifts": campaign.shifts,
        "left": "" if day is None and not season.start else (day or season.simulator).left,
        "ready": "" if day is None else np.where(day.ready, "yes", "no"),
        "uses": [" ".join(campaign.resources[each].name for each in np.flatnonzero(row)) for row in campaign.uses],
        "limits": [f"{wind:g} m/s, {wave:g} m" for wind, wave in campaign.limits],
        "restart": np.where(campaign.restart, "yes", ""),
        "after": waits_for,
        "release": np.where(campaign.release > season.start, campaign.release.astype(str), ""),
        "deadline": np.where(campaign.deadline < campaign.days - 1, campaign.deadline.astype(str), ""),
        "appointment": np.where(campaign.appointment >= 0, campaign.appointment.astype(str), ""),
        "planned": "" if season.planned is None else season.planned,
    }
    texts = {name: np.asarray(cells, dtype=str) for name, cells in by_job.items()}
    filled = {name: np.where(cells == "", "-", cells) for name, cells in texts.items() if (cells != "").any()}
    by_day = [
        (f"{each.name} places", "".join(map(str, places)))
        for each, places in zip(campaign.resources, campaign.places, strict=True)
    ]
    by_day += [] if campaign.is_open.all() else [("days off", "".join(np.where(campaign.is_open, ".", "x")))]
    start, end = campaign.shift
    plan, period = "without" if season.planned is None else "with", counted(campaign.days // farm.periods, "day")
    blocks = [
        f"{dispatcher!r} on days {season.start} to {campaign.days - 1}, {plan} a plan. "
        f"A shift is from hour {start:g} to {end:g}, and a period has {period}.",
        _table([("job", *filled), *zip(farm.jobs, *filled.values(), strict=True)]),
        _table([("day", "".join(f"{first:<7}" for first in range(0, campaign.days, 7))), *by_day]),
    ]
    if dispatcher.needs:
        blocks += _tables(attrs.evolve(farm, dates=None, by_date=False))
    if day is not None:
        wind, wave = (each[campaign.shift_hours].max() for each in (day.wind_ms, day.wave_m))
        forecast = "is unknown (NaN)" if np.isnan(wind + wave) else f"peaks at {wind:.1f} m/s and {wave:.1f} m"
        blocks.append(f"This is day {day.number}. The forecast for its shift {forecast}.")
    return "\n\n".join(blocks)


def _tables(farm: Farm) -> Iterator[str]:
    periods = range(1, farm.periods + 1)
    by_period: dict[str, Any] = dict(farm.period_columns)
    if farm.dates:
        by_period["date"] = farm.dates
    if (farm.exponents != 1).any():
        by_period["exponent"] = farm.exponents
    by_job = farm.job_table.columns if farm.job_table else {}
    filled = {name: cells for name, cells in by_job.items() if name not in KEYS or (cells != "").any()}
    tables: Mapping[str, tuple[Any, Any]] = {
        "turbine": (farm.turbines, farm.turbine_columns),
        "job": (farm.jobs, {name: cells for name, cells in filled.items() if name != "job" and cells.ndim == 1}),
        "period": (periods, by_period),
    }
    for corner, (labels, columns) in tables.items():
        if columns:
            yield _table([(corner, *columns), *zip(labels, *columns.values(), strict=True)])
    for labels, matrices in ((farm.turbines, farm.matrices), (farm.jobs, by_job)):
        for name, matrix in matrices.items():
            if matrix.ndim == 2:
                yield _table([(name, *periods), *((label, *row) for label, row in zip(labels, matrix, strict=True))])
    if farm.constants:
        yield _table([("constant", "value"), *farm.constants.items()])


def _table(rows: Sequence[Sequence[object]]) -> str:
    texts = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in texts)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "(empty)" if np.isnan(value) else f"{value:.12g}"
    return str(value) or "(empty)"
