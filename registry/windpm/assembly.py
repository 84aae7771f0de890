"""From a manifest to a problem, an optimizer and exporters."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from itertools import chain, count
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from windpm.discovery import Registry, installed
from windpm.manifest import heading, manifest_file, read_manifest
from windpm.parameters import configured, described, parameters
from windpm.unused import unused_notes
from windpm_core import Column, Dispatcher, Exporter, Farm, InputError, Optimizer, Problem, Source
from windpm_core.columns import DURATION
from windpm_core.errors import blamed_on
from windpm_core.interfaces import Plugin
from windpm_core.model.plans import Plan, as_outage, by_job
from windpm_core.model.progress import Entry, StatedPlan
from windpm_core.tables import resolve_path
from windpm_core.tables.plans import read_stated_plan

DEFAULTS = {"farm": "tables", "attitude": "wait-and-see", "optimizer": "anneal"}
PathLike = str | os.PathLike[str]


@attrs.frozen(eq=False)
class Setup:
    """Everything that a manifest describes. It holds no open file and can be pickled.

    Args:
        problem: The farm with its objectives, constraints and attitude.
        optimizer: The optimizer, with its parameters.
        exporters: The exporters that the manifest adds. The result files and the report are always written.
        source: The manifest's `[farm]` table, with every default filled in.
        inputs: The SHA-256 of each input file, by name.
        notes: Warnings about the input, such as a column that no plugin reads.
        farm_id: Tells this farm from others in exported calendars. It is a hash of the manifest's full path.
        dispatcher: The dispatcher that `dispatch` and `replay` use, if the manifest names one.
    """

    problem: Problem
    optimizer: Optimizer
    exporters: tuple[Exporter, ...] = ()
    source: dict[str, Any] = attrs.field(factory=dict)
    inputs: dict[str, str] = attrs.field(factory=dict)
    notes: tuple[str, ...] = ()
    farm_id: str = ""
    dispatcher: Dispatcher | None = None


Subject = PathLike | Setup | Problem


def load(
    manifest: PathLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    optimizer: str | None = None,
    plan: Plan | PathLike | None = None,
    allow_local_plugins: bool = False,
) -> Setup:
    """Read a manifest and its data.

    Args:
        manifest: The manifest's file, or a folder that holds `windpm.toml`.
        overrides: Values that replace the manifest's, by dotted key, such as `{"optimizer.effort": 2}`.
        optimizer: The name of an optimizer to use instead of the manifest's.
        plan: An earlier plan, as a file or as (job, start, end) rows. Its starts become the column `planned_start`.
        allow_local_plugins: Run the Python files that the manifest lists under `plugins`, if you trust them.

    Raises:
        InputError: The manifest or its data has faults. The error lists them.
    """
    setup, stated = _load(manifest, overrides, optimizer, plan, allow_local_plugins)
    if plan is None:
        return setup
    farm = with_planned_starts(setup.problem.given_farm, stated.outages)
    return attrs.evolve(setup, problem=setup.problem.replace(farm=farm))


def assemble(
    subject: Subject,
    plan: Plan | PathLike | None,
    *,
    needs_plan: bool = True,
    optimizer: Optimizer | str | None = None,
    dispatcher: Dispatcher | str | None = None,
    overrides: Mapping[str, Any] | None = None,
    allow_local_plugins: bool = False,
) -> tuple[Setup, StatedPlan]:
    """The setup that a command works on, and the plan as it was read. Without a plan, that is empty."""
    if not isinstance(subject, str | os.PathLike | Setup | Problem):
        raise InputError(f"expected a manifest's path, a Setup or a Problem, found {subject!r}")
    if plan is None and needs_plan:
        raise InputError("expected a plan's file or its rows, found None")
    name = optimizer if isinstance(optimizer, str) else None
    if not isinstance(subject, Setup | Problem):
        overrides = {**(overrides or {}), **({"dispatcher.use": dispatcher} if isinstance(dispatcher, str) else {})}
        setup, stated = _load(subject, overrides, name, plan, allow_local_plugins)
    elif overrides:
        raise InputError("overrides change a manifest's keys, and this is already loaded; pass them to load()")
    else:
        setup = subject if isinstance(subject, Setup) else _with_defaults(subject)
        if name and name != setup.optimizer.name:
            optimizer = _optimizer(name, seed=setup.optimizer.seed, time_limit=setup.optimizer.time_limit)
        stated = _stated(plan, setup.problem.farm, setup.source)
    setup = _with_dispatcher(setup, dispatcher)
    if optimizer is None or isinstance(optimizer, str):
        return setup, stated
    if not isinstance(optimizer, Optimizer):
        raise InputError(f"{optimizer!r} is neither an optimizer's name nor an instance of Optimizer")
    return attrs.evolve(setup, optimizer=optimizer), stated


def dispatcher_named(name: str) -> Any:
    """An installed dispatcher, with its default parameters."""
    return configured(installed().find(name, "dispatcher").plugin, {}, name)


def source_of(setup: Setup) -> Any:
    """The source that read the setup's farm, made again from its table."""
    keys = dict(setup.source)
    if not (name := keys.pop("use", None)):
        raise InputError(
            "a Problem alone does not say how to read a forecast, such as its height and time zone; "
            "give the manifest, or the Setup from load()"
        )
    return configured(installed().with_files_run(setup.inputs.values()).find(name, "source").plugin, keys, name)


def _with_dispatcher(setup: Setup, dispatcher: Dispatcher | str | None) -> Setup:
    if dispatcher is None or (setup.dispatcher and setup.dispatcher.name == dispatcher):
        return setup
    if not isinstance(dispatcher, Dispatcher | str):
        raise InputError(f"{dispatcher!r} is neither a dispatcher's name nor an instance of Dispatcher")
    return attrs.evolve(setup, dispatcher=dispatcher_named(dispatcher) if isinstance(dispatcher, str) else dispatcher)


def _load(
    manifest: PathLike,
    overrides: Mapping[str, Any] | None,
    optimizer: str | None,
    plan: Plan | PathLike | None,
    allow_local_plugins: bool,
) -> tuple[Setup, StatedPlan]:
    path = manifest_file(Path(manifest))
    data = read_manifest(path, {**(overrides or {}), **({"optimizer.use": optimizer} if optimizer else {})})
    local = [resolve_path(path.parent, file) for file in data.get("plugins", [])]
    if local and not allow_local_plugins:
        raise InputError(
            f"{path}: 'plugins' would run {', '.join(data['plugins'])}; if you trust it, pass --allow-local-plugins"
        )
    registry = installed().with_files(local)

    notes = _set_aside(data.setdefault("optimizer", {}), registry)
    made = _plugins(data, registry, path)
    (source,), (attitude,), (chosen,) = made["farm"], made["attitude"], made["optimizer"]
    needs = _needs([*made["objective"], *made["constraint"], attitude, *made["dispatcher"]])
    farm = _farm(source, path.parent, needs)
    if dispatched := {column.name for each in made["dispatcher"] for column in each.needs}:
        farm = attrs.evolve(farm, derived=farm.derived | dispatched)  # They are used, though not by the problem.
    stated = _stated(plan, farm, described(source))
    if plan is not None and not farm.has("planned_start", "turbine"):
        farm = with_planned_starts(farm, stated.outages)
    try:
        problem = Problem(farm, made["objective"], made["constraint"], attitude)
    except InputError as error:
        raise InputError(*(f"{path}: {fault}" for fault in error.faults)) from None
    notes += unused_notes(problem, registry, parameters(type(source)))
    inputs = _hashes([path, *local, *farm.files], path.parent)
    farm_id = hashlib.sha256(os.fsencode(os.path.normcase(path.resolve()))).hexdigest()[:32]
    exporters, dispatcher = tuple(made["exporter"]), next(iter(made["dispatcher"]), None)
    return Setup(problem, chosen, exporters, described(source), inputs, tuple(notes), farm_id, dispatcher), stated


def _with_defaults(problem: Problem) -> Setup:
    return Setup(problem, _optimizer(DEFAULTS["optimizer"]), notes=tuple(unused_notes(problem, installed())))


def _optimizer(name: str, **keys: Any) -> Any:
    return configured(installed().find(name, "optimizer").plugin, keys, name)


def _stated(plan: Plan | PathLike | None, farm: Farm, source: Mapping[str, Any]) -> StatedPlan:
    if isinstance(plan, str | os.PathLike):
        return read_stated_plan(Path(plan), farm, source.get("timezone"))
    outages = map(as_outage, () if plan is None else plan)
    return StatedPlan(tuple(Entry(each._replace(turbine=farm.jobs[farm.job_index(each.job)])) for each in outages))


def with_planned_starts(farm: Farm, plan: Plan) -> Farm:
    """The farm with each job's first start in the plan as the column `planned_start`."""
    starts = [own[0].start if own else np.nan for own in by_job(farm, plan).values()]
    derived = farm.derived | {"planned_start"}
    if farm.job_table:
        # A job that the plan leaves out must not take over its turbine's planned start.
        columns = {name: cells for name, cells in farm.turbine_columns.items() if name != "planned_start"}
        table = farm.job_table.with_columns(planned_start=starts)
        return attrs.evolve(farm, job_table=table, turbine_columns=columns, derived=derived)
    return attrs.evolve(farm, turbine_columns={**farm.turbine_columns, "planned_start": starts}, derived=derived)


def _set_aside(table: dict[str, Any], registry: Registry) -> list[str]:
    """Take other optimizers' parameters out of the table, so that a swap is one line."""
    name = table.get("use", DEFAULTS["optimizer"])
    own: set[str] = set()
    foreign: set[str] = set()
    for entry in registry.of_kind("optimizer"):
        (own if entry.plugin.name == name else foreign).update(parameters(entry.plugin))
    aside = [f"{key} = {table.pop(key)}" for key in list(table) if key in foreign - own]
    return [f"set aside, since {name} has no such parameter: {', '.join(aside)}"] if aside else []


def _plugins(data: Mapping[str, Any], registry: Registry, path: Path) -> dict[str, list[Any]]:
    made: dict[str, list[Any]] = {key: [] for key in (*DEFAULTS, "objective", "constraint", "dispatcher", "exporter")}
    faults: list[str] = []
    for key, plugins in made.items():
        stated = {"use": DEFAULTS[key]} | data.get(key, {}) if key in DEFAULTS else data.get(key, [])
        for table in stated if isinstance(stated, list) else [stated]:
            given = dict(table)
            name = given.pop("use")
            try:
                entry = registry.find(name, "source" if key == "farm" else key)
                plugins.append(configured(entry.plugin, given, name))
            except InputError as error:
                faults += [f"{path}: {heading(key)} {fault}" for fault in error.faults]
    for exporter in (exporter for exporter in made["exporter"] if exporter.suffixes):
        faults.append(f"{path}: [[exporter]] {exporter.name} writes one plan; use it through `windpm pick`")
    if faults:
        raise InputError(*faults)
    return made


def _needs(plugins: Iterable[Plugin]) -> list[Column]:
    needs = [DURATION]
    for plugin in plugins:
        with blamed_on(plugin.name):
            needs += plugin.needs
    return list(dict.fromkeys(needs))


def _farm(source: Source, folder: Path, needs: list[Column]) -> Farm:
    with blamed_on(source.name):
        try:
            farm = source.load(folder, needs)
        except InputError as error:
            refusal = error
        else:
            if not isinstance(farm, Farm):
                raise TypeError(f"load() returned {farm!r}, not a Farm")
            return farm
    # A source's faults name their files, which says more than its own name would.
    raise refusal


def _hashes(files: Iterable[Path], folder: Path) -> dict[str, str]:
    """Each file's SHA-256. Files outside the folder go by their bare names, so a result reveals no private path."""
    hashes: dict[str, str] = {}
    for file in dict.fromkeys(files):
        name = (file.relative_to(folder) if file.is_relative_to(folder) else Path(file.name)).as_posix()
        free = next(each for each in chain([name], (f"{name} ({n})" for n in count(2))) if each not in hashes)
        with file.open("rb") as stream:
            hashes[free] = hashlib.file_digest(stream, "sha256").hexdigest()
    return hashes
