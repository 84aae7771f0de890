"""One plan as an iCalendar file."""

import uuid
from datetime import UTC, datetime, timedelta
from pathlib import Path

import attrs

from windpm_core import Exporter, Farm, Outage, Result, hookimpl
from windpm_core.wording import listed

_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)
_last_sequence = 0


@attrs.frozen
class PlanCalendar(Exporter):
    """Writes one plan as an iCalendar file, with an all-day event for each outage.

    The farm's periods must have dates. An event's location is the name of its job, or without a jobs table that of its
    turbine. windpm reads a calendar back by the locations.
    """

    name = "icalendar"
    takes_jobs = True
    suffixes = (".ics",)

    def write(self, result: Result, path: Path) -> None:
        from icalendar import Calendar, Event

        farm, now = result.farm, datetime.now(UTC)
        # With the same UID and a higher SEQUENCE, importing a new plan moves a job's event instead of adding one.
        campaign, sequence = _campaign(result), _next_sequence(now)
        calendar = Calendar()
        calendar.add("prodid", "-//windpm//maintenance plan//EN")
        calendar.add("version", "2.0")
        for outage in result.plan(1):
            job, start, end = outage
            summary, description = _wording(farm, outage)
            uid, event = uuid.uuid5(campaign, job), Event()
            # A paused job's event moves to its remainder, and each piece of earlier work gets one of its own.
            event.add("uid", str(uuid.uuid5(uid, str(start)) if outage in result.worked else uid))
            event.add("dtstamp", now)
            event.add("sequence", sequence)
            event.add("summary", _text(summary))
            # Calendar programs keep the location, but many drop properties that they do not know.
            event.add("location", _text(job))
            event.add("description", _text(description))
            event.add("dtstart", farm.days(start)[0])
            event.add("dtend", farm.days(end)[1] + timedelta(1))
            event.add("transp", "TRANSPARENT")
            calendar.add_component(event)
        path.write_bytes(calendar.to_ical())


def _wording(farm: Farm, outage: Outage) -> tuple[str, str]:
    """Return an event's summary and its description."""
    turbines = [farm.turbines[turbine] for turbine in farm.stops.of_job(farm.job_index(outage.job))]
    when = farm.naming.during(range(outage.start, outage.end + 1))
    summary = f"{outage.job}: maintenance of {listed(turbines, 3)}" if farm.job_table else f"Maintenance: {outage.job}"
    if farm.by_date and farm.job_table:  # The turbines may run between the shifts.
        return summary, f"Work on {listed(turbines, 200)} is planned {when}."
    return summary, f"{listed(turbines, 200)} {'is' if len(turbines) == 1 else 'are'} down {when}."


def _text(text: str) -> object:
    """Escape a text. icalendar itself would turn a backslash before an N into a line break."""
    from icalendar.prop import vInline, vText

    return vInline("\\\\".join(vText(part).to_ical().decode() for part in text.split("\\")))


def _campaign(result: Result) -> uuid.UUID:
    """Identify the farm and the year. A result without a farm's ID keeps the UIDs that it always had."""
    first_day, farm_id = result.farm.days(1)[0], result.farm_id
    identity = (first_day.year, farm_id) if farm_id else (first_day.isoformat(), sorted(result.farm.turbines))
    return uuid.uuid5(uuid.NAMESPACE_OID, repr(identity))


def _next_sequence(now: datetime) -> int:
    """Count the seconds since `_EPOCH`, which fit a calendar's 32 bits, and rise even within one second."""
    global _last_sequence
    _last_sequence = max(_last_sequence + 1, int((now - _EPOCH).total_seconds()))
    return _last_sequence


@hookimpl
def windpm_register() -> list[type[PlanCalendar]]:
    return [PlanCalendar]
