"""The parts of a day's orders. Money is in the farm's currency, and None on a site without prices."""

import datetime

import attrs


@attrs.frozen(kw_only=True)
class Shift:
    """A job's shift today.

    Attributes:
        job: The job's name.
        turbine: Its turbine, or "" if it has none.
        crew: Who does it, such as "team 2", or "" if the job takes no crew.
        takes: The other resources of which it takes a place, such as a vessel.
        number: Which of the job's shifts this is, counted from 1.
        of: The shifts that the job takes in all.
        loss_mwh: The expected loss during the shift. Each turbine counts once, and not at all if it is off anyway.
        revenue: The same in money.
        remark: Why the loss leaves out a turbine, or that the turbine stays off after the shift. It may be empty.
        chance: The chance that the weather allows the shift.
        warning: Says so if that chance is near 0, and is otherwise empty.
        reason: Why it is ordered today.
    """

    job: str
    turbine: str
    crew: str
    takes: tuple[str, ...]
    number: int
    of: int
    loss_mwh: float
    revenue: float | None
    remark: str
    chance: float
    warning: str
    reason: str


@attrs.frozen(kw_only=True)
class InPort:
    """Crews of one kind that are there today and get no job.

    Attributes:
        crews: Their names, such as "team 4" and "team 5".
        reason: Why they stay in port.
    """

    crews: tuple[str, ...]
    reason: str


@attrs.frozen(kw_only=True)
class OutlookDay:
    """A day of the coming week.

    Attributes:
        date: The day on which its shift starts.
        wind_ms: The highest forecast wind speed in the shift, or None if the forecast lacks one of its hours.
        wave_m: The highest forecast wave height, likewise.
        chance: The chance that the shift is workable, within the limits that most of the work left has.
        loss_mwh: The expected loss of stopping an average turbine for that shift.
        revenue: The same in money.
        work_chance: The chance that a crew works on that day, or None if the dispatcher cannot tell.
    """

    date: datetime.date
    wind_ms: float | None
    wave_m: float | None
    chance: float
    loss_mwh: float
    revenue: float | None
    work_chance: float | None


@attrs.frozen(kw_only=True)
class Finish:
    """When the work that is left may end.

    Attributes:
        p50: The day by which it ends in half of the years, or None if it does not end within the horizon that often.
        p90: The same for nine years in ten.
        unfinished_chance: The chance that work is left at the end of the horizon.
    """

    p50: datetime.date | None
    p90: datetime.date | None
    unfinished_chance: float
