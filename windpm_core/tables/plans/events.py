"""Which events of an iCalendar file hold, and when they occur: revisions, cancellations and repeats (RFC 5545)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import takewhile
from typing import Any

import attrs
from dateutil.rrule import rrulestr  # type: ignore[import-untyped]

from windpm_core.errors import InputError

_NEEDED = ("DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXDATE", "RECURRENCE-ID", "SEQUENCE")
_FREQUENCIES = ("DAILY", "WEEKLY", "MONTHLY", "YEARLY")


@attrs.frozen(eq=False)
class Event:
    """An event of a file.

    Attributes:
        number: Its position in the file, from 1.
        fields: The event as icalendar parsed it.
        calendar: The calendar that holds it. A file may have several.
    """

    number: int
    fields: Any
    calendar: Any

    @property
    def uid(self) -> str | int:
        """What its revisions and its changed occurrences have in common."""
        return str(self.fields.get("uid", "")) or self.number

    @property
    def location(self) -> str:
        """Its location, or an empty text."""
        return str(self.fields.get("location", ""))

    @property
    def replaces(self) -> date | None:
        """The start of the occurrence that it changes, if it changes one of a repeating event."""
        return self.fields["recurrence-id"].dt if "recurrence-id" in self.fields else None

    @property
    def repeats(self) -> bool:
        """Whether it states further occurrences."""
        return "rrule" in self.fields or "rdate" in self.fields

    @property
    def cancelled(self) -> bool:
        """Whether it, or the message that holds it, cancels the event."""
        status, method = (
            str(each).strip().upper() for each in (self.fields.get("status"), self.calendar.get("method"))
        )
        return status in ("CANCELLED", "CANCELED") or method == "CANCEL"

    @property
    def revision(self) -> tuple[int, list[datetime]]:
        """A key that is greater for a later revision."""
        broken = dict(self.fields.errors)
        stamps = [
            self.fields[name].dt if name in self.fields and name not in broken else date.min
            for name in ("DTSTAMP", "LAST-MODIFIED")
        ]
        return int(self.fields.get("sequence", 0)), [on_clock(stamp, UTC) for stamp in stamps]

    def check(self) -> None:
        """Raise an `InputError` if a field that says when it occurs is damaged, or is of a kind that is not read."""
        for name, cause in self.fields.errors:
            # A line that is too damaged to have a name is quoted in the cause.
            if field := next((each for each in (*_NEEDED, "STATUS") if each in (name or cause)), None):
                raise InputError(f"its {field} cannot be read: {cause}")
        for name in ("dtstart", "dtend", "duration", "recurrence-id", "sequence", "status", "location", "uid"):
            if isinstance(self.fields.get(name), list):
                raise InputError(f"it has more than one {name.upper()}; keep one")
        if "exrule" in self.fields or (self.replaces and "range" in self.fields["recurrence-id"].params):
            raise InputError("it changes a whole range of occurrences; give each outage an event of its own")


def on_clock(moment: date, zone: tzinfo | None) -> datetime:
    """Return what a clock in `zone` shows at `moment`. A date or a time without a zone is the same everywhere."""
    if not isinstance(moment, datetime):
        return datetime.combine(moment, time())
    return (moment.astimezone(zone) if zone and moment.tzinfo else moment).replace(tzinfo=None)


def latest(events: Iterable[Event]) -> list[Event]:
    """Return the latest revision of each event. Equally recent ones all count, unless they say the same."""
    revisions = defaultdict(list)
    for event in events:
        revisions[event.uid, event.replaces].append(event)
    kept: list[Event] = []
    for group in revisions.values():
        newest = max(event.revision for event in group)
        kept += {_content(event): event for event in group if event.revision == newest}.values()
    return sorted(kept, key=lambda event: event.number)


def is_cancelled(event: Event, series: Sequence[Event]) -> bool:
    """Return whether an event is cancelled, by itself or by another of the latest revisions with its UID."""
    return any(
        other.cancelled and other.replaces in (None, event.replaces) and other.location in ("", event.location)
        for other in series
    )


def occurrences(
    event: Event, series: Sequence[Event], zone: tzinfo | None, last_day: date
) -> list[tuple[datetime, datetime]]:
    """Return the start and the end of each occurrence on the clock of `zone`, which should be the event's own.

    Those that another event of the series replaces are left out. A rule is followed until just after `last_day`.
    """
    start, end = on_clock(event.fields.start, zone), on_clock(event.fields.end, zone)
    if end < start:
        raise InputError("it ends before it begins")
    if event.replaces:
        return [(start, end)]
    lengths = dict.fromkeys([start, *_by_rules(event, start, zone, last_day)], end - start)
    for extra in _dates(event, "rdate"):
        begin, until = extra if isinstance(extra, tuple) else (extra, end - start)
        begin = on_clock(begin, zone) if isinstance(begin, datetime) else datetime.combine(begin, start.time())
        lengths[begin] = until if isinstance(until, timedelta) else on_clock(until, zone) - begin
    timed = isinstance(event.fields.start, datetime)
    skipped = {
        on_clock(each, zone) if timed and isinstance(each, datetime) else on_clock(each, zone).date()
        for each in (*_dates(event, "exdate"), *(other.replaces for other in series if other.replaces))
    }
    return [(begin, begin + length) for begin, length in lengths.items() if not {begin, begin.date()} & skipped]


def _by_rules(event: Event, start: datetime, zone: tzinfo | None, last_day: date) -> Iterator[datetime]:
    for rule in _all(event, "rrule"):
        if rule.get("FREQ", [""])[0] not in _FREQUENCIES or rule.get("INTERVAL", [1])[0] < 1:
            raise InputError(f"it repeats by '{rule.to_ical().decode()}'; expected a daily rule or a slower one")
        # dateutil refuses an UNTIL that is not of the same kind as the start, and calendars write such rules.
        until = rule.get("UNTIL", [date.max])[0]
        limit = on_clock(until, zone) if isinstance(until, datetime) else datetime.combine(until, time.max)
        endless = ";".join(part for part in rule.to_ical().decode().split(";") if not part.startswith("UNTIL="))
        limit = min(limit, datetime.combine(last_day + timedelta(1), time.max))
        yield from takewhile(limit.__ge__, rrulestr(endless, dtstart=start))


def _all(event: Event, name: str) -> list[Any]:
    found = event.fields.get(name, [])
    return found if isinstance(found, list) else [found]


def _dates(event: Event, name: str) -> list[Any]:
    return [each.dt for line in _all(event, name) for each in line.dts]


def _content(event: Event) -> tuple[object, ...]:
    return event.location, event.cancelled, *(each.to_ical() for name in _NEEDED for each in _all(event, name))
