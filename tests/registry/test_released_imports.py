"""Import paths that a release offered. Lines may be added to released_imports.txt; none may change or go."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from windpm_core.aliases import MOVED

RELEASED = [line.split() for line in Path(__file__).with_name("released_imports.txt").read_text().splitlines()]


@pytest.mark.parametrize(("module", "name"), RELEASED)
def test_a_released_path_gives_the_public_object(module, name):
    found = getattr(import_module(module), name)
    assert found is getattr(import_module(module.split(".")[0]), name, found)


@pytest.mark.parametrize("old", {old.rpartition(".")[0]: old for old in MOVED}.values())
def test_an_old_path_works_as_a_programs_first_import(old):
    code = f"import {old}; print({old}.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == MOVED[old]
