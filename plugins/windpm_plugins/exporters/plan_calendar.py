"""One plan as an iCalendar file."""

import uuid
from datetime import UTC, datetime, timedelta
from pathlib import Path

import attrs

from windpm_core import Exporter, Result, hookimpl
from windpm_core.wording import period_ranges


@attrs.frozen
class PlanCalendar(Exporter):
    """Writes one plan as an iCalendar file, with an all-day event for each outage.

    The farm's periods must have dates.
    """

    name = "icalendar"
    suffixes = (".ics",)

    def write(self, result: Result, path: Path) -> None:
        from icalendar import Calendar, Event

        farm, now = result.farm, datetime.now(UTC)
        # A turbine has the same UID in every plan, so importing a new plan moves its event instead of adding one.
        campaign = uuid.uuid5(uuid.NAMESPACE_OID, repr((farm.days(1)[0].isoformat(), sorted(farm.turbines))))
        calendar = Calendar()
        calendar.add("prodid", "-//windpm//maintenance plan//EN")
        calendar.add("version", "2.0")
        for turbine, start, end in result.plan(1):
            event = Event()
            event.add("uid", str(uuid.uuid5(campaign, turbine)))
            event.add("dtstamp", now)
            event.add("summary", f"Maintenance: {turbine}")
            event.add("location", turbine)
            event.add("description", f"{turbine} is down in {period_ranges(range(start, end + 1))}.")
            event.add("dtstart", farm.days(start)[0])
            event.add("dtend", farm.days(end)[1] + timedelta(1))
            event.add("transp", "TRANSPARENT")
            calendar.add_component(event)
        path.write_bytes(calendar.to_ical())


@hookimpl
def windpm_register() -> list[type[PlanCalendar]]:
    return [PlanCalendar]
