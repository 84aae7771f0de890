"""What a plan would have lost in past weather."""

import attrs


@attrs.frozen
class Spread:
    """A loss over the years. Half of them lose at most `p50`, and nine in ten at most `p90`."""

    mean: float
    p50: float
    p90: float


@attrs.frozen(kw_only=True)
class ReplayedYear:
    year: int
    energy_mwh: float
    revenue: float | None
    """None where the farm has no prices."""
    finish: str | None
    """The last day of work, as an ISO date of the horizon; None if a job is unfinished."""
    unfinished: int
    """Jobs that are not done when the horizon ends, begun or not."""


@attrs.frozen(kw_only=True)
class DeadlineRisk:
    turbine: str
    deadline: str
    """The last day allowed, as an ISO date."""
    chance: float
    """The share of the years in which the job ends later, or never."""


@attrs.frozen(kw_only=True)
class Replay:
    """What one plan would have lost in each past year. It holds only what JSON can."""

    by_year: tuple[ReplayedYear, ...]
    energy_mwh: Spread
    revenue: Spread | None
    currency: str = ""
    finish_p50: str | None
    """The ISO date by which the work is done in half of the years; None if it is unfinished in more."""
    finish_p90: str | None
    """The same for nine years in ten."""
    unfinished_chance: float
    """The share of the years that end with a job not done."""
    deadlines: tuple[DeadlineRisk, ...] = ()
    overlap: tuple[int, ...] = ()
    """The replayed years that were also planned on. They flatter the plan."""
    about: str = ""
    """What the plan is, where its label does not say."""
    notes: tuple[str, ...] = ()
    """Warnings, in sentences; one of them names any overlap."""

    @property
    def years(self) -> tuple[int, ...]:
        return tuple(each.year for each in self.by_year)
