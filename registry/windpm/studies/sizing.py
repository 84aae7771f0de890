"""Comparing the variants of a study with a dispatcher: fleet cost against lost revenue, and the cheapest choice."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal, Self

import attrs
import numpy as np

from windpm.studies.fleets import varied
from windpm.studies.runs import StudyRun
from windpm.studies.summary import setting_cells
from windpm_core.results.fronts import best_rows
from windpm_core.results.replays import Spread
from windpm_core.wording import counted, year_ranges

Standing = Literal["front", "dominated", "short", "late", "undone", "unknown"]


@attrs.frozen(eq=False)
class Choice:
    """One variant, as the tables show it.

    Attributes:
        run: Its run.
        name: Its fleet and dates in words, with its label where those do not tell it apart.
        on_front: Whether no other variant has both a cheaper fleet and a smaller loss. Only those take part that meet
            `on_time` and finish in every year.
        is_cheapest: Whether it has the least total of those that meet `on_time`.
    """

    run: StudyRun
    name: str
    on_front: bool = False
    is_cheapest: bool = False

    @property
    def cost(self) -> float:
        """The fleet's cost."""
        return self.run.fleet.cost if self.run.fleet else 0.0

    @property
    def loss(self) -> Spread | None:
        """The lost revenue, or None without a replay."""
        return self.run.replay.revenue if self.run.replay else None

    @property
    def total(self) -> float:
        """The fleet's cost plus the mean lost revenue."""
        return self.cost + (self.loss.mean if self.loss else 0.0)

    @property
    def unfinished(self) -> float:
        """The share of the years that end with work undone."""
        return self.run.replay.unfinished_chance if self.run.replay else 0.0

    @property
    def deadline_risk(self) -> float | None:
        """The share of the years in which the job most at risk is late, or None if no job has a deadline."""
        return max((risk.chance for risk in self.run.replay.deadlines), default=None) if self.run.replay else None

    @property
    def risk(self) -> float:
        """The greater of the two risks."""
        return max(self.unfinished, self.deadline_risk or 0.0)

    @property
    def meets_on_time(self) -> bool:
        """Whether it was replayed, and neither risk is greater than `on_time` allows."""
        return bool(self.loss and self.run.fleet and self.risk <= 1 - self.run.fleet.on_time + 1e-9)

    @property
    def standing(self) -> Standing:
        """Where it stands to the front, or why it takes no part. "short" meets `on_time` with work undone."""
        if not self.loss:
            return "unknown"
        if not self.meets_on_time:
            return "undone" if self.unfinished else "late"
        return "front" if self.on_front else "short" if self.unfinished else "dominated"

    @property
    def undone(self) -> str:
        """A clause on the work that it leaves undone. Empty if there is none."""
        if not (self.run.replay and self.unfinished):
            return ""
        years = self.run.replay.by_year
        worst = counted(max(year.unfinished for year in years), "job")
        count = sum(year.unfinished > 0 for year in years)
        return f"leaves up to {worst} undone in {count} of {counted(len(years), 'year')}"

    @property
    def cause(self) -> str:
        """Why it was not replayed. Of several faults, all but the first are only counted."""
        first, *others = self.run.message.splitlines() or [""]
        return first + f" (and {len(others)} more in summary.csv)" * bool(others)

    @property
    def cells(self) -> list[str]:
        """The fleet's cost, the mean loss, its P90, the total, the two risks, and whether it meets `on_time`."""
        cost = f"{self.cost:,.0f}" if self.run.fleet else ""
        if not self.loss:
            return [cost, "", "", "", "", "", "no" if self.run.status == "infeasible" else ""]
        money = [f"{'>' * bool(self.unfinished)}{value:,.0f}" for value in (self.loss.mean, self.loss.p90, self.total)]
        deadline = "-" if self.deadline_risk is None else f"{self.deadline_risk:.0%}"
        return [cost, *money, f"{self.unfinished:.0%}", deadline, "yes" if self.meets_on_time else "no"]

    @property
    def mark(self) -> str:
        """A word or two on its standing, or its status if it was not replayed."""
        marks = ["cheapest"] * self.is_cheapest + ["on the front"] * self.on_front
        return ", ".join(marks) if self.loss else self.run.status


@attrs.frozen
class Comparison:
    """The variants side by side.

    Attributes:
        choices: The variants, in the study's order.
        shared: A sentence on the resources that are the same in all variants, and so are left out of their names.
    """

    choices: tuple[Choice, ...]
    shared: str

    @classmethod
    def of(cls, runs: Sequence[StudyRun]) -> Self:
        """Name the runs' fleets, and find the front and the cheapest choice."""
        changing = varied([(run.fleet, run.settings) for run in runs]) or None
        words = [run.fleet.words(changing) if run.fleet else "" for run in runs]
        uses = Counter(words)
        choices = [Choice(run, _name(run, own, uses[own] > 1)) for run, own in zip(runs, words, strict=True)]
        in_time = [each for each in choices if each.meets_on_time]
        cheapest = min(in_time, key=lambda each: each.total, default=None)
        points = {each: (each.cost, each.loss.mean) for each in in_time if each.loss and not each.unfinished}
        values = list(points.values())
        front = {values[row] for row in best_rows(np.array(values))}
        marked = (
            attrs.evolve(each, on_front=points.get(each) in front, is_cheapest=each is cheapest) for each in choices
        )
        fleet = next((run.fleet for run in runs if run.fleet), None)
        same = fleet and changing and fleet.words({hire.resource for hire in fleet.hires} - {*changing})
        return cls(tuple(marked), f"The fleet of every variant also has {same}." if same else "")

    @property
    def ranked(self) -> list[Choice]:
        """Those that meet `on_time` by their totals, then the others by their risk, then those without a replay."""
        return sorted(
            self.choices,
            key=lambda each: (not each.loss, 0 if each.meets_on_time else each.risk, _late(each), each.total),
        )

    @property
    def cheapest(self) -> Choice | None:
        """The variant of least total that meets `on_time`."""
        return next((each for each in self.choices if each.is_cheapest), None)

    @property
    def unit(self) -> str:
        """The currency with a space before it, or nothing."""
        currencies = dict.fromkeys(each.run.fleet.currency for each in self.choices if each.run.fleet)
        return f" {' or '.join(currencies)}".rstrip()

    @property
    def conclusion(self) -> str:
        """Which variant to hire and when, or that none will do."""
        chances = {each.run.fleet.on_time for each in self.choices if each.run.fleet}
        on_time = f"on_time ({100 * min(chances):g}%)" if len(chances) == 1 else "on_time"
        open_runs = sum(each.run.status in ("failed", "not-run") for each in self.choices)
        if open_runs == len(self.choices):
            return "No variant has been replayed."
        so_far = f" This leaves out {counted(open_runs, 'variant')} that failed or did not run." * bool(open_runs)
        if not (best := self.cheapest):
            nearest = self.ranked[0]
            closest = f" The nearest is {nearest.name}, which is late or unfinished in {nearest.risk:.0%} of the years."
            closest = closest if nearest.loss and nearest.risk < 1 else ""
            return f"No variant meets {on_time}.{closest} Try a larger fleet or a longer hire.{so_far}"
        said = (
            f"The cheapest choice that meets {on_time} is {best.name}: {best.total:,.0f}{self.unit} in total, of which "
            f"{best.cost:,.0f} is for the fleet and {best.total - best.cost:,.0f} is lost revenue."
        )
        if best.undone:
            said += f" It {best.undone}, and the total does not count that work."
            if sure := next((each for each in self.ranked if each.on_front), None):
                said += f" The cheapest that always finishes is {sure.name}, at {sure.total:,.0f}."
        return said + so_far

    @property
    def basis(self) -> str:
        """On which years and dispatchers the figures rest."""
        replays = [each.run.replay for each in self.choices if each.run.replay]
        if not replays:
            return ""
        spans = dict.fromkeys(f"{counted(len(each.years), 'year')} ({year_ranges(each.years)})" for each in replays)
        names = list(dict.fromkeys(each.dispatcher for each in replays))
        seen = "" if any(each.overlap for each in replays) else ", kept back from planning"
        said = f"This rests on the weather of {' or '.join(spans)}{seen}, under the dispatcher {' or '.join(names)}."
        if any(each.run.reads_forecasts for each in self.choices):
            said += " The forecasts are simulated, by adding errors to the real weather."
        return said

    @property
    def legend(self) -> str:
        """How to read the table."""
        said = (
            f"Amounts are{f' in{self.unit},' if self.unit else ''} for one season. Lost revenue is the mean of the "
            "years, and the total adds the fleet's cost to it. Nine years in ten lose no more than P90. The risks are "
            "the shares of the years with work unfinished, and with the worst deadline missed."
        )
        if any(each.unfinished for each in self.choices):
            said += " A figure after > is too low, because work that is never done loses nothing."
        return said

    def summary_rows(self) -> list[dict[str, Any]]:
        """Return the rows of summary.csv. Every row has every column."""
        rows = []
        for each, settings in zip(self.choices, setting_cells([each.run for each in self.choices]), strict=True):
            run, loss = each.run, each.loss
            row: dict[str, Any] = {"run": run.folder.name, "variant": run.variant} | settings | {"status": run.status}
            row |= {"fleet": run.fleet and run.fleet.words(), "fleet_cost": run.fleet and each.cost}
            row |= {"lost_revenue_mean": loss and loss.mean, "lost_revenue_p90": loss and loss.p90}
            row |= {"total": loss and each.total, "currency": run.fleet and run.fleet.currency}
            row |= {"unfinished_risk": loss and each.unfinished, "deadline_risk": each.deadline_risk}
            row |= {"meets_on_time": each.meets_on_time if loss or run.status == "infeasible" else None}
            row |= {"on_front": each.on_front, "cheapest": each.is_cheapest}
            row |= {"years": run.replay and len(run.replay.years), "simulated_forecasts": loss and run.reads_forecasts}
            undone = each.undone and f"{each.undone}, so its loss and its total are too low"
            rows.append(row | {"seconds": run.seconds, "message": "; ".join(run.message.splitlines()) or undone})
        return rows


def replay_notes(runs: Sequence[StudyRun]) -> list[str]:
    """Return the replays' warnings, each once. Those on unfinished work are left to the variants' rows."""
    notes = (note for run in runs if run.replay for note in run.replay.notes)
    return list(dict.fromkeys(note for note in notes if not note.startswith("work is left unfinished")))


def _name(run: StudyRun, words: str, is_ambiguous: bool) -> str:
    """Return a fleet's words, with the variant's label if the user has named it or the words fit another too."""
    is_named = "=" not in run.variant.split(", ")[0] and run.variant != "base"
    return f"{words} [{run.variant}]" if words and (is_named or is_ambiguous) else words or run.variant


def _late(choice: Choice) -> int:
    """The shifts that are late or undone in all years, if that is why a variant fails."""
    replay = choice.run.replay
    return sum(year.late_shifts for year in replay.by_year) if replay and not choice.meets_on_time else 0
