"""The command `windpm replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json, print_notes, print_table, progress_bar

if TYPE_CHECKING:
    from windpm_core.results.replays import Replay


def command(
    manifest: options.Manifest = None,
    example: options.Example = None,
    plan: Annotated[Path | None, typer.Option(metavar="FILE", help="The plan to replay.")] = None,
    dispatcher: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="What picks each day's jobs: forecast, or with a plan follow-plan."),
    ] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Also set forecast beside another dispatcher. It takes some seconds.")
    ] = False,
    years: Annotated[
        str | None,
        typer.Option(metavar="FIRST-LAST", help="Such as 2010-2020, or all. By default, those not planned on."),
    ] = None,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the year, job and date of every shift worked.")
    ] = None,
    progress: options.Progress = None,
    start: options.ProgressDay = None,
    settings: options.Settings = None,
    allow_local_plugins: options.AllowLocalPlugins = False,
    as_json: options.Json = False,
) -> None:
    """Run a plan or a dispatcher through a site's past weather."""
    with clear_errors(as_json):
        import attrs

        from windpm.cli.backtests import backtest_document, print_backtest

        path, overrides = options.manifest_path(manifest, example), options.overrides(settings)
        overrides = {**(overrides or {}), **({"dispatcher.use": dispatcher} if dispatcher else {})}
        others = compare or ["back-to-back", *["follow-plan"] * (plan is not None)]
        with progress_bar() as on_progress:
            setup = windpm.load(path, overrides=overrides, plan=plan, allow_local_plugins=allow_local_plugins)
            replay = windpm.replay(
                setup,
                plan,
                compare=others,
                years=years,
                log=log,
                progress=progress,
                start=start,
                on_progress=on_progress,
            )
        assert replay.backtest
        notes = [*setup.notes, *setup.problem.farm.notes, *replay.notes, *replay.backtest.notes]
        print_notes(notes)
        if as_json:
            further = {"backtest": backtest_document(replay.backtest), "notes": notes}
            print_json({"status": "ok", "years": replay.years} | attrs.asdict(replay) | further)
        else:
            _print(replay, setup.problem.farm.noun)
            print_backtest(replay.backtest)
            if "forecast" not in replay.backtest.by_dispatcher:
                print("The dispatcher forecast takes some seconds; add --compare to see it here too.")
            print(*[f"\nThe shifts are in {log}\n"] * bool(log), end="")


def _print(replay: "Replay", noun: str) -> None:
    from windpm_core.wording import year_ranges

    def losses(energy: float, revenue: float | None) -> list[str]:
        return [f"{value:,.0f}" for value in (energy, revenue) if value is not None]

    money = [f"revenue lost ({replay.currency})" if replay.currency else "revenue lost"] if replay.revenue else []
    header = ["weather of", "energy lost (MWh)", *money, "finished", "late shifts"]
    rows = [
        [
            str(each.year),
            *losses(each.energy_mwh, each.revenue),
            each.finish or f"{each.unfinished} unfinished",
            str(each.late_shifts or ""),
        ]
        for each in replay.by_year
    ]
    rows.append([""] * len(header))
    for label, finish in (("mean", ""), ("P50", replay.finish_p50), ("P90", replay.finish_p90)):
        energy, revenue = (getattr(spread, label.lower(), None) for spread in (replay.energy_mwh, replay.revenue))
        rows.append([label, *losses(energy or 0.0, revenue), "unfinished" if finish is None else finish, ""])
    shown = len(header) - (not any(each.late_shifts for each in replay.by_year))
    seen = "" if replay.overlap else ", none of which was planned on"
    print(f"Replayed through {year_ranges(replay.years)}{seen}")
    print(f"Dispatched by {replay.dispatcher}{f': {replay.about}' if replay.about else ''}\n")
    print_table(header[:shown], [row[:shown] for row in rows])
    print("\nP90 is the bad case: nine years in ten lose no more, and finish no later.")
    if replay.deadlines:
        print()
        print_table([noun, "deadline", "chance of missing it"], _risks(replay))


def _risks(replay: "Replay") -> list[list[str]]:
    """A row for the jobs that have the same deadline and the same chance of missing it."""
    from windpm_core.wording import listed

    alike: dict[tuple[str, str], list[str]] = {}
    for risk in sorted(replay.deadlines, key=lambda risk: (risk.deadline, -risk.chance)):
        alike.setdefault((risk.deadline, f"{risk.chance:.0%}"), []).append(risk.turbine)
    return [[listed(jobs, 3), *figures] for figures, jobs in alike.items()]
