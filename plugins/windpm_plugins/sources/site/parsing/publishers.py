"""What publishers leave unsaid in their files, and the headings by which their files are known."""

import re

import attrs

from windpm_core.tables import Table
from windpm_core.tables.headings import normalised


@attrs.frozen
class Publisher:
    """The conventions of a publisher. Whatever a file states overrides them.

    Args:
        headings: Patterns that must each match one of a file's normalised headings.
        zone: The time zone of its times.
        wind: A pattern for the normalised heading of its wind speed, where that is a code.
        wind_unit: The unit of that column.
        proof: Where anyone may use those headings, a pattern for a heading that shows the file to be the publisher's.
    """

    headings: tuple[str, ...] = ()
    zone: str | None = None
    wind: str = "(?!)"
    wind_unit: str | None = None
    proof: str = ""


NDBC = Publisher(("wspd|wvht",), "UTC", "^wspd", "m/s", proof="^(yy|wdir|gst|dpd)")
_PUBLISHERS = {
    "NDBC": NDBC,
    "KNMI": Publisher(("stn$", "yyyymmdd$", "hh?$"), "UTC", "^fh$", "0.1 m/s"),
    "DWD": Publisher(("stationsid$", "messdatum$"), "UTC", "^(f|ff10)$", "m/s"),
    "Vortex": Publisher(("yyyymmdd$", "hhmm$"), wind=r"^m(\d+m?)?(ms)?$"),
    "Copernicus": Publisher((r"validtime|swh|[uv]10|vhm0",), "UTC", proof="^(validtime|[uv]10|vhm0|lat|mw[dp]|pp1d)"),
    "SMARD": Publisher(("datumvon$", "datumbis$"), "Europe/Berlin"),
    "Energinet": Publisher(("(hour|time)dk$",), "Europe/Copenhagen"),
    "Elexon": Publisher(("settlementdate$", "settlementperiod$"), "Europe/London"),
}


def publisher_of(table: Table) -> Publisher:
    """Return the publisher whose headings the table has, or else one without conventions."""
    names = [normalised(each.text) for each in table.headings]
    for publisher in _PUBLISHERS.values():
        if all(any(re.match(pattern, name) for name in names) for pattern in publisher.headings):
            return publisher
    return Publisher()
