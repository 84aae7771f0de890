"""The data embedded in the report. It includes the forms, so that the scripts can compute the loads of any plan."""

import base64
import zlib
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core import Column, Farm, Limit, Order, Plan, Result, StartValue, Total, Verdict
from windpm_core.arrays import Floats, tolerance
from windpm_core.columns import DEMAND, POWER
from windpm_core.model.forms import Use
from windpm_core.model.groups import Groups
from windpm_core.model.quantities import column_faults
from windpm_core.model.uses import on_common_groups
from windpm_core.results.plan_rows import name_columns
from windpm_core.tables import csv_cell
from windpm_plugins.exporters.barred import barred
from windpm_plugins.exporters.kinds import WORKED_COLOUR, WORKED_LABEL, kinds
from windpm_plugins.exporters.report.crew_chart import Season
from windpm_plugins.exporters.report.named_plans import replayed
from windpm_plugins.exporters.report.prose import is_estimate, label, lag

Data = dict[str, Any]


def payload(result: Result, seasons: Mapping[int | str, Season]) -> Data:
    """Return the object that the scripts know as `data`. A site has `seasons`, by the key of each named plan."""
    result = attrs.evolve(result, forms=tuple(on_common_groups(result.forms)))
    site = {"seasons": {key: season._asdict() for key, season in seasons.items()}} if result.farm.by_date else None
    return _farm_data(result.farm) | _plan_data(result) | _form_data(result) | {"site": site}


def _farm_data(farm: Farm) -> Data:
    """Describe the turbines, jobs and periods, with their durations, power and demand."""
    names = name_columns(farm)
    has_demand = _has_numbers(farm, DEMAND)
    # Without a reserve to show, the chart of a site's power would be a second figure for its loss.
    has_power = _has_numbers(farm, POWER) and (not farm.by_date or (has_demand and farm.per_period("demand_mw").any()))
    return {
        "turbines": farm.turbines,
        "has_jobs": bool(farm.job_table),
        "jobs": farm.jobs,
        "turbine_of": farm.work.turbine.tolist(),
        "stops": _groups(farm.stops),
        "kinds": [attrs.asdict(kind) for kind in kinds(farm)],
        "name_columns": list(names),
        "cells": [",".join(map(csv_cell, row)) for row in zip(*names.values(), strict=True)],
        "periods": farm.periods,
        "unit": farm.naming.unit,
        "edges": _edges(farm),
        "duration": _packed(farm.duration),
        "power": _packed(farm.turbine_matrix("power_mw")) if has_power else None,
        "demand": farm.per_period("demand_mw").tolist() if has_demand else None,
    }


def _plan_data(result: Result) -> Data:
    """Describe the front, its plans and their replays, and the baseline and nearest plans."""
    others = {"baseline": result.baseline, "nearest": result.diagnosis and result.diagnosis.nearest}
    return {
        "objectives": [
            attrs.asdict(measure) | {"label": label(result, measure), "is_estimate": is_estimate(result, measure)}
            for measure in result.objectives
        ],
        "front": result.front.tolist(),
        "starts": _packed(result.starts),
        "worked": {"label": WORKED_LABEL, "colour": WORKED_COLOUR, "outages": _outages(result.farm, result.worked)},
        "undated": [result.farm.job_index(job) for job in result.undated],
        "highlights": result.highlights(),
        "gaps": result.gaps,
        "bound": result.bound and attrs.asdict(result.bound),
        "others": {key: _verdict(verdict, result) for key, verdict in others.items() if verdict},
        "replays": [
            {
                "name": each.name,
                "key": each.key,
                "years": [(year.year, year.energy_mwh) for year in each.replay.by_year],
            }
            for each in replayed(result)
            if each.replay
        ],
    }


def _form_data(result: Result) -> Data:
    """Describe the forms: forbidden periods, orders, totals, limits, and the parts of each objective."""
    groups = next((form.groups for form in result.forms if isinstance(form, Use) and form.groups), None)
    # The chart by crew shows the fleet's use, but only for the plans that have a name.
    by_crew = result.site and len(result.front) == 1 and not result.baseline
    bounded = [form for kind in (Total, Limit) for form in result.forms if isinstance(form, kind)]
    return {
        "groups": groups and _groups(groups),
        "barred": [attrs.asdict(rule, value_serializer=_array_as_list) for rule in barred(result)],
        "orders": [
            {"plugin": form.plugin, "pairs": form.pairs.tolist(), "lag": lag(result.farm, form)}
            for form in result.forms
            if isinstance(form, Order) and len(form.pairs)
        ],
        "limits": [_limit(form, result.farm) for form in bounded if not (by_crew and form.plugin == "resources")],
        "breakdowns": [
            {"objective": column, "parts": parts}
            for column, measure in enumerate(result.objectives)
            if not is_estimate(result, measure) and (parts := _parts(result, measure.name))
        ],
    }


def _has_numbers(farm: Farm, column: Column) -> bool:
    """Return whether the farm has valid values for `column`. They are unchecked if no plugin reads them."""
    return not any(column_faults(farm, column, by_job=False))


def _edges(farm: Farm) -> list[str] | None:
    """Return the first day of each period and the day after the last period, or None without dates."""
    if farm.dates is None:
        return None
    return [day.isoformat() for day in (*farm.dates, farm.days(farm.periods)[1] + timedelta(1))]


def _verdict(verdict: Verdict, result: Result) -> Data:
    return {
        "outages": _outages(result.farm, [outage for outage in verdict.plan if outage not in result.worked]),
        "values": [verdict.values.get(measure.name) for measure in result.objectives],
        "breaches": len(verdict.breaches),
        "blamed": sorted({job for breach in verdict.breaches for job in breach.jobs}),
    }


def _outages(farm: Farm, plan: Plan) -> list[Data]:
    return [{"job": farm.job_index(job), "start": start - 1, "stop": end} for job, start, end in plan]


def _groups(groups: Groups) -> Data:
    return {"count": len(groups), "of_job": [own.tolist() for own in np.split(groups.group, groups.first[1:-1])]}


def _limit(limit: Limit | Total, farm: Farm) -> Data:
    return {
        "plugin": limit.plugin,
        "resource": limit.resource,
        "is_total": isinstance(limit, Total),
        "ceiling": _bound(limit.ceiling, farm),
        "floor": None if limit.floor is None else _bound(limit.floor, farm),
        "use": _use(limit),
    }


def _bound(values: Floats, farm: Farm) -> Data:
    by_period = np.broadcast_to(values, farm.periods)
    return {"values": by_period.tolist(), "tolerance": tolerance(by_period).tolist()}


def _parts(result: Result, objective: str) -> list[Data]:
    """Group an objective's `StartValue` forms by the part that they name, such as one kind of cost."""
    parts: dict[str, list[Data]] = {}
    for form in result.forms:
        if isinstance(form, StartValue) and form.plugin == objective:
            parts.setdefault(form.part or objective, []).append(_use(form))
    return [{"name": name, "uses": uses} for name, uses in parts.items()]


def _use(use: Use) -> Data:
    amounts = use.amounts
    if "after_end" in amounts:
        # The scripts repeat a matrix's last column.
        amounts["after_end"] = np.pad(amounts["after_end"], ((0, 0), (0, 1)))
    return {timing: _packed(values) for timing, values in amounts.items()}


def _array_as_list(_record: object, _field: object, value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray) else value


def _packed(matrix: NDArray[Any]) -> Data:
    """Compress a matrix for `unpacked` in plans.js, without loss.

    An axis along which the values are constant is cut to length 1. The values are stored in the smallest unsigned
    integer type that holds them, or else as float64, then compressed with zlib and encoded in base64.
    """
    if (matrix == matrix[:1]).all():
        matrix = matrix[:1]
    if (matrix == matrix[:, :1]).all():
        matrix = matrix[:, :1]
    in_range = matrix.size and matrix.min() >= 0 and matrix.max() < 2**32
    integer = in_range and (matrix == matrix.astype(np.uint32)).all()
    kind = np.min_scalar_type(int(matrix.max())) if integer else np.dtype(float)
    deflated = zlib.compress(matrix.astype(kind.newbyteorder("<")).tobytes(), level=1)
    return {"type": kind.name, "shape": matrix.shape, "packed": base64.b64encode(deflated).decode()}
