"""The objectives as costs on a model's columns: exact for start values, and never too high for period curves."""

from functools import partial

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp.envelope import Envelope
from windpm_core.engines.milp.floor import NOISE
from windpm_core.engines.milp.levels import Levels
from windpm_core.engines.milp.model import Model
from windpm_core.engines.milp.program import joined
from windpm_core.model.evaluation import Goal
from windpm_core.model.forms import Use
from windpm_core.model.plans import Schedules
from windpm_core.model.problem import Problem

_FIRST_SPLITS = 2
_FIRST_SLACK = 0.02


class Objectives:
    """They are measured in *points*: smaller is better, and one choice of start or level moves them by at most 1."""

    def __init__(self, problem: Problem, model: Model) -> None:
        self._problem = problem
        levels = Levels(problem, model) if any(goal.curves for goal in problem.goals) else None
        self._power = problem.farm.matrix("power_mw") if levels else np.zeros(problem.farm.shape)
        self.unsure: set[str] = set()
        """The objectives with a curve that is only known from samples, so that no bound on them holds."""
        self.envelopes: list[Envelope] = []
        self._tables: list[Floats] = []
        self._origins, self.units = np.array([self._add(j, levels) for j in range(len(problem.goals))]).T
        for envelope in self.envelopes * _FIRST_SPLITS:
            envelope.split_where_loosest(_FIRST_SLACK)
        self.curved_periods = np.isin(np.arange(problem.farm.periods), [each.period for each in self.envelopes])

    def points(self, values: Floats) -> Floats:
        return np.asarray((values * self._problem.signs - self._origins) / self.units)

    def values(self, points: Floats) -> Floats:
        return np.asarray((points * self.units + self._origins) * self._problem.signs)

    def add_to(self, model: Model, *, split: bool, around: Floats | None = None) -> Floats:
        """Give the model its curves. Returns the costs, by objective and column.

        With `around`, a power lost by period, the curves give way to their slopes there: a guide, and no bound.
        """
        farm, tables, envelopes = self._problem.farm, self._tables, self.envelopes
        if around is not None:
            slopes, steps = np.zeros((len(tables), farm.periods)), self._power.mean(axis=0)
            for each in envelopes:
                slopes[each.goal, each.period] += each.slope(around[each.period], steps[each.period])
            tables = [table + self._summed(self._power * slope) for table, slope in zip(tables, slopes, strict=True)]
            envelopes = []
        if not envelopes:
            return np.array([model.padded(table[model.open]) for table in tables])
        pieces = [(k, piece) for k, envelope in enumerate(envelopes) for piece in envelope.pieces(split=split)]
        owner = np.array([k for k, _ in pieces])
        piece = np.repeat(np.arange(len(pieces)), [corners.shape[1] for _, corners in pieces])
        level, value = np.concatenate([corners for _, corners in pieces], axis=1)
        mix = model.add_choices(len(envelopes), owner[piece])

        # Each envelope mixes its corners so that they come to the power lost in its period.
        lost = model.use(Use(while_active=self._power))
        goal, period = np.array([(envelope.goal, envelope.period) for envelope in envelopes]).T
        parts = [joined((owner[piece], mix, -level))]
        repeat = np.array([np.count_nonzero(period[:k] == t) for k, t in enumerate(period)])
        for turn in range(repeat.max() + 1):
            row = np.full(model.farm.periods, -1)
            row[period[repeat == turn]] = np.flatnonzero(repeat == turn)
            own = row[lost.row] >= 0
            parts.append(joined((row[lost.row[own]], lost.column[own], lost.value[own])))
        model.add_rows(joined(*parts), np.zeros(len(period)), equal=True)

        # And it takes all of them from one piece.
        later = np.flatnonzero(np.diff(owner) == 0) + 1
        chosen, own = model.add_columns(len(later), whole=True), np.isin(piece, later)
        entries = joined((np.searchsorted(later, piece[own]), mix[own], 1), (np.arange(len(later)), chosen, -1))
        model.add_rows(entries, np.zeros(len(later)), equal=True)

        costs = np.array([model.padded(table[model.open]) for table in tables])
        costs[goal[owner[piece]], mix] = value
        return costs

    def tighten(self, schedule: Ints, *, split: bool) -> None:
        """Draw the envelopes up to the curves at what this schedule loses."""
        lost = (self._power * self.down(schedule)).sum(axis=0)
        for envelope in self.envelopes:
            envelope.tighten(lost[envelope.period], split=split)

    def affordable(self, ceilings: Floats) -> Bools:
        """By turbine and start: it does not pass a ceiling all by itself."""
        alone = np.array(self._tables) <= ceilings[:, None, None] + NOISE
        return np.asarray(self._problem.allowed & alone.all(axis=0))

    def down(self, schedule: Ints) -> Bools:
        """By turbine and period."""
        return np.asarray(Schedules.of(self._problem.farm, schedule).active[0])

    def lost(self, taken: Floats) -> Floats:
        """The power lost by period, where a part of each turbine and start is taken."""
        farm, (turbine, start) = self._problem.farm, taken.nonzero()
        down = np.pad(taken, ((0, 0), (0, 1)))
        np.subtract.at(down, (turbine, farm.ends[turbine, start]), taken[turbine, start])
        return np.asarray((down.cumsum(axis=1)[:, :-1] * self._power).sum(axis=0))

    def marginal(self, lost: Floats) -> Floats:
        """By objective, turbine and start: what that one outage adds, in points, where this much is lost already."""
        tables = [
            goal.by_start(self._problem.farm) + self._summed(goal.curve(lost + self._power) - goal.curve(lost))
            for goal in self._problem.goals
        ]
        return np.asarray(np.array(tables) * (self._problem.signs / self.units)[:, None, None])

    def _summed(self, while_active: Floats) -> Floats:
        return Use(while_active=while_active).by_start(self._problem.farm)

    def _add(self, j: int, levels: Levels | None) -> tuple[float, float]:
        """Take in one objective. Returns the signed value at 0 points, and the size of a point."""
        farm, allowed = self._problem.farm, self._problem.allowed
        goal, sign = self._problem.goals[j], self._problem.signs[j]
        table, origin, slopes, curved = sign * goal.by_start(farm), 0.0, np.zeros(farm.periods), []
        for form in goal.curves:
            assert levels is not None
            signed = partial(_signed_curve, attrs.evolve(goal, curves=(form,)), sign)
            for t, (x, y, sure) in enumerate(levels.points(form, signed)):
                self.unsure |= set() if sure else {goal.name}
                slope = (y[-1] - y[0]) / (x[-1] - x[0]) if len(x) > 1 else 0.0
                if np.ptp(rest := y - slope * x) <= 1e-10 * np.ptp(y) + 1e-15 * np.abs(y).max():
                    slopes[t] += slope
                    origin += rest.min()
                else:
                    curved.append((t, x, y - y.min()))
                    origin += y.min()
        table += self._summed(self._power * slopes)
        least = np.where(allowed, table, np.inf).min(axis=1, keepdims=True)
        table, origin = np.where(allowed, table - least, 0.0), origin + least.sum()
        # The last term keeps rounding errors small where an objective hardly varies.
        unit = max(table.max(), *(y.max() for _, _, y in curved), 1e-5 * abs(origin)) or 1.0
        self._tables.append(table / unit)
        self.envelopes += [Envelope(j, t, x, y / unit) for t, x, y in curved]
        return origin, unit


def _signed_curve(goal: Goal, sign: float, lost: Floats) -> Floats:
    return sign * goal.curve(lost)


def add_ceilings(model: Model, costs: Floats, ceilings: Floats) -> Ints:
    """A row for each objective."""
    row, column = costs.nonzero()
    return model.add_rows(joined((row, column, costs[row, column])), ceilings, rescale=False)
