"""Why no plan was found, as data."""

from collections.abc import Iterable

import attrs

from windpm_core.model.checking import Verdict
from windpm_core.model.farm import Farm
from windpm_core.model.naming import Edge
from windpm_core.wording import consecutive, span


@attrs.frozen
class Relaxation:
    """One change to a rule. Together, the relaxations of a diagnosis make its nearest plan feasible.

    Attributes:
        plugin: The name of the constraint to change, or "horizon" if the horizon is too short.
        message: The change in words, such as "2 more vessels in periods 20 to 22".
        amount: The size of the change. For a limit or a total, it is how much to raise the ceiling or lower the floor,
            in the unit of `resource` and rounded up. For a dropped order, it is 1. Otherwise it is a number of periods:
            those to open, those to add to the horizon, or those by which a lag, a start or an end must move.
        resource: What the limit counts, such as "vessels". It is empty for other rules.
        periods: The periods to raise the ceiling in, to open, or to allow a start or an end in, counted from 1.
        turbines: The names of the jobs concerned. For an order, they are its pair. It is empty for a limit.
    """

    plugin: str
    message: str
    amount: float
    resource: str = ""
    periods: tuple[int, ...] = ()
    turbines: tuple[str, ...] = ()


@attrs.frozen
class Diagnosis:
    """Why no feasible plan was found, and what would allow one.

    Attributes:
        proven: Whether it is certain that no feasible plan exists. If False, there may be one that was not found.
        findings: The causes, in sentences, and any other rules that could be changed instead of those in `cures`.
        conflict: The names of constraints that cannot all be kept, where "replan" stands for the fixed past. The set
            is usually minimal, but there may be other conflicts too. It is empty if nothing is proven, or if the
            horizon is too short.
        cures: The changes to apply together so that a plan exists. None is offered for a black-box rule.
        nearest: The plan found that breaks the rules least, with its breaches. It is None if the horizon is too short.
    """

    proven: bool
    findings: tuple[str, ...] = ()
    conflict: tuple[str, ...] = ()
    cures: tuple[Relaxation, ...] = ()
    nearest: Verdict | None = None


def when(farm: Farm, periods: Iterable[int]) -> str:
    """Periods counted from 1, in words such as "periods 20 to 22", with any dates. A long list is never cut short."""
    periods = list(periods)
    return farm.naming.when(periods, most=len(periods)) + _dates_in_brackets(farm, periods)


def during(farm: Farm, periods: Iterable[int], edge: Edge | None = None) -> str:
    """`when`, after its preposition, as in `Naming.during`."""
    periods = list(periods)
    return farm.naming.during(periods, edge, most=len(periods)) + _dates_in_brackets(farm, periods)


def _dates_in_brackets(farm: Farm, periods: list[int]) -> str:
    if farm.dates is None or farm.by_date:
        return ""
    return f" ({', '.join(span(farm.days(first)[0], farm.days(last)[1]) for first, last in consecutive(periods))})"
