"""What a solve found, as plain data that needs neither the inputs nor the plugins."""

from collections.abc import Sequence
from typing import Any, Literal, Self

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.errors import InputError
from windpm_core.model.checking import Verdict
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Limit, Order, StartValue, Total
from windpm_core.model.plans import Outage, plan_of
from windpm_core.results.bounds import Bound
from windpm_core.results.diagnosis import Diagnosis
from windpm_core.results.fronts import scaled
from windpm_core.results.replays import Backtest, Replay
from windpm_core.results.sites import SiteFacts

KeptForm = AllowedStarts | Limit | Total | Order | StartValue
"""The forms that a result keeps. A curve is code, and so is not among them."""
Status = Literal["feasible", "infeasible", "none-found"]
StopReason = Literal["finished", "time-limit", "interrupted"]


@attrs.frozen
class Measure:
    """What a reader of the result needs to know about an objective.

    Attributes:
        name: The objective's name.
        maximise: True if larger values are better.
        unit: The unit of its values.
        money: True if that unit is the farm's currency.
    """

    name: str
    maximise: bool
    unit: str = ""
    money: bool = False


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Result:
    """A front of verified plans. Solutions are numbered from 1, the best in the first objective first.

    Args:
        status: "feasible"; "infeasible" if it is proven that no plan exists; or else "none-found".
        stop_reason: Why the search ended: "finished", "time-limit" or "interrupted".
        objectives: The name, direction and unit of each objective.
        front: Shape (solutions, objectives), each objective in its own unit and sign.
        starts: Shape (solutions, jobs), counted from 0.
        worked: The finished pieces of paused jobs, which a replan keeps in every plan. For such a job, `starts` and
            the farm's durations describe only the remainder. The front's values include the pieces.
        undated: The jobs that a replan took as done without knowing when. No plan lists them, the front's values leave
            them out, and their `starts` mean nothing.
        farm: The farm. Of its matrices, a stored result keeps only the durations and the power.
        forms: The forms of the constraints and of the linear objectives, which the report draws.
        gaps: By solution: the optimality gap as a share of its value, or None. Empty if the optimizer states no gaps.
        bound: What no plan can beat, if that was asked for.
        diagnosis: Why there is no plan, if there is none.
        baseline: The score of the user's own plan, if one was given.
        replays: For a site: the highlighted plans and a back-to-back campaign in past weather, by label.
        backtest: For a site with jobs: the dispatchers that need no plan, and the bound, in the years kept back.
        site: For a site: its name and its fleet.
        notes: Warnings and remarks for the user.
        effort: Counts of the search's work by name, and its time under "seconds".
        manifest: Every plugin with all its parameters, and the attitude's exponents.
        versions: The versions of windpm, Python and the libraries used.
        inputs: The SHA-256 of each input file, by name.
        farm_id: A hash that tells the farm from others, for the UIDs of exported events.
    """

    status: Status
    stop_reason: StopReason
    objectives: tuple[Measure, ...]
    front: Floats
    starts: Ints
    worked: tuple[Outage, ...] = ()
    undated: tuple[str, ...] = ()
    farm: Farm
    forms: tuple[KeptForm, ...] = ()
    gaps: tuple[float | None, ...] = ()
    bound: Bound | None = None
    diagnosis: Diagnosis | None = None
    baseline: Verdict | None = None
    replays: dict[str, Replay] = attrs.field(factory=dict)
    backtest: Backtest | None = None
    site: SiteFacts | None = None
    notes: tuple[str, ...] = ()
    effort: dict[str, float] = attrs.field(factory=dict)
    manifest: dict[str, Any] = attrs.field(factory=dict)
    versions: dict[str, str] = attrs.field(factory=dict)
    inputs: dict[str, str] = attrs.field(factory=dict)
    farm_id: str = ""

    def __repr__(self) -> str:
        return f"<Result: {self.status}, {len(self.front)} plans by {', '.join(m.name for m in self.objectives)}>"

    @property
    def points(self) -> Floats:
        """The front with maximised objectives negated, so that smaller is better in every column."""
        signs: Floats = np.array([-1.0 if measure.maximise else 1.0 for measure in self.objectives])
        return self.front * signs

    def plan(self, solution: int) -> list[Outage]:
        """One solution's outages, by job and with periods counted from 1. A paused job has several, earliest first.

        Args:
            solution: Its number, from 1.
        """
        last, undated = plan_of(self.farm, self.starts[self._row(solution)]), set(self.undated)
        outages = [*self.worked, *(outage for outage in last if outage.job not in undated)]
        return sorted(outages, key=lambda outage: (self.farm.job_index(outage.job), outage.start))

    def values(self, solution: int) -> dict[str, float]:
        """One solution's value in each objective, by name.

        Args:
            solution: Its number, from 1.
        """
        row = self.front[self._row(solution)].tolist()
        return {measure.name: value for measure, value in zip(self.objectives, row, strict=True)}

    def only(self, solution: int) -> Self:
        """A copy of this result that holds one plan, as solution 1.

        Args:
            solution: The number of the plan to keep, from 1.
        """
        row = self._row(solution)
        rows = slice(row, row + 1)
        # The bound's statements are about the highlights of the whole front.
        bound = self.bound and attrs.evolve(self.bound, gaps=self.bound.gaps[rows], statements={})
        return attrs.evolve(self, front=self.front[rows], starts=self.starts[rows], gaps=self.gaps[rows], bound=bound)

    def compromise(self, weights: Sequence[float] | None = None) -> int:
        """The number of the solution with the least weighted sum, each objective scaled from 0 (best) to 1 (worst).

        Args:
            weights: Shape (objectives,). Without weights, the answer is the knee of the front.
        """
        self._row(1)
        loss = scaled(self.points, self.points)
        total = loss @ np.asarray(np.ones(len(self.objectives)) if weights is None else weights, dtype=float)
        # On a straight or non-convex front an end would win, so take the least Chebyshev distance instead.
        if weights is None and total.min() >= 1 - 1e-9:
            total = loss.max(axis=1)
        return int(total.argmin()) + 1

    def highlights(self) -> dict[str, int]:
        """The numbers of the solutions to look at first, by label, such as "cheapest" and "compromise"."""
        if not len(self.front):
            return {}
        if len(self.objectives) == 1:
            return {"best": 1}
        points = self.points
        ends = {
            _superlative(measure): int(np.lexsort((*points.T, points[:, column]))[0]) + 1
            for column, measure in sorted(enumerate(self.objectives), key=lambda pair: pair[1].name != "cost")
        }
        first, *rest = ends.items()
        return dict([first, ("compromise", self.compromise()), *rest])

    def _row(self, solution: int) -> int:
        if not len(self.front):
            raise InputError(f"the result holds no plan: its status is '{self.status}'")
        if not isinstance(solution, int | np.integer):
            raise InputError(f"expected a solution's number, such as one of highlights(), found {solution!r}")
        if not 1 <= solution <= len(self.front):
            raise InputError(f"there is no solution {solution}: the result has solutions 1 to {len(self.front)}")
        return solution - 1


def _superlative(measure: Measure) -> str:
    plain = {"cost": "cheapest", "reliability": "most reliable", "changes": "fewest changes"}
    return plain.get(measure.name, f"{'most' if measure.maximise else 'least'} {measure.name}")
