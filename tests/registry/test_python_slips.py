"""What people get wrong, or write another way, when they work from Python."""

import attrs
import numpy as np
import pytest

import windpm
from support.building import EvenSum, Span, small_farm, small_problem
from windpm import InputError, PluginError, Problem
from windpm_core import Column, Constraint, Objective, Optimizer
from windpm_core.testing import plugin_checks

FARM = small_farm(2, 3, cost=1)


@attrs.frozen
class Fixed(Optimizer):
    def search(self, problem, run):
        return [[0, 1]]


def solved(**options):
    return windpm.solve(small_problem(FARM), optimizer=Fixed(), **options)


@pytest.mark.parametrize(
    ("name", "given", "plain"),
    [
        ("explicit", {"exponents": np.array([0.5, 2])}, {"exponents": [0.5, 2]}),
        ("explicit", {"exponents": range(3)}, {"exponents": [0, 1, 2]}),
        ("rational", {"seed": np.int64(3)}, {"seed": 3}),
        ("pymoo-nsga2", {"avoid_repeats": np.False_}, {"avoid_repeats": False}),
        ("priority", {"pairs": [(np.str_("A"), "B")]}, {"pairs": [["A", "B"]]}),
    ],
)
def test_parameters_may_come_from_numpy(name, given, plain):
    assert windpm.plugin(name, **given) == windpm.plugin(name, **plain)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: Problem("farm", [Span()]), "expected a Farm, found 'farm'"),
        (lambda: Problem(FARM, Span()), "expected a list of objectives"),
        (lambda: Problem(FARM, [Span()], "period"), "expected a list of constraints"),
        (lambda: Problem(FARM, [Span]), r"write Span\(\)"),
        (lambda: Problem(FARM, ["cost"]), r"write windpm.plugin\('cost'\)"),
        (lambda: windpm.solve(FARM), "a Setup or a Problem, found <Farm"),
        (lambda: windpm.solve(Problem(FARM, [Span()], [EvenSum()]), optimizer="highs"), "span, even-sum have none"),
        (lambda: windpm.check(small_problem(FARM), None), "expected a plan's file or its rows"),
        (lambda: solved(seed=1.5), "seed: expected a whole number"),
        (lambda: solved(time_limit="3"), "time_limit: expected a number"),
        (lambda: solved().plan("compromise"), "expected a solution's number"),
    ],
)
def test_a_wrong_argument_is_named(slip, message):
    with pytest.raises(InputError, match=message):
        slip()


@pytest.mark.parametrize(
    ("declared", "message"), [((), "gave None; yield or return"), (Column("cost", "both"), "put a comma")]
)
def test_a_slip_in_a_plugin_is_explained(declared, message):
    @attrs.frozen
    class Careless(Constraint):
        needs = declared

        def forms(self, farm):
            pass

    with pytest.raises(PluginError, match=f"'Careless'.*{message}"):
        Problem(FARM, [Span()], [Careless()])


def test_the_other_spelling_of_maximise_is_not_silently_minimised():
    with pytest.raises(TypeError, match="spell it 'maximise'"):
        type("Gain", (Objective,), {"maximize": True})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["turbines"], "unknown per 'turbines'; did you mean 'turbine'"), (["turbine", "float"], "unknown kind 'float'")],
)
def test_a_misdeclared_column_is_named(arguments, message):
    with pytest.raises(ValueError, match=f"^the column 'lift': {message}"):
        Column("lift", *arguments)


def test_one_check_can_be_skipped_by_its_bare_name():
    every, rest = ({check.__name__ for check in plugin_checks(Span(), skip=skip)} for skip in ((), "picklable"))
    assert every - rest == {"picklable"}


def test_a_plan_is_read_once_so_an_iterator_will_do():
    manifest, rows = windpm.example("starter"), [("A1", 3, 4), ("B1", 6, 7)]
    assert windpm.check(manifest, iter(rows)).plan == tuple(rows)
