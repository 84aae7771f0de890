"""What a study knows of each run, before and after it."""

import hashlib
import json
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np

from windpm.assembly import Setup, load
from windpm.discovery import installed
from windpm.manifest import manifest_file, read_manifest
from windpm.saving import open_result
from windpm.solving.provenance import resolved_manifest
from windpm.studies.design import Case
from windpm.studies.jobs import Job, packed, plugins_of
from windpm_core import Exporter, InputError, Outage, Result
from windpm_core.arrays import Floats
from windpm_core.results.replays import Replay
from windpm_core.results.result import Measure, Status
from windpm_core.results.storage.record import strict
from windpm_core.tables import resolve_path


@attrs.frozen
class Highlight:
    solution: int
    values: dict[str, float]
    plan: list[Outage]
    replay: Replay | None


@attrs.frozen(eq=False, kw_only=True)
class StudyRun:
    """One row of a study's summary. `windpm.open_result(run.folder)` gives the whole result."""

    variant: str
    seed: int | None
    settings: dict[str, Any]
    folder: Path
    status: Status | Literal["failed", "not-run"] = "not-run"
    stop_reason: str = ""
    message: str = ""
    reused: bool = False
    problem: int | None = None
    """Runs with the same number solve the same problem."""
    hypervolume: float | None = None
    """As a share of that of all the problem's fronts together; None where there is nothing to compare with."""
    seconds: float | None = None
    objectives: tuple[Measure, ...] = attrs.field(default=(), repr=False)
    front: Floats = attrs.field(factory=lambda: np.zeros((0, 0)), repr=False)
    highlights: dict[str, Highlight] = attrs.field(factory=dict, repr=False)

    def ended_in(self, result: Result, *, reused: bool = False) -> "StudyRun":
        return attrs.evolve(
            self,
            status=result.status,
            stop_reason=result.stop_reason,
            message=_why_no_plan(result) or _about_the_optimizer(result),
            reused=reused,
            seconds=result.effort.get("seconds"),
            objectives=result.objectives,
            front=result.front,
            highlights={
                label: Highlight(n, result.values(n), result.plan(n), result.replays.get(label))
                for label, n in result.highlights().items()
            },
        )


@attrs.frozen
class Loaded:
    """A case with its data read."""

    job: Job
    exporters: tuple[Exporter, ...]
    manifest: dict[str, Any]
    inputs: dict[str, str]
    manifest_name: str
    problem_key: str
    notes: tuple[str, ...]

    def manifest_with(self, seed: int) -> dict[str, Any]:
        return self.manifest | {"optimizer": self.manifest["optimizer"] | {"seed": seed}}

    def finished_in(self, folder: Path, seed: int) -> Result | None:
        """The result in the folder, if solving again would start from just the same."""
        try:
            result = open_result(folder)
        except InputError:
            return None
        # The resolved manifest stands for the manifest's file, so that a new comment there costs nothing.
        before, now = ({**inputs, self.manifest_name: ""} for inputs in (result.inputs, self.inputs))
        versions = {"windpm": version("windpm"), **dict(self.job.plugins.values())}
        same = (result.manifest, before) == (self.manifest_with(seed), now)
        current = versions.items() <= result.versions.items() and result.stop_reason != "interrupted"
        return result if same and current else None


def load_case(case: Case, allow_local_plugins: bool) -> Loaded:
    setup = load(case.manifest, overrides=case.overrides, allow_local_plugins=allow_local_plugins)
    setup = attrs.evolve(setup, inputs=setup.inputs | _outside_code(setup))
    manifest = strict(resolved_manifest(setup))
    path = manifest_file(case.manifest).absolute()
    job = packed(setup, (resolve_path(path.parent, f) for f in read_manifest(path, case.overrides).get("plugins", [])))
    return Loaded(job, setup.exporters, manifest, setup.inputs, path.name, _problem_key(setup, manifest), setup.notes)


def _outside_code(setup: Setup) -> dict[str, str]:
    """The modules of other packages' plugins, which change more often than their versions while they are written."""
    outside = {entry.plugin for entry in installed().entries if entry.package != "windpm"}
    modules = {type(plugin).__module__ for plugin in plugins_of(setup) if type(plugin) in outside}
    files = {name: Path(getattr(sys.modules[name], "__file__", None) or "") for name in sorted(modules)}
    return {name: hashlib.sha256(file.read_bytes()).hexdigest() for name, file in files.items() if file.is_file()}


def _problem_key(setup: Setup, manifest: dict[str, Any]) -> str:
    """Equal for setups that differ only in how they search, however their manifests are spelt."""
    problem, farm = setup.problem, setup.problem.farm
    tables = (farm.turbine_columns, farm.period_columns, farm.matrices)
    parts = [
        farm.turbines,
        farm.periods,
        dict(farm.constants),
        [{name: hashlib.sha256(values.tobytes()).hexdigest() for name, values in table.items()} for table in tables],
        farm.exponents,
        manifest["objective"],
        sorted(json.dumps(table, sort_keys=True) for table in manifest["constraint"]),
        sorted(type(plugin).__module__ for plugin in (*problem.objectives, *problem.constraints)),
    ]
    return json.dumps(strict(parts), sort_keys=True)


def _about_the_optimizer(result: Result) -> str:
    """Such as that it needed HiGHS's help, without which a comparison would flatter it."""
    name = result.manifest.get("optimizer", {}).get("use")
    return "\n".join(note for note in result.notes if note.startswith(f"{name} "))


def _why_no_plan(result: Result) -> str:
    if not (diagnosis := result.diagnosis):
        return ""
    conflict = [f"rules in conflict: {', '.join(diagnosis.conflict)}"] if diagnosis.conflict else []
    return next(iter([*diagnosis.findings, *conflict]), "")
