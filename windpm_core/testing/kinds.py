"""For each kind of plugin: its checks, the farms to try, and what a run must have seen to count."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from windpm_core.interfaces import Optimizer, Plugin
from windpm_core.testing import dispatcher_checks, optimizer_checks, rule_checks, stand_ins
from windpm_core.testing.campaigns import DAYS
from windpm_core.testing.cases import Case
from windpm_core.testing.seasons import SiteCase

Check = Callable[[Any], None]
"""It takes a `Case`, or for a dispatcher a `SiteCase`."""


@attrs.frozen(kw_only=True)
class Kind:
    """How one kind of plugin is tested.

    Attributes:
        checks: The checks that always run.
        against_expected: The check that compares the plugin with the author's `expected` function.
        coverage: Names the situations that one case covers.
        must_cover: The situations that some case must cover. Otherwise the test is vacuous, and fails.
        examples: How many farms are drawn by default.
        sizes: The most turbines and periods. Larger farms are tried only while the test is vacuous.
    """

    checks: tuple[Check, ...]
    against_expected: Check | None
    coverage: Callable[[Any], Iterator[str]]
    must_cover: tuple[str, ...]
    examples: int = 100
    sizes: tuple[tuple[int, int], ...] = ((4, 7), (16, 30), (80, 8), (3, 400))


_KEPT, _BROKEN = "a plan that keeps the rule", "a plan that breaks the rule"
_VARIED, _TAKEN = "two plans of different value", "a farm that it takes"
_CHOICE = "a problem with both feasible and infeasible schedules"
_WORKED = "a shift worked in changeable weather"


def _verdicts(case: Case) -> Iterator[str]:
    yield from (_BROKEN if broken else _KEPT for broken in np.unique(case.outputs > 0))
    if rule_checks.judges_broken_plans(case.plugin) and case.breaches(case.broken_plan):
        yield _BROKEN


def _values(case: Case) -> Iterator[str]:
    if np.ptp(case.outputs) > 0:
        yield _VARIED


def _choices(case: Case) -> Iterator[str]:
    if case.searched and len(np.unique(case.evaluation.feasible)) == 2:
        yield _CHOICE


def _work(case: SiteCase) -> Iterator[str]:
    if case.as_drawn.undone.sum() < case.as_drawn.season.simulator.left.sum():
        yield _WORKED


_COMMON = (
    rule_checks.finite,
    rule_checks.inputs_untouched,
    rule_checks.deterministic,
    rule_checks.picklable,
    rule_checks.turbine_order,
)
KINDS = {
    "constraint": Kind(
        checks=(
            *_COMMON,
            rule_checks.batch_equals_rows,
            rule_checks.breaches_match,
            rule_checks.same_verdict_everywhere,
        ),
        against_expected=rule_checks.expected_verdict,
        coverage=_verdicts,
        must_cover=(_KEPT, _BROKEN),
    ),
    "objective": Kind(
        checks=(*_COMMON, rule_checks.batch_equals_rows, rule_checks.curves_as_declared),
        against_expected=rule_checks.expected_value,
        coverage=_values,
        must_cover=(_VARIED,),
    ),
    "attitude": Kind(
        checks=_COMMON,
        against_expected=rule_checks.expected_exponents,
        coverage=lambda case: iter([_TAKEN]),
        must_cover=(_TAKEN,),
        sizes=((3, 60), (16, 400)),
    ),
    "optimizer": Kind(
        checks=(
            optimizer_checks.returns_schedules,
            optimizer_checks.inputs_untouched,
            optimizer_checks.deterministic,
            optimizer_checks.picklable,
            optimizer_checks.finds_a_best_plan,
            optimizer_checks.honest_proofs,
            optimizer_checks.survives_a_stop,
        ),
        against_expected=None,
        coverage=_choices,
        must_cover=(_CHOICE,),
        examples=25,
        # 125 schedules at most, so that a case holds them all.
        sizes=((3, 5),) * 4,
    ),
    "dispatcher": Kind(
        checks=(
            dispatcher_checks.keeps_the_rules,
            dispatcher_checks.inputs_untouched,
            dispatcher_checks.deterministic,
            dispatcher_checks.picklable,
            dispatcher_checks.finishes,
            dispatcher_checks.unknown_forecast,
            dispatcher_checks.mid_season,
        ),
        against_expected=None,
        coverage=_work,
        must_cover=(_WORKED,),
        examples=40,
        sizes=((5, DAYS),) * 2,
    ),
}


def companies(plugin: Plugin, jobs: bool) -> st.SearchStrategy[list[Plugin]]:
    """The objectives and constraints that an optimizer is set to work on; none for any other plugin."""
    if not isinstance(plugin, Optimizer):
        return st.just([])
    objectives: list[Plugin] = [stand_ins.MostGain(), stand_ins.Lateness(), stand_ins.SquaredLoss()]
    rules: list[Plugin] = [stand_ins.AtMostRoom(), stand_ins.NoBarredStart(), stand_ins.SecondBeforeFirst()]
    rules += [stand_ins.OddSumOfStarts()] if plugin.takes_batch_rules else []
    if jobs:
        # An optimizer that takes jobs may read the forms, and so must know those that came with them.
        objectives = [stand_ins.Downtime(), stand_ins.Charter(), stand_ins.SquaredCrew(), *objectives]
        newer = [stand_ins.FewBusyPeriods(), stand_ins.WayBack(), stand_ins.BusyMidway(), stand_ins.OnePeriodBetween()]
        rules = [*newer, *rules]
    some = [st.lists(st.sampled_from(each), min_size=1, max_size=2, unique=True) for each in (objectives, rules)]
    return st.tuples(*some).map(lambda pair: [*pair[0], *pair[1]])
