"""Every kind of plugin, and the hook that registers them.

Objectives, constraints and attitudes are parts of a problem, so `windpm_core.model` defines them. Dispatchers belong
to the simulator, in `windpm_core.operations`. Sources, optimizers and exporters work on a whole farm, problem or
result, and are defined here.
"""

from windpm_core.interfaces.exporter import Exporter
from windpm_core.interfaces.optimizer import Optimizer
from windpm_core.interfaces.source import Source
from windpm_core.model.attitude import Attitude
from windpm_core.model.constraint import BatchConstraint, Constraint
from windpm_core.model.objective import BatchObjective, Objective
from windpm_core.model.plugin import Plugin
from windpm_core.operations.dispatcher import Dispatcher

KINDS = tuple(base.kind for base in (Source, Objective, Constraint, Attitude, Optimizer, Dispatcher, Exporter))

__all__ = [
    "KINDS",
    "Attitude",
    "BatchConstraint",
    "BatchObjective",
    "Constraint",
    "Dispatcher",
    "Exporter",
    "Objective",
    "Optimizer",
    "Plugin",
    "Source",
]
