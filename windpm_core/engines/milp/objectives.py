"""The objectives as linear costs on a model's columns.

Start values and linear curves are exact. Any other curve is replaced by its `Envelope`, which is never too high.
"""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.engines.milp.dual_bound import TOLERANCE
from windpm_core.engines.milp.envelope import Envelope
from windpm_core.engines.milp.levels import Levels
from windpm_core.engines.milp.model import Model
from windpm_core.engines.milp.program import joined
from windpm_core.engines.milp.scales import Scale
from windpm_core.model.evaluation import Goal
from windpm_core.model.forms import PeriodCurve
from windpm_core.model.problem import Problem

# Each envelope is split up to this many times at the outset, wherever its scaled error is above the second figure.
_FIRST_SPLITS = 2
_FIRST_ERROR = 0.02

_Curve = tuple[PeriodCurve, int, Floats, Floats]
"""A form, a period, and the breakpoints x and y of the form's curve in that period."""


class Objectives:
    """The objectives in the form that the MILP uses.

    Each is scaled as (sign * value - origin) / unit. Smaller is then better, no plan is below 0, and one job's
    start, one group's period or one period's curve adds at most 1. A *point* holds all objectives' scaled values.

    Prohibitive terms (see `Scale`) are the exception. They are cut down, to more than a plan without one can add up
    to. That never raises a plan's value, so every bound holds for the uncut terms too.

    Args:
        problem: A problem without black-box objectives.
        model: Its unrestricted model.
        windows: By objective, the `Scale.window`. By default, no term is prohibitive.

    Attributes:
        envelopes: One for each curve and period in which that curve is not linear.
        scales: By objective, its scale.
        units: By objective, what a scaled difference of 1 is in the objective's own unit.
        without_valid_bound: The names of the objectives whose curve may fall below its envelope between samples.
    """

    def __init__(self, problem: Problem, model: Model, windows: Sequence[float] = ()) -> None:
        self._problem, self._usable = problem, model.has_column
        self._linear: list[tuple[Floats, Floats]] = []
        self.envelopes: list[Envelope] = []
        self.without_valid_bound: set[str] = set()
        self._uncut_costs: list[Floats] = []
        self.scales = [self._include(j, model, windows[j] if windows else np.inf) for j in range(len(problem.goals))]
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

    def envelopes_by_form(self) -> dict[PeriodCurve, list[Envelope]]:
        """The envelopes of each curve that has any."""
        return {form: list(own) for form, own in groupby(self.envelopes, lambda envelope: envelope.form)}

    def linear_costs(self, model: Model) -> Floats:
        """Shape (objectives, columns): the scaled costs of a model's columns, without the envelopes."""
        return np.array([model.by_column(*tables) for tables in self._linear])

    def add_to(self, model: Model, *, split: bool) -> Floats:
        """Add the envelopes to a model, and return the costs, of shape (objectives, columns).

        This is the disaggregated convex combination formulation. Each vertex (x, y) of an envelope gets a weight w:

            sum of w = 1,    sum of w * x = the load in the period,    cost = sum of w * y

        With `split`, binary columns keep all the weight within one convex piece. Without it, each envelope is a single
        convex hull and needs no binaries.
        """
        envelopes = self.envelopes
        if not envelopes:
            return self.linear_costs(model)
        pieces = [(k, vertices) for k, envelope in enumerate(envelopes) for vertices in envelope.pieces(split=split)]
        envelope_of_piece = np.array([k for k, _ in pieces])
        piece_of_vertex = np.repeat(np.arange(len(pieces)), [vertices.shape[1] for _, vertices in pieces])
        envelope_of_vertex = envelope_of_piece[piece_of_vertex]
        x, y = np.concatenate([vertices for _, vertices in pieces], axis=1)

        weights = model.add_choices(len(envelopes), envelope_of_vertex)
        self._link_to_loads(model, weights, envelope_of_vertex, x)
        _select_one_piece(model, weights, piece_of_vertex, envelope_of_piece)

        costs = self.linear_costs(model)
        goals = np.array([envelope.goal for envelope in envelopes])
        costs[goals[envelope_of_vertex], weights] = y
        return costs

    def _link_to_loads(self, model: Model, weights: Ints, envelope_of_vertex: Ints, x: Floats) -> None:
        """Add an equation for each envelope: (the load in its period) - (sum of w * x) = 0."""
        rows: dict[PeriodCurve, Ints] = {each.form: np.full(model.farm.periods, -1) for each in self.envelopes}
        for row, envelope in enumerate(self.envelopes):
            rows[envelope.form][envelope.period] = row
        parts = [joined((envelope_of_vertex, weights, -x))]
        for form, row_of_period in rows.items():
            load = model.use(form)
            own = row_of_period[load.row] >= 0
            parts.append(joined((row_of_period[load.row[own]], load.column[own], load.value[own])))
        model.add_rows(joined(*parts), np.zeros(len(self.envelopes)), equality=True)

    def _include(self, j: int, model: Model, window: float) -> Scale:
        """Work out the linear costs and the envelopes of objective `j`, and return its scale."""
        usable, goal, sign = self._usable, self._problem.goals[j], self._problem.signs[j]
        constants, costs, nonlinear = self._separate_curves(goal, sign, model)
        own = sign * sum((model.led(form).by_start(model.farm) for form in goal.start_values), np.zeros(usable.shape))
        costs += model.by_column(own, None if goal.while_any is None else sign * goal.while_any)
        table, shared = model.by_start(costs, np.inf), costs[model.extras]
        least = table.min(axis=1)
        table = np.where(usable, table - np.where(least < np.inf, least, 0)[:, None], 0.0)
        offsets = np.concatenate([constants, least, shared[shared < 0]])
        groups = [*table, *(y for *_, y in nonlinear)]
        terms = np.concatenate([*groups, np.abs(shared)])
        grain = np.abs(own[usable & (own != 0)]).min(initial=np.inf)
        scale = Scale(np.sort(terms[terms > 0]), offsets.sum(), np.abs(offsets).sum(), grain, window)
        ordinary = (
            sum(group[group <= window].max() for group in groups) + np.abs(shared)[np.abs(shared) <= window].sum()
        )
        cut = scale.unit + 2 * ordinary
        self._uncut_costs.append(table / scale.unit)
        start_costs, shared_costs = np.minimum(table, cut) / scale.unit, np.zeros(model.has_extra.shape)
        shared_costs[model.has_extra] = shared.clip(-cut, cut) / scale.unit
        # A negative cost c on e stands for |c| * (1 - e). Any one job's starts can bear the constant.
        start_costs[0] -= shared_costs.clip(max=0).sum()
        self._linear.append((start_costs, shared_costs))
        self.envelopes += [Envelope(j, form, t, x, np.minimum(y, cut) / scale.unit) for form, t, x, y in nonlinear]
        return scale

    def _separate_curves(self, goal: Goal, sign: float, model: Model) -> tuple[list[float], Floats, list[_Curve]]:
        """An objective's curves as constants, linear costs by column, and nonlinear curves with minimum 0."""
        constants, costs, nonlinear = [], np.zeros(len(model.upper)), []
        for form in goal.curves:
            levels, slopes = Levels(self._problem, model, form), np.zeros(model.farm.periods)
            for t, (x, y, valid) in enumerate(levels.breakpoints(partial(_signed_curve, goal, form, sign))):
                if not valid:
                    self.without_valid_bound.add(goal.name)
                slope = (y[-1] - y[0]) / (x[-1] - x[0]) if len(x) > 1 else 0.0
                if np.ptp(residual := y - slope * x) <= 1e-10 * np.ptp(y) + 1e-15 * np.abs(y).max():
                    slopes[t] = slope
                    constants.append(residual.min())
                else:
                    nonlinear.append((form, t, x, y - y.min()))
                    constants.append(y.min())
            costs += model.priced(form, slopes)
        return constants, costs, nonlinear


def _signed_curve(goal: Goal, form: PeriodCurve, sign: float, load: Floats) -> Floats:
    return sign * goal.curve(load, [form])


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
