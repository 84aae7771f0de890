"""From a study file to its folder: find what is missing, run it, and sum it all up."""

import json
from contextlib import closing
from pathlib import Path

import attrs

from windpm.assembly import PathLike
from windpm.interrupts import holding_ctrl_c
from windpm.manifest import check_format
from windpm.saving import check_destination, check_writable, save
from windpm.studies.cluster import run_on_cluster
from windpm.studies.design import Case, Design, read_design
from windpm.studies.jobs import Outcome
from windpm.studies.page import study_page
from windpm.studies.processes import run_locally
from windpm.studies.runs import Loaded, StudyRun, load_case
from windpm.studies.summary import scored, summary_rows
from windpm_core import InputError, PluginError, WindpmError
from windpm_core.interfaces.run import Progress
from windpm_core.results.storage.folders import drafting, is_vacant, recover
from windpm_core.tables import write_csv
from windpm_core.wording import counted

_MARKER, _MARK = "study.json", {"format": 1, "kind": "study"}


@attrs.frozen
class Study:
    runs: tuple[StudyRun, ...]
    interrupted: bool = False
    notes: tuple[str, ...] = ()


def study(
    file: PathLike,
    out: PathLike,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    allow_local_plugins: bool = False,
) -> Study:
    """Run a study file into the folder `out`, leaving out the runs that are already there with unchanged inputs.

    It runs on `workers` local processes, or on the Dask cluster whose `scheduler` has the given address.
    """
    if workers is not None and (scheduler or workers < 1):
        raise InputError("workers counts local processes: give 1 or more, and leave it out with a scheduler")
    design, folder = read_design(Path(file)), Path(out)
    report: Progress = progress or (lambda doing, fraction: None)
    _check_folder(folder)
    runs, missing, notes = _planned(design, folder, report, allow_local_plugins)
    interrupted = False
    try:
        if missing:
            _write_summary(design.title, runs, notes, folder)
            _run_missing(runs, missing, scheduler, workers, report)
    except KeyboardInterrupt:
        interrupted = True
    _write_summary(design.title, runs, notes, folder)
    return Study(scored(runs), interrupted, notes)


def _check_folder(folder: Path) -> None:
    check_writable(folder)
    recover(folder)
    if folder.exists() and not is_vacant(folder):
        try:
            mark = json.loads((folder / _MARKER).read_bytes())
        except (OSError, ValueError):
            mark = None
        if not isinstance(mark, dict) or mark.get("kind") != _MARK["kind"]:
            raise InputError(
                f"{folder} holds files and is not a study, so it is left alone; name a new or empty folder"
            )
        check_format(mark, folder / _MARKER)


def _planned(
    design: Design, folder: Path, report: Progress, allow_local_plugins: bool
) -> tuple[list[StudyRun], dict[int, Loaded], tuple[str, ...]]:
    """Every run, what those that are still to do need by their position, and the notes on the inputs."""
    runs: list[StudyRun] = []
    missing: dict[int, Loaded] = {}
    problems: dict[str, int] = {}
    notes: list[str] = []
    for number, case in enumerate(design.cases):
        report("reading", number / len(design.cases))
        own = _runs_of(case, design.seeds, folder)
        try:
            loaded = load_case(case, allow_local_plugins)
        except WindpmError as error:
            runs += [_failed(run, error) for run in own]
            continue
        notes += loaded.notes
        for run in own:
            seed = loaded.job.seed if run.seed is None else run.seed
            run = attrs.evolve(run, seed=seed, problem=problems.setdefault(loaded.problem_key, len(problems) + 1))
            if result := loaded.finished_in(run.folder, seed):
                run = run.ended_in(result, reused=True)
            elif refusal := _refusal(run.folder):
                run = _failed(run, refusal)
            else:
                missing[len(runs)] = attrs.evolve(loaded, job=attrs.evolve(loaded.job, seed=seed))
            runs.append(run)
    if not problems:
        raise InputError(*(fault for run in runs for fault in run.message.splitlines()))
    for variant, message in {run.variant: run.message for run in runs if run.status == "failed"}.items():
        report(f"{variant}: failed: {message}", None)
    if reused := sum(run.reused for run in runs):
        report(f"{reused} of {counted(len(runs), 'run')} kept from before", None)
    return runs, missing, tuple(dict.fromkeys(notes))


def _runs_of(case: Case, seeds: tuple[int, ...], folder: Path) -> list[StudyRun]:
    run = StudyRun(variant=case.label, seed=None, settings=case.overrides, folder=folder / "runs" / case.slug)
    seeded = [attrs.evolve(run, seed=seed, folder=folder / "runs" / f"{case.slug}-seed-{seed}") for seed in seeds]
    return seeded or [run]


def _refusal(folder: Path) -> str:
    try:
        check_destination(folder)
    except InputError as error:
        return str(error)
    return ""


def _run_missing(
    runs: list[StudyRun], missing: dict[int, Loaded], scheduler: str | None, workers: int | None, report: Progress
) -> None:
    """Each run is saved and entered in `runs` as it ends."""
    positions, jobs = list(missing), [loaded.job for loaded in missing.values()]
    report("solving", 0)
    with closing(run_on_cluster(jobs, scheduler, report) if scheduler else run_locally(jobs, workers)) as outcomes:
        for done, (index, outcome) in enumerate(outcomes, 1):
            position = positions[index]
            with holding_ctrl_c():
                run = runs[position] = _saved(runs[position], missing[position], outcome)
            said = counted(len(run.front), "plan") if run.status == "feasible" else run.status
            report(": ".join(filter(None, [f"[{done}/{len(jobs)}] {run.folder.name}", said, run.message])), None)
            report("solving", done / len(jobs))


def _saved(run: StudyRun, loaded: Loaded, outcome: Outcome) -> StudyRun:
    if isinstance(outcome, str):
        return _failed(run, outcome)
    result = attrs.evolve(outcome, manifest=loaded.manifest_with(loaded.job.seed))
    try:
        save(result, run.folder, exporters=loaded.exporters)
    except InputError as error:
        return _failed(run, error)
    except PluginError as error:
        return attrs.evolve(run.ended_in(result), message=str(error))
    return run.ended_in(result)


def _failed(run: StudyRun, cause: object) -> StudyRun:
    return attrs.evolve(run, status="failed", message=str(cause))


def _write_summary(title: str, runs: list[StudyRun], notes: tuple[str, ...], folder: Path) -> None:
    with holding_ctrl_c(), drafting(folder) as draft:
        compared = scored(runs)
        rows = summary_rows(compared)
        write_csv(draft / "summary.csv", list(rows[0]), (row.values() for row in rows))
        (draft / "report.html").write_text(study_page(title, compared, notes), encoding="utf-8")
        (draft / _MARKER).write_text(json.dumps(_MARK) + "\n", encoding="utf-8")
