"""The command `windpm init`."""

from pathlib import Path
from typing import Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json
from windpm.cli.shells import shell_command


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where the copy goes. No file is overwritten.")],
    example: Annotated[
        str, typer.Option(metavar="NAME", help="A bundled example, such as starter, campaign, site or farm50.")
    ] = "starter",
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Put the tables in one workbook, a sheet each.")] = False,
    as_json: options.Json = False,
) -> None:
    """Copy an example to edit."""
    with clear_errors(as_json):
        manifest = windpm.init(folder, example, xlsx=xlsx)
        is_study = manifest.name == "study.toml"
        out = folder / ("study" if is_study else "result")
        step = shell_command("windpm", "study" if is_study else "solve", manifest.as_posix(), "--out", out.as_posix())
        if as_json:
            print_json({"example": example, "manifest": manifest, "next": step})
        else:
            print(f"Copied the example '{example}' to {folder}. Edit {manifest.name} and the files it names, then run:")
            print(f"  {step}")
