"""The public `dispatch`. The work is done in `windpm_core.operations.orders`."""

from collections.abc import Hashable, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary
from zoneinfo import ZoneInfo

import numpy as np

from windpm.assembly import PathLike, Setup, Subject, assemble, dispatcher_named, source_of
from windpm.dispatching.briefing import Briefing
from windpm_core import Dispatcher, InputError, Plan, Problem, Source
from windpm_core.arrays import Floats
from windpm_core.errors import blamed_on
from windpm_core.operations.orders import Coordinator, Orders
from windpm_core.results.storage import FILES, RECORD
from windpm_core.tables import dates
from windpm_core.tables.progress import read_progress

_MOST_KEPT = 4
# Preparing a season takes a second, and a morning a hundredth of that.
_PREPARED: WeakKeyDictionary[Problem, dict[Hashable, tuple[Dispatcher, Coordinator]]] = WeakKeyDictionary()


def dispatch(
    subject: Subject,
    *,
    today: date | str,
    forecast: Any,
    progress: Any = None,
    dispatcher: Dispatcher | str | None = None,
    plan: Plan | PathLike | None = None,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    allow_local_plugins: bool = False,
) -> Orders:
    """Choose today's jobs from the forecast and the work that is left. The same inputs give the same orders.

    Args:
        subject: A manifest's path or a `Setup`. Its farm must come from the `site` source. A `Setup` is prepared only
            once, so later calls are quick.
        today: The day to dispatch, within the horizon: a date, a datetime, a Timestamp, or text such as "2027-06-14".
        forecast: A file, a DataFrame, or a list of them, with the wind and the waves from today on.
        progress: A file or a DataFrame with the work done before today, as in `replan`. Without it, none is done.
        dispatcher: A dispatcher or its name. By default the manifest's, or else `forecast`.
        plan: For a dispatcher that reads one: a plan file, or (job, start, end) rows with periods counted from 1.
        out: An HTML file to write: the orders as one page that reads on a phone.
        overrides: As in `load`. Only for a manifest's path.
        allow_local_plugins: As in `load`.

    Returns:
        The orders. Their `today` lists the names of the jobs to work on.

    Raises:
        InputError: The day is outside the horizon, or the forecast or the progress has faults.
    """
    setup, stated = assemble(
        subject,
        plan,
        needs_plan=False,
        dispatcher=dispatcher,
        overrides=overrides,
        allow_local_plugins=allow_local_plugins,
    )
    farm, notes = setup.problem.given_farm, list(stated.notes)
    if farm.history is None:
        raise InputError('dispatching takes weather, and this farm has none; describe it with [farm] use = "site"')
    if out is not None:
        _check_page(Path(out))
    day = _day(today, setup)
    members = _forecast(source_of(setup), forecast, day, notes)
    if np.isfinite(farm.history.campaign.limits[:, 1]).any() and np.isnan(members[..., 1]).all():
        raise InputError("the forecast has no wave heights, and some jobs have a max_wave_m; add a forecast of waves")
    done = None if progress is None else read_progress(progress, farm, day, setup.source.get("day_first"))
    chosen = setup.dispatcher or dispatcher_named("forecast")
    coordinator = _prepared(setup.problem, chosen, None if plan is None else stated.outages)
    orders = coordinator.orders(day, members, done, notes)
    if out is not None:
        Briefing(orders).write_page(Path(out), farm.history.name)
    return orders


def _check_page(file: Path) -> None:
    if file.is_dir() or file.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{file}: the orders are written as a page; name a file such as orders.html")
    if file.name.lower() in FILES and file.with_name(RECORD).exists():
        raise InputError(f"{file} is part of a result; give the page another name")


def _forecast(source: Source, given: Any, today: date, notes: list[str]) -> Floats:
    with blamed_on(source.name):
        try:
            members = np.asarray(source.forecast(given, today, notes), dtype=float)
        except InputError as error:
            refusal = error
        else:
            if members.ndim != 3 or members.shape[2] != 2 or not members.size:
                raise TypeError(f"forecast() returned the shape {members.shape}; expected (members, hours, 2)")
            return members
    # The faults name their files, which says more than the source's name would.
    raise refusal


def _day(today: object, setup: Setup) -> date:
    farm = setup.problem.farm
    first, last = farm.days(1)[0], farm.days(farm.periods)[1]
    if isinstance(today, datetime) and today.tzinfo and setup.source.get("timezone"):
        today = today.astimezone(ZoneInfo(setup.source["timezone"]))
    day = dates.day(str(today))
    if day is None or dates.days_covered(str(today), day) > 1:
        raise InputError(f"today is '{today}'; expected a date such as {first}")
    if not first <= day <= last:
        raise InputError(f"today is {day}, which is outside the horizon, {first} to {last}")
    return day


def _prepared(problem: Problem, dispatcher: Dispatcher, plan: Plan | None) -> Coordinator:
    kept, rows = _PREPARED.setdefault(problem, {}), None if plan is None else tuple(plan)
    try:
        hash(key := (dispatcher, rows))
    except TypeError:
        # Its parameters can change in place, so they are part of the key. The entry keeps the id from being reused.
        key = (id(dispatcher), repr(dispatcher), rows)  # type: ignore[assignment]
    entry = kept.pop(key, None) or (dispatcher, Coordinator(problem, dispatcher, plan))
    for old in list(kept)[: 1 - _MOST_KEPT]:
        kept.pop(old, None)
    kept[key] = entry
    return entry[1]
