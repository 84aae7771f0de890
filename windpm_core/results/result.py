"""What a solve found, as plain data that needs neither the inputs nor the plugins."""

from collections.abc import Sequence
from typing import Any, Literal, Self

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.errors import InputError
from windpm_core.model.checking import Verdict
from windpm_core.model.farm import Farm
from windpm_core.model.forms import AllowedStarts, Limit, Order, StartValue
from windpm_core.model.plans import Outage, plan_of
from windpm_core.results.bounds import Bound
from windpm_core.results.diagnosis import Diagnosis
from windpm_core.results.fronts import scaled
from windpm_core.results.replays import Replay

Status = Literal["feasible", "infeasible", "none-found"]
StopReason = Literal["finished", "time-limit", "interrupted"]


@attrs.frozen
class Measure:
    """An objective, as far as a reader of the result needs it."""

    name: str
    maximise: bool
    unit: str = ""
    money: bool = False


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Result:
    """A front of verified plans. Solutions are numbered from 1, the best in the first objective first."""

    status: Status
    """"infeasible" only when that is proven."""
    stop_reason: StopReason
    objectives: tuple[Measure, ...]
    front: Floats
    """By solution and objective, in natural sign."""
    starts: Ints
    """By solution and turbine, counted from 0."""
    farm: Farm
    """A stored result keeps the names, dates, currency, exponents, durations, power and demand."""
    forms: tuple[AllowedStarts | Limit | Order | StartValue, ...] = ()
    gaps: tuple[float | None, ...] = ()
    """By solution, where the optimizer says: how far from optimal it can be. 0 is a proof."""
    bound: Bound | None = None
    diagnosis: Diagnosis | None = None
    """Why there is no plan."""
    baseline: Verdict | None = None
    """The user's own plan, to compare with."""
    replays: dict[str, Replay] = attrs.field(factory=dict)
    """For a site: the highlighted plans and a plain campaign in past weather, by label."""
    notes: tuple[str, ...] = ()
    effort: dict[str, float] = attrs.field(factory=dict)
    manifest: dict[str, Any] = attrs.field(factory=dict)
    """Every plugin with all its parameters, and the attitude's exponents."""
    versions: dict[str, str] = attrs.field(factory=dict)
    inputs: dict[str, str] = attrs.field(factory=dict)
    """The SHA-256 of each input file."""

    def __repr__(self) -> str:
        return f"<Result: {self.status}, {len(self.front)} plans by {', '.join(m.name for m in self.objectives)}>"

    @property
    def points(self) -> Floats:
        """The front with smaller as better in every objective."""
        signs: Floats = np.array([-1.0 if measure.maximise else 1.0 for measure in self.objectives])
        return self.front * signs

    def plan(self, solution: int) -> list[Outage]:
        return plan_of(self.farm, self.starts[self._row(solution)])

    def values(self, solution: int) -> dict[str, float]:
        row = self.front[self._row(solution)].tolist()
        return {measure.name: value for measure, value in zip(self.objectives, row, strict=True)}

    def only(self, solution: int) -> Self:
        """This result with one plan, as solution 1."""
        row = self._row(solution)
        rows = slice(row, row + 1)
        return attrs.evolve(self, front=self.front[rows], starts=self.starts[rows], gaps=self.gaps[rows])

    def compromise(self, weights: Sequence[float] | None = None) -> int:
        """The solution of least weighted loss, each objective scaled to its range. Without weights, the knee."""
        self._row(1)
        loss = scaled(self.points, self.points)
        total = loss @ np.asarray(np.ones(len(self.objectives)) if weights is None else weights, dtype=float)
        # On a straight or hollow front the ends tie or win, though they are no compromise.
        if weights is None and total.min() >= 1 - 1e-9:
            total = loss.max(axis=1)
        return int(total.argmin()) + 1

    def highlights(self) -> dict[str, int]:
        """The solutions that a planner looks at first, by label: cheapest, compromise, most reliable."""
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
