"""A run as a parcel that needs no disk of the sender's, and what a worker does with it."""

import pickle
import platform
import tempfile
from collections.abc import Iterable
from contextlib import suppress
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
    local_plugins: dict[str, bytes]
    """The code of the manifest's own plugin files, by path."""
    windpm: str = attrs.field(factory=lambda: version("windpm"))


def plugins_of(setup: Setup) -> list[Plugin]:
    problem = setup.problem
    return [*problem.objectives, *problem.constraints, *filter(None, [problem.attitude]), setup.optimizer]


def packed(setup: Setup, local_plugins: Iterable[Path]) -> Job:
    used = {type(plugin) for plugin in plugins_of(setup)}
    entries = (entry for entry in installed().entries if entry.plugin in used)
    plugins = {(entry.plugin.kind, entry.plugin.name): (entry.package, entry.version) for entry in entries}
    # Exporters run where the result is saved, and a path cannot be unpickled on another kind of system.
    problem = setup.problem.replace(farm=attrs.evolve(setup.problem.given_farm, files=()))
    try:
        parcel = pickle.dumps(attrs.evolve(setup, problem=problem, exporters=()), protocol=5)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise WindpmError(f"a plugin cannot be sent to a worker: {error}") from None
    return Job(parcel, setup.optimizer.seed, plugins, {str(file): file.read_bytes() for file in local_plugins})


def execute(parcel: bytes) -> bytes:
    """From a pickled job to a pickled outcome."""
    try:
        job: Job = pickle.loads(parcel)
        if faults := _lacking(job):
            raise WindpmError("\n".join(faults))
        with tempfile.TemporaryDirectory() as folder:
            installed().with_files(_at_hand(Path(name), code, folder) for name, code in job.local_plugins.items())
            result = solve(pickle.loads(job.setup), seed=job.seed)
        return pickle.dumps(attrs.evolve(result, farm=attrs.evolve(result.farm, history=None)))
    except Exception as error:
        return pickle.dumps(str(error) if isinstance(error, WindpmError) else f"{type(error).__name__}: {error}")


def _at_hand(original: Path, code: bytes, folder: str) -> Path:
    """The plugin's own file where the worker has it, since the plugin may read what lies beside it. Else a copy."""
    with suppress(OSError):
        if original.read_bytes() == code:
            return original
    copy = Path(tempfile.mkdtemp(dir=folder), "plugin.py")
    copy.write_bytes(code)
    return copy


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
