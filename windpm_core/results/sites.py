"""What a result keeps of a site's campaign, for the report and the exports."""

import attrs


@attrs.frozen
class Spell:
    """Consecutive days on which a resource has the same number of units, one or more.

    Attributes:
        first: The first day, as an ISO date.
        last: The last day.
        count: The number of units.
    """

    first: str
    last: str
    count: int


@attrs.frozen(kw_only=True)
class Hire:
    """One resource of the fleet.

    Attributes:
        resource: Its name. The site's key `teams` gives the resource "team".
        serves: The jobs that one unit serves at once.
        spells: When it is there, earliest first.
        cost: Its day rates and mobilisation for the whole horizon, in the farm's currency.
        jobs: The positions of the jobs that use it.
    """

    resource: str
    serves: int
    spells: tuple[Spell, ...]
    cost: float
    jobs: tuple[int, ...]


@attrs.frozen(kw_only=True)
class SiteFacts:
    """A site, as its report describes it.

    Attributes:
        name: The farm's name.
        planned_years: The years of weather that the plan is based on.
        on_time: The chance with which each deadline should be met.
        fleet: The crews and vessels.
        shifts: By job: the shifts that it takes.
        appointments: The positions of the jobs that are someone else's appointments.
        restarts: The positions of the jobs whose turbines run between their shifts.
        days_off: The days on which nobody works, as ISO dates.
        any_weather: The positions of the jobs that go on in any weather, and on days off too.
    """

    name: str
    planned_years: tuple[int, ...]
    on_time: float
    fleet: tuple[Hire, ...]
    shifts: tuple[int, ...]
    appointments: tuple[int, ...] = ()
    restarts: tuple[int, ...] = ()
    days_off: tuple[str, ...] = ()
    any_weather: tuple[int, ...] = ()
