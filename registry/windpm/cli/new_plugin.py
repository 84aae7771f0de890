"""The command `windpm new-plugin`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the package.", show_default=False)],
    kind: Annotated[str, typer.Option("--kind", metavar="KIND", help="constraint, objective, attitude or optimizer.")],
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="What manifests will call it, as in cable-cap.")],
    as_json: options.Json = False,
) -> None:
    """Write an installable plugin package with tests."""
    with clear_errors(as_json):
        module = windpm.new_plugin(folder, kind, name)
        if as_json:
            print_json({"folder": folder, "module": module})
        else:
            print(f"wrote {module}, with a test; next:")
            print(f"  cd {shlex.quote(str(folder))}\n  pip install -e .\n  pytest")
