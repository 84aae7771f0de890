"""The command `windpm replan`."""

from pathlib import Path
from typing import Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, progress_bar


def command(
    start: Annotated[str, typer.Option("--from", metavar="PERIOD", help="The first open period, or a date in it.")],
    manifest: options.Manifest = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The plan so far, with past work as it really went.")
    ] = None,
    progress: options.Progress = None,
    example: options.Example = None,
    out: options.Out = Path("result"),
    changes: Annotated[bool, typer.Option("--changes", help="Add the objective of moving few jobs.")] = False,
    optimizer: options.OptimizerName = None,
    seed: options.Seed = None,
    time_limit: options.TimeLimit = None,
    settings: options.Settings = None,
    bound: options.WithBound = False,
    allow_local_plugins: options.AllowLocalPlugins = False,
    as_json: options.Json = False,
) -> None:
    """Solve the rest of the horizon, with the past held fixed."""
    with clear_errors(as_json):
        from windpm.cli.summary import finish

        if plan is None and progress is None:
            raise windpm.InputError("give the plan so far with --plan, or a site's progress with --progress")
        with progress_bar() as on_progress:
            result = windpm.replan(
                options.manifest_path(manifest, example),
                plan,
                start,
                changes=changes,
                optimizer=optimizer,
                seed=seed,
                time_limit=time_limit,
                overrides=options.overrides(settings),
                bound=bound,
                out=out,
                progress=progress,
                on_progress=on_progress,
                allow_local_plugins=allow_local_plugins,
            )
        finish(result, out, as_json)
