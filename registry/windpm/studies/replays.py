"""Replaying one variant under its dispatcher, and storing the outcome so that a study can resume."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import attrs
import cattrs

from windpm.assembly import Setup
from windpm_core import Dispatcher, InputError, Problem, Result, Season
from windpm_core.operations.replay import Replayer
from windpm_core.operations.years import Years
from windpm_core.results.replays import Replay
from windpm_core.results.result import Status
from windpm_core.results.storage.record import strict
from windpm_core.tables.drafts import replacing


@attrs.frozen(kw_only=True)
class Replayed:
    """What came of one variant.

    Attributes:
        replay: Its figures. None if the dispatcher needs a plan, and the search found none.
        status: "replayed", or else the status of that search.
        cause: Why there is no plan.
        reads_forecasts: Whether the dispatcher was given simulated forecasts.
        seconds: The wall-clock time of the search and the replay.
        result: The result of the search, if there was one. It is saved in a folder of its own.
    """

    replay: Replay | None = None
    status: Literal[Status, "replayed"] = "replayed"
    cause: str = ""
    reads_forecasts: bool = False
    seconds: float = 0.0
    result: Any = None


def replay_variant(setup: Setup, years: Years | None, solve: Callable[[], Result]) -> Replayed:
    """Replay a setup under its dispatcher. If that needs a plan, it gets the compromise of what `solve` returns."""
    assert setup.dispatcher
    began, result = time.perf_counter(), None
    try:
        replayer = Replayer(setup.problem, setup.dispatcher)
    except InputError:
        if not _asks_for_plan(setup.dispatcher, setup.problem):
            raise
        result = solve()
        if result.status != "feasible":
            cause = why_no_plan(result) or "the search found no plan"
            return Replayed(status=result.status, cause=cause, seconds=time.perf_counter() - began, result=result)
        replayer = Replayer(setup.problem, setup.dispatcher, result.plan(result.compromise()))
    replay = replayer.run(years)[0]
    seconds = time.perf_counter() - began
    return Replayed(replay=replay, reads_forecasts=replayer.reads_forecasts, seconds=seconds, result=result)


def _asks_for_plan(dispatcher: Dispatcher, problem: Problem) -> bool:
    """Whether a dispatcher that has refused a season without a plan had looked for one."""
    season = Season(problem)
    with suppress(Exception):
        dispatcher.policy(season)
    return season.has_read_plan


def why_no_plan(result: Result) -> str:
    """Return the diagnosis's first finding, or else the rules in conflict."""
    if not (diagnosis := result.diagnosis):
        return ""
    conflict = [f"rules in conflict: {', '.join(diagnosis.conflict)}"] if diagnosis.conflict else []
    return next(iter([*diagnosis.findings, *conflict]), "")


def replay_file(run_folder: Path) -> Path:
    """Return the file of a run's replay. The run's folder is left for a result, which most dispatchers do not need."""
    return run_folder.parent.with_name("replays") / f"{run_folder.name}.json"


def store(replayed: Replayed, file: Path, fingerprint: str) -> None:
    """Write a replay, with the fingerprint of its inputs."""
    document = {"fingerprint": fingerprint} | strict(attrs.evolve(replayed, result=None))
    with replacing(file) as draft:
        draft.write_bytes(f"{json.dumps(document, indent=1)}\n".encode())


def stored(file: Path, fingerprint: str) -> Replayed | None:
    """Return the replay in a file, unless it is missing or damaged, or was made from other inputs."""
    with suppress(OSError, ValueError, RecursionError, cattrs.BaseValidationError):
        document = json.loads(file.read_bytes())
        if isinstance(document, dict) and document.get("fingerprint") == fingerprint:
            return cattrs.structure(document, Replayed)
    return None
