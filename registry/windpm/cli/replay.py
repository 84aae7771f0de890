"""The command `windpm replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json, print_notes, print_table

if TYPE_CHECKING:
    from windpm_core.results.replays import Replay


def command(
    plan: Annotated[Path, typer.Option(metavar="FILE", help="The plan to replay.")],
    manifest: options.Manifest = None,
    example: options.Example = None,
    years: Annotated[
        str | None,
        typer.Option(metavar="FIRST-LAST", help="Such as 2010-2020, or all. By default, those not planned on."),
    ] = None,
    settings: options.Settings = None,
    allow_local_plugins: options.AllowLocalPlugins = False,
    as_json: options.Json = False,
) -> None:
    """Run a plan through a site's past weather."""
    with clear_errors(as_json):
        import attrs

        path, overrides = options.manifest_path(manifest, example), options.overrides(settings)
        setup = windpm.load(path, overrides=overrides, plan=plan, allow_local_plugins=allow_local_plugins)
        replay = windpm.replay(setup, plan, years=years)
        notes = [*setup.notes, *setup.problem.farm.notes, *replay.notes]
        print_notes(notes)
        if as_json:
            print_json({"status": "ok", "years": replay.years} | attrs.asdict(replay) | {"notes": notes})
        else:
            _print(replay, setup.problem.farm.noun)


def _print(replay: "Replay", noun: str) -> None:
    from windpm_core.wording import year_ranges

    def losses(energy: float, revenue: float | None) -> list[str]:
        return [f"{value:,.0f}" for value in (energy, revenue) if value is not None]

    money = [f"revenue lost ({replay.currency})" if replay.currency else "revenue lost"] if replay.revenue else []
    header = ["weather of", "energy lost (MWh)", *money, "finished"]
    rows = [
        [str(each.year), *losses(each.energy_mwh, each.revenue), each.finish or f"{each.unfinished} unfinished"]
        for each in replay.by_year
    ]
    rows.append([""] * len(header))
    for label, finish in (("mean", ""), ("P50", replay.finish_p50), ("P90", replay.finish_p90)):
        energy, revenue = (getattr(spread, label.lower(), None) for spread in (replay.energy_mwh, replay.revenue))
        rows.append([label, *losses(energy or 0.0, revenue), "unfinished" if finish is None else finish])
    seen = "" if replay.overlap else ", none of which was planned on"
    print(f"Replayed through {year_ranges(replay.years)}{seen}\n")
    print_table(header, rows)
    print("\nP90 is the bad case: nine years in ten lose no more, and finish no later.")
    if replay.deadlines:
        print()
        risks = [[risk.turbine, risk.deadline, f"{risk.chance:.0%}"] for risk in replay.deadlines]
        print_table([noun, "deadline", "chance of missing it"], risks)
