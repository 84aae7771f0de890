"""The objectives as linear costs on a model's columns.

Start values and linear curves are exact. Any other curve is replaced by its `Envelope`, which is never too high.
"""

from collections.abc import Sequence
from functools import partial

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp.dual_bound import TOLERANCE
from windpm_core.engines.milp.envelope import Envelope
from windpm_core.engines.milp.levels import Levels
from windpm_core.engines.milp.model import Model
from windpm_core.engines.milp.program import joined
from windpm_core.engines.milp.scales import Scale
from windpm_core.model.evaluation import Goal
from windpm_core.model.forms import Use
from windpm_core.model.problem import Problem

# Each envelope is split up to this many times at the outset, wherever its scaled error is above the second figure.
_FIRST_SPLITS = 2
_FIRST_ERROR = 0.02

_Curve = tuple[int, Floats, Floats]
"""A period, and the breakpoints x and y of a curve in it."""


class Objectives:
    """The objectives in the form that the MILP uses.

    Each is scaled as (sign * value - origin) / unit. Smaller is then better, no plan is below 0, and one turbine's
    start or one period's curve adds at most 1. A *point* is a vector of the scaled values of all objectives.

    Prohibitive terms (see `Scale`) are the exception. They are cut down, to more than a plan without one can add up
    to. That never raises a plan's value, so every bound holds for the uncut terms too.

    Args:
        problem: A problem without black-box objectives.
        model: Its unrestricted model.
        windows: By objective, the `Scale.window`. By default, no term is prohibitive.

    Attributes:
        power: Shape (turbines, periods), in MW. It is all 0 if no objective has a curve.
        start_costs: By objective, a table of shape (turbines, periods): the scaled linear cost of each start.
        envelopes: One for each curve and period in which that curve is not linear.
        scales: By objective, its scale.
        units: By objective, what a scaled difference of 1 is in the objective's own unit.
        without_valid_bound: The names of the objectives whose curve may fall below its envelope between samples.
    """

    def __init__(self, problem: Problem, model: Model, windows: Sequence[float] = ()) -> None:
        self._problem, self._usable = problem, model.has_column
        levels = Levels(problem, model) if any(goal.curves for goal in problem.goals) else None
        self.power = problem.farm.matrix("power_mw") if levels else np.zeros(problem.farm.shape)
        self.start_costs: list[Floats] = []
        self.envelopes: list[Envelope] = []
        self.without_valid_bound: set[str] = set()
        self._uncut_costs: list[Floats] = []
        self.scales = [self._include(j, levels, windows[j] if windows else np.inf) for j in range(len(problem.goals))]
        self._origins, self.units = np.array([(scale.origin, scale.unit) for scale in self.scales]).T
        for envelope in self.envelopes * _FIRST_SPLITS:
            envelope.split_at_largest_error(_FIRST_ERROR)

    def scaled(self, values: Floats) -> Floats:
        """Objective values in their own units and signs, as points."""
        return np.asarray((values * self._problem.signs - self._origins) / self.units)

    def unscaled(self, points: Floats) -> Floats:
        """Points, as objective values in their own units and signs."""
        return np.asarray((points * self.units + self._origins) * self._problem.signs)

    def starts_within(self, ceilings: Floats) -> Bools:
        """A mask of the usable starts whose own cost exceeds no objective's ceiling."""
        within = np.array(self._uncut_costs) <= ceilings[:, None, None] + TOLERANCE
        return np.asarray(self._usable & within.all(axis=0))

    def add_to(self, model: Model, *, split: bool) -> Floats:
        """Add the envelopes to a model, and return the costs, of shape (objectives, columns).

        This is the disaggregated convex combination formulation. Each vertex (x, y) of an envelope gets a weight w:

            sum of w = 1,    sum of w * x = the power lost in the period,    cost = sum of w * y

        With `split`, binary columns keep all the weight within one convex piece. Without it, each envelope is a single
        convex hull and needs no binaries.
        """
        envelopes = self.envelopes
        if not envelopes:
            return np.array([model.by_column(table) for table in self.start_costs])
        pieces = [(k, vertices) for k, envelope in enumerate(envelopes) for vertices in envelope.pieces(split=split)]
        envelope_of_piece = np.array([k for k, _ in pieces])
        piece_of_vertex = np.repeat(np.arange(len(pieces)), [vertices.shape[1] for _, vertices in pieces])
        envelope_of_vertex = envelope_of_piece[piece_of_vertex]
        x, y = np.concatenate([vertices for _, vertices in pieces], axis=1)

        weights = model.add_choices(len(envelopes), envelope_of_vertex)
        self._link_to_lost_power(model, weights, envelope_of_vertex, x)
        _select_one_piece(model, weights, piece_of_vertex, envelope_of_piece)

        costs = np.array([model.by_column(table) for table in self.start_costs])
        goals = np.array([envelope.goal for envelope in envelopes])
        costs[goals[envelope_of_vertex], weights] = y
        return costs

    def _link_to_lost_power(self, model: Model, weights: Ints, envelope_of_vertex: Ints, x: Floats) -> None:
        """Add an equation for each envelope: (the power lost in its period) - (sum of w * x) = 0."""
        lost = model.use(Use(while_active=self.power))
        period = np.array([envelope.period for envelope in self.envelopes])
        parts = [joined((envelope_of_vertex, weights, -x))]
        # Several envelopes can share a period. Each pass handles the first of every period, then the second, and so on.
        rank_in_period = np.array([np.count_nonzero(period[:k] == t) for k, t in enumerate(period)])
        for rank in range(rank_in_period.max() + 1):
            row_of_period = np.full(model.farm.periods, -1)
            row_of_period[period[rank_in_period == rank]] = np.flatnonzero(rank_in_period == rank)
            own = row_of_period[lost.row] >= 0
            parts.append(joined((row_of_period[lost.row[own]], lost.column[own], lost.value[own])))
        model.add_rows(joined(*parts), np.zeros(len(period)), equality=True)

    def _include(self, j: int, levels: Levels | None, window: float) -> Scale:
        """Work out the start costs and envelopes of objective `j`, and return its scale."""
        farm, usable = self._problem.farm, self._usable
        goal, sign = self._problem.goals[j], self._problem.signs[j]
        constants, slopes, nonlinear = self._separate_curves(goal, sign, levels)
        own = sign * goal.by_start(farm)
        table = own + Use(while_active=self.power * slopes).by_start(farm)
        least = np.where(usable, table, np.inf).min(axis=1)
        table, offsets = np.where(usable, table - least[:, None], 0.0), np.append(constants, least)
        groups = [*table, *(y for _, _, y in nonlinear)]
        terms, grain = np.concatenate(groups), np.abs(own[usable & (own != 0)]).min(initial=np.inf)
        scale = Scale(np.sort(terms[terms > 0]), offsets.sum(), np.abs(offsets).sum(), grain, window)
        cut = scale.unit + 2 * sum(group[group <= window].max() for group in groups)
        self._uncut_costs.append(table / scale.unit)
        self.start_costs.append(np.minimum(table, cut) / scale.unit)
        self.envelopes += [Envelope(j, t, x, np.minimum(y, cut) / scale.unit) for t, x, y in nonlinear]
        return scale

    def _separate_curves(
        self, goal: Goal, sign: float, levels: Levels | None
    ) -> tuple[list[float], Floats, list[_Curve]]:
        """An objective's curves as constants, a slope per MW in each period, and nonlinear curves with minimum 0."""
        constants, slopes, nonlinear = [], np.zeros(self._problem.farm.periods), []
        for form in goal.curves:
            assert levels is not None
            signed = partial(_signed_curve, attrs.evolve(goal, curves=(form,)), sign)
            for t, (x, y, valid) in enumerate(levels.breakpoints(form, signed)):
                if not valid:
                    self.without_valid_bound.add(goal.name)
                slope = (y[-1] - y[0]) / (x[-1] - x[0]) if len(x) > 1 else 0.0
                if np.ptp(residual := y - slope * x) <= 1e-10 * np.ptp(y) + 1e-15 * np.abs(y).max():
                    slopes[t] += slope
                    constants.append(residual.min())
                else:
                    nonlinear.append((t, x, y - y.min()))
                    constants.append(y.min())
        return constants, slopes, nonlinear


def _signed_curve(goal: Goal, sign: float, lost: Floats) -> Floats:
    return sign * goal.curve(lost)


def _select_one_piece(model: Model, weights: Ints, piece_of_vertex: Ints, envelope_of_piece: Ints) -> None:
    """Make each piece's weights sum to a binary column. An envelope's first piece takes the rest, and needs none."""
    later = np.flatnonzero(np.diff(envelope_of_piece) == 0) + 1
    selected, own = model.add_columns(len(later), integer=True), np.isin(piece_of_vertex, later)
    row = np.searchsorted(later, piece_of_vertex[own])
    entries = joined((row, weights[own], 1), (np.arange(len(later)), selected, -1))
    model.add_rows(entries, np.zeros(len(later)), equality=True)


def add_ceilings(model: Model, costs: Floats, ceilings: Floats) -> Ints:
    """Add the epsilon-constraints costs[j] @ x <= ceilings[j], one for each objective j, and return their rows."""
    row, column = costs.nonzero()
    return model.add_rows(joined((row, column, costs[row, column])), ceilings, rescale=False)
