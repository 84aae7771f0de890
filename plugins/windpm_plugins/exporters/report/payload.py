"""What the page's scripts need. They get the forms, and work out the loads of whichever plan is chosen."""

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
    farm, forms = result.farm, result.forms
    others = {"baseline": result.baseline, "nearest": result.diagnosis and result.diagnosis.nearest}
    return {
        "turbines": farm.turbines,
        "cells": [csv_cell(turbine) for turbine in farm.turbines],
        "periods": farm.periods,
        "edges": _edges(farm),
        "duration": _packed(farm.duration),
        "power": _packed(farm.matrix("power_mw")) if _has_numbers(farm, POWER) else None,
        "demand": farm.per_period("demand_mw").tolist() if _has_numbers(farm, DEMAND) else None,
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
        "barred": [attrs.asdict(rule, value_serializer=_listed) for rule in barred(result)],
        "orders": [
            {"plugin": form.plugin, "pairs": form.pairs.tolist()}
            for form in forms
            if isinstance(form, Order) and len(form.pairs)
        ],
        "limits": [_limit(form) for form in forms if isinstance(form, Limit)],
        "breakdowns": [
            {"objective": column, "parts": parts}
            for column, measure in enumerate(result.objectives)
            if (parts := _parts(result, measure.name))
        ],
    }


def _has_numbers(farm: Farm, column: Column) -> bool:
    """No plugin may have read the column, and then nothing has checked it."""
    return not any(farm.faults(column))


def _edges(farm: Farm) -> list[str] | None:
    """The first day of each period, and the day after the last."""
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
    parts: dict[str, list[Data]] = {}
    for form in result.forms:
        if isinstance(form, StartValue) and form.plugin == objective:
            parts.setdefault(form.part or objective, []).append(_use(form))
    return [{"name": name, "uses": uses} for name, uses in parts.items()]


def _use(use: Use) -> Data:
    timings = ("while_active", "at_start", "at_end", "profile")
    return {timing: _packed(amounts) for timing in timings if (amounts := getattr(use, timing)) is not None}


def _listed(_record: object, _field: object, value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray) else value


def _packed(matrix: NDArray[Any]) -> Data:
    """Deflated bytes in the narrowest type that loses nothing, and without an axis along which nothing changes."""
    if (matrix == matrix[:1]).all():
        matrix = matrix[:1]
    if (matrix == matrix[:, :1]).all():
        matrix = matrix[:, :1]
    whole = matrix.size and matrix.min() >= 0 and matrix.max() < 2**32 and (matrix == matrix.astype(np.uint32)).all()
    kind = np.min_scalar_type(int(matrix.max())) if whole else np.dtype(float)
    deflated = zlib.compress(matrix.astype(kind.newbyteorder("<")).tobytes(), level=1)
    return {"type": kind.name, "shape": matrix.shape, "packed": base64.b64encode(deflated).decode()}
