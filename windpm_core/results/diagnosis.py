"""Why no plan was found, as data."""

from collections.abc import Iterable

import attrs

from windpm_core.model.checking import Verdict
from windpm_core.model.farm import Farm
from windpm_core.wording import consecutive, span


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
    """`periods 20 to 22`, counted from 1, with their dates where the farm has them. None is left out."""
    numbers = {int(period) for period in periods}
    runs = consecutive(numbers)
    words = f"period{'' if len(numbers) == 1 else 's'} {', '.join(span(*run) for run in runs)}"
    if farm.dates is None:
        return words
    return f"{words} ({', '.join(span(farm.days(first)[0], farm.days(last)[1]) for first, last in runs)})"
