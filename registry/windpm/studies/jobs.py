"""A run as a parcel that needs no disk of the sender's, and what a worker does with it."""

import inspect
import pickle
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

import attrs

from windpm.assembly import Setup
from windpm.discovery import installed
from windpm.solving import solve
from windpm_core import Result, WindpmError
from windpm_core.interfaces import Plugin

Outcome = Result | str
"""A result, or why there is none."""


@attrs.frozen
class Job:
    setup: bytes
    """Pickled apart, so that a worker can first see whether it has the plugins."""
    seed: int
    plugins: dict[tuple[str, str], tuple[str, str]]
    """By kind and name: the package and its version."""
    local_files: tuple[bytes, ...]
    windpm: str = attrs.field(factory=lambda: version("windpm"))


def plugins_of(setup: Setup) -> list[Plugin]:
    problem = setup.problem
    return [*problem.objectives, *problem.constraints, *filter(None, [problem.attitude]), setup.optimizer]


def source_code(plugin: Plugin) -> bytes:
    return Path(inspect.getfile(type(plugin))).read_bytes()


def packed(setup: Setup) -> Job:
    entries = {entry.plugin: entry for entry in installed().entries}
    plugins, local = {}, []
    for plugin in plugins_of(setup):
        if entry := entries.get(type(plugin)):
            plugins[plugin.kind, plugin.name] = entry.package, entry.version
        else:
            local.append(source_code(plugin))
    # Exporters run where the result is saved, and a path cannot be unpickled on another kind of system.
    problem = setup.problem.replace(farm=attrs.evolve(setup.problem.given_farm, files=()))
    try:
        parcel = pickle.dumps(attrs.evolve(setup, problem=problem, exporters=()), protocol=5)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise WindpmError(f"a plugin cannot be sent to a worker: {error}") from None
    return Job(parcel, setup.optimizer.seed, plugins, tuple(dict.fromkeys(local)))


def carry_out(parcel: bytes) -> bytes:
    """From a pickled job to a pickled outcome."""
    try:
        job: Job = pickle.loads(parcel)
        if faults := _lacking(job):
            raise WindpmError("\n".join(faults))
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"plugin{number}.py") for number in range(len(job.local_files))]
            for file, code in zip(files, job.local_files, strict=True):
                file.write_bytes(code)
            installed().with_files(files)
            result = solve(pickle.loads(job.setup), seed=job.seed)
        return pickle.dumps(attrs.evolve(result, farm=attrs.evolve(result.farm, history=None)))
    except Exception as error:
        return pickle.dumps(str(error) if isinstance(error, WindpmError) else f"{type(error).__name__}: {error}")


def _lacking(job: Job) -> list[str]:
    worker = f"the worker on {platform.node()}"
    if (own := version("windpm")) != job.windpm:
        return [f"{worker} has windpm {own}, and the study runs on {job.windpm}; install the same version on both"]
    here = {(entry.plugin.kind, entry.plugin.name): (entry.package, entry.version) for entry in installed().entries}
    return [
        f"{worker} lacks the {kind} plugin '{name}' of {package} {release}; install that on every worker"
        + "".join(f" (the plugin {broken})" for broken in installed().broken if broken.package == package)
        for (kind, name), (package, release) in job.plugins.items()
        if here.get((kind, name)) != (package, release)
    ]
