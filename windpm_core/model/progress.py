"""A plan as its planner keeps it, and how far its work has come at the time of replanning."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import attrs

from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.model.past import Past
from windpm_core.model.plans import Outage, by_turbine
from windpm_core.wording import counted, listed, span

JobStatus = Literal["done", "under way", "paused", "not started", "cancelled", "unknown", ""]
_NO_REMAINDER = "windpm cannot plan the rest of a job"


class Remark(NamedTuple):
    """A sign of a job's status outside the status column, with a clause that quotes it for a message."""

    status: JobStatus
    quote: str


class LeftOut(NamedTuple):
    """A row of a plan that gives no outage, because it is cancelled or else because it has no dates."""

    turbine: str
    row: int
    cancelled: bool


@attrs.frozen
class Entry:
    """An outage in a planner's plan.

    Attributes:
        outage: Its turbine and periods.
        status: How far the planner says that it has come. If this is empty, its periods decide.
        place: Its row or event, for messages. It is empty if the plan is not a file.
        remarks: What the rest of its row or event says about how far it has come.
    """

    outage: Outage
    status: JobStatus = ""
    place: str = ""
    remarks: tuple[Remark, ...] = ()

    def has_begun(self, now: int) -> bool:
        """Whether the work has begun when period `now` is the first to plan."""
        return self.status != "not started" and (self.outage.start < now or self.status not in ("", "unknown"))

    def is_done(self, now: int) -> bool:
        """Whether work that has begun is also over."""
        return self.status == "done" or self.outage.end < now

    def fault(self, cause: str) -> str:
        """A message that begins with the place and the turbine."""
        return f"{self.place}{': ' if self.place else ''}{self.outage.turbine} {cause}"


@attrs.frozen
class StatedPlan:
    """A user's plan, with notes on how it was read. A row that is cancelled or has no dates has no entry."""

    entries: tuple[Entry, ...] = ()
    notes: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()

    @property
    def outages(self) -> list[Outage]:
        """The plan's outages, in the order given."""
        return [entry.outage for entry in self.entries]


def past_of(plan: StatedPlan, farm: Farm, now: int) -> tuple[Past, list[str]]:
    """The work that has begun by period `now`, and notes on it. The first note counts the jobs.

    Raises:
        InputError: A status contradicts its periods, or holding a job fixed would lose a part of it.
    """
    outages = by_turbine(farm, plan.outages)
    begun = [entry for entry in plan.entries if entry.has_begun(now)]
    faults = [entry.fault(cause) for entry in plan.entries if (cause := _contradiction(entry, now))]
    for turbine, entry in {entry.outage.turbine: entry for entry in begun}.items():
        if len(own := outages[turbine]) > 1:
            faults.append(entry.fault(_in_pieces(own)))
        elif cause := _lost_rest(entry, plan.left_out, farm) or _doubt(entry, now):
            faults.append(entry.fault(cause))
    if faults:
        raise InputError(*faults)
    done = sum(entry.is_done(now) for entry in begun)
    count = f"from period {now}: {done} done, {len(begun) - done} under way, {len(outages) - len(begun)} to plan"
    notes = [count, *_notes_on_statuses(plan.entries, now), *_notes_on_short_jobs(begun, farm)]
    return Past(now, tuple(entry.outage for entry in begun)), notes


def _contradiction(entry: Entry, now: int) -> str | None:
    """Say why a status cannot be honoured. Work may have begun or ended early in period `now` itself."""
    _, start, end = entry.outage
    fix = f"and you replan from period {now}; correct its status or its dates"
    match entry.status:
        case "done" if end > now:
            return f"is marked done, but it ends in period {end} {fix}"
        case "under way" if start > now:
            return f"is marked under way, but it starts in period {start} {fix}"
        case "under way" if end < now:
            return f"is still under way in period {now}, but was to end in period {end}; give the end that you expect"
        case "paused":
            return (
                f"is paused, and {_NO_REMAINDER}; mark it 'under way' with the end that you expect, "
                "or 'not started' to plan all of it again"
            )
        case "unknown" if start < now:
            return "may or may not have begun, as its status is unknown; write 'done', 'under way' or 'not started'"
    return None


def _doubt(begun: Entry, now: int) -> str | None:
    """Say which remark speaks against holding a job fixed."""
    taken = "done" if begun.is_done(now) else "under way"
    for status, quote in begun.remarks:
        if status != taken:
            fix = "correct one of them" if begun.status else "correct that, or state its 'status' in a table"
            return f"would be taken as {taken}, but {quote}; {fix}"
    return None


def _lost_rest(begun: Entry, left_out: Sequence[LeftOut], farm: Farm) -> str | None:
    """Say which row without an outage seems to hold the rest of a job that has begun."""
    short = _shortfall(begun.outage, farm)
    for turbine, row, cancelled in left_out:
        if turbine == begun.outage.turbine and (short or not cancelled):
            rest = f"has only {short}, and row {row} is cancelled" if cancelled else f"row {row} has no dates"
            return (
                f"has begun, but {rest}; {_NO_REMAINDER}, so delete row {row} and give the job's real or expected "
                "end, or mark it 'not started' to plan all of it again"
            )
    return None


def _shortfall(outage: Outage, farm: Farm) -> str | None:
    """A text such as "2 of 4 periods", if an outage is shorter than the work takes."""
    turbine, start, end = outage
    needed = int(farm.duration[farm.index(turbine), start - 1])
    return f"{end - start + 1} of {counted(needed, 'period')}" if end - start + 1 < needed else None


def _in_pieces(outages: Sequence[Outage]) -> str:
    pieces = listed([span(start, end) for _, start, end in outages])
    return (
        f"has begun and has {counted(len(outages), 'outage')}, in periods {pieces}; {_NO_REMAINDER}, "
        f"so give one row from period {outages[0].start} to {max(outage.end for outage in outages)}"
    )


def _notes_on_statuses(entries: Sequence[Entry], now: int) -> Iterator[str]:
    due = [entry for entry in entries if entry.outage.start < now]
    if late := [entry.outage.turbine for entry in due if entry.status == "not started"]:
        yield f"due before period {now} but not started, and so planned again: {listed(late)}"
    unmarked = [entry.outage.turbine for entry in due if not entry.status]
    if unmarked and any(entry.status for entry in entries):
        yield f"without a status, and taken to have gone as their dates say: {listed(unmarked)}"


def _notes_on_short_jobs(begun: Sequence[Entry], farm: Farm) -> Iterator[str]:
    short = [
        f"{entry.outage.turbine} ({shortfall})"
        for entry in begun
        if entry.status != "done" and (shortfall := _shortfall(entry.outage, farm))
    ]
    if short:
        yield (
            f"shorter than the work takes: {listed(short, len(short))}; the rest is neither planned nor counted, so "
            "the figures are too good unless the work is complete; give such a job a later end, or the status "
            "'done' or 'not started'"
        )
