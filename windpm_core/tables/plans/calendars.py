"""Reading a plan from an iCalendar file, with the days that a calendar would show."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, tzinfo
from pathlib import Path

from icalendar import Calendar
from icalendar.timezone import tzp

from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.model.plans import Outage
from windpm_core.model.progress import Entry, StatedPlan
from windpm_core.tables import cells
from windpm_core.tables.files import decoded, read_bytes
from windpm_core.tables.periods import Periods
from windpm_core.tables.plans.events import Event, is_cancelled, latest, occurrences, on_clock
from windpm_core.tables.plans.names import JobIndex
from windpm_core.tables.plans.statuses import remarks_in
from windpm_core.wording import listed

_Span = tuple[datetime, datetime]
_DAMAGE = (InputError, ValueError, TypeError, AttributeError, LookupError, OverflowError, OSError)
_FURTHEST_FROM_UTC = (timedelta(hours=-12), timedelta(hours=14))
_FREE_TEXTS = ("SUMMARY", "DESCRIPTION", "COMMENT")

_CANCELLED = "cancelled, and so left out"
_REVISED = "left out, since another revision of the event holds"
_OUTSIDE = "repeats outside the horizon are left out"
_CONVERTED = "in the calendar's time zone, these fall in other periods than in their own"
_NO_ZONE = (
    "states no known time zone, so add a line such as X-WR-TIMEZONE:Europe/Berlin after BEGIN:VCALENDAR; "
    "these are read by their days in UTC, and may lie a day off"
)


def read_calendar(path: Path, farm: Farm) -> list[Outage]:
    """Read the outages that a calendar shows. An event's location is the name of its job or turbine."""
    return read_stated_calendar(path, farm).outages


def read_stated_calendar(path: Path, farm: Farm, timezone: str | None = None) -> StatedPlan:
    """Read a calendar's outages, with notes on what is left out. `timezone` is the site's, if it is known."""
    if not farm.dates:
        raise InputError(f"{path}: a calendar needs periods with dates; add a 'date' column to the periods table")
    events = _events(path)
    current, by_uid = latest(events), defaultdict(list)
    for event in current:
        by_uid[event.uid].append(event)
    reading, faults = _Reading(farm, timezone), []
    reading.remarks[_REVISED] = [event for event in events if event not in by_uid[event.uid]]
    entries = []
    for series in by_uid.values():
        outages = []
        for event in series:
            try:
                outages += reading.outages(event, series)
            except _DAMAGE as error:
                faults.append(f"{path}: event {event.number}: {error}")
        joined = _joined(outages) if any(event.repeats for event in series) else outages
        texts = [(str(event.fields.get(name, "")), f"its {name}") for event in series for name in _FREE_TEXTS]
        remarks = tuple(remark for text in texts for remark in remarks_in(*text))
        entries += [Entry(outage, "", f"{path}: event {series[0].number}", remarks) for outage in joined]
    if faults:
        raise InputError(*faults)
    notes = [f"{path}: {remark}: {_named(some)}" for remark, some in reading.remarks.items() if some]
    return StatedPlan(tuple(entries), tuple(notes if events else [f"{path}: holds no event"]))


class _Reading:
    """Turns events into outages, and collects the events that the user must hear about, by remark."""

    def __init__(self, farm: Farm, timezone: str | None) -> None:
        self._farm, self._periods, self._timezone = farm, Periods.of(farm), timezone
        self._first_day, self._last_day = farm.days(1)[0], farm.days(farm.periods)[1]
        self._jobs = JobIndex(farm)
        self.remarks: dict[str, list[Event]] = defaultdict(list)

    def outages(self, event: Event, series: Sequence[Event]) -> list[Outage]:
        """Return an outage for each occurrence of one of the events that share a UID."""
        if is_cancelled(event, series):
            self.remarks[_CANCELLED].append(event)
            return []
        job = self._farm.jobs[self._job([event, *series])]
        days = [_days(*span) for span in self._shown(event, series)]
        if event.repeats or event.replaces:
            inside = [(first, last) for first, last in days if first <= self._last_day and last >= self._first_day]
            if len(inside) < len(days) or not inside:
                self.remarks[_OUTSIDE].append(event)
            days = inside
        return [Outage(job, self._farm.period_of(first), self._periods.holding(last) or 0) for first, last in days]

    def _job(self, events: Sequence[Event]) -> int:
        """Return the position of the first event's job. The other events stand in for a field that it lacks."""
        location, summary = (
            next(filter(None, (str(event.fields.get(name, "")) for event in events)), "")
            for name in ("location", "summary")
        )
        if self._farm.job_table:
            return self._jobs.of_event(location, summary)
        if not location:
            raise InputError("expected a turbine's name as its location")
        return self._farm.index(location)

    def _shown(self, event: Event, series: Sequence[Event]) -> list[_Span]:
        """Return the occurrences on the clock that the calendar shows."""
        stated, own = _zone(event.calendar.get("x-wr-timezone")), getattr(event.fields.start, "tzinfo", None)
        spans = occurrences(event, series, own or stated or self._assumed_zone(event), self._last_day)
        if own is None:
            return spans
        in_utc = own.tzname(event.fields.start) == "UTC"
        if zone := stated or (self._assumed_zone(event) if in_utc else own):
            shown = [(_converted(start, own, zone), _converted(end, own, zone)) for start, end in spans]
            if not in_utc and self._differ(spans, shown):
                self.remarks[_CONVERTED].append(event)
            return shown
        if any(self._differ(spans, [(start + by, end + by) for start, end in spans]) for by in _FURTHEST_FROM_UTC):
            self.remarks[_NO_ZONE].append(event)
        return spans

    def _assumed_zone(self, event: Event) -> tzinfo | None:
        """Return the site's zone, or else the only one that the event's calendar defines."""
        parts = event.calendar.subcomponents
        defined = {str(part.get("tzid")) for part in parts if part.name == "VTIMEZONE"} - {"UTC", "Etc/UTC"}
        return _zone(self._timezone) or _zone(defined.pop() if len(defined) == 1 else None)

    def _differ(self, spans: Iterable[_Span], others: Iterable[_Span]) -> bool:
        these, those = (
            [self._periods.holding(day) for span in each for day in _days(*span)] for each in (spans, others)
        )
        return these != those


def _events(path: Path) -> list[Event]:
    """Parse the events of all calendars in a file."""
    # A long line may be folded in the middle of a character, so unfold it before decoding.
    text = decoded(re.sub(rb"\r?\n[ \t]", b"", read_bytes(path)), path)[0]
    try:
        with warnings.catch_warnings(action="ignore"):
            calendars = Calendar.from_ical(
                "\n".join(map(str.rstrip, re.split(r"[\r\n]+", text))).encode(), multiple=True
            )
    except _DAMAGE as error:
        raise InputError(f"{path}: cannot be read as a calendar: {error}") from None
    if not calendars or len(re.findall(r"(?im)^BEGIN:VEVENT", text)) > sum(len(c.walk("VEVENT")) for c in calendars):
        raise InputError(f"{path}: cannot be read as a calendar: it is empty or cut short")
    parts = ((fields, calendar) for calendar in calendars for fields in calendar.walk("VEVENT"))
    events, faults = [Event(number, *part) for number, part in enumerate(parts, 1)], []
    for event in events:
        try:
            event.check()
        except _DAMAGE as error:
            faults.append(f"{path}: event {event.number}: {error}")
    if faults:
        raise InputError(*faults)
    return events


def _zone(name: object) -> tzinfo | None:
    """Return the time zone with an IANA name, a Windows name, or a name that the file defines."""
    with suppress(*_DAMAGE), warnings.catch_warnings(action="ignore"):
        return tzp.timezone(str(name).strip()) if name else None
    return None


def _converted(clock: datetime, source: tzinfo, target: tzinfo) -> datetime:
    return on_clock(clock.replace(tzinfo=source), target)


def _days(start: datetime, end: datetime) -> tuple[date, date]:
    """Return the first and the last day of an occurrence. Its end is exclusive."""
    return start.date(), max(start, end - timedelta(seconds=1)).date()


def _joined(outages: Iterable[Outage]) -> list[Outage]:
    """Join repeats that leave no period between them: an event on each of four days is one outage."""
    joined: list[Outage] = []
    for outage in sorted(outages):
        if joined and joined[-1].job == outage.job and outage.start <= joined[-1].end + 1:
            joined[-1] = joined[-1]._replace(end=max(joined[-1].end, outage.end))
        else:
            joined.append(outage)
    return joined


def _named(events: Iterable[Event]) -> str:
    return listed([f"event {e.number}" + (f" ({cells.shortened(e.location)})" if e.location else "") for e in events])
