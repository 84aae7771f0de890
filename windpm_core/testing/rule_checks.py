"""What must hold of constraints, objectives and attitudes. A function's name is its check's name."""

import pickle
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from windpm_core.arrays import Floats
from windpm_core.errors import blamed_on
from windpm_core.interfaces import Attitude, BatchConstraint, BatchObjective, Constraint, Plugin
from windpm_core.model.checking import check_plan
from windpm_core.model.footprint import Footprint
from windpm_core.model.plans import Breach, Plan, Schedules
from windpm_core.testing.cases import Case, Fault, differing

_VERDICTS = {True: "kept", False: "broken"}


def _same(case: Case, others: Floats, when: str, rows: Sequence[int] | None = None) -> None:
    rows = range(len(case.outputs)) if rows is None else rows
    for position in np.flatnonzero(differing(case.outputs[rows], others))[:1]:
        row = rows[position]
        message = f"it gives {case.outputs[row]:.12g}, but {when} {others[position]:.12g}"
        if isinstance(case.plugin, Attitude):
            raise Fault(f"for period {row + 1} {message}")
        raise Fault(message, case.plan(row))


def finite(case: Case) -> None:
    """Its answers and its breaches' amounts are valid numbers. The evaluator raises an error for one that is not."""
    case.answers(case.problem, case.starts)
    for breach in check_plan(case.problem, case.broken_plan).breaches:
        if not 0 < breach.amount < np.inf:
            raise Fault(f"the breach '{breach.message}' has the amount {breach.amount}", case.broken_plan)


def deterministic(case: Case) -> None:
    """The same question gets the same answer."""
    _same(case, case.answers(case.problem, case.starts), "asked again")
    _same(case, case.answers(case.problem_with(case.plugin, case.farm), case.starts), "set up again")
    if check_plan(case.problem, case.broken_plan).breaches != check_plan(case.problem, case.broken_plan).breaches:
        raise Fault("asked twice, it lists different breaches", case.broken_plan)


def inputs_untouched(case: Case) -> None:
    """It changes neither the farm, nor the schedules, nor its own parameters."""
    case.answers(case.problem, case.starts)
    if changed := [name for name, now in case.inputs().items() if case.before.get(name) != now]:
        raise Fault(f"it changed {', '.join(changed)}")
    if isinstance(case.plugin, BatchConstraint | BatchObjective):
        given, fresh = Schedules.of(case.farm, case.starts), Schedules.of(case.farm, case.starts)
        with blamed_on(case.plugin.name):
            (case.plugin.violations if isinstance(case.plugin, Constraint) else case.plugin.values)(case.farm, given)
        for name in ("active", "begins"):
            if not np.array_equal(getattr(given, name), getattr(fresh, name)):
                raise Fault(f"it changed schedules.{name}, which other plugins read too")


def batch_equals_rows(case: Case) -> None:
    """A schedule gets the same answer alone as in a batch."""
    alone = np.concatenate([case.answers(case.problem, case.starts[[row]]) for row in case.sample_rows])
    _same(case, alone, "for this schedule outside a batch", case.sample_rows)


def turbine_order(case: Case) -> None:
    """Its answers do not depend on the order in which the farm lists the turbines."""
    farm = case.farm
    turbines = np.arange(len(farm.turbines))
    for order in (turbines[::-1], np.roll(turbines, 1)):
        reordered = attrs.evolve(
            farm,
            turbines=[farm.turbines[i] for i in order],
            turbine_columns={name: values[order] for name, values in farm.turbine_columns.items()},
            matrices={name: values[order] for name, values in farm.matrices.items()},
        )
        answers = case.answers(case.problem_with(case.plugin, reordered), case.starts[:, order])
        _same(case, answers, f"with the turbines listed as {', '.join(reordered.turbines)}")


def copied(plugin: Plugin) -> Plugin:
    """The plugin after pickling and unpickling."""
    try:
        copy: Plugin = pickle.loads(pickle.dumps(plugin))
    except Exception as error:
        raise Fault(f"it cannot be sent to another process: {error}") from None
    return copy


def picklable(case: Case) -> None:
    """It can be sent to another process, and gives the same answers there."""
    _same(case, case.answers(case.problem_with(copied(case.plugin), case.farm), case.starts), "once pickled")


def breaches_match(case: Case) -> None:
    """A schedule has breaches exactly when its violation is above 0."""
    for row in case.sample_rows:
        breaches = check_plan(case.problem, case.plan(row)).breaches
        if bool(breaches) != bool(case.outputs[row]):
            raise Fault(f"its violation is {case.outputs[row]:.12g}, yet it lists {_listed(breaches)}", case.plan(row))


def _listed(breaches: Sequence[Breach]) -> str:
    return f"the breach '{breaches[0].message}'" if breaches else "no breach"


def same_verdict_everywhere(case: Case) -> None:
    """The evaluator, the compiled search and the MILP agree on which schedules keep the rule."""
    from windpm_core.engines import compiled, milp

    if case.problem.black_boxes:
        return
    for judge, verdicts in (("the compiled search", compiled.verdicts), ("the MILP", milp.verdicts)):
        for row in np.flatnonzero(verdicts(case.problem, case.starts) != (case.outputs == 0))[:1]:
            kept = bool(case.outputs[row] == 0)
            raise Fault(f"the evaluator says {_VERDICTS[kept]}, and {judge} {_VERDICTS[not kept]}", case.plan(row))


def judges_broken_plans(plugin: Plugin) -> bool:
    """Whether the plugin has a `breaches` method of its own."""
    return isinstance(plugin, Constraint) and type(plugin).breaches is not Constraint.breaches


def expected_verdict(case: Case) -> None:
    """A constraint agrees with the author's function."""
    assert case.expected
    for plan, kept in _clear_verdicts(case):
        holds = case.expected(case.farm, plan)
        if not isinstance(holds, bool | np.bool_):
            raise Fault(f"your function must return True or False, and returned {holds!r}", plan)
        if holds != kept:
            lists = _listed(check_plan(case.problem, plan).breaches)
            raise Fault(f"your function says that the rule is {_VERDICTS[bool(holds)]}, but it lists {lists}", plan)


def _clear_verdicts(case: Case) -> Iterator[tuple[Plan, bool]]:
    """Without the schedules that only the tolerance saves, which a plain comparison would call broken."""
    footprint = Footprint.of_schedules(Schedules.of(case.farm, case.starts))
    over = np.zeros(len(case.starts), dtype=bool)
    for limit in case.problem.limits:
        over |= (limit.load(footprint) > limit.ceiling).any(axis=1)
    for row in np.flatnonzero((case.outputs > 0) | ~over).tolist():
        yield case.plan(row), bool(case.outputs[row] == 0)
    if judges_broken_plans(case.plugin):
        yield case.broken_plan, check_plan(case.problem, case.broken_plan).feasible


def expected_value(case: Case) -> None:
    """An objective agrees with the author's function."""
    assert case.expected
    values = [case.expected(case.farm, case.plan(row)) for row in range(len(case.starts))]
    _same(case, np.array(values, dtype=float), "your function gives")


def expected_exponents(case: Case) -> None:
    """An attitude agrees with the author's function."""
    assert case.expected
    _same(case, np.broadcast_to(np.array(case.expected(case.farm), float), case.farm.periods), "your function gives")


def curves_as_declared(case: Case) -> None:
    """The compiled search tabulates a curve period by period, and the MILP's bounds trust its shape."""
    for form in case.problem.goals[0].curves:
        most = case.farm.matrix("power_mw").sum(axis=0)
        shares = np.linspace(0, 1, 9)[:, None]
        goal = attrs.evolve(case.problem.goals[0], curves=(form,))
        whole = goal.curve(shares * most)
        if differing(np.diag(whole[-1]) + whole[0] * (1 - np.eye(len(most))), goal.curve(np.diag(most))).any():
            raise Fault("a period's curve depends on the power lost in other periods")
        if form.bend is None:
            continue
        flat_from = np.clip(form.flat_from, 0, most)
        bends = np.diff(goal.curve(shares * flat_from), n=2, axis=0)
        bent = np.abs(bends) > 1e-9 * np.abs(whole).max(axis=0) + 1e-300
        for t in np.flatnonzero((bent & (np.sign(bends) != np.sign(form.bend))).any(axis=0))[:1]:
            raise Fault(f"the curve of period {t + 1} does not have the shape of bend={form.bend[t]:g}")
        beyond = goal.curve(flat_from + shares[1:] * (most - flat_from))
        for t in np.flatnonzero(differing(np.broadcast_to(beyond[0], beyond.shape), beyond).any(axis=0))[:1]:
            raise Fault(f"the curve of period {t + 1} still changes beyond flat_from={form.flat_from[t]:g}")
