"""A plan as its planner keeps it, and how far its work has come at the time of replanning."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import attrs

from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.model.naming import Naming
from windpm_core.model.past import Past
from windpm_core.model.pieces import periods_in, remainder, share_left
from windpm_core.model.plans import Outage, by_job
from windpm_core.wording import listed, span

JobStatus = Literal["done", "under way", "paused", "not started", "cancelled", "unknown", ""]


class Remark(NamedTuple):
    """A sign of a job's status outside the status column, with a clause that quotes it for a message."""

    status: JobStatus
    quote: str


class LeftOut(NamedTuple):
    """A row of a plan that gives no outage, because it is cancelled or else because it has no dates."""

    job: str
    row: int
    cancelled: bool


@attrs.frozen
class Entry:
    """An outage in a planner's plan.

    Attributes:
        outage: Its job and periods.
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
        """A message that begins with the place and the job."""
        return f"{self.place}{': ' if self.place else ''}{self.outage.job} {cause}"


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


class Progress(NamedTuple):
    """How far a plan has come.

    Attributes:
        past: The work that has begun.
        plan: The plan's outages, in which a paused piece lasts only as long as it was worked.
        notes: What was assumed. The first note counts the jobs.
    """

    past: Past
    plan: list[Outage]
    notes: list[str]


@attrs.frozen
class _Job:
    """A job of which something has begun.

    Attributes:
        begun: Its entries that have begun, earliest first.
        goes_on: Whether more of it is to plan.
        now: The first period to plan.
    """

    begun: list[Entry]
    goes_on: bool
    now: int

    @property
    def name(self) -> str:
        return self.begun[0].outage.job

    @property
    def outages(self) -> list[Outage]:
        return [entry.outage for entry in self.begun]

    @property
    def worked(self) -> list[Outage]:
        """The pieces before its last one, as far as they lie before `now`."""
        pieces = self.outages if self.goes_on else self.outages[:-1]
        return [piece._replace(end=min(piece.end, self.now - 1)) for piece in pieces if piece.start < self.now]


def progress_of(plan: StatedPlan, farm: Farm, now: int) -> Progress:
    """The work that has begun by period `now`, and notes on it.

    Raises:
        InputError: A status contradicts its periods, or a job's rows contradict each other or its duration.
    """
    by_job(farm, plan.outages)  # Refuses outages that cannot be.
    faults = [entry.fault(cause) for entry in plan.entries if (cause := _contradiction(entry, now, farm.naming))]
    begun, ahead = defaultdict(list), []
    further: dict[str, str] = {}
    for entry in plan.entries:
        if entry.has_begun(now):
            begun[entry.outage.job].append(entry)
        else:
            ahead.append(entry.outage)
            further[entry.outage.job] = f"it has a further outage {farm.naming.during(_periods(entry.outage, farm))}"
    for name, row, cancelled in plan.left_out:
        if not cancelled or (name in begun and share_left(farm, [entry.outage for entry in begun[name]])):
            further[name] = f"row {row} {'is cancelled' if cancelled else 'has no dates'}"
    jobs = []
    for name, entries in begun.items():
        entries.sort(key=lambda entry: entry.outage)
        jobs.append(_Job(entries, name in further or entries[-1].status == "paused", now))
        faults += _faults(jobs[-1], further.get(name), farm)
    if faults:
        raise InputError(*faults)

    fixed, paused = [job for job in jobs if not job.goes_on], [job for job in jobs if job.goes_on and job.worked]
    past = Past(now, tuple(job.outages[-1] for job in fixed), tuple(piece for job in jobs for piece in job.worked))
    done = sum(job.begun[-1].is_done(now) for job in fixed)
    counts = [f"{done} done", f"{len(fixed) - done} under way", *[f"{len(paused)} paused"] * bool(paused)]
    first = farm.naming.when(now, "first")
    count = f"from {first}: {', '.join(counts)}, {len(farm.jobs) - len(fixed) - len(paused)} to plan"
    notes = [count, *_notes_on_statuses(plan.entries, now, first), *_notes_on_short_jobs(fixed, farm)]
    notes += [*_notes_on_cut_pieces(jobs, now, farm.naming), *_notes_on_remainders(paused, ahead, farm, now)]
    return Progress(past, [*past.worked, *past.begun, *ahead], notes)


def _periods(outage: Outage, farm: Farm) -> range:
    return range(outage.start, min(outage.end, farm.periods) + 1)


def _contradiction(entry: Entry, now: int, naming: Naming) -> str | None:
    """Say why a status cannot be honoured. Work may have begun or ended early in period `now` itself."""
    _, start, end = entry.outage
    starts, ends = naming.during(start, "first"), naming.during(end, "last")
    fix = f"and you replan from {naming.when(now, 'first')}; correct its status or its dates"
    match entry.status:
        case "done" if end > now:
            return f"is marked done, but it ends {ends} {fix}"
        case "under way" | "paused" if start > now:
            return f"is marked {entry.status}, but it starts {starts} {fix}"
        case "under way" if end < now:
            return (
                f"is still under way {naming.during(now, 'first')}, but was to end {ends}; give the end that you expect"
            )
        case "unknown" if start < now:
            return "may or may not have begun, as its status is unknown; write 'done', 'under way' or 'not started'"
    return None


def _faults(job: _Job, further: str | None, farm: Farm) -> Iterator[str]:
    """Say why a job's entries cannot be taken as they are. `further` tells of its row that is still to plan."""
    last, naming = job.begun[-1], farm.naming
    for earlier, later in pairwise(job.begun):
        if later.outage.start <= earlier.outage.end:
            yield later.fault(
                f"begins again {naming.during(later.outage.start, 'first')}, but its outage from "
                f"{naming.when(earlier.outage.start, 'first')} lasts until "
                f"{naming.when(earlier.outage.end, 'last').removeprefix('period ')}; "
                f"give each piece the {naming.unit}s in which it was worked"
            )
            return
    if further and last.status != "paused" and not last.is_done(job.now):
        yield last.fault(
            f"is under way until {naming.when(last.outage.end, 'last')}, but {further}; mark it 'paused' to have its "
            "remainder planned, or keep one row with the end that you expect"
        )
    elif job.goes_on and not share_left(farm, pieces := job.worked if last.status == "paused" else job.outages):
        sign, fix = ("is paused", "mark it 'done'") if not further else (f"has begun and {further}", "delete that row")
        yield last.fault(
            f"{sign}, but nothing is left of it after {naming.count(periods_in(pieces))} of work; "
            f"end it with the last {naming.unit} that was worked, raise its duration, or {fix}"
        )
    else:
        for entry in job.begun:
            if cause := _doubt(entry, job.now, is_piece=job.goes_on or entry is not last):
                yield entry.fault(cause)


def _doubt(begun: Entry, now: int, *, is_piece: bool) -> str | None:
    """Say which remark speaks against holding an outage fixed. After a piece, the job is rightly called unfinished."""
    taken = "paused" if is_piece else "done" if begun.is_done(now) else "under way"
    for status, quote in begun.remarks:
        if status != taken and not (is_piece and status == "under way"):
            fix = "correct one of them" if begun.status else "correct that, or state its 'status' in a table"
            return f"would be taken as {taken}, but {quote}; {fix}"
    return None


def _notes_on_statuses(entries: Sequence[Entry], now: int, first: str) -> Iterator[str]:
    due = [entry for entry in entries if entry.outage.start < now]
    if late := [entry.outage.job for entry in due if entry.status == "not started"]:
        yield f"due before {first} but not started, and so planned again: {listed(late)}"
    unmarked = list(dict.fromkeys(entry.outage.job for entry in due if not entry.status))
    if unmarked and any(entry.status for entry in entries):
        yield f"without a status, and taken to have gone as their dates say: {listed(unmarked)}"


def _notes_on_short_jobs(fixed: Sequence[_Job], farm: Farm) -> Iterator[str]:
    short = []
    for job in fixed:
        if job.begun[-1].status != "done" and share_left(farm, job.outages):
            worked, left = periods_in(job.outages), remainder(farm, job.outages)[job.outages[-1].start - 1]
            short.append(f"{job.name} ({worked} of {farm.naming.count(worked + left)})")
    if short:
        yield (
            f"shorter than the work takes: {listed(short, len(short))}; the rest is neither planned nor counted, so "
            "the figures are too good unless the work is complete; give such a job a later end, or the status "
            "'done', 'paused' or 'not started'"
        )


def _notes_on_cut_pieces(jobs: Sequence[_Job], now: int, naming: Naming) -> Iterator[str]:
    if cut := [job.name for job in jobs if job.goes_on and job.outages[-1].end >= now]:
        yield (
            f"paused, with dates that reach {naming.when(now, 'first')}, and taken to have been worked in all their "
            f"{naming.unit}s before it: {listed(cut)}; if the work stopped sooner, give that end"
        )


def _notes_on_remainders(paused: Sequence[_Job], ahead: Sequence[Outage], farm: Farm, now: int) -> Iterator[str]:
    if not paused:
        return
    parts = []
    for job in paused:
        lengths = remainder(farm, job.worked)[now - 1 :]
        fitting = [length for start, length in enumerate(lengths.tolist(), now - 1) if start + length <= farm.periods]
        left = span(min(fitting or lengths), max(fitting or lengths))
        parts.append(f"{job.name} ({farm.naming.count(periods_in(job.worked))} worked, {left} left)")
    yield (
        f"the remainder is planned for {listed(parts, len(parts))}; during the pause, the turbine counts as running "
        "and the crew as free"
    )
    dated = {outage.job for outage in ahead}
    if undated := [job.name for job in paused if job.name not in dated]:
        yield f"your plan has no dates for the remainder of {listed(undated)}, so its own figures leave that work out"
