"""The paper's three strategies for taking one plan from a front."""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from windpm_core import InputError, Result, WindpmError
from windpm_core.arrays import Bools, Floats
from windpm_core.results.fronts import scaled
from windpm_core.wording import figure, unknown

STRATEGIES = ("cost", "reliability", "compromise")
Weights = Sequence[float] | Mapping[str, float]


class NoSuchPlan(WindpmError):
    """The request is valid, but no plan of the result meets it.

    Args:
        message: What was asked for, and what comes closest.
        nearest: The number, from 1, of the solution that comes closest. None if the result holds no plan. It is kept
            as the attribute `nearest`.
    """

    def __init__(self, message: str, nearest: int | None = None) -> None:
        super().__init__(message)
        self.nearest = nearest


@attrs.frozen
class _Threshold:
    """A minimum or a maximum for the objective in one column of the front."""

    column: int
    value: float
    is_minimum: bool

    def shortfall(self, result: Result) -> Floats:
        """Return how far each plan misses the threshold, as a share of the objective's range.

        A plan also passes if its rounded, printed value does, since that is the value that people type.
        """
        exact = result.front[:, self.column]
        printed = np.array([float(figure(value).replace(",", "")) for value in exact])
        missing = (self.value - np.array([exact, printed])) * (1 if self.is_minimum else -1)
        return np.asarray(np.maximum(missing.min(axis=0), 0) / (np.ptp(exact) or 1))

    def wording(self, result: Result) -> str:
        name = result.objectives[self.column].name
        return f"{name} of at {'least' if self.is_minimum else 'most'} {self.value:,.15g}"


def choose(
    result: Result, strategy: str | None, min_reliability: float | None, budget: float | None, weights: Weights | None
) -> int:
    """Return the number of the solution that a strategy takes from those that meet the thresholds."""
    strategy = _resolve_strategy(strategy, min_reliability, budget, weights)
    cost, reliability = _cost_and_reliability_columns(result)
    thresholds = _thresholds(result, cost, reliability, min_reliability, budget)
    shares = None if weights is None else _normalised_weights(weights, result)
    column = {"cost": cost, "reliability": reliability}.get(strategy, 0) if len(result.objectives) > 1 else 0
    if column is None:
        raise InputError(f"the strategy 'cost' needs an objective in money; the result has {_names(result)}")
    require_plans(result)
    eligible = _eligible(result, thresholds)

    loss = scaled(result.points, result.points)
    if strategy != "compromise":
        ranking = np.lexsort((*loss.T, loss[:, column]))
    else:
        total = loss.sum(axis=1) if shares is None else loss @ shares
        ranking = np.array([result.compromise(shares) - 1, *total.argsort(kind="stable")])
    return int(ranking[eligible[ranking]][0]) + 1


def require_plans(result: Result) -> None:
    """Raise `NoSuchPlan` if the result's front is empty."""
    if not len(result.front):
        raise NoSuchPlan(f"the result holds no plan: its status is '{result.status}', and its report says why")


def _resolve_strategy(
    strategy: str | None, minimum: float | None, budget: float | None, weights: Weights | None
) -> str:
    """Check the strategy, or infer it from the other arguments if none is given."""
    if strategy is None:
        if weights is not None or (minimum is None) == (budget is None):
            return "compromise"
        return "cost" if budget is None else "reliability"
    if strategy not in STRATEGIES:
        raise InputError(unknown("strategy", str(strategy), STRATEGIES))
    if weights is not None and strategy != "compromise":
        raise InputError(f"weights belong to the strategy 'compromise', not to '{strategy}'")
    return strategy


def _cost_and_reliability_columns(result: Result) -> tuple[int | None, int | None]:
    """Find the objectives named cost and reliability, or else the first ones that can take their place."""
    measures = result.objectives
    money = [column for column, measure in enumerate(measures) if measure.money and not measure.maximise]
    cost = min(money, key=lambda column: measures[column].name != "cost", default=None)
    others = [column for column in range(len(measures)) if column != cost]
    return cost, min(others, key=lambda column: measures[column].name != "reliability", default=None)


def _thresholds(
    result: Result, cost: int | None, reliability: int | None, minimum: float | None, budget: float | None
) -> list[_Threshold]:
    thresholds = []
    if minimum is not None:
        if reliability is None or not result.objectives[reliability].maximise:
            raise InputError(
                f"a minimum reliability needs an objective in which more is better; the result has {_names(result)}"
            )
        thresholds.append(_Threshold(reliability, minimum, is_minimum=True))
    if budget is not None:
        if cost is None:
            raise InputError(f"a budget needs an objective in money; the result has {_names(result)}")
        thresholds.append(_Threshold(cost, budget, is_minimum=False))
    if any(math.isnan(threshold.value) for threshold in thresholds):
        raise InputError("a threshold must be a number, not NaN")
    return thresholds


def _eligible(result: Result, thresholds: list[_Threshold]) -> Bools:
    """Return which plans meet every threshold. Raise `NoSuchPlan` if none does."""
    shortfall = sum((threshold.shortfall(result) for threshold in thresholds), np.zeros(len(result.front)))
    if shortfall.all():
        nearest = int(shortfall.argmin()) + 1
        wanted = " and ".join(threshold.wording(result) for threshold in thresholds)
        has = " and ".join(f"{name} {figure(value)}" for name, value in result.values(nearest).items())
        raise NoSuchPlan(f"no plan has {wanted}; the nearest is solution {nearest}, with {has}", nearest)
    return np.equal(shortfall, 0)


def _normalised_weights(weights: Weights, result: Result) -> list[float]:
    """Check the weights, and return them in the objectives' order with the largest scaled to 1."""
    names = [measure.name for measure in result.objectives]
    if isinstance(weights, Mapping):
        if faults := [unknown("objective", name, names) for name in weights if name not in names]:
            raise InputError(*(f"weights: {fault}" for fault in faults))
        weights = [weights.get(name, 0.0) for name in names]
    if len(weights) != len(names):
        raise InputError(f"weights: expected one for each of {_names(result)}, and got {len(weights)}")
    if not (all(0 <= weight < math.inf for weight in weights) and any(weights)):
        raise InputError("weights: expected finite numbers, 0 or more, and not all 0")
    return [weight / max(weights) for weight in weights]


def _names(result: Result) -> str:
    return ", ".join(measure.name for measure in result.objectives)
