"""The command `windpm check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json, print_notes, print_table

if TYPE_CHECKING:
    from windpm_core import Breach, Farm, Problem, Verdict


def command(
    manifest: options.Manifest = None,
    example: options.Example = None,
    plan: Annotated[Path | None, typer.Option(metavar="FILE", help="Score this plan and list its breaches.")] = None,
    write: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the farm out as ordinary tables.")] = None,
    progress: options.Progress = None,
    start: options.ProgressDay = None,
    settings: options.Settings = None,
    allow_local_plugins: options.AllowLocalPlugins = False,
    as_json: options.Json = False,
) -> None:
    """Validate the input, and score a plan against it."""
    with clear_errors(as_json):
        from windpm.assembly import assemble
        from windpm.plain_tables import left_out
        from windpm_core.engines.quick_checks import quick_checks

        path, overrides = options.manifest_path(manifest, example), options.overrides(settings)
        season, stated = assemble(
            path, plan, needs_plan=False, overrides=overrides, allow_local_plugins=allow_local_plugins
        )
        setup = season
        if progress or start:  # The import is slow.
            from windpm.solving.replanning import with_progress

            setup, _ = with_progress(season, progress, start)
        verdict = windpm.check(setup, stated.outages) if plan else None
        obstacles = quick_checks(setup.problem)
        written = windpm.write_tables(season, write) if write else None
        notes = [*setup.notes, *setup.problem.notes, *stated.notes, *(verdict.notes if verdict else ())]
        notes += left_out(season) if write else ()
        status = "breaches" if verdict and verdict.breaches else "infeasible" if obstacles else "ok"

        print_notes(notes)
        if as_json:
            document: dict[str, Any] = {"status": status, "read": _overview(setup.problem), "obstacles": obstacles}
            if verdict:
                breaches = [_breach_record(breach, setup.problem.farm) for breach in verdict.breaches]
                document |= {"values": verdict.values, "breaches": breaches}
            print_json(document | {"notes": notes, "written": written})
        else:
            if verdict:
                _print_verdict(verdict, has_notes=bool(stated.notes or verdict.notes))
            else:
                print(*_overview(setup.problem), sep="\n")
            if obstacles:
                print("\nInfeasible: no plan can keep every rule.", *obstacles, sep="\n  ")
            elif not verdict:
                print("\nThe input is valid.")
            if written:
                print(f"The tables are in {write}, with the manifest {written}")
        raise typer.Exit(0 if status == "ok" else 1)


def _breach_record(breach: "Breach", farm: "Farm") -> dict[str, Any]:
    import attrs

    inside = breach.period is not None and 1 <= breach.period <= farm.periods
    dated = {"date": farm.days(breach.period or 1)[0] if inside else None} if farm.by_date else {}
    return attrs.asdict(breach) | dated


def _overview(problem: "Problem") -> list[str]:
    from windpm.unused import is_descriptive, unused
    from windpm_core.wording import counted

    farm = problem.farm
    descriptive = dict.fromkeys(name for _, name in unused(problem) if is_descriptive(name))
    dates = f", {farm.days(1)[0]} to {farm.days(farm.periods)[1]}" if farm.dates else ""
    jobs = f" with {counted(len(farm.jobs), 'job')}" if farm.job_table else ""
    return [
        f"{len(farm.turbines)} turbines{jobs} over {farm.periods} {farm.naming.unit}s{dates}",
        *(farm.history.summary if farm.history else ()),
        *([f"columns that only describe, and do not affect the plan: {', '.join(descriptive)}"] if descriptive else ()),
        f"objectives: {', '.join(objective.name for objective in problem.objectives)}",
        f"constraints: {', '.join(constraint.name for constraint in problem.constraints) or 'none'}",
    ]


def _print_verdict(verdict: "Verdict", has_notes: bool) -> None:
    from windpm_core.wording import figure

    print_table(["objective", "value"], [[name, figure(value)] for name, value in verdict.values.items()])
    kept = "The plan breaks no listed rule, but see the notes." if has_notes else "The plan keeps every rule."
    print(f"\nBreaches: {len(verdict.breaches)}" if verdict.breaches else f"\n{kept}")
    for breach in verdict.breaches:
        print(f"  {breach}")
