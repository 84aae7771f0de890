"""A plan as the stops of its turbines. scripts/stops.js does the same in the report."""

import attrs

from windpm_core import Farm, Outage, Plan
from windpm_core.model.plans import by_turbine
from windpm_core.wording import counted, figure


@attrs.define
class Stop:
    """A time in which a turbine is down, for one outage or for several that overlap. Periods count from 1.

    Args:
        turbine: The turbine's position.
        start: The first period.
        end: The last period.
        lanes: The outages, in lists within which none overlap.
    """

    turbine: int
    start: int
    end: int
    lanes: list[list[Outage]] = attrs.field(factory=list)

    @property
    def outages(self) -> list[Outage]:
        """The outages of all lanes."""
        return [outage for lane in self.lanes for outage in lane]

    def add(self, outage: Outage) -> None:
        """Put an outage in the first lane that is free. It must not start before any that is already there."""
        if not (free := [lane for lane in self.lanes if lane[-1].end < outage.start]):
            self.lanes += (free := [[]])
        free[0].append(outage)
        self.end = max(self.end, outage.end)


def stops_of(farm: Farm, plan: Plan) -> list[Stop]:
    """Return the stops of all turbines."""
    stops: list[Stop] = []
    for turbine, outages in enumerate(by_turbine(farm, plan).values()):
        for number, outage in enumerate(outages):
            if not number or stops[-1].end < outage.start:
                stops.append(Stop(turbine, outage.start, outage.end))
            stops[-1].add(outage)
    return stops


def saving(stops: list[Stop], unit: str = "period") -> str:
    """Say what the shared stops save, against doing each job in a stop of its own. `unit` names a period."""
    if not (shared := [stop for stop in stops if len(stop.lanes) > 1]):
        return "No two jobs share a stop."
    outages = [outage for stop in shared for outage in stop.outages]
    apart, together = (sum(each.end - each.start + 1 for each in some) for some in (outages, shared))
    return (
        f"Jobs share {figure(len(shared))} of the {counted(len(stops), 'turbine stop')}. That saves "
        f"{counted(len(outages) - len(shared), 'stop')} and {counted(apart - together, f'turbine-{unit}')} of downtime."
    )
