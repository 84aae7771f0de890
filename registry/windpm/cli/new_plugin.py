"""The command `windpm new-plugin`."""

from pathlib import Path
from typing import Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json
from windpm.cli.shells import shell_command


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the package.", show_default=False)],
    kind: Annotated[
        str, typer.Option("--kind", metavar="KIND", help="constraint, objective, attitude, optimizer or dispatcher.")
    ],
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
            enter = "pushd" if folder.drive else "cd"  # In cmd, `cd` stays on the current drive.
            print(f"  {shell_command(enter, str(folder))}\n  pip install -e .\n  pytest")
