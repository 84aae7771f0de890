"""The command `windpm study`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import windpm
from windpm.cli import options
from windpm.cli.console import clear_errors, print_json, print_notes, print_table, progress_bar

if TYPE_CHECKING:
    from windpm.studies import Study
    from windpm.studies.sizing import Comparison


def command(
    file: Annotated[
        Path | None, typer.Argument(help="A study file, or a folder with a study.toml.", show_default=False)
    ] = None,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use a bundled study, such as paper-study.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study's folder.")] = Path("study-result"),
    workers: Annotated[int | None, typer.Option(help="Local processes; one per core unless set.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    allow_local_plugins: options.AllowLocalPlugins = False,
    as_json: options.Json = False,
) -> None:
    """Run many variants of a manifest and compare them. Run it again to do only what is missing."""
    with clear_errors(as_json):
        if bool(file) == bool(example):
            raise windpm.InputError("give either a study file or --example NAME")
        with progress_bar() as progress:
            study = windpm.study(
                options.manifest_path(file, example),
                out,
                scheduler=scheduler,
                workers=workers,
                progress=progress,
                allow_local_plugins=allow_local_plugins,
            )
        _finish(study, out, as_json)


def _finish(study: "Study", out: Path, as_json: bool) -> None:
    """Print the study, and exit with the code for its status."""
    from windpm.studies.sizing import Comparison
    from windpm.studies.summary import summary_rows

    print_notes(study.notes)
    statuses = {run.status for run in study.runs}
    status = "interrupted" if study.interrupted else "incomplete" if "failed" in statuses else "finished"
    comparison = Comparison.of(study.runs) if study.conclusion else None
    if as_json:
        rows = comparison.summary_rows() if comparison else summary_rows(study.runs)
        rows = [row | {"reused": run.reused} for row, run in zip(rows, study.runs, strict=True)]
        verdict = {"conclusion": comparison.conclusion, "basis": comparison.basis} if comparison else {}
        print_json({"status": status, **verdict, "runs": rows, "notes": study.notes, "out": out})
    else:
        if comparison:
            _print_fleets(comparison)
        else:
            _print_variants(study)
        again = "" if status == "finished" else "; the same command runs what is missing"
        print(f"\nThe study is {status}{again}. Open {out / 'report.html'}")
    has_answer = status == "finished" and statuses & {"feasible", "replayed"}
    raise typer.Exit(130 if study.interrupted else 0 if has_answer else 1)


def _print_fleets(comparison: "Comparison") -> None:
    print(*filter(None, [comparison.conclusion, comparison.basis, comparison.shared]), "", sep="\n")
    header = ["fleet", "fleet cost", "lost revenue", "P90", "total", "unfinished", "worst deadline", "on_time", ""]
    rows = [[textwrap.fill(each.name, 44), *each.cells, each.mark] for each in comparison.ranked]
    print_table(header, rows)
    print(f"\n{textwrap.fill(comparison.legend, 120)}")
    for each in (each for each in comparison.ranked if each.cause):
        print(f"{each.name}: {each.cause}")


def _print_variants(study: "Study") -> None:
    from windpm.studies.summary import measures, variants
    from windpm_core.wording import figure

    names = [measure.name for measure in measures(study.runs)]
    rows = []
    for variant in variants(study.runs):
        ranges, volume, seconds = variant.ranges, variant.hypervolume, variant.seconds
        ends = [" to ".join(dict.fromkeys(map(figure, ranges.get(name, ())))) for name in names]
        medians = [f"{volume.median:.4f}" if volume else "", f"{seconds.median:.1f}" if seconds else ""]
        rows.append([variant.label, str(variant.runs[0].problem or ""), variant.outcome, *ends, *medians])
    print_table(["variant", "problem", "runs", *names, "hypervolume", "seconds"], rows)
