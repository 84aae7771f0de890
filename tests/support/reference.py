"""Writes docs/reference.md from the plugins themselves: `python tests/support/reference.py`."""

import json
from pathlib import Path
from typing import get_args

import attrs

import windpm
from windpm.discovery import installed
from windpm.parameters import parameters
from windpm_core.columns import CAN_START, DURATION, EXPECTED

PAGE = Path(__file__).parents[2] / "docs" / "reference.md"
_INTRODUCTION = """# Reference

Every built-in plugin with its parameters and data. `python tests/support/reference.py` writes this page from the
plugins, and `windpm plugins NAME` prints the same for any installed one.

A quantity per turbine or per period is a column of that table, or a constant in `[farm.constants]`. One per turbine and
period may be a matrix, a column of either table, or a constant."""


def page():
    plugins = [plugin for plugin in windpm.plugins() if plugin.package == "windpm"]
    kinds = {plugin.kind: [other for other in plugins if other.kind == plugin.kind] for plugin in plugins}
    contents = [(kind, ", ".join(f"[{each.name}](#{each.name})" for each in some)) for kind, some in kinds.items()]
    blocks = [_INTRODUCTION, _table(("kind", "plugins"), contents), "Every farm has:", _columns([DURATION, CAN_START])]
    for kind, some in kinds.items():
        blocks.append(f"## {kind.title()}s")
        for plugin in some:
            blocks += [f"### {plugin.name}", _prose(plugin.prose), _parameters(plugin)]
            blocks += [*_inner_tables(plugin), _columns(plugin.needs)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _prose(text):
    """Markdown would take a formula's stars for emphasis."""
    parts = text.split("`")
    return "`".join(part if position % 2 else part.replace("*", r"\*") for position, part in enumerate(parts))


def _parameters(plugin):
    def default(parameter):
        unset = "required" if parameter.required else "not set"
        return unset if parameter.default is None else f"`{json.dumps(parameter.default)}`"

    rows = [(f"`{each.name}`", f"`{each.type}`", default(each), _prose(each.about)) for each in plugin.parameters]
    return _table(("parameter", "type", "default", "meaning"), rows)


def _inner_tables(plugin):
    """The keys of parameters that are tables themselves."""
    for field in parameters(attrs.resolve_types(installed().find(plugin.name).plugin)).values():
        for inner in filter(attrs.has, (field.type, *get_args(field.type))):
            yield f"`{inner.__name__}` is a table with the keys {', '.join(f'`{key}`' for key in parameters(inner))}."


def _columns(columns):
    rows = [
        (
            f"`{column.name}`" + (" (optional)" if column.optional else ""),
            "turbine and period" if column.per == "both" else column.per,
            EXPECTED[column.kind] + ("; may be empty" if column.blanks else ""),
            column.about + (f"; also called `{'`, `'.join(column.aliases)}`" if column.aliases else ""),
        )
        for column in columns
    ]
    return _table(("data", "per", "values", "meaning"), rows)


def _table(header, rows):
    lines = [header, ["---"] * len(header), *rows] if rows else []
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
