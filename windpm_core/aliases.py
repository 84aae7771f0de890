"""Import paths of earlier releases, which keep working after their modules have moved."""

import sys
from importlib import import_module

MOVED = {
    "windpm.studies.conducting": "windpm.studies.runner",
    "windpm_core.bounds": "windpm_core.results.bounds",
    "windpm_core.checking": "windpm_core.model.checking",
    "windpm_core.diagnosis": "windpm_core.results.diagnosis",
    "windpm_core.farm": "windpm_core.model.farm",
    "windpm_core.forms": "windpm_core.model.forms",
    "windpm_core.history": "windpm_core.model.history",
    "windpm_core.hooks": "windpm_core.interfaces.hooks",
    "windpm_core.past": "windpm_core.model.past",
    "windpm_core.plans": "windpm_core.model.plans",
    "windpm_core.problem": "windpm_core.model.problem",
    "windpm_core.result": "windpm_core.results.result",
    "windpm_core.run": "windpm_core.interfaces.run",
    "windpm_plugins.common_data": "windpm_core.columns",
}


def serve_old_paths(package: str) -> None:
    """Make each module that has left `package` importable under its old name. The package's `__init__` calls this."""
    for old, new in MOVED.items():
        parent, _, name = old.rpartition(".")
        if parent == package:
            sys.modules[old] = import_module(new)
            setattr(sys.modules[package], name, sys.modules[old])
