"""What a plugin is written against.

A constraint, objective or attitude imports only from here and from `windpm_core.columns`. docs/api.md lists what is
public, and docs/architecture.md describes the folders.
"""

from windpm_core.aliases import serve_old_paths
from windpm_core.arrays import Floats, Ints, tolerance
from windpm_core.columns import Column
from windpm_core.errors import InputError, PluginError, WindpmError
from windpm_core.interfaces import (
    Attitude,
    BatchConstraint,
    BatchObjective,
    Constraint,
    Dispatcher,
    Exporter,
    Objective,
    Optimizer,
    Source,
)
from windpm_core.interfaces.hooks import hookimpl
from windpm_core.interfaces.run import Run
from windpm_core.model.checking import Verdict
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Limit, Order, PeriodCurve, StartValue, Total
from windpm_core.model.plans import Breach, Outage, Plan, Schedules, by_job, by_turbine
from windpm_core.model.problem import Problem
from windpm_core.operations.dispatcher import Day
from windpm_core.operations.queues import Queue
from windpm_core.operations.season import Season
from windpm_core.results.result import Result
from windpm_core.wording import counted

serve_old_paths(__name__)

__all__ = [
    "AllowedStarts",
    "Attitude",
    "BatchConstraint",
    "BatchObjective",
    "Breach",
    "Column",
    "Constraint",
    "Day",
    "Dispatcher",
    "Exporter",
    "Farm",
    "Floats",
    "InputError",
    "Ints",
    "Limit",
    "Objective",
    "Optimizer",
    "Order",
    "Outage",
    "PeriodCurve",
    "Plan",
    "PluginError",
    "Problem",
    "Queue",
    "Result",
    "Run",
    "Schedules",
    "Season",
    "Source",
    "StartValue",
    "Total",
    "Verdict",
    "WindpmError",
    "by_job",
    "by_turbine",
    "counted",
    "hookimpl",
    "tolerance",
]
