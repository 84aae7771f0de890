"""Finding plugins through their entry points, each on its own, so that a broken one stops nothing else."""

import hashlib
import importlib.util
import inspect
import sys
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Self

import attrs
import pluggy

from windpm_core import InputError, hooks
from windpm_core.interfaces import KINDS, Plugin
from windpm_core.wording import unknown


@attrs.frozen
class Entry:
    """A plugin class, and where it comes from."""

    plugin: type[Plugin]
    package: str
    version: str = ""


@attrs.frozen
class Broken:
    """An entry point that could not be loaded."""

    name: str
    package: str
    reason: str

    def __str__(self) -> str:
        return f"'{self.name}' from {self.package} is broken: {self.reason}"


@attrs.frozen
class Registry:
    entries: tuple[Entry, ...] = ()
    broken: tuple[Broken, ...] = ()

    def of_kind(self, kind: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.plugin.kind == kind]

    def find(self, name: str, kind: str | None = None) -> Entry:
        named = [entry for entry in self.entries if entry.plugin.name == name]
        matches = [entry for entry in named if kind in (None, entry.plugin.kind)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            owners = " and ".join(f"{entry.package} ({entry.plugin.__module__})" for entry in matches)
            raise InputError(f"two plugins are called '{name}', from {owners}; uninstall or rename one")
        if named:
            raise InputError(f"'{name}' is of the kind {named[0].plugin.kind}, not {kind}")
        if culprits := [broken for broken in self.broken if broken.name.replace("_", "-") == name.replace("_", "-")]:
            raise InputError(f"the plugin {culprits[0]}")
        known = [entry.plugin.name for entry in (self.of_kind(kind) if kind else self.entries)]
        hints = "".join(f" (the plugin {broken})" for broken in self.broken)
        raise InputError(unknown(kind or "plugin", name, known) + hints)

    def with_files(self, files: Iterable[Path]) -> Self:
        """This registry and the plugins in local Python files, which it runs."""
        entries = list(self.entries)
        for file in files:
            try:
                entries += [Entry(plugin, file.name) for plugin in _offered(partial(_run_file, file))]
            except (Exception, SystemExit) as error:
                raise InputError(f"{file}: cannot be loaded as a plugin: {type(error).__name__}: {error}") from error
        return attrs.evolve(self, entries=tuple(entries))


@cache
def installed() -> Registry:
    entries: dict[type[Plugin], Entry] = {}
    broken = []
    # pluggy's own loader stops at the first broken entry point and drops a repeated name without a word.
    for point in entry_points(group="windpm"):
        package, version = _package(point.dist)
        try:
            entries |= {plugin: Entry(plugin, package, version) for plugin in _offered(point.load)}
        except (Exception, SystemExit) as error:
            broken.append(Broken(point.name, package, f"{type(error).__name__}: {error}"))
    ordered = sorted(entries.values(), key=lambda entry: (KINDS.index(entry.plugin.kind), entry.plugin.name))
    return Registry(tuple(ordered), tuple(broken))


@cache
def _package(distribution: "importlib.metadata.Distribution | None") -> tuple[str, str]:
    """Cached, since each look at a distribution parses its metadata again."""
    return (distribution.name, distribution.version) if distribution else ("an unknown package", "")


def _offered(load: Callable[[], object]) -> list[type[Plugin]]:
    manager = pluggy.PluginManager("windpm")
    manager.add_hookspecs(hooks)
    manager.register(load())
    manager.check_pending()
    offered = [plugin for plugins in manager.hook.windpm_register() for plugin in plugins]
    if not offered:
        raise LookupError("it offers no plugin through a function windpm_register marked with @hookimpl")
    for plugin in offered:
        if not (isinstance(plugin, type) and issubclass(plugin, Plugin) and attrs.has(plugin)):
            raise TypeError(f"{plugin!r} is not an attrs class derived from one of windpm_core's interfaces")
        if inspect.isabstract(plugin):
            raise TypeError(f"{plugin.__name__} lacks {', '.join(sorted(vars(plugin)['__abstractmethods__']))}()")
    return offered


def _run_file(file: Path) -> ModuleType:
    name = "windpm_local_" + hashlib.sha256(file.read_bytes()).hexdigest()[:16]
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, file)
        if spec is None or spec.loader is None:
            raise ImportError("its name must end in .py")
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
