"""What several test modules share."""

import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from windpm.cli import app

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "benchmarks" / "cases"


def cli(*arguments):
    """Run a command in this process; the outcome has exit_code, stdout and stderr."""
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def command_line(*arguments):
    """The same command for a real process."""
    return [sys.executable, "-m", "windpm", *map(str, arguments)]


def process(*arguments, **options):
    return subprocess.run(command_line(*arguments), capture_output=True, text=True, timeout=600, **options)


def outside_file(*parts):
    """A file that may not be shipped, from the folder beside the checkout. Skips the test where it is absent."""
    path = ROOT.parent.joinpath("shared", *parts)
    if not path.exists():
        pytest.skip(f"{path.name} is not part of this repository and is not beside it")
    return path
