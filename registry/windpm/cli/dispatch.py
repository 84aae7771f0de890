"""The command `windpm dispatch`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json, print_notes, print_table

if TYPE_CHECKING:
    from windpm.dispatching.briefing import Briefing
    from windpm_core.results.orders import Shift


def command(
    *,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="MANIFEST", help="A manifest, or a folder with a windpm.toml.", show_default=False),
    ] = None,
    example: options.Example = None,
    today: Annotated[str, typer.Option(metavar="DATE", help="The day to dispatch, such as 2027-06-14.")],
    forecast: Annotated[
        list[Path], typer.Option(metavar="FILE...", help="The forecast of wind and waves, in one file or several.")
    ],
    progress: options.Progress = None,
    dispatcher: Annotated[
        str | None, typer.Option(metavar="NAME", help="What picks the jobs. By default the manifest's, or forecast.")
    ] = None,
    plan: Annotated[Path | None, typer.Option(metavar="FILE", help="The season's plan, for follow-plan.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="PAGE.html", help="Also write a page for a phone.")] = None,
    settings: options.Settings = None,
    allow_local_plugins: options.AllowLocalPlugins = False,
    as_json: options.Json = False,
) -> None:
    """Choose today's jobs from the forecast."""
    with clear_errors(as_json):
        from windpm.dispatching.briefing import Briefing

        # An option takes one value, so the further files of --forecast arrive beside the manifest.
        manifests = [path for path in paths or [] if _is_manifest(path)]
        if len(manifests) > 1:
            raise windpm.InputError(f"expected one manifest, found {' and '.join(map(str, manifests))}")
        files = [*forecast, *(path for path in paths or [] if path not in manifests)]
        path = options.manifest_path(next(iter(manifests), None), example)
        overrides = options.overrides(settings) | ({"dispatcher.use": dispatcher} if dispatcher else {})
        setup = windpm.load(path, overrides=overrides, plan=plan, allow_local_plugins=allow_local_plugins)
        orders = windpm.dispatch(setup, today=today, forecast=files, progress=progress, plan=plan, out=out)
        notes = [*setup.notes, *setup.problem.farm.notes, *orders.notes]
        print_notes(notes)
        if as_json:
            print_json({"status": "ok"} | orders.as_dict() | {"notes": notes})
        else:
            _print(Briefing(orders))
            print(*[f"\nThe page is {out}\n"] * bool(out), end="")


def _is_manifest(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".toml" or not (path.suffix or path.exists())


def _print(briefing: "Briefing") -> None:
    orders = briefing.orders
    print(f"{briefing.title}, by the dispatcher {orders.dispatcher}\n{briefing.total()}")
    _print_shifts(briefing, "job", orders.shifts)
    _print_shifts(briefing, "appointment", orders.appointments)
    if orders.in_port:
        print("\nIn port", *(f"{crews}: {reason}" for crews, reason in briefing.in_port()), sep="\n  ")
    print()
    header, *rows = briefing.outlook()
    print_table(header, rows)
    print(*briefing.legend(), "", briefing.finish(), sep="\n")


def _print_shifts(briefing: "Briefing", noun: str, shifts: Sequence["Shift"]) -> None:
    """Print a table in which each row has its reason beneath it, as a column of reasons would be too wide."""
    from tabulate import tabulate

    if not shifts:
        return
    columns = {
        "crew": [each.crew for each in shifts],
        noun: [each.job for each in shifts],
        "turbine": [each.turbine for each in shifts],
        "shift": [f"{each.number} of {each.of}" for each in shifts],
        "with": [", ".join(each.takes) for each in shifts],
        "loss (MWh)": [f"{each.loss_mwh:,.1f}" for each in shifts],
        f"loss ({briefing.money})": ["" if each.revenue is None else f"{each.revenue:,.0f}" for each in shifts],
        "workable": [f"{each.chance:.0%}" for each in shifts],
    }
    shown = [[" ".join(cell.split()) for cell in (name, *cells)] for name, cells in columns.items() if any(cells)]
    aligned = ["right" if name.startswith(("loss", "workable")) else "left" for name, *_ in shown]
    table = tabulate(zip(*shown, strict=True), tablefmt="plain", colalign=aligned, disable_numparse=True)
    header, *lines = table.splitlines()
    print(f"\n{header}")
    for line, shift in zip(lines, shifts, strict=True):
        print(line, *[f"WARNING: {shift.warning}"] * bool(shift.warning), briefing.why(shift), sep="\n    ")
