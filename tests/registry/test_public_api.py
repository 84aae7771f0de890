"""What is promised to users. Lines may be added to public_api.txt; none may change or go."""

import inspect
import re
from pathlib import Path

import pytest
import typer

import windpm
import windpm_core
import windpm_core.testing
from support import ROOT
from windpm.cli import app
from windpm_core import columns, tables
from windpm_core.model.forms import Form

PUBLIC = {module: module.__all__ for module in (windpm, windpm_core, windpm_core.testing, columns)}
PUBLIC[tables] = ["Spelling", "Table", "read_table", "resolve_path", "write_csv", "write_workbook"]
# Only windpm makes these, so their constructors and their other methods are not promised.
HANDED_OUT = {
    tables.Table: ("find", "require", "texts", "numbers", "flags", "dates", "refuse", "check"),
    windpm_core.Season: ("date", "score"),
    windpm_core.Day: ("fitting",),
}
INTERNAL_METHODS = {"accepts", "faults"}


def call_lines(name, function):
    """A line per argument, so that a new optional one changes no other."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD) else position
        need = "required" if parameter.default is parameter.empty else "optional"
        if parameter.name != "self":
            yield f"{name}({parameter.name}: {place}, {need})"


def public_names():
    """Each public name and method, with the callable whose arguments are promised too, or else None."""
    for module, names in PUBLIC.items():
        for name in names:
            thing, label = getattr(module, name), f"{module.__name__}.{name}"
            is_class = module in (windpm_core, tables) and inspect.isclass(thing) and not issubclass(thing, Exception)
            if is_class and thing in HANDED_OUT:
                yield label, None
                yield from ((f"{label}.{member}", getattr(thing, member)) for member in HANDED_OUT[thing])
                continue
            yield label, thing if is_class or inspect.isfunction(thing) else None
            # A form's methods serve the core; a plugin only builds forms.
            if is_class and not issubclass(thing, Form):
                for member, method in inspect.getmembers(thing, inspect.isfunction):
                    if not member.startswith("_") and member not in INTERNAL_METHODS:
                        yield f"{label}.{member}", method


def surface():
    for label, function in public_names():
        yield label
        if function:
            yield from call_lines(label, function)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"$ windpm {name} {option}" for parameter in command.params for option in parameter.opts)
    for plugin in windpm.plugins():
        if plugin.package == "windpm":
            yield from (f"use {plugin.name}", *(f"use {plugin.name}: {each.name}" for each in plugin.parameters))


def test_the_surface_is_the_pinned_one():
    assert sorted(surface()) == Path(__file__).with_name("public_api.txt").read_text().splitlines()


@pytest.mark.parametrize("module", PUBLIC, ids=lambda module: module.__name__)
def test_the_manual_lists_exactly_the_public_names(module):
    section = (ROOT / "docs" / "api.md").read_text().split(f"### `{module.__name__}`\n")[1].split("\n#")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|([^|]*)", section, re.MULTILINE)))
    assert sorted(listed) == sorted(PUBLIC[module])


def test_every_public_argument_is_described():
    """Ruff compares an Args section with the signature, but asks for none, and does not see attrs' constructors."""
    missing = [
        f"{label}({name})"
        for label, function in public_names()
        for name in (inspect.signature(function).parameters if function else ())
        if name != "self" and not re.search(rf"^ +\*{{0,2}}{name}: \S", inspect.getdoc(function) or "", re.MULTILINE)
    ]
    assert missing == []


def test_every_parameter_of_a_built_in_is_described():
    built_ins = (plugin for plugin in windpm.plugins() if plugin.package == "windpm")
    assert [(plugin.name, each.name) for plugin in built_ins for each in plugin.parameters if not each.about] == []
