"""The command `windpm report`."""

from pathlib import Path
from typing import Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json


def command(
    result: Annotated[Path, typer.Argument(help="A result folder.", show_default=False)],
    as_json: options.Json = False,
) -> None:
    """Write a result's report.html again."""
    with clear_errors(as_json):
        page = windpm.report(result)
        if as_json:
            print_json({"status": "written", "out": page})
        else:
            print(f"The report is in {page}")
