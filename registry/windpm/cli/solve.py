"""The command `windpm solve`."""

from pathlib import Path
from typing import Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, progress_bar


def command(
    manifest: options.Manifest = None,
    example: options.Example = None,
    out: options.Out = Path("result"),
    optimizer: options.OptimizerName = None,
    seed: options.Seed = None,
    time_limit: options.TimeLimit = None,
    settings: options.Settings = None,
    bound: options.WithBound = False,
    baseline: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="Start from this plan, and compare with it.")
    ] = None,
    allow_local_plugins: options.AllowLocalPlugins = False,
    as_json: options.Json = False,
) -> None:
    """Find the best schedules and write a result folder."""
    with clear_errors(as_json):
        from windpm.cli.summary import finish

        with progress_bar() as progress:
            result = windpm.solve(
                options.manifest_path(manifest, example),
                optimizer=optimizer,
                seed=seed,
                time_limit=time_limit,
                overrides=options.overrides(settings),
                baseline=baseline,
                bound=bound,
                out=out,
                progress=progress,
                allow_local_plugins=allow_local_plugins,
            )
        finish(result, out, as_json)
