"""The parameters of the `site` source, and their validation."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any

import attrs
from attrs.validators import ge, gt, le, lt, optional

from windpm_core import InputError
from windpm_core.model.usage import record
from windpm_core.wording import nearest, unknown
from windpm_plugins.sources.site.campaign_settings import Hire, JobType, day_fault, matching, stated_day

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def _positive() -> Any:
    return attrs.field(default=None, validator=optional(gt(0)))


def _not_negative() -> Any:
    return attrs.field(default=None, validator=optional(ge(0)))


@attrs.frozen(kw_only=True)
class Names:
    """The table `units` of a site: units that override, or stand in for, those that the files state.

    A unit may have a factor, as in "0.1 m/s".

    Args:
        wind: The unit of the wind speed in the weather files: "m/s", "km/h", "kn" or "mph".
        wave: The unit of the wave height: "m", "cm" or "ft".
        power: The unit of the power in the power curves: "W", "kW" or "MW".
        price: The unit of the prices: "per MWh", "per kWh" or "ct/kWh". It may name the currency, as in "EUR/MWh".
    """

    wind: str | None = None
    wave: str | None = None
    power: str | None = None
    price: str | None = None


@attrs.frozen(kw_only=True)
class ColumnNames(Names):
    """The table `columns` of a site: the headings of columns that are not recognised automatically.

    Each applies to the files that have that heading.

    Args:
        wind: The heading of the wind speed in the weather files.
        wave: The heading of the wave height.
        power: The heading of the power in the power curves.
        price: The heading of the price.
        time: The heading of the date or time in the files of weather, waves and prices.
        turbine: The heading of the turbines' names in the layout.
    """

    time: str | None = None
    turbine: str | None = None


@attrs.frozen(kw_only=True)
class File:
    """A file of weather, waves, prices or a power curve, with settings that hold for it alone.

    Args:
        file: The file's path.
        columns: Its headings, as in the site's `columns`. In a power curve, `wind` is the heading of the wind speed.
        units: Its units, as in the site's `units`.
        rows: The rows to read, by the value that they have in a column, such as { PriceArea = "DK1" }.
        timezone: The time zone of its rows that have no offset from UTC. It needs the site's `timezone`.
    """

    file: str
    columns: ColumnNames = ColumnNames()
    units: Names = Names()
    rows: dict[str, str | int | float] = attrs.field(factory=dict, hash=False)
    timezone: str | None = None

    def __attrs_post_init__(self) -> None:
        """Refuse an unknown time zone."""
        if self.timezone and (fault := _zone_fault(self.timezone)):
            raise InputError(fault)


Files = str | File | tuple[str | File, ...]


@attrs.frozen(kw_only=True)
class Port:
    """The table `port` of a site: the port's position, as either `x` and `y` or `latitude` and `longitude`.

    The layout must give the turbines' positions in the same coordinates.

    Args:
        x: The easting, in m.
        y: The northing, in m.
        latitude: In degrees north, from -90 to 90.
        longitude: In degrees east.
    """

    x: float | None = None
    y: float | None = None
    latitude: float | None = attrs.field(default=None, validator=optional([ge(-90), le(90)]))
    longitude: float | None = None

    def __attrs_post_init__(self) -> None:
        """Require exactly one pair of coordinates."""
        given = {name for name, value in attrs.asdict(self).items() if value is not None}
        if given not in ({"x", "y"}, {"latitude", "longitude"}):
            raise InputError("expected x and y, or latitude and longitude")


@attrs.frozen(kw_only=True)
class Settings:
    """The parameters of the `site` source. The docstring of `Site` describes each of them."""

    farm_name: str = attrs.field(default="", alias="name")  # `name` is the plugin's own.
    year: int | None = attrs.field(default=None, validator=optional([ge(1900), le(2200)]))
    first_day: str | None = None
    period: str = "day"
    layout: str
    jobs: str | None = None
    job_types: dict[str, JobType] = attrs.field(factory=dict)
    resources: dict[str, Hire] = attrs.field(factory=dict)
    calendar: str | None = None
    on_time: float = attrs.field(default=0.9, validator=[ge(0), le(1)])
    power_curve: str | File
    weather: Files
    waves: Files = ()
    weather_years: tuple[int, int] | None = None
    prices: int | float | Files | None = None
    currency: str = ""

    service_hours: float | None = _positive()
    shift: tuple[str, str] = ("07:00", "19:00")
    working_days: tuple[str, ...] = WEEKDAYS
    teams: int | None = attrs.field(default=None, validator=optional([ge(1), le(10_000)]))
    max_wave_m: float | None = _positive()
    max_wind_ms: float | None = _positive()
    min_workable: float = attrs.field(default=0.2, validator=[ge(0), le(1)])

    team_size: int | None = _positive()
    technician_day_rate: float | None = _not_negative()
    vessel_day_rate: float | None = _not_negative()
    port: Port | None = None
    vessel_speed_kn: float | None = _positive()

    losses: float = attrs.field(default=0.0, validator=[ge(0), lt(1)])
    demand_mw: float = attrs.field(default=0.0, validator=ge(0))
    hub_height_m: float | None = _positive()
    wind_height_m: float | None = _positive()
    shear: float = attrs.field(default=0.14, validator=[ge(0), le(1)])
    forecast_error: float = attrs.field(default=1.0, validator=[ge(0.05), le(10)])
    smoothing_days: int = attrs.field(default=15, validator=[ge(0), le(60)])

    timezone: str | None = None
    weather_timezone: str | None = None
    columns: ColumnNames = ColumnNames()
    units: Names = Names()
    periods: str | None = None
    constants: dict[str, float] = attrs.field(factory=dict)
    decimal: str | None = None
    day_first: bool | None = None
    encoding: str | None = None
    ignore: tuple[str, ...] = ()

    def __attrs_post_init__(self) -> None:
        """Raise all faults of the parameters together."""
        if faults := [*self._horizon_faults(), *self._campaign_faults(), *self._faults()]:
            raise InputError(*faults)

    def __getattribute__(self, name: str) -> Any:
        """Record each key that is read, so that the others can be named as unused."""
        record("key", name)
        return object.__getattribute__(self, name)

    @property
    def begins(self) -> date:
        """The first day of the horizon."""
        new_year = date(self.year or 1, 1, 1)
        return stated_day(self.first_day, self.day_first) or new_year

    @property
    def shift_span(self) -> tuple[float, float]:
        """The shift's start and end, in hours after midnight. A night shift ends after hour 24."""
        start, end = (_hour(text) or 0.0 for text in self.shift)
        return start % 24, start % 24 + ((end - start) % 24 or 24)

    @property
    def weekdays(self) -> list[int]:
        """The working days, with Monday as 0."""
        return [day for text in self.working_days for day in _weekdays(text)]

    def unknown_resource(self, name: str) -> str:
        """Say that no resource has this name, and suggest one."""
        if not self.resources:
            return f"unknown resource '{name}'; state it in [farm.resources]"
        return unknown("resource", name, self.resources)

    def _horizon_faults(self) -> Iterator[str]:
        if self.year is None and self.first_day is None:
            yield "the key 'year' is missing; set it, or set first_day for twelve months from any date"
        elif fault := day_fault(self.first_day, self.day_first):
            yield f"first_day: {fault}"
        elif self.year not in (None, self.begins.year):
            yield f"year is {self.year}, and first_day is {self.begins}; keep one"
        elif self.begins.year > 2200:
            yield f"first_day: expected a date up to the year 2200, found {self.begins}"

    def _campaign_faults(self) -> Iterator[str]:
        if not self.jobs:
            for key in (key for key in ("job_types", "resources", "calendar") if getattr(self, key)):
                yield f'{key} needs a table of jobs; name it, as in jobs = "jobs.csv"'
            if self.teams is None and not self.resources:
                yield "the key 'teams' is missing"
        elif self.calendar and not self.resources:
            yield "calendar needs [farm.resources], whose counts it overrides"
        for key in ("job_types", "resources"):
            if not all(name.strip() for name in getattr(self, key)):
                yield f"{key}: an entry has no name"
        for name, kind in self.job_types.items():
            strange = (each for each in kind.uses or () if not matching(each, self.resources))
            yield from (f"job_types.{name}.uses: {self.unknown_resource(each)}" for each in strange)
        for name, hire in self.resources.items():
            for key, text in (("from", hire.since), ("to", hire.to)):
                if fault := day_fault(text, self.day_first):
                    yield f"resources.{name}.{key}: {fault}"

    def _faults(self) -> Iterator[str]:
        if self.period not in ("day", "week"):
            yield unknown("period", self.period, ("day", "week"))
        if not self.weather:
            yield "weather: expected a file, or a list of files"
        if self.weather_years and self.weather_years[0] > self.weather_years[1]:
            yield "weather_years: expected the first year and then the last, as in [1990, 2009]"
        yield from (f"shift: expected a time such as \"07:00\", found '{t}'" for t in self.shift if _hour(t) is None)
        yield from (unknown("working day", d, WEEKDAYS) for d in self.working_days if not _weekdays(d))
        if not self.working_days:
            yield "working_days: expected at least one day"
        if isinstance(self.prices, bool | int | float) and (
            isinstance(self.prices, bool) or not abs(self.prices) < 1e12
        ):
            yield f"prices: expected a price per MWh or a file, found {self.prices}"
        if self.wind_height_m and not self.hub_height_m:
            yield "wind_height_m needs hub_height_m, the height to scale the wind to"
        if self.weather_timezone and not self.timezone:
            yield "weather_timezone needs timezone, the site's own"
        yield from filter(None, map(_zone_fault, filter(None, (self.timezone, self.weather_timezone))))


def _weekdays(text: str) -> list[int]:
    """Parse a day such as "Monday", or a range such as "mon-fri". Return no days if it is invalid."""
    names = [name.strip(" .") for name in re.split(r"[-\u2013]| to ", text.casefold(), maxsplit=1)]
    if not all(name.isalpha() and name[:3] in WEEKDAYS for name in names):
        return []
    first, last = (WEEKDAYS.index(name[:3]) for name in (names[0], names[-1]))
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _hour(text: str) -> float | None:
    """Parse a time such as "07:30" as hours after midnight. Return None if it is invalid."""
    match = re.fullmatch(r"(\d\d?)(?::([0-5]\d)(?::00)?)?", text.strip())
    hour = int(match[1]) + int(match[2] or 0) / 60 if match else None
    return hour if hour is not None and hour <= 24 else None


def _zone_fault(name: str) -> str | None:
    import zoneinfo

    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        match = nearest(name, zoneinfo.available_timezones())
        return f"unknown time zone '{name}'; " + (
            f"did you mean '{match}'?" if match else "name one like Europe/Berlin"
        )
    return None
