"""Finding plugins through their entry points. Each is loaded separately, so a broken one does not stop the others."""

import hashlib
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from functools import cache, partial
from importlib.metadata import Distribution, entry_points
from itertools import combinations
from pathlib import Path
from types import ModuleType
from typing import Self

import attrs
import pluggy

from windpm_core import Column, InputError
from windpm_core.interfaces import KINDS, Plugin, hooks
from windpm_core.wording import unknown


@attrs.frozen
class Entry:
    """A plugin class, and where it comes from."""

    plugin: type[Plugin]
    package: str
    version: str = ""

    def __str__(self) -> str:
        return f"{self.package} (class {self.plugin.__name__})"


@attrs.frozen
class Broken:
    """An entry point that could not be loaded, or a plugin whose name is already taken."""

    name: str
    package: str
    reason: str

    def __str__(self) -> str:
        return f"'{self.name}' from {self.package} is broken: {self.reason}"


@attrs.frozen
class Registry:
    """The plugins that were found, and those that are broken."""

    entries: tuple[Entry, ...] = ()
    broken: tuple[Broken, ...] = ()

    def of_kind(self, kind: str) -> list[Entry]:
        """Return the plugins of one kind, such as "constraint"."""
        return [entry for entry in self.entries if entry.plugin.kind == kind]

    def find(self, name: str, kind: str | None = None) -> Entry:
        """Return the plugin with this name, or raise `InputError` with the likely cause."""
        named = [entry for entry in self.entries if entry.plugin.name == name]
        if len(named) > 1:
            owners = " and ".join(map(str, named))
            raise InputError(f"more than one plugin is called '{name}', from {owners}; uninstall or rename one")
        if named and kind not in (None, named[0].plugin.kind):
            raise InputError(f"'{name}' is of the kind {named[0].plugin.kind}, not {kind}")
        if named:
            return named[0]
        if failed := [broken for broken in self.broken if broken.name.replace("_", "-") == name.replace("_", "-")]:
            raise InputError(f"the plugin {failed[0]}")
        known = [entry.plugin.name for entry in (self.of_kind(kind) if kind else self.entries)]
        # An entry point's name may differ from its plugins' names, so any broken one may be the cause.
        hints = "".join(f" (the plugin {broken})" for broken in self.broken)
        raise InputError(unknown(kind or "plugin", name, known) + hints)

    def with_files(self, files: Iterable[Path]) -> Self:
        """Run local Python files, and return this registry with their plugins added."""
        entries = {entry.plugin: entry for entry in self.entries}
        for file in files:
            if file.suffix != ".py" or not file.is_file():
                raise InputError(f"{file}: the manifest lists it under 'plugins', but there is no such Python file")
            try:
                for plugin in _registered_plugins(partial(_run_file, file)):
                    entries.setdefault(plugin, Entry(plugin, file.name))
            except (Exception, SystemExit) as error:
                frames = traceback.extract_tb(error.__traceback__)
                line = [f", line {frame.lineno}" for frame in frames if frame.filename == str(file)][-1:]
                raise InputError(f"{file}{''.join(line)}: cannot be loaded as a plugin: {_reason(error)}") from error
        return attrs.evolve(self, entries=tuple(entries.values()))

    def with_files_run(self, hashes: Iterable[str]) -> Self:
        """Return this registry with the plugins of the local files that have these SHA-256s and have already run."""
        entries = {entry.plugin: entry for entry in self.entries}
        for name in filter(sys.modules.__contains__, map(_module_name, hashes)):
            for plugin in _registered_plugins(partial(sys.modules.get, name)):
                entries.setdefault(plugin, Entry(plugin, name))
        return attrs.evolve(self, entries=tuple(entries.values()))


@cache
def installed() -> Registry:
    """Load the plugins of every installed package, once per process."""
    entries: dict[type[Plugin], Entry] = {}
    broken = []
    # pluggy's own loader stops at the first broken entry point, and silently drops a repeated name.
    for point in entry_points(group="windpm"):
        package, version = _package(point.dist)
        try:
            entries |= {plugin: Entry(plugin, package, version) for plugin in _registered_plugins(point.load)}
        except (Exception, SystemExit) as error:
            broken.append(Broken(point.name, package, _reason(error)))
    # Built-ins come first, so that a name clash is reported against the other package.
    ordered = sorted(entries.values(), key=lambda entry: (entry.package != "windpm", entry.package))
    for first, second in combinations(ordered, 2):
        if first.plugin.name == second.plugin.name:
            broken.append(Broken(second.plugin.name, second.package, f"{first} has the same name"))
    ordered.sort(key=lambda entry: (KINDS.index(entry.plugin.kind), entry.plugin.name))
    return Registry(tuple(ordered), tuple(broken))


@cache
def _package(distribution: Distribution | None) -> tuple[str, str]:
    """Return a distribution's name and version. It is cached, because each access parses the metadata again."""
    return (distribution.name, distribution.version) if distribution else ("an unknown package", "")


def _reason(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())


def _registered_plugins(load: Callable[[], object]) -> list[type[Plugin]]:
    """Load a module, and return the checked classes that its hook `windpm_register` gives."""
    manager = pluggy.PluginManager("windpm")
    manager.add_hookspecs(hooks)
    # What a plugin prints on import must stay out of the output of --json.
    with redirect_stdout(sys.stderr):
        manager.register(load())
        manager.check_pending()
        answers = manager.hook.windpm_register()
        offered = [plugin for answer in answers for plugin in ([answer] if isinstance(answer, type) else answer)]
    if not offered:
        raise LookupError("it offers no plugin through a function windpm_register marked with @hookimpl")
    for plugin in offered:
        _check_class(plugin)
    return offered


def _check_class(plugin: object) -> None:
    """Check the attributes that windpm reads from every plugin, even from one that no manifest uses."""
    if not (isinstance(plugin, type) and issubclass(plugin, Plugin) and getattr(plugin, "kind", None) in KINDS):
        raise TypeError(f"{plugin!r} is not a class derived from one of windpm_core's interfaces")
    title, name, needs = plugin.__name__, plugin.name, plugin.needs
    if missing := sorted(getattr(plugin, "__abstractmethods__", ())):
        raise TypeError(f"{title} lacks {', '.join(missing)}()")
    if not (isinstance(name, str) and name):
        raise TypeError(f'{title} must be named as in name = "my-rule", without an annotation')
    listed = isinstance(needs, tuple | list) and all(isinstance(need, Column) for need in needs)
    if not (listed or isinstance(needs, property)):
        raise TypeError(
            f"{title}.needs must be a tuple of columns, as in needs = (Column(...),), without an annotation"
        )
    if not attrs.has(plugin):
        raise TypeError(f"{title} lacks the decorator @attrs.frozen")


def _module_name(sha256: str) -> str:
    return f"windpm_local_{sha256[:16]}"


def _run_file(file: Path) -> ModuleType:
    """Run a file as a module, again whenever it changes. Cached bytecode would miss an edit made within a second."""
    source = file.read_bytes()
    name = _module_name(hashlib.sha256(source).hexdigest())
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        try:
            exec(compile(source, str(file), "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
