"""Naming what the user stated and nothing reads."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from windpm.discovery import Registry
from windpm_core import Column, Farm
from windpm_core.wording import nearest


def unread_columns(farm: Farm, needs: list[Column], registry: Registry) -> Iterator[str]:
    """Warn of a likely misspelling, and of a limit that no listed constraint enforces."""
    declared = [
        (entry.plugin, entry.plugin.needs) for entry in registry.entries if isinstance(entry.plugin.needs, tuple | list)
    ]
    tables: dict[str, Mapping[str, Any]] = {
        "turbine": farm.turbine_columns,
        "period": farm.period_columns,
        "matrix": farm.matrices,
        "constant": farm.constants,
    }
    for place, table in tables.items():

        def names(columns: Iterable[Column], place: str = place) -> set[str]:
            return {column.name for column in columns if column.per in (place, "both") or place == "constant"}

        for name in (name for name in table if name not in names(needs) and name not in farm.derived):
            readers = [plugin for plugin, columns in declared if name in names(columns)]
            where = farm.origins.get(place, "[farm]")
            if readers and all(plugin.kind == "constraint" for plugin in readers):
                rules = " or ".join(plugin.name for plugin in readers)
                yield f"{where}: '{name}' has no effect, since the constraint {rules} is not in the manifest"
            elif not readers and (match := nearest(name, names(needs), cutoff=0.8)):
                yield f"{where}: nothing reads '{name}'; is it meant to be '{match}'?"
