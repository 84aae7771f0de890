"""The command line: a module per command, each a thin call into `import windpm`."""

import gc
import os
import sys
import threading
from importlib import import_module
from typing import Annotated

import typer

_COMMANDS = "solve init check pick replan dispatch replay report study plugins new_plugin".split()  # noqa: SIM905

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _name in _COMMANDS:
    app.command(_name.replace("_", "-"))(import_module(f"windpm.cli.{_name}").command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"windpm {version('windpm')}")
        raise typer.Exit


@app.callback()
def _main(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Maintenance schedules for offshore wind farms that best trade reliability against cost.

    Exit 0 is success, 1 no feasible plan or a plan with breaches, 2 bad input, 130 Ctrl-C.
    """


def main() -> None:
    """Run the command line."""
    # A turbine's name must not crash a console that cannot show it.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Collect garbage less often: imports create many objects, and scanning them takes a tenth of a small solve.
    gc.set_threshold(50_000)
    try:
        app(prog_name="windpm")
    except SystemExit as stop:
        if stop.code == 130 and any(thread.daemon for thread in threading.enumerate()):
            # A thread that is still compiling would crash the interpreter's shutdown.
            sys.stdout.flush()
            os._exit(130)
        gc.freeze()  # Exit sooner, by skipping the last garbage collection.
        raise
