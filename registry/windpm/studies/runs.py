"""What a study knows about each run: its inputs before it starts, and its outcome afterwards."""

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
from windpm.parameters import described
from windpm.saving import open_result
from windpm.solving.provenance import resolved_manifest
from windpm.studies.design import Case
from windpm.studies.fleets import Fleet, fleet_of
from windpm.studies.replays import Replayed, why_no_plan
from windpm.studies.tasks import Task, make_task, plugins_of
from windpm_core import Exporter, InputError, Outage, Result
from windpm_core.arrays import Floats
from windpm_core.operations.years import chosen_years
from windpm_core.results.replays import Replay
from windpm_core.results.result import Measure, Status
from windpm_core.results.storage.record import strict
from windpm_core.tables import resolve_path


@attrs.frozen
class Highlight:
    """A notable plan of a front, such as the cheapest.

    Attributes:
        solution: The plan's number in the result, from 1.
        values: Each objective's value, by name.
        plan: The outages.
        replay: How the plan does in past weather, or None if it was not replayed.
    """

    solution: int
    values: dict[str, float]
    plan: list[Outage]
    replay: Replay | None


@attrs.frozen(eq=False, kw_only=True)
class StudyRun:
    """One row of a study's summary. `windpm.open_result(run.folder)` gives the whole result.

    Attributes:
        variant: The variant's name, with its point of the grid.
        seed: The optimizer's seed. None if the study lists no seeds and the manifest cannot be read.
        settings: The manifest keys that the study changes, by dotted name.
        folder: The run's result folder. A run may not have one if it failed, is unfinished, or needed no plan.
        status: "feasible", "infeasible", "none-found", "failed" or "not-run". Under a dispatcher, "replayed" takes
            the place of "feasible".
        stop_reason: Why the search ended, as in `Result`. Empty without a result.
        message: Why the run failed or has no plan, or else the notes about its optimizer.
        reused: Whether the result was kept from an earlier call.
        problem: A number from 1, the same for runs that solve the same problem. None if the inputs cannot be read.
        hypervolume: The front's hypervolume, as a share of that of the joint front of the problem's runs. None if
            there is nothing to compare with.
        seconds: The wall-clock time of the search, or None without a result.
        objectives: The name, unit and direction of each column of `front`.
        front: Shape (plans, objectives), in each objective's unit.
        highlights: The notable plans by label, such as "cheapest" and "compromise".
        fleet: Under a dispatcher: the crews and vessels, with their `cost`. None if the inputs cannot be read.
        replay: Under a dispatcher: how the variant does in past weather, or None if it was not replayed.
        reads_forecasts: Whether that dispatcher was given simulated forecasts.
    """

    variant: str
    seed: int | None
    settings: dict[str, Any]
    folder: Path
    status: Status | Literal["replayed", "failed", "not-run"] = "not-run"
    stop_reason: str = ""
    message: str = ""
    reused: bool = False
    problem: int | None = None
    hypervolume: float | None = None
    seconds: float | None = None
    objectives: tuple[Measure, ...] = attrs.field(default=(), repr=False)
    front: Floats = attrs.field(factory=lambda: np.zeros((0, 0)), repr=False)
    highlights: dict[str, Highlight] = attrs.field(factory=dict, repr=False)
    fleet: Fleet | None = attrs.field(default=None, repr=False)
    replay: Replay | None = attrs.field(default=None, repr=False)
    reads_forecasts: bool = attrs.field(default=False, repr=False)

    def with_replay(self, replayed: Replayed, *, reused: bool = False) -> "StudyRun":
        """Return the run with the figures of its replay."""
        return attrs.evolve(
            self,
            status=replayed.status,
            message=replayed.cause,
            reused=reused,
            seconds=replayed.seconds,
            replay=replayed.replay,
            reads_forecasts=replayed.reads_forecasts,
        )

    def with_result(self, result: Result, *, reused: bool = False) -> "StudyRun":
        """Return the run with the figures of its result."""
        return attrs.evolve(
            self,
            status=result.status,
            stop_reason=result.stop_reason,
            message=why_no_plan(result) or _optimizer_notes(result),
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
class LoadedCase:
    """A case whose manifest and data have been read.

    Attributes:
        task: What a worker needs to solve it.
        exporters: The manifest's exporters, which run where the result is saved.
        manifest: The resolved manifest, with every parameter written out.
        inputs: The SHA-256 of each input file, and of each plugin module from another package.
        manifest_name: The manifest's key in `inputs`.
        problem_key: Equal for cases that solve the same problem.
        notes: Warnings about the inputs.
        fleet: The crews and vessels, if the case is replayed.
    """

    task: Task
    exporters: tuple[Exporter, ...]
    manifest: dict[str, Any]
    inputs: dict[str, str]
    manifest_name: str
    problem_key: str
    notes: tuple[str, ...]
    fleet: Fleet | None = None

    @property
    def fingerprint(self) -> str:
        """A hash of all that a replay depends on. As for a result, a manifest's comments are no part of that."""
        inputs = self.inputs | {self.manifest_name: ""}
        parts = [_stated(self.manifest), inputs, self.task.years, self.task.windpm, sorted(self.task.plugins.values())]
        return hashlib.sha256(json.dumps(strict(parts), sort_keys=True).encode()).hexdigest()

    @property
    def seeded_manifest(self) -> dict[str, Any]:
        """The resolved manifest, with the task's seed."""
        return self.manifest | {"optimizer": self.manifest["optimizer"] | {"seed": self.task.seed}}

    def with_seed(self, seed: int | None) -> "LoadedCase":
        """Return the case with another seed. None keeps the manifest's."""
        return self if seed is None else attrs.evolve(self, task=attrs.evolve(self.task, seed=seed))

    def reusable_result(self, folder: Path) -> Result | None:
        """Return the result in the folder, if it is complete and has the same manifest, inputs and versions."""
        try:
            result = open_result(folder)
        except InputError:
            return None
        # Compare the resolved manifest and not the file's hash, so that editing a comment repeats no run.
        before, now = ({**inputs, self.manifest_name: ""} for inputs in (result.inputs, self.inputs))
        versions = {"windpm": version("windpm"), **dict(self.task.plugins.values())}
        same = (_stated(result.manifest), before) == (_stated(self.seeded_manifest), now)
        current = versions.items() <= result.versions.items() and result.stop_reason != "interrupted"
        return result if same and current else None


def load_case(case: Case, allow_local_plugins: bool) -> LoadedCase:
    """Read a case's manifest and data."""
    setup = load(case.manifest, overrides=case.overrides, allow_local_plugins=allow_local_plugins)
    setup = attrs.evolve(setup, inputs=setup.inputs | _plugin_hashes(setup, case.is_replayed))
    manifest, notes, fleet = strict(resolved_manifest(setup)), setup.notes, None
    if case.is_replayed:
        farm = setup.problem.farm
        fleet = fleet_of(setup, case.manifest)
        assert farm.history and setup.dispatcher
        chosen_years(farm.history, case.years)  # Refuse bad years before any run begins.
        manifest["dispatcher"] = strict(described(setup.dispatcher))
        notes += farm.notes
    path = manifest_file(case.manifest).absolute()
    local = (resolve_path(path.parent, file) for file in read_manifest(path, case.overrides).get("plugins", []))
    task = make_task(setup, local, case.is_replayed, case.years)
    key = _problem_key(setup, manifest)
    return LoadedCase(task, setup.exporters, manifest, setup.inputs, path.name, key, notes, fleet)


def _stated(value: Any) -> Any:
    """Drop a manifest's empty keys, which an earlier release may not have had."""
    if isinstance(value, dict):
        return {key: _stated(each) for key, each in value.items() if each not in (None, [])}
    return value


def _plugin_hashes(setup: Setup, is_replayed: bool) -> dict[str, str]:
    """Hash the modules of other packages' plugins, since their authors edit them without changing the version."""
    outside = {entry.plugin for entry in installed().entries if entry.package != "windpm"}
    modules = {type(plugin).__module__ for plugin in plugins_of(setup, is_replayed) if type(plugin) in outside}
    files = {name: Path(getattr(sys.modules[name], "__file__", None) or "") for name in sorted(modules)}
    return {name: hashlib.sha256(file.read_bytes()).hexdigest() for name, file in files.items() if file.is_file()}


def _problem_key(setup: Setup, manifest: dict[str, Any]) -> str:
    """Return a key that is equal for setups with the same data, objectives and constraints, whatever the optimizer."""
    problem, farm = setup.problem, setup.problem.farm
    tables = (
        farm.turbine_columns,
        farm.period_columns,
        farm.matrices,
        farm.job_table.columns if farm.job_table else {},
    )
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


def _optimizer_notes(result: Result) -> str:
    """Return the notes about the optimizer. A fair comparison must show, for example, that it had HiGHS's help."""
    name = result.manifest.get("optimizer", {}).get("use")
    return "\n".join(note for note in result.notes if note.startswith(f"{name} "))
