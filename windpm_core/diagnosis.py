"""Why no plan was found, as data."""

from collections.abc import Iterable

import attrs

from windpm_core.checking import Verdict
from windpm_core.farm import Farm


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
    firsts, lasts = ([period for period in sorted(numbers) if period + step not in numbers] for step in (-1, 1))
    words = f"period{'' if len(numbers) == 1 else 's'} {_spans(firsts, lasts)}"
    if farm.dates is None:
        return words
    return f"{words} ({_spans([farm.days(t)[0] for t in firsts], [farm.days(t)[1] for t in lasts])})"


def _spans(firsts: Iterable[object], lasts: Iterable[object]) -> str:
    return ", ".join(str(a) if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True))
