"""What a result records about how it was made."""

import platform
import sys
from importlib.metadata import version
from typing import Any

from windpm.assembly import Setup
from windpm.discovery import installed
from windpm.manifest import FORMAT
from windpm.parameters import described

_LIBRARIES = ("numpy", "numba", "highspy", "pymoo", "moocore")


def resolved_manifest(setup: Setup) -> dict[str, Any]:
    problem = setup.problem
    attitude = described(problem.attitude) if problem.attitude else {"use": "explicit"}
    return {
        "format": FORMAT,
        "farm": setup.source,
        "attitude": attitude | {"exponents": problem.farm.exponents.tolist()},
        "objective": [described(objective) for objective in problem.objectives],
        "constraint": [described(constraint) for constraint in problem.constraints],
        "optimizer": described(setup.optimizer),
        "exporter": [described(exporter) for exporter in setup.exporters],
    } | ({"replan": {"from": problem.past.now}} if problem.past else {})


def versions(setup: Setup) -> dict[str, str]:
    used = {
        type(each)
        for each in (*setup.problem.objectives, *setup.problem.constraints, setup.problem.attitude, setup.optimizer)
    }
    packages = {entry.package: entry.version for entry in installed().entries if entry.plugin in used}
    loaded = {
        name: str(getattr(sys.modules[name], "__version__", "") or version(name))
        for name in _LIBRARIES
        if name in sys.modules
    }
    if "platypus" in sys.modules:
        loaded["platypus-opt"] = version("platypus-opt")
    return {"windpm": version("windpm"), "python": platform.python_version()} | packages | loaded
