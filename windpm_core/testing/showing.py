"""A failing case as a person would write it down."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from windpm_core.model.farm import Farm
from windpm_core.model.jobs import KEYS
from windpm_core.model.plans import Plan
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
