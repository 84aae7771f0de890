"""Running a study: find the runs that are missing, execute them, and write the summary."""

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
from windpm.studies.fleets import fleet_notes
from windpm.studies.names import run_folder
from windpm.studies.page import fleet_page, study_page
from windpm.studies.processes import run_locally
from windpm.studies.replays import Replayed, replay_file, store, stored
from windpm.studies.runs import LoadedCase, StudyRun, load_case
from windpm.studies.sizing import Comparison, replay_notes
from windpm.studies.summary import scored, summary_rows
from windpm.studies.tasks import Outcome
from windpm_core import InputError, PluginError, WindpmError
from windpm_core.errors import RuledOutError
from windpm_core.interfaces.run import Progress
from windpm_core.results.storage.folders import drafting, is_vacant, recover
from windpm_core.tables import write_csv
from windpm_core.tables.drafts import why_refused
from windpm_core.tables.reading import parsing_once
from windpm_core.wording import counted

_MARKER, _MARK = "study.json", {"format": 1, "kind": "study"}


@attrs.frozen
class Study:
    """What a study found.

    Attributes:
        runs: A run for each variant, point of the grid and seed, in the order of summary.csv.
        interrupted: Whether Ctrl-C stopped the study. The unfinished runs then have the status "not-run".
        notes: Warnings about the inputs, such as a column that nothing reads.
        conclusion: For a study with a dispatcher: which variant is the cheapest that meets `on_time`, in words.
    """

    runs: tuple[StudyRun, ...]
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    conclusion: str = ""


def study(
    file: PathLike,
    out: PathLike,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    allow_local_plugins: bool = False,
) -> Study:
    """Solve every variant of a study file, or replay it if the file names a dispatcher, and compare the results.

    Each run is saved as it ends. A run that is already in `out` is reused if its inputs have not changed. A run that
    fails or crashes is recorded, and the others go on.

    Args:
        file: The study file, or a folder with a study.toml.
        out: The folder for summary.csv, report.html and the runs' results. It must be new, empty or a study's folder.
        scheduler: The address of a Dask scheduler, such as "tcp://HOST:8786". Without it, the study runs locally.
        workers: The number of local processes, by default one per core. Leave it out with `scheduler`.
        progress: Called as `progress(text, fraction)`, where `fraction` is the share done, or None for a message.
        allow_local_plugins: Whether to run the Python files that a manifest lists under `plugins`.

    Returns:
        The study with all its runs. It is also returned after Ctrl-C stops the runs.

    Raises:
        InputError: The study file, `out` or `workers` is bad, no variant can be read, the scheduler does not answer,
            or the summary cannot be written.
    """
    if workers is not None and (scheduler or workers < 1):
        raise InputError("workers counts local processes: give 1 or more, and leave it out with a scheduler")
    design, folder = read_design(Path(file)), Path(out)
    report: Progress = progress or (lambda doing, fraction: None)
    _check_folder(folder)
    with parsing_once():
        runs, missing, notes = _plan_runs(design, folder, report, allow_local_plugins)
    _report_failed_and_reused(runs, report)
    interrupted = False
    try:
        if missing:
            _summed_up(design, runs, notes, folder)
            _run_missing(runs, missing, scheduler, workers, report)
    except KeyboardInterrupt:
        interrupted = True
    return attrs.evolve(_summed_up(design, runs, notes, folder), interrupted=interrupted)


def _check_folder(folder: Path) -> None:
    """Refuse a folder that cannot be written, or that holds something other than a study."""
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


def _plan_runs(
    design: Design, folder: Path, report: Progress, allow_local_plugins: bool
) -> tuple[list[StudyRun], dict[int, LoadedCase], tuple[str, ...]]:
    """Read every case's inputs, and find the runs that are still to do.

    Returns:
        All runs; the inputs of those still to do, by their position among all runs; and the notes on the inputs.
    """
    runs: list[StudyRun] = []
    missing: dict[int, LoadedCase] = {}
    problems: dict[str, int] = {}
    notes: list[str] = []
    for number, case in enumerate(design.cases):
        report("reading", number / len(design.cases))
        case_runs = _runs_of(case, design.seeds, folder)
        try:
            loaded = load_case(case, allow_local_plugins)
        except RuledOutError as error:
            runs += [attrs.evolve(run, status="infeasible", message=str(error)) for run in case_runs]
            continue
        except WindpmError as error:
            runs += [_failed(run, error) for run in case_runs]
            continue
        notes += loaded.notes
        problem = problems.setdefault(loaded.problem_key, len(problems) + 1)
        for run in case_runs:
            seeded = loaded.with_seed(run.seed)
            runs.append(_resumed(attrs.evolve(run, seed=seeded.task.seed, problem=problem, fleet=loaded.fleet), seeded))
            if runs[-1].status == "not-run":
                missing[len(runs) - 1] = seeded
    if not problems and all(run.status == "failed" for run in runs):
        raise InputError(*(fault for run in runs for fault in run.message.splitlines()))
    notes += fleet_notes([(run.fleet, run.settings) for run in runs])
    return runs, missing, tuple(dict.fromkeys(notes))


def _runs_of(case: Case, seeds: tuple[int, ...], folder: Path) -> list[StudyRun]:
    """Return a case's runs: one per seed, or a single one if the study lists no seeds."""
    folders = {seed: run_folder(folder / "runs", case.slug, case.former_slug, seed) for seed in seeds or [None]}
    return [StudyRun(variant=case.label, seed=seed, settings=case.overrides, folder=at) for seed, at in folders.items()]


def _resumed(run: StudyRun, loaded: LoadedCase) -> StudyRun:
    """Reuse the result in the run's folder if it is up to date. Fail the run if that folder cannot be written."""
    if loaded.task.is_replayed:
        if replayed := stored(replay_file(run.folder), loaded.fingerprint):
            return run.with_replay(replayed, reused=True)
    elif result := loaded.reusable_result(run.folder):
        return run.with_result(result, reused=True)
    try:
        check_destination(run.folder)
    except InputError as error:
        return _failed(run, error)
    return run


def _report_failed_and_reused(runs: list[StudyRun], report: Progress) -> None:
    for variant, message in {run.variant: run.message for run in runs if run.status == "failed"}.items():
        report(f"{variant}: failed: {message}", None)
    if reused := sum(run.reused for run in runs):
        report(f"{reused} of {counted(len(runs), 'run')} kept from before", None)


def _run_missing(
    runs: list[StudyRun], missing: dict[int, LoadedCase], scheduler: str | None, workers: int | None, report: Progress
) -> None:
    """Execute the missing runs. Save each as it ends, and update it in `runs`."""
    positions, tasks = list(missing), [loaded.task for loaded in missing.values()]
    doing = "replaying" if tasks[0].is_replayed else "solving"
    report(doing, 0)
    with closing(run_on_cluster(tasks, scheduler, report) if scheduler else run_locally(tasks, workers)) as outcomes:
        for done, (index, outcome) in enumerate(outcomes, 1):
            position = positions[index]
            with holding_ctrl_c():
                run = runs[position] = _saved(runs[position], missing[position], outcome)
            status = counted(len(run.front), "plan") if run.status == "feasible" else run.status
            report(": ".join(filter(None, [f"[{done}/{len(tasks)}] {run.folder.name}", status, run.message])), None)
            report(doing, done / len(tasks))


def _saved(run: StudyRun, loaded: LoadedCase, outcome: Outcome) -> StudyRun:
    """Write a run's result folder, and return the run with its outcome."""
    if isinstance(outcome, str):
        return _failed(run, outcome)
    if isinstance(outcome, Replayed):
        return _saved_replay(run, loaded, outcome)
    result = attrs.evolve(outcome, manifest=loaded.seeded_manifest)
    try:
        save(result, run.folder, exporters=loaded.exporters)
    except InputError as error:
        return _failed(run, error)
    except PluginError as error:
        return attrs.evolve(run.with_result(result), message=str(error))
    return run.with_result(result)


def _saved_replay(run: StudyRun, loaded: LoadedCase, replayed: Replayed) -> StudyRun:
    """Store a replay, after the result of any search that it needed."""
    if replayed.result and (solved := _saved(run, loaded, replayed.result)).status == "failed":
        return solved
    try:
        store(replayed, replay_file(run.folder), loaded.fingerprint)
    except (InputError, OSError) as error:
        return _failed(run, error)
    return run.with_replay(replayed)


def _failed(run: StudyRun, cause: object) -> StudyRun:
    return attrs.evolve(run, status="failed", message=str(cause))


def _summed_up(design: Design, runs: list[StudyRun], notes: tuple[str, ...], folder: Path) -> Study:
    """Compare the runs as they stand, and write the summary and the report."""
    try:
        with holding_ctrl_c(), drafting(folder) as draft:
            found = Study(scored(runs), notes=(*notes, *replay_notes(runs)))
            if design.is_replayed:
                comparison = Comparison.of(found.runs)
                found = attrs.evolve(found, conclusion=comparison.conclusion)
                rows, page = comparison.summary_rows(), fleet_page(design.title, comparison, found.notes)
            else:
                rows, page = summary_rows(found.runs), study_page(design.title, found.runs, found.notes)
            write_csv(draft / "summary.csv", list(rows[0]), (row.values() for row in rows))
            (draft / "report.html").write_bytes(page.encode(errors="replace"))
            (draft / _MARKER).write_bytes(f"{json.dumps(_MARK)}\n".encode())
    except (InputError, OSError) as error:
        cause = f"cannot write to {folder}: {why_refused(error)}" if isinstance(error, OSError) else error
        raise InputError(f"{cause}. Every finished run is kept, and the same command resumes the study") from None
    return found
