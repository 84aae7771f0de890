"""What a result records about how it was made."""

import hashlib
import platform
import sys
from importlib.metadata import version
from typing import Any

import attrs

from windpm.assembly import Setup
from windpm.discovery import installed
from windpm.manifest import FORMAT
from windpm.parameters import described
from windpm_core import Farm, Result

_LIBRARIES = ("numpy", "numba", "highspy", "pymoo", "moocore")


def with_provenance(result: Result, setup: Setup) -> Result:
    """The result with the setup's notes, its full manifest, the input files' hashes and the libraries' versions."""
    return attrs.evolve(
        result,
        notes=(*setup.notes, *result.notes),
        manifest=resolved_manifest(setup),
        farm_id=setup.farm_id or _fingerprint(setup.problem.given_farm),
        versions=_versions(setup),
        inputs=setup.inputs,
    )


def resolved_manifest(setup: Setup) -> dict[str, Any]:
    """The setup as a manifest, with every default and the attitude's exponents written out."""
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


def _fingerprint(farm: Farm) -> str:
    """Tell a farm that has no manifest from others by its data. Replanning changes only `planned_start`."""
    digest = hashlib.sha256(repr((farm.turbines, sorted((k, float(v)) for k, v in farm.constants.items()))).encode())
    by_job = farm.job_table.columns if farm.job_table else {}
    for table in (farm.turbine_columns, farm.period_columns, farm.matrices, by_job):
        for name in sorted(table.keys() - {"planned_start"}):
            digest.update(name.encode() + table[name].tobytes())
    return digest.hexdigest()[:32]


def _versions(setup: Setup) -> dict[str, str]:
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
