"""The public `replay`. The work is done in `windpm_core.operations`."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import attrs

from windpm.assembly import PathLike, Setup, Subject, assemble, dispatcher_named
from windpm.solving.replanning import with_progress
from windpm_core import Dispatcher, InputError, Plan
from windpm_core.interfaces.run import Progress
from windpm_core.operations.backtest import backtest
from windpm_core.operations.replay import Replayer
from windpm_core.operations.years import Years
from windpm_core.results.replays import Replay
from windpm_core.results.storage import FILES, RECORD
from windpm_core.tables import write_csv, write_workbook
from windpm_core.tables.drafts import replacing


def replay(
    subject: Subject,
    plan: Plan | PathLike | None = None,
    *,
    dispatcher: Dispatcher | str | None = None,
    compare: bool | Sequence[str] = False,
    years: Years | None = None,
    log: PathLike | None = None,
    progress: Any = None,
    start: int | str | date | None = None,
    on_progress: Progress | None = None,
    overrides: Mapping[str, Any] | None = None,
    allow_local_plugins: bool = False,
) -> Replay:
    """Work out what a plan, or a way of dispatching, would have lost in the weather of past years.

    Args:
        subject: A manifest's path, a `Setup` or a `Problem`. Its farm must come from the `site` source.
        plan: A plan file, or (job, start, end) rows with periods counted from 1.
        dispatcher: A dispatcher or its name. By default the manifest's, or else `follow-plan` if there is a plan, and
            `forecast` if there is none.
        compare: Names of dispatchers to set beside it in `Replay.backtest`, which also has the perfect-foresight bound.
            True names `back-to-back`, `forecast`, and `follow-plan` if there is a plan.
        years: `(first, last)`, a range, one year, `"2010-2020"` or `"all"`. By default, the years that were not
            planned on, or all years if there are no others.
        log: A CSV or xlsx file to write, with the columns `year`, `job` and `date` and a row for each shift worked.
        progress: For a site: the work done before `start`, as in `replan`. Only the rest is replayed.
        start: The day of that progress, as in `replan`.
        on_progress: The callback that `solve` calls `progress`.
        overrides: As in `load`. Only for a manifest's path.
        allow_local_plugins: As in `load`.
    """
    setup, stated = assemble(
        subject,
        plan,
        needs_plan=False,
        dispatcher=dispatcher,
        overrides=overrides,
        allow_local_plugins=allow_local_plugins,
    )
    if log is not None:
        _check_log(Path(log), setup, plan, progress)
    setup, notes = with_progress(setup, progress, start)
    chosen = setup.dispatcher or dispatcher_named("forecast" if plan is None else "follow-plan")
    if isinstance(compare, bool):
        compare = ["back-to-back", *["follow-plan"] * (plan is not None), "forecast"] * compare
    names = [compare] if isinstance(compare, str) else compare
    compared = {name: chosen if name == chosen.name else dispatcher_named(name) for name in (*names, chosen.name)}
    report = on_progress or (lambda doing, fraction: None)

    def prepared(dispatcher: Dispatcher) -> Replayer:
        report(f"preparing {dispatcher.name}", 0)
        return Replayer(setup.problem, dispatcher, None if plan is None else stated.outages)

    replayer = prepared(chosen)
    replayed, shifts = replayer.run(years, lambda share: report("replaying past years", share))
    if log is not None:
        _write_log(Path(log), shifts)
    if names:
        replayers = [replayer if each is chosen else prepared(each) for each in compared.values()]
        replayed = attrs.evolve(replayed, backtest=backtest(setup.problem, replayers, replayed.years, report, replayed))
    return attrs.evolve(replayed, notes=(*stated.notes, *notes, *replayed.notes))


def _check_log(file: Path, setup: Setup, *given: object) -> None:
    """Refuse a log that would replace one of the inputs, or a part of a result."""
    if file.is_dir():
        raise InputError(f"{file} is a folder; name a file, such as {file / 'log.csv'}")
    if file.name.lower() in FILES and file.with_name(RECORD).exists():
        raise InputError(f"{file} is part of a result; give the log another name")
    inputs = [*setup.problem.farm.files, *(Path(each) for each in given if isinstance(each, str | Path))]
    if file.exists() and (file.suffix == ".toml" or any(each.exists() and file.samefile(each) for each in inputs)):
        raise InputError(f"{file} is one of the inputs; give the log another name")


def _write_log(file: Path, shifts: Iterable[tuple[int, str, date]]) -> None:
    header = ["year", "job", "date"]
    with replacing(file) as draft:
        if file.suffix.lower() == ".xlsx":
            write_workbook(draft, {"log": (header, list(shifts))})
        else:
            write_csv(draft, header, shifts)
