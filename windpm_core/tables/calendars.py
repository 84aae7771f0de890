"""Reading a plan back from an iCalendar file."""

from datetime import date, datetime, timedelta
from pathlib import Path

from windpm_core.errors import InputError
from windpm_core.model.farm import Farm
from windpm_core.model.plans import Outage


def read_calendar(path: Path, farm: Farm) -> list[Outage]:
    """Read an outage from each event. The event's location is the turbine's name."""
    from icalendar import Calendar, Event

    try:
        events = [part for part in Calendar.from_ical(path.read_bytes()).walk() if isinstance(part, Event)]
    except ValueError as error:
        raise InputError(f"{path}: cannot be read as a calendar: {error}") from None
    plan, faults = [], []
    for number, event in enumerate(events, 1):
        try:
            if "location" not in event or "rrule" in event:
                raise InputError("expected an event that does not repeat, with a turbine's name as its location")
            turbine = farm.turbines[farm.index(str(event["location"]))]
            if event.end < event.start:
                raise InputError("it ends before it begins")
            first, last = _day(event.start), _day(event.end, before=True)
            plan.append(Outage(turbine, farm.period_of(first), farm.period_of(max(first, last))))
        except (InputError, ValueError, TypeError) as error:
            faults.append(f"{path}: event {number}: {error}")
    if faults:
        raise InputError(*faults)
    return plan


def _day(moment: date, *, before: bool = False) -> date:
    """Return the day of `moment` or, with `before`, of the instant before it. An event's end is exclusive."""
    if isinstance(moment, datetime):
        return (moment - timedelta(seconds=before)).date()
    return moment - timedelta(days=before)
