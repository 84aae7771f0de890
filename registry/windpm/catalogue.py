"""What the installed plugins say about themselves."""

import inspect
import re
import textwrap
from contextlib import suppress
from typing import Any

import attrs

from windpm.discovery import Entry, installed
from windpm.parameters import parameters, plain
from windpm_core import Column

_ARGS_SECTION = re.compile(r"^Args:((?:\n+ .*)+)", re.MULTILINE)


@attrs.frozen
class Parameter:
    """A key that a manifest may set for a plugin.

    Attributes:
        name: The key.
        type: The type as text, such as "float".
        required: Whether a manifest must set it.
        default: The value if the key is left out, or None if there is none.
        about: Its meaning, from `Args:` in the plugin's docstring. Empty if it is not described there.
    """

    name: str
    type: str
    required: bool
    default: Any = None
    about: str = ""


@attrs.frozen
class PluginInfo:
    """The description of an installed plugin.

    Attributes:
        name: What a manifest calls it, as in `use = "NAME"`.
        kind: "objective", "constraint", "attitude", "optimizer", "dispatcher", "source" or "exporter".
        package: The package that provides it.
        version: That package's version.
        description: The docstring of the plugin's class.
        parameters: The keys that a manifest may set.
        needs: The data that it reads from the farm. If that depends on the parameters, it is given for their defaults.
        takes_jobs: Whether it may be used on a farm with a jobs table.
    """

    name: str
    kind: str
    package: str
    version: str
    description: str
    parameters: tuple[Parameter, ...]
    needs: tuple[Column, ...]
    takes_jobs: bool = False

    @property
    def summary(self) -> str:
        """The description's first paragraph, on one line."""
        return " ".join(self.description.partition("\n\n")[0].split())

    @property
    def prose(self) -> str:
        """The description without its `Args:` section, unless that describes something other than the parameters."""
        if not _documented_arguments(self.description).keys() <= {each.name for each in self.parameters}:
            return self.description
        return re.sub(r"\n{3,}", "\n\n", _ARGS_SECTION.sub("", self.description)).strip()


def plugins(name: str | None = None) -> list[PluginInfo]:
    """Describe the installed plugins.

    Args:
        name: Describe only the plugin with this name.

    Returns:
        The plugins, sorted by kind and name. Those that cannot be loaded are left out.

    Raises:
        InputError: No working plugin has `name`, or more than one has it.
    """
    registry = installed()
    return [_info(entry) for entry in (registry.entries if name is None else [registry.find(name)])]


def _info(entry: Entry) -> PluginInfo:
    cls = entry.plugin
    needs: tuple[Column, ...] = ()
    # If the needs depend on the parameters, show those of the defaults. That fails if a parameter is required.
    with suppress(Exception):
        needs = tuple(cls().needs if isinstance(cls.needs, property) else cls.needs)
    # A base class describes the parameters that it declares, such as an optimizer's seed.
    about: dict[str, str] = {}
    for base in reversed(cls.__mro__):
        about |= _documented_arguments(inspect.getdoc(base) or "")
    fields = tuple(_parameter(key, field, about.get(key, "")) for key, field in parameters(cls).items())
    # A source is not given a farm, so none refuses it.
    description, takes_jobs = inspect.getdoc(cls) or "", cls.takes_jobs or cls.kind == "source"
    return PluginInfo(cls.name, cls.kind, entry.package, entry.version, description, fields, needs, takes_jobs)


def _documented_arguments(docstring: str) -> dict[str, str]:
    """Return the text of each entry under `Args:` in a Google-style docstring, by name."""
    section = _ARGS_SECTION.search(docstring)
    entries = re.split(r"\n(?=\S)", textwrap.dedent(section[1]).strip()) if section else []
    parts = (entry.partition(":") for entry in entries)
    return {name.partition(" (")[0]: " ".join(text.split()) for name, _, text in parts}


def _parameter(key: str, field: "attrs.Attribute[Any]", about: str) -> Parameter:
    kind = field.type.__name__ if isinstance(field.type, type) else str(field.type)
    kind = re.sub(r"\b(\w+\.)+|\s*\| None", "", kind)
    default = field.default
    if isinstance(default, attrs.Factory):  # type: ignore[arg-type]
        default = None if default.takes_self else default.factory()  # type: ignore[union-attr]
    return Parameter(key, kind, default is attrs.NOTHING, None if default is attrs.NOTHING else plain(default), about)
