"""A task: one run of a study with all its data, so that a worker needs none of the sender's files."""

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
from windpm.studies.replays import Replayed, replay_variant
from windpm_core import Result, WindpmError
from windpm_core.interfaces import Plugin
from windpm_core.operations.years import Years

Outcome = Result | Replayed | str
"""A run's result or replay, or the message that says why it failed."""


@attrs.frozen
class Task:
    """Everything that a worker needs for one run.

    Attributes:
        setup: The pickled `Setup`. The worker unpickles it only after it has checked that it has the plugins.
        seed: The optimizer's seed.
        plugins: The package and version of each installed plugin that the run uses, by kind and name.
        local_plugins: The code of the manifest's own plugin files, by path.
        is_replayed: Whether to replay the season under the setup's dispatcher, instead of solving it.
        years: The years to replay.
        windpm: The sender's version of windpm.
    """

    setup: bytes
    seed: int
    plugins: dict[tuple[str, str], tuple[str, str]]
    local_plugins: dict[str, bytes]
    is_replayed: bool = False
    years: Years | None = None
    windpm: str = attrs.field(factory=lambda: version("windpm"))


def plugins_of(setup: Setup, is_replayed: bool) -> list[Plugin]:
    """Return the plugins that take part in a run."""
    problem = setup.problem
    optional = [problem.attitude, setup.dispatcher if is_replayed else None]
    return [*problem.objectives, *problem.constraints, *filter(None, optional), setup.optimizer]


def make_task(setup: Setup, local_plugins: Iterable[Path], is_replayed: bool, years: Years | None) -> Task:
    """Pack a setup and the manifest's own plugin files into a task."""
    used = {type(plugin) for plugin in plugins_of(setup, is_replayed)}
    entries = (entry for entry in installed().entries if entry.plugin in used)
    plugins = {(entry.plugin.kind, entry.plugin.name): (entry.package, entry.version) for entry in entries}
    # Leave out the exporters, which run where the result is saved, and the paths, which do not unpickle on another OS.
    problem = setup.problem.replace(farm=attrs.evolve(setup.problem.given_farm, files=()))
    try:
        payload = pickle.dumps(attrs.evolve(setup, problem=problem, exporters=()), protocol=5)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise WindpmError(f"a plugin cannot be sent to a worker: {error}") from None
    code = {str(file): file.read_bytes() for file in local_plugins}
    return Task(payload, setup.optimizer.seed, plugins, code, is_replayed, years)


def execute(payload: bytes) -> bytes:
    """Run a pickled task and return its pickled outcome. An error becomes the outcome."""
    try:
        task: Task = pickle.loads(payload)
        if faults := _missing_packages(task):
            raise WindpmError("\n".join(faults))
        # On Windows, a virus scanner may still hold a plugin's copy. That must not cost the result.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            installed().with_files(_plugin_file(Path(name), code, folder) for name, code in task.local_plugins.items())
            setup: Setup = pickle.loads(task.setup)

            def solved() -> Result:
                result = solve(setup, seed=task.seed, backtest=False)
                return attrs.evolve(result, farm=attrs.evolve(result.farm, history=None))

            return pickle.dumps(replay_variant(setup, task.years, solved) if task.is_replayed else solved())
    except Exception as error:
        return pickle.dumps(str(error) if isinstance(error, WindpmError) else f"{type(error).__name__}: {error}")


def _plugin_file(original: Path, code: bytes, folder: str) -> Path:
    """Return the original file if the worker has it, since a plugin may read files beside it. Otherwise, a copy."""
    with suppress(OSError):
        if original.read_bytes() == code:
            return original
    copy = Path(tempfile.mkdtemp(dir=folder), "plugin.py")
    copy.write_bytes(code)
    return copy


def _missing_packages(task: Task) -> list[str]:
    """Return a message for each package that this worker lacks, or has in another version than the sender."""
    worker = f"the worker on {platform.node()}"
    if (own := version("windpm")) != task.windpm:
        advice = "install the same version on both from a clone, as it is not on PyPI"
        return [f"{worker} has windpm {own}, and the study runs on {task.windpm}; {advice}"]
    here = {(entry.plugin.kind, entry.plugin.name): (entry.package, entry.version) for entry in installed().entries}
    return [
        f"{worker} lacks the {kind} plugin '{name}' of {package} {release}; install that on every worker"
        + "".join(f" (the plugin {broken})" for broken in installed().broken if broken.package == package)
        for (kind, name), (package, release) in task.plugins.items()
        if here.get((kind, name)) != (package, release)
    ]
