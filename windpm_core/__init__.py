"""What a plugin is written against. docs/api.md lists what is public."""

from windpm_core.checking import Verdict
from windpm_core.columns import Column
from windpm_core.errors import InputError, PluginError, WindpmError
from windpm_core.farm import Farm
from windpm_core.forms import AllowedStarts, Limit, Order, PeriodCurve, StartValue
from windpm_core.hooks import hookimpl
from windpm_core.interfaces import (
    Attitude,
    BatchConstraint,
    BatchObjective,
    Constraint,
    Exporter,
    Objective,
    Optimizer,
    Source,
)
from windpm_core.plans import Breach, Outage, Schedules
from windpm_core.problem import Problem
from windpm_core.result import Result
from windpm_core.run import Run

__all__ = [
    "AllowedStarts",
    "Attitude",
    "BatchConstraint",
    "BatchObjective",
    "Breach",
    "Column",
    "Constraint",
    "Exporter",
    "Farm",
    "InputError",
    "Limit",
    "Objective",
    "Optimizer",
    "Order",
    "Outage",
    "PeriodCurve",
    "PluginError",
    "Problem",
    "Result",
    "Run",
    "Schedules",
    "Source",
    "StartValue",
    "Verdict",
    "WindpmError",
    "hookimpl",
]
