"""What the commands and the report say about a backtest, so that all quote a gain in the same way."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from windpm_core.results.replays import LARGER_ERRORS, Backtest, ReplayedYear
from windpm_core.wording import counted, year_ranges


class Column(NamedTuple):
    """One way of dispatching in a backtest's table.

    Attributes:
        label: Its heading.
        by_year: The figures of each year.
        score_mwh: The mean energy lost, plus the penalty of the late shifts.
    """

    label: str
    by_year: Sequence[ReplayedYear]
    score_mwh: float

    def mean(self, field: str) -> float:
        """The mean of a field of `ReplayedYear`."""
        return fmean(getattr(year, field) for year in self.by_year)


def columns(backtest: Backtest, *plans: tuple[str, Sequence[ReplayedYear]]) -> list[Column]:
    """The columns of a backtest, after those of some plans' replays, which are cut down to its years."""
    runs = [(label, [year for year in by_year if year.year in backtest.years]) for label, by_year in plans]
    for name, by_year in backtest.by_dispatcher.items():
        runs.append((name, list(by_year)))
        if name in backtest.with_larger_errors:
            runs.append((f"{name}, errors x{LARGER_ERRORS:g}", list(backtest.with_larger_errors[name])))
    return [
        Column(label, run, fmean(year.energy_mwh + backtest.penalty_mwh * year.late_shifts for year in run))
        for label, run in runs
    ]


class Gain(NamedTuple):
    """What a dispatcher that reads simulated forecasts saves, against another way of working in the same years.

    Attributes:
        energy_mwh: Its own mean loss.
        share: The share of the other's loss that it saves. None if the other loses nothing.
        share_with_larger_errors: The same with the larger errors.
        late_shifts: Its own in all years, those with the larger errors, and the other's.
        years: The number of years.
    """

    energy_mwh: float
    share: float | None
    share_with_larger_errors: float | None
    late_shifts: tuple[int, int, int]
    years: int

    def clause(self, other: str) -> str:
        """The gain in words, to follow the dispatcher as their subject."""
        said = f"would lose about {self.energy_mwh:,.0f} MWh"
        if self.share is None or self.share_with_larger_errors is None:
            said += f" with simulated forecasts, where {other} loses nothing"
        else:
            said += f", {_less(self.share)} than {other}, with simulated forecasts"
            said += f"; {_less(self.share_with_larger_errors)} with errors {LARGER_ERRORS:g} times as large"
        # Work that is never done loses nothing, so a gain may be bought with it.
        own, with_larger, others = self.late_shifts
        if max(own, with_larger) > others:
            said += f". It leaves {counted(own, 'shift')} late or undone in {counted(self.years, 'year')}"
            said += f" ({with_larger:,} with those errors), against {others:,}"
        return said


def gain(backtest: Backtest, name: str, other: Sequence[ReplayedYear]) -> Gain:
    """Compare a dispatcher that reads forecasts with a replay of at least the same years."""
    other = [year for year in other if year.year in backtest.years]
    runs = backtest.by_dispatcher[name], backtest.with_larger_errors[name], other
    own, larger, base = (fmean(year.energy_mwh for year in run) for run in runs)
    late = [sum(year.late_shifts for year in run) for run in runs]
    shares = (1 - own / base, 1 - larger / base) if base > 0 else (None, None)
    return Gain(own, shares[0], shares[1], (late[0], late[1], late[2]), len(other))


def daily_gain(backtest: Backtest, plan: Sequence[ReplayedYear], called: str) -> str:
    """Compare a solve's backtest with the replay of a plan, in a sentence."""
    clause = gain(backtest, next(iter(backtest.with_larger_errors)), plan).clause(called)
    if len(plan) == len(backtest.years):
        return f"Dispatching each morning from a forecast {clause}."
    return f"In the weather of {year_ranges(backtest.years)}, dispatching each morning from a forecast {clause}."


def _less(share: float) -> str:
    return f"{abs(share):.0%} {'less' if share >= 0 else 'more'}"


def legend(backtest: Backtest, *also_blind: str) -> list[str]:
    """Sentences on how to read the table. `also_blind` names further dispatchers that read no forecast."""
    said = [f"The score adds {backtest.penalty_mwh:,.0f} MWh, a turbine's best day, for each late or undone shift."]
    if backtest.bound_mwh:
        said.append("No dispatcher can score less than the bound, even with perfect foresight.")
    if blind := [*also_blind, *(name for name in backtest.by_dispatcher if name not in backtest.with_larger_errors)]:
        verb, own = ("sails", "its") if len(blind) == 1 else ("sail", "their")
        said.append(f"{' and '.join(blind)} {verb} in any forecast, so {own} wasted trips include foreseeable storms.")
    if backtest.with_larger_errors:
        said.append(
            "The forecasts are simulated: the real weather, with errors of the size that a weather model makes."
        )
    return said
