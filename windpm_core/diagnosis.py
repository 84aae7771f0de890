"""Why no plan was found, as data."""

from collections.abc import Iterable

import attrs

from windpm_core.checking import Verdict
from windpm_core.farm import Farm
from windpm_core.wording import listed, period_ranges


@attrs.frozen
class Cure:
    """One part of a relaxation under which a plan exists."""

    plugin: str
    message: str
    amount: float
    resource: str = ""
    periods: tuple[int, ...] = ()
    turbines: tuple[str, ...] = ()


@attrs.frozen
class Diagnosis:
    proven: bool
    """Whether it is certain that no plan exists."""
    findings: tuple[str, ...] = ()
    """What is in the way, in sentences."""
    conflict: tuple[str, ...] = ()
    """A small set of plugins that cannot all be kept."""
    cures: tuple[Cure, ...] = ()
    """Applied together, these make room for a plan."""
    nearest: Verdict | None = None
    """The plan that breaks the rules least."""


def when(farm: Farm, periods: Iterable[int]) -> str:
    """`periods 20 to 22`, counted from 1, with their dates where the farm has them."""
    numbers = {int(period) for period in periods}
    if farm.dates is None:
        return period_ranges(numbers)
    firsts = [farm.days(period)[0] for period in sorted(numbers) if period - 1 not in numbers]
    lasts = [farm.days(period)[1] for period in sorted(numbers) if period + 1 not in numbers]
    spans = [str(first) if first == last else f"{first} to {last}" for first, last in zip(firsts, lasts, strict=True)]
    return f"{period_ranges(numbers)} ({listed(spans)})"
