"""Why no plan was found, as data."""

import attrs

from windpm_core.checking import Verdict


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
