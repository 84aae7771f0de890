"""The tables `job_types` and `resources` of the `site` source."""

from collections.abc import Collection
from datetime import date, timedelta

import attrs
from attrs.validators import ge, gt, le, optional

from windpm_core.model.labelled import plain_name
from windpm_core.tables import dates

MOST_UNITS = 10_000
_MOST_MONEY = 1e12


@attrs.frozen(kw_only=True)
class JobType:
    """An entry of a site's table `job_types`: what the jobs of one type have in common.

    A column of the same name in the jobs table overrides each key for single jobs.

    Args:
        hours: The work, in hours. Without it, a job takes the `service_hours` of its turbine or of the farm.
        uses: The resources of which each shift takes one place, such as ["team", "ctv"].
        restart: Whether the job's turbines run between its shifts. Otherwise they are off from the start of its first
            shift to the end of its last.
        max_wave_m: The highest significant wave height for a shift, in m. Without it, the farm's limit holds.
        max_wind_ms: The highest wind speed for a shift, in m/s at hub height. Without it, the farm's limit holds.
    """

    hours: float | None = attrs.field(default=None, validator=optional(gt(0)))
    uses: tuple[str, ...] | None = None
    restart: bool = False
    max_wave_m: float | None = attrs.field(default=None, validator=optional(gt(0)))
    max_wind_ms: float | None = attrs.field(default=None, validator=optional(gt(0)))


@attrs.frozen(kw_only=True)
class Hire:
    """An entry of a site's table `resources`: a kind of crew or vessel, and when it is there.

    Args:
        count: The number of units. The site's `calendar` overrides it on single days.
        serves: The number of jobs that one unit serves at once.
        from: The first day on which the units are there. Without it, that is the first day of the horizon.
        to: The last day on which they are there. Without it, that is the last day of the horizon.
        day_rate: The cost of one unit, in money for each day that it is there, used or idle.
        mobilisation: The cost of bringing one unit, in money. It is paid once.
    """

    count: int = attrs.field(validator=[ge(0), le(MOST_UNITS)])
    serves: int = attrs.field(default=1, validator=[ge(1), le(MOST_UNITS)])
    since: str | None = attrs.field(default=None, metadata={"key": "from"})  # Python reserves the word.
    to: str | None = None
    day_rate: float = attrs.field(default=0.0, validator=[ge(0), le(_MOST_MONEY)])
    mobilisation: float = attrs.field(default=0.0, validator=[ge(0), le(_MOST_MONEY)])


def matching(name: str, known: Collection[str]) -> str | None:
    """Return the type or resource that a name means. Case and spacing count only if they tell two apart."""
    if name in known:
        return name
    alike = [each for each in known if plain_name(each).casefold() == plain_name(name).casefold()]
    return alike[0] if len(alike) == 1 else None


def stated_day(text: str | None, day_first: bool | None, *, last: bool = False) -> date | None:
    """Parse a manifest's date, or return None. A week or a month stands for its first day, or with `last` its last."""
    day = dates.day(text, [] if day_first is None else [day_first]) if text else None
    return day + timedelta(dates.days_covered(text, day) - 1) if text and day and last else day


def day_fault(text: str | None, day_first: bool | None) -> str | None:
    """Say why a manifest's date cannot be read. Return None if it can, or if there is none."""
    if text is None or stated_day(text, day_first):
        return None
    if len(meant := sorted(set(dates.possible_days(text).values()))) == 2:
        return f"'{text}' is ambiguous: it may be {meant[0]} or {meant[1]}; write it as year-month-day"
    return f"expected a date such as 2027-04-01, found '{text}'"
