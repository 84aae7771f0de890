"""The data embedded in the report. It includes the forms, so that the scripts can compute the loads of any plan."""

import base64
import zlib
from datetime import timedelta
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core import Column, Farm, Limit, Order, Result, StartValue, Verdict
from windpm_core.arrays import tolerance
from windpm_core.columns import DEMAND, POWER
from windpm_core.model.forms import Use
from windpm_core.tables import csv_cell
from windpm_plugins.exporters.barred import barred
from windpm_plugins.exporters.report.prose import label

Data = dict[str, Any]


def payload(result: Result) -> Data:
    """Return the object that the scripts know as `data`."""
    return _farm_data(result.farm) | _plan_data(result) | _form_data(result)


def _farm_data(farm: Farm) -> Data:
    """Describe the turbines and periods, with their durations, power and demand."""
    return {
        "turbines": farm.turbines,
        "cells": [csv_cell(turbine) for turbine in farm.turbines],
        "periods": farm.periods,
        "edges": _edges(farm),
        "duration": _packed(farm.duration),
        "power": _packed(farm.matrix("power_mw")) if _has_numbers(farm, POWER) else None,
        "demand": farm.per_period("demand_mw").tolist() if _has_numbers(farm, DEMAND) else None,
    }


def _plan_data(result: Result) -> Data:
    """Describe the front, its plans and their replays, and the baseline and nearest plans."""
    others = {"baseline": result.baseline, "nearest": result.diagnosis and result.diagnosis.nearest}
    return {
        "objectives": [attrs.asdict(measure) | {"label": label(measure)} for measure in result.objectives],
        "front": result.front.tolist(),
        "starts": _packed(result.starts),
        "highlights": result.highlights(),
        "gaps": result.gaps,
        "bound": result.bound and attrs.asdict(result.bound),
        "others": {key: _verdict(verdict, result) for key, verdict in others.items() if verdict},
        "replays": {
            name: [(year.year, year.energy_mwh) for year in replay.by_year] for name, replay in result.replays.items()
        },
    }


def _form_data(result: Result) -> Data:
    """Describe the forms: forbidden periods, orders, limits, and the parts of each objective."""
    return {
        "barred": [attrs.asdict(rule, value_serializer=_array_as_list) for rule in barred(result)],
        "orders": [
            {"plugin": form.plugin, "pairs": form.pairs.tolist()}
            for form in result.forms
            if isinstance(form, Order) and len(form.pairs)
        ],
        "limits": [_limit(form) for form in result.forms if isinstance(form, Limit)],
        "breakdowns": [
            {"objective": column, "parts": parts}
            for column, measure in enumerate(result.objectives)
            if (parts := _parts(result, measure.name))
        ],
    }


def _has_numbers(farm: Farm, column: Column) -> bool:
    """Return whether the farm has valid values for `column`. They are unchecked if no plugin reads them."""
    return not any(farm.faults(column))


def _edges(farm: Farm) -> list[str] | None:
    """Return the first day of each period and the day after the last period, or None without dates."""
    if farm.dates is None:
        return None
    return [day.isoformat() for day in (*farm.dates, farm.days(farm.periods)[1] + timedelta(1))]


def _verdict(verdict: Verdict, result: Result) -> Data:
    return {
        "outages": [(result.farm.index(turbine), start - 1, end) for turbine, start, end in verdict.plan],
        "values": [verdict.values.get(measure.name) for measure in result.objectives],
        "breaches": len(verdict.breaches),
        "blamed": sorted({turbine for breach in verdict.breaches for turbine in breach.turbines}),
    }


def _limit(limit: Limit) -> Data:
    return {
        "plugin": limit.plugin,
        "resource": limit.resource,
        "ceiling": limit.ceiling.tolist(),
        "tolerance": tolerance(limit.ceiling).tolist(),
        "use": _use(limit),
    }


def _parts(result: Result, objective: str) -> list[Data]:
    """Group an objective's `StartValue` forms by the part that they name, such as one kind of cost."""
    parts: dict[str, list[Data]] = {}
    for form in result.forms:
        if isinstance(form, StartValue) and form.plugin == objective:
            parts.setdefault(form.part or objective, []).append(_use(form))
    return [{"name": name, "uses": uses} for name, uses in parts.items()]


def _use(use: Use) -> Data:
    timings = ("while_active", "at_start", "at_end", "profile")
    return {timing: _packed(amounts) for timing in timings if (amounts := getattr(use, timing)) is not None}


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
