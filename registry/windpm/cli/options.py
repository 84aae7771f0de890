"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

Manifest = Annotated[
    Path | None, typer.Argument(help="A manifest, or a folder with a windpm.toml.", show_default=False)
]
Example = Annotated[str | None, typer.Option(metavar="NAME", help="Use a bundled example, such as farm50 or site.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a manifest key: optimizer.generations=200."),
]
AllowLocalPlugins = Annotated[
    bool, typer.Option("--allow-local-plugins", help="Run the Python files that the manifest lists.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of text.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The result folder.")]
OptimizerName = Annotated[str | None, typer.Option("--optimizer", metavar="NAME", help="Swap the optimizer.")]
Seed = Annotated[int | None, typer.Option(help="The optimizer's seed.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop the search after this long.")]
WithBound = Annotated[bool, typer.Option("--bound", help="Also work out what no plan can beat.")]
Progress = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A site's work so far: job,date for each shift, or status or hours_left."),
]
ProgressDay = Annotated[
    str | None, typer.Option("--from", metavar="DATE", help="The first day that --progress does not cover.")
]


def manifest_path(manifest: Path | None, example: str | None) -> Path:
    """Return the given path or the bundled example's. Exactly one of the two must be given."""
    import windpm

    if manifest and not example:
        return manifest
    if example and not manifest:
        return windpm.example(example)
    raise windpm.InputError("give either a manifest or --example NAME")


def overrides(settings: list[str] | None) -> dict[str, Any]:
    """Parse the values of --set into dotted keys and their values."""
    from windpm.manifest import parse_setting

    return dict(map(parse_setting, settings or []))
