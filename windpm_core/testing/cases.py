"""One drawn example, with what the checks need to know about it."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np
from hypothesis.errors import HypothesisException

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.errors import blamed_on
from windpm_core.interfaces import Attitude, Objective, Optimizer, Plugin
from windpm_core.interfaces.run import Run
from windpm_core.model.checking import check_plan
from windpm_core.model.evaluation import Evaluation, lag_violations
from windpm_core.model.farm import Farm
from windpm_core.model.forms import Order
from windpm_core.model.plans import Breach, Outage, Plan, Schedules, plan_of
from windpm_core.model.problem import Problem
from windpm_core.testing.strategies import fitting_starts, problem_of

_SCHEDULES = 128
_CLOSER_LOOKS = 3


class Fault(Exception):
    """What a check found, and the plan that shows it. A `scene` is a whole example as text, in place of the case."""

    def __init__(self, message: str, plan: Plan | None = None, *, scene: str = "") -> None:
        super().__init__(message)
        self.plan, self.scene = plan, scene


@attrs.define(eq=False, slots=False)
class Case:
    """One plugin on one drawn farm. What several checks need is computed once."""

    plugin: Any
    farm: Farm
    broken_plan: list[Outage]
    expected: Callable[..., Any] | None = None
    """The author's own statement of what the plugin should say."""
    company: Sequence[Plugin] = ()
    """What an optimizer is set to work on."""
    before: dict[str, str] = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.before = self.inputs()

    def inputs(self) -> dict[str, str]:
        """A snapshot of all that a plugin could write to, as text by name."""
        return snapshot(self.plugin, farm_arrays(self.farm))

    def problem_with(self, plugin: Plugin, farm: Farm) -> Problem:
        """The problem of this case, with another copy of the plugin or another farm."""
        return problem_of(farm, [plugin, *self.company])

    @cached_property
    def problem(self) -> Problem:
        """The problem of the plugin and its company."""
        return self.problem_with(self.plugin, self.farm)

    @cached_property
    def starts(self) -> Ints:
        """Every schedule that fits the horizon, or a sample where those are many."""
        choices = fitting_starts(self.farm)
        counts = np.array([len(starts) for starts in choices])
        if math.prod(counts.tolist()) <= _SCHEDULES:
            picks = np.array(list(itertools.product(*map(range, counts))))
        else:
            shares = np.random.default_rng(0).random((_SCHEDULES, len(counts)))
            # Chance alone rarely puts all outages together or evenly apart, where rules break and hold.
            shares[:3] = np.array([[0], [0.5], [0.999]])
            shares[3] = np.linspace(0, 0.999, len(counts))
            picks = (shares * counts).astype(np.int64)
        return np.column_stack([starts[pick] for starts, pick in zip(choices, picks.T, strict=True)])

    @cached_property
    def evaluation(self) -> Evaluation:
        """The scores of `starts`."""
        return self.problem.evaluate(self.starts)

    def answers(self, problem: Problem, starts: Ints) -> Floats:
        """What the plugin says: a value or a violation by schedule, or an exponent by period."""
        if isinstance(self.plugin, Attitude):
            return problem.farm.exponents
        evaluation = problem.evaluate(starts)
        if isinstance(self.plugin, Objective):
            return evaluation.values[:, 0]
        # The jobs table's own `after` is no part of the plugin's rule.
        farm, batch = problem.farm, Schedules.of(problem.farm, starts)
        after = lag_violations(Order(farm.work.after).links(farm.periods), batch.starts, batch.ends)
        return np.asarray(evaluation.violation - after.sum(axis=1))

    def breaches(self, plan: Plan) -> list[Breach]:
        """A plan's breaches, without those of the jobs table's `after`."""
        breaches = check_plan(self.problem, plan).breaches
        return [breach for breach in breaches if breach.plugin != "after" or self.plugin.name == "after"]

    def ask(self, *plan: Plan) -> Any:
        """What the author's function says of the farm, and of the plan if it takes one."""
        assert self.expected
        try:
            return self.expected(self.farm, *plan)
        except Exception as error:
            if not self.farm.job_table or isinstance(error, HypothesisException):
                raise
            # An `InputError` would otherwise pass for the plugin's refusal of the farm.
            failure = f"your function raised {type(error).__name__}: {error}"
            raise Fault(f"{failure}\nHere a plan names jobs, not turbines.", *plan) from error

    @cached_property
    def outputs(self) -> Floats:
        """The plugin's answers for `starts`."""
        return self.answers(self.problem, self.starts)

    @cached_property
    def sample_rows(self) -> list[int]:
        """A few schedules for the checks that take one at a time: kept ones, barely broken ones and the worst."""
        ranked = np.argsort(self.outputs, kind="stable")
        kept, broken = ranked[self.outputs[ranked] == 0], ranked[self.outputs[ranked] != 0]
        return sorted({*kept[:1], *kept[-_CLOSER_LOOKS:], *broken[:_CLOSER_LOOKS], *broken[-1:]})

    def plan(self, row: int) -> list[Outage]:
        """One row of `starts` as a plan."""
        return plan_of(self.farm, self.starts[row])

    def search(self, optimizer: Optimizer, *, interrupted: bool = False) -> tuple[Floats, Run]:
        """Run an optimizer on the problem, and return its schedules and its `Run`."""
        run = Run(optimizer.seed, optimizer.time_limit)
        run.interrupted = interrupted
        with blamed_on(optimizer.name):
            return np.array(optimizer.search(self.problem, run), dtype=float, ndmin=2), run

    @cached_property
    def searched(self) -> tuple[Floats, Run]:
        """The outcome of one search by the plugin."""
        return self.search(self.plugin)


def farm_arrays(farm: Farm) -> dict[str, Any]:
    """All of a farm's data, by the names under which a plugin reaches it."""
    arrays = {"farm.duration": farm.duration, "farm.ends": farm.ends, "farm.exponents": farm.exponents}
    for table in ("turbine_columns", "period_columns", "matrices", "constants"):
        arrays |= {f"farm.{table}['{name}']": values for name, values in getattr(farm, table).items()}
    for name, values in farm.job_table.columns.items() if farm.job_table else ():
        arrays[f"farm.job_table.columns['{name}']"] = values
    return arrays


def snapshot(plugin: Plugin, arrays: Mapping[str, Any]) -> dict[str, str]:
    """A plugin's parameters and some arrays as text by name, to find out later which have changed."""
    parameters = {"its own parameters": repr(plugin)}
    return parameters | {name: np.asarray(values).tobytes().hex() for name, values in arrays.items()}


def differing(first: Floats, second: Floats) -> Bools:
    """Where two arrays differ by more than rounding error."""
    return ~np.isclose(first, second, rtol=1e-9, atol=1e-12 * max(np.abs(first).max(initial=0), 1))
