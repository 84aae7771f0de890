"""What the installed plugins say about themselves."""

import inspect
import re
from contextlib import suppress
from typing import Any

import attrs

from windpm.discovery import Entry, installed
from windpm.parameters import parameters, plain
from windpm_core import Column


@attrs.frozen
class Parameter:
    name: str
    type: str
    required: bool
    default: Any = None


@attrs.frozen
class PluginInfo:
    name: str
    kind: str
    package: str
    version: str
    description: str
    parameters: tuple[Parameter, ...]
    needs: tuple[Column, ...]

    @property
    def summary(self) -> str:
        return " ".join(self.description.partition("\n\n")[0].split())


def plugins(name: str | None = None) -> list[PluginInfo]:
    """Every installed plugin that loads, or just the one called `name`."""
    registry = installed()
    return [_info(entry) for entry in (registry.entries if name is None else [registry.find(name)])]


def _info(entry: Entry) -> PluginInfo:
    cls = entry.plugin
    needs: tuple[Column, ...] = ()
    # Needs that depend on the parameters are shown for the defaults, where those are enough.
    with suppress(Exception):
        needs = tuple(cls().needs if isinstance(cls.needs, property) else cls.needs)
    fields = tuple(_parameter(key, field) for key, field in parameters(cls).items())
    return PluginInfo(cls.name, cls.kind, entry.package, entry.version, inspect.getdoc(cls) or "", fields, needs)


def _parameter(key: str, field: "attrs.Attribute[Any]") -> Parameter:
    kind = field.type.__name__ if isinstance(field.type, type) else str(field.type)
    kind = re.sub(r"\b(\w+\.)+|\s*\| None", "", kind)
    default = field.default
    if isinstance(default, attrs.Factory):  # type: ignore[arg-type]
        default = None if default.takes_self else default.factory()  # type: ignore[union-attr]
    return Parameter(key, kind, default is attrs.NOTHING, None if default is attrs.NOTHING else plain(default))
