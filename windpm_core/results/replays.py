"""What a plan would have lost in past weather."""

import attrs

CAMPAIGN = "back to back"
"""The label of the replay that a result compares its plans with."""
LARGER_ERRORS = 1.5
"""The factor on the forecasts' errors in a backtest's second run."""


@attrs.frozen
class Spread:
    """A loss over the replayed years.

    Attributes:
        mean: The average.
        p50: Half of the years lose at most this.
        p90: Nine years in ten lose at most this.
    """

    mean: float
    p50: float
    p90: float


@attrs.frozen(kw_only=True)
class ReplayedYear:
    """One plan in one year's weather.

    Attributes:
        year: The year of the weather.
        energy_mwh: The energy lost.
        revenue: The revenue lost, in the farm's currency. None if the farm has no prices.
        finish: The last day of work, as an ISO date of the horizon. None if a job is unfinished.
        unfinished: How many jobs are not done when the horizon ends, begun or not.
        late_shifts: The shifts that are worked after their job's deadline, or never.
        wasted_trips: The shifts that were ordered, and that the weather did not allow.
    """

    year: int
    energy_mwh: float
    revenue: float | None
    finish: str | None
    unfinished: int
    late_shifts: int = 0
    wasted_trips: int = 0


@attrs.frozen(kw_only=True)
class DeadlineRisk:
    """How often one job misses its deadline.

    Attributes:
        turbine: The job's name. Without a jobs table, that is the name of its turbine.
        deadline: The last day allowed, as an ISO date.
        chance: The share of the years in which the job ends later, or never.
    """

    turbine: str
    deadline: str
    chance: float


@attrs.frozen(kw_only=True)
class Backtest:
    """Dispatchers side by side in the same years. A score is the energy lost, plus the penalty of the late shifts.

    Attributes:
        years: The years of the weather.
        by_dispatcher: By the dispatcher's name: the figures of each year.
        with_larger_errors: The same for those that read forecasts, with errors 1.5 times as large as they assume.
        penalty_mwh: What a late or undone shift adds to the score: the energy of a turbine's best day.
        bound_mwh: By year: a score that no dispatcher can beat, even with perfect foresight. Empty if the campaign is
            too large for it.
        notes: What was left out, and why.
    """

    years: tuple[int, ...]
    by_dispatcher: dict[str, tuple[ReplayedYear, ...]]
    with_larger_errors: dict[str, tuple[ReplayedYear, ...]]
    penalty_mwh: float
    bound_mwh: tuple[float, ...]
    notes: tuple[str, ...] = ()


@attrs.frozen(kw_only=True)
class Replay:
    """What one plan would have lost in each past year. It holds only types that JSON can store.

    Attributes:
        by_year: The figures of each year.
        energy_mwh: The energy lost.
        revenue: The revenue lost. None if the farm has no prices.
        currency: The unit of `revenue`.
        finish_p50: The ISO date by which the work is done in half of the years. None if it is unfinished in more.
        finish_p90: The same for nine years in ten.
        unfinished_chance: The share of the years that end with a job not done.
        deadlines: The risk of each job that has a deadline.
        overlap: The replayed years that were also planned on. They make the plan look better than it is.
        about: What the plan is, if its label does not say.
        notes: Warnings, in sentences. One of them names any overlap.
        dispatcher: The name of the dispatcher that chose each day's jobs. Empty in results that predate dispatchers.
        unenforced: The listed constraints that the simulator does not enforce. A note names them too.
        since: After a replan, the ISO date from which the work is replayed. Earlier losses are not counted.
        planning_revenue: The mean revenue lost if the same is replayed in the planning years. Only a solve gives it.
        backtest: This dispatcher beside others, if `windpm.replay` was asked to compare them.
    """

    by_year: tuple[ReplayedYear, ...]
    energy_mwh: Spread
    revenue: Spread | None
    currency: str = ""
    finish_p50: str | None
    finish_p90: str | None
    unfinished_chance: float
    deadlines: tuple[DeadlineRisk, ...] = ()
    overlap: tuple[int, ...] = ()
    about: str = ""
    notes: tuple[str, ...] = ()
    dispatcher: str = ""
    unenforced: tuple[str, ...] = ()
    since: str | None = None
    planning_revenue: float | None = None
    backtest: Backtest | None = attrs.field(default=None, metadata={"optional": True})

    @property
    def years(self) -> tuple[int, ...]:
        """The years that were replayed."""
        return tuple(each.year for each in self.by_year)
