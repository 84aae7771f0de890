"""What must hold of constraints, objectives and attitudes. A function's name is its check's name."""

import pickle
from collections.abc import Iterator, Sequence
from typing import TypeVar

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.errors import blamed_on
from windpm_core.interfaces import Attitude, BatchConstraint, BatchObjective, Constraint, Plugin
from windpm_core.model.evaluation import batch_violations
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import LostPowerCurve, PeriodCurve
from windpm_core.model.plans import Breach, Plan, Schedules
from windpm_core.testing.cases import Case, Fault, differing

P = TypeVar("P", bound=Plugin)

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
    for breach in case.breaches(case.broken_plan):
        if not 0 < breach.amount < np.inf:
            raise Fault(f"the breach '{breach.message}' has the amount {breach.amount}", case.broken_plan)


def deterministic(case: Case) -> None:
    """The same question gets the same answer."""
    _same(case, case.answers(case.problem, case.starts), "asked again")
    _same(case, case.answers(case.problem_with(case.plugin, case.farm), case.starts), "set up again")
    if case.breaches(case.broken_plan) != case.breaches(case.broken_plan):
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
            if names_culprits(case.plugin):
                _culprits(case, given)
        for name in ("active", "begins"):
            if not np.array_equal(getattr(given, name), getattr(fresh, name)):
                raise Fault(f"it changed schedules.{name}, which other plugins read too")


def batch_equals_rows(case: Case) -> None:
    """A schedule gets the same answer alone as in a batch."""
    alone = np.concatenate([case.answers(case.problem, case.starts[[row]]) for row in case.sample_rows])
    _same(case, alone, "for this schedule outside a batch", case.sample_rows)


def turbine_order(case: Case) -> None:
    """Its answers do not depend on the order in which the farm lists the turbines, or the jobs."""
    farm = case.farm
    turbines, jobs = np.arange(len(farm.turbines)), np.arange(len(farm.jobs))
    orders = [(order, order) for order in (turbines[::-1], np.roll(turbines, 1))]
    if farm.job_table:
        # A job without a turbine takes a matrix's values from the first turbine that it stops, so that must stay first.
        orders = [(turbines, jobs[::-1]), (np.roll(turbines, int(farm.work.turbine.min() >= 0)), np.roll(jobs, -1))]
    for by_turbine, by_job in orders:
        other = _reordered(farm, by_turbine, by_job)
        answers = case.answers(case.problem_with(case.plugin, other), case.starts[:, by_job])
        listing = f" and the jobs as {', '.join(other.jobs)}" if farm.job_table else ""
        _same(case, answers, f"with the turbines listed as {', '.join(other.turbines)}{listing}")


def _reordered(farm: Farm, turbines: Ints, jobs: Ints) -> Farm:
    table = farm.job_table
    return attrs.evolve(
        farm,
        turbines=[farm.turbines[i] for i in turbines],
        turbine_columns={name: values[turbines] for name, values in farm.turbine_columns.items()},
        matrices={name: values[turbines] for name, values in farm.matrices.items()},
        job_table=table and {name: cells[jobs] for name, cells in table.columns.items()},
    )


def copied(plugin: P) -> P:
    """The plugin after pickling and unpickling."""
    try:
        copy: P = pickle.loads(pickle.dumps(plugin))
    except Exception as error:
        raise Fault(f"it cannot be sent to another process: {error}") from None
    return copy


def picklable(case: Case) -> None:
    """It can be sent to another process, and gives the same answers there."""
    _same(case, case.answers(case.problem_with(copied(case.plugin), case.farm), case.starts), "once pickled")


def breaches_match(case: Case) -> None:
    """A schedule has breaches exactly when its violation is above 0."""
    for row in case.sample_rows:
        breaches = case.breaches(case.plan(row))
        if bool(breaches) != bool(case.outputs[row]):
            raise Fault(f"its violation is {case.outputs[row]:.12g}, yet it lists {_listed(breaches)}", case.plan(row))


def _listed(breaches: Sequence[Breach]) -> str:
    return f"the breach '{breaches[0].message}'" if breaches else "no breach"


def names_culprits(plugin: Plugin) -> bool:
    """Whether the plugin has a `culprits` method of its own."""
    return isinstance(plugin, BatchConstraint) and type(plugin).culprits is not BatchConstraint.culprits


def culprits_match(case: Case) -> None:
    """It blames jobs only in a schedule that breaks the rule, and the same ones alone as in a batch."""
    batch = Schedules.of(case.farm, case.starts)
    blamed = _culprits(case, batch)
    for row in np.flatnonzero(blamed.any(axis=(1, 2)) & (batch_violations(case.plugin, case.farm, batch) == 0))[:1]:
        job, period = np.argwhere(blamed[row])[0]
        raise Fault(f"its violation is 0, yet it blames {case.farm.jobs[job]} in period {period + 1}", case.plan(row))
    for row in case.sample_rows:
        if not np.array_equal(_culprits(case, Schedules.of(case.farm, case.starts[row]))[0], blamed[row]):
            raise Fault("outside a batch, it names other culprits for this schedule", case.plan(row))


def _culprits(case: Case, batch: Schedules) -> Bools:
    with blamed_on(case.plugin.name):
        blamed, shape = case.plugin.culprits(case.farm, batch), (len(batch), *case.farm.shape)
        if blamed is not None and np.shape(blamed) != shape:
            raise ValueError(f"culprits() returned the shape {np.shape(blamed)}, not {shape}")
        return np.zeros(shape, dtype=bool) if blamed is None else np.asarray(blamed, dtype=bool)


def same_verdict_everywhere(case: Case) -> None:
    """The evaluator, the compiled search and the MILP agree on which schedules keep the rule."""
    from windpm_core.engines import compiled, milp

    if case.problem.black_boxes:
        return
    for judge, verdicts in (("the compiled search", compiled.verdicts), ("the MILP", milp.verdicts)):
        for row in np.flatnonzero(verdicts(case.problem, case.starts) != case.evaluation.feasible)[:1]:
            kept = bool(case.evaluation.feasible[row])
            raise Fault(f"the evaluator says {_VERDICTS[kept]}, and {judge} {_VERDICTS[not kept]}", case.plan(row))


def judges_broken_plans(plugin: Plugin) -> bool:
    """Whether the plugin has a `breaches` method of its own."""
    return isinstance(plugin, Constraint) and type(plugin).breaches is not Constraint.breaches


def expected_verdict(case: Case) -> None:
    """A constraint agrees with the author's function."""
    for plan, kept in _clear_verdicts(case):
        holds = case.ask(plan)
        if not isinstance(holds, bool | np.bool_):
            raise Fault(f"your function must return True or False, and returned {holds!r}", plan)
        if holds != kept:
            lists = _listed(case.breaches(plan))
            raise Fault(f"your function says that the rule is {_VERDICTS[bool(holds)]}, but it lists {lists}", plan)


def _clear_verdicts(case: Case) -> Iterator[tuple[Plan, bool]]:
    """Without the schedules that only the tolerance saves, which a plain comparison would call broken."""
    footprint = Footprint.of_schedules(Schedules.of(case.farm, case.starts))
    over = np.zeros(len(case.starts), dtype=bool)
    for limit in case.problem.limits:
        over |= (limit.load(footprint) > limit.ceiling).any(axis=1)
    for total in case.problem.totals:
        over |= total.load(footprint).sum(axis=1) > total.ceiling
    for row in np.flatnonzero((case.outputs > 0) | ~over).tolist():
        yield case.plan(row), bool(case.outputs[row] == 0)
    if judges_broken_plans(case.plugin):
        yield case.broken_plan, not case.breaches(case.broken_plan)


def expected_value(case: Case) -> None:
    """An objective agrees with the author's function."""
    values = [case.ask(case.plan(row)) for row in range(len(case.starts))]
    _same(case, np.array(values, dtype=float), "your function gives")


def expected_exponents(case: Case) -> None:
    """An attitude agrees with the author's function."""
    _same(case, np.broadcast_to(np.array(case.ask(), float), case.farm.periods), "your function gives")


def curves_as_declared(case: Case) -> None:
    """The compiled search tabulates a curve period by period, and the MILP's bounds trust its shape."""
    for form in case.problem.goals[0].curves:
        least, most = _load_range(form, case.farm)
        shares, own = np.linspace(0, 1, 9)[:, None], np.eye(len(most), dtype=bool)
        goal = attrs.evolve(case.problem.goals[0], curves=(form,))
        whole = goal.curve(least + shares * (most - least))
        if differing(np.where(own, whole[-1], whole[0]), goal.curve(np.where(own, most, least))).any():
            load = "power lost" if isinstance(form, LostPowerCurve) else "load"
            raise Fault(f"a period's curve depends on the {load} in other periods")
        if form.bend is None:
            continue
        flat_from = np.clip(form.flat_from, least, most)
        bends = np.diff(goal.curve(least + shares * (flat_from - least)), n=2, axis=0)
        bent = np.abs(bends) > 1e-9 * np.abs(whole).max(axis=0) + 1e-300
        for t in np.flatnonzero((bent & (np.sign(bends) != np.sign(form.bend))).any(axis=0))[:1]:
            raise Fault(f"the curve of period {t + 1} does not have the shape of bend={form.bend[t]:g}")
        beyond = goal.curve(flat_from + shares[1:] * (most - flat_from))
        for t in np.flatnonzero(differing(np.broadcast_to(beyond[0], beyond.shape), beyond).any(axis=0))[:1]:
            raise Fault(f"the curve of period {t + 1} still changes beyond flat_from={form.flat_from[t]:g}")


def _load_range(form: PeriodCurve, farm: Farm) -> tuple[Floats, Floats]:
    """By period: a load that no schedule falls below, and one that none exceeds."""

    def highest(sign: int) -> Floats:
        own, shared = np.zeros(farm.shape), np.zeros(farm.periods)
        for name, amounts in form.amounts.items():
            if name == "while_any":
                shared = (sign * amounts).clip(0).sum(axis=0)
            elif name == "profile":
                own += (sign * amounts).max(axis=1, keepdims=True)
            else:
                own += sign * amounts if name == "while_active" else (sign * amounts).clip(0)
        return np.asarray(own.clip(0).sum(axis=0) + shared)

    return 0.0 - highest(-1), highest(1)
