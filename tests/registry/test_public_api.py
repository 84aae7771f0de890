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
from windpm_core.model.forms import Form

MODULES = (windpm, windpm_core, windpm_core.testing)
INTERNAL_METHODS = {"accepts", "faults"}


def call_lines(name, function):
    """A line per argument, so that a new optional one changes no other."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD) else position
        need = "required" if parameter.default is parameter.empty else "optional"
        if parameter.name != "self":
            yield f"{name}({parameter.name}: {place}, {need})"


def surface():
    for module in MODULES:
        for name in module.__all__:
            thing, label = getattr(module, name), f"{module.__name__}.{name}"
            yield label
            if inspect.isfunction(thing):
                yield from call_lines(label, thing)
            elif module is windpm_core and inspect.isclass(thing) and not issubclass(thing, Exception):
                yield from call_lines(label, thing)
                for member, method in inspect.getmembers(thing, inspect.isfunction):
                    # A form's methods serve the core; a plugin only builds forms.
                    if not member.startswith("_") and not issubclass(thing, Form) and member not in INTERNAL_METHODS:
                        yield from (f"{label}.{member}", *call_lines(f"{label}.{member}", method))
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"$ windpm {name} {option}" for parameter in command.params for option in parameter.opts)
    for plugin in windpm.plugins():
        if plugin.package == "windpm":
            yield from (f"use {plugin.name}", *(f"use {plugin.name}: {each.name}" for each in plugin.parameters))


def test_the_surface_is_the_pinned_one():
    assert sorted(surface()) == Path(__file__).with_name("public_api.txt").read_text().splitlines()


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_the_manual_lists_exactly_the_public_names(module):
    section = (ROOT / "docs" / "api.md").read_text().split(f"### `{module.__name__}`\n")[1].split("\n#")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|([^|]*)", section, re.MULTILINE)))
    assert sorted(listed) == sorted(module.__all__)
